//! Taking IMFs off a signal, one at a time.

use super::settings::{Sift, zero_crossings};
use super::{Decomposition, Settings, envelopes, extrema};
use crate::error::{Result, check_finite, check_length};

/// A decomposition in progress. It holds one IMF at a time, so a caller can stop early, show
/// progress, or write each IMF away.
pub struct Sifter {
    settings: Settings,
    residue: Vec<f64>,
    candidate: Vec<f64>,
    resumed: bool,
    imfs_left: usize,
    sifts: usize,
    floor: f64,
}

impl Sifter {
    /// Starts on `signal`, whose samples must be finite.
    pub fn new(signal: &[f64], settings: &Settings) -> Result<Self> {
        settings.check()?;
        check_finite(signal)?;
        Ok(Self {
            settings: *settings,
            residue: signal.to_vec(),
            candidate: Vec::new(),
            resumed: false,
            imfs_left: settings.imf_limit(signal.len()),
            sifts: 0,
            floor: 1e-13 * signal.iter().fold(0.0, |peak, x| x.abs().max(peak)),
        })
    }

    /// Starts on a `signal` whose first sift, `signal - envelope mean`, was done elsewhere, as the
    /// board does it. That sift counts as the first of IMF 1 and is not computed again.
    pub fn resume(signal: &[f64], first_sift: &[f64], settings: &Settings) -> Result<Self> {
        check_length("the first sift", signal.len(), first_sift.len())?;
        check_finite(first_sift)?;
        let mut sifter = Self::new(signal, settings)?;
        sifter.candidate = first_sift.to_vec();
        sifter.resumed = true;
        Ok(sifter)
    }

    /// Takes the next IMF off the residue, or gives `None` when no oscillation is left or the limit
    /// is reached.
    pub fn next_imf(&mut self) -> Option<&[f64]> {
        let found = extrema(&self.residue);
        let swing = (found.maxima.iter().zip(&found.minima)).fold(0.0, |swing, (&a, &b)| {
            (self.residue[a] - self.residue[b]).max(swing)
        });
        if self.imfs_left == 0 || found.maxima.len() + found.minima.len() < 3 || swing <= self.floor
        {
            return None;
        }
        self.imfs_left -= 1;
        self.sifts = 0;
        let mut given = None;
        if std::mem::take(&mut self.resumed) {
            given = Some(
                self.residue
                    .iter()
                    .zip(&self.candidate)
                    .map(|(x, h)| x - h)
                    .collect(),
            );
        }
        self.candidate.clone_from(&self.residue);
        while let Some(mean) = given.take().or_else(|| {
            envelopes(&self.candidate, self.settings.interpolant).map(|found| found.mean())
        }) {
            let mut last = Sift::default();
            for (h, m) in self.candidate.iter_mut().zip(mean) {
                last.energy += *h * *h;
                last.removed += m * m;
                *h -= m;
            }
            self.sifts += 1;
            if self.settings.finished(self.sifts, last, || {
                let found = extrema(&self.candidate);
                (found.maxima.len() + found.minima.len()).abs_diff(zero_crossings(&self.candidate))
                    <= 1
            }) {
                break;
            }
        }
        for (r, h) in self.residue.iter_mut().zip(&self.candidate) {
            *r -= h;
        }
        Some(&self.candidate)
    }

    /// The signal less the IMFs taken so far.
    pub fn residue(&self) -> &[f64] {
        &self.residue
    }

    /// How many sifts the latest IMF took.
    pub fn sifts(&self) -> usize {
        self.sifts
    }

    /// Takes all the remaining IMFs.
    pub fn finish(mut self) -> Decomposition {
        let imfs = std::iter::from_fn(|| self.next_imf().map(<[f64]>::to_vec)).collect();
        Decomposition {
            imfs,
            residue: self.residue,
        }
    }
}
