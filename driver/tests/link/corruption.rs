//! Seeded damage to the byte stream, from the hello to the flush.

use crate::rig::{Account, Rig, model, numbered, playing, record, shallow};
use cardiosift_driver::dsp::denoise::Method;
use cardiosift_driver::dsp::wavelet::Wavelet;
use cardiosift_driver::protocol::{Data, Lane, Message};
use cardiosift_driver::{Board, Check, Event, LiveCleaner, bank};
use fastrand::Rng;
use std::time::Duration;

fn corrupt(bytes: &mut Vec<u8>, random: &mut Rng) {
    let from = random.usize(..bytes.len());
    let range = from..random.usize(from + 1..=bytes.len());
    match random.u8(..9) {
        0 => bytes[from] ^= 1 << random.u8(..8),
        1 => drop(bytes.remove(from)),
        2 => drop(bytes.drain(range)),
        3 => bytes.extend_from_within(range),
        4 => random.fill(&mut bytes[range]),
        5 => bytes[range].fill(0),
        6 => bytes.retain(|&byte| byte != 0),
        7 => bytes.rotate_left(from),
        _ => drop(bytes.splice(from..from, (0..random.u16(1..600)).map(|_| random.u8(..)))),
    }
}

#[test]
fn ten_thousand_corrupted_sessions_give_no_wrong_sample_panic_or_hang() {
    let mut setup = shallow();
    setup.settings.bank = bank(Wavelet::db(1).unwrap(), 1).unwrap();
    let (mut recorded, mut with_gaps) = (0, 0);
    for seed in 0..10_000 {
        let mut random = Rng::with_seed(seed);
        let (piece, mut until_next) = (random.usize(1..500), random.u8(..12));
        let mut rig = Rig::new(playing(numbered, "", 0)).tampered(move |_, bytes| {
            if !bytes.is_empty() && until_next == 0 {
                corrupt(bytes, &mut random);
                until_next = random.u8(1..8);
            }
            until_next -= u8::from(!bytes.is_empty());
        });
        (rig.step, rig.steps_left, rig.piece) = (Duration::from_millis(25), 1000, piece);
        if let Ok(mut acquisition) = Board::over(rig).and_then(|board| board.acquire(&setup)) {
            let account = Account::of(&record(&mut acquisition, 128));
            assert!(account.gaps.iter().all(|gap| gap.exact), "seed {seed}");
            recorded += 1;
            with_gaps += u32::from(account.lost() > 0);
        }
    }
    assert!(
        recorded > 9990 && with_gaps > 2000,
        "{recorded}, {with_gaps}"
    );
}

/// Only a faulty board sends these, as no cable makes a right checksum.
#[test]
fn intact_frames_of_nonsense_leave_the_timeline_whole() {
    let setup = shallow();
    for seed in 0..100 {
        let mut random = Rng::with_seed(seed);
        let first_index = setup.settings.first_index;
        let rig = Rig::new(playing(numbered, "", 0)).tampered(move |_, bytes| {
            if random.u8(..8) == 0 {
                let lane = Lane::ALL[random.usize(..Lane::ALL.len())];
                let reach = [1 << 9, 1 << 11, u32::MAX][random.usize(..3)];
                let index = first_index.wrapping_add(random.u32(..reach));
                let samples = (0..random.u8(1..80)).map(|_| random.i32(..) >> 8).collect();
                Message::Data(Data::new(1, lane, index, samples)).encode(bytes);
            }
        });
        let mut check = Check::with_floats(model(), &setup).unwrap();
        let mut cleaner = LiveCleaner::new(&setup, Method::Butterworth).unwrap();
        let (mut raw, mut lanes) = (0, 0);
        for event in record(&mut rig.greet().acquire(&setup).unwrap(), 2500) {
            let (end, start, length) = match &event {
                Event::Samples(new) => (&mut raw, new.start, new.counts.len() as u64),
                Event::Gap(gap) => (&mut raw, gap.start, gap.samples),
                Event::Lanes(block) => (&mut lanes, block.start(), block.len() as u64),
                _ => (&mut 0, 0, 0),
            };
            assert_eq!(std::mem::replace(end, start + length), start, "seed {seed}");
            check.push(&event).unwrap();
            cleaner.push(&event, |_| Ok::<_, ()>(())).unwrap();
        }
        assert!(raw == lanes && raw < 100_000, "seed {seed}: {raw}, {lanes}");
    }
}
