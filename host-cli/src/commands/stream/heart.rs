//! Beats and heart rate of the live signal.

use anyhow::Result;
use cardiosift_dsp::beats::{self, Detector};

/// The rate is the mean over at most this many beats, of the last so many seconds.
const BEATS: usize = 9;
const SECONDS: f64 = 12.0;
/// Without a beat for this long, beside the detector's delay, there is no rate.
const STALE_S: f64 = 3.0;

pub struct Heart {
    detector: Detector,
    fs: f64,
    position: usize,
    /// Beats before this may lack a neighbour.
    unbroken_from: usize,
    recent: Vec<usize>,
}

impl Heart {
    pub fn new(fs: f64) -> Result<Self> {
        Ok(Self {
            detector: Detector::new(fs)?,
            fs,
            position: 0,
            unbroken_from: 0,
            recent: Vec::new(),
        })
    }

    /// Takes the next samples, and returns the beats that are now certain.
    pub fn push(&mut self, millivolts: &[f64]) -> Vec<usize> {
        let found = self.detector.push(millivolts);
        self.position += millivolts.len();
        self.recent.extend(&found);
        self.recent.drain(..self.recent.len().saturating_sub(BEATS));
        found
    }

    /// The same for samples that are missing. A beat may hide there, so no interval spans them.
    pub fn skip(&mut self, samples: u64) -> Vec<usize> {
        let missing = vec![f64::NAN; samples.min(4096) as usize];
        let (end, mut found) = (self.position + samples as usize, Vec::new());
        while self.position < end {
            found.extend(self.push(&missing[..missing.len().min(end - self.position)]));
        }
        self.unbroken_from = end;
        found
    }

    /// Beats a minute.
    pub fn rate(&self) -> Option<f64> {
        let ago = |seconds: f64| self.position.saturating_sub((seconds * self.fs) as usize);
        let from = ago(SECONDS).max(self.unbroken_from);
        let counted = &self.recent[self.recent.partition_point(|&beat| beat < from)..];
        counted
            .last()
            .filter(|&&last| last >= ago(STALE_S + Detector::DELAY_S))?;
        beats::heart_rate(counted, self.fs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cardiosift_dsp::synthetic::Synthetic;

    #[test]
    fn a_beat_lost_in_a_gap_does_not_slow_the_rate_and_silence_ends_it() {
        let ecg = Synthetic::new(250.0).heart_rate(90.0).generate(5000).clean;
        let mut heart = Heart::new(250.0).unwrap();
        heart.push(&ecg[..3000]);
        heart.skip(400);
        heart.push(&ecg[3400..4500]);
        assert!(
            (heart.rate().unwrap() - 90.0).abs() < 8.0,
            "{:?}",
            heart.rate()
        );
        heart.push(&[ecg[4499]; 1500]);
        assert_eq!(heart.rate(), None);
    }
}
