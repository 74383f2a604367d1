use crate::support::Sandbox;
use cardiosift_dsp::synthetic::Synthetic;
use serde_json::{Value, json};

fn totals(sandbox: &Sandbox, flags: &str) -> Value {
    serde_json::from_str(&sandbox.ok(&format!("noise in.csv --json {flags}")).stdout).unwrap()
}

#[test]
fn annotated_beats_are_judged_in_their_place_within_an_excerpt() {
    let sandbox = Sandbox::new();
    let mut signal = vec![0.0; 10_000];
    let mut marks = "sample\n".to_owned();
    for beat in (500..10_000).step_by(500) {
        signal[beat] = 1.0;
        marks += &format!("{beat}\n");
    }
    (signal[1000], signal[6000], signal[6950]) = (5.0, 5.0, 0.3);
    sandbox.write_csv("in.csv", 500.0, &[("ecg_mV", &signal)]);
    sandbox.write("marks.csv", marks);
    assert_eq!(
        totals(&sandbox, "--beats marks.csv --from 9.5 -o beats.csv"),
        json!({"beats": 10, "gross": 1, "baseline": 0, "pq": 1, "st": 0})
    );
    let table = sandbox.read_csv("beats.csv");
    let row = |n: usize| {
        table
            .iter()
            .map(|column| column[n])
            .take(7)
            .collect::<Vec<_>>()
    };
    assert_eq!(row(2), [6000.0, 12.0, 1.0, 0.0, 0.0, 0.0, 5.0]);
    assert_eq!(row(4), [7000.0, 14.0, 0.0, 0.0, 1.0, 0.0, 1.0]);
    sandbox.fails("noise in.csv --beats absent.atr", 1, "absent.atr");
    sandbox.fails("noise in.csv -o beats.csv", 1, "--force");
}

#[test]
fn beats_are_detected_when_none_are_given_and_a_flat_line_has_none() {
    let sandbox = Sandbox::new();
    let ecg = Synthetic::new(250.0).generate(5000);
    sandbox.write_csv("in.csv", 250.0, &[("ecg_mV", &ecg.clean)]);
    assert_eq!(totals(&sandbox, "")["beats"], ecg.beats.len());
    sandbox.write_csv("in.csv", 250.0, &[("ecg_mV", &[-1.5; 5000])]);
    let said = sandbox.ok("noise in.csv");
    assert!(
        said.stderr.contains("no beat") && !said.stdout.contains("NaN"),
        "{said:?}"
    );
}
