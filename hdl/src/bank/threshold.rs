//! The hard threshold of each band, fixed or by the modified AFS rule.

use crate::parts::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum ThresholdState {
    Measure,
    Square,
    Decide,
    Compare,
    Approach,
}

/// Says whether `detail` passes: hold `judge` until `judged`, which takes three clocks.
///
/// The AFS threshold is kept as its square, which needs no root. Each of the finest details d, in
/// whole counts clipped to 16 bits, moves it by ((factor × d)² − power) / 2^shift after d has been
/// judged. The shift grows with the details seen, up to `window_bits`, and costs a clock a bit.
#[derive(LogicBlock, Default)]
pub struct Threshold {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Q4.12.
    pub factor: Signal<In, U<16>>,
    pub window_bits: Signal<In, U<4>>,
    /// The band's register.
    pub band: Signal<In, U<24>>,
    pub finest: Signal<In, Bit>,
    pub judge: Signal<In, Bit>,
    pub detail: Signal<In, S<32>>,
    pub judged: Signal<Out, Bit>,
    pub passes: Signal<Out, Bit>,
    counts: Signal<Local, U<16>>,
    root: Signal<Local, U<16>>,
    state: Reg<ThresholdState>,
    magnitude: Reg<U<32>>,
    scaled: Reg<U<32>>,
    square: Reg<U<32>>,
    /// Q32.8.
    power: Reg<U<40>>,
    /// Two's complement.
    change: Reg<U<41>>,
    seen: Reg<U<17>>,
    shift: Reg<U<4>>,
    shifted: Reg<U<4>>,
}

impl Logic for Threshold {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, state, magnitude, scaled, square, power, change, seen, shift, shifted
        );
        if self.magnitude.q.val().get_bits::<14>(18).any() {
            self.counts.next = 0xffff.into();
        } else {
            self.counts.next = self.magnitude.q.val().get_bits::<16>(2);
        }
        if self.state.q.val() == ThresholdState::Square {
            self.root.next = self.counts.val();
        } else if self.scaled.q.val().get_bits::<4>(28).any() {
            self.root.next = 0xffff.into();
        } else {
            self.root.next = self.scaled.q.val().get_bits::<16>(12);
        }
        self.scaled.d.next =
            unsigned_cast::<32>(self.counts.val()) * unsigned_cast::<32>(self.factor.val());
        self.square.d.next =
            unsigned_cast::<32>(self.root.val()) * unsigned_cast::<32>(self.root.val());

        self.judged.next = self.state.q.val() == ThresholdState::Decide;
        match self.band.val().get_bits::<2>(22).index() {
            0 => self.passes.next = true,
            1 => self.passes.next = false,
            2 => {
                self.passes.next = self.magnitude.q.val()
                    > (unsigned_cast::<32>(self.band.val().get_bits::<22>(0)) << 2)
            }
            _ => self.passes.next = self.square.q.val() > self.power.q.val().get_bits::<32>(8),
        }

        match self.state.q.val() {
            ThresholdState::Measure => {
                if self.detail.val().get_bit(31) {
                    self.magnitude.d.next = -unsigned_cast::<32>(self.detail.val());
                } else {
                    self.magnitude.d.next = unsigned_cast(self.detail.val());
                }
                if self.judge.val() {
                    self.state.d.next = ThresholdState::Square;
                }
            }
            ThresholdState::Square => self.state.d.next = ThresholdState::Decide,
            ThresholdState::Decide => {
                self.state.d.next = ThresholdState::Measure;
                if self.finest.val() {
                    self.seen.d.next = self.seen.q.val() + 1;
                    self.state.d.next = ThresholdState::Compare;
                }
            }
            ThresholdState::Compare => {
                self.change.d.next = (unsigned_cast::<41>(self.square.q.val()) << 8)
                    - unsigned_cast::<41>(self.power.q.val());
                if self.shift.q.val() != self.window_bits.val()
                    && self.seen.q.val().get_bit(self.shift.q.val().index() + 1)
                {
                    self.shift.d.next = self.shift.q.val() + 1;
                }
                self.shifted.d.next = 0.into();
                self.state.d.next = ThresholdState::Approach;
            }
            _ => {
                self.change.d.next = (self.change.q.val() >> 1)
                    | (unsigned_cast::<41>(self.change.q.val().get_bit(40)) << 40);
                self.shifted.d.next = self.shifted.q.val() + 1;
                if self.shifted.q.val() == self.shift.q.val() {
                    self.power.d.next = self.power.q.val() + self.change.q.val().get_bits::<40>(0);
                    self.state.d.next = ThresholdState::Measure;
                }
            }
        }

        if self.reset.val() {
            self.state.d.next = ThresholdState::Measure;
            self.power.d.next = 0.into();
            self.seen.d.next = 0.into();
            self.shift.d.next = 0.into();
        }
    }
}
