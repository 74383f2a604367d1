//! The signal at the electrodes.

use crate::adc::Electrodes;
use std::collections::VecDeque;

/// Gives one queued value to each conversion. When there is none it repeats the last, and later
/// skips as many, so that the signal keeps its time.
#[derive(Default)]
pub struct Source {
    queue: VecDeque<Electrodes>,
    latest: Electrodes,
    repeated: usize,
    queued: u64,
}

impl Source {
    pub fn push(&mut self, millivolts: f64, lead_off: bool) {
        // Either electrode must show, so they take turns of 64 samples.
        let positive = (self.queued / 64).is_multiple_of(2);
        self.queued += 1;
        if self.repeated > 0 {
            self.repeated -= 1;
        } else {
            self.queue.push_back(Electrodes {
                millivolts,
                off: [lead_off && positive, lead_off && !positive],
            });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn latest(&self) -> Electrodes {
        self.latest
    }

    /// A 12-bit converter also runs while the board is not `acquiring`. That uses nothing up.
    pub fn convert(&mut self, acquiring: bool) -> Electrodes {
        let next = if acquiring {
            self.queue.pop_front()
        } else {
            self.queue.front().copied()
        };
        self.repeated += usize::from(acquiring && next.is_none() && self.queued > 0);
        self.latest = next.unwrap_or(self.latest);
        self.latest
    }
}
