//! Reading, cleaning and writing at once, in constant memory.

use anyhow::Result;
use cardiosift_dsp::denoise::{Denoiser, Report};
use cardiosift_records::{Reader, Writer};
use indicatif::ProgressBar;
use rayon::prelude::*;

/// Samples of all channels that are read at a time.
const PIECE: usize = 1 << 18;

/// The most samples that are kept for a plot: three hours at 360 Hz.
const MOST_PLOTTED: usize = 1 << 22;

/// One channel, before and after.
#[derive(Default)]
pub struct Plotted {
    pub channel: usize,
    pub raw: Vec<f64>,
    pub clean: Vec<f64>,
}

/// Where the samples come from and go to.
pub struct Ends {
    reader: Reader,
    pub writer: Writer,
    pub plotted: Option<Plotted>,
    /// The samples so far that some channel lacks.
    pub missing: u64,
}

impl Ends {
    /// Keeps the channel `plotted` as it passes.
    pub fn new(reader: Reader, writer: Writer, plotted: Option<usize>) -> Self {
        Self {
            reader,
            writer,
            plotted: plotted.map(|channel| Plotted {
                channel,
                ..Plotted::default()
            }),
            missing: 0,
        }
    }

    /// Cleans all channels side by side, while the piece before is written and the next one is read.
    /// A channel without a denoiser is copied.
    pub fn clean_in_pieces(
        &mut self,
        mut denoisers: Vec<Option<Denoiser>>,
        bar: &ProgressBar,
    ) -> Result<Vec<Report>> {
        let length = PIECE.div_ceil(denoisers.len());
        let mut ready = vec![Vec::new(); denoisers.len()];
        let mut fresh = ready.clone();
        let mut next = self.read(length)?;
        while let Some(block) = next {
            let channels = (&mut denoisers, &block, &mut fresh).into_par_iter();
            let clean = || {
                channels.for_each(|(denoiser, samples, out)| match denoiser {
                    Some(denoiser) => denoiser.push(samples, out),
                    None => out.extend_from_slice(samples),
                })
            };
            let move_on = || self.write(&mut ready).and_then(|()| self.read(length));
            next = rayon::join(clean, move_on).1?;
            (ready.iter_mut().zip(&mut fresh)).for_each(|(ready, fresh)| ready.append(fresh));
            bar.inc((block.len() * block[0].len()) as u64);
        }
        let finish = |(denoiser, out): (Option<Denoiser>, _)| {
            let mut denoiser = denoiser?;
            denoiser.finish(out);
            Some(denoiser.report())
        };
        let reports = (denoisers, &mut ready)
            .into_par_iter()
            .filter_map(finish)
            .collect();
        self.write(&mut ready)?;
        Ok(reports)
    }

    pub fn read(&mut self, length: usize) -> Result<Option<Vec<Vec<f64>>>> {
        let block = self.reader.next_block(length)?;
        if let Some(block) = &block {
            let lacks = |n: &usize| block.iter().any(|samples| samples[*n].is_nan());
            self.missing += (0..block[0].len()).filter(lacks).count() as u64;
            if let Some(plotted) = &mut self.plotted {
                keep(&mut plotted.raw, &block[plotted.channel]);
            }
        }
        Ok(block)
    }

    /// Writes as much as every channel has ready, and leaves the rest in `ready`.
    pub fn write(&mut self, ready: &mut [Vec<f64>]) -> Result<()> {
        let length = ready.iter().map(Vec::len).min().unwrap_or(0);
        let block: Vec<&[f64]> = ready.iter().map(|samples| &samples[..length]).collect();
        self.writer.write(&block)?;
        if let Some(plotted) = &mut self.plotted {
            keep(&mut plotted.clean, block[plotted.channel]);
        }
        ready
            .iter_mut()
            .for_each(|samples| drop(samples.drain(..length)));
        Ok(())
    }
}

fn keep(kept: &mut Vec<f64>, samples: &[f64]) {
    kept.extend(samples.iter().take(MOST_PLOTTED - kept.len()));
}
