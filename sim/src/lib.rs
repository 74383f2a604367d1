//! Runs the cardiosift gateware without a board.
//!
//! Every [`Engine`] is a [`Simulator`] of the same board, and speaks its wire protocol.
//!
//! ```
//! use cardiosift_protocol::{Adc, Command, Deframer, Hello, Message, Request};
//! use cardiosift_sim::Engine;
//!
//! let hello = Hello::new("example", Adc::Playback);
//! let mut board = Engine::Cycle.start(&hello)?;
//! let (mut request, mut answer) = (Vec::new(), Vec::new());
//! Request { tag: 0, command: Command::Hello }.encode(&mut request)?;
//! board.exchange(&request, &[], &mut answer)?;
//!
//! let mut messages = Vec::new();
//! Deframer::default().push(&answer, |frame| messages.push(frame.and_then(Message::decode)));
//! assert_eq!(messages, [Ok(Message::Hello(hello))]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | give a driver a board to inject into | [`Wire`] |
//! | acquire a signal as time passes, with [`Fault`]s | [`VirtualBoard`], behind a [`VirtualPort`] or a pseudo-terminal |
//! | count clocks, or stall the link | [`Cycle`] |
//! | run the whole top, with a converter that checks its timing | [`PinBoard`] on a [`Bench`] |

mod adc;
mod circuit;
mod cycle;
mod engine;
mod error;
mod model;
mod pins;
mod virtual_board;
mod wire;

pub use cycle::Cycle;
pub use engine::{Engine, Reading, Simulator};
pub use error::{Error, Result};
pub use model::Model;
pub use pins::{Bench, Jumper, Leds, PinBoard};
#[cfg(unix)]
pub use virtual_board::Pty;
pub use virtual_board::{Fault, Incident, VirtualBoard, VirtualPort};
pub use wire::Wire;
