//! `cardiosift convert`.

use crate::input::{self, InputArgs};
use crate::output::{self, OutputArgs};
use crate::protect::{Inputs, spare_annotations};
use crate::report;
use cardiosift_records::Selection;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("channel", input::all_by_default), mut_arg("keep_lead_off", |flag| flag.hide(true)))]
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
    Inputs::new([&args.file]).spare(&args.output.output)?;
    if args.annotations {
        spare_annotations(&args.file, &args.output.output)?;
    }
    args.output.check()?;
    let mut reader = args.input.open_as_stored(&args.file, Selection::All)?;
    input::warn_of_notices(&mut reader, &args.file);
    let mut writer = args.output.create(&reader.info().layout())?;
    if args.annotations {
        for annotation in reader.annotations()? {
            writer.annotate(annotation)?;
        }
    } else if let Some(lead_off) = input::lead_off_in_words(&mut reader) {
        report::warn(format_args!(
            "{}: {lead_off}; the samples are copied, but the notes only with --annotations",
            args.file.display()
        ));
    }
    let progress = report::progress("converting", Some(reader.info().samples));
    let block_length = (1 << 16) / reader.info().channels.len();
    while let Some(block) = reader.next_block(block_length)? {
        writer.write(&block)?;
        progress.inc(block[0].len() as u64);
    }
    output::finish(writer)
}
