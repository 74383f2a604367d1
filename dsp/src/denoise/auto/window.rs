//! The steps of the method, in order, on one window.

use super::bands::Band;
use super::breaks::Breaks;
use super::fourier::Frame;
use super::mains::{self, Hum};
use super::noise::Noise;
use super::series::zip_with;
use super::split::Split;
use super::{kin, pilot, trend, variation, wiener};
use crate::beats;
use crate::robust::median;

/// A cleaned window, in the unit of the input.
pub(super) struct Cleaned {
    pub signal: Vec<f64>,
    pub hum: Option<Hum>,
    /// The power of the noise, at [`super::level::LEVEL_HZ`].
    pub noise: Vec<f64>,
    /// The power of the heart's signal, at the same rate.
    pub heart: Vec<f64>,
}

pub(super) fn clean(samples: &[f64], fs: f64, mains_hz: &[f64]) -> Cleaned {
    let frame = Frame::new(samples.len(), fs);
    let bands = Band::all(&frame);
    let offset = median(samples.iter().copied().step_by(64)).unwrap_or(0.0);
    let swings = samples.iter().map(|x| (x - offset).abs());
    let scale = swings.fold(f64::MIN_POSITIVE, f64::max);
    let mut signal = Vec::from_iter(samples.iter().map(|x| (x - offset) / scale));

    let hum = mains::remove(&frame, &mut signal, mains_hz);
    let spectrum = frame.spectrum(&signal);
    let peaks = beats::detect(&signal, fs).unwrap_or_default();
    let mut beats = kin::relate(&frame, &spectrum, &peaks);

    // The first pilot shows the noise, and the noise shows how to choose the kin of the second.
    let rough = pilot::rough(&signal, fs, &beats);
    let split = Split::new(&frame, &bands, &signal, &rough, &beats);
    kin::refine(&mut beats, &frame, &spectrum, &split);
    let breaks = Breaks::new(&frame, &split.residue_spectrum, &beats);
    breaks.estrange(&mut beats);
    let pilot = pilot::refined(&frame, &split, &rough, &beats);
    let changes = trend::changes(&frame, &signal, &pilot, &beats, &breaks);
    let pilot = zip_with(&pilot, &changes, |usual, change| usual + change);

    let split = Split::new(&frame, &bands, &signal, &pilot, &beats);
    let noise = Noise::of(&frame, &split, &beats);
    let variation = variation::expected(&split, &noise, &beats);
    let signal = wiener::filter(&frame, &split, &noise, &variation);

    let scaled = |values: Vec<f64>, by: f64| values.into_iter().map(|x| x * by).collect();
    Cleaned {
        signal: scaled(signal, scale),
        hum: hum.map(|Hum { hz, power }| Hum {
            hz,
            power: power * scale * scale,
        }),
        noise: scaled(noise.total, scale * scale),
        heart: scaled(noise.heart, scale * scale),
    }
}
