//! MATLAB files, alone or with the `.info` file of a PhysioBank ATM export.

mod variables;

pub use variables::is_level_4;

use crate::channel::names_ecg;
use crate::error::{InFile, quoted};
use crate::matrix::{self, Calibration, Matrix, Shape};
use crate::source::{Opened, Signal};
use crate::{Channel, Error, ReadOptions, Result, file, limits, text};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use variables::Variable;

const FORMAT: &str = "MATLAB";
const RATE_NAMES: [&str; 7] = [
    "fs",
    "sfreq",
    "srate",
    "samplerate",
    "samplingrate",
    "samplingfrequency",
    "freq",
];
/// What the ATM stores for a missing sample.
const INVALID: f64 = -32768.0;

pub fn open(path: &Path, file: File, options: &ReadOptions) -> Result<Opened> {
    let variables = variables::list(&file)?;
    let mut notices = Vec::new();
    let signal = choose(&variables, &mut notices)?;
    let fs = stated_rate(&variables, &file)?;
    let mut shape = Shape::new(signal.offset, signal.element, signal.columns, signal.rows)?;
    let mut matrix = if signal.packed_at.is_some() {
        let mut scratch = matrix::scratch();
        let size = io::copy(&mut signal.values(&file)?, &mut scratch).map_err(|error| {
            Error::invalid(format!(
                "the compressed array is truncated or cannot be unpacked: {error}"
            ))
        })?;
        shape.offset = 0;
        shape.fit(size, options, &mut notices)?;
        Matrix::new(scratch.into_inner().map_err(matrix::scratch_failed)?, shape)
    } else {
        shape.fit(file.metadata()?.len(), options, &mut notices)?;
        Matrix::new(file, shape)
    };
    let info = path.with_extension("info");
    if !info.is_file() {
        return matrix.open_bare(FORMAT, fs, options, notices);
    }
    let (fs, rows) = read_info(&info, shape.channels).in_file(&info)?;
    let (signals, calibrations) = rows.into_iter().unzip();
    matrix.calibrations = calibrations;
    Ok(Opened {
        format: FORMAT,
        frame_rate: fs,
        frames: shape.frames,
        jumps: Vec::new(),
        signals,
        notices,
        source: Box::new(matrix),
    })
}

/// The array that holds the signal: one that is named so, or else the largest that is not time.
fn choose<'a>(variables: &'a [Variable], notices: &mut Vec<String>) -> Result<&'a Variable> {
    let arrays = || {
        variables
            .iter()
            .filter(|variable| variable.rows * variable.columns > 1)
    };
    let rank = |variable: &&Variable| {
        let name = variable.name.to_lowercase();
        let is_time = ["t", "tm"].contains(&name.as_str()) || name.contains("time");
        (
            name == "val" || names_ecg(&name),
            !is_time,
            variable.rows * variable.columns,
        )
    };
    let chosen = arrays().rev().max_by_key(rank).ok_or_else(|| Error::invalid("the file holds no plain array of numbers; structs and cells are not searched, so save the signal as a variable of its own"))?;
    if arrays().count() > 1 {
        notices.push(format!(
            "the file holds {} arrays; took {} (to read another, save it alone)",
            arrays().count(),
            quoted(&chosen.name)
        ));
    }
    Ok(chosen)
}

fn stated_rate(variables: &[Variable], file: &File) -> Result<Option<f64>> {
    let is_rate = |variable: &&Variable| {
        (variable.rows, variable.columns) == (1, 1)
            && RATE_NAMES.contains(&variable.name.to_lowercase().replace('_', "").as_str())
    };
    let Some(variable) = variables.iter().find(is_rate) else {
        return Ok(None);
    };
    let mut bytes = vec![0; variable.element.bytes];
    variable.values(file)?.read_exact(&mut bytes)?;
    Ok(Some(variable.element.value(&bytes)))
}

type InfoRow = (Signal, Calibration);

fn read_info(path: &Path, channels: usize) -> Result<(Option<f64>, Vec<InfoRow>)> {
    let text = text::decode(&file::read_small(path, limits::HEADER_BYTES)?);
    let fs = text
        .split_once("Sampling frequency:")
        .and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok());
    let table = text
        .lines()
        .skip_while(|line| !line.starts_with("Row"))
        .skip(1);
    let rows: Vec<InfoRow> = table.map_while(info_row).collect();
    if rows.len() != channels {
        return Err(Error::invalid(format!(
            "describes {} signals, but the array beside it has {channels}",
            rows.len()
        )));
    }
    Ok((fs, rows))
}

/// Reads `1  MLII  200  0  mV`. The name may hold spaces.
fn info_row(line: &str) -> Option<InfoRow> {
    let fields: Vec<&str> = line.split_whitespace().collect();
    let [row, name @ .., gain, baseline, unit] = &fields[..] else {
        return None;
    };
    row.parse::<usize>().ok()?;
    let gain = gain.parse().ok().filter(|gain: &f64| gain.is_normal())?;
    let baseline = baseline
        .parse()
        .ok()
        .filter(|baseline: &f64| baseline.is_finite())?;
    Some((
        Signal::new(Channel::new(name.join(" "), unit).with_gain(gain), 1),
        Calibration {
            gain,
            baseline,
            invalid: INVALID,
        },
    ))
}
