//! `cardiosift board`, and the other commands over a serial port.

use crate::background::{Background, comes_true};
use crate::stream::{FS, missing, read, recorded, with_ecg};
use crate::support::Sandbox;
use nix::sys::signal::Signal;
use std::fs::File;
use std::io::{Read, Write};
use std::time::{Duration, Instant};

fn await_rows(sandbox: &Sandbox, name: &str, rows: usize) {
    let text = || std::fs::read_to_string(sandbox.path(name)).unwrap_or_default();
    assert!(comes_true(|| text().lines().count() > rows));
}

#[test]
fn a_recording_streams_in_real_time_also_after_a_host_that_was_killed() {
    let (sandbox, ecg) = with_ecg();
    let (_board, port) = Background::board(&sandbox, "--input ecg.csv");
    let first = Background::start(sandbox.command(&format!("stream --port {port} -o first.csv")));
    await_rows(&sandbox, "first.csv", 10);
    sandbox.fails(&format!("stream --port {port}"), 1, "the port is busy");
    drop(first);

    let start = Instant::now();
    let stderr = sandbox
        .ok(&format!("stream --port {port} --seconds 2 -o raw.csv"))
        .stderr;
    assert!(start.elapsed() > Duration::from_millis(1500));
    let (raw, _) = read(&sandbox, "raw.csv");
    assert_eq!((raw.len(), missing(&raw, &ecg)), (2 * FS, 0), "{stderr}");
    assert!(stderr.contains("checked 500 of them. Mismatches: 0."));
}

#[test]
fn streaming_resumes_by_itself_after_an_unplug() {
    let (sandbox, _) = with_ecg();
    let (mut board, _) = Background::board(&sandbox, "--input ecg.csv --link port");
    let mut stream = Background::start(sandbox.command("stream --port port -o raw.csv"));
    await_rows(&sandbox, "raw.csv", FS / 2);
    board.signal(Signal::SIGINT);
    assert_eq!(board.status(), Some(0));
    assert!(!sandbox.path("port").is_symlink());
    stream.await_message("waiting for the port to come back");

    let _again = Background::board(&sandbox, "--input ecg.csv --link port");
    stream.await_message("gap of unknown length");
    await_rows(
        &sandbox,
        "raw.csv",
        sandbox.read("raw.csv").lines().count() + 10,
    );
    stream.signal(Signal::SIGINT);
    assert_eq!(stream.status(), Some(0), "{}", stream.stderr());
    let (raw, _) = read(&sandbox, "raw.csv");
    let stretches: Vec<&[f64]> = raw.chunk_by(|a, b| a.is_nan() == b.is_nan()).collect();
    assert!(stretches.len() == 3 && stretches[0][..10] == stretches[2][..10]);
}

#[test]
fn the_unplug_fault_takes_the_terminal_away_and_brings_another() {
    let (sandbox, _) = with_ecg();
    let (_board, _) = Background::board(&sandbox, "--link port --fault unplug@2+0.5");
    let stream = Background::start(sandbox.command("stream --port port --rate 125"));
    stream.await_message("waiting for the port to come back");
    stream.await_message("gap of unknown length");
}

#[test]
fn a_board_that_dies_ends_the_recording_and_leaves_a_readable_file() {
    let (sandbox, ecg) = with_ecg();
    let (board, port) = Background::board(&sandbox, "--input ecg.csv");
    let mut stream =
        Background::start(sandbox.command(&format!("stream --port {port} -o raw.csv")));
    await_rows(&sandbox, "raw.csv", 2 * FS);
    drop(board);
    assert_eq!(stream.status(), Some(1));
    let (stderr, (raw, _)) = (stream.stderr(), read(&sandbox, "raw.csv"));
    assert!(stderr.contains(&format!("{port}: the connection is lost")));
    assert_eq!((raw.len(), missing(&raw, &ecg)), (recorded(&stderr), 0));
}

#[test]
fn a_link_replaces_only_a_dead_one() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "kept");
    sandbox.fails("board --link file", 1, "something is there already");
    assert_eq!(sandbox.read("file"), "kept");
    std::os::unix::fs::symlink("/dev/pts/gone", sandbox.path("port")).unwrap();
    let (_board, port) = Background::board(&sandbox, "--link port");
    assert_eq!(sandbox.path("port").read_link().unwrap(), *port);
}

