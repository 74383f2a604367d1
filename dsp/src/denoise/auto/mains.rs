//! Finds mains hum, follows the amplitude and phase of each harmonic, and subtracts it.
//!
//! A notch would ring after each QRS complex. Here the complexes get almost no say in the estimate,
//! and a harmonic that does not stand out of the spectrum beside it is left alone.

use super::fourier::{Complex, Frame, Slice};
use super::series::{TINY, add_scaled, mean, ramp, smooth, smooth_weighted, zip_with};
use crate::filter::alias;
use crate::robust::median;
use std::f64::consts::TAU;

/// A harmonic is seen through a band this wide to either side, so that a QRS complex stays short.
const VIEW_HZ: f64 = 16.0;
/// How far the mains, as a poor sample clock sees it, may be from its nominal frequency.
const SEARCH_HZ: f64 = 1.5;
/// The spectrum this far from a harmonic tells how much of the estimate is not hum.
const BESIDE_HZ: f64 = 3.5;
const TRACKING_REACH_S: f64 = 0.8;
const PRESENCE_REACH_S: f64 = 3.0;
/// Hum is present from this many times the power beside it.
const PRESENCE: f64 = 3.0;
const HARMONICS: usize = 12;
/// Harmonics up to this one are sought even when aliased, or without their fundamental.
const STRONG_HARMONICS: usize = 3;
/// A harmonic whose alias is lower would be mistaken for the heart.
const LOWEST_ALIAS_HZ: f64 = 19.0;

/// Hum of one mains frequency.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hum {
    pub hz: f64,
    /// The mean square of all its harmonics.
    pub power: f64,
}

/// Whether `hz`, sampled at `fs`, can be told from its own image and from the heart.
pub(super) fn is_separable(hz: f64, fs: f64) -> bool {
    let alias = alias(hz, fs);
    alias >= LOWEST_ALIAS_HZ && fs - 2.0 * alias >= 2.0 * SEARCH_HZ
}

/// Subtracts the hum near each of `nominal_hz` from `signal`, and returns the strongest.
pub(super) fn remove(frame: &Frame, signal: &mut [f64], nominal_hz: &[f64]) -> Option<Hum> {
    let whole = frame.spectrum(signal);
    let mut spectrum = whole.clone();
    let mut strongest: Option<Hum> = None;
    for &nominal in nominal_hz {
        let mut found: Option<Hum> = None;
        for harmonic in 1..=HARMONICS {
            let multiple = harmonic as f64;
            let hz = multiple * found.map_or(nominal, |hum| hum.hz);
            if harmonic > STRONG_HARMONICS && (found.is_none() || hz > frame.fs / 2.0) {
                break;
            }
            if !is_separable(hz, frame.fs) {
                continue;
            }
            let view = View::new(frame, &spectrum, hz);
            if let Some((line, hum)) = view.track() {
                // At once, because the alias of a later harmonic may fall on this one.
                let opposite = line.into_iter().map(|point| -point).collect();
                frame.insert(&mut spectrum, view.slice, &view.response, opposite);
                let hz = hum.hz / multiple;
                found.get_or_insert(Hum { hz, power: 0.0 }).power += hum.power;
            }
        }
        if found.is_some_and(|hum| strongest.is_none_or(|other| hum.power > other.power)) {
            strongest = found;
        }
    }
    if strongest.is_some() {
        let hum = zip_with(&whole, &spectrum, |whole, rest| whole - rest);
        add_scaled(signal, &frame.signal(hum), -1.0);
    }
    strongest
}

/// The signal around one harmonic.
struct View {
    slice: Slice,
    response: Vec<f64>,
    /// The frequency that is 0 Hz in `points`.
    origin_hz: f64,
    centre_hz: f64,
    /// The points at each end that the padding has spoilt.
    spoilt: usize,
    points: Vec<Complex>,
}

impl View {
    fn new(frame: &Frame, spectrum: &[Complex], centre_hz: f64) -> Self {
        let alias = alias(centre_hz, frame.fs);
        let reach_hz = VIEW_HZ.min(frame.fs - 2.0 * alias).min(0.5 * alias);
        let reach = (reach_hz / frame.bin_hz()) as usize;
        let origin = (centre_hz / frame.bin_hz()) as isize - reach as isize;
        let slice = frame.slice(origin, 2 * reach + 1);
        let flat = SEARCH_HZ / frame.bin_hz();
        let response: Vec<f64> = (0..=2 * reach)
            .map(|k| ramp(k.abs_diff(reach) as f64, reach as f64, flat))
            .collect();
        let mut points = frame.extract(spectrum, slice, &response);
        points.truncate(slice.len);
        Self {
            slice,
            response,
            origin_hz: origin as f64 * frame.bin_hz(),
            centre_hz,
            spoilt: (slice.rate / reach_hz).ceil() as usize,
            points,
        }
    }

    /// A phasor at `hz` for each point.
    fn tone(&self, hz: f64) -> Vec<Complex> {
        let step = Complex::cis(TAU * hz / self.slice.rate);
        let phasors = std::iter::successors(Some(Complex::ONE), |phasor| Some(phasor * step));
        phasors.take(self.points.len()).collect()
    }

