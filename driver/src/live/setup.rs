//! The choice of bank, lanes and frames for an acquisition.

use crate::{Error, Result, Scale, share};
use cardiosift_dsp::denoise;
use cardiosift_protocol::{AdcSettings, Hello, Lane, Settings, Source};

/// A frame is sent at least this often, if the link has room for its header.
const FRAME_S: f64 = 0.016;
/// The rest of the link is for answers, and for catching up after a burst.
const LINK_SHARE: f64 = 0.85;
/// The index wraps within seconds in every recording, and not once in weeks where no one looks.
const FIRST_INDEX: u32 = 0u32.wrapping_sub(1024);
const FRAME_OVERHEAD: f64 = 14.0;
const BITS_PER_BYTE: f64 = 10.0;

/// Everything about an acquisition that is fixed before its first sample.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// The board.
    pub hello: Hello,
    /// What it is loaded with. The raw lane is always among the lanes.
    pub settings: Settings,
    /// Its nominal sample rate.
    pub fs: f64,
    /// Millivolts at the electrodes. Change it for an amplifier of another gain.
    pub scale: Scale,
    /// The method that the board does its share of.
    pub method: denoise::Settings,
    /// How many samples are wanted. A [`LiveCleaner`](crate::LiveCleaner) gives no more. The
    /// acquisition itself goes on until it is [stopped](crate::Acquisition::stop).
    pub length: Option<u64>,
}

impl Setup {
    /// Gives the board of `hello` its share of `method`, and selects as many lanes as a link of
    /// `baud` carries. Where it has no share, it removes the drift for the filtered lane.
    pub fn plan(
        hello: &Hello,
        adc: AdcSettings,
        method: impl Into<denoise::Settings>,
        baud: u32,
    ) -> Result<Self> {
        let mut method = method.into();
        method.live = true;
        let fs = hello.fs(adc.rate);
        let scale = Scale::with_step(hello.adc.millivolts_per_count(adc.gain));
        let bank = match share::plan(hello, &method, fs, scale)? {
            Some((_, bank)) => bank,
            None => share::drift_bank(hello, fs)?.0,
        };
        let mut settings = Settings::new(Source::Adc(adc), bank);
        settings.first_index = FIRST_INDEX;
        fit_link(&mut settings, fs, baud)?;
        settings.commands(hello)?;
        Ok(Self {
            hello: hello.clone(),
            settings,
            fs,
            scale,
            method,
            length: None,
        })
    }
}

/// Lanes go before short frames, as the longest frame is still quick at a rate that fills the link.
fn fit_link(settings: &mut Settings, fs: f64, baud: u32) -> Result<()> {
    use Lane::{Filtered, Lower, Mean, Raw, Upper};
    let choices: [&[Lane]; 5] = [
        Lane::ALL,
        &[Raw, Filtered, Upper, Lower, Mean],
        &[Raw, Filtered, Mean],
        &[Raw, Filtered],
        &[Raw],
    ];
    let needed = |lanes: usize, frame: u8| {
        let bytes = 3.0 + FRAME_OVERHEAD / f64::from(frame);
        lanes as f64 * fs * bytes * BITS_PER_BYTE / LINK_SHARE
    };
    let frames = [1, 2, 4, 8, 16, 32].into_iter();
    let frames = frames.filter(|&frame| frame == 32 || f64::from(2 * frame) > fs * FRAME_S);
    for lanes in choices {
        let fits = |&frame: &u8| needed(lanes.len(), frame) <= f64::from(baud);
        if let Some(frame) = frames.clone().find(fits) {
            settings.lanes = lanes.iter().copied().collect();
            settings.frame_samples = frame;
            return Ok(());
        }
    }
    Err(Error::Setting(format!(
        "{fs} samples a second need at least {:.0} baud, not {baud}; lower the rate",
        needed(1, 32).ceil()
    )))
}
