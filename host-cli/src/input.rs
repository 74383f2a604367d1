//! The flags of every command that reads a recording.

use crate::report::{UsageError, warn};
use anyhow::Result;
use cardiosift_records::{self as records, ErrorKind, Info, ReadOptions, Reader, Selection};
use std::path::{Path, PathBuf};

const READING: &str = "Reading";

#[derive(clap::Args, Clone, Debug, Default, PartialEq)]
pub struct InputArgs {
    /// Sample rate, for a file that does not state it
    #[arg(help_heading = READING, long, value_name = "HZ")]
    pub fs: Option<f64>,
    /// Channel by name or by index from 0, several with commas, or all [default: the first ECG channel]
    #[arg(help_heading = READING, long, value_name = "NAME|INDEX|all")]
    pub channel: Option<Selection>,
    /// Start this many seconds into the recording
    #[arg(help_heading = READING, long, value_name = "S")]
    pub from: Option<f64>,
    /// Stop this many seconds into the recording
    #[arg(help_heading = READING, long, value_name = "S")]
    pub to: Option<f64>,
    /// Unit of the values in the file: V, mV, uV or another
    #[arg(help_heading = READING, long)]
    pub unit: Option<String>,
    /// Counts per mV, for a file of converter counts
    #[arg(help_heading = READING, long, value_name = "COUNTS_PER_MV", allow_negative_numbers = true)]
    pub gain: Option<f64>,
    /// The count that stands for 0 mV
    #[arg(help_heading = READING, long, value_name = "COUNTS", allow_negative_numbers = true)]
    pub baseline: Option<f64>,
    /// Character between the cells of a text file, or `tab` or `space`
    #[arg(help_heading = READING, long, value_name = "CHAR", value_parser = delimiter, hide_short_help = true)]
    pub delimiter: Option<char>,
    /// Decimal mark of a text file: . or ,
    #[arg(help_heading = READING, long, value_name = "CHAR", hide_short_help = true)]
    pub decimal: Option<char>,
    /// Code page of a text file, such as windows-1251
    #[arg(help_heading = READING, long, value_name = "NAME", hide_short_help = true)]
    pub encoding: Option<String>,
    /// Time column of a text file, by name or by index from 0, or none
    #[arg(help_heading = READING, long, value_name = "NAME|INDEX|none", hide_short_help = true)]
    pub time_column: Option<String>,
    /// Unit of the time column
    #[arg(help_heading = READING, long, value_name = "UNIT", value_parser = ["s", "ms", "us", "ns"], hide_short_help = true)]
    pub time_unit: Option<String>,
    /// Read what is sound in a truncated or damaged file instead of refusing it
    #[arg(help_heading = READING, long, hide_short_help = true)]
    pub salvage: bool,
}

/// The help of `--channel` for a command that takes every channel unless it is told otherwise.
pub fn all_by_default(channel: clap::Arg) -> clap::Arg {
    channel.help("Channel by name or by index from 0, or several with commas [default: all]")
}

fn delimiter(text: &str) -> Result<char, std::char::ParseCharError> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse(),
    }
}

impl InputArgs {
    /// The flags as options, with `default` where `--channel` is absent.
    pub fn options(&self, default: Selection) -> ReadOptions {
        let mut options = ReadOptions::with_channel(self.channel.clone().unwrap_or(default));
        options.fs = self.fs;
        options.from = self.from;
        options.to = self.to;
        options.unit = self.unit.clone();
        options.gain = self.gain;
        options.baseline = self.baseline;
        options.delimiter = self.delimiter;
        options.decimal = self.decimal;
        options.encoding = self.encoding.clone();
        options.time_column = self.time_column.clone();
        options.time_unit = self.time_unit.clone();
        options.salvage = self.salvage;
        options
    }

    /// Opens the chosen channels, or the first ECG channel. Notices go to stderr.
    pub fn open(&self, path: &Path) -> Result<Reader> {
        self.open_or(path, Selection::FirstEcg)
    }

    /// Opens the chosen channels, or else `default`.
    pub fn open_or(&self, path: &Path, default: Selection) -> Result<Reader> {
        let mut reader = Reader::open(path, &self.options(default)).map_err(classified)?;
        let name = path.display().to_string();
        reader.on_notice(move |notice| warn(format_args!("{name}: {notice}")));
        Ok(reader)
    }

    /// Opens a recording for a command that works on one channel.
    pub fn open_one(&self, path: &Path) -> Result<Reader> {
        let reader = self.open(path)?;
        match reader.info().channels.len() {
            1 => Ok(reader),
            _ => Err(UsageError(
                "this command works on one channel; name it with --channel".into(),
            )
            .into()),
        }
    }

    /// Reads one channel into memory.
    pub fn read_one(&self, path: &Path) -> Result<(Info, Vec<f64>)> {
        let mut recording = self.open_one(path)?.read_all()?;
        Ok((recording.info, recording.signals.remove(0)))
    }
}

/// The recordings that files and folders on the command line stand for.
pub fn recordings(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    Ok(records::find_recordings(paths)?)
}

/// Gives wrong usage its exit status.
pub fn classified(error: records::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::Usage => UsageError(error.to_string()).into(),
        _ => error.into(),
    }
}
