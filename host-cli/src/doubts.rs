//! Warnings about settings that are allowed, but seldom meant.

use crate::report::warn;

/// Grids keep well within this of their nominal frequency.
const MAINS_TOLERANCE_HZ: f64 = 1.0;
/// Most of the P and T waves lies under this frequency.
const HIGHEST_DRIFT_HZ: f64 = 3.0;
/// Much of the QRS complex lies over this frequency.
const LOWEST_NOISE_HZ: f64 = 15.0;

pub fn mains(hz: Option<f64>) {
    let is_far = |hz: f64, nominal: f64| (hz - nominal).abs() > MAINS_TOLERANCE_HZ;
    if let Some(hz) = hz.filter(|&hz| is_far(hz, 50.0) && is_far(hz, 60.0)) {
        warn(format_args!(
            "--mains {hz} is neither about 50 nor 60 Hz, so the usual hum may stay"
        ));
    }
}

pub fn band(high_pass: Option<f64>, low_pass: Option<f64>) {
    if let Some(hz) = high_pass.filter(|&hz| hz > HIGHEST_DRIFT_HZ) {
        warn(format_args!(
            "--high-pass {hz} removes much of the ECG itself; drift lies under about 0.7 Hz"
        ));
    }
    if let Some(hz) = low_pass.filter(|&hz| hz < LOWEST_NOISE_HZ) {
        warn(format_args!(
            "--low-pass {hz} removes much of the QRS complex, which reaches about 40 Hz"
        ));
    }
}
