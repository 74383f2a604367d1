//! The papers' figures, on the public data.

use crate::support::{Sandbox, data};
use serde_json::Value;

/// The numbers in the table row that starts with `name`, after the line that holds `after`.
fn row(report: &str, after: &str, name: &str) -> Vec<f64> {
    let mut rows = report.lines().skip_while(|line| !line.contains(after));
    let is_named = |line: &&str| {
        line.split('|')
            .nth(1)
            .is_some_and(|cell| cell.trim() == name)
    };
    let cells = rows.find(is_named).expect(name).split('|').skip(2);
    cells.filter_map(|cell| cell.trim().parse().ok()).collect()
}

#[test]
fn reproduce_without_data_names_the_records_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("few/mitdb/100.hea", "this is no header");
    let said = sandbox.fails(
        "reproduce --data few",
        1,
        "cardiosift download mitdb/203 mitdb/100",
    );
    assert!(
        said.stderr.contains("100.hea") && said.stderr.contains("s0010_re"),
        "{said:?}"
    );
    assert!(!sandbox.path("reproduced").exists());
}

#[test]
#[ignore = "needs the public data"]
fn reproduce_runs_what_it_can_and_names_the_rest() {
    let sandbox = Sandbox::new();
    for file in ["mitdb/100.hea", "mitdb/100.dat"] {
        sandbox.write(&format!("few/{file}"), std::fs::read(data(file)).unwrap());
    }
    let said = sandbox.ok("reproduce --data few");
    assert!(
        said.stderr.contains("mitdb/106") && !said.stderr.contains("mitdb/100"),
        "{said:?}"
    );
    assert_eq!(
        row(&said.stdout, "Kozlová", "mean of 1"),
        row(&said.stdout, "Kozlová", "100")
    );
    assert!(sandbox.read("reproduced/report.md").contains("mitdb/203"));
    sandbox.fails("reproduce --data few", 1, "--force");
}

#[test]
#[ignore = "needs the public data"]
fn reproduce_meets_the_published_and_the_independent_figures() {
    let sandbox = Sandbox::new();
    let report = sandbox.ok("reproduce --data data/").stdout;
    let kozlova = row(&report, "Kozlová", "mean of 10");
    assert!(
        (kozlova[2] + 8.36).abs() < 0.5 && kozlova[4] >= 12.52,
        "{kozlova:?}"
    );
    assert_eq!(kozlova[5], 12.52);
    let (plain, by_imfs) = (
        row(&report, "Pérez", "butterworth"),
        row(&report, "Pérez", "perez"),
    );
    assert!(
        by_imfs[1] > plain[1] && plain[1] > 5.0,
        "{by_imfs:?} {plain:?}"
    );
    // What an independent Python implementation got from 10 and from 25 dB, with other noise.
    for (method, expected) in [
        ("afs-modified", [14.9, 29.4]),
        ("afs-recursive", [18.3, 30.0]),
    ] {
        let ours = row(&report, "| true SNR  ", method);
        assert!(
            (ours[0] - expected[0]).abs() < 0.4 && (ours[2] - expected[1]).abs() < 0.4,
            "{ours:?}"
        );
    }
    let afs = |name| row(&report, "| true SNR  ", name);
    let (floats, on_chip) = (afs("afs-modified"), afs("afs-modified, model board"));
    assert_eq!(on_chip.len(), 6);
    assert!(
        floats
            .iter()
            .zip(&on_chip)
            .all(|(a, b)| (a - b).abs() < 1.0),
        "{floats:?} {on_chip:?}"
    );
    for paper in ["zago", "kozlova", "perez", "perin"] {
        assert!(
            sandbox
                .read("reproduced/report.md")
                .contains(&format!("({paper}.png)"))
        );
        assert!(sandbox.path(&format!("reproduced/{paper}.png")).exists());
    }
}

#[test]
#[ignore = "needs the public data"]
fn hybrid_lowers_zagos_counts_on_record_203_in_floats_and_through_the_board() {
    let sandbox = Sandbox::new();
    let counts = |record: &str| {
        let said = sandbox.ok(&format!("noise {record} --beats data/mitdb/203.atr --json"));
        let totals: Value = serde_json::from_str(&said.stdout).unwrap();
        ["beats", "gross", "baseline", "pq", "st"].map(|key| totals[key].as_f64().unwrap())
    };
    // An independent Python implementation's counts. The paper has 86 and 428 for the first two.
    let raw = counts("data/mitdb/203");
    assert_eq!(raw, [2980.0, 82.0, 425.0, 210.0, 78.0]);
    for board in ["", "--engine model"] {
        sandbox.ok(&format!(
            "denoise data/mitdb/203 -m hybrid {board} -o clean.hea --force"
        ));
        let clean @ [beats, _, baseline, pq, st] = counts("clean");
        assert!(beats == raw[0] && baseline <= 181.0, "{board}: {clean:?}");
        assert!(
            pq <= 0.76 * raw[3] && st <= 0.75 * raw[4],
            "{board}: {clean:?}"
        );
    }
}

#[test]
#[ignore = "needs Python with PyWavelets and wfdb, and the public data"]
fn afs_methods_agree_with_pywavelets() {
    let sandbox = Sandbox::new();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/afs_reference.py");
    for (record, flags, levels) in [
        ("ptbdb/s0010_re", "", "8"),
        ("mitdb/203", "--levels 3", "3"),
    ] {
        for method in ["afs-modified", "afs-recursive"] {
            sandbox.ok(&format!(
                "denoise data/{record} -m {method} {flags} -o out.csv --force"
            ));
            let mut python = std::process::Command::new("python3");
            let output = python
                .arg(script)
                .arg(data(record))
                .args([method, levels])
                .output()
                .unwrap();
            assert!(
                output.status.success(),
                "{}",
                String::from_utf8_lossy(&output.stderr)
            );
            let ours = sandbox.read_csv("out.csv").remove(1);
            let theirs = output
                .stdout
                .as_chunks()
                .0
                .iter()
                .map(|bytes| f64::from_le_bytes(*bytes));
            assert_eq!(ours.len(), theirs.len());
            let apart = theirs
                .zip(ours)
                .map(|(a, b)| (a - b).abs())
                .max_by(f64::total_cmp)
                .unwrap();
            println!("{method} on {record}: {apart:e} mV");
            assert!(apart < 1e-9, "{method} on {record}: {apart} mV");
        }
    }
}