#[test]
fn verify_names_the_lane_the_index_and_both_values_of_a_flipped_bit() {
    let (sandbox, _) = with_ecg();
    let (_board, port) = Background::board(&sandbox, "--fault arithmetic=1234:5");
    let line = format!("verify ecg.csv --port {port} --against model --json");
    let outcome = sandbox.fails(&line, 1, "the filtered lane differs at index 1234");
    let report: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    let first = &report["first_mismatches"][0];
    let [board, reference] = ["board", "reference"].map(|key| first[key].as_i64().unwrap());
    assert_eq!(board ^ reference, 1 << 5);
    let values = format!("the board has {board} and the reference {reference} (at 4.936 s)");
    assert!(outcome.stderr.contains(&values), "{}", outcome.stderr);
}

/// Runs `line` against a terminal that gives `answer` to whatever it is sent.
fn against_device(line: &str, answer: &'static [u8], cause: &str) {
    let pair = nix::pty::openpty(None, None).unwrap();
    let port = nix::unistd::ttyname(&pair.slave).unwrap();
    let mut master = File::from(pair.master);
    std::thread::spawn(move || {
        while matches!(master.read(&mut [0; 256]), Ok(1..)) && master.write_all(answer).is_ok() {}
    });
    let (sandbox, _) = with_ecg();
    let port = port.display();
    sandbox.fails(
        &format!("{line} --port {port}"),
        1,
        &format!("{port}: {cause}"),
    );
    assert!(!sandbox.path("out.csv").exists());
}

#[test]
fn a_port_without_a_board_of_ours_says_what_to_check() {
    // The hello of a version 2, with the CRC that zlib gives.
    const LATER: &[u8] = b"\0\x0b\x81CSFT\x02\x05\xec\x0b\xe6\0";
    const GPS: &[u8] = b"$GPGLL,,,,,,V,N*64\r\n";
    let denoise = "denoise ecg.csv -m hybrid -o out.csv";
    std::thread::scope(|scope| {
        for (line, answer, cause) in [
            ("stream -o out.csv", &b""[..], "nothing answers; check"),
            (denoise, b"", "nothing answers; check"),
            ("verify ecg.csv", GPS, "something sends here, but not"),
            (
                "stream -o out.csv",
                LATER,
                "the board speaks protocol version 2",
            ),
        ] {
            scope.spawn(move || against_device(line, answer, cause));
        }
    });
    let (sandbox, _) = with_ecg();
    for line in ["stream", "verify ecg.csv", denoise] {
        sandbox.fails(
            &format!("{line} --port absent"),
            1,
            "absent: there is no such port",
        );
    }
    sandbox.fails(
        "stream --port ecg.csv",
        1,
        "cannot be opened as a serial port",
    );
}

#[test]
#[ignore = "needs the public data"]
fn all_of_record_203_is_cleaned_alike_through_an_engine_and_a_port() {
    let sandbox = Sandbox::new();
    let (_board, port) = Background::board(&sandbox, "");
    let line = "denoise data/mitdb/203 --method hybrid";
    sandbox.ok(&format!("{line} --engine model -o engine.csv"));
    sandbox.ok(&format!("{line} --port {port} -o port.csv"));
    assert!(sandbox.read("engine.csv") == sandbox.read("port.csv"));
    let clean = &sandbox.read_csv("port.csv")[1];
    assert!(clean.len() == 650_000 && clean.iter().all(|mv| mv.is_finite()));
    assert!(clean.iter().filter(|&&mv| mv > 0.5).count() > 2980);
}

#[test]
fn a_pin_level_engine_plays_the_recording_through_its_converter() {
    let (sandbox, ecg) = with_ecg();
    let (_board, port) = Background::board(&sandbox, "--engine cycle --input ecg.csv");
    let line = format!("stream --port {port} -m kozlova -o raw.csv");
    let mut stream = Background::start(sandbox.command(&line));
    await_rows(&sandbox, "raw.csv", FS / 2);
    stream.signal(Signal::SIGINT);
    assert_eq!(stream.status(), Some(0), "{}", stream.stderr());
    assert!(stream.stderr().contains("(ADS1292R, 250 Hz)"));
    assert_eq!(missing(&read(&sandbox, "raw.csv").0, &ecg), 0);
}
