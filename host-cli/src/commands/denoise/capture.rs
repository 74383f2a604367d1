//! A capture of `stream`, cleaned as it was live.

use super::Args;
use super::summary::Summary;
use crate::capture::Reader;
use crate::live_layout;
use crate::output::{self, OutputArgs};
use crate::report::{UsageError, warn};
use anyhow::{Result, ensure};
use cardiosift_driver::{Cleaned, LiveCleaner};
use cardiosift_records::Channel;
use std::path::Path;

/// Cleans `input` into `target`, by its own method unless one is named.
pub fn run(args: &Args, input: &Path, target: &OutputArgs, with_bar: bool) -> Result<Summary> {
    let name = input.display();
    ensure!(
        !args.board.is_given() && args.plot.is_none(),
        UsageError(format!(
            "{name} is a capture, which holds its board's work; leave out --port, --engine and --plot"
        ))
    );
    let reader = Reader::open(input, &args.input)?;
    let setup = reader.setup().clone();
    let settings = args.method.settings_over(&setup.method)?;
    let mut cleaner = LiveCleaner::new(&setup, &settings)?;
    let mut writer = target.create(&live_layout::clean(&setup))?;
    let mut missing = 0;
    let mut write = |piece: Cleaned| {
        missing += piece.clean.iter().filter(|v| v.is_nan()).count() as u64;
        Ok(writer.write(&[piece.filtered, piece.clean])?)
    };
    reader.play("cleaning", with_bar, |event| {
        cleaner.push(event, &mut write)
    })?;
    cleaner.finish(write)?;
    let report = cleaner.report();
    for notice in report.notices {
        warn(format_args!("{name}: {notice}"));
    }
    let samples = writer.position();
    output::finish(writer)?;
    let source = match cleaner.is_shared() {
        true => "the board's lanes",
        false => "the raw lane",
    };
    Ok(Summary {
        input: input.to_owned(),
        output: target.output.clone(),
        method: settings.method,
        fs: setup.fs,
        start: 0,
        samples,
        missing,
        share: format!(" from {source}"),
        channels: vec![(Channel::new("clean", "mV"), report.findings)],
    })
}
