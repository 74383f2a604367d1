//! Agreement with PyWavelets and SciPy.

use crate::distance;
use cardiosift_dsp::emd::{self, Interpolant, Settings, Spline, Stop};
use cardiosift_dsp::spectrum::{Analytic, Spectrum};
use cardiosift_dsp::wavelet::{self, Mode, Rule};
use std::process::Command;

const BOUND: f64 = 1e-9;

/// The `count` cases that `peers.py` prints for `topic`.
fn cases<const N: usize>(topic: &str, count: usize) -> Vec<(String, [Vec<f64>; N])> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/transforms/peers.py");
    let run = Command::new("python3")
        .args([script, topic])
        .output()
        .expect("python3 runs");
    assert!(
        run.status.success(),
        "{}",
        String::from_utf8_lossy(&run.stderr)
    );
    let text = String::from_utf8(run.stdout).unwrap();
    assert_eq!(text.lines().count(), count);
    let case = |line: &str| {
        let mut fields = line.split(';');
        let words = fields.next().unwrap().to_owned();
        (
            words,
            [(); N].map(|()| {
                fields
                    .next()
                    .unwrap()
                    .split(' ')
                    .map(|x| x.parse().unwrap())
                    .collect()
            }),
        )
    };
    text.lines().map(case).collect()
}

fn interpolant(name: &str) -> Interpolant {
    let all = [Interpolant::Cubic, Interpolant::Akima, Interpolant::Pchip];
    all.into_iter()
        .find(|curve| format!("{curve:?}") == name)
        .unwrap()
}

#[test]
#[ignore = "needs Python with PyWavelets and SciPy"]
fn wavelet_transforms_equal_pywavelets() {
    for (words, [signal, expected, back]) in cases("wavelets", 8 * (9 * 3 + 1)) {
        let [db, mode, kind] = words.split(' ').collect::<Vec<_>>().try_into().unwrap();
        let mode = Mode::ALL
            .iter()
            .find(|known| format!("{known:?}").eq_ignore_ascii_case(mode));
        let transform = if kind == "dwt" {
            wavelet::decompose
        } else {
            wavelet::stationary
        };
        let mut bands = transform(&signal, db.parse().unwrap(), 4, *mode.unwrap()).unwrap();
        let found: Vec<&[f64]> = [bands.approximation()]
            .into_iter()
            .chain(bands.details().rev())
            .collect();
        assert!(distance(&found.concat(), &expected) < BOUND, "{words}");
        bands
            .details_mut()
            .for_each(|detail| Rule::Soft.apply(detail, 0.8));
        assert!(distance(&bands.reconstruct(), &back) < BOUND, "{words}");
    }
}

#[test]
#[ignore = "needs Python with PyWavelets and SciPy"]
fn splines_equal_scipy() {
    for (name, [positions, values, at, expected]) in cases("splines", 15) {
        let spline = Spline::new(interpolant(&name), &positions, &values).unwrap();
        let found: Vec<f64> = at.iter().map(|&at| spline.at(at)).collect();
        assert!(
            distance(&found, &expected) < BOUND,
            "{name}, {} knots",
            positions.len()
        );
    }
}

#[test]
#[ignore = "needs Python with PyWavelets and SciPy"]
fn a_tiled_sift_equals_one_with_scipys_global_splines_away_from_the_ends() {
    for (name, [signal, expected]) in cases("sift", 3) {
        let mut settings = Settings::default();
        (settings.stop, settings.max_imfs) = (Stop::Count(1), Some(1));
        settings.interpolant = interpolant(&name);
        let found = emd::decompose(&signal, &settings).unwrap();
        assert!(
            distance(&found.imfs[0][500..29_500], &expected[500..29_500]) < BOUND,
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs Python with PyWavelets and SciPy"]
fn spectra_equal_scipy() {
    for (segment, [signal, density, amplitude]) in cases("spectra", 3) {
        let found = Spectrum::welch(&signal, 360.0, segment.parse().unwrap()).unwrap();
        assert!(distance(&found.density, &density) < BOUND);
        assert!(
            distance(
                &Analytic::new(&signal, 360.0).unwrap().amplitude,
                &amplitude
            ) < BOUND
        );
    }
}
