//! Not even `--force` puts a result in the place of a file that is being read.

use crate::output::has_extension;
use anyhow::{Result, ensure};
use cardiosift_records::recording_files;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// The files behind the inputs of a command.
pub struct Inputs(HashSet<Identity>);

impl Inputs {
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let files = |path: &Path| match path == Path::new("-") {
            true => recording_files("/dev/stdin"),
            false => recording_files(path),
        };
        let files = paths.into_iter().flat_map(|path| files(path.as_ref()));
        Self(files.filter_map(|file| identity(&file)).collect())
    }

    /// Fails if `output`, or a file that is written with it, is one of them.
    pub fn spare(&self, output: &Path) -> Result<()> {
        let parts: &[&str] = match is_wfdb(output) {
            true => &["hea", "dat", "atr"],
            false => &[],
        };
        let parts = parts.iter().map(|part| output.with_extension(part));
        for file in std::iter::once(output.to_owned()).chain(parts) {
            ensure!(
                !identity(&file).is_some_and(|file| self.0.contains(&file)),
                "{}: the result would replace a file that is being read; choose another name",
                file.display()
            );
        }
        Ok(())
    }
}

/// Fails if the annotations of `output` would replace those of `input`, as with `a.csv` and `a.tsv`.
pub fn spare_annotations(input: &Path, output: &Path) -> Result<()> {
    let Some(written) = sidecar(output) else {
        return Ok(());
    };
    Inputs::new(sidecar(input).into_iter().chain([input.to_owned()])).spare(&written)
}

fn sidecar(recording: &Path) -> Option<PathBuf> {
    let has_none = is_wfdb(recording) || has_extension(recording, &["edf", "bdf"]);
    (!has_none).then(|| recording.with_extension("annotations.csv"))
}

fn is_wfdb(path: &Path) -> bool {
    has_extension(path, &["hea", "dat"])
}

/// What all names of a file have in common, hard links included.
#[cfg(unix)]
type Identity = (u64, u64);

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.canonicalize().ok()
}
