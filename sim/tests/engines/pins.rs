//! The whole top through its UART and its converter's pins.

use crate::agreement::assert_agrees;
use crate::host::{Host, Outputs, run, settings};
use crate::signals;
use cardiosift_protocol::{
    Adc, AdcSettings, Command, Gain, Lane, Message, Rate, Request, Settings, Source, State,
};
use cardiosift_sim::{Bench, CoreBoard, Engine, Jumper, Leds, Model, PinBoard, Reading, Simulator};

const CHIPS: [Adc; 3] = [Adc::Ads1292r, Adc::Ad7476a, Adc::Mcp3202];

pub fn small_bench(adc: Adc) -> Bench {
    let mut bench = Bench::quick(adc);
    (bench.design.memory_bits, bench.design.queue_bits) = (9, 12);
    bench
}

fn start(bench: &Bench) -> PinBoard {
    PinBoard::new(Engine::Cycle, bench).unwrap()
}

pub fn acquiring(
    mut settings: Settings,
    hz: u32,
    change: impl FnOnce(&mut AdcSettings),
) -> Settings {
    let mut adc = AdcSettings::default();
    adc.rate = Rate::from_hz(hz).unwrap();
    change(&mut adc);
    settings.source = Source::Adc(adc);
    settings.lanes = [Lane::Raw, Lane::Filtered, Lane::Mean]
        .into_iter()
        .collect();
    settings
}

fn readings(samples: &[i32]) -> Vec<Reading> {
    samples
        .iter()
        .map(|&sample| Reading::new(sample, false))
        .collect()
}

fn acquire(board: &mut PinBoard, settings: &Settings, readings: &[Reading]) -> Outputs {
    Host::new(board).start(settings);
    let mut host = Host::new(board);
    host.exchange(&[], readings);
    host.finish()
}

/// Acquires `samples`. They must come back whole, and the other lanes must be what the model makes of
/// the raw one, which also holds what was converted while the start and the flush were on the line.
pub fn assert_acquires(board: &mut PinBoard, settings: &Settings, samples: &[i32]) {
    let outputs = acquire(board, settings, &readings(samples));
    let raw = outputs.lane(Lane::Raw);
    assert!(
        raw.windows(samples.len()).any(|window| window == samples),
        "{:?}",
        &raw[..raw.len().min(100)]
    );
    assert!(raw.len() <= samples.len() + 6, "{} samples", raw.len());
    let mut injected = settings.clone();
    injected.source = Source::Injected;
    let expected = run(&mut Model::new(&board.hello()), &injected, &raw);
    assert!(
        outputs.frames == expected.frames,
        "the lanes differ from the model's"
    );
    let status = outputs.status;
    assert!(
        !status.adc_fault && !status.overrun && status.dropped_frames == 0,
        "{status:?}"
    );
}

/// Both ends of the converter's range, then seeded codes from all of it.
fn codes(adc: Adc, length: usize) -> Vec<i32> {
    let (half, step) = if adc == Adc::Ads1292r {
        (1 << 23, 1)
    } else {
        (2048, 16)
    };
    let mut random = fastrand::Rng::with_seed(3);
    let codes = [-half, half - 1]
        .into_iter()
        .chain(std::iter::repeat_with(|| random.i32(-half..half)));
    codes.take(length).map(|code| code * step).collect()
}

fn wait(board: &mut PinBoard, seconds: f64) {
    board.wait(seconds, &mut Vec::new()).unwrap();
}

fn has_fault(board: &mut PinBoard) -> bool {
    let mut request = Vec::new();
    Request::new(0, Command::Status)
        .encode(&mut request)
        .unwrap();
    // The line may be in the middle of a data frame.
    let mut wire = Vec::new();
    board.exchange(&request, &[], &mut wire).unwrap();
    let mut fault = None;
    cardiosift_protocol::Deframer::default().push(&wire, |frame| {
        if let Ok(Message::Status(status)) = frame.and_then(Message::decode) {
            fault = Some(status.adc_fault);
        }
    });
    fault.unwrap()
}

#[test]
fn injected_samples_agree_with_a_host_whose_baud_rate_is_off() {
    for baud_error in [-0.02, 0.02] {
        let mut bench = small_bench(Adc::Ads1292r);
        bench.baud_error = baud_error;
        let hello = bench.design.hello();
        assert_agrees(
            &mut start(&bench),
            &hello,
            &settings(2, 2),
            &signals::ecg(40),
            "through the UART",
        );
    }
}

#[test]
fn the_hello_comes_after_garbage_and_a_break() {
    let mut board = start(&small_bench(Adc::Mcp3202));
    let mut random = fastrand::Rng::with_seed(2);
    let garbage: Vec<u8> = (0..100).map(|_| random.u8(..)).collect();
    assert_eq!(Host::new(&mut board).exchange(&garbage, &[]), []);
    board.send_break(0.001);
    let mut request = Vec::new();
    Request::new(0, Command::Hello)
        .encode(&mut request)
        .unwrap();
    let hello = board.hello();
    assert_eq!(
        Host::new(&mut board).exchange(&request, &[]),
        [Message::Hello(hello)]
    );
}

