//! The default method. It removes the hum, predicts each beat from the others that look like it,
//! and keeps of the remainder what stands above the noise. `docs/denoising.md` walks through it.

mod bands;
mod breaks;
mod cycles;
mod fibrillation;
mod findings;
mod fourier;
mod humps;
mod impostor;
mod kin;
mod level;
mod mains;
mod noise;
mod pilot;
mod series;
mod split;
mod trend;
mod variation;
mod wiener;
mod window;

pub use findings::Findings;

use super::stream::{BlockMethod, Blocked, BoxedStage, Layout, Window};
use super::{Report, Settings};
use crate::filter;
use findings::Tally;

const MAINS_HZ: [f64; 2] = [50.0, 60.0];

struct Auto {
    fs: f64,
    layout: Layout,
    mains_hz: Vec<f64>,
    tally: Tally,
}

pub(super) fn stage(settings: &Settings, fs: f64) -> BoxedStage {
    Blocked::boxed(Auto {
        fs,
        layout: layout(fs, settings.live),
        mains_hz: settings.mains_hz.map_or(MAINS_HZ.into(), |hz| vec![hz]),
        tally: Tally::default(),
    })
}

/// A longer window holds more beats to compare. At high rates, memory and time keep it shorter.
fn layout(fs: f64, live: bool) -> Layout {
    let samples = |seconds: f64| (seconds * fs) as usize;
    if !live {
        return Layout::overlapped(samples((4e5 / fs).clamp(12.0, 120.0)), samples(12.0));
    }
    Layout {
        before: samples((4e4 / fs).clamp(12.0, 45.0)),
        fade: samples(1.0),
        ..Layout::overlapped(samples(2.0), samples(5.0))
    }
}

impl BlockMethod for Auto {
    type In = f64;
    type Out = f64;
    type Finding = Tally;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn clean(&self, window: &Window) -> (Vec<f64>, Tally) {
        let cleaned = window::clean(window.samples, self.fs, &self.mains_hz);
        let tally = Tally::of(&cleaned, window, self.fs);
        (cleaned.signal, tally)
    }

    fn absorb(&mut self, tally: Tally) {
        self.tally.add(tally, self.fs);
    }

    fn report(&self, report: &mut Report) {
        let fs = self.fs;
        for &hz in self.mains_hz.iter() {
            let alias = filter::alias(hz, fs);
            if !mains::is_separable(hz, fs) {
                report.notices.push(format!(
                    "hum at {hz} Hz cannot be tracked at a rate of {fs} Hz, and is treated like other noise"
                ));
            } else if hz > fs / 2.0 {
                report.notices.push(format!(
                    "hum at {hz} Hz is sought at {alias} Hz, where a rate of {fs} Hz folds it to"
                ));
            }
        }
        report.findings = self.tally.findings();
    }
}
