//! Text in which each line, of any length, is a whole signal.

use super::dialect::is_comment;
use super::lines::Lines;
use super::number;
use super::rows::SALVAGE;
use super::table::{Table, is_blank};
use crate::error::quoted;
use crate::matrix::{self, Element, Matrix, Shape, scratch_failed};
use crate::source::Opened;
use crate::{Error, ReadOptions, Result, limits};
use std::io::{Read, Write};

pub fn open(
    mut lines: Lines<impl Read>,
    table: &Table,
    options: &ReadOptions,
    mut notices: Vec<String>,
) -> Result<Opened> {
    let mut store = matrix::scratch();
    let (mut channels, mut frames, mut count) = (0, None, 0u64);
    while let Some(line) = lines.next()? {
        let text = String::from_utf8_lossy(line.bytes);
        if line.number < table.first_line || count == 0 && (is_blank(&text) || is_comment(&text)) {
            continue;
        }
        let text = text.trim().trim_matches(['[', ']']);
        let mut cells = table.dialect.cells(text);
        cells.pop_if(|cell| cell.is_empty());
        for (position, cell) in cells.iter().enumerate() {
            let value = match number::lenient(cell, table.dialect.decimal, false) {
                Some(value) => value,
                // The line may start with its name.
                None if count == 0
                    && position == 0
                    && cell.starts_with(char::is_alphabetic)
                    && !number::is_missing(cell) =>
                {
                    continue;
                }
                None if number::is_missing(cell) || options.salvage => f64::NAN,
                None => {
                    return Err(Error::invalid(format!(
                        "value {}, {}, is not a number; mend it, or {SALVAGE}",
                        count + 1,
                        quoted(cell)
                    ))
                    .on_line(line.number));
                }
            };
            store
                .write_all(&value.to_ne_bytes())
                .map_err(scratch_failed)?;
            count += 1;
        }
        if line.is_whole {
            let expected = *frames.get_or_insert(count);
            channels += 1;
            if std::mem::take(&mut count) != expected || channels > limits::CHANNELS {
                return Err(Error::invalid(format!(
                    "each line is read as a channel, so there may be up to {} lines, all \
                     with the {expected} values of the first",
                    limits::CHANNELS
                ))
                .on_line(line.number));
            }
        }
    }
    if channels > 1 {
        notices.push(format!(
            "took each of the {channels} long lines as a channel"
        ));
    }
    let shape = Shape {
        offset: 0,
        element: Element::NATIVE_F64,
        channels: channels.max(1),
        frames: frames.unwrap_or(count),
        interleaved: false,
    };
    let matrix = Matrix::new(store.into_inner().map_err(scratch_failed)?, shape);
    let mut opened = matrix.open_bare(super::FORMAT, table.preamble.fs, options, notices)?;
    if let Some(unit) = &table.preamble.unit {
        opened
            .signals
            .iter_mut()
            .for_each(|signal| signal.channel.unit = unit.clone());
    }
    Ok(opened)
}
