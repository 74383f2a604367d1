//! What to read from a recording, and what the file may leave unsaid.

use crate::error::{Error, Result, quoted};
use crate::limits;
use crate::source::Signal;
use std::convert::Infallible;
use std::str::FromStr;

/// Which channels to read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// The first channel that is named as an ECG or a lead, or else the only one that could be.
    #[default]
    FirstEcg,
    /// Every channel.
    All,
    /// One channel, by name or by index from 0, or several with commas between.
    Named(String),
}

impl FromStr for Selection {
    type Err = Infallible;

    fn from_str(text: &str) -> std::result::Result<Self, Infallible> {
        Ok(if text.eq_ignore_ascii_case("all") {
            Self::All
        } else {
            Self::Named(text.to_owned())
        })
    }
}

/// Options for reading. Messages call each by its command-line flag: `--fs` for `fs`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The sample rate in Hz, in place of the file's.
    pub fs: Option<f64>,
    /// The channels to read.
    pub channel: Selection,
    /// Where to start, in seconds after the first sample.
    pub from: Option<f64>,
    /// Where to stop, in seconds after the first sample.
    pub to: Option<f64>,
    /// The unit of the values, in place of the file's.
    pub unit: Option<String>,
    /// Counts per millivolt (or per `unit`), for a file of converter values.
    pub gain: Option<f64>,
    /// The count that stands for zero, for a file of converter values.
    pub baseline: Option<f64>,
    /// In text, the character between the cells of a row.
    pub delimiter: Option<char>,
    /// In text, the decimal mark: `.` or `,`.
    pub decimal: Option<char>,
    /// In text, the code page, by a label such as `windows-1251`.
    pub encoding: Option<String>,
    /// In text or an array, the column of times, by name or index from 0, or `none`.
    pub time_column: Option<String>,
    /// The unit of those times: `s`, `ms`, `us` or `ns`.
    pub time_unit: Option<String>,
    /// Read what is sound in a truncated or damaged file, with a notice, instead of refusing it.
    pub salvage: bool,
}

impl ReadOptions {
    /// The defaults, but for the choice of channels.
    pub fn with_channel(channel: Selection) -> Self {
        Self {
            channel,
            ..Self::default()
        }
    }

    pub(crate) fn seconds_per_time_unit(&self) -> Option<f64> {
        self.time_unit
            .as_deref()
            .and_then(crate::channel::seconds_in)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let require = |holds: bool, message: &str| {
            if holds {
                Ok(())
            } else {
                Err(Error::usage(message))
            }
        };
        let is_time = |seconds: f64| seconds.is_finite() && seconds >= 0.0;
        require(
            self.fs.is_none_or(|fs| limits::RATES.contains(&fs)),
            "--fs must be a positive rate in Hz",
        )?;
        require(
            self.from.is_none_or(is_time),
            "--from must be 0 or more seconds",
        )?;
        require(
            self.to
                .is_none_or(|to| is_time(to) && to > self.from.unwrap_or(0.0)),
            "--to must be later than --from, and than 0",
        )?;
        require(
            self.gain.is_none_or(f64::is_normal),
            "--gain must be a number other than 0",
        )?;
        require(
            self.baseline.is_none_or(f64::is_finite),
            "--baseline must be a finite number",
        )?;
        require(
            self.delimiter
                .is_none_or(|c| c.is_ascii_punctuation() && c != '"' || c == ' ' || c == '\t'),
            "--delimiter must be a punctuation mark, a space or a tab",
        )?;
        require(
            self.time_unit.is_none() || self.seconds_per_time_unit().is_some(),
            "--time-unit must be s, ms, us or ns",
        )?;
        require(
            self.decimal.is_none_or(|c| c == '.' || c == ','),
            "--decimal must be . or ,",
        )
    }
}

impl Selection {
    /// The indices of the chosen signals.
    pub(crate) fn pick(&self, signals: &[Signal], notices: &mut Vec<String>) -> Result<Vec<usize>> {
        match self {
            Self::All => Ok((0..signals.len()).collect()),
            Self::FirstEcg => first_ecg(signals, notices).map(|index| vec![index]),
            Self::Named(list) => named(signals, list, notices)
                .map(|index| vec![index])
                .or_else(|| {
                    list.split(',')
                        .map(|name| named(signals, name, notices))
                        .take(limits::CHANNELS)
                        .collect()
                })
                .ok_or_else(|| {
                    Error::unstated(format!(
                        "there is no channel {}; --channel takes {}",
                        quoted(list),
                        listing(signals)
                    ))
                }),
        }
    }
}

fn named(signals: &[Signal], name: &str, notices: &mut Vec<String>) -> Option<usize> {
    let name = name.trim();
    let position = |matches: &dyn Fn(&Signal) -> bool| signals.iter().position(matches);
    let by_index = name
        .parse()
        .ok()
        .filter(|&index: &usize| index < signals.len());
    let by_name = position(&|signal| signal.channel.name == name)
        .or_else(|| position(&|signal| signal.channel.name.to_lowercase() == name.to_lowercase()))
        .or_else(|| {
            position(&|signal| signal.alias.eq_ignore_ascii_case(name) && !name.is_empty())
        });
    if let (Some(named), Some(index)) = (by_name, by_index)
        && named != index
    {
        notices.push(format!(
            "--channel {name} is taken as the name of channel {named}, not as an index"
        ));
    }
    by_name.or(by_index)
}

fn first_ecg(signals: &[Signal], notices: &mut Vec<String>) -> Result<usize> {
    if let Some(index) = signals.iter().position(|signal| signal.is_ecg) {
        return Ok(index);
    }
    // The two channels that a live recording's `_clean` file has.
    if (signals.iter().map(|signal| &signal.channel.name)).eq(["filtered", "clean"]) {
        return Ok(1);
    }
    let mut candidates = (0..signals.len()).filter(|&index| !signals[index].is_auxiliary);
    match (candidates.next(), candidates.next()) {
        _ if signals.len() == 1 => Ok(0),
        (Some(index), None) => {
            let name = quoted(&signals[index].channel.name);
            notices.push(format!(
                "no channel is named as an ECG; took {name}, the only one that could be \
                 (--channel picks another)"
            ));
            Ok(index)
        }
        _ => Err(Error::unstated(format!(
            "no channel is named as an ECG; choose one with --channel: {}",
            listing(signals)
        ))),
    }
}

fn listing(signals: &[Signal]) -> String {
    const SHOWN: usize = 32;
    let entry =
        |(index, signal): (usize, &Signal)| format!("{index} {}", quoted(&signal.channel.name));
    let entries: Vec<_> = signals.iter().enumerate().take(SHOWN).map(entry).collect();
    let more = if signals.len() > SHOWN { ", …" } else { "" };
    format!("{}{more}", entries.join(", "))
}
