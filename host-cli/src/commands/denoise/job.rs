//! One recording, from its file to its result.

use super::pieces::{Ends, Plotted};
use super::summary::Summary;
use super::{Args, board, capture};
use crate::output::{self, OutputArgs};
use crate::plot::{self, Figure, PlotFile, Timing};
use crate::report::{progress, warn};
use anyhow::{Context, Result};
use cardiosift_dsp::denoise::{Denoiser, Report, Settings};
use cardiosift_records::{Channel, Info, Layout, Selection, recording_name};
use indicatif::ProgressBar;
use std::path::Path;

pub struct Job<'a> {
    pub args: &'a Args,
    pub settings: Settings,
}

impl Job<'_> {
    /// Cleans `input` into `output`.
    pub fn run(
        &self,
        input: &Path,
        output: &Path,
        plot: Option<PlotFile>,
        with_bar: bool,
    ) -> Result<Summary> {
        let target = OutputArgs {
            output: output.to_owned(),
            ..self.args.output
        };
        target.check()?;
        if cardiosift_driver::is_capture(input) {
            return capture::run(self.args, input, &target, with_bar);
        }
        let reader = self.args.input.open(input)?;
        let (info, name) = (reader.info().clone(), input.display());
        Denoiser::new(info.fs, &self.settings).context(name.to_string())?;
        let each: Vec<_> = (info.channels.iter())
            .map(|channel| self.settings_for(input, channel))
            .collect();
        let plotted = plot
            .is_some()
            .then(|| each.iter().position(Option::is_some).unwrap_or(0));
        let mut ends = Ends::new(reader, target.create(&self.layout(&info))?, plotted);
        let bar = match with_bar {
            true => progress("cleaning", Some(info.samples * each.len() as u64)),
            false => ProgressBar::hidden(),
        };
        let (reports, by_board) = if self.args.board.is_given() {
            self.through_board(&each, &info, &mut ends, &bar)
                .context(name.to_string())?
        } else {
            let denoiser = |settings: &Option<Settings>| {
                settings
                    .as_ref()
                    .map(|s| Denoiser::new(info.fs, s))
                    .transpose()
            };
            let denoisers = each.iter().map(denoiser).collect::<Result<_, _>>()?;
            (ends.clean_in_pieces(denoisers, &bar)?, String::new())
        };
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
        // A channel that is copied has no report.
        let mut reports = reports.into_iter();
        let findings =
            (each.iter()).map(|settings| settings.as_ref().and_then(|_| reports.next()?.findings));
        Ok(Summary {
            input: input.to_owned(),
            output: target.output,
            method: self.settings.method,
            fs: info.fs,
            start: info.start,
            samples: info.samples,
            missing: ends.missing,
            share: by_board,
            channels: info.channels.into_iter().zip(findings).collect(),
        })
    }

    /// A board takes one channel at a time, on a scale that holds all of it. Also tells its share.
    fn through_board(
        &self,
        each: &[Option<Settings>],
        info: &Info,
        ends: &mut Ends,
        bar: &ProgressBar,
    ) -> Result<(Vec<Report>, String)> {
        let mut signals = ends.read(usize::MAX)?.unwrap_or_default();
        let (mut reports, mut said) = (Vec::new(), String::new());
        for ((signal, channel), settings) in signals.iter_mut().zip(&info.channels).zip(each) {
            let Some(settings) = settings else { continue };
            let board = self.args.board.open()?.context("no board is named")?;
            if let Some(share) = board::share(&board, settings, info.fs)? {
                let flags = &self.args.method;
                board::check_holds(
                    &board,
                    &share,
                    flags.wavelet.map(|w| w.order()),
                    flags.levels,
                )?;
                said = format!("; {} did {}", board.name(), board::describe(&share));
            }
            let (clean, report) = board::clean(board, settings, info.fs, channel, signal, bar)?;
            *signal = clean;
            reports.push(report);
        }
        ends.write(&mut signals)?;
        Ok((reports, said))
    }

    /// `--channel all` also brings pressures and the like, whose level is no drift.
    fn cleans(&self, channel: &Channel) -> bool {
        self.args.input.channel != Some(Selection::All)
            || channel.is_ecg()
            || ["mV", "counts", ""].contains(&channel.unit.as_str())
    }

    /// `None` for a channel that is copied.
    fn settings_for(&self, input: &Path, channel: &Channel) -> Option<Settings> {
        let tell = |notice: &str| {
            warn(format_args!(
                "{}: {} {notice}",
                input.display(),
                channel.name
            ))
        };
        if !self.cleans(channel) {
            tell("is no voltage and is copied as it is; name it with --channel to clean it");
            return None;
        }
        let mut settings = self.settings.clone();
        settings.unknown_gain = channel.unit != "mV";
        if settings.unknown_gain && settings.method.needs_millivolts() {
            tell(
                "is not in mV, so the method's limits follow its amplitude; --unit or --gain settles it",
            );
        }
        Some(settings)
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
