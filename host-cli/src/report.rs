//! What a command says beside its results: warnings, progress and wrong usage.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fmt::{self, Display};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// An error in the arguments that the parser cannot see. It gives exit status 2.
#[derive(Debug)]
pub struct UsageError(pub String);

impl Display for UsageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for UsageError {}

/// Tells the user of something that did not stop the command.
#[allow(dead_code)]
pub fn warn(message: impl Display) {
    eprintln!("warning: {message}");
}

/// A bar on stderr, drawn only on a terminal and cleared when dropped.
#[allow(dead_code)]
pub fn progress(task: &str, total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (
            ProgressBar::new(total),
            "{msg} [{wide_bar}] {percent}%, {eta} left",
        ),
        None => (ProgressBar::no_length(), "{msg} {spinner} {human_pos}"),
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    bar.with_style(style.progress_chars("=> "))
        .with_message(task.to_owned())
        .with_finish(ProgressFinish::AndClear)
}

/// A flag that Ctrl-C or a request to terminate sets. A second one ends the program at once.
pub fn stop_on_interrupt() -> anyhow::Result<Arc<AtomicBool>> {
    const INTERRUPTED: i32 = 130;
    let stop = Arc::new(AtomicBool::new(false));
    let flag = stop.clone();
    let mut first: Option<Instant> = None;
    ctrlc::set_handler(move || {
        flag.store(true, Ordering::Relaxed);
        // One key press or closed terminal can bring several signals, through a parent process.
        if first.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(1) {
            std::process::exit(INTERRUPTED);
        }
    })?;
    Ok(stop)
}
