//! Telling a file's format, by its content where its name could mislead.

use crate::source::Opened;
use crate::{ReadOptions, Result, text, wfdb};
use std::path::{Path, PathBuf};

pub fn open(path: &Path, options: &ReadOptions) -> Result<Opened> {
    match header_of(path) {
        Some(header) => wfdb::open(&header, options),
        None => text::open(path, options),
    }
}

/// The WFDB header that `path` names, if it names one.
pub fn header_of(path: &Path) -> Option<PathBuf> {
    if extension(path) == "hea" {
        return Some(path.to_owned());
    }
    Some(with_suffix(path, ".hea")).filter(|header| !path.is_file() && header.is_file())
}

/// The extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
