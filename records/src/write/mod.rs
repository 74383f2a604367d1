//! Writing any format in blocks.

mod atomic;
mod live;
mod scale;
mod spool;

pub use atomic::AtomicFile;
pub(crate) use live::LiveFile;
pub(crate) use scale::{Extent, Scale, largest_count};
pub(crate) use spool::Spool;

use crate::detect::extension;
use crate::error::InFile;
use crate::{Annotation, Channel, Error, Result, annotation, edf, limits, npy, text, wfdb};
use std::fmt;
use std::path::{Path, PathBuf};

/// Samples of all channels that a format is given at a time.
const PIECE: usize = 1 << 15;

/// What a file is to hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// Samples a second.
    pub fs: f64,
    /// The number of the first sample. CSV's `time_s` and the annotations count on from it.
    pub start: u64,
    /// The channels, in order.
    pub channels: Vec<Channel>,
}

impl Layout {
    /// A layout that starts at sample 0.
    pub fn new(fs: f64, channels: Vec<Channel>) -> Self {
        Self {
            fs,
            start: 0,
            channels,
        }
    }

    /// The same layout for an excerpt that starts at the sample `start`.
    pub fn starting_at(mut self, start: u64) -> Self {
        self.start = start;
        self
    }
}

/// Options for writing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Overwrite existing files.
    pub force: bool,
    /// Write in place and at once, so that the file is readable whenever the program stops.
    /// Otherwise it appears only when it is finished.
    pub live: bool,
}

impl WriteOptions {
    /// The same options with this value of [`force`](Self#structfield.force).
    pub fn force(mut self, force: bool) -> Self {
        self.force = force;
        self
    }

    /// The same options with this value of [`live`](Self#structfield.live).
    pub fn live(mut self, live: bool) -> Self {
        self.live = live;
        self
    }
}

/// What each format offers the writer.
pub(crate) trait Sink: Send {
    /// Takes equally long runs of samples, one for each channel.
    fn write(&mut self, block: &[&[f64]]) -> Result<()>;
    fn annotate(&mut self, annotation: Annotation) -> Result<()>;
    /// Completes the file and returns notices.
    fn finish(self: Box<Self>) -> Result<Vec<String>>;
}

#[derive(Clone, Copy)]
enum Format {
    Stdout,
    Text(u8),
    Wfdb,
    /// With the bytes of a sample.
    Edf(usize),
    Npy,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        Ok(match extension(path).as_str() {
            _ if path == Path::new("-") => Self::Stdout,
            "csv" | "txt" => Self::Text(b','),
            "tsv" => Self::Text(b'\t'),
            "hea" | "dat" => Self::Wfdb,
            "edf" => Self::Edf(2),
            "bdf" => Self::Edf(3),
            "npy" => Self::Npy,
            _ => {
                let fault = "the extension chooses the format: use .csv, .tsv, .hea (WFDB), .edf, \
                    .bdf or .npy, or - for CSV on standard output";
                return Err(Error::usage(fault)).in_file(path);
            }
        })
    }
}

/// Writes a recording block by block. The path's extension chooses the format: `.csv`, `.tsv`,
/// `.hea` or `.dat` (WFDB), `.edf`, `.bdf` or `.npy`; the path `-` is CSV on standard output.
pub struct Writer {
    path: PathBuf,
    sink: Box<dyn Sink>,
    channels: usize,
    position: u64,
}

impl Writer {
    /// Fails as [`create`](Self::create) would for an unknown extension or a file in the way, so
    /// that a long computation need not be wasted.
    pub fn check(path: impl AsRef<Path>, options: &WriteOptions) -> Result<()> {
        let path = path.as_ref();
        let files = match Format::of(path)? {
            Format::Stdout => Vec::new(),
            Format::Wfdb => wfdb::write::files(path).in_file(path)?.to_vec(),
            Format::Npy if options.live => {
                return Err(Error::usage(
                    "a live recording is written as .csv, .hea (WFDB), .edf or .bdf",
                ))
                .in_file(path);
            }
            Format::Text(_) if options.live => vec![path.to_owned(), annotation::sidecar(path)],
            _ => vec![path.to_owned()],
        };
        files
            .iter()
            .try_for_each(|file| atomic::check_free(file, options.force))
    }

