//! Single frames that are cut or lost, and the counter that numbers them.

use crate::rig::{Account, Rig, numbered, playing, record, shallow};
use cardiosift_driver::protocol::{Lane, Message};
use cardiosift_driver::{Event, Health};
use std::time::Duration;

const FRAME: u64 = 16;

/// A hundred frames of the raw lane alone, each handed to `edit` with its number.
fn hundred_frames(
    counts: fn(u64) -> i32,
    mut edit: impl FnMut(u64, &mut Vec<u8>, &mut Duration) + Send + 'static,
) -> (Vec<Event>, Health) {
    let mut number = 0;
    let rig = Rig::new(playing(counts, "", 0)).tampered(move |now, bytes| {
        for frame in std::mem::take(bytes).split_inclusive(|&byte| byte == 0) {
            let mut frame = frame.to_vec();
            if frame[1] == Message::DATA {
                edit(number, &mut frame, now);
                number += 1;
            }
            bytes.extend(frame);
        }
    });
    let mut setup = shallow();
    setup.settings.lanes = [Lane::Raw].into_iter().collect();
    let mut acquisition = rig.greet().acquire(&setup).unwrap();
    (record(&mut acquisition, 100 * FRAME), acquisition.health())
}

fn gaps(events: &[Event]) -> Vec<(u64, u64, bool)> {
    let gap = |event: &Event| match event {
        Event::Gap(gap) => Some((gap.start, gap.samples, gap.exact)),
        _ => None,
    };
    events.iter().filter_map(gap).collect()
}

#[test]
fn markers_inside_samples_a_late_start_and_a_cut_byte_cost_only_the_damaged_frames() {
    // The delimiter, then the byte that opens a data frame.
    let marked = |sample: u64| i32::from_le_bytes([0, Message::DATA, (sample % 127) as u8, 0]);
    let (events, health) = hundred_frames(marked, |number, frame, _| match number {
        0 => drop(frame.drain(..25)),
        50 => drop(frame.remove(30)),
        _ => {}
    });
    assert_eq!(gaps(&events), [(0, FRAME, true), (50 * FRAME, FRAME, true)]);
    assert_eq!(health.damaged_frames, 2);
    let mut arrived = 0;
    for event in events {
        if let Event::Samples(new) = event {
            let true_ones = (new.start..).map(marked).take(new.counts.len());
            assert_eq!(new.counts, true_ones.collect::<Vec<_>>());
            arrived += new.counts.len() as u64;
        }
    }
    assert!(arrived >= 98 * FRAME);
}

#[test]
fn three_frames_lost_at_the_wrap_are_a_gap_of_three() {
    let wrap = u64::from(shallow().settings.first_index.wrapping_neg()) / FRAME;
    for first in [10, wrap - 1] {
        let (events, _) = hundred_frames(numbered, move |number, frame, _| {
            if (first..first + 3).contains(&number) {
                frame.clear();
            }
        });
        assert_eq!(gaps(&events), [(first * FRAME, 3 * FRAME, true)]);
        assert_eq!(Account::of(&events).time_error, 0);
    }
}

#[test]
fn a_whole_lap_and_three_frames_lost_are_a_gap_of_unknown_length() {
    let (events, _) = hundred_frames(numbered, |number, frame, now| {
        if number == 10 {
            *now += Duration::from_millis(1 << 32);
        }
        if (10..13).contains(&number) {
            frame.clear();
        }
    });
    assert_eq!(gaps(&events), [(10 * FRAME, 86_400_000, false)]);
}
