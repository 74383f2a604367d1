//! `cardiosift convert`.

use super::denoise::batch::refuse_to_replace;
use crate::input::{self, InputArgs};
use crate::output::{self, OutputArgs};
use crate::report;
use cardiosift_records::{ErrorKind, Selection};
use std::io::ErrorKind::BrokenPipe;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

#[derive(clap::Args)]
#[command(mut_arg("channel", input::all_by_default))]
pub struct Args {
    /// Recording to read, or - for stdin
    file: PathBuf,
    #[command(flatten)]
    output: OutputArgs,
    /// Copy the annotations too. Their free text may name the patient
    #[arg(long)]
    annotations: bool,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    refuse_to_replace(std::slice::from_ref(&args.file), &args.output.output)?;
    args.output.check()?;
    let mut reader = args.input.open_or(&args.file, Selection::All)?;
    // Stopping by an error, rather than by the signal, takes the unfinished file away.
    let stop = report::stop_on_interrupt()?;
    let mut writer = args.output.create(&reader.info().layout())?;
    if args.annotations {
        for annotation in reader.annotations()? {
            writer.annotate(annotation)?;
        }
    }
    let progress = report::progress("converting", Some(reader.info().samples));
    let block_length = (1 << 16) / reader.info().channels.len();
    while let Some(block) = reader.next_block(block_length)? {
        anyhow::ensure!(!stop.load(Ordering::Relaxed), "interrupted");
        match writer.write(&block) {
            // A program such as `head` has all that it wants.
            Err(error) if error.kind() == ErrorKind::Io(BrokenPipe) => return Ok(()),
            written => written?,
        }
        progress.inc(block[0].len() as u64);
    }
    output::finish(writer)
}
