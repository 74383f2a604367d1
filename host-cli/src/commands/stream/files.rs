//! The files of a recording.

use crate::input::classified;
use crate::live_layout;
use crate::output::{self, is_stdout};
use crate::protect::{Inputs, is_part_of, spare_annotations};
use crate::report::UsageError;
use anyhow::{Context, Result, ensure};
use cardiosift_driver::{Acquisition, Board, Setup};
use cardiosift_records::{Layout, WriteOptions, Writer};
use std::fs::File;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct FileArgs {
    /// File for the raw signal: .csv, .tsv, .hea (WFDB), .edf or .bdf, or - for CSV on stdout.
    /// `<stem>_clean` beside it gets the filtered and the clean signal
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Also save every byte of the link, for `denoise` and `verify` to read
    #[arg(long, value_name = "FILE")]
    capture: Option<PathBuf>,
    /// Overwrite existing files
    #[arg(long)]
    force: bool,
}

impl FileArgs {
    /// The raw signal's file, in words.
    pub fn name(&self) -> Option<String> {
        self.output.as_ref().map(|path| match is_stdout(path) {
            true => "standard output".to_owned(),
            false => path.display().to_string(),
        })
    }

    /// Fails before the board is touched, if a file could not be written or is the one `played`.
    pub fn check(&self, played: Option<&PathBuf>) -> Result<()> {
        let recordings: Vec<PathBuf> = self.output.iter().cloned().chain(self.clean()).collect();
        for path in &recordings {
            Writer::check(path, &self.options()).map_err(classified)?;
        }
        if let Some(path) = &self.capture {
            ensure!(
                !is_stdout(path) && !recordings.iter().any(|other| is_part_of(path, other)),
                UsageError("--capture needs a file of its own".into())
            );
            output::check_file(path, self.force)?;
        }
        let Some(played) = played else { return Ok(()) };
        let input = Inputs::new([played]);
        (recordings.iter().chain(&self.capture)).try_for_each(|path| input.spare(path))?;
        (recordings.iter()).try_for_each(|path| spare_annotations(played, path))
    }

    /// Starts the board, then the files for the raw and the clean signal.
    pub fn start(
        &self,
        board: Board,
        setup: &Setup,
    ) -> Result<(Acquisition, Option<Writer>, Option<Writer>)> {
        let Some(path) = &self.capture else {
            return self.with_writers(board.acquire(setup)?, setup);
        };
        let mut options = File::options();
        options.write(true).create(true).truncate(true);
        let file = options.create_new(!self.force).open(path);
        let file = file.with_context(|| path.display().to_string())?;
        let acquisition = board.acquire_into(setup, file).map_err(Into::into);
        (acquisition.and_then(|acquisition| self.with_writers(acquisition, setup)))
            .inspect_err(|_| drop(path.is_file().then(|| std::fs::remove_file(path))))
    }

    fn with_writers(
        &self,
        acquisition: Acquisition,
        setup: &Setup,
    ) -> Result<(Acquisition, Option<Writer>, Option<Writer>)> {
        let create = |path: Option<PathBuf>, layout: Layout| {
            let writer = path.map(|path| Writer::create(path, &layout, &self.options()));
            writer.transpose().map_err(classified)
        };
        let raw = create(self.output.clone(), live_layout::raw(setup))?;
        let clean = create(self.clean(), live_layout::clean(setup))?;
        Ok((acquisition, raw, clean))
    }

    fn clean(&self) -> Option<PathBuf> {
        let raw = self.output.as_ref().filter(|path| !is_stdout(path))?;
        let mut name = raw.file_stem()?.to_owned();
        name.push("_clean.");
        name.push(raw.extension()?);
        Some(raw.with_file_name(name))
    }

    fn options(&self) -> WriteOptions {
        WriteOptions::default().force(self.force).live(true)
    }
}
