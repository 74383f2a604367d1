//! What every method owes to a stream, whatever it does to the signal.

use crate::{ecg, identical, largest_difference, paper_methods};
use cardiosift_dsp::denoise::{Denoiser, Method, Settings, denoise};
use cardiosift_dsp::synthetic::Noise;
use cardiosift_dsp::wavelet::{self, Mode, Wavelet};

#[test]
fn output_ignores_chunking_and_keeps_to_the_stated_delay() {
    let mut signal = ecg(250.0, 70.0, Noise::TYPICAL).noisy;
    for gap in [0..3, 2000..2001, 9000..9012, 14_000..14_400, 17_495..17_500] {
        signal[gap].fill(f64::NAN);
    }
    for &method in Method::ALL {
        let settings = Settings::live(method);
        let whole = denoise(&signal, 250.0, &settings).unwrap();
        for block in [1, 7, 2500] {
            let mut denoiser = Denoiser::new(250.0, &settings).unwrap();
            let (mut pushed, mut out) = (0, Vec::new());
            for chunk in signal.chunks(block) {
                denoiser.push(chunk, &mut out);
                pushed += chunk.len();
                assert!(pushed - out.len() <= denoiser.delay(), "{method}");
            }
            denoiser.finish(&mut out);
            assert!(identical(&out, &whole), "{method} in blocks of {block}");
            assert!(denoiser.delay() < 30 * 250, "{method}");
        }
        let gaps = |signal: &[f64]| signal.iter().map(|v| v.is_finite()).collect::<Vec<_>>();
        assert!(gaps(&whole) == gaps(&signal), "{method}");
    }
}

#[test]
fn each_side_of_a_gap_is_cleaned_as_if_alone() {
    let left = ecg(360.0, 8.0, Noise::TYPICAL).noisy;
    let right: Vec<f64> = left.iter().rev().map(|v| v + 100.0).collect();
    let gap = vec![f64::NAN; 100];
    for method in paper_methods() {
        let clean = |signal: &[f64]| denoise(signal, 360.0, method).unwrap();
        let joined = clean(&[&left[..], &gap, &right].concat());
        let apart = [clean(&left), gap.clone(), clean(&right)].concat();
        assert!(identical(&joined, &apart), "{method}");
    }
}

#[test]
fn one_missing_sample_barely_moves_its_neighbours() {
    let mut signal = ecg(360.0, 20.0, Noise::NONE.drift(0.5)).noisy;
    let whole = denoise(&signal, 360.0, Method::ZagoWavelet).unwrap();
    signal[3700] = f64::INFINITY;
    let mut holed = denoise(&signal, 360.0, Method::ZagoWavelet).unwrap();
    assert!(holed[3700].is_nan());
    holed[3700] = whole[3700];
    assert!(largest_difference(&holed, &whole) < 0.005);
}

#[test]
fn short_flat_and_wild_input_gives_finite_output_of_its_length() {
    let wild: Vec<f64> = (0..900).map(|n| [1e90, -1e90, 0.0][n % 3]).collect();
    let square: Vec<f64> = (0..2000).map(|n| f64::from(n / 200 % 2)).collect();
    let mut signals = vec![vec![-1.5; 5000], vec![0.0; 1024], wild, square];
    let noisy = ecg(360.0, 1.0, Noise::TYPICAL).noisy;
    signals.extend([0, 1, 2, 3, 7, 151].map(|len| noisy[..len].to_vec()));
    for method in paper_methods() {
        for signal in &signals {
            let clean = denoise(signal, 360.0, method).unwrap();
            assert_eq!(clean.len(), signal.len(), "{method}");
            assert!(clean.iter().all(|v| v.is_finite()), "{method}");
        }
    }
}

#[test]
fn streamed_drift_removal_equals_one_transform_of_the_whole_record() {
    let signal = ecg(360.0, 200.0, Noise::TYPICAL).noisy;
    let mut bands = wavelet::decompose(&signal, Wavelet::DB8, 8, Mode::Symmetric).unwrap();
    bands.approximation_mut().fill(0.0);
    for mut settings in [
        Settings::new(Method::Hybrid),
        Settings::live(Method::Hybrid),
    ] {
        settings.zago.emd.max_imfs = Some(0);
        let streamed = denoise(&signal, 360.0, settings).unwrap();
        assert!(largest_difference(&streamed, &bands.reconstruct()) < 1e-9);
    }
}

#[test]
fn blocks_leave_no_seams() {
    // Each block estimates the drift differently, so a hard join would show as a step.
    let slow = |n: usize| (n as f64 / 190.0).sin() + 0.5 * (n as f64 / 77.0).sin();
    let signal: Vec<f64> = (0..30_000).map(slow).collect();
    for method in paper_methods() {
        let clean = denoise(&signal, 360.0, Settings::live(method)).unwrap();
        let bends = clean[400..29_600]
            .windows(3)
            .map(|x| (x[0] - 2.0 * x[1] + x[2]).abs());
        assert!(bends.fold(0.0, f64::max) < 0.002, "{method}");
    }
}

#[test]
fn flat_and_railed_stretches_raise_no_wave_larger_than_the_signal() {
    let beating = ecg(360.0, 20.0, Noise::NONE.white(0.01)).noisy;
    let (flat, railed) = (vec![-1.5; 16_200], vec![5.0; 1500]);
    let signal = [&flat[..], &beating, &railed, &beating, &flat[..3000]].concat();
    for method in paper_methods() {
        let clean = denoise(&signal, 360.0, method).unwrap();
        let largest = |part: &[f64]| part.iter().fold(0.0, |peak, v| v.abs().max(peak));
        assert!(largest(&clean) < 6.5, "{method}: {}", largest(&clean));
        let before = largest(&clean[..16_200]);
        assert!(before < 2.0, "{method}: {before}");
    }
}
