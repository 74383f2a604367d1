//! Reading a capture of `stream`.

use crate::input::InputArgs;
use crate::report::{UsageError, progress, warn};
use anyhow::{Context, Result, ensure};
use cardiosift_driver::{Event, Replay, Setup};
use indicatif::ProgressBar;
use std::fs::File;
use std::path::Path;

/// A capture, whose errors name its file.
pub struct Reader {
    replay: Replay<File>,
    name: String,
    bytes: u64,
}

impl Reader {
    pub fn open(path: &Path, input: &InputArgs) -> Result<Self> {
        let name = path.display().to_string();
        ensure!(
            *input == InputArgs::default(),
            UsageError(format!(
                "{name} is a capture, which is read whole and as it was recorded; leave out the \
                 flags for reading"
            ))
        );
        let file = File::open(path).context(name.clone())?;
        Ok(Self {
            bytes: file.metadata().context(name.clone())?.len(),
            replay: Replay::new(file).context(name.clone())?,
            name,
        })
    }

    pub fn setup(&self) -> &Setup {
        self.replay.setup()
    }

    /// Hands every event to `take`.
    pub fn play(
        mut self,
        task: &str,
        with_bar: bool,
        mut take: impl FnMut(&Event) -> Result<()>,
    ) -> Result<()> {
        let bar = match with_bar {
            true => progress(task, Some(self.bytes)),
            false => ProgressBar::hidden(),
        };
        while let Some(event) = self.replay.next() {
            take(&event.with_context(|| self.name.clone())?)?;
            bar.set_position(self.replay.offset());
        }
        drop(bar);
        if self.replay.is_cut_short() {
            warn(format_args!(
                "{}: the capture breaks off, so its last seconds have no processed lanes",
                self.name
            ));
        }
        Ok(())
    }
}
