//! Extrema, the cubic splines through them, and their mean.

pub(crate) mod extrema;
mod processor;
mod routines;
#[cfg(test)]
mod tests;
mod track;

use crate::parts::*;
use extrema::Extrema;
use processor::Processor;
use track::Track;

/// The upper and lower envelopes of a signal, as natural cubic splines through its extrema.
///
/// Output n belongs to input n. It comes once both envelopes have six more knots beyond the segment
/// that holds n, so outputs come in bursts. A knot is forced on both envelopes at the first sample,
/// and after 500 samples without one. A sample costs 38 clocks, and a knot about 150.
#[derive(LogicBlock, Default)]
pub struct EnvelopeUnit {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Forgets the signal.
    pub reset: Signal<In, Bit>,
    /// `in_sample` is offered.
    pub in_valid: Signal<In, Bit>,
    /// The next sample.
    pub in_sample: Signal<In, S<24>>,
    /// The sample is taken, unless `reset` is high.
    pub in_ready: Signal<Out, Bit>,
    /// No more samples will come. It stays high until `reset`.
    pub flush: Signal<In, Bit>,
    /// The four results are offered, and hold until they are taken.
    pub out_valid: Signal<Out, Bit>,
    /// 1 at a maximum, 2 at a minimum, 3 at a forced knot, else 0.
    pub out_knot: Signal<Out, U<2>>,
    /// The spline through the maxima.
    pub out_upper: Signal<Out, S<24>>,
    /// The spline through the minima.
    pub out_lower: Signal<Out, S<24>>,
    /// Their mean, rounded down.
    pub out_mean: Signal<Out, S<24>>,
    /// The results are taken.
    pub out_ready: Signal<In, Bit>,
    /// After `flush`, the last results have left.
    pub flushed: Signal<Out, Bit>,
    /// A slope or an envelope was clamped since `reset`.
    pub saturated: Signal<Out, Bit>,
    /// Nothing will change until an input does.
    pub idle: Signal<Out, Bit>,
    starved: Signal<Local, Bit>,
    both: Signal<Local, S<25>>,
    /// The tracks know of the knot that is offered.
    announced: Reg<Bit>,
    extrema: Extrema,
    upper: Track,
    lower: Track,
    processor: Processor,
}

impl Logic for EnvelopeUnit {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, announced);
        clock!(self, clock, extrema, upper, lower, processor);

        self.out_valid.next = self.upper.evaluated.val() && self.lower.evaluated.val();
        self.out_knot.next = (unsigned_cast::<2>(self.lower.at_knot.val()) << 1)
            | unsigned_cast::<2>(self.upper.at_knot.val());
        self.out_upper.next = self.upper.value.val();
        self.out_lower.next = self.lower.value.val();
        self.both.next =
            signed_cast::<25>(self.upper.value.val()) + signed_cast::<25>(self.lower.value.val());
        self.out_mean.next = signed_cast(self.both.val().get_bits::<24>(1));

        // A knot is taken only when nothing else can be done, which bounds the rings of rows.
        self.starved.next =
            !self.upper.has_work.val() && !self.lower.has_work.val() && !self.out_valid.val();
        self.announced.d.next = !self.reset.val()
            && self.extrema.out_valid.val()
            && (self.upper.knot_pending.val()
                || self.lower.knot_pending.val()
                || (self.starved.val() && !self.announced.q.val()));
        self.extrema.reset.next = self.reset.val();
        self.extrema.in_valid.next = self.in_valid.val();
        self.extrema.in_sample.next = self.in_sample.val();
        self.extrema.flush.next = self.flush.val();
        self.extrema.out_ready.next = self.announced.q.val()
            && !self.upper.knot_pending.val()
            && !self.lower.knot_pending.val();
        self.in_ready.next = self.extrema.in_ready.val();

        self.upper.reset.next = self.reset.val();
        self.upper.knot_valid.next =
            self.extrema.out_valid.val() && self.starved.val() && !self.announced.q.val();
        self.upper.knot_is_mine.next = self.extrema.out_knot.val().get_bit(0);
        self.upper.gap.next = self.extrema.out_gap.val();
        self.upper.done.next = self.processor.done.val() && !self.processor.on_lower.val();
        self.upper.result.next = self.processor.result.val();
        self.upper.taken.next = self.out_valid.val() && self.out_ready.val();

        self.lower.reset.next = self.reset.val();
        self.lower.knot_valid.next =
            self.extrema.out_valid.val() && self.starved.val() && !self.announced.q.val();
        self.lower.knot_is_mine.next = self.extrema.out_knot.val().get_bit(1);
        self.lower.gap.next = self.extrema.out_gap.val();
        self.lower.done.next = self.processor.done.val() && self.processor.on_lower.val();
        self.lower.result.next = self.processor.result.val();
        self.lower.taken.next = self.out_valid.val() && self.out_ready.val();

        self.processor.reset.next = self.reset.val();
        self.processor.start.next = self.upper.has_work.val() || self.lower.has_work.val();
        self.processor.start_lower.next = !self.upper.has_work.val();
        self.processor.knot_value.next = self.extrema.out_value.val();
        if self.upper.has_work.val() {
            self.processor.entry.next = self.upper.entry.val();
            self.processor.start_row.next = self.upper.row.val();
        } else {
            self.processor.entry.next = self.lower.entry.val();
            self.processor.start_row.next = self.lower.row.val();
        }
        if self.processor.on_lower.val() {
            self.processor.knot_distance.next = self.lower.distance.val();
        } else {
            self.processor.knot_distance.next = self.upper.distance.val();
        }

        self.saturated.next = self.processor.saturated.val()
            || self.upper.saturated.val()
            || self.lower.saturated.val();
        self.idle.next = self.starved.val() && self.extrema.idle.val();
        self.flushed.next = self.flush.val() && self.idle.val() && !self.in_valid.val();
    }
}
