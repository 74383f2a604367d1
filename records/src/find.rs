//! Finding the recordings among files and folders.

use crate::detect::{extension, header_of, owner_of};
use crate::error::InFile;
use crate::{Error, Result, wfdb};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const EXTENSIONS: [&str; 13] = [
    "hea", "edf", "bdf", "rec", "csv", "tsv", "txt", "dat", "mat", "npy", "asc", "log", "lvm",
];
const NOT_RECORDINGS: [&str; 5] = ["readme", "license", "licence", "sha256sums", "md5sums"];

/// Replaces each folder among `paths` by the recordings directly in it, in order of name.
///
/// A WFDB record counts once, whatever files and segments it has. Other paths pass unchecked, so
/// that a bad one fails alone when it is opened.
pub fn find_recordings(paths: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        match header_of(path) {
            None if path.is_dir() => found.extend(in_folder(path).in_file(path)?),
            _ => found.push(path.to_owned()),
        }
    }
    // A pattern such as `100.*` names the parts of a record beside its header.
    let headers = found.iter().filter_map(|path| header_of(path));
    let mut seen: HashSet<PathBuf> = headers
        .flat_map(|header| {
            wfdb::parts(&header)
                .into_iter()
                .chain([header.with_extension("atr")])
        })
        .collect();
    found.retain(|path| seen.insert(header_of(path).unwrap_or_else(|| path.clone())));
    Ok(found)
}

/// The files from which the samples of the recording at `path` are read: for a WFDB record its
/// header, segments and signal files. Annotation files are not among them.
pub fn recording_files(path: impl AsRef<Path>) -> Vec<PathBuf> {
    let path = path.as_ref();
    let mut files = vec![path.to_owned()];
    if let Some(header) = header_of(path).or_else(|| owner_of(path)) {
        let parts = wfdb::parts(&header);
        let segments = parts.iter().filter(|part| extension(part) == "hea");
        files.extend(segments.flat_map(|segment| wfdb::parts(segment)));
        files.extend(parts.into_iter().chain([header]));
    } else if ["mat", "info"].contains(&extension(path).as_str()) {
        files.extend(["mat", "info"].map(|extension| path.with_extension(extension)));
    }
    files.retain(|file| file.is_file());
    files.sort();
    files.dedup();
    files
}

/// A recording's name without folder or extension, to name results after.
pub fn recording_name(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    if path == Path::new("-") {
        return "stdin".to_owned();
    }
    let path = header_of(path).unwrap_or_else(|| path.to_owned());
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn in_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let stem = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let is_other = stem.starts_with('.')
            || stem.ends_with(".annotations")
            || NOT_RECORDINGS.contains(&stem.as_str());
        if path.is_file() && EXTENSIONS.contains(&extension(&path).as_str()) && !is_other {
            found.push(path);
        }
    }
    if found.is_empty() {
        return Err(Error::invalid(
            "the folder holds no recording (its subfolders are not searched)",
        ));
    }
    found.sort();
    Ok(found)
}
