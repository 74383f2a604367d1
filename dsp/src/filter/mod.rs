//! Linear filters: Butterworth and notch without phase shift, and the causal one of a live trace.
//!
//! ```
//! use cardiosift_dsp::filter::{Band, Sos};
//!
//! let offset = vec![300.0; 1000];
//! let high_pass = Sos::butterworth(4, Band::HighPass(0.67), 360.0)?;
//! assert!(high_pass.zero_phase(&offset).iter().all(|v| v.abs() < 1e-6));
//! # Ok::<(), cardiosift_dsp::Error>(())
//! ```

mod design;
mod fir;
mod live;
mod sos;

pub use design::Band;
pub(crate) use fir::Fir;
pub use live::{LiveFilter, LiveSettings};
pub use sos::Sos;

use crate::Error;

/// The highest share of the sample rate at which a cut-off is placed.
pub(crate) const HIGHEST_CUTOFF: f64 = 0.45;

/// The highest share of the sample rate at which a notch is placed: 60 Hz fits at 125 Hz.
pub(crate) const HIGHEST_NOTCH: f64 = 0.49;

/// Where `hz` appears in a signal sampled at `fs`.
pub(crate) fn alias(hz: f64, fs: f64) -> f64 {
    (hz - fs * (hz / fs).round()).abs()
}

fn check_frequency(hz: f64, fs: f64) -> Result<(), Error> {
    if fs.is_finite() && hz > 0.0 && hz < fs / 2.0 {
        return Ok(());
    }
    Err(Error::setting(
        "filter frequency",
        format!("{hz} Hz is not between 0 and half the sample rate of {fs} Hz"),
    ))
}

/// How a signal is continued past its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Reflection {
    /// Mirrored in time, which keeps the level: right for a filter that follows the baseline.
    Even,
    /// Turned about the end sample, which keeps the slope: right for one that follows the waves.
    Odd,
}

/// `signal` with `pad` samples more at each end; `pad` is less than its length.
fn reflect(signal: &[f64], pad: usize, reflection: Reflection) -> Vec<f64> {
    let last = signal.len() - 1;
    let image = |end: f64, value: f64| match reflection {
        Reflection::Even => value,
        Reflection::Odd => 2.0 * end - value,
    };
    let mut padded = Vec::with_capacity(signal.len() + 2 * pad);
    padded.extend((1..=pad).rev().map(|i| image(signal[0], signal[i])));
    padded.extend_from_slice(signal);
    padded.extend((1..=pad).map(|i| image(signal[last], signal[last - i])));
    padded
}