#[test]
fn every_converter_gives_its_whole_range_at_the_fastest_rate() {
    for adc in CHIPS {
        assert_acquires(
            &mut start(&small_bench(adc)),
            &acquiring(settings(2, 2), 8000, |_| ()),
            &codes(adc, 50),
        );
    }
}

#[test]
fn an_ads1292r_takes_a_new_gain_in_each_run_whatever_its_oscillator_does() {
    for (clock_error, gains) in [(-0.015, [1, 12]), (0.015, [8, 3])] {
        let mut bench = small_bench(Adc::Ads1292r);
        bench.chip_clock_error = clock_error;
        let mut board = start(&bench);
        for gain in gains {
            let mut settings = acquiring(settings(1, 1), 8000, |adc| {
                adc.gain = Gain::from_factor(gain).unwrap()
            });
            settings.lanes = [Lane::Raw].into_iter().collect();
            assert_acquires(&mut board, &settings, &codes(Adc::Ads1292r, 8));
        }
    }
}

#[test]
fn a_recording_plays_whole_through_a_paced_chip_on_a_link_that_is_too_slow() {
    let mut hello = small_bench(Adc::Ads1292r).design.hello();
    hello.fixed_millihertz = 360_000;
    let mut board = start(&Bench::playing(&hello));
    let mut settings = acquiring(settings(1, 1), 8000, |_| ());
    (settings.frame_samples, settings.lanes) = (2, Lane::ALL.iter().copied().collect());
    let samples = codes(Adc::Ads1292r, 60);
    let mut host = Host::new(&mut board);
    let mut request = Vec::new();
    let command = Command::Hello;
    Request::new(0, command).encode(&mut request).unwrap();
    assert_eq!(host.exchange(&request, &[]), [Message::Hello(hello)]);
    host.start(&settings);
    for piece in samples.chunks(7) {
        host.exchange(&[], &readings(piece));
        assert!(!host.send(Command::Status).adc_fault);
    }
    assert_eq!(host.finish().lane(Lane::Raw), samples);
}

/// The clocks from one reading to the next.
fn clocks_per_sample(board: &mut PinBoard, clock_hz: u32, hz: u32) -> f64 {
    let mut settings = acquiring(settings(1, 1), hz, |_| ());
    settings.lanes = [].into_iter().collect();
    Host::new(board).start(&settings);
    let [first, second] = [0, 1].map(|_| {
        board
            .exchange(&[], &readings(&[0]), &mut Vec::new())
            .unwrap();
        board.seconds()
    });
    ((second - first) * f64::from(clock_hz)).round()
}

#[test]
fn the_host_sets_the_rate() {
    for adc in CHIPS {
        let mut board = start(&small_bench(adc));
        // An ADS1292R has its own clock, and is noticed within a bit time.
        let slack = if adc == Adc::Ads1292r { 6.0 } else { 0.0 };
        for hz in [1000, 4000] {
            let clocks = clocks_per_sample(&mut board, 4_000_000, hz);
            assert!(
                (clocks - 4e6 / f64::from(hz)).abs() <= slack,
                "{adc} at {hz} Hz: {clocks}"
            );
        }
    }
}

#[test]
fn the_test_signal_is_a_millivolt() {
    let settings = acquiring(settings(1, 1), 8000, |adc| adc.test_signal = true);
    let loose = [Reading::new(5, true); 4];
    let outputs = acquire(&mut start(&small_bench(Adc::Ads1292r)), &settings, &loose);
    let millivolts =
        f64::from(outputs.lane(Lane::Raw)[3]) * Adc::Ads1292r.millivolts_per_count(Gain::default());
    assert!((millivolts - 2.42 / 2.4).abs() < 1e-4, "{millivolts}");
    assert!(!outputs.frames[0][0].lead_off);
}

#[test]
fn the_test_signal_turns_after_half_a_second_of_paced_samples() {
    let mut bench = small_bench(Adc::Ads1292r);
    bench.paced = true;
    let mut settings = acquiring(settings(1, 1), 125, |adc| adc.test_signal = true);
    settings.lanes = [Lane::Raw].into_iter().collect();
    let raw = acquire(&mut start(&bench), &settings, &readings(&[0; 70])).lane(Lane::Raw);
    assert_eq!(raw.iter().position(|&sample| sample < 0), Some(63));
}