    /// Starts a file.
    pub fn create(path: impl AsRef<Path>, layout: &Layout, options: &WriteOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::check(path, options)?;
        if !limits::RATES.contains(&layout.fs)
            || !(1..=limits::CHANNELS).contains(&layout.channels.len())
        {
            return Err(Error::usage(format!(
                "a recording needs a positive rate and 1 to {} channels",
                limits::CHANNELS
            )))
            .in_file(path);
        }
        let sink = match Format::of(path)? {
            Format::Stdout => text::write::to_stdout(layout),
            Format::Text(delimiter) => text::write::create(path, delimiter, layout, options),
            Format::Wfdb => wfdb::write::create(path, layout, options),
            Format::Edf(width) => edf::write::create(path, width, layout, options),
            Format::Npy => npy::create(path, layout, options),
        }
        .in_file(path)?;
        Ok(Self {
            path: path.to_owned(),
            sink,
            channels: layout.channels.len(),
            position: layout.start,
        })
    }

    /// The number of the next sample.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Adds equally long runs of samples, one for each channel. NaN is a missing sample.
    pub fn write(&mut self, block: &[impl AsRef<[f64]>]) -> Result<()> {
        let length = common_length(block, self.channels).in_file(&self.path)?;
        let step = PIECE / self.channels;
        for from in (0..length).step_by(step) {
            let to = length.min(from + step);
            let piece: Vec<&[f64]> = block
                .iter()
                .map(|samples| &samples.as_ref()[from..to])
                .collect();
            self.sink.write(&piece).in_file(&self.path)?;
            self.position += (to - from) as u64;
        }
        Ok(())
    }

    /// Stores an annotation with the recording: inside an EDF+ file, in the `.atr` file of a WFDB
    /// record, or else in `<stem>.annotations.csv`. Standard output has no place for it.
    pub fn annotate(&mut self, annotation: Annotation) -> Result<()> {
        self.sink.annotate(annotation).in_file(&self.path)
    }

    /// Completes the file. Returns notices for the user about anything the format could not hold.
    pub fn finish(self) -> Result<Vec<String>> {
        self.sink.finish().in_file(&self.path)
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Writer");
        fields
            .field("path", &self.path)
            .field("position", &self.position);
        fields.finish_non_exhaustive()
    }
}

/// Writes whole signals, one for each channel, and returns the notices of [`Writer::finish`].
pub fn write(
    path: impl AsRef<Path>,
    layout: &Layout,
    signals: &[impl AsRef<[f64]>],
    options: &WriteOptions,
) -> Result<Vec<String>> {
    let mut writer = Writer::create(path, layout, options)?;
    writer.write(signals)?;
    writer.finish()
}

fn common_length(block: &[impl AsRef<[f64]>], channels: usize) -> Result<usize> {
    let length = block.first().map_or(0, |samples| samples.as_ref().len());
    if block.len() != channels || block.iter().any(|samples| samples.as_ref().len() != length) {
        return Err(Error::usage(format!(
            "a block must hold {channels} equally long runs of samples"
        )));
    }
    Ok(length)
}

/// Appends the samples of a block frame by frame.
pub(crate) fn interleave(block: &[&[f64]], out: &mut Vec<f64>) {
    let from = out.len();
    out.resize(from + block.len() * block[0].len(), 0.0);
    for (column, samples) in block.iter().enumerate() {
        for (frame, &value) in out[from..].chunks_exact_mut(block.len()).zip(*samples) {
            frame[column] = value;
        }
    }
}
