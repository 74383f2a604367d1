use crate::{ecg, identical, largest_difference, tone};
use cardiosift_dsp::filter::{Band, LiveFilter, LiveSettings, Sos};
use cardiosift_dsp::synthetic::Noise;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

fn live(signal: &[f64], fs: f64, block: usize) -> Vec<f64> {
    let mut filter = LiveFilter::new(fs, LiveSettings::default()).unwrap();
    let mut trace = signal.to_vec();
    trace
        .chunks_mut(block)
        .for_each(|block| filter.process(block));
    trace
}

#[test]
fn butterworth_gain_is_the_closed_form() {
    let warped = |hz: f64| (PI * hz / 360.0).tan();
    for order in 1..=8 {
        let low = Sos::butterworth(order, Band::LowPass(40.0), 360.0).unwrap();
        let high = Sos::butterworth(order, Band::HighPass(40.0), 360.0).unwrap();
        for hz in [0.5, 10.0, 40.0, 60.0, 170.0] {
            let ratio = (warped(hz) / warped(40.0)).powi(2 * order as i32);
            assert!((low.gain(hz, 360.0).powi(2) - 1.0 / (1.0 + ratio)).abs() < 1e-12);
            assert!((high.gain(hz, 360.0).powi(2) - ratio / (1.0 + ratio)).abs() < 1e-12);
        }
    }
}

#[test]
fn zero_phase_halves_a_tone_at_the_cut_off_and_does_not_shift_it() {
    let signal = tone(40.0, 1000.0, 3000);
    let half: Vec<f64> = signal.iter().map(|v| v / 2.0).collect();
    let recursive = Sos::butterworth(5, Band::LowPass(40.0), 1000.0).unwrap();
    let result = recursive.zero_phase(&signal);
    assert!(largest_difference(&result[1000..2000], &half[1000..2000]) < 1e-9);
}

#[test]
fn notch_has_its_stated_width() {
    let notch = Sos::notch(50.0, 25.0, 1000.0).unwrap();
    assert!(notch.gain(50.0, 1000.0) < 1e-10);
    for edge in [49.0, 51.0] {
        assert!((notch.gain(edge, 1000.0) - FRAC_1_SQRT_2).abs() < 0.005);
    }
}

#[test]
fn impossible_designs_are_refused() {
    for hz in [0.0, -1.0, 180.0, f64::NAN] {
        assert!(Sos::butterworth(4, Band::LowPass(hz), 360.0).is_err());
        assert!(Sos::notch(hz, 30.0, 360.0).is_err());
    }
    assert!(Sos::butterworth(0, Band::LowPass(40.0), 360.0).is_err());
    assert!(Sos::butterworth(2, Band::BandPass(40.0, 1.0), 360.0).is_err());
}

#[test]
fn live_trace_ignores_block_size_and_a_300_mv_offset() {
    let signal = ecg(500.0, 10.0, Noise::TYPICAL).noisy;
    let offset: Vec<f64> = signal.iter().map(|v| v + 300.0).collect();
    let trace = live(&offset, 500.0, 1);
    assert!(identical(&trace, &live(&offset, 500.0, 7)));
    assert!(identical(&trace, &live(&offset, 500.0, 250)));
    assert!(largest_difference(&trace, &live(&signal, 500.0, 250)) < 1e-9);
}

#[test]
fn live_r_peaks_are_under_10_ms_late() {
    for fs in [128.0, 360.0, 1000.0, 8000.0] {
        let excerpt = ecg(fs, 5.0, Noise::NONE);
        let trace = live(&excerpt.clean, fs, 64);
        let (beat, reach) = (excerpt.beats[3], (0.05 * fs) as usize);
        let peak = (beat - reach..beat + reach).max_by(|&a, &b| trace[a].total_cmp(&trace[b]));
        assert!(peak.unwrap().abs_diff(beat) as f64 / fs < 0.010, "{fs} Hz");
    }
}

#[test]
fn live_filter_starts_afresh_after_a_gap() {
    let signal = [vec![300.0; 500], vec![f64::NAN; 100], vec![-200.0; 500]].concat();
    for (input, output) in signal.iter().zip(live(&signal, 500.0, 33)) {
        assert!(if input.is_nan() {
            output.is_nan()
        } else {
            output.abs() < 1e-9
        });
    }
}

#[test]
fn live_mains_filter_is_skipped_with_a_notice_at_100_hz() {
    for hz in [50.0, 60.0] {
        let mut settings = LiveSettings::default();
        settings.mains_hz = vec![hz];
        let mut filter = LiveFilter::new(100.0, settings).unwrap();
        let mut trace = ecg(100.0, 10.0, Noise::TYPICAL).noisy;
        filter.process(&mut trace);
        assert!(trace.iter().all(|v| v.is_finite()));
        assert!(filter.notices()[0].contains(&format!("mains filter at {hz} Hz is skipped")));
    }
}
