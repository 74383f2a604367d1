//! The flags that choose and adjust a method.

use crate::report::UsageError;
use cardiosift_dsp::denoise::{Denoiser, Method, Settings};
use cardiosift_dsp::emd::Stop;
use cardiosift_dsp::wavelet::Wavelet;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

const ADJUSTING: &str = "Adjusting a method";

#[derive(clap::Args)]
pub struct MethodArgs {
    /// How to clean [default: auto, or for a capture the method that it was made with]
    #[arg(long, short, value_parser = method_parser(), ignore_case = true)]
    method: Option<Method>,
    /// Frequency of the mains hum, which is then removed. auto finds 50 and 60 Hz by itself
    #[arg(long, value_name = "HZ", value_parser = positive)]
    mains: Option<f64>,
    /// Daubechies wavelet, such as db4 [default: the paper's]
    #[arg(help_heading = ADJUSTING, long, value_name = "dbN")]
    pub wavelet: Option<Wavelet>,
    /// Wavelet levels to threshold [default: by the sample rate]
    #[arg(help_heading = ADJUSTING, long, value_name = "N")]
    pub levels: Option<usize>,
    /// A fixed wavelet threshold in place of the method's rule
    #[arg(help_heading = ADJUSTING, long, value_name = "MV")]
    threshold: Option<f64>,
    /// What lies under this frequency is drift
    #[arg(help_heading = ADJUSTING, long, value_name = "HZ", value_parser = positive)]
    high_pass: Option<f64>,
    /// What lies over this frequency is noise
    #[arg(help_heading = ADJUSTING, long, value_name = "HZ", value_parser = positive)]
    low_pass: Option<f64>,
    /// Sift each IMF this many times [default: the method's stop rule]
    #[arg(help_heading = ADJUSTING, long, value_name = "N")]
    sifts: Option<usize>,
}

/// Parses a method's name, and lists the methods in the help.
pub fn method_parser() -> impl TypedValueParser<Value = Method> {
    let described = |method: &Method| PossibleValue::new(method.name()).help(method.summary());
    PossibleValuesParser::new(Method::ALL.iter().map(described)).try_map(|name| name.parse())
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|n| (1e-9..=1e12).contains(n));
    number.ok_or("it must be a number above zero")
}

impl MethodArgs {
    pub fn warn_of_doubts(&self) {
        crate::doubts::mains(self.mains);
        crate::doubts::band(self.high_pass, self.low_pass);
    }

    /// The method's defaults, changed by the flags. A flag that it would ignore is refused.
    pub fn settings(&self) -> Result<Settings, UsageError> {
        self.settings_over(&Settings::default())
    }

    /// The same, with the method and mains of `usual` where the flags name none.
    pub fn settings_over(&self, usual: &Settings) -> Result<Settings, UsageError> {
        let mut settings = Settings::new(self.method.unwrap_or(usual.method));
        settings.mains_hz = self.mains.or(usual.mains_hz);
        adjust(&mut settings, "--wavelet", self.wavelet, set_wavelet)?;
        adjust(&mut settings, "--levels", self.levels, set_levels)?;
        adjust(&mut settings, "--threshold", self.threshold, set_threshold)?;
        adjust(&mut settings, "--high-pass", self.high_pass, set_high_pass)?;
        adjust(&mut settings, "--low-pass", self.low_pass, set_low_pass)?;
        adjust(&mut settings, "--sifts", self.sifts, set_sifts)?;
        // The highest rate that the methods are made for refuses the fewest settings.
        match Denoiser::new(8000.0, &settings) {
            Ok(_) => Ok(settings),
            Err(error) => Err(UsageError(error.to_string())),
        }
    }
}

/// Applies a flag's value with `set`, which tells whether the method has such a setting.
fn adjust<T: Copy>(
    settings: &mut Settings,
    flag: &str,
    value: Option<T>,
    set: fn(&mut Settings, T) -> bool,
) -> Result<(), UsageError> {
    let Some(value) = value.filter(|&value| !set(settings, value)) else {
        return Ok(());
    };
    let takers = (Method::ALL.iter()).filter(|&&method| set(&mut Settings::new(method), value));
    let names: Vec<_> = takers.map(|method| method.name()).collect();
    Err(UsageError(format!(
        "{} has no use for {flag}; it goes with --method {}",
        settings.method,
        names.join(", ")
    )))
}

fn only_thresholds(method: Method) -> bool {
    use Method::{AfsModified, AfsRecursive, UniversalHard, UniversalSoft};
    matches!(
        method,
        AfsModified | AfsRecursive | UniversalHard | UniversalSoft
    )
}

fn set_wavelet(settings: &mut Settings, wavelet: Wavelet) -> bool {
    match settings.method {
        Method::Hybrid | Method::ZagoWavelet => settings.drift.wavelet = wavelet,
        method if only_thresholds(method) => settings.shrinkage.wavelet = wavelet,
        _ => return false,
    }
    true
}

fn set_levels(settings: &mut Settings, levels: usize) -> bool {
    settings.shrinkage.levels = Some(levels);
    only_thresholds(settings.method)
}

fn set_threshold(settings: &mut Settings, mv: f64) -> bool {
    settings.shrinkage.fixed_mv = Some(mv);
    only_thresholds(settings.method) || settings.method == Method::ZagoWavelet
}

fn set_high_pass(settings: &mut Settings, hz: f64) -> bool {
    match settings.method {
        Method::Hybrid | Method::ZagoWavelet => settings.drift.highest_cut_hz = hz,
        Method::ZagoEmd => settings.zago.drift_hz = hz,
        Method::Kozlova => settings.kozlova.drift_hz = hz,
        Method::Butterworth => settings.butterworth.high_pass_hz = Some(hz),
        _ => return false,
    }
    true
}

fn set_low_pass(settings: &mut Settings, hz: f64) -> bool {
    match settings.method {
        Method::Hybrid | Method::ZagoEmd => settings.zago.slowest_noise_hz = hz,
        Method::Kozlova => settings.kozlova.low_pass_hz = hz,
        Method::Perez => settings.perez.fastest_hz = hz,
        Method::Butterworth => settings.butterworth.low_pass_hz = hz,
        _ => return false,
    }
    true
}

fn set_sifts(settings: &mut Settings, sifts: usize) -> bool {
    let emd = match settings.method {
        Method::Hybrid | Method::ZagoEmd => &mut settings.zago.emd,
        Method::Kozlova => &mut settings.kozlova.emd,
        Method::Perez => &mut settings.perez.emd,
        _ => return false,
    };
    emd.stop = Stop::Count(sifts);
    true
}
