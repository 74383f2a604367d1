//! The UART against a line that is drawn bit by bit.

use super::*;
use crate::parts::bench::{settle, tick};
use crate::parts::*;

/// The fewest clocks in a bit that a design may have, and those of the boards.
const CLOCKS_PER_BIT: [u32; 4] = [8, 12, 25, 27];

/// The levels of the line, one for each bit time.
fn levels(bytes: &[u8]) -> Vec<bool> {
    let framed = |&byte: &u8| (0..10).map(move |at| (u16::from(byte) << 1 | 1 << 9) >> at & 1 == 1);
    bytes.iter().flat_map(framed).collect()
}

/// The line in each clock, when a bit lasts `clocks`.
fn stretched(levels: &[bool], clocks: f64) -> Vec<bool> {
    (0..)
        .map_while(|clock| levels.get((f64::from(clock) / clocks) as usize).copied())
        .collect()
}

fn receive(clocks_per_bit: u32, line: &[bool]) -> Vec<u8> {
    let mut uart = UartReceiver::new(clocks_per_bit);
    let mut bytes = Vec::new();
    for &level in [&[true; 2], line, &[true; 30]].into_iter().flatten() {
        uart.line.next = level;
        tick!(uart);
        bytes.extend(
            uart.out_valid
                .val()
                .then(|| uart.out_data.val().get() as u8),
        );
    }
    bytes
}

#[test]
fn receives_back_to_back_bytes_with_a_baud_error_either_way() {
    let bytes: Vec<u8> = (0..=255).collect();
    for clocks in CLOCKS_PER_BIT {
        let received = |error: f64| {
            receive(
                clocks,
                &stretched(&levels(&bytes), f64::from(clocks) / (1.0 + error)),
            )
        };
        for error in [-0.03, -0.02, -0.007, 0.0, 0.007, 0.02, 0.03] {
            assert_eq!(received(error), bytes, "{clocks} clocks, error {error}");
        }
        assert_ne!(received(0.07), bytes);
        assert_ne!(received(-0.07), bytes);
    }
}

#[test]
fn a_break_or_a_glitch_yields_nothing() {
    for clocks in CLOCKS_PER_BIT {
        let bit = clocks as usize;
        for low in [1, 2, 10 * bit, 25 * bit + 3, 1000 * bit] {
            let message = stretched(&levels(b"ok"), clocks.into());
            let line = [vec![false; low], vec![true; bit], message].concat();
            assert_eq!(receive(clocks, &line), b"ok", "low for {low} clocks");
        }
    }
}

#[test]
fn recovers_within_a_byte_time_after_garbage() {
    let mut random = fastrand::Rng::with_seed(1);
    for clocks in CLOCKS_PER_BIT {
        for _ in 0..50 {
            let noise: Vec<bool> = (0..random.usize(1..200)).map(|_| random.bool()).collect();
            let garbage = stretched(&noise, 1.0 + 20.0 * random.f64());
            let message = stretched(
                &[vec![true; 10], levels(b"\0hello")].concat(),
                clocks.into(),
            );
            assert!(receive(clocks, &[garbage, message].concat()).ends_with(b"\0hello"));
        }
    }
}

#[test]
fn sends_bytes_without_a_gap() {
    let bytes: Vec<u8> = (0..=255).collect();
    for clocks in CLOCKS_PER_BIT {
        let mut uart = UartTransmitter::new(clocks);
        let expected = stretched(&[levels(&bytes), vec![true; 12]].concat(), clocks.into());
        let (mut sent, mut line) = (0, Vec::new());
        while line.len() < expected.len() {
            uart.in_valid.next = sent < bytes.len();
            uart.in_data.next = U::new(sent as u64);
            settle(&mut uart);
            sent += usize::from(uart.in_ready.val());
            tick!(uart);
            line.push(uart.line.val());
        }
        assert_eq!(line, expected, "{clocks} clocks");
    }
}
