//! The serial port: 8 data bits, no parity, 1 stop bit.

mod receiver;
#[cfg(test)]
mod tests;
mod transmitter;

pub(crate) use receiver::UartReceiver;
pub(crate) use transmitter::UartTransmitter;

/// The width of the counters that time a bit.
pub(crate) const DIVIDER_BITS: usize = 10;
