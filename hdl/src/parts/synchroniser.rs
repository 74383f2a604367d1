//! The way in for a pin that changes at any time.

use super::*;

/// `level` follows `pin` by two clocks, which gives a metastable first register time to settle.
#[derive(LogicBlock, Default)]
pub struct Synchroniser {
    pub clock: Signal<In, Clock>,
    pub pin: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    first: Reg<Bit>,
    second: Reg<Bit>,
}

impl Logic for Synchroniser {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, first, second);
        self.first.d.next = self.pin.val();
        self.second.d.next = self.first.q.val();
        self.level.next = self.second.q.val();
    }
}
