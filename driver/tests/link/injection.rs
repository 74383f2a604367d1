//! Sending samples through a board over a bad link.

use crate::rig::{Rig, model, numbered, playing, shallow};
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
