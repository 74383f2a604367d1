//! One recording, from its file to its result, in pieces.

use super::Args;
use super::cleaner::Cleaner;
use crate::output::{self, OutputArgs};
use crate::plot::{self, Figure, PlotFile, Timing};
use crate::report::{progress, warn};
use anyhow::{Context, Result};
use cardiosift_dsp::denoise::{Denoiser, Report, Settings};
use cardiosift_records::{Channel, Info, Layout, Reader, Selection, Writer, recording_name};
use indicatif::ProgressBar;
use rayon::prelude::*;
use std::path::Path;

/// Samples of all channels that are read at a time.
const PIECE: usize = 1 << 18;

/// The most samples that are kept for a plot: three hours at 360 Hz.
const MOST_PLOTTED: usize = 1 << 22;

pub struct Job<'a> {
    pub args: &'a Args,
    pub settings: Settings,
}

/// The first channel that is cleaned, before and after.
#[derive(Default)]
struct Plotted {
    channel: usize,
    raw: Vec<f64>,
    clean: Vec<f64>,
}

/// Where the samples come from and go to.
struct Ends {
    reader: Reader,
    writer: Writer,
    plotted: Option<Plotted>,
    missing: u64,
}

impl Job<'_> {
    /// Cleans `input` into `output`, and returns a summary.
    pub fn run(
        &self,
        input: &Path,
        output: &Path,
        plot: Option<PlotFile>,
        with_bar: bool,
    ) -> Result<String> {
        let target = OutputArgs {
            output: output.to_owned(),
            ..self.args.output
        };
        target.check()?;
        let reader = self.args.input.open(input)?;
        let (info, name) = (reader.info().clone(), input.display());
        let cleaners = (info.channels.iter()).map(|channel| self.cleaner(input, &info, channel));
        let cleaners: Vec<_> = cleaners.collect::<Result<_>>().context(name.to_string())?;
        let first = (info.channels.iter()).position(|channel| self.cleans(channel));
        let mut ends = Ends {
            reader,
            writer: target.create(&self.layout(&info))?,
            plotted: plot.is_some().then(|| Plotted {
                channel: first.unwrap_or(0),
                ..Plotted::default()
            }),
            missing: 0,
        };
        let bar = match with_bar {
            true => progress("cleaning", Some(info.samples)),
            false => ProgressBar::hidden(),
        };
        let reports = in_pieces(cleaners, &mut ends, &bar)?;
        drop(bar);

        let mut told = Vec::new();
        for notice in reports.iter().flat_map(|report| &report.notices) {
            if !told.contains(&notice) {
                warn(format_args!("{name}: {notice}"));
                told.push(notice);
            }
        }
        if let (Some(file), Some(plotted)) = (plot, &ends.plotted) {
            file.save(&self.figure(input, &info, plotted))?;
        }
        output::finish(ends.writer)?;
        let names: Vec<_> = info.channels.iter().map(|c| c.name.as_str()).collect();
        let gaps = match ends.missing {
            0 => String::new(),
            count => format!(" ({count} missing, left as gaps)"),
        };
        Ok(format!(
            "{name} -> {}: {}, {} samples{gaps} at {} Hz, cleaned by {}",
            output.display(),
            names.join(", "),
            info.samples,
            (info.fs * 1e3).round() / 1e3,
            self.settings.method,
        ))
    }

    /// `--channel all` also brings pressures and the like, whose level is no drift.
    fn cleans(&self, channel: &Channel) -> bool {
        self.args.input.channel != Some(Selection::All)
            || channel.is_ecg()
            || ["mV", "counts", ""].contains(&channel.unit.as_str())
    }

    fn cleaner(&self, input: &Path, info: &Info, channel: &Channel) -> Result<Cleaner> {
        let tell = |notice: &str| {
            warn(format_args!(
                "{}: {} {notice}",
                input.display(),
                channel.name
            ))
        };
        if !self.cleans(channel) {
            tell("is no voltage and is copied as it is; name it with --channel to clean it");
            return Ok(Cleaner::Copy);
        }
        let mut settings = self.settings.clone();
        settings.unknown_gain = channel.unit != "mV";
        if settings.unknown_gain && settings.method.needs_millivolts() {
            tell(
                "is not in mV, so the method's limits follow its amplitude; --unit or --gain settles it",
            );
        }
        Ok(Cleaner::Host(Box::new(Denoiser::new(settings, info.fs)?)))
    }

    /// A clean signal lies between the converter's steps, so it does not keep their gain.
    fn layout(&self, info: &Info) -> Layout {
        let mut layout = info.layout();
        for channel in layout.channels.iter_mut().filter(|c| self.cleans(c)) {
            channel.gain = None;
        }
        layout
    }

    fn figure<'a>(&self, input: &Path, info: &Info, plotted: &'a Plotted) -> Figure<'a> {
        let channel = &info.channels[plotted.channel];
        let (name, method) = (recording_name(input), self.settings.method);
        let mut title = format!("{name}, {}, cleaned by {method}", channel.name);
        if (plotted.raw.len() as u64) < info.samples {
            title += &format!(
                ": the first {:.0} min",
                plotted.raw.len() as f64 / info.fs / 60.0
            );
        }
        let timing = Timing {
            fs: info.fs,
            start_s: info.start as f64 / info.fs,
        };
        let panels = plot::raw_over_clean(&plotted.raw, &plotted.clean, timing, &channel.unit);
        Figure::new(title, panels)
    }
}

impl Ends {
    fn read(&mut self, length: usize) -> Result<Option<Vec<Vec<f64>>>> {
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
    fn write(&mut self, ready: &mut [Vec<f64>]) -> Result<()> {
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

/// Cleans all channels side by side, while the piece before is written and the next one is read.
fn in_pieces(
    mut cleaners: Vec<Cleaner>,
    ends: &mut Ends,
    bar: &ProgressBar,
) -> Result<Vec<Report>> {
    let length = PIECE.div_ceil(cleaners.len());
    let mut ready = vec![Vec::new(); cleaners.len()];
    let mut fresh = ready.clone();
    let mut next = ends.read(length)?;
    while let Some(block) = next {
        let channels = (&mut cleaners, &block, &mut fresh).into_par_iter();
        let (cleaned, read) = rayon::join(
            || channels.try_for_each(|(cleaner, samples, out)| cleaner.push(samples, out)),
            || ends.write(&mut ready).and_then(|()| ends.read(length)),
        );
        cleaned?;
        next = read?;
        (ready.iter_mut().zip(&mut fresh)).for_each(|(ready, fresh)| ready.append(fresh));
        bar.inc(block[0].len() as u64);
    }
    let channels = (cleaners, &mut ready).into_par_iter();
    let reports = channels
        .map(|(cleaner, out)| cleaner.finish(out))
        .collect::<Result<_>>()?;
    ends.write(&mut ready)?;
    Ok(reports)
}
