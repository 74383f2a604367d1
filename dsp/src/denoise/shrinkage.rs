//! Wavelet thresholding: the two AFS rules of Perin and Kozakevicius, and the universal threshold.

use super::drift::{DEEPEST, transform_layout};
use super::measures::variance;
use super::settings::check_not_negative;
use super::stream::{BlockMethod, Blocked, BoxedStage, Layout, Window};
use super::{Method, Settings};
use crate::error::{Error, Result, check_positive};
use crate::wavelet::{self, Coefficients, Mode, Rule, Wavelet};

/// Bounds the memory of a window; 48 minutes at 360 Hz.
const LONGEST_WINDOW: usize = 1 << 20;

/// The recursion settles in under 30 rounds on real records.
const MOST_ROUNDS: usize = 200;

/// Settings of the methods that threshold wavelet details.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shrinkage {
    /// Default: db3. `zago-wavelet` takes wavelet and depth from [`Drift`](super::Drift) instead.
    pub wavelet: Wavelet,
    /// Default: by the sample rate; see [`Shrinkage::levels`].
    pub levels: Option<usize>,
    /// How the signal is continued past its ends. Default: symmetric.
    pub ends: Mode,
    /// One threshold is found for this many seconds, and at most 2^20 samples. It is the N of the
    /// papers' formulas, unless the signal is shorter. Default: an hour.
    pub window_s: f64,
    /// The same for a live signal, and the time over which a board averages. Default: 4 s.
    pub running_window_s: f64,
    /// A threshold to use in place of the method's own rule, in mV. Default: none.
    pub fixed_mv: Option<f64>,
}

impl Default for Shrinkage {
    fn default() -> Self {
        Self {
            wavelet: Wavelet::DB3,
            levels: None,
            ends: Mode::Symmetric,
            window_s: 3600.0,
            running_window_s: 4.0,
            fixed_mv: None,
        }
    }
}

impl Shrinkage {
    /// The depth at a sample rate. Unless set, it is the paper's 3 up to 200 Hz and 8 at 1000 Hz,
    /// evenly spaced on a log scale between them, and one more for each octave above.
    pub fn levels(&self, fs: f64) -> usize {
        let by_rate = if fs > 1000.0 {
            8.0 + (fs / 1000.0).log2()
        } else {
            3.0 + 5.0 * (fs / 200.0).log(5.0).max(0.0)
        };
        self.levels.unwrap_or(by_rate.round() as usize)
    }
}

/// A thresholding method, resolved for one sample rate.
pub(super) struct Shrinker {
    method: Method,
    pub wavelet: Wavelet,
    pub levels: usize,
    /// The samples that share one threshold.
    pub window: usize,
    ends: Mode,
    fixed_mv: Option<f64>,
}

impl Shrinker {
    pub(super) fn new(settings: &Settings, fs: f64) -> Result<Self> {
        let shrinkage = &settings.shrinkage;
        let (wavelet, levels) = match settings.method {
            Method::ZagoWavelet => (settings.drift.wavelet, settings.drift.levels(fs)?),
            _ => (shrinkage.wavelet, shrinkage.levels(fs)),
        };
        if !(1..=DEEPEST).contains(&levels) {
            let reason = format!("{levels} is not from 1 to {DEEPEST}");
            return Err(Error::setting("number of wavelet levels", reason));
        }
        check_positive("threshold window", shrinkage.window_s)?;
        check_positive("running threshold window", shrinkage.running_window_s)?;
        check_not_negative("fixed threshold", shrinkage.fixed_mv.unwrap_or(0.0))?;
        let window_s = if settings.live {
            shrinkage.running_window_s
        } else {
            shrinkage.window_s
        };
        Ok(Self {
            method: settings.method,
            wavelet,
            levels,
            window: ((window_s * fs).round() as usize).clamp(2, LONGEST_WINDOW),
            ends: shrinkage.ends,
            fixed_mv: shrinkage.fixed_mv,
        })
    }

    pub(super) fn stage(self) -> BoxedStage {
        Blocked::boxed(self)
    }

    /// The threshold for a signal of `len` samples, as a multiple of the noise's σ.
    pub(super) fn factor(&self, len: usize) -> f64 {
        let len = len as f64;
        match self.method {
            Method::AfsModified => 0.5 * (2.0 * (len / 2.0).log10()).sqrt(),
            Method::ZagoWavelet => (2.0 * len.ln()).sqrt(),
            _ => (2.0 * len.log10()).sqrt(),
        }
    }

    fn threshold(&self, bands: &Coefficients, len: usize) -> f64 {
        let (factor, finest) = (self.factor(len), bands.detail(1));
        match self.method {
            Method::AfsModified => factor * variance(finest.iter().copied()).sqrt(),
            Method::AfsRecursive => recursive_threshold(bands, factor),
            _ => factor * wavelet::noise_sigma(finest),
        }
    }
}

/// Starts from the spread of all coefficients, then takes that of the discarded ones until their
/// number stands still.
fn recursive_threshold(bands: &Coefficients, factor: f64) -> f64 {
    let details: Vec<f64> = bands.details().flatten().copied().collect();
    let all = bands.approximation().iter().chain(&details).copied();
    let mut threshold = factor * variance(all).sqrt();
    let mut count = None;
    for _ in 0..MOST_ROUNDS {
        let discarded = details.iter().copied().filter(move |c| c.abs() < threshold);
        let now = Some(discarded.clone().count());
        threshold = factor * variance(discarded).sqrt();
        if std::mem::replace(&mut count, now) == now {
            break;
        }
    }
    threshold
}

impl BlockMethod for Shrinker {
    type In = f64;
    type Out = f64;
    type Finding = ();

    fn layout(&self) -> Layout {
        let exact = transform_layout(self.wavelet, self.levels, self.window);
        // Neighbouring windows have different thresholds, so they are blended as well.
        let fade = (exact.after / 8).min(exact.hop);
        Layout {
            fade,
            after: exact.after + fade,
            ..exact
        }
    }

    fn clean(&self, window: &Window) -> (Vec<f64>, ()) {
        let signal = window.samples;
        let drops_drift = self.method == Method::ZagoWavelet;
        let Ok(mut bands) = wavelet::decompose(signal, self.wavelet, self.levels, self.ends) else {
            // A lone sample has no details.
            return (vec![if drops_drift { 0.0 } else { signal[0] }], ());
        };
        let threshold = (self.fixed_mv).unwrap_or_else(|| self.threshold(&bands, signal.len()));
        let rule = match self.method {
            Method::UniversalSoft => Rule::Soft,
            _ => Rule::Hard,
        };
        for detail in bands.details_mut() {
            rule.apply(detail, threshold);
        }
        if self.method == Method::AfsModified {
            bands.detail_mut(1).fill(0.0);
        }
        if drops_drift {
            bands.approximation_mut().fill(0.0);
        }
        (bands.reconstruct(), ())
    }
}
