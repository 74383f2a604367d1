//! `cardiosift convert`.

use crate::input::InputArgs;
use crate::output::{self, OutputArgs};
use crate::report;
use cardiosift_records::Selection;
use std::path::PathBuf;

#[derive(clap::Args)]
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
    args.output.check()?;
    let mut reader = args.input.open_or(&args.file, Selection::All)?;
    let mut writer = args.output.create(&reader.info().layout())?;
    if args.annotations {
        for annotation in reader.annotations()? {
            writer.annotate(annotation)?;
        }
    }
    let progress = report::progress("converting", Some(reader.info().samples));
    let block_length = (1 << 16) / reader.info().channels.len();
    while let Some(block) = reader.next_block(block_length)? {
        writer.write(&block)?;
        progress.inc(block[0].len() as u64);
    }
    output::finish(writer)
}
