//! The AD7476A of Analog Devices.

use super::{Checked, Chip, Electrodes, Last, Moment, Output, require, twelve_bit_code};

const FRAME_CLOCKS: u32 = 16;
const DOUT_DELAY: f64 = 0.040;
/// For DOUT to float, then the quiet time.
const BETWEEN_FRAMES: f64 = 0.036 + 0.050;

#[derive(Default)]
pub struct Ad7476a {
    /// Four zeros and the code.
    word: u16,
    clocks: u32,
    selected: bool,
    fell: Last,
    dout: Output,
}

impl Chip for Ad7476a {
    fn step(&mut self, now: &Moment, convert: &mut dyn FnMut() -> Electrodes) -> Checked {
        self.selected = !now.bus.cs_n;
        if now.selects() {
            (self.word, self.clocks) = (twelve_bit_code(convert()), 0);
            self.dout.set(Some(false), now.time + DOUT_DELAY);
            require(
                now.before.sclk && now.bus.sclk,
                "SCLK must be high when CS falls (SPI mode 2)",
            )?;
            require(
                now.is_after(self.fell.0, BETWEEN_FRAMES),
                "the quiet time between frames was cut short",
            )?;
        } else if now.deselects() {
            self.dout.set(None, now.time);
            require(
                self.clocks >= FRAME_CLOCKS,
                "CS rose before the 16th clock, which aborts the conversion",
            )?;
        } else if now.edge() == Some(false) {
            self.clocks += 1;
            let level =
                (self.clocks < FRAME_CLOCKS).then(|| self.word << self.clocks & 0x8000 != 0);
            self.dout.set(level, now.time + DOUT_DELAY);
            let previous = std::mem::replace(&mut self.fell.0, now.time);
            require(now.is_after(previous, 0.05), "SCLK is faster than 20 MHz")?;
            require(
                self.clocks == 1 || now.time - previous <= 50.0,
                "SCLK is slower than 20 kHz",
            )?;
        }
        Ok(())
    }

    fn dout(&self, time: f64) -> Option<bool> {
        self.dout.at(time)
    }

    fn is_unread(&self) -> bool {
        self.selected
    }
}
