//! What the default method tells about a recording.

use super::level::LEVEL_HZ;
use super::mains::Hum;
use super::series::dot;
use super::window::Cleaned;
use crate::denoise::stream::Window;
use std::ops::Range;

/// Untrusted stretches closer than this are listed as one.
const JOIN_S: f64 = 1.0;
const MOST_STRETCHES: usize = 1000;
/// Hum under this share of the clean signal's RMS is not worth naming.
const FAINTEST_HUM: f64 = 0.01;

/// What [`Method::Auto`](crate::denoise::Method::Auto) has found in the samples given back so far.
///
/// Levels are root mean squares, in the unit of the input.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    /// The measured frequency of the mains, if there is hum.
    pub mains_hz: Option<f64>,
    /// The hum with its harmonics.
    pub hum_rms: f64,
    /// The noise other than hum and drift. Noise too faint to be worth removing counts too.
    pub noise_rms: f64,
    /// The cleaned signal.
    pub signal_rms: f64,
    /// The samples where that noise is stronger than the heart, in rising order. Beyond 1000
    /// stretches the closest are joined, so that memory stays bounded.
    pub untrusted: Vec<Range<u64>>,
}

/// Sums of squares over the blocks so far.
#[derive(Default)]
pub(super) struct Tally {
    samples: f64,
    signal: f64,
    noise: f64,
    /// One for each mains frequency seen; here `power` is a sum over samples.
    hums: Vec<Hum>,
    untrusted: Vec<Range<u64>>,
}

impl Tally {
    /// Of the window's own block.
    pub fn of(cleaned: &Cleaned, window: &Window, fs: f64) -> Self {
        let signal = &cleaned.signal[window.own.clone()];
        let samples = signal.len() as f64;
        let mut tally = Self {
            samples,
            signal: dot(signal, signal),
            hums: Vec::from_iter(cleaned.hum),
            ..Self::default()
        };
        tally.hums.iter_mut().for_each(|hum| hum.power *= samples);
        let step = (fs / LEVEL_HZ) as usize;
        for start in window.own.clone().step_by(step) {
            let end = window.own.end.min(start + step);
            let level = (start as f64 / fs * LEVEL_HZ) as usize;
            tally.noise += cleaned.noise[level] * (end - start) as f64;
            if cleaned.noise[level] > cleaned.heart[level] {
                tally.distrust(window.index + start as u64..window.index + end as u64, fs);
            }
        }
        tally
    }

    pub fn add(&mut self, next: Self, fs: f64) {
        self.samples += next.samples;
        self.signal += next.signal;
        self.noise += next.noise;
        for hum in next.hums {
            let is_same = |known: &&mut Hum| (known.hz - hum.hz).abs() < 5.0;
            match self.hums.iter_mut().find(is_same) {
                Some(known) => {
                    known.power += hum.power;
                    known.hz +=
                        (hum.hz - known.hz) * hum.power / known.power.max(f64::MIN_POSITIVE);
                }
                None => self.hums.push(hum),
            }
        }
        for stretch in next.untrusted {
            self.distrust(stretch, fs);
        }
    }

    fn distrust(&mut self, stretch: Range<u64>, fs: f64) {
        let list = &mut self.untrusted;
        match list.last_mut() {
            Some(last) if (stretch.start - last.end) as f64 <= JOIN_S * fs => {
                last.end = stretch.end
            }
            _ => list.push(stretch),
        }
        if list.len() > MOST_STRETCHES
            && let Some(closest) = (1..list.len()).min_by_key(|&i| list[i].start - list[i - 1].end)
        {
            list[closest - 1].end = list.remove(closest).end;
        }
    }

    pub fn findings(&self) -> Option<Findings> {
        let rms = |sum: f64| (sum / self.samples).sqrt();
        let hums = self.hums.iter();
        let hum = hums.max_by(|a, b| a.power.total_cmp(&b.power));
        let hum = hum.filter(|hum| hum.power > FAINTEST_HUM * FAINTEST_HUM * self.signal);
        (self.samples > 0.0).then(|| Findings {
            mains_hz: hum.map(|hum| hum.hz),
            hum_rms: hum.map_or(0.0, |hum| rms(hum.power)),
            noise_rms: rms(self.noise),
            signal_rms: rms(self.signal),
            untrusted: self.untrusted.clone(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_list_of_stretches_still_covers_them_all() {
        let starts = Vec::from_iter((0..3000).map(|i| 1000 * i + i * i % 300));
        let mut tally = Tally::default();
        for &start in &starts {
            tally.distrust(start..start + 10, 100.0);
        }
        assert_eq!(tally.untrusted.len(), MOST_STRETCHES);
        let is_covered = |at: &u64| tally.untrusted.iter().any(|stretch| stretch.contains(at));
        assert!(starts.iter().all(is_covered));
    }
}
