//! A converter that fails, on a link that is sound.

use crate::rig::{Account, Rig, numbered, playing, record, shallow};
use cardiosift_driver::protocol::{Deframer, Message};

/// Records while `passes` sees each message with its time in seconds, and may change or drop it.
fn record_through(passes: fn(f64, &mut Message) -> bool) -> Account {
    let rig = Rig::new(playing(numbered, "", 0)).tampered(move |now, bytes| {
        Deframer::default().push(&std::mem::take(bytes), |frame| {
            let mut message = frame.and_then(Message::decode).unwrap();
            if passes(now.as_secs_f64(), &mut message) {
                message.encode(bytes);
            }
        });
    });
    Account::of(&record(&mut rig.greet().acquire(&shallow()).unwrap(), 8000))
}

#[test]
fn after_an_overrun_the_indices_are_not_trusted() {
    let account = record_through(|_, message| {
        if let Message::Status(status) = message {
            status.overrun = status.run == 1 && status.tag > 12;
        }
        true
    });
    assert!(
        matches!(account.gaps[..], [gap] if !gap.exact),
        "{account:?}"
    );
}

#[test]
fn a_converter_that_is_lost_for_a_while_leaves_a_gap_of_that_time() {
    let account = record_through(|seconds, message| {
        let lost = (2.0..4.0).contains(&seconds);
        if let Message::Status(status) = message {
            status.adc_fault = lost;
        }
        !(lost && matches!(message, Message::Data(_)))
    });
    assert!(account.gaps.iter().any(|gap| !gap.exact), "{account:?}");
    assert!((1980..2030).contains(&account.lost()), "{account:?}");
}

#[test]
fn a_run_that_answers_but_gives_no_samples_is_started_again() {
    let account = record_through(|seconds, message| match message {
        Message::Data(data) => data.run > 1 || seconds < 1.0,
        _ => true,
    });
    assert!(
        matches!(account.gaps[..], [gap] if !gap.exact && gap.samples < 3500),
        "{account:?}"
    );
}
