//! What the front end does to an ADS1292R, step by step. Waits, opcodes and registers are those of
//! TI's data sheet SBAS502B.
//!
//! A step lasts eight periods of SCLK, at least 8.8 µs. That covers the chip's 4 tCLK between bytes
//! and before CS rises, even when its oscillator is 1.5 % slow.

use crate::parts::U;

/// What a step does beside driving the pins. It is in bits 8 to 11, above the byte to send.
#[derive(Clone, Copy)]
pub enum Action {
    /// Repeats for the power-up time.
    PowerUp = 1,
    /// Judges the byte received.
    CheckId,
    /// Goes to [`REST`] unless a run is wanted and the chip is sound.
    Gate,
    /// Repeats until a run is wanted or the pause is over, then goes to [`RESET`].
    Rest,
    /// Adds the rate to the byte.
    Rate,
    /// Adds the bits that make the test signal.
    TestSource,
    /// Adds the gain and the input.
    Channel,
    /// Repeats while the reference settles.
    Settle,
    /// Ends as soon as DRDY is low. A whole pause without that is a fault.
    AwaitData,
    /// Judges the first byte of a frame, and keeps its lead-off bits.
    CheckStatus,
    /// Hands on the last three bytes, and goes to [`AWAIT_DATA`].
    Deliver,
}

pub const SELECT_BIT: u64 = 12;
pub const CLOCKED_BIT: u64 = 13;
pub const RESET_BIT: u64 = 14;
/// The step gives way to [`RESET`] when the run ends.
pub const IN_RUN_BIT: u64 = 15;

pub const ID: u64 = 0x73;

const DESELECT: u64 = 0;
const SELECT: u64 = 1 << SELECT_BIT;
const PULSE: u64 = 1 << RESET_BIT;

const fn send(byte: u64) -> u64 {
    SELECT | 1 << CLOCKED_BIT | byte
}

const fn with(action: Action, step: u64) -> u64 {
    (action as u64) << 8 | step
}

const START: u64 = 0x08;
const RDATAC: u64 = 0x10;
const SDATAC: u64 = 0x11;
const RREG: u64 = 0x20;
const WREG: u64 = 0x40;

/// Repeated while idle. It leaves the chip at its defaults, with no current in the electrodes.
#[rustfmt::skip]
const IDENTIFY: &[u64] = &[
    PULSE, PULSE,
    DESELECT, DESELECT, DESELECT, DESELECT, DESELECT, // 18 tCLK
    SELECT, send(SDATAC), SELECT, DESELECT,
    SELECT, send(RREG), send(0), with(Action::CheckId, send(0)), SELECT,
    with(Action::Gate, DESELECT),
];

#[rustfmt::skip]
const CONFIGURE: &[u64] = &[
    SELECT, send(WREG | 1), send(10 - 1),
    with(Action::Rate, send(0x00)),       // CONFIG1: continuous
    with(Action::TestSource, send(0xe0)), // CONFIG2: lead-off comparators and 2.42 V reference on
    send(0x10),                           // LOFF: 6 nA DC, thresholds of 95 % and 5 %
    send(0x81),                           // CH1SET: powered down and shorted
    with(Action::Channel, send(0x00)),    // CH2SET
    send(0x2c),                           // RLD_SENS: right leg driven from channel 2
    send(0x0c),                           // LOFF_SENS: both electrodes of channel 2
    send(0x00),                           // LOFF_STAT: a 512 kHz clock
    send(0x02),                           // RESP1: no respiration
    send(0x03),                           // RESP2: the internal right-leg reference
    SELECT, with(Action::Settle, DESELECT),
    SELECT, send(START), SELECT, send(RDATAC), SELECT,
];

/// CS stays low between frames: at 8000 Hz there is no time to raise it.
#[rustfmt::skip]
const READ: &[u64] = &[
    with(Action::AwaitData, SELECT),
    with(Action::CheckStatus, send(0)), send(0), send(0),
    send(0), send(0), send(0),
    send(0), send(0), with(Action::Deliver, send(0)),
];

pub const RESET: u64 = 1;
pub const AWAIT_DATA: u64 = RESET + (IDENTIFY.len() + CONFIGURE.len()) as u64;
pub const REST: u64 = AWAIT_DATA + READ.len() as u64;

pub fn steps() -> impl Iterator<Item = U<16>> {
    let run = CONFIGURE
        .iter()
        .chain(READ)
        .map(|step| step | 1 << IN_RUN_BIT);
    [with(Action::PowerUp, DESELECT)]
        .into_iter()
        .chain(IDENTIFY.iter().copied())
        .chain(run)
        .chain([with(Action::Rest, DESELECT)])
        .map(U::new)
}
