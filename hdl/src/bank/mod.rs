//! The streaming wavelet filter bank.

mod accumulator;
mod ends;
mod pyramid;
mod settings;
#[cfg(test)]
mod tests;
mod threshold;

use crate::error::check_address_bits;
use crate::parts::*;
use crate::{Error, Result};
use accumulator::Accumulator;
use cardiosift_protocol::Hello;
use cardiosift_protocol::number::MAX_LEVELS;
use ends::Ends;
use pyramid::Pyramid;
use settings::Settings;
use threshold::Threshold;

/// Wavelet analysis, a hard threshold on each band, and synthesis, with one multiplier.
///
/// Output n belongs to input n, and comes once input n + (taps − 1)(2^levels − 1) is in. The input
/// is taken to have always been at its first value and, after `flush`, to stay at its last.
///
/// Write the registers `SHAPE`, `AFS`, `TAPS` and `BANDS` while `reset` is high. After `reset` the
/// bank spends one clock on each word of its delay memory, then about 4 × (taps + 5) clocks on an
/// average sample.
#[derive(LogicBlock)]
pub struct FilterBank {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Forgets the signal and keeps the settings.
    pub reset: Signal<In, Bit>,
    /// Sets a register in this clock.
    pub register_write: Signal<In, Bit>,
    /// The register, as in [`cardiosift_protocol::register`].
    pub register_address: Signal<In, U<8>>,
    /// Its value.
    pub register_value: Signal<In, U<24>>,
    /// The bank can hold the wavelet and the depth that are set.
    pub fits: Signal<Out, Bit>,
    /// `in_sample` is offered.
    pub in_valid: Signal<In, Bit>,
    /// The next sample.
    pub in_sample: Signal<In, S<24>>,
    /// The sample is taken, unless `reset` is high.
    pub in_ready: Signal<Out, Bit>,
    /// No more samples will come. It stays high until `reset`.
    pub flush: Signal<In, Bit>,
    /// `out_sample` is offered, and holds until it is taken.
    pub out_valid: Signal<Out, Bit>,
    /// The next filtered sample.
    pub out_sample: Signal<Out, S<24>>,
    /// The filtered sample is taken.
    pub out_ready: Signal<In, Bit>,
    /// After `flush`, the last sample has left.
    pub flushed: Signal<Out, Bit>,
    /// A coefficient or an output was clamped since `reset`.
    pub saturated: Signal<Out, Bit>,
    /// Nothing will change until an input does.
    pub idle: Signal<Out, Bit>,
    settings: Settings,
    ends: Ends,
    pyramid: Pyramid,
    accumulator: Accumulator,
    threshold: Threshold,
}

impl FilterBank {
    /// A bank with the levels and the delay memory that `hello` promises.
    /// Those are at most 12 levels, and 2^9 to 2^14 words.
    pub fn new(hello: &Hello) -> Result<Self> {
        check_address_bits(hello.memory_bits)?;
        if usize::from(hello.max_levels) > MAX_LEVELS {
            return Err(Error(format!("a bank has at most {MAX_LEVELS} levels")));
        }
        Ok(with_defaults!(Self {
            settings: Settings::new(hello),
            pyramid: Pyramid::new(hello.memory_bits);
            clock, reset, register_write, register_address, register_value, fits, in_valid, in_sample, in_ready,
            flush, out_valid, out_sample, out_ready, flushed, saturated, idle, ends, accumulator, threshold
        }))
    }
}

impl Logic for FilterBank {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, ends, pyramid, accumulator, threshold);

        self.settings.write.next = self.register_write.val();
        self.settings.address.next = self.register_address.val();
        self.settings.value.next = self.register_value.val();
        self.settings.tap_index.next = self.pyramid.tap_index.val();
        self.settings.level.next = self.pyramid.band_index.val();
        self.fits.next = self.settings.fits.val();

        self.ends.reset.next = self.reset.val();
        self.ends.delay.next = self.settings.delay.val();
        self.ends.keep_approximation.next = self.settings.keep_approximation.val();
        self.ends.in_valid.next = self.in_valid.val();
        self.ends.in_sample.next = self.in_sample.val();
        self.ends.flush.next = self.flush.val();
        self.ends.out_ready.next = self.out_ready.val();
        self.ends.pyramid_ready.next = self.pyramid.ready.val();
        self.ends.rebuilt.next = self.accumulator.result.val();
        self.in_ready.next = self.ends.in_ready.val();
        self.out_valid.next = self.ends.out_valid.val();
        self.out_sample.next = self.ends.out_sample.val();
        self.flushed.next = self.ends.flushed.val();

        self.pyramid.reset.next = self.reset.val();
        self.pyramid.last_tap.next = self.settings.last_tap.val();
        self.pyramid.levels.next = self.settings.levels.val();
        self.pyramid.reach.next = self.settings.reach.val();
        self.pyramid.keep_approximation.next = self.settings.keep_approximation.val();
        self.pyramid.start.next = self.ends.start.val();
        self.pyramid.sample.next = self.ends.centred.val();
        self.pyramid.summing.next = self.accumulator.busy.val();
        self.pyramid.sum.next = self.accumulator.result.val();
        self.pyramid.judged.next = self.threshold.judged.val();
        self.pyramid.passes.next = self.threshold.passes.val();

        self.accumulator.reset.next = self.reset.val();
        self.accumulator.restart.next = self.pyramid.restart.val();
        self.accumulator.term_valid.next = self.pyramid.term_valid.val();
        self.accumulator.term.next = self.pyramid.term.val();
        self.accumulator.negate.next = self.pyramid.negate.val();
        self.accumulator.tap.next = self.settings.tap.val();

        self.threshold.reset.next = self.reset.val();
        self.threshold.factor.next = self.settings.afs_factor.val();
        self.threshold.window_bits.next = self.settings.afs_window_bits.val();
        self.threshold.band.next = self.settings.band.val();
        self.threshold.finest.next = !self.pyramid.band_index.val().any();
        self.threshold.judge.next = self.pyramid.judge.val();
        self.threshold.detail.next = self.accumulator.result.val();

        self.saturated.next = self.ends.saturated.val() || self.accumulator.saturated.val();
        self.idle.next = self.reset.val() || self.ends.idle.val();
    }
}
