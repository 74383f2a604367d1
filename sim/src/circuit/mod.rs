//! A block of the gateware, clock by clock, in whichever simulator an engine stands for.

mod icarus;
mod interface;
mod native;
mod verilator;

use crate::{Engine, Error, Result};
use cardiosift_hdl::Module;
use icarus::Icarus;
use interface::{Interface, Word};
use native::Native;
use std::path::Path;
use verilator::{Source, Verilated};

/// The most ports in one direction.
const MOST_PORTS: usize = 16;

/// A simulator of Verilog. It sees each port as a word, in the order of the [`Interface`].
trait External: Send {
    fn clock(&mut self, inputs: &[Word], outputs: &mut [Word]) -> Result<()>;
}

/// What an [`External`] is built around.
struct Harness<'a> {
    module: &'a Module,
    inputs: &'a [&'a str],
    outputs: &'a [&'a str],
    options: &'a Options<'a>,
}

impl Harness<'_> {
    /// Those of `names` that the module has, with their places.
    fn present<'a>(
        &'a self,
        names: &'a [&'a str],
    ) -> impl Iterator<Item = (usize, &'a cardiosift_hdl::Port)> {
        let port = |name: &str| self.module.ports.iter().find(|port| port.name == name);
        names
            .iter()
            .enumerate()
            .filter_map(move |(at, name)| Some((at, port(name)?)))
    }
}

pub struct Options<'a> {
    /// Gets every signal in every clock.
    pub vcd: Option<&'a Path>,
    /// The clock that the VCD shows.
    pub clock_hz: u32,
    /// A yosys JSON netlist for the `netlist` engine, in place of one that it would synthesise.
    pub netlist: Option<&'a Path>,
}

impl Options<'_> {
    fn half_period_ps(&self) -> u64 {
        500_000_000_000 / u64::from(self.clock_hz)
    }
}

enum Backend<B: Interface> {
    Native(Native<B>),
    External(Box<dyn External>),
}

pub struct Circuit<B: Interface> {
    /// What the next clock edge finds.
    pub inputs: B::Inputs,
    /// What the latest one left.
    pub outputs: B::Outputs,
    backend: Backend<B>,
}

impl<B: Interface> Circuit<B> {
    /// Powers up `block`, or the Verilog that `module` makes of it.
    pub fn new(
        engine: Engine,
        block: B,
        module: impl FnOnce() -> Result<Module>,
        options: &Options,
    ) -> Result<Self> {
        let backend = match engine {
            Engine::Model => return Err(Error::NoSignals),
            Engine::Cycle => Backend::Native(Native::new(block, options)?),
            Engine::Verilog | Engine::Netlist | Engine::Icarus => {
                // The simulators would run on in silence without their file.
                options.vcd.map(crate::error::create).transpose()?;
                let harness = Harness {
                    module: &module()?,
                    inputs: B::INPUTS,
                    outputs: B::OUTPUTS,
                    options,
                };
                Backend::External(match engine {
                    Engine::Icarus => Box::new(Icarus::new(&harness)?),
                    Engine::Verilog => Box::new(Verilated::new(&harness, Source::Verilog)?),
                    _ => Box::new(Verilated::new(&harness, Source::Netlist)?),
                })
            }
        };
        Ok(Self {
            inputs: Default::default(),
            outputs: Default::default(),
            backend,
        })
    }

    pub fn clock(&mut self) -> Result<()> {
        self.outputs = match &mut self.backend {
            Backend::Native(native) => native.clock(&self.inputs)?,
            Backend::External(external) => {
                let (mut inputs, mut outputs) = ([0; MOST_PORTS], [0; MOST_PORTS]);
                B::pack(&self.inputs, &mut inputs);
                external.clock(&inputs, &mut outputs)?;
                B::unpack(&outputs)
            }
        };
        Ok(())
    }
}
