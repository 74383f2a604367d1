use cardiosift_dsp::noise::{BeatNoise, Settings, Totals, monitor};

/// Spikes of 1 mV once a second at 1000 Hz, changed by `spoil`.
fn judged(spoil: impl Fn(&mut [f64])) -> Vec<BeatNoise> {
    let beats: Vec<usize> = (1..20).map(|second| second * 1000).collect();
    let mut signal = vec![0.0; 20_000];
    beats.iter().for_each(|&beat| signal[beat] = 1.0);
    spoil(&mut signal);
    monitor(&signal, &beats, 1000.0, &Settings::default()).unwrap()
}

fn counts(spoil: impl Fn(&mut [f64])) -> [usize; 5] {
    let totals = Totals::of(&judged(spoil));
    [
        totals.beats,
        totals.gross,
        totals.baseline,
        totals.pq,
        totals.st,
    ]
}

#[test]
fn each_test_trips_at_its_limit_and_alone() {
    // With one beat of height h, the mean is (18 + h) / 19, and twice that is passed at 36 / 17.
    assert_eq!(counts(|x| x[5000] = 2.11), [19, 0, 0, 0, 0]);
    assert_eq!(counts(|x| x[5000] = 2.12), [19, 1, 0, 0, 0]);
    let step = |mv: f64| move |x: &mut [f64]| x[12_500..].iter_mut().for_each(|v| *v -= mv);
    assert_eq!(counts(step(0.39)), [19, 0, 0, 0, 0]);
    // The mean of ten beats follows by a tenth a beat: 0.55, 0.495, 0.44, 0.385.
    assert_eq!(counts(step(0.55)), [19, 0, 3, 0, 0]);
    assert_eq!(counts(|x| x[4900] = 0.24), [19, 0, 0, 0, 0]);
    assert_eq!(counts(|x| x[4900] = 0.26), [19, 0, 0, 1, 0]);
    let spikes = |mv: f64| move |x: &mut [f64]| (0..3).for_each(|i| x[5200 + 10 * i] = mv);
    assert_eq!(counts(spikes(0.49)), [19, 0, 0, 0, 0]);
    assert_eq!(counts(spikes(0.51)), [19, 0, 0, 0, 1]);
}

#[test]
fn gaps_and_ends_spoil_nothing() {
    assert_eq!(counts(|x| x[4950..6100].fill(f64::NAN)), [17, 0, 0, 0, 0]);
    assert!(
        judged(|x| x[5100] = f64::NAN)
            .iter()
            .all(|beat| beat.st_path_mv == 0.0)
    );
    let at_ends = monitor(&[1.0, 0.0, 1.0], &[0, 2, 3], 360.0, &Settings::default()).unwrap();
    assert_eq!(at_ends.len(), 2);
}
