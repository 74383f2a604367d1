use crate::{distance, sum, tone};
use cardiosift_dsp::spectrum::{Analytic, HilbertSpectrum, ImfSummary};
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

#[test]
fn the_table_describes_a_tone_at_any_length_and_offset() {
    for (hz, len) in [(40.0, 3600), (1.5, 3600), (40.0, 360_000), (1.5, 360_000)] {
        let imf = tone(hz, 360.0, len);
        let signal = sum(&[&imf, &tone(7.0, 360.0, len), &vec![1e6; len]]);
        let row = ImfSummary::new(&signal, &imf, 360.0).unwrap();
        assert!((row.correlation - FRAC_1_SQRT_2).abs() < 1e-6);
        assert!((row.energy - len as f64 / 720.0).abs() < 1e-6);
        assert!((row.mean_hz - hz).abs() < 1e-3 && (row.spectrum.power() - 0.5).abs() < 1e-3);
        assert!(
            row.band_hz.0 < hz
                && hz < row.band_hz.1
                && row.bandwidth_hz() < 4.0 * row.spectrum.resolution_hz
        );
    }
}

#[test]
fn a_weak_fast_part_of_a_long_slow_imf_is_not_aliased() {
    let hum: Vec<f64> = tone(150.0, 360.0, 360_000)
        .iter()
        .map(|x| 0.05 * x)
        .collect();
    let imf = sum(&[&tone(0.5, 360.0, 360_000), &hum]);
    let row = ImfSummary::new(&imf, &imf, 360.0).unwrap();
    assert!((row.mean_hz - (0.5 + 150.0 * 0.0025) / 1.0025).abs() < 1e-3);
}

#[test]
fn a_constant_has_no_correlation() {
    let row = ImfSummary::new(&[0.1; 99], &[0.1; 99], 1.0).unwrap();
    assert_eq!(row.correlation, 0.0);
    assert!((row.energy - 0.99).abs() < 1e-12);
}

#[test]
fn a_modulated_tone_gives_its_amplitude_and_frequency() {
    let turns = |n: i32| TAU * f64::from(n) / 1000.0;
    let amplitude: Vec<f64> = (0..1000).map(|n| 2.0 + turns(n).cos()).collect();
    let frequency: Vec<f64> = (0..1000)
        .map(|n| 80.0 + 10.0 * (2.0 * turns(n)).cos())
        .collect();
    let phase = |n| 80.0 * turns(n) + 5.0 * (2.0 * turns(n)).sin();
    let imf: Vec<f64> = (0..)
        .zip(&amplitude)
        .map(|(n, size)| size * phase(n).cos())
        .collect();
    let found = Analytic::new(&imf, 1000.0).unwrap();
    assert!(distance(&found.amplitude, &amplitude) < 1e-9);
    assert!(distance(&found.frequency_hz, &frequency) < 0.01);
}

#[test]
fn the_hilbert_spectrum_puts_power_at_its_time_and_frequency() {
    let mut spectrum = HilbertSpectrum::new(2000, 2, (1.0, 100.0), 2).unwrap();
    for (start, hz) in [(0, 30.0), (1000, 3.0), (0, 200.0), (1000, 0.0)] {
        spectrum.add(
            start,
            &Analytic::new(&tone(hz, 1000.0, 1000), 1000.0).unwrap(),
        );
    }
    assert!(distance(&spectrum.power().concat(), &[0.0, 0.5, 0.5, 0.0]) < 1e-9);
}
