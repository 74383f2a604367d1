//! Between the UART's bytes and the rest of the board.

mod crc;
mod decoder;
mod encoder;
mod framer;
mod receiver;
mod replies;
mod selector;
#[cfg(test)]
mod tests;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use framer::Framer;
pub use receiver::Receiver;
pub use replies::Replies;
pub use selector::Selector;
