//! Each method removes the noise that it is made for, at every rate.

use crate::{ecg, error, largest_difference, paper_methods, tone};
use cardiosift_dsp::denoise::{Denoiser, Method, Settings, denoise};
use cardiosift_dsp::synthetic::Noise;

const RATES: [f64; 5] = [125.0, 250.0, 360.0, 1000.0, 8000.0];

fn assert_gain(settings: &Settings, rates: &[f64], noise: Noise, least_db: f64) {
    for &fs in rates {
        let excerpt = ecg(fs, 12.0, noise);
        let clean = denoise(&excerpt.noisy, fs, settings).unwrap();
        let ratio = error(&excerpt.noisy, &excerpt.clean) / error(&clean, &excerpt.clean);
        let (gain, method) = (20.0 * ratio.log10(), settings.method);
        assert!(gain > least_db, "{method} at {fs} Hz gains {gain:.1} dB");
    }
}

#[test]
fn drift_goes() {
    let drift = Noise::NONE.drift(1.0).white(0.005);
    // Zago's EMD takes only the slowest IMF, and in the paper too it leaves much of the drift.
    for (method, least_db) in [
        (Method::Hybrid, 15.0),
        (Method::ZagoWavelet, 15.0),
        (Method::Kozlova, 8.0),
        (Method::ZagoEmd, 3.0),
    ] {
        assert_gain(&method.into(), &RATES, drift, least_db);
    }
}

#[test]
fn white_noise_goes() {
    let white = Noise::NONE.white(0.1);
    for method in paper_methods() {
        // Zago's threshold stops at 0.4 of an IMF's peak, which in pure noise takes about 2 dB.
        let least_db = if method.needs_millivolts() { 1.0 } else { 2.5 };
        assert_gain(&method.into(), &RATES[1..], white, least_db);
        // At 125 Hz the QRS complex reaches into the finest band and the first IMF.
        assert_gain(&method.into(), &RATES[..1], white, 0.0);
    }
}

#[test]
fn zago_follows_a_signal_of_unknown_gain() {
    let signal = ecg(360.0, 20.0, Noise::TYPICAL).noisy;
    let counts: Vec<f64> = signal.iter().map(|v| v * 1024.0).collect();
    for method in [Method::Hybrid, Method::ZagoEmd] {
        let mut settings = Settings::new(method);
        settings.unknown_gain = true;
        let clean = denoise(&signal, 360.0, &settings).unwrap();
        let apart = |settings: Settings| {
            let of_counts = denoise(&counts, 360.0, settings).unwrap();
            let in_mv: Vec<f64> = of_counts.iter().map(|v| v / 1024.0).collect();
            largest_difference(&in_mv, &clean)
        };
        assert!(
            apart(settings) < 1e-9 && apart(method.into()) > 0.01,
            "{method}"
        );
    }
}

#[test]
fn hum_of_either_frequency_goes() {
    for hz in [50.0, 60.0] {
        let hum = Noise::NONE.hum(0.3, hz).white(0.005);
        assert_gain(&Method::Kozlova.into(), &RATES, hum, 6.0);
        let mut notched = Settings::new(Method::AfsModified);
        notched.mains_hz = Some(hz);
        assert_gain(&notched, &RATES, hum, 10.0);
    }
}

#[test]
fn methods_without_a_voltage_setting_follow_the_gain() {
    let signal = ecg(360.0, 12.0, Noise::TYPICAL).noisy;
    let scaled = |signal: &[f64]| signal.iter().map(|v| v * 256.0).collect::<Vec<_>>();
    for method in paper_methods().filter(|method| !method.needs_millivolts()) {
        let clean = denoise(&signal, 360.0, method).unwrap();
        let of_scaled = denoise(&scaled(&signal), 360.0, method).unwrap();
        assert!(
            largest_difference(&of_scaled, &scaled(&clean)) < 1e-9,
            "{method}"
        );
    }
}

