//! CRC-32/ISO-HDLC, a byte in each clock.

use crate::parts::*;

/// `value` is the CRC of the bytes since `restart`, which wins over `advance`.
#[derive(LogicBlock, Default)]
pub struct Crc {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    pub advance: Signal<In, Bit>,
    pub data: Signal<In, U<8>>,
    pub value: Signal<Out, U<32>>,
    shifted: Signal<Local, U<32>>,
    /// Kept inverted, so that it powers up at the right value.
    crc: Reg<U<32>>,
}

impl Logic for Crc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, crc);
        self.value.next = self.crc.q.val();
        self.shifted.next = !self.crc.q.val() ^ unsigned_cast::<32>(self.data.val());
        if self.advance.val() {
            for _bit in 0..8 {
                self.shifted.next =
                    (self.shifted.val() >> 1) ^ (-(self.shifted.val() & 1) & 0xedb8_8320_u64);
            }
            self.crc.d.next = !self.shifted.val();
        }
        if self.restart.val() {
            self.crc.d.next = 0.into();
        }
    }
}
