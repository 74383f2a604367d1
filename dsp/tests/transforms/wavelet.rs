use crate::{distance, noise};
use cardiosift_dsp::Error;
use cardiosift_dsp::wavelet::{self, Mode, Rule, Wavelet};

fn wavelets() -> impl Iterator<Item = Wavelet> {
    (1..=8).map(|order| Wavelet::db(order).unwrap())
}

#[test]
fn the_inverse_gives_the_input_back_unshifted() {
    for (db, &mode) in wavelets().flat_map(|db| Mode::ALL.iter().map(move |mode| (db, mode))) {
        for len in [151, 1502, 40_001] {
            let signal = noise(1, len);
            let restored = wavelet::decompose(&signal, db, 3, mode)
                .unwrap()
                .reconstruct();
            assert!(distance(&restored, &signal) < 1e-9, "{db}, {mode:?}, {len}");
        }
    }
}

#[test]
fn details_are_blind_to_polynomials_below_the_order() {
    for db in wavelets() {
        let largest_detail = |degree: usize| {
            let signal: Vec<f64> = (-32..32)
                .map(|n| (f64::from(n) / 8.0).powi(degree as i32))
                .collect();
            let bands = wavelet::decompose(&signal, db, 1, Mode::Zero).unwrap();
            distance(&bands.detail(1)[8..32], &[0.0; 24])
        };
        assert!(
            largest_detail(db.order() - 1) < 1e-9 && largest_detail(db.order()) > 1e-4,
            "{db}"
        );
    }
}

#[test]
fn a_threshold_of_zero_changes_nothing() {
    for rule in [Rule::Hard, Rule::Soft, Rule::Garrote] {
        let mut values = [0.0, 3.0, -5.0];
        rule.apply(&mut values, 0.0);
        assert_eq!(values, [0.0, 3.0, -5.0]);

        let mut bands = wavelet::decompose(&[0.0; 1024], Wavelet::DB4, 5, Mode::Symmetric).unwrap();
        let threshold = wavelet::universal_threshold(wavelet::noise_sigma(bands.detail(1)), 1024);
        bands
            .details_mut()
            .for_each(|detail| rule.apply(detail, threshold));
        assert_eq!(bands.reconstruct(), [0.0; 1024]);
    }
}

#[test]
fn each_rule_shrinks_as_defined() {
    let shrunk = |rule: Rule| [1.0, 2.0, -4.0].map(|value| rule.shrink(value, 2.0));
    assert_eq!(shrunk(Rule::Hard), [0.0, 2.0, -4.0]);
    assert_eq!(shrunk(Rule::Soft), [0.0, 0.0, -2.0]);
    assert_eq!(shrunk(Rule::Garrote), [0.0, 0.0, -3.0]);
}

#[test]
fn tiny_signals_are_restored_or_told_the_least_length() {
    for &mode in Mode::ALL {
        for transform in [wavelet::decompose, wavelet::stationary] {
            for len in [0, 1] {
                let refusal = transform(&noise(1, len), Wavelet::DB4, 5, mode).unwrap_err();
                assert!(matches!(refusal, Error::TooShort { least: 2, .. }));
            }
            for signal in [noise(1, 2), noise(1, 7)] {
                let restored = transform(&signal, Wavelet::DB4, 5, mode)
                    .unwrap()
                    .reconstruct();
                assert!(distance(&restored, &signal) < 1e-9, "{mode:?}");
            }
        }
    }
}

#[test]
fn the_stationary_transform_runs_every_level_at_any_length() {
    for &mode in Mode::ALL {
        for signal in [noise(2, 1000), noise(2, 1001)] {
            let bands = wavelet::stationary(&signal, Wavelet::DB4, 6, mode).unwrap();
            assert_eq!(bands.levels(), 6);
            assert!(distance(&bands.reconstruct(), &signal) < 1e-9, "{mode:?}");
        }
    }
}

#[test]
fn a_missing_sample_spoils_only_its_neighbourhood() {
    let mut signal = noise(3, 2000);
    signal[1000] = f64::NAN;
    let restored = wavelet::decompose(&signal, Wavelet::DB3, 3, Mode::Symmetric)
        .unwrap()
        .reconstruct();
    let reach = 5 * 7;
    for part in [0..1000 - reach, 1001 + reach..2000] {
        assert!(distance(&restored[part.clone()], &signal[part]) < 1e-9);
    }
}
