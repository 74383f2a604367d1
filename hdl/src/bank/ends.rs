//! The bank's two streams, and what happens at the start and the end of a signal.

use crate::parts::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum EndsState {
    Take,
    Feed,
    Collect,
}

/// The pyramid starts from zeros, so it gets each sample less the first one, with two fraction
/// bits. The first one is added back if the approximation is kept. The first `delay` results are
/// discarded, and a flush feeds the last sample `delay` more times.
#[derive(LogicBlock, Default)]
pub struct Ends {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub delay: Signal<In, U<14>>,
    pub keep_approximation: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_sample: Signal<In, S<24>>,
    pub in_ready: Signal<Out, Bit>,
    pub flush: Signal<In, Bit>,
    pub out_valid: Signal<Out, Bit>,
    pub out_sample: Signal<Out, S<24>>,
    pub out_ready: Signal<In, Bit>,
    pub flushed: Signal<Out, Bit>,
    pub saturated: Signal<Out, Bit>,
    pub idle: Signal<Out, Bit>,
    pub start: Signal<Out, Bit>,
    pub centred: Signal<Out, S<32>>,
    pub pyramid_ready: Signal<In, Bit>,
    pub rebuilt: Signal<In, S<32>>,
    owes_tail: Signal<Local, Bit>,
    change: Signal<Local, S<25>>,
    offset: Signal<Local, U<26>>,
    total: Signal<Local, S<33>>,
    state: Reg<EndsState>,
    started: Reg<Bit>,
    origin: Reg<S<24>>,
    latest: Reg<S<24>>,
    discarded: Reg<U<14>>,
    held: Reg<U<14>>,
    offering: Reg<Bit>,
    filtered: Reg<S<24>>,
    clamped: Reg<Bit>,
}

impl Logic for Ends {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, state, started, origin, latest, discarded, held, offering, filtered,
            clamped
        );
        self.owes_tail.next =
            self.flush.val() && self.started.q.val() && self.held.q.val() != self.delay.val();
        self.in_ready.next = self.state.q.val() == EndsState::Take;
        self.start.next = self.state.q.val() == EndsState::Feed;
        self.change.next =
            signed_cast::<25>(self.latest.q.val()) - signed_cast::<25>(self.origin.q.val());
        self.centred.next = signed_cast::<32>(self.change.val()) << 2;
        self.out_valid.next = self.offering.q.val();
        self.out_sample.next = self.filtered.q.val();
        self.saturated.next = self.clamped.q.val();
        self.idle.next = self.in_ready.val() && !self.owes_tail.val() && !self.offering.q.val();
        self.flushed.next = self.flush.val() && self.idle.val() && !self.in_valid.val();

        // The 2 is half a count, and rounds.
        if self.keep_approximation.val() {
            self.offset.next = (unsigned_cast::<26>(self.origin.q.val()) << 2) | 2;
        } else {
            self.offset.next = 2.into();
        }
        self.total.next =
            signed_cast::<33>(self.rebuilt.val()) + signed_cast::<33>(self.offset.val());

        if self.out_ready.val() {
            self.offering.d.next = false;
        }
        match self.state.q.val() {
            EndsState::Take => {
                if self.in_valid.val() {
                    self.latest.d.next = self.in_sample.val();
                    if !self.started.q.val() {
                        self.origin.d.next = self.in_sample.val();
                    }
                    self.started.d.next = true;
                    self.state.d.next = EndsState::Feed;
                } else if self.owes_tail.val() {
                    self.held.d.next = self.held.q.val() + 1;
                    self.state.d.next = EndsState::Feed;
                }
            }
            EndsState::Feed => {
                if self.pyramid_ready.val() {
                    self.state.d.next = EndsState::Collect;
                }
            }
            _ => {
                if self.pyramid_ready.val() && !self.offering.q.val() {
                    self.state.d.next = EndsState::Take;
                    if self.discarded.q.val() != self.delay.val() {
                        self.discarded.d.next = self.discarded.q.val() + 1;
                    } else {
                        self.offering.d.next = true;
                        self.filtered.d.next = signed_cast(self.total.val().get_bits::<24>(2));
                        if self.total.val().get_bits::<8>(25).any()
                            && !self.total.val().get_bits::<8>(25).all()
                        {
                            self.clamped.d.next = true;
                            if self.total.val().get_bit(32) {
                                self.filtered.d.next = 0x80_0000.into();
                            } else {
                                self.filtered.d.next = 0x7f_ffff.into();
                            }
                        }
                    }
                }
            }
        }

        if self.reset.val() {
            self.state.d.next = EndsState::Take;
            self.started.d.next = false;
            self.discarded.d.next = 0.into();
            self.held.d.next = 0.into();
            self.offering.d.next = false;
            self.clamped.d.next = false;
        }
    }
}
