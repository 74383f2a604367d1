//! `info` and `convert`.

use crate::support::Sandbox;
use serde_json::{Value, json};
use std::io::{Read, Write};
use std::process::Stdio;

const TABLE: &str = "time (ms);resp;ECG [uV]\n0;1,5;100\n4;2,5;\n8;3,5;-250\n12;4,5;0\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.csv", TABLE);
    sandbox
}

#[test]
fn info_shows_what_was_read_and_what_is_open() {
    let sandbox = sandbox();
    let info: Value = serde_json::from_str(&sandbox.ok("info in.csv --json").stdout).unwrap();
    let facts = json!([info["fs"], info["samples"], info["default_channel"]]);
    assert_eq!(facts, json!([250.0, 4, 1]));
    let ecg = json!({
        "name": "ECG", "unit": "mV", "stored_unit": "uV", "fs": 250.0,
        "first": 0.1, "min": -0.25, "max": 0.1, "missing": 1,
    });
    assert_eq!(info["channels"][1], ecg);
    let text = sandbox.ok("info in.csv").stdout;
    for words in [
        "250 Hz",
        "mV (from uV)",
        "(default)",
        "\"resp\": unit unknown",
    ] {
        assert!(text.contains(words), "{text}");
    }
    sandbox.write("bare.txt", "512\n515\n530\n");
    sandbox.fails(
        "info bare.txt",
        1,
        "bare.txt: the file states no sample rate, and no column of times was found",
    );
    sandbox.fails("info bare.txt --fs 0", 2, "--fs must be");
    sandbox.fails("info none.csv", 1, "none.csv: no such file");
}

#[test]
fn convert_takes_every_channel_unless_one_is_picked() {
    let sandbox = sandbox();
    let expected = "time_s,resp,ECG_mV\n0.0,1.5,0.1\n0.004,2.5,\n0.008,3.5,-0.25\n0.012,4.5,0.0\n";
    for name in ["a.hea", "a.edf", "a.bdf", "a.tsv"] {
        sandbox.ok(&format!("convert in.csv -o {name}"));
        assert_eq!(
            sandbox.ok(&format!("convert {name} -o -")).stdout,
            expected,
            "{name}"
        );
    }
    let part = sandbox.ok("convert a --channel ecg --from 0.008 --to 0.012 -o -");
    assert_eq!(part.stdout, "time_s,ECG_mV\n0.008,-0.25\n");
}

#[test]
fn convert_spares_existing_files() {
    let sandbox = sandbox();
    sandbox.write("out.csv", "precious");
    sandbox.write("cut.hea", "cut 1 360 9\ncut.dat 16\n");
    sandbox.write("cut.dat", [0; 4]);
    sandbox.fails("convert in.csv -o out.csv", 1, "--force");
    sandbox.fails("convert cut -o out.csv --force", 1, "truncated");
    sandbox.fails("convert in.csv -o in.csv --force", 1, "would replace");
    sandbox.fails(
        "convert cut --salvage -o cut.hea --force",
        1,
        "would replace",
    );
    sandbox.fails("convert in.csv -o out.xlsx", 2, "extension");
    assert_eq!(
        [sandbox.read("out.csv"), sandbox.read("in.csv")],
        ["precious", TABLE]
    );
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 4);
}

#[test]
fn annotations_are_copied_only_when_asked_for() {
    let sandbox = sandbox();
    sandbox.write(
        "in.annotations.csv",
        "sample,symbol,text\n2,N,Jane coughs\n",
    );
    for (flag, is_copied) in [("", false), ("--annotations", true)] {
        sandbox.ok(&format!("convert in.csv -o out.edf --force {flag}"));
        let bytes = std::fs::read(sandbox.path("out.edf")).unwrap();
        assert_eq!(String::from_utf8_lossy(&bytes).contains("Jane"), is_copied);
    }
}

#[test]
fn convert_works_in_a_pipe_whose_reader_leaves_early() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("convert - --fs 100 --gain 200 --baseline 512 -o -");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let counts = "712\n412\n".repeat(50_000);
    child
        .stdin
        .take()
        .unwrap()
        .write_all(counts.as_bytes())
        .unwrap();
    let expected = b"time_s,signal 0_mV\n0.0,1.0\n0.01,-0.5\n";
    let mut start = expected.map(|_| 0);
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    assert_eq!(&start, expected);
    assert!(child.wait().unwrap().success());
}