#[test]
fn either_loose_electrode_is_marked() {
    for adc in [Adc::Ads1292r, Adc::Ad7476a] {
        let mut settings = acquiring(settings(1, 1), 8000, |_| ());
        (settings.frame_samples, settings.lanes) = (16, [Lane::Raw].into_iter().collect());
        // The bench loosens the positive electrode in the first 64 samples, and then the negative.
        let readings: Vec<Reading> = (0..78)
            .map(|n| Reading::new(0, n == 36 || n == 68))
            .collect();
        let outputs = acquire(&mut start(&small_bench(adc)), &settings, &readings);
        let marked = outputs.frames[0].iter().filter(|frame| frame.lead_off);
        assert_eq!(
            marked.map(|frame| frame.index).collect::<Vec<_>>(),
            [32, 64],
            "{adc}"
        );
    }
}

#[test]
fn a_missing_or_wrong_chip_is_a_fault_and_gives_no_samples() {
    for adc in CHIPS {
        for chip in [None].into_iter().chain(CHIPS.map(Some)) {
            // An ADS1292R that was never started reads as zeros, just like an AD7476A at ground.
            if (adc, chip) == (Adc::Ad7476a, Some(Adc::Ads1292r)) {
                continue;
            }
            let mut bench = small_bench(adc);
            bench.chip = chip;
            let (mut board, wrong) = (start(&bench), chip != Some(adc));
            wait(&mut board, 0.0003);
            assert_eq!(
                (has_fault(&mut board), board.leds().fault),
                (wrong, wrong),
                "{chip:?} for {adc}"
            );
            if wrong {
                Host::new(&mut board).start(&acquiring(settings(1, 1), 8000, |_| ()));
                wait(&mut board, 0.001);
                assert_eq!(
                    Host::new(&mut board).finish().lane(Lane::Raw).len(),
                    0,
                    "{chip:?} for {adc}"
                );
            }
        }
    }
}

#[test]
fn a_wire_that_comes_loose_is_a_fault_until_the_run_ends() {
    for adc in CHIPS {
        let mut board = start(&small_bench(adc));
        let mut settings = acquiring(settings(1, 1), 8000, |_| ());
        settings.lanes = [Lane::Raw].into_iter().collect();
        Host::new(&mut board).start(&settings);
        Host::new(&mut board).exchange(&[], &readings(&[160; 4]));
        board.loosen(&[Jumper::Dout]);
        wait(&mut board, 0.0003);
        board.loosen(&[]);
        wait(&mut board, 0.002);
        assert!(has_fault(&mut board), "{adc}");
        let raw = Host::new(&mut board).finish().lane(Lane::Raw);
        assert!(raw.ends_with(&[160; 4]) && raw.len() <= 8, "{adc}: {raw:?}");
        assert_acquires(&mut board, &settings, &codes(adc, 4));
    }
}

#[test]
fn an_ads1292r_objects_to_a_board_that_skips_its_waits() {
    let mut bench = small_bench(Adc::Ads1292r);
    bench.warm_chip = false;
    let outcome = PinBoard::new(Engine::Cycle, &bench)
        .and_then(|mut board| board.wait(0.001, &mut Vec::new()));
    assert!(outcome.unwrap_err().to_string().contains("tPOR"));
}

#[test]
fn the_button_ends_a_run_and_the_leds_show_it() {
    let mut bench = small_bench(Adc::Ads1292r);
    bench.design.active_low = ["reset_button", "led_streaming"].map(Into::into).into();
    let mut board = start(&bench);
    let lit = |Leds {
                   alive,
                   streaming,
                   fault,
                   ..
               }| [alive, streaming, fault];
    assert_eq!(lit(board.leds()), [false; 3]);
    Host::new(&mut board).start(&acquiring(settings(1, 1), 8000, |_| ()));
    assert_eq!(lit(board.leds()), [false, true, false]);
    board.press_reset().unwrap();
    assert_eq!(lit(board.leds()), [false; 3]);
    assert_eq!(
        Host::new(&mut board).send(Command::Status).state,
        State::Idle
    );
}

/// Traces a status request, and returns the VCD.
pub fn trace(engine: Engine) -> String {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = small_bench(Adc::Ads1292r);
    bench.vcd = Some(folder.path().join("a trace.vcd"));
    assert!(!has_fault(&mut PinBoard::new(engine, &bench).unwrap()));
    let vcd = std::fs::read_to_string(bench.vcd.unwrap()).unwrap();
    let declaration = vcd.lines().find(|line| line.contains(" uart_tx ")).unwrap();
    let fall = format!("0{}", declaration.split_whitespace().nth(3).unwrap());
    assert!(
        vcd.lines().filter(|&line| line == fall).count() > 14,
        "a status has 14 start bits or more"
    );
    vcd
}

#[test]
fn a_vcd_shows_the_pins_and_the_blocks() {
    assert!(trace(Engine::Cycle).contains("$scope module front_end"));
    let hello = small_bench(Adc::Ads1292r).design.hello();
    let refusal = |engine: Engine| {
        CoreBoard::new(engine, &hello, Some("no/such/folder.vcd".as_ref()))
            .err()
            .unwrap()
            .to_string()
    };
    assert!(refusal(Engine::Cycle).contains("no/such/folder.vcd"));
    assert!(refusal(Engine::Model).contains("no pins or signals"));
}
