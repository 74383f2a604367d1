//! The `cycle` engine: the rust-hdl circuit, clock by clock.

use crate::model::adc_settings;
use crate::{Error, Reading, Result, Simulator};
use cardiosift_hdl::{Core, S, U};
use cardiosift_protocol::{AdcSettings, Hello};
use rust_hdl_core::prelude::{Block, Clock, simulate};

/// More clocks than the deepest flush takes with no lane selected.
const LONGEST_SILENCE: u32 = 8_000_000;
const MOST_DELTA_STEPS: usize = 100;

/// The `cycle` engine, which is the golden model.
pub struct Cycle {
    core: Box<Core>,
    stalls: Option<fastrand::Rng>,
    clocks: u64,
    handshakes: [bool; 4],
}

impl Cycle {
    /// Powers up a board that is what `hello` says.
    pub fn new(hello: &Hello) -> Result<Self> {
        let mut core = Box::new(Core::new(hello, 9));
        core.connect_all();
        let mut engine = Self {
            core,
            stalls: None,
            clocks: 0,
            handshakes: [false; 4],
        };
        engine.core.reset.next = true;
        (0..2).try_for_each(|_| engine.clock())?;
        engine.core.reset.next = false;
        Ok(engine)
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
        let core = &self.core;
        let handshakes = [
            core.reset.next,
            core.rx_valid.next,
            core.adc_valid.next,
            core.tx_ready.next,
        ];
        // Data matters only under its valid, so most clocks have no new input to settle.
        if core.rx_valid.next || core.adc_valid.next || handshakes != self.handshakes {
            self.handshakes = handshakes;
            self.settle()?;
        }
        self.clocks += 1;
        self.core.clock.next = Clock { clk: true };
        self.core.update_all();
        self.core.clock.next = Clock { clk: false };
        self.settle()
    }

    fn settle(&mut self) -> Result<()> {
        let settled = simulate(&mut *self.core, MOST_DELTA_STEPS);
        settled
            .then_some(())
            .ok_or(Error::Stuck("its logic does not settle"))
    }

    /// Whether a stream that is `open` stays so. One clock in `spell` changes it.
    fn stays_open(&mut self, open: bool, spell: u32) -> bool {
        self.stalls
            .as_mut()
            .is_none_or(|random| open != (random.u32(..spell) == 0))
    }
}

impl Simulator for Cycle {
    fn exchange(
        &mut self,
        mut from_host: &[u8],
        mut readings: &[Reading],
        to_host: &mut Vec<u8>,
    ) -> Result<()> {
        let (mut silence, mut sending, mut listening) = (0, true, true);
        let mut requests_done = false;
        while !(from_host.is_empty() && readings.is_empty() && self.core.idle.val()) {
            sending = self.stays_open(sending, 20);
            listening = self.stays_open(listening, if listening { 300 } else { 1500 });
            let core = &mut *self.core;
            requests_done |= from_host.is_empty() && core.idle.val();
            if requests_done && !core.adc_enable.val() {
                break;
            }

            // The core's stream outputs come from registers, so they are known before the edge.
            core.rx_valid.next = sending && !from_host.is_empty();
            if core.rx_valid.next && core.rx_ready.val() {
                core.rx_data.next = U::new(from_host[0].into());
                (from_host, silence) = (&from_host[1..], 0);
            }
            core.adc_valid.next = requests_done && !readings.is_empty() && !core.backlog.val();
            if core.adc_valid.next {
                core.adc_sample.next = S::new(readings[0].sample.into());
                core.adc_lead_off.next = readings[0].lead_off;
                (readings, silence) = (&readings[1..], 0);
            }
            core.tx_ready.next = listening;
            if listening && core.tx_valid.val() {
                to_host.push(core.tx_data.val().get() as u8);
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
        let core = &self.core;
        let (rate, gain) = (
            core.adc_rate.val().get() as u8,
            core.adc_gain.val().get() as u8,
        );
        core.adc_enable
            .val()
            .then(|| adc_settings(rate, gain, core.adc_test_signal.val()))
    }
}