#[test]
fn zago_zeroes_what_lies_below_the_threshold() {
    // A fast tone at 5 % of its own burst lies under c2 = 0.1, and the burst's crest over 0.4.
    let swell = |n: usize| 0.05 + (-((n as f64 - 900.0) / 25.0).powi(2)).exp();
    let carrier = tone(90.0, 360.0, 1800);
    let signal: Vec<f64> = (0..1800).map(|n| swell(n) * carrier[n]).collect();
    let clean = denoise(&signal, 360.0, Method::Hybrid).unwrap();
    assert!(clean[200..700].iter().all(|v| v.abs() < 0.005));
    assert!(largest_difference(&clean[895..905], &signal[895..905]) < 0.01);
}

#[test]
fn depth_follows_the_rate() {
    let settings = Settings::default();
    let drift = RATES.map(|fs| settings.drift.levels(fs).unwrap());
    assert_eq!(drift, [7, 8, 8, 10, 13]);
    let shrinkage = [200.0, 1000.0].map(|fs| settings.shrinkage.levels(fs));
    assert_eq!(shrinkage, [3, 8]);
}

#[test]
fn a_filter_that_the_rate_cannot_carry_gets_a_notice() {
    let signal = ecg(100.0, 10.0, Noise::TYPICAL).noisy;
    for (hz, method) in [(50.0, Method::Hybrid), (60.0, Method::Butterworth)] {
        let mut settings = Settings::new(method);
        settings.mains_hz = Some(hz);
        let notices = Denoiser::new(100.0, &settings).unwrap().report().notices;
        assert!(notices[0].contains("mains filter"), "{notices:?}");
        assert!(
            denoise(&signal, 100.0, settings)
                .unwrap()
                .iter()
                .all(|v| v.is_finite())
        );
    }
}

#[test]
fn bad_settings_are_refused_by_name() {
    type Spoil = fn(&mut Settings);
    let cases: [(Method, Spoil, &str); 7] = [
        (
            Method::Hybrid,
            |s| s.drift.highest_cut_hz = 0.0,
            "drift cut",
        ),
        (
            Method::Hybrid,
            |s| s.zago.blocks.length_s = f64::NAN,
            "block length",
        ),
        (
            Method::ZagoEmd,
            |s| s.zago.threshold_share.end = 2.0,
            "threshold share",
        ),
        (
            Method::Kozlova,
            |s| s.kozlova.block_s = 1e12,
            "block length",
        ),
        (Method::Perez, |s| s.mains_hz = Some(-50.0), "mains"),
        (
            Method::AfsModified,
            |s| s.shrinkage.levels = Some(99),
            "levels",
        ),
        (
            Method::Butterworth,
            |s| s.butterworth.high_pass_hz = Some(1e-9),
            "settle",
        ),
    ];
    for (method, spoil, cause) in cases {
        let mut settings = Settings::new(method);
        spoil(&mut settings);
        let message = denoise(&[0.0], 360.0, settings).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    for fs in [0.0, 1.0, f64::NAN, 1e9] {
        assert!(Denoiser::new(fs, Method::Hybrid).is_err());
    }
}

#[test]
fn names_round_trip() {
    for &method in Method::ALL {
        assert_eq!(method.to_string().parse(), Ok(method));
    }
    assert!(
        "wiener"
            .parse::<Method>()
            .unwrap_err()
            .to_string()
            .contains("zago-emd")
    );
}

#[test]
fn perez_with_a_wide_margin_leaves_a_quiet_ecg_nearly_alone() {
    let excerpt = ecg(1000.0, 20.0, Noise::NONE.white(0.005));
    let mut settings = Settings::new(Method::Perez);
    settings.perez.band_margin = 1.5;
    let clean = denoise(&excerpt.noisy, 1000.0, settings).unwrap();
    let apart = error(&clean, &excerpt.clean);
    assert!(apart < 0.01, "{apart} mV");
}
