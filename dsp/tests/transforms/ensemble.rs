use crate::{distance, noise, on_threads, sum, tone, total};
use cardiosift_dsp::emd::{self, Decomposition, Ensemble, Settings};

fn both(signal: &[f64], seed: u64) -> [Decomposition; 2] {
    let (mut ensemble, settings) = (Ensemble::default(), Settings::default());
    (ensemble.trials, ensemble.seed) = (50, seed);
    [
        ensemble.eemd(signal, &settings, || ()),
        ensemble.ceemdan(signal, &settings, || ()),
    ]
    .map(Result::unwrap)
}

#[test]
fn the_seed_decides_the_result_and_the_threads_do_not() {
    let signal = noise(1, 500);
    let one = on_threads(1, || both(&signal, 7));
    assert!(one == on_threads(4, || both(&signal, 7)));
    for (one, other) in one.iter().zip(both(&signal, 8)) {
        assert!(distance(&one.imfs[0], &other.imfs[0]) > 1e-3);
    }
}

#[test]
fn the_residue_of_a_tone_on_a_ramp_is_the_ramp() {
    let ramp: Vec<f64> = (0..1000).map(|n| 5.0 + f64::from(n) / 200.0).collect();
    let signal = sum(&[&tone(10.0, 250.0, 1000), &ramp]);
    for (kind, modes) in ["EEMD", "CEEMDAN"].into_iter().zip(both(&signal, 0)) {
        let error = distance(&modes.residue, &ramp);
        assert!(error < 0.3, "{kind}: {error}");
        assert!(distance(&total(&modes), &signal) < 1e-9, "{kind}");
    }
}

#[test]
fn bursts_no_longer_tear_a_slow_tone_apart() {
    let slow = tone(4.0, 1000.0, 3000);
    let mut bursts = tone(90.0, 1000.0, 3000);
    for (n, x) in bursts.iter_mut().enumerate() {
        *x *= if n % 1000 / 200 == 2 { 0.3 } else { 0.0 };
    }
    let signal = sum(&[&slow, &bursts]);
    // The fast IMFs together should hold the bursts and nothing of the tone.
    let mixing = |modes: &Decomposition| {
        let mut fast = vec![0.0; 3000];
        let errors = modes.imfs.iter().map(|imf| {
            fast = sum(&[&fast, imf]);
            fast.iter()
                .zip(&bursts)
                .map(|(a, b)| (a - b).powi(2))
                .sum::<f64>()
        });
        errors.fold(f64::INFINITY, f64::min) / bursts.iter().map(|x| x * x).sum::<f64>()
    };
    assert!(mixing(&emd::decompose(&signal, &Settings::default()).unwrap()) > 1.0);
    for modes in both(&signal, 0) {
        assert!(mixing(&modes) < 0.1, "{}", mixing(&modes));
    }
}

#[test]
fn noise_makes_no_imf_of_a_trend() {
    let ramp: Vec<f64> = (0..300).map(f64::from).collect();
    for signal in [&[][..], &[2.0; 300], &ramp] {
        for modes in both(signal, 0) {
            assert_eq!((modes.imfs.len(), modes.residue.as_slice()), (0, signal));
        }
    }
}

#[test]
fn trials_must_pair_up() {
    for trials in [0, 51, usize::MAX - 1] {
        let mut ensemble = Ensemble::default();
        ensemble.trials = trials;
        assert!(
            ensemble
                .check()
                .unwrap_err()
                .to_string()
                .contains("even number")
        );
    }
}
