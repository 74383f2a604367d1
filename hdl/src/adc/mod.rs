//! The front ends, one for each kind of converter.

mod ads1292r;
mod ads1292r_program;
mod ports;
mod twelve_bit;

use crate::parts::*;
use crate::{Design, Error, Result};
use cardiosift_protocol::Adc;
use ports::{Ports, front_end};
use std::ops::DerefMut;

/// Within the limits of every chip: the MCP3202's at 2.7 V is the lowest.
const FASTEST_SCLK_HZ: u32 = 900_000;

/// A block that has the [`Ports`] of a front end as its own.
pub(crate) trait FrontEnd: Block + DerefMut<Target = Ports> + Send {}

/// The front end of `design`, and the pins of the top that its converter does not have.
pub(crate) fn front_end(design: &Design) -> Result<(Box<dyn FrontEnd>, &'static [&'static str])> {
    Ok(match design.adc {
        Adc::Ads1292r => (
            Box::new(ads1292r::Ads1292r::new(design)),
            &["lead_off_plus", "lead_off_minus"],
        ),
        Adc::Mcp3202 => (
            Box::new(twelve_bit::TwelveBit::mcp3202(design)),
            &["adc_drdy_n", "adc_reset_n"],
        ),
        // A Pmod AD1 drives the pin that would be `adc_din`.
        Adc::Ad7476a => (
            Box::new(twelve_bit::TwelveBit::ad7476a(design)),
            &["adc_din", "adc_drdy_n", "adc_reset_n"],
        ),
        other => return Err(Error(format!("there is no front end for: {other}"))),
    })
}

/// Clocks in half a period of SCLK.
fn half_bit_clocks(design: &Design) -> u32 {
    design.clock_hz.div_ceil(2 * FASTEST_SCLK_HZ)
}