    /// What of `points` turns with `carrier`.
    fn amplitude(&self, points: &[Complex], carrier: &[Complex], weights: &[f64]) -> Vec<Complex> {
        let still = zip_with(points, carrier, |point, carrier| point * carrier.conj());
        smooth_weighted(&still, weights, TRACKING_REACH_S * self.slice.rate)
    }

    /// Low where `rest` has a burst, such as a QRS complex, and at the ends.
    fn weights(&self, rest: &[Complex]) -> Vec<f64> {
        let power: Vec<f64> = rest.iter().map(Complex::norm_sqr).collect();
        let usual = median(power.iter().copied().step_by(5)).unwrap_or(0.0) + TINY;
        let mut weights = smooth(&power, 2.0);
        for (i, weight) in weights.iter_mut().enumerate() {
            let inside = i >= self.spoilt && i + self.spoilt < power.len();
            let excess = (*weight / (3.0 * usual)).powi(2);
            *weight = if inside { 1.0 } else { 1e-3 } / (1.0 + excess.min(1e6));
        }
        weights
    }

    /// The mean frequency of the line near the centre, from the turn of its phase.
    fn frequency(&self, weights: &[f64]) -> f64 {
        let tone = self.tone(self.centre_hz - self.origin_hz);
        let still = zip_with(&self.points, &tone, |point, tone| point * tone.conj());
        let lag = (0.2 * self.slice.rate).ceil();
        let still = smooth(&zip_with(&still, weights, |point, w| point * w), lag);
        let later = still.iter().skip(lag as usize);
        let turn: Complex = later.zip(&still).map(|(b, a)| b * a.conj()).sum();
        let offset = turn.arg() / TAU * self.slice.rate / lag;
        self.centre_hz + offset.clamp(-SEARCH_HZ, SEARCH_HZ)
    }

    /// The line, all around the circle, if there is one.
    fn track(&self) -> Option<(Vec<Complex>, Hum)> {
        let mut weights = self.weights(&self.points);
        let hz = self.frequency(&weights);
        let carrier = self.tone(hz - self.origin_hz);
        let mut line = vec![Complex::ZERO; self.points.len()];
        let mut rest = self.points.clone();
        let mut presence = Vec::new();
        // Each pass catches what the smoothing of the one before has missed.
        for pass in 0..3 {
            let amplitude = self.amplitude(&rest, &carrier, &weights);
            for (i, (amplitude, carrier)) in amplitude.iter().zip(&carrier).enumerate() {
                line[i] += amplitude * carrier;
                rest[i] = self.points[i] - line[i];
            }
            if pass == 0 {
                presence = self.presence(&amplitude, &rest, hz, &weights)?;
                weights = self.weights(&rest);
            }
        }
        let line = zip_with(&line, &presence, |point, share| point * share);
        let power = 2.0 * mean(&Vec::from_iter(line.iter().map(Complex::norm_sqr)));
        Some((self.continued(line, hz), Hum { hz, power }))
    }

    /// The share of `amplitude` that is hum at each point, unless it is none throughout.
    fn presence(
        &self,
        amplitude: &[Complex],
        rest: &[Complex],
        hz: f64,
        weights: &[f64],
    ) -> Option<Vec<f64>> {
        let reach = PRESENCE_REACH_S * self.slice.rate;
        let [below, above] = [-BESIDE_HZ, BESIDE_HZ]
            .map(|by| self.amplitude(rest, &self.tone(hz + by - self.origin_hz), weights));
        let beside = zip_with(&below, &above, |a, b| 0.5 * (a.norm_sqr() + b.norm_sqr()));
        let power = Vec::from_iter(amplitude.iter().map(Complex::norm_sqr));
        let ratio = zip_with(&smooth(&power, reach), &smooth(&beside, reach), |p, b| {
            p / b.max(TINY)
        });
        let share = |ratio: &f64| ramp(*ratio, PRESENCE, 3.0 * PRESENCE);
        let shares = Vec::from_iter(ratio.iter().map(share));
        // Chance alone gives a short, weak presence now and then.
        let is_plain = ratio.iter().any(|ratio| *ratio > 10.0 * PRESENCE);
        (is_plain || mean(&shares) > 0.25).then_some(shares)
    }

    /// `line`, fading away beyond both ends, where a sudden stop would ring into the window.
    fn continued(&self, mut line: Vec<Complex>, hz: f64) -> Vec<Complex> {
        let Slice { size, len, .. } = self.slice;
        let (first, last) = (line[0], line[len - 1]);
        line.resize(size, Complex::ZERO);
        let fade = (size - len) / 2;
        for i in 1..fade {
            let turn = TAU * (hz - self.origin_hz) * i as f64 / self.slice.rate;
            let phasor = Complex::from_polar(ramp(i as f64, fade as f64, 0.0), turn);
            (line[len - 1 + i], line[size - i]) = (last * phasor, first * phasor.conj());
        }
        line
    }
}
