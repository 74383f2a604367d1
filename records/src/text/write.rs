//! Writing CSV: `time_s`, then `<name>_<unit>` for each signal.

use super::annotations::Sidecar;
use crate::channel::one_line;
use crate::write::{LiveFile, Sink};
use crate::{Annotation, AtomicFile, Layout, Result, WriteOptions};
use std::io::Write;
use std::path::Path;

enum Target {
    Stdout,
    Atomic(AtomicFile),
    Live(LiveFile),
}

struct Table {
    target: Target,
    sidecar: Option<Sidecar>,
    delimiter: u8,
    fs: f64,
    position: u64,
    text: Vec<u8>,
}

pub fn to_stdout(layout: &Layout) -> Result<Box<dyn Sink>> {
    Table::start(Target::Stdout, None, b',', layout)
}

pub fn create(
    path: &Path,
    delimiter: u8,
    layout: &Layout,
    options: &WriteOptions,
) -> Result<Box<dyn Sink>> {
    let target = match options.live {
        true => Target::Live(LiveFile::create(path, options.force)?),
        false => Target::Atomic(AtomicFile::create(path, options.force)?),
    };
    Table::start(
        target,
        Some(Sidecar::new(path, layout, options)?),
        delimiter,
        layout,
    )
}

/// One row of text cells, quoted where needed and safe to open in a spreadsheet.
pub fn row(cells: impl IntoIterator<Item = impl AsRef<str>>, delimiter: u8) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new()
        .delimiter(delimiter)
        .from_writer(Vec::new());
    let cells = cells.into_iter().map(|cell| inert(cell.as_ref()));
    writer
        .write_record(cells)
        .expect("writing to memory succeeds");
    writer.into_inner().expect("writing to memory succeeds")
}

const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// Puts an apostrophe before what a spreadsheet would run as a formula, also where one that splits
/// at semicolons would start a cell.
fn inert(text: &str) -> String {
    let guard = |part: &str| match part
        .trim_start_matches([' ', '"'])
        .starts_with(FORMULA_STARTS)
    {
        true => format!("'{part}"),
        false => part.to_owned(),
    };
    one_line(text)
        .split(';')
        .map(guard)
        .collect::<Vec<_>>()
        .join(";")
}

/// Undoes the guard against formulas.
pub fn unguarded(text: &str) -> String {
    let parts = text.split(';').map(|part| {
        part.strip_prefix('\'')
            .filter(|rest| {
                rest.trim_start_matches([' ', '"'])
                    .starts_with(FORMULA_STARTS)
            })
            .unwrap_or(part)
    });
    parts.collect::<Vec<_>>().join(";")
}

/// Appends the time of a sample in seconds, to the nanosecond.
pub fn push_time(sample: u64, fs: f64, out: &mut Vec<u8>) {
    const NANOS: u64 = 1_000_000_000;
    let seconds = sample as f64 / fs;
    if fs > 1e6 || seconds > 1e9 {
        return out.extend(ryu::Buffer::new().format(seconds).bytes());
    }
    let nanos = (seconds * NANOS as f64 + 0.5) as u64;
    let mut digits = itoa::Buffer::new();
    out.extend_from_slice(digits.format(nanos / NANOS).as_bytes());
    out.push(b'.');
    let fraction = &digits.format(NANOS + nanos % NANOS).as_bytes()[1..];
    out.extend_from_slice(
        &fraction[..=fraction
            .iter()
            .rposition(|&digit| digit != b'0')
            .unwrap_or(0)],
    );
}

impl Table {
    fn start(
        target: Target,
        sidecar: Option<Sidecar>,
        delimiter: u8,
        layout: &Layout,
    ) -> Result<Box<dyn Sink>> {
        let headings = layout
            .channels
            .iter()
            .map(|channel| match channel.unit.as_str() {
                "" => channel.name.clone(),
                unit => format!("{}_{unit}", channel.name),
            });
        let text = row(
            std::iter::once("time_s".to_owned()).chain(headings),
            delimiter,
        );
        let mut table = Self {
            target,
            sidecar,
            delimiter,
            fs: layout.fs,
            position: layout.start,
            text,
        };
        table.send()?;
        Ok(Box::new(table))
    }

    fn send(&mut self) -> Result<()> {
        match &mut self.target {
            Target::Stdout => {
                let mut stdout = std::io::stdout().lock();
                stdout.write_all(&self.text)?;
                Ok(stdout.flush()?)
            }
            Target::Atomic(file) => Ok(file.write_all(&self.text)?),
            Target::Live(file) => file.append(&self.text),
        }
    }
}

impl Sink for Table {
    fn write(&mut self, block: &[&[f64]]) -> Result<()> {
        let mut digits = ryu::Buffer::new();
        self.text.clear();
        for index in 0..block[0].len() {
            push_time(self.position + index as u64, self.fs, &mut self.text);
            for samples in block {
                self.text.push(self.delimiter);
                if samples[index].is_finite() {
                    self.text
                        .extend_from_slice(digits.format_finite(samples[index]).as_bytes());
                }
            }
            self.text.push(b'\n');
        }
        self.position += block[0].len() as u64;
        self.send()
    }

    fn annotate(&mut self, annotation: Annotation) -> Result<()> {
        self.sidecar
            .as_mut()
            .map_or(Ok(()), |sidecar| sidecar.push(annotation))
    }

    fn finish(mut self: Box<Self>) -> Result<Vec<String>> {
        if let Target::Atomic(file) = &mut self.target {
            file.flush()?;
        }
        let notices = self.sidecar.map(Sidecar::finish).transpose()?;
        if let Target::Atomic(file) = self.target {
            file.commit()?;
        }
        Ok(notices.unwrap_or_default())
    }
}
