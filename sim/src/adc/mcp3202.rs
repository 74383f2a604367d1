//! The MCP3202 of Microchip, at the limits that hold for 2.7 V. Channel 1 is grounded.
//!
//! The frame is that of the data sheet DS21034. The times are second-hand, from drivers that quote
//! it or its sibling's.

use super::{Checked, Chip, Electrodes, Last, Moment, Output, require, twelve_bit_code};

/// Start, single-ended, channel and bit order.
const COMMAND_BITS: u32 = 4;
const DOUT_DELAY: f64 = 0.2;

#[derive(Default)]
pub struct Mcp3202 {
    /// Rising edges from the start bit on.
    clocks: u32,
    command: u8,
    code: u16,
    selected: bool,
    cs_moved: Last,
    rose: Last,
    dout: Output,
}

impl Chip for Mcp3202 {
    fn step(&mut self, now: &Moment, convert: &mut dyn FnMut() -> Electrodes) -> Checked {
        self.selected = !now.bus.cs_n;
        if now.selects() {
            (self.clocks, self.command) = (0, 0);
            let rose = std::mem::replace(&mut self.cs_moved.0, now.time);
            require(now.is_after(rose, 0.5), "CS was high for less than 500 ns")?;
        } else if now.deselects() {
            self.cs_moved.0 = now.time;
            self.dout.set(None, now.time);
            require(
                self.clocks > COMMAND_BITS + 12,
                "CS rose before the conversion was complete",
            )?;
        }
        match now.edge() {
            Some(true) => {
                let previous = std::mem::replace(&mut self.rose.0, now.time);
                if self.clocks < COMMAND_BITS {
                    self.command = self.command << 1 | u8::from(now.bus.din);
                    require(
                        !now.din_moves(),
                        "DIN changed as SCLK rose (SPI mode 0 or 3 is needed)",
                    )?;
                }
                self.clocks += u32::from(self.command != 0);
                require(
                    now.is_after(self.cs_moved.0, 0.1),
                    "SCLK rose within 100 ns of CS falling",
                )?;
                require(
                    now.is_after(previous, 1.0 / 0.9),
                    "SCLK is faster than 0.9 MHz",
                )?;
            }
            Some(false) if self.clocks >= COMMAND_BITS => {
                let place = self.clocks - COMMAND_BITS;
                if place == 0 {
                    let code = twelve_bit_code(convert());
                    self.code = if self.command >> 1 == 0b110 { code } else { 0 };
                }
                // A null bit, the code, then zeros.
                let level = place <= 12 && self.code >> (12 - place) & 1 == 1;
                self.dout.set(Some(level), now.time + DOUT_DELAY);
            }
            _ => {}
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
