//! Telling a file's format, by its content where its name could mislead.

use crate::source::Opened;
use crate::{Error, ReadOptions, Result, edf, mat, npy, text, wfdb};
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

/// How files start that hold no recording as they are, and what to say of them.
const FOREIGN: [(&[u8], &str); 8] = [
    (
        b"PK\x03\x04",
        "a zip archive, Excel workbook or .npz file; unpack it, or save the sheet as CSV",
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "an Excel workbook or other Office file; save the sheet as CSV",
    ),
    (
        b"\x1f\x8b",
        "compressed with gzip; unpack it, or pipe it through zcat and name - as the file",
    ),
    (b"%PDF", "a PDF document, not a recording"),
    (b"\x89PNG", "a picture, not a recording"),
    (b"\xff\xd8\xff", "a picture, not a recording"),
    (
        b"\x89HDF",
        "an HDF5 file, which is not read; export the signal as CSV or .npy",
    ),
    (
        b"RIFF",
        "a sound or video file, which is not read; export the signal as CSV",
    ),
];

pub fn open(path: &Path, options: &ReadOptions) -> Result<Opened> {
    if let Some(header) = header_of(path).or_else(|| owner_of(path)) {
        return wfdb::open(&header, options);
    }
    if extension(path) == "info" && path.with_extension("mat").is_file() {
        return open(&path.with_extension("mat"), options);
    }
    if path == Path::new("-") {
        return open_stream(path, io::stdin().lock(), options);
    }
    if path.is_dir() {
        return Err(Error::invalid("this is a folder; name a recording in it"));
    }
    let mut file = File::open(path)?;
    if !file.metadata()?.is_file() {
        return open_stream(path, file, options);
    }
    let head = head(&mut file)?;
    file.rewind()?;
    match binary_format(&head)? {
        Some(open) => open(path, file, options),
        None => text::open(path, &head, file, options),
    }
}

/// Opens a pipe. Formats other than text are not read in order, so they are copied first.
fn open_stream(path: &Path, mut stream: impl Read, options: &ReadOptions) -> Result<Opened> {
    let head = head(&mut stream)?;
    let mut whole = head.chain(stream);
    let Some(open) = binary_format(&head)? else {
        return text::open(path, &head, whole, options);
    };
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut whole, &mut copy)?;
    copy.rewind()?;
    open(path, copy, options)
}

fn head(bytes: &mut impl Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    bytes.take(1 << 14).read_to_end(&mut head)?;
    Ok(head)
}

type Opener = fn(&Path, File, &ReadOptions) -> Result<Opened>;

fn binary_format(head: &[u8]) -> Result<Option<Opener>> {
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(Error::invalid(format!("this is {what}")));
    }
    Ok(match head {
        [] => return Err(Error::invalid("the file is empty")),
        _ if edf::is_header(head) => Some(edf::open),
        _ if head.starts_with(npy::MAGIC) => Some(npy::open),
        _ if head.starts_with(b"MATLAB") && head.contains(&0) || mat::is_level_4(head) => {
            Some(mat::open)
        }
        _ => None,
    })
}

/// The header beside a signal file that describes it.
pub fn owner_of(path: &Path) -> Option<PathBuf> {
    let header = path.with_extension("hea");
    (header.is_file() && wfdb::parts(&header).iter().any(|part| part == path)).then_some(header)
}

/// The WFDB header that `path` names, if it names one.
pub fn header_of(path: &Path) -> Option<PathBuf> {
    if extension(path) == "hea" {
        // A record that is written as `a.HEA` gets the names that other tools look for.
        let usual = Some(path.with_extension("hea")).filter(|it| !path.exists() && it.is_file());
        return usual.or_else(|| Some(path.to_owned()));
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
