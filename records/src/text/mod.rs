//! Delimited text.

pub mod annotations;
pub mod write;

use crate::source::{Opened, Signal, Source};
use crate::{Channel, Error, ReadOptions, Result};
use std::path::Path;

pub fn decode(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

struct Columns(Vec<Vec<f64>>, usize);

impl Source for Columns {
    fn start(&mut self, picked: &[usize], frame: u64) -> Result<()> {
        *self = Self(
            picked.iter().map(|&index| self.0[index].clone()).collect(),
            frame as usize,
        );
        Ok(())
    }

    fn read(&mut self, frames: usize, out: &mut [Vec<f64>], _: &mut Vec<String>) -> Result<()> {
        out.iter_mut()
            .zip(&self.0)
            .for_each(|(out, column)| out.extend(&column[self.1..][..frames]));
        self.1 += frames;
        Ok(())
    }
}

pub fn open(path: &Path, _: &ReadOptions) -> Result<Opened> {
    let mut reader = csv::Reader::from_reader(std::fs::File::open(path)?);
    let headings = reader.headers().map_err(Error::invalid)?.clone();
    let mut columns = vec![Vec::new(); headings.len()];
    for record in reader.records() {
        for (cell, column) in record.map_err(Error::invalid)?.iter().zip(&mut columns) {
            column.push(if cell.is_empty() {
                f64::NAN
            } else {
                cell.parse().map_err(Error::invalid)?
            });
        }
    }
    let frames = columns.first().map_or(0, Vec::len);
    let timed = headings.get(0) == Some("time_s") && frames > 1;
    let times = timed.then(|| columns.remove(0));
    let signal = |heading: &str| {
        let (name, unit) = heading.rsplit_once('_').unwrap_or((heading, ""));
        Signal::new(Channel::new(name, unit), 1)
    };
    Ok(Opened {
        format: "text",
        frame_rate: times.map(|times| {
            ((frames - 1) as f64 / (times[frames - 1] - times[0]) * 1e3).round() / 1e3
        }),
        frames: frames as u64,
        jumps: Vec::new(),
        signals: headings.iter().skip(timed.into()).map(signal).collect(),
        notices: Vec::new(),
        source: Box::new(Columns(columns, 0)),
    })
}
