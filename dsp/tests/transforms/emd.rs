use crate::{distance, noise, on_threads, sum, tone, total};
use cardiosift_dsp::Error;
use cardiosift_dsp::emd::{self, Blocks, Interpolant, Settings, Sifter, Stop};

const STOPS: [Stop; 3] = [Stop::Count(10), Stop::Change(0.2), Stop::Imf(0.05)];
const INTERPOLANTS: [Interpolant; 3] = [Interpolant::Cubic, Interpolant::Akima, Interpolant::Pchip];

fn with(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

fn variants() -> impl Iterator<Item = Settings> {
    let pairs = STOPS
        .into_iter()
        .flat_map(|stop| INTERPOLANTS.map(|curve| (stop, curve)));
    pairs.map(|pair| with(|settings| (settings.stop, settings.interpolant) = pair))
}

#[test]
fn a_plateau_counts_once_at_its_centre_and_never_at_an_end() {
    let found = emd::extrema(&[2., 2., 1., 3., 3., 3., 3., 0., 0., 1., 1., 2., 0., 0.]);
    assert_eq!((found.maxima, found.minima), (vec![4, 11], vec![2, 7]));
}

#[test]
fn two_tones_are_separated() {
    let (fast, slow) = (tone(20.0, 1000.0, 4000), tone(3.0, 1000.0, 4000));
    for settings in variants() {
        let modes = emd::decompose(&sum(&[&fast, &slow]), &settings).unwrap();
        // Extrema fall on samples, so PyEMD too leaves 0.0002 and 0.033 after ten sifts.
        let bounds = match settings.interpolant {
            Interpolant::Cubic => [0.005, 0.04],
            _ => [0.1, 0.1],
        };
        for ((imf, tone), bound) in modes.imfs.iter().zip([&fast, &slow]).zip(bounds) {
            let error = distance(&imf[1000..3000], &tone[1000..3000]);
            assert!(error < bound, "{error} with {settings:?}");
        }
    }
}

#[test]
fn a_tone_keeps_its_ends_at_any_phase() {
    for start in 0..40 {
        let signal = &tone(1.0, 40.0, 500)[start..440 + start * 3 / 2];
        let modes = emd::decompose(signal, &Settings::default()).unwrap();
        assert!(
            distance(&modes.imfs[0], signal) < 1e-9,
            "from sample {start}"
        );
    }
}

#[test]
fn imfs_and_residue_sum_to_the_input_at_any_scale_and_offset() {
    for (seed, settings) in (0..).zip(variants()) {
        for (scale, offset) in [(1.0, 0.0), (1.0, 300.0), (1e-30, 0.0), (1e30, 0.0)] {
            let signal: Vec<f64> = noise(seed, 5000)
                .iter()
                .map(|x| scale * x + offset)
                .collect();
            let modes = emd::decompose(&signal, &settings).unwrap();
            assert!(
                distance(&total(&modes), &signal) < 1e-9 * scale,
                "{settings:?}"
            );
            let left = emd::extrema(&modes.residue);
            assert!(
                modes.imfs.len() >= 6 && left.maxima.len() + left.minima.len() < 3,
                "{scale} {offset} {settings:?}"
            );
        }
    }
}

#[test]
fn signals_without_oscillation_are_all_residue() {
    let ramp: Vec<f64> = (0..2000).map(f64::from).collect();
    let stairs: Vec<f64> = (0..2000).map(|n| f64::from(n / 200)).collect();
    let rounding: Vec<f64> = (0..2000)
        .map(|n| 1.0 + f64::from(n % 2) * f64::EPSILON)
        .collect();
    for signal in [
        &[][..],
        &[1.0],
        &[1.0, 2.0],
        &[0.0, 1.0, 0.0],
        &[-1.5; 2000],
        &ramp,
        &stairs,
        &rounding,
    ] {
        for settings in variants() {
            let modes = emd::decompose(signal, &settings).unwrap();
            assert_eq!((modes.imfs.len(), modes.residue.as_slice()), (0, signal));
        }
    }
}

#[test]
fn a_square_wave_is_one_imf_around_its_mean() {
    let square: Vec<f64> = (0..2000).map(|n| f64::from(n / 200 % 2)).collect();
    for settings in variants() {
        let modes = emd::decompose(&square, &settings).unwrap();
        assert_eq!(modes.imfs.len(), 1);
        assert!(distance(&modes.residue, &[0.5; 2000]) < 1e-12);
    }
}

#[test]
fn a_long_signal_of_whole_counts_gives_its_tones() {
    let (fast, slow) = (tone(31.0, 1000.0, 70_000), tone(2.0, 1000.0, 70_000));
    let counts: Vec<f64> = sum(&[&fast, &slow])
        .iter()
        .map(|x| (16_000.0 * x).round())
        .collect();
    let modes = emd::decompose(&counts, &Settings::default()).unwrap();
    for (imf, tone) in modes.imfs.iter().zip([fast, slow]) {
        let scaled: Vec<f64> = imf.iter().map(|x| x / 16_000.0).collect();
        assert!(distance(&scaled[3000..67_000], &tone[3000..67_000]) < 0.02);
    }
}

#[test]
fn the_residue_of_a_tone_on_a_ramp_is_the_ramp() {
    let ramp: Vec<f64> = (0..1000).map(|n| 5.0 + f64::from(n) / 200.0).collect();
    let signal = sum(&[&tone(10.0, 250.0, 1000), &ramp]);
    for settings in variants() {
        let modes = emd::decompose(&signal, &settings).unwrap();
        let error = distance(&modes.residue, &ramp);
        assert!(error < 0.2, "{error} with {settings:?}");
        assert!(distance(&total(&modes), &signal) < 1e-9);
    }
}

#[test]
fn the_limit_on_imfs_leaves_the_rest_in_the_residue() {
    let [slow, middle, fast] = [2.0, 11.0, 60.0].map(|hz| tone(hz, 500.0, 2000));
    let signal = sum(&[&slow, &middle, &fast]);
    let limited =
        |limit| emd::decompose(&signal, &with(|settings| settings.max_imfs = limit)).unwrap();
    assert!(limited(None).imfs.len() >= 3);
    for (count, rest) in [signal.clone(), sum(&[&slow, &middle]), slow]
        .iter()
        .enumerate()
    {
        let modes = limited(Some(count));
        assert_eq!(modes.imfs, limited(None).imfs[..count]);
        assert!(distance(&modes.residue[300..1700], &rest[300..1700]) < 0.1);
    }
}

#[test]
fn each_rule_stops_at_the_first_sift_that_meets_it() {
    let signal = sum(&[&noise(1, 300), &tone(1.0, 90.0, 300)]);
    let energy = |signal: &[f64]| signal.iter().map(|x| x * x).sum::<f64>();
    let (mut candidate, mut history) = (signal.clone(), Vec::new());
    for _ in 0..100 {
        let mean = emd::envelopes(&candidate, Interpolant::Cubic)
            .unwrap()
            .mean();
        let change = energy(&mean) / energy(&candidate);
        candidate
            .iter_mut()
            .zip(mean)
            .for_each(|(x, mean)| *x -= mean);
        let found = emd::extrema(&candidate);
        let crossings = candidate
            .windows(2)
            .filter(|pair| pair[0] * pair[1] < 0.0)
            .count();
        history.push((
            change,
            crossings.abs_diff(found.maxima.len() + found.minima.len()),
        ));
    }
    let sifts = |stop, max_sifts| {
        let settings = with(|settings| (settings.stop, settings.max_sifts) = (stop, max_sifts));
        let mut sifter = Sifter::new(&signal, &settings).unwrap();
        sifter.next_imf();
        sifter.sifts()
    };
    let first = |rule: fn(&(f64, usize)) -> bool| 1 + history.iter().position(rule).unwrap();
    assert_eq!(sifts(Stop::Change(0.01), 100), first(|sift| sift.0 < 0.01));
    assert_eq!(
        sifts(Stop::Imf(0.5), 100),
        first(|sift| sift.0 < 0.25 && sift.1 <= 1)
    );
    assert_eq!(
        sifts(Stop::Imf(0.02), 100),
        first(|sift| sift.0 < 0.0004 && sift.1 <= 1)
    );
    assert_eq!(
        (sifts(Stop::Change(1e-30), 7), sifts(Stop::Count(9), 7)),
        (7, 9)
    );
}

#[test]
fn resuming_continues_from_the_given_first_sift() {
    let signal = noise(2, 20_000);
    let mean = emd::envelopes(&signal, Interpolant::Cubic).unwrap().mean();
    let first: Vec<f64> = signal.iter().zip(mean).map(|(x, mean)| x - mean).collect();
    for stop in STOPS {
        let settings = with(|settings| (settings.stop, settings.max_imfs) = (stop, Some(2)));
        let resumed = emd::resume(&signal, &first, &settings).unwrap();
        assert!(
            distance(
                &resumed.residue,
                &emd::decompose(&signal, &settings).unwrap().residue
            ) < 1e-9
        );
    }
    let foreign = noise(3, 20_000);
    let once = with(|settings| settings.stop = Stop::Count(1));
    assert_eq!(
        emd::resume(&signal, &foreign, &once).unwrap().imfs[0],
        foreign
    );
}

#[test]
fn threads_do_not_change_a_bit() {
    let signal = noise(4, 150_000);
    let settings = with(|settings| settings.stop = Stop::Change(0.01));
    let run = || {
        let blocks = Blocks::default()
            .decompose(&signal, 360.0, &settings)
            .unwrap();
        (emd::decompose(&signal, &settings).unwrap(), blocks)
    };
    assert!(on_threads(1, run) == on_threads(3, run));
}

#[test]
fn blocks_are_cut_between_beats_and_cover_the_signal() {
    // A beat of 120 samples lies on every multiple of 250, and so on the paper's 2000.
    let in_beat = |n: usize| (n + 60) % 250 < 120;
    let signal: Vec<f64> = (0..20_000)
        .map(|n| {
            if in_beat(n) {
                (n as f64 / 3.0).sin()
            } else {
                0.0
            }
        })
        .collect();
    let blocks = Blocks::default().cut(&signal, 360.0).unwrap();
    assert_eq!(
        (blocks[0].start, blocks.last().unwrap().end),
        (0, signal.len())
    );
    for pair in blocks.windows(2) {
        assert!(pair[0].end == pair[1].start && (2000..2250).contains(&pair[0].len()));
    }
    assert!((2050..2080).contains(&blocks[0].end), "{blocks:?}");
    let modes = Blocks::default()
        .decompose(&signal, 360.0, &Settings::default())
        .unwrap();
    assert!(distance(&total(&modes), &signal) < 1e-9);
}

#[test]
fn gaps_stay_gaps_and_do_not_reach_their_neighbours() {
    let mut signal = noise(5, 1000);
    signal[..3].fill(f64::NAN);
    signal[600..700].fill(f64::NAN);
    signal[650] = 7.0;
    let pieces = emd::stretches(&signal);
    assert_eq!(pieces, [3..600, 650..651, 700..1000]);
    let plain = |piece: &[f64]| emd::decompose(piece, &Settings::default());
    let modes = emd::in_pieces(&signal, &pieces, plain).unwrap();
    for row in modes.imfs.iter().chain([&modes.residue]) {
        assert_eq!(emd::stretches(row), pieces);
    }
    assert_eq!(modes.imfs[1][700..], plain(&signal[700..]).unwrap().imfs[1]);
    assert_eq!((modes.imfs[0][650], modes.residue[650]), (0.0, 7.0));
    assert!(emd::in_pieces(&signal, &[3..600, 700..1001], plain).is_err());
}

#[test]
fn bad_samples_and_settings_are_refused() {
    let refusal = |signal: &[f64], settings| emd::decompose(signal, &settings).unwrap_err();
    for bad in [f64::NAN, f64::NEG_INFINITY] {
        let error = refusal(&[0.0, 1.0, bad], Settings::default());
        assert!(matches!(error, Error::NotFinite { index: 2, .. }));
    }
    assert!(
        refusal(&[0.0, f64::MAX], Settings::default())
            .to_string()
            .contains("1e100")
    );
    for stop in [Stop::Count(0), Stop::Change(0.0), Stop::Imf(f64::NAN)] {
        let error = refusal(&[0.0], with(|settings| settings.stop = stop));
        assert!(matches!(error, Error::InvalidSetting { .. }));
    }
}
