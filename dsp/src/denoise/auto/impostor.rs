//! Tells a rhythmic artefact, such as an electrode makes at each step of a walk, from a heart.
//!
//! A heart repeats its QRS complex down to the fine detail. An artefact repeats only its outline.

use super::level::LEVEL_HZ;
use super::series::{TINY, add_scaled, ramp, smooth, zip_with};
use super::split::Split;
use std::ops::Range;

/// The body of a QRS complex lies in the first band above this frequency, its detail in the next.
const BODY_HZ: f64 = 10.0;
/// Complexes are judged together over this time to either side.
const REACH_S: f64 = 20.0;
/// At an artefact's beats the residue has these shares of the pilot's power, in body and detail.
const BODY_MISFIT: f64 = 0.115;
const DETAIL_MISFIT: f64 = 0.7;
/// Hiss hides the detail of any heart, and then a misfit says nothing. With it, the residue of the
/// detail has this multiple of the power of the body's.
const HISS: f64 = 1.0;
/// Ventricular flutter repeats no better, but has this share of its power in this band.
const FLUTTER_SHARE: f64 = 0.5;
const FLUTTER_HZ: Range<f64> = 3.0..10.0;
/// With a pilot for less than this share of the time, there is no rhythm to judge.
const LEAST_TRUST: f64 = 0.05;

/// How far the beats are an artefact's, from 0 to 1. `trust` tells where there is a pilot.
pub(super) fn suspicion(split: &Split, trust: &[f64]) -> Vec<f64> {
    let first = (split.parts).partition_point(|part| part.band.centre_hz < BODY_HZ);
    let Some([body, detail]) = split.parts[first..].first_chunk() else {
        return vec![0.0; trust.len()];
    };
    let pilots = [body, detail].map(|part| part.coarse(&part.pilot_power, trust.len()));
    let residues = [body, detail].map(|part| part.coarse(&part.residue_power, trust.len()));
    let around = |series: &[f64]| smooth(series, REACH_S * LEVEL_HZ);
    let ratio = |a: &[f64], b: &[f64]| zip_with(&around(a), &around(b), |a, b| a / b.max(TINY));
    let at_complexes = |power: &[f64]| zip_with(power, &pilots[0], |power, weight| power * weight);
    let [in_body, in_detail] =
        [0, 1].map(|k| ratio(&at_complexes(&residues[k]), &at_complexes(&pilots[k])));
    let (hiss, rhythm) = (ratio(&residues[1], &residues[0]), around(trust));
    let flutter = ratio(
        &power(split, FLUTTER_HZ, trust.len()),
        &power(split, 0.0..f64::MAX, trust.len()),
    );
    let suspicion = |i: usize| {
        ramp(in_body[i], 0.7 * BODY_MISFIT, BODY_MISFIT)
            * ramp(in_detail[i], 0.7 * DETAIL_MISFIT, DETAIL_MISFIT)
            * ramp(hiss[i], HISS, 0.7 * HISS)
            * ramp(flutter[i], FLUTTER_SHARE, 0.8 * FLUTTER_SHARE)
            * ramp(rhythm[i], 0.0, LEAST_TRUST)
    };
    (0..trust.len()).map(suspicion).collect()
}

/// The power of pilot and residue in the bands within `hz`.
fn power(split: &Split, hz: Range<f64>, len: usize) -> Vec<f64> {
    let mut power = vec![0.0; len];
    for part in split
        .parts
        .iter()
        .filter(|part| hz.contains(&part.band.centre_hz))
    {
        let both = zip_with(&part.pilot_power, &part.residue_power, |a, b| a + b);
        add_scaled(&mut power, &part.coarse(&both, len), 1.0);
    }
    power
}
