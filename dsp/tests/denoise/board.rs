//! The board's share and its continuation, with a board imitated in floats.

use crate::{ecg, error};
use cardiosift_dsp::denoise::{
    BandAction, BoardShare, BoardThreshold, Continuation, Method, Settings, denoise,
};
use cardiosift_dsp::emd::{self, Interpolant};
use cardiosift_dsp::synthetic::Noise;
use cardiosift_dsp::wavelet::{self, Mode, Wavelet};

/// The least board: db8 × 8 levels and db3 × 10.
fn small(order: usize, levels: usize) -> bool {
    (2 * order - 1) << levels <= 5 << 10
}

fn plan(method: Method, fs: f64) -> Option<BoardShare> {
    BoardShare::plan(fs, &method.into(), small).unwrap()
}

fn mean_of_envelopes(signal: &[f64]) -> Vec<f64> {
    emd::envelopes(signal, Interpolant::Cubic).unwrap().mean()
}

fn finish(share: &BoardShare, filtered: &[f64], mean: &[f64]) -> Vec<f64> {
    let mut continuation = Continuation::new(share).unwrap();
    let mut out = Vec::new();
    for (filtered, mean) in filtered.chunks(100).zip(mean.chunks(100)) {
        continuation.push(filtered, mean, &mut out);
    }
    continuation.finish(&mut out);
    out
}

#[test]
fn drift_is_never_cut_higher_in_silence() {
    let summary = |fs| {
        let share = plan(Method::Hybrid, fs).unwrap();
        let depth = (!share.keep_approximation).then_some((share.order, share.bands.len()));
        (depth, share.notices.len())
    };
    assert_eq!(summary(360.0), (Some((8, 8)), 0));
    assert_eq!(summary(1000.0), (Some((3, 10)), 1));
    assert_eq!(summary(8000.0), (None, 1));
}

#[test]
fn modified_afs_runs_wholly_on_the_board() {
    let mut settings = Settings::new(Method::AfsModified);
    settings.shrinkage.window_s = 20.0;
    let share = BoardShare::plan(1000.0, &settings, small).unwrap().unwrap();
    assert_eq!(
        (share.order, share.first_sift, share.keep_approximation),
        (3, false, true)
    );
    assert_eq!(share.bands[0], BandAction::Zero);
    assert_eq!(share.bands[1..], [BandAction::Threshold; 7]);
    // ½ √(2 log₁₀ 10⁴) = √2.
    let BoardThreshold::Running { factor, window, .. } = share.threshold else {
        panic!("the threshold is fixed");
    };
    assert!((factor - 2f64.sqrt()).abs() < 1e-12 && window == 2048);
    assert_eq!(finish(&share, &[1.0, 2.0], &[0.0, 0.0]), [1.0, 2.0]);
}

#[test]
fn some_methods_have_no_share() {
    for method in [
        Method::Butterworth,
        Method::AfsRecursive,
        Method::UniversalSoft,
    ] {
        assert_eq!(plan(method, 360.0), None);
    }
}

#[test]
fn continuation_agrees_with_the_host_alone() {
    let signal = ecg(360.0, 40.0, Noise::TYPICAL).noisy;
    let mut bands = wavelet::decompose(&signal, Wavelet::DB8, 8, Mode::Symmetric).unwrap();
    bands.approximation_mut().fill(0.0);
    let level = bands.reconstruct();
    let hybrid = Settings::new(Method::Hybrid);
    let too_small = BoardShare::plan(360.0, &hybrid, |_, levels| levels < 4).unwrap();
    // A stop rule that counts the sifts keeps a last-digit difference from changing the slow IMFs.
    let mut kozlova = Settings::new(Method::Kozlova);
    kozlova.kozlova.emd = emd::Settings::default();
    let sift_alone = BoardShare::plan(360.0, &kozlova, small).unwrap();
    for (settings, share, filtered) in [
        (&hybrid, plan(Method::Hybrid, 360.0), &level),
        (&hybrid, too_small, &signal),
        (&kozlova, sift_alone, &signal),
    ] {
        let continued = finish(&share.unwrap(), filtered, &mean_of_envelopes(filtered));
        let (alone, method) = (denoise(&signal, 360.0, settings).unwrap(), settings.method);
        let (apart, removed) = (error(&continued, &alone), error(&signal, &alone));
        assert!(apart < 0.15 * removed, "{method}: {apart} of {removed}");
    }
}

#[test]
fn continuation_repeats_neither_drift_removal_nor_the_first_sift() {
    let share = plan(Method::Hybrid, 360.0).unwrap();
    let excerpt = ecg(360.0, 12.0, Noise::NONE.white(0.05));
    let raised: Vec<f64> = excerpt.noisy.iter().map(|v| v + 5.0).collect();
    let true_mean = finish(&share, &raised, &mean_of_envelopes(&raised));
    assert!(true_mean.iter().all(|&v| v > 4.0));
    // A board that claims an empty first sift leaves no fast IMF to threshold.
    assert!(error(&finish(&share, &raised, &raised), &raised) < 1e-12);
    assert!(error(&true_mean, &raised) > 0.02);
}
