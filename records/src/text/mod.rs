//! Delimited text.
//!
//! The first lines settle the dialect and the columns. All rows are then parsed once into an array,
//! because the rate and the gaps are known only after the last time has been seen.

pub mod annotations;
mod column;
mod cut;
mod decimal;
mod dialect;
mod encoding;
mod exporters;
mod heading;
mod lines;
mod number;
mod plain;
mod preamble;
mod rows;
mod split;
mod stamp;
mod table;
mod wide;
pub mod write;

pub use encoding::decode;

use crate::error::quoted;
use crate::matrix::{Element, Matrix, Shape, scratch_failed};
use crate::source::Opened;
use crate::timeline::Timing;
use crate::{Error, ReadOptions, Result, annotation};
use column::Role;
use lines::Lines;
use preamble::Preamble;
use rows::{Rows, Tally};
use std::io::Read;
use std::path::Path;
use table::Table;

pub const FORMAT: &str = "text";

/// `head` is a copy of the stream's first bytes.
pub fn open(path: &Path, head: &[u8], stream: impl Read, options: &ReadOptions) -> Result<Opened> {
    let mut notices = Vec::new();
    let mut lines = Lines::new(encoding::transcode(head, stream, options, &mut notices)?)?;
    let preview = lines.preview();
    let mut table = Table::find(&preview, options, &mut notices)?;
    if table.columns.is_empty() {
        return wide::open(lines, &table, options, notices);
    }
    let roles = column::roles(&table.columns, options)?;
    split::check(&table, &roles, options, &mut notices)?;
    let usual = cut::Usual::learn(&preview, &table);
    if let Some(part) = cut::lost_at_start(&preview, &table, &roles, &usual) {
        notices.push(format!(
            "line {} lacks the start of its {part} and was left out",
            table.first_line
        ));
        table.first_line += 1;
    }
    drop(preview);
    let mut rows = Rows::new(table.dialect, &table.columns, &roles, options.salvage);
    while let Some(line) = lines.next()? {
        if !line.is_whole {
            return Err(lines::too_long(line.number));
        }
        if line.has_no_end && usual.is_cut_short(line.bytes) {
            notices.push(format!(
                "line {} breaks off within a number and was left out",
                line.number
            ));
        } else if line.number >= table.first_line {
            rows.push(&line)?;
            rows.push_plain_lines(&mut lines)?;
        }
    }
    note_oddities(&rows, &mut notices);
    let is_timed = rows.is_timed();
    let timing = match rows.timeline {
        Some(timeline) => timeline.finish(options.fs.or(table.preamble.fs), &mut notices)?,
        None => Timing::default(),
    };
    if is_timed && timing.fs.or(options.fs).or(table.preamble.fs).is_none() && rows.count > 1 {
        return Err(Error::unstated(
            "the times do not give the sample rate; give it with --fs HZ, or their unit \
             with --time-unit",
        ));
    }

    let shape = Shape {
        offset: 0,
        element: Element::NATIVE_F64,
        channels: rows.findings.len(),
        frames: rows.count,
        interleaved: true,
    };
    let mut matrix = Matrix::new(rows.store.into_inner().map_err(scratch_failed)?, shape);
    matrix.sidecar = Some(annotation::sidecar(path));
    matrix.columns.clear();
    let columns = table
        .columns
        .iter()
        .zip(&roles)
        .filter(|(_, role)| **role == Role::Signal);
    let mut kept: Vec<_> = columns
        .map(|(column, _)| column)
        .zip(rows.findings)
        .enumerate()
        .collect();
    kept.retain(|(_, (column, found))| {
        let heading = &column.heading;
        found.missing.count < rows.count
            || !found.has_text && !heading.whole.is_empty() && heading.whole != "Comment"
    });
    if kept
        .iter()
        .all(|(_, (_, found))| found.missing.count == rows.count)
        && table
            .columns
            .first()
            .is_none_or(|column| column.heading.whole != "time_s")
    {
        return Err(Error::invalid(
            "no column holds samples; if the one taken as time does, pass --time-column none",
        ));
    }
    let is_alone = kept.len() == 1;
    let mut signals = Vec::new();
    for (place, (column, found)) in kept {
        let is_whole = !found.has_fraction && found.missing.count < rows.count;
        let signal = column.signal(signals.len(), is_whole, is_alone, &table.preamble);
        if let Tally {
            count: count @ 1..,
            line,
        } = found.missing
        {
            notices.push(format!(
                "{}: {count} missing sample(s), the first on line {line}; they stay gaps",
                quoted(&signal.channel.name)
            ));
        }
        signals.push(signal);
        matrix.columns.push(place);
        matrix
            .faults
            .extend(found.fault.map(|fault| (place, fault)));
    }
    let frame_rate = rate(&table.preamble, timing.fs, &mut notices);
    if frame_rate.or(options.fs).is_none() && !is_timed && options.time_column.is_none() {
        return Err(untimed(&table));
    }
    Ok(Opened {
        format: FORMAT,
        frame_rate,
        frames: rows.count,
        jumps: timing.jumps,
        signals,
        notices,
        source: Box::new(matrix),
    })
}

fn untimed(table: &Table) -> Error {
    let mut sparse = table.columns.iter().filter(|column| !column.is_dense);
    Error::unstated(match sparse.find(|column| column.heading.names_time()) {
        Some(column) => format!(
            "the column {} holds no times, so the sample rate is unknown; give it with --fs HZ",
            quoted(&column.heading.whole)
        ),
        None => "the file states no sample rate, and no column of times was found; give the rate \
                 with --fs HZ, or name that column with --time-column"
            .to_owned(),
    })
}

fn note_oddities(rows: &Rows, notices: &mut Vec<String>) {
    // Only in a single column without times can an empty line be a missing sample.
    let blank = if rows.timeline.is_none() && rows.findings.len() == 1 {
        rows.blank
    } else {
        Tally::default()
    };
    for (Tally { count, line }, what) in [
        (
            rows.footer(),
            "line(s) at the end are no whole rows and were left out",
        ),
        (
            rows.untimed,
            "row(s) have no time and follow the row before",
        ),
        (rows.remarks, "line(s) of text among the rows were skipped"),
        (
            blank,
            "empty line(s) were skipped (write NaN for a missing sample)",
        ),
    ] {
        notices.extend((count > 0).then(|| format!("{count} {what}, the first on line {line}")));
    }
}

/// A rate that the file states goes before that of its times.
fn rate(preamble: &Preamble, timed: Option<f64>, notices: &mut Vec<String>) -> Option<f64> {
    match (preamble.fs, timed, preamble.likely_fs) {
        (Some(stated), Some(timed), _) if (stated / timed - 1.0).abs() > 0.01 => {
            notices.push(format!(
                "the file states {stated} Hz but its times give {timed} Hz; took the first (--fs \
                 sets another)"
            ))
        }
        (None, None, Some(fs)) => notices.push(format!(
            "took the {fs} Hz named above the table as the sample rate (--fs sets another)"
        )),
        _ => {}
    }
    preamble.fs.or(timed).or(preamble.likely_fs)
}
