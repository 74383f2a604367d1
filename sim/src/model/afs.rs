//! The AFS threshold, kept as its square.

use cardiosift_protocol::Afs;
use cardiosift_protocol::number::{
    AFS_FACTOR_FRACTION_BITS, AFS_POWER_FRACTION_BITS, COEFFICIENT_FRACTION_BITS,
};

pub struct AfsThreshold {
    settings: Afs,
    seen: u64,
    power: i64,
}

impl AfsThreshold {
    pub fn new(settings: Afs) -> Self {
        Self {
            settings,
            seen: 0,
            power: 0,
        }
    }

    /// Takes one of the finest details. The window grows with the details seen, so the threshold is
    /// of the right size from the start.
    pub fn learn(&mut self, detail: i32) {
        self.seen += 1;
        let scaled =
            (magnitude(detail) * i64::from(self.settings.factor)) >> AFS_FACTOR_FRACTION_BITS;
        let square = scaled.min(0xffff).pow(2) << AFS_POWER_FRACTION_BITS;
        self.power +=
            (square - self.power) >> self.seen.ilog2().min(self.settings.window_bits.into());
    }

    pub fn passes(&self, detail: i32) -> bool {
        magnitude(detail).pow(2) > self.power >> AFS_POWER_FRACTION_BITS
    }
}

/// Whole counts, clipped to 16 bits.
fn magnitude(detail: i32) -> i64 {
    (i64::from(detail).abs() >> COEFFICIENT_FRACTION_BITS).min(0xffff)
}
