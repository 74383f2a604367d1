//! `build` with the real tools.

use crate::support::Sandbox;
use cardiosift_constraints::{Board, Report};
use cardiosift_driver::{self as driver, Comparison};
use cardiosift_dsp::wavelet::Wavelet;
use cardiosift_hdl::Design;
use cardiosift_protocol::{Adc, Band, Settings, Source};
use cardiosift_sim::{Bench, Engine, PinBoard, Wire};
use std::io::Write;

/// Builds into `out`, and checks that the bitstream holds the `preamble` of its family.
fn build(sandbox: &Sandbox, flags: &str, preamble: &[u8]) -> Report {
    let said = sandbox.ok(&format!("build {flags} -o out")).stdout;
    let report = Report::read(&sandbox.path("out")).unwrap();
    // Past the harness's capture, so that a passing run shows the figures for docs/boards.md.
    let figures: String = (said.lines().chain(report.tools.iter().map(String::as_str)))
        .map(|line| format!("\n[{}] {line}", report.board))
        .collect();
    writeln!(std::io::stderr().lock(), "{figures}").unwrap();
    let bitstream = std::fs::read(sandbox.path("out").join(&report.bitstream)).unwrap();
    assert!(bitstream.len() > 100_000);
    assert!(
        bitstream[..1000]
            .windows(preamble.len())
            .any(|bytes| bytes == preamble)
    );
    report
}

#[test]
#[ignore = "needs yosys, nextpnr-ice40, icepack and Verilator"]
fn the_icebreaker_is_within_its_budget_and_its_routed_netlist_works() {
    let sandbox = Sandbox::new();
    let report = build(&sandbox, "--board icebreaker", &[0x7e, 0xaa, 0x99, 0x7e]);
    let cells = report.resources["ICESTORM_LC"];
    assert!(cells.used * 10 <= cells.available * 9, "{report}");
    assert!(report.fmax_mhz.unwrap() >= 20.0, "{report}");
    // nextpnr gives a multiplier without a register this clock, and times no path through it.
    assert!(
        !sandbox
            .read("out/build.log")
            .contains("clock '$PACKER_GND_NET")
    );

    let board = Board::named("icebreaker").unwrap();
    let mut design = Design::new(board.name, Adc::Ads1292r, board.oscillator_hz);
    design.active_low = board.active_low.iter().map(ToString::to_string).collect();
    let hello = design.hello();
    let mut bench = Bench::new(design);
    bench.netlist = Some(sandbox.path("out/cardiosift.json"));
    let routed = Box::new(PinBoard::new(Engine::Netlist, &bench).unwrap());
    let routed = driver::Board::new("the netlist", Wire::new(routed)).unwrap();
    assert_eq!(*routed.hello(), hello);
    assert!(hello.levels_for(16) >= 8);

    let model = Wire::new(Engine::Model.start(&hello).unwrap());
    let model = driver::Board::new("the model", model).unwrap();
    let mut bank = driver::bank(Wavelet::db(8).unwrap(), 3).unwrap();
    bank.bands[0] = Band::Afs;
    let mut both = Comparison::new(routed, model, &Settings::new(Source::Injected, bank)).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let samples: Vec<i32> = (0..64)
        .map(|n| random.i32(-1 << 23..1 << 23) >> (n / 4))
        .collect();
    both.push(&samples).unwrap();
    both.finish().unwrap();
    assert_eq!((both.verdict().samples, both.verdict().mismatches), (64, 0));
}

#[test]
#[ignore = "needs yosys, nextpnr-ecp5 and ecppack"]
fn the_ulx3s_builds() {
    let flags = "--board ulx3s --adc ad7476a";
    let report = build(&Sandbox::new(), flags, &[0xff, 0xff, 0xbd, 0xb3]);
    assert!(report.fmax_mhz.unwrap() >= 25.0, "{report}");
}

#[test]
#[ignore = "needs yosys, nextpnr-himbaechel and gowin_pack"]
fn the_tang_nano_builds() {
    let flags = "--board tangnano9k --adc mcp3202";
    // A5C3, in a file of binary digits.
    let report = build(&Sandbox::new(), flags, b"1010010111000011");
    assert!(report.fmax_mhz.unwrap() >= 27.0, "{report}");
}
