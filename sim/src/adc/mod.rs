//! The converters at their pins, written from their data sheets and not from the front ends. Each
//! reports the first rule of its data sheet that the board breaks. Times are in microseconds.

mod ad7476a;
mod ads1292r;
mod mcp3202;
#[cfg(test)]
mod tests;

use cardiosift_protocol::Adc;

/// What the board drives.
#[derive(Clone, Copy, PartialEq)]
pub struct Bus {
    pub cs_n: bool,
    pub sclk: bool,
    pub din: bool,
    pub reset_n: bool,
}

/// The pins at one instant, and at the one before.
#[derive(Clone, Copy)]
pub struct Moment {
    pub time: f64,
    pub before: Bus,
    pub bus: Bus,
}

impl Moment {
    fn selects(&self) -> bool {
        self.before.cs_n && !self.bus.cs_n
    }

    fn deselects(&self) -> bool {
        !self.before.cs_n && self.bus.cs_n
    }

    /// Where SCLK went, if it moved while the chip was selected.
    fn edge(&self) -> Option<bool> {
        (!self.bus.cs_n && self.bus.sclk != self.before.sclk).then_some(self.bus.sclk)
    }

    fn din_moves(&self) -> bool {
        self.bus.din != self.before.din
    }

    /// Whether `span` has passed since `then`, rounding aside.
    fn is_after(&self, then: f64, span: f64) -> bool {
        self.time - then >= span - 1e-6
    }
}

/// What is at the electrodes.
#[derive(Clone, Copy, Default)]
pub struct Electrodes {
    pub millivolts: f64,
    /// The positive and the negative one are off.
    pub off: [bool; 2],
}

/// The rule that was broken.
pub type Checked = Result<(), &'static str>;

pub trait Chip: Send {
    /// Follows the pins. It calls `convert` for each conversion that it makes.
    fn step(&mut self, now: &Moment, convert: &mut dyn FnMut() -> Electrodes) -> Checked;

    /// `None` while it does not drive the pin.
    fn dout(&self, time: f64) -> Option<bool>;

    fn drdy_n(&self) -> Option<bool> {
        None
    }

    /// Overrides the chip's own oscillator, if it has one: the next conversion waits until `go`.
    fn pace(&mut self, _time: f64, _go: bool) {}

    /// The board has not finished reading the latest conversion.
    fn is_unread(&self) -> bool;
}

/// A `warm` chip has been powered, with its reference on, for a long time. `clock_error` is that of
/// its own oscillator.
pub fn chip(adc: Adc, warm: bool, clock_error: f64) -> Option<Box<dyn Chip>> {
    match adc {
        Adc::Ads1292r => Some(Box::new(ads1292r::Ads1292r::new(warm, clock_error))),
        Adc::Ad7476a => Some(Box::new(ad7476a::Ad7476a::default())),
        Adc::Mcp3202 => Some(Box::new(mcp3202::Mcp3202::default())),
        _ => None,
    }
}

fn require(holds: bool, rule: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(rule) }
}

/// When something last happened. At first that is long ago.
#[derive(Clone, Copy)]
struct Last(f64);

impl Default for Last {
    fn default() -> Self {
        Self(f64::NEG_INFINITY)
    }
}

/// An output pin. Until a new level is valid it shows the opposite one, so an early read is wrong.
#[derive(Default)]
struct Output {
    level: Option<bool>,
    valid_at: f64,
}

impl Output {
    fn set(&mut self, level: Option<bool>, valid_at: f64) {
        *self = Self { level, valid_at };
    }

    fn at(&self, time: f64) -> Option<bool> {
        self.level.map(|level| level != (time < self.valid_at))
    }
}

/// The code of a 12-bit converter on 3.3 V behind an AD8232 breakout, which amplifies 1100 times
/// around half the supply.
fn twelve_bit_code(electrodes: Electrodes) -> u16 {
    let volts = 1.65 + 1.1 * electrodes.millivolts;
    (volts / 3.3 * 4096.0).round().clamp(0.0, 4095.0) as u16
}
