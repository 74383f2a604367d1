//! What is wired to the board's pins.

use cardiosift_hdl::Design;
use cardiosift_protocol::{Adc, Hello};
use std::path::PathBuf;

/// A board with its converter and its host, for a [`PinBoard`](crate::PinBoard) to run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Bench {
    /// The gateware. A PLL is left out: the simulation drives the logic's own clock.
    pub design: Design,
    /// The chip on the header. Its rules are enforced if it is the design's own.
    pub chip: Option<Adc>,
    /// The chip has been powered for long, and its reference needs no time to settle.
    pub warm_chip: bool,
    /// How much faster than nominal the chip's own oscillator is, as a fraction.
    pub chip_clock_error: f64,
    /// An ADS1292R converts as soon as there is a reading and the board has sent what it had,
    /// whatever its rate. That skips idle time, and never overloads the link.
    pub paced: bool,
    /// How much faster than nominal the host's baud rate is, as a fraction.
    pub baud_error: f64,
    /// For the `netlist` engine: the `cardiosift.json` of a build of this design for an iCE40.
    pub netlist: Option<PathBuf>,
    /// Gets every signal in every clock.
    pub vcd: Option<PathBuf>,
}

impl Bench {
    /// `design` with the chip that it was made for, and a host at the exact baud rate.
    pub fn new(design: Design) -> Self {
        Self {
            chip: Some(design.adc),
            warm_chip: design.warm_adc,
            design,
            chip_clock_error: 0.0,
            paced: false,
            baud_error: 0.0,
            netlist: None,
            vcd: None,
        }
    }

    /// A board that is quick to simulate: 4 MHz, 500 kbaud, and no wait for the chip to warm up.
    pub fn quick(adc: Adc) -> Self {
        let mut design = Design::new("virtual", adc, 4_000_000);
        (design.baud, design.warm_adc) = (500_000, true);
        Self::new(design)
    }

    /// A [quick](Self::quick) and [paced](Self::paced) board that is what `hello` says, for playing
    /// a recording.
    pub fn playing(hello: &Hello) -> Self {
        let mut bench = Self::quick(hello.adc);
        bench.design.board.clone_from(&hello.board);
        bench.design.memory_bits = hello.memory_bits;
        bench.design.fixed_millihertz = hello.fixed_millihertz;
        bench.paced = true;
        bench
    }
}

/// A wire from the converter that can come loose. The board's pin is then pulled high.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Jumper {
    /// The chip's data output.
    Dout,
    /// DRDY of an ADS1292R.
    Drdy,
}

/// Which LEDs are lit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leds {
    /// It blinks while the board has a clock.
    pub alive: bool,
    /// A run is on.
    pub streaming: bool,
    /// The status has a flag set, or frames were dropped.
    pub fault: bool,
}
