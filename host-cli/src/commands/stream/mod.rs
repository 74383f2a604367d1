//! `cardiosift stream`.
//!
//! One thread reads the link, this one writes the raw signal, and two more clean and check it. None
//! of them waits for a later one.

mod console;
mod files;
mod heart;
mod reader;
mod recorder;
mod virtual_link;
mod workers;

use super::denoise::method::{method_parser, positive};
use crate::connect::{self, BoardArgs};
use crate::feed;
use crate::playback::PlaybackArgs;
use crate::report::{self, UsageError, warn};
use crate::view::ViewArgs;
use anyhow::{Result, ensure};
use cardiosift_driver::{self as driver, Board, Check, LiveCleaner, Scale, Setup};
use cardiosift_dsp::denoise::{self, Method};
use cardiosift_protocol::{Adc, AdcSettings, Gain, Lane, Rate};
use cardiosift_sim::{Engine, VirtualPort};
use files::FileArgs;
use reader::Reader;
use recorder::Recorder;
use virtual_link::VirtualLink;
use workers::Workers;

const CONVERTER: &str = "Converter";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: FileArgs,
    /// How to clean. The board does its share of hybrid; auto removes more noise, on the host alone
    #[arg(long, short, default_value_t = Method::Hybrid, value_parser = method_parser(), ignore_case = true)]
    method: Method,
    /// Frequency of the mains hum, which is then removed. auto finds 50 and 60 Hz by itself
    #[arg(long, value_name = "HZ", value_parser = positive)]
    mains: Option<f64>,
    /// Stop after this long [default: at Ctrl-C]
    #[arg(long, value_name = "S", value_parser = positive)]
    seconds: Option<f64>,
    /// Do not compare the board with the model while it runs
    #[arg(long)]
    no_check: bool,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    board: BoardArgs,
    /// Samples a second: 125, 250, 500, 1000, 2000, 4000 or 8000 [default: 1000]
    #[arg(help_heading = CONVERTER, long, value_name = "HZ", value_parser = rate)]
    rate: Option<Rate>,
    /// Gain of an ADS1292R: 1, 2, 3, 4, 6, 8 or 12 [default: 6]
    #[arg(help_heading = CONVERTER, long, value_name = "N", value_parser = gain)]
    adc_gain: Option<Gain>,
    /// Record the 1 Hz square wave of an ADS1292R instead of the electrodes
    #[arg(help_heading = CONVERTER, long)]
    test_signal: bool,
    /// Counts for 1 mV at the electrodes, behind an amplifier of your own
    #[arg(help_heading = CONVERTER, long, value_name = "N", value_parser = positive)]
    counts_per_mv: Option<f64>,
    /// Run an --engine this many times faster than real time, or `inf` for as fast as it goes
    #[arg(help_heading = "Virtual board", long, value_name = "X", value_parser = speed)]
    speed: Option<f64>,
    #[command(flatten)]
    playback: PlaybackArgs,
}

fn speed(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|&n| n >= 0.01);
    number.ok_or("it must be 0.01 or more")
}

fn rate(text: &str) -> Result<Rate, &'static str> {
    let rate = text.parse().ok().and_then(Rate::from_hz);
    rate.ok_or("the converters have 125, 250, 500, 1000, 2000, 4000 and 8000 Hz")
}

fn gain(text: &str) -> Result<Gain, &'static str> {
    let gain = text.parse().ok().and_then(Gain::from_factor);
    gain.ok_or("the ADS1292R has 1, 2, 3, 4, 6, 8 and 12")
}

pub fn run(args: Args) -> Result<()> {
    args.files.check(args.playback.input())?;
    crate::doubts::mains(args.mains);
    let board = args.open_board()?;
    let setup = args.setup(&board)?;
    let cleaner = LiveCleaner::new(&setup, &setup.method)?;
    let check = match args.no_check {
        true => None,
        false => Some(Check::new(connect::simulate(Engine::Model)?, &setup)?),
    };
    let filtered_delay = setup.settings.bank.delay();
    let source = feed::Source {
        board: setup.hello.board.clone(),
        link: board.name(),
        adc: setup.hello.adc.to_string(),
        method: args.method.to_string(),
        fs: setup.fs,
        output: args.files.name(),
        filtered_delay,
        clean_delay: filtered_delay + cleaner.delay(),
    };

    let view = args.view.start(&source)?;
    let stop = report::stop_on_interrupt()?;
    let (acquisition, raw, clean) = args.files.start(board, &setup)?;
    // A board that outruns real time has to wait for the slowest thread.
    let patient = args.speed.is_some_and(|speed| speed > 1.0);
    let workers = Workers::start(cleaner, clean, check, patient);
    let mut recorder = Recorder::new(&setup, source, raw, workers, view)?;
    let reader = Reader::start(acquisition, &setup, stop, patient);
    let recorded = recorder.record(&reader);
    recorder.finish(recorded.and(reader.finish()))
}

impl Args {
    fn open_board(&self) -> Result<Board> {
        if let Some(engine) = self.board.engine {
            let board = self
                .playback
                .board(engine, Adc::Playback, self.board.vcd.as_deref())?;
            let port = VirtualPort::new(board, self.speed.unwrap_or(1.0));
            return Ok(Board::over(VirtualLink { engine, port })?);
        }
        self.playback.check()?;
        ensure!(
            !self.playback.is_given() && self.speed.is_none(),
            UsageError("--input, --adc, --fault, --seed and --speed go with --engine".into())
        );
        match self.board.open()? {
            Some(board) => Ok(board),
            None => driver::find_board(self.board.baud).map_err(|error| {
                anyhow::anyhow!("{error}\nWithout a board, `--engine model` simulates one.")
            }),
        }
    }

    fn setup(&self, board: &Board) -> Result<Setup> {
        let mut adc = AdcSettings::default();
        adc.rate = self.rate.unwrap_or_default();
        adc.gain = self.adc_gain.unwrap_or_default();
        adc.test_signal = self.test_signal;
        let mut method = denoise::Settings::live(self.method);
        method.mains_hz = self.mains;
        let mut setup = Setup::plan(board.hello(), adc, method, self.board.baud)?;
        if let Some(counts) = self.counts_per_mv {
            setup.scale = Scale::with_step(1.0 / counts);
        }
        setup.length = (self.seconds).map(|seconds| (seconds * setup.fs).round().max(1.0) as u64);

        let (name, fs) = (board.name(), setup.fs);
        if self.rate.is_some_and(|rate| f64::from(rate.hz()) != fs) {
            warn(format_args!(
                "{name} runs at {fs} Hz only, whatever --rate says"
            ));
        }
        if self.adc_gain.is_some() && setup.hello.adc != Adc::Ads1292r {
            warn(format_args!(
                "{name} has no ADS1292R, so --adc-gain does nothing"
            ));
        }
        let lanes = setup.settings.lanes;
        if !lanes.contains(Lane::Upper) {
            let names: Vec<String> = lanes.iter().map(|lane| lane.to_string()).collect();
            warn(format_args!(
                "at {fs} Hz, {} baud carry only these lanes: {}",
                self.board.baud,
                names.join(", ")
            ));
        }
        Ok(setup)
    }
}
