//! The engines, and what they have in common.

use crate::{Bench, Cycle, Error, Model, PinBoard, Result};
use cardiosift_protocol::{AdcSettings, Hello};
use std::{fmt, path::Path, str::FromStr};

/// One conversion, as an ADC front end hands it to the rest of the board.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Reading {
    /// The sample. Only its low 24 bits count.
    pub sample: i32,
    /// An electrode was off.
    pub lead_off: bool,
}

/// A board, attached behind its UART and its ADC front end. It has no clock of its own: time passes
/// only while it has work.
pub trait Simulator: Send {
    /// Gives the board bytes from the host, then `readings`, and runs it until it has nothing left
    /// to do. What it sends is appended to `to_host`. Readings are ignored unless it is acquiring.
    fn exchange(
        &mut self,
        from_host: &[u8],
        readings: &[Reading],
        to_host: &mut Vec<u8>,
    ) -> Result<()>;

    /// What the board asks of its converter, while it is acquiring.
    fn acquisition(&self) -> Option<AdcSettings>;
}

/// A way to run the gateware.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Plain integer Rust, written from the number formats. It is the fast one.
    Model,
    /// The rust-hdl circuit, clock by clock: the golden model.
    Cycle,
    /// The generated Verilog, in Verilator.
    Verilog,
    /// What yosys makes of the Verilog for an iCE40, in Verilator.
    Netlist,
    /// The generated Verilog, in Icarus. It is slow, and fails if an output is ever X or Z.
    Icarus,
}

impl Engine {
    /// Every engine, fastest first.
    pub const ALL: &[Self] = &[
        Self::Model,
        Self::Verilog,
        Self::Cycle,
        Self::Netlist,
        Self::Icarus,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::Cycle => "cycle",
            Self::Verilog => "verilog",
            Self::Netlist => "netlist",
            Self::Icarus => "icarus",
        }
    }

    /// Powers up a board that is what `hello` says.
    pub fn start(self, hello: &Hello) -> Result<Box<dyn Simulator>> {
        match self {
            Self::Model => Ok(Box::new(Model::new(hello))),
            _ => Ok(Box::new(Cycle::on(self, hello, None)?)),
        }
    }

    /// As [`start`](Self::start), and writes every signal in every clock to a VCD file.
    pub fn start_traced(self, hello: &Hello, vcd: &Path) -> Result<Box<dyn Simulator>> {
        Ok(Box::new(Cycle::on(self, hello, Some(vcd))?))
    }

    /// Powers up the whole board on a [quick](Bench::quick) and [paced](Bench::paced) bench: bytes
    /// pass through its UART, and readings through a model of the converter that `hello` names.
    /// `vcd` gets every signal in every clock.
    pub fn start_on_pins(self, hello: &Hello, vcd: Option<&Path>) -> Result<Box<dyn Simulator>> {
        let mut bench = Bench::quick(hello.adc);
        bench.design.board.clone_from(&hello.board);
        bench.design.memory_bits = hello.memory_bits;
        bench.design.fixed_millihertz = hello.fixed_millihertz;
        (bench.paced, bench.vcd) = (true, vcd.map(Into::into));
        Ok(Box::new(PinBoard::new(self, &bench)?))
    }

    /// Whether its first start with a new hello compiles for a minute or so. The result is kept in
    /// `CARDIOSIFT_CACHE`, or else in the user's cache folder.
    pub fn needs_build(self) -> bool {
        matches!(self, Self::Verilog | Self::Netlist)
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.iter().find(|engine| engine.name() == name);
        known
            .copied()
            .ok_or_else(|| Error::UnknownEngine(name.into()))
    }
}
