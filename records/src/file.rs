//! Opening the files that a recording refers to.

use crate::error::InFile;
use crate::{Error, Result};
use std::io::Read;
use std::path::Path;

/// The bytes of a regular file that is expected to be small.
pub fn read_small(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open_regular(path)?
        .take(limit + 1)
        .read_to_end(&mut bytes)
        .in_file(path)?;
    if bytes.len() as u64 > limit {
        return Err(Error::invalid(format!(
            "the file exceeds the limit of {} MB for its kind",
            limit >> 20
        )))
        .in_file(path);
    }
    Ok(bytes)
}

/// Opens a file that another one names; a pipe or device there would hang the reader.
pub fn open_regular(path: &Path) -> Result<std::fs::File> {
    if !path.metadata().in_file(path)?.is_file() {
        return Err(Error::invalid("not a regular file")).in_file(path);
    }
    std::fs::File::open(path).in_file(path)
}
