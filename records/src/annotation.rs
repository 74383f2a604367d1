//! Beats, markers and other events.

use crate::detect::{extension, with_suffix};
use crate::error::InFile;
use crate::{AtomicFile, Error, Result, WriteOptions, text, wfdb};
use std::io::Write;
use std::path::{Path, PathBuf};

pub(crate) const NOTE: &str = "\"";
const BEATS: [&str; 19] = [
    "N", "L", "R", "B", "A", "a", "J", "S", "V", "r", "F", "e", "j", "n", "E", "/", "f", "Q", "?",
];

/// An event in a recording.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annotation {
    /// Its sample, counted from the start of the whole recording.
    pub sample: u64,
    /// Its WFDB mnemonic: `N` for a normal beat, `+` for a change of rhythm, `"` for a note.
    pub symbol: String,
    /// Free text, often empty.
    pub text: String,
    /// Its length in samples; 0 for an instant.
    pub duration: u64,
    /// The channel that a WFDB annotation belongs to.
    pub channel: u8,
    /// WFDB's `subtyp` field.
    pub subtype: i8,
    /// WFDB's `num` field.
    pub number: i8,
}

impl Annotation {
    /// The text of the note at the first sample without an electrode.
    pub const LEAD_OFF: &str = "lead off";
    /// The text of the note at the first sample with the electrode back.
    pub const LEAD_ON: &str = "lead on";

    /// An event with a WFDB mnemonic.
    pub fn new(sample: u64, symbol: impl Into<String>) -> Self {
        Self {
            sample,
            symbol: symbol.into(),
            text: String::new(),
            duration: 0,
            channel: 0,
            subtype: 0,
            number: 0,
        }
    }

    /// A beat, labelled `N` as detectors do.
    pub fn beat(sample: u64) -> Self {
        Self::new(sample, "N")
    }

    /// A marker with free text.
    pub fn note(sample: u64, text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::new(sample, NOTE)
        }
    }

    /// Whether it marks a heartbeat of any kind.
    pub fn is_beat(&self) -> bool {
        BEATS.contains(&self.symbol.as_str())
    }
}

/// Reads a WFDB annotation file such as `100.atr`, or a CSV file with a column `sample` or `time_s`.
///
/// Samples are counted at `fs`, the rate at which the recording is read.
pub fn read_annotations(path: impl AsRef<Path>, fs: f64) -> Result<Vec<Annotation>> {
    let path = path.as_ref();
    match extension(path).as_str() {
        "csv" | "tsv" | "txt" => text::annotations::read(path, fs),
        _ => wfdb::annotations::read(path, fs),
    }
    .in_file(path)
}

/// Writes annotations in order of time: as text if the path ends in `.csv`, `.tsv` or `.txt`, else
/// in WFDB's format.
pub fn write_annotations(
    path: impl AsRef<Path>,
    fs: f64,
    annotations: &[Annotation],
    options: &WriteOptions,
) -> Result<()> {
    let path = path.as_ref();
    if !crate::limits::RATES.contains(&fs) {
        return Err(Error::usage("the sample rate must be positive"));
    }
    let mut sorted = annotations.to_vec();
    sorted.sort_by_key(|annotation| annotation.sample);
    let bytes = match extension(path).as_str() {
        "csv" | "txt" => text::annotations::encode(fs, &sorted, b','),
        "tsv" => text::annotations::encode(fs, &sorted, b'\t'),
        _ => wfdb::annotations::encode(fs, &sorted),
    };
    let mut file = AtomicFile::create(path, options.force)?;
    file.write_all(&bytes).in_file(path)?;
    file.commit()
}

/// Where a text or NumPy recording keeps its annotations.
pub(crate) fn sidecar(recording: &Path) -> PathBuf {
    with_suffix(&recording.with_extension(""), ".annotations.csv")
}

/// Removes the annotation file of a recording that is being replaced, and returns a notice of that.
pub(crate) fn remove_stale(path: &Path, force: bool) -> Result<Option<String>> {
    if !force || !path.is_file() {
        return Ok(None);
    }
    std::fs::remove_file(path).in_file(path)?;
    Ok(Some(format!(
        "removed the earlier {}, whose annotations would have passed for the new recording's",
        path.display()
    )))
}
