//! Sending samples through a board over a bad link.

use crate::rig::{Rig, model, numbered, playing, shallow};
use cardiosift_driver::protocol::{Command, Deframer, Request};
use cardiosift_driver::{Comparison, Error, Result, Verdict};

const LENGTH: u64 = 20_000;

fn compare(faults: &str, seed: u64) -> Result<Verdict> {
    let board = Rig::new(playing(numbered, faults, seed)).greet();
    let mut comparison = Comparison::new(board, model(), &shallow().settings)?;
    for piece in (0..LENGTH).map(numbered).collect::<Vec<_>>().chunks(7000) {
        comparison.push(piece)?;
    }
    comparison.finish()?;
    Ok(comparison.verdict())
}

#[test]
fn lost_requests_are_sent_again_and_lost_answers_are_counted() {
    for seed in 0..5 {
        let verdict = compare("noise=0.0005", seed).unwrap();
        assert_eq!(verdict.mismatches, 0);
        assert_eq!(verdict.samples + verdict.unchecked, LENGTH);
        assert!((1..LENGTH / 3).contains(&verdict.unchecked), "{verdict:?}");
    }
}

#[test]
fn a_board_that_fails_in_the_middle_ends_the_work_with_the_cause() {
    assert!(matches!(compare("reset@0.1", 0), Err(Error::Reset(_))));
    assert!(matches!(compare("stall@0.1+60", 0), Err(Error::Silent(_))));
    let unplugged = compare("unplug@0.1", 0);
    assert!(matches!(unplugged, Err(Error::Disconnected { .. })));
}

#[test]
fn a_board_is_left_stopped_after_either_kind_of_run() {
    for injecting in [true, false] {
        let rig = Rig::new(playing(numbered, "", 0));
        let unsent = rig.from_host.clone();
        if injecting {
            let mut injection = rig.greet().inject(&shallow().settings).unwrap();
            injection.push(&[1, 2, 3]).unwrap();
            injection.finish().unwrap();
        } else {
            rig.greet().acquire(&shallow()).unwrap();
        }
        let mut last = None;
        Deframer::default().push(&unsent.lock().unwrap(), |frame| {
            last = Some(frame.and_then(Request::decode).unwrap().command);
        });
        assert_eq!(last, Some(Command::Stop), "{injecting}");
    }
}
