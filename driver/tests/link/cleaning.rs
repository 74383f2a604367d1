//! Cleaning an acquisition as it comes.

use crate::rig::{Rig, hello, model, plan, record};
use cardiosift_driver::dsp::denoise::Method;
use cardiosift_driver::dsp::synthetic::{Noise, Synthetic};
use cardiosift_driver::protocol::{AdcSettings, Lane, Rate};
use cardiosift_driver::{Cleaner, Event, LiveCleaner, Scale, Setup};
use cardiosift_sim::{Engine, Fault, VirtualBoard};

const FS: u32 = 250;
const LENGTH: usize = 60 * FS as usize;

fn acquire(setup: &Setup, offset_mv: f64, faults: &[&str]) -> Vec<Event> {
    let signal = move |fs| {
        let heart = Synthetic::new(fs).noise(Noise::TYPICAL).stream();
        heart.map(move |sample| Scale::MILLIVOLTS.value((sample.noisy * 2e4) as i32) + offset_mv)
    };
    let faults: Vec<Fault> = faults.iter().map(|text| text.parse().unwrap()).collect();
    let board = VirtualBoard::new(Engine::Model, &hello(), signal).unwrap();
    let rig = Rig::new(board.with_faults(&faults, 0).unwrap());
    record(&mut rig.greet().acquire(setup).unwrap(), LENGTH as u64)
}

fn clean(setup: &Setup, events: &[Event]) -> Vec<f64> {
    let mut cleaner = LiveCleaner::new(setup, &setup.method).unwrap();
    let mut clean = Vec::new();
    let mut take = |piece: cardiosift_driver::Cleaned| {
        assert_eq!(piece.start, clean.len() as u64);
        clean.extend(piece.clean);
        Ok::<_, ()>(())
    };
    for event in events {
        cleaner.push(event, &mut take).unwrap();
    }
    cleaner.finish(take).unwrap();
    clean
}

fn raw(events: &[Event]) -> Vec<f64> {
    let millivolts = |event: &Event| match event {
        Event::Samples(new) => new.millivolts.clone(),
        _ => Vec::new(),
    };
    events.iter().flat_map(millivolts).collect()
}

fn furthest_apart(a: &[f64], b: &[f64]) -> f64 {
    let apart = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    apart.max_by(f64::total_cmp).unwrap()
}

#[test]
fn frames_of_any_size_give_what_the_whole_recording_gives_at_once() {
    for method in [Method::Hybrid, Method::ZagoWavelet, Method::Butterworth] {
        for frame in [1, 32] {
            let mut setup = plan(FS, method);
            setup.settings.frame_samples = frame;
            let events = acquire(&setup, 0.0, &[]);
            let mut cleaner = Cleaner::new(model(), &setup.method, setup.fs, setup.scale).unwrap();
            let mut whole = Vec::new();
            cleaner.push(&raw(&events), &mut whole).unwrap();
            cleaner.finish(&mut whole).unwrap();
            assert!(clean(&setup, &events) == whole, "{method}, {frame}");
        }
    }
}

#[test]
fn an_offset_of_300_mv_moves_the_clean_signal_by_less_than_5_microvolts() {
    let setup = plan(FS, Method::Hybrid);
    let [level, raised] = [0.0, 300.0].map(|mv| clean(&setup, &acquire(&setup, mv, &[])));
    assert!(furthest_apart(&level, &raised) < 0.005);
}

#[test]
fn a_lead_off_or_a_reset_leaves_a_hole_and_no_swing() {
    let setup = plan(FS, Method::Hybrid);
    let delay = setup.settings.bank.delay();
    for fault in ["lead-off@30+1", "reset@30", "drop@30+1"] {
        let clean = clean(&setup, &acquire(&setup, 0.0, &[fault]));
        let missing = clean.iter().filter(|mv| mv.is_nan()).count();
        assert!(clean.len() >= LENGTH && clean[LENGTH - 1].is_finite());
        assert!(
            (200..2 * delay + 300).contains(&missing),
            "{fault}: {missing}"
        );
        assert!(!clean.iter().any(|mv| mv.abs() > 3.0), "{fault}");
    }
}

#[test]
fn a_link_is_never_planned_beyond_its_bytes() {
    for (hz, baud, lanes) in [
        (1000, 1_000_000, 6),
        (8000, 1_000_000, 3),
        (1000, 115_200, 2),
        (250, 19_200, 1),
    ] {
        let mut adc = AdcSettings::default();
        adc.rate = Rate::from_hz(hz).unwrap();
        let setup = Setup::plan(&hello(), adc, Method::Hybrid, baud).unwrap();
        let (selected, frame) = (setup.settings.lanes, setup.settings.frame_samples);
        assert!(selected.iter().count() == lanes && selected.contains(Lane::Raw));
        let frames = lanes as u32 * hz / u32::from(frame);
        assert!(frames * (14 + 3 * u32::from(frame)) * 10 < baud);
    }
    let error = Setup::plan(&hello(), AdcSettings::default(), Method::Hybrid, 9600).unwrap_err();
    assert!(error.to_string().contains("lower the rate"), "{error}");
}
