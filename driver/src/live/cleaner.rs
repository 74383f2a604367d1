//! Cleaning a live signal from the board's lanes.

use super::{Event, Setup};
use crate::{Block, Result, Scale, share};
use cardiosift_dsp::denoise::{self, Continuation, Denoiser, Report};
use cardiosift_protocol::Lane;
use std::collections::VecDeque;
use std::ops::Range;

/// The most samples of a gap that are handled at once.
const PIECE: u64 = 1 << 14;
/// A lead-off is known for certain only once its raw frame has come.
const LONGEST_FRAME: u64 = 32;

/// Consecutive samples after the board's filter bank and after the whole method.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cleaned {
    /// The number of the first.
    pub start: u64,
    /// The filtered lane in mV, with NaN where it is missing.
    pub filtered: Vec<f64>,
    /// The clean signal, likewise.
    pub clean: Vec<f64>,
}

/// Continues a method from the lanes of an acquisition, in constant memory and without seams.
///
/// Samples are missing from its output where a lane that it needs was lost, and as far around a
/// lead-off as the board's filters spread the jump.
pub struct LiveCleaner {
    way: Way,
    scale: Scale,
    length: u64,
    reach: u64,
    lead_off: VecDeque<Range<u64>>,
    filtered: VecDeque<f64>,
    taken: u64,
    given: u64,
}

enum Way {
    Host(Denoiser),
    Shared(Continuation),
}

impl LiveCleaner {
    /// Runs `method`, usually [`Setup::method`]. If the board was not set up for it, or the link has
    /// no room for the lanes that it needs, the host does all of it from the raw lane.
    pub fn new(setup: &Setup, method: impl Into<denoise::Settings>) -> Result<Self> {
        let mut method = method.into();
        method.live = true;
        let (lanes, bank) = (setup.settings.lanes, &setup.settings.bank);
        let share = share::plan(&setup.hello, &method, setup.fs, setup.scale)?.filter(|plan| {
            let needed = if plan.0.first_sift {
                Lane::Mean
            } else {
                Lane::Filtered
            };
            plan.1 == *bank && lanes.contains(Lane::Filtered) && lanes.contains(needed)
        });
        let (way, reach) = match share {
            Some((share, _)) => (Way::Shared(Continuation::new(&share)?), bank.delay() as u64),
            None => (Way::Host(Denoiser::new(setup.fs, method)?), 0),
        };
        Ok(Self {
            way,
            scale: setup.scale,
            length: setup.length.unwrap_or(u64::MAX),
            reach: reach.saturating_sub(LONGEST_FRAME),
            lead_off: VecDeque::new(),
            filtered: VecDeque::new(),
            taken: 0,
            given: 0,
        })
    }

    /// Takes the next event, and calls `out` with what is now clean. Its pieces leave no hole,
    /// and its error is passed on.
    pub fn push<E>(
        &mut self,
        event: &Event,
        mut out: impl FnMut(Cleaned) -> Result<(), E>,
    ) -> Result<(), E> {
        match event {
            Event::Samples(samples) if samples.lead_off => {
                let from = samples.start.saturating_sub(self.reach);
                let to = samples.start + samples.counts.len() as u64 + self.reach;
                match self.lead_off.back_mut() {
                    Some(spoilt) if spoilt.end >= from => spoilt.end = to,
                    _ => self.lead_off.push_back(from..to),
                }
            }
            Event::Lanes(block) => {
                while self.taken < block.start().min(self.length) {
                    let gap = vec![f64::NAN; (block.start() - self.taken).min(PIECE) as usize];
                    self.clean(&gap, &gap, &gap, &mut out)?;
                }
                self.take(block, &mut out)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Ends the signal, and calls `out` with all that is still owed.
    pub fn finish<E>(&mut self, mut out: impl FnMut(Cleaned) -> Result<(), E>) -> Result<(), E> {
        let mut clean = Vec::new();
        match &mut self.way {
            Way::Host(denoiser) => denoiser.finish(&mut clean),
            Way::Shared(continuation) => continuation.finish(&mut clean),
        }
        self.give(clean, &mut out)
    }

    /// The most samples by which its output lags behind the lanes.
    pub fn delay(&self) -> usize {
        match &self.way {
            Way::Host(denoiser) => denoiser.delay(),
            Way::Shared(continuation) => continuation.delay(),
        }
    }

    /// Whether the board does a share of the method.
    pub fn is_shared(&self) -> bool {
        matches!(self.way, Way::Shared(_))
    }

    /// What there is to tell so far.
    pub fn report(&self) -> Report {
        match &self.way {
            Way::Host(denoiser) => denoiser.report(),
            Way::Shared(continuation) => continuation.report(),
        }
    }

    fn take<E>(
        &mut self,
        block: &Block,
        out: &mut impl FnMut(Cleaned) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut lanes = [Lane::Raw, Lane::Filtered, Lane::Mean].map(|lane| {
            let mut values = block.values(lane, self.scale);
            values.resize(block.len(), f64::NAN);
            values
        });
        self.lead_off.retain(|spoilt| spoilt.end > block.start());
        for spoilt in &self.lead_off {
            for lane in &mut lanes {
                lane[block.rows_in(spoilt)].fill(f64::NAN);
            }
        }
        let [raw, filtered, mean] = &lanes;
        self.clean(raw, filtered, mean, out)
    }

    fn clean<E>(
        &mut self,
        raw: &[f64],
        filtered: &[f64],
        mean: &[f64],
        out: &mut impl FnMut(Cleaned) -> Result<(), E>,
    ) -> Result<(), E> {
        let count = (raw.len() as u64).min(self.length - self.taken) as usize;
        self.taken += count as u64;
        self.filtered.extend(&filtered[..count]);
        let mut clean = Vec::new();
        match &mut self.way {
            Way::Host(denoiser) => denoiser.push(&raw[..count], &mut clean),
            Way::Shared(rest) => rest.push(&filtered[..count], &mean[..count], &mut clean),
        }
        self.give(clean, out)
    }

    fn give<E>(
        &mut self,
        clean: Vec<f64>,
        out: &mut impl FnMut(Cleaned) -> Result<(), E>,
    ) -> Result<(), E> {
        if clean.is_empty() {
            return Ok(());
        }
        let start = self.given;
        self.given += clean.len() as u64;
        out(Cleaned {
            start,
            filtered: self.filtered.drain(..clean.len()).collect(),
            clean,
        })
    }
}
