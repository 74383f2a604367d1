//! The board's core, clock by clock, between its byte streams.

use crate::circuit::{Circuit, Options};
use crate::model::adc_settings;
use crate::{Engine, Error, Reading, Result, Simulator};
use cardiosift_hdl::{Core, Module, S, U};
use cardiosift_protocol::{AdcSettings, Hello};
use std::path::Path;

/// More clocks than the deepest flush takes with no lane selected.
const LONGEST_SILENCE: u32 = 8_000_000;
const QUEUE_BITS: u8 = 9;
const VCD_CLOCK_HZ: u32 = 10_000_000;

/// The board's core, clock by clock. [`Engine::start`] gives one for every engine but `model`.
pub struct CoreBoard {
    core: Circuit<Core>,
    stalls: Option<fastrand::Rng>,
    clocks: u64,
}

impl CoreBoard {
    /// Powers up a board that is what `hello` says, on any engine but `model`. `vcd` gets every
    /// signal in every clock.
    pub fn new(engine: Engine, hello: &Hello, vcd: Option<&Path>) -> Result<Self> {
        let options = Options {
            vcd,
            clock_hz: VCD_CLOCK_HZ,
            netlist: None,
        };
        let module = || Ok(Module::core(hello, QUEUE_BITS)?);
        let core = Circuit::new(engine, Core::new(hello, QUEUE_BITS)?, module, &options)?;
        let mut board = Self {
            core,
            stalls: None,
            clocks: 0,
        };
        board.core.inputs.reset = true;
        (0..2).try_for_each(|_| board.clock())?;
        board.core.inputs.reset = false;
        Ok(board)
    }

    /// Makes the link stall in both directions, for seeded random spells that fill every queue.
    #[must_use]
    pub fn with_stalls(self, seed: u64) -> Self {
        Self {
            stalls: Some(fastrand::Rng::with_seed(seed)),
            ..self
        }
    }

    /// The clocks simulated so far. Those in which the board was idle are skipped.
    pub fn clocks(&self) -> u64 {
        self.clocks
    }

    fn clock(&mut self) -> Result<()> {
        self.clocks += 1;
        self.core.clock()
    }

    /// Whether a stream that is `open` stays so. One clock in `spell` changes it.
    fn stays_open(&mut self, open: bool, spell: u32) -> bool {
        self.stalls
            .as_mut()
            .is_none_or(|random| open != (random.u32(..spell) == 0))
    }
}

impl Simulator for CoreBoard {
    fn exchange(
        &mut self,
        mut from_host: &[u8],
        mut readings: &[Reading],
        to_host: &mut Vec<u8>,
    ) -> Result<()> {
        let (mut silence, mut sending, mut listening) = (0, true, true);
        let mut requests_done = false;
        while !(from_host.is_empty() && readings.is_empty() && self.core.outputs.idle) {
            sending = self.stays_open(sending, 20);
            listening = self.stays_open(listening, if listening { 300 } else { 1500 });
            let (inputs, outputs) = (&mut self.core.inputs, self.core.outputs);
            requests_done |= from_host.is_empty() && outputs.idle;
            if requests_done && !outputs.adc_enable {
                break;
            }

            // The core's stream outputs come from registers, so they are known before the edge.
            inputs.rx_valid = sending && !from_host.is_empty();
            if inputs.rx_valid && outputs.rx_ready {
                inputs.rx_data = U::new(from_host[0].into());
                (from_host, silence) = (&from_host[1..], 0);
            }
            inputs.adc_valid = requests_done && !readings.is_empty() && !outputs.backlog;
            if inputs.adc_valid {
                inputs.adc_sample = S::new(readings[0].sample.into());
                inputs.adc_lead_off = readings[0].lead_off;
                (readings, silence) = (&readings[1..], 0);
            }
            inputs.tx_ready = listening;
            if listening && outputs.tx_valid {
                to_host.push(outputs.tx_data.get() as u8);
                silence = 0;
            }
            self.clock()?;
            silence += 1;
            if silence > LONGEST_SILENCE {
                return Err(Error::Stuck("it is busy but takes and sends nothing"));
            }
        }
        Ok(())
    }

    fn acquisition(&self) -> Option<AdcSettings> {
        let outputs = self.core.outputs;
        let (rate, gain) = (outputs.adc_rate.get() as u8, outputs.adc_gain.get() as u8);
        outputs
            .adc_enable
            .then(|| adc_settings(rate, gain, outputs.adc_test_signal))
    }
}
