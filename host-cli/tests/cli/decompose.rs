use crate::support::Sandbox;
use serde_json::Value;
use std::f64::consts::TAU;

const FS: f64 = 500.0;

fn tones(len: usize) -> Vec<f64> {
    let tone = |hz: f64, n: usize| (TAU * hz * n as f64 / FS).sin();
    (0..len)
        .map(|n| tone(2.0, n) + tone(11.0, n) + tone(60.0, n))
        .collect()
}

fn sandbox_with(signal: &[f64]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_csv("in.csv", FS, &[("ecg_mV", signal)]);
    sandbox
}

fn array(sandbox: &Sandbox, name: &str) -> (String, Vec<f64>) {
    let bytes = std::fs::read(sandbox.path(name)).unwrap();
    let (header, data) = bytes[10..].split_at(u16::from_le_bytes([bytes[8], bytes[9]]).into());
    let values = data.as_chunks().0.iter().map(|&x| f64::from_le_bytes(x));
    (
        String::from_utf8_lossy(header).into_owned(),
        values.collect(),
    )
}

#[test]
fn every_variant_sums_to_the_input_and_keeps_its_gaps() {
    let mut signal = tones(3000);
    signal[1200..1300].fill(f64::NAN);
    let sandbox = sandbox_with(&signal);
    let mut seen = Vec::new();
    for flags in [
        "",
        "--sifts 7",
        "--stop imf",
        "--stop change --tolerance 0.9",
        "--stop change --tolerance 1e-9 --max-sifts 20",
        "--envelope akima",
        "--envelope pchip",
        "--blocks --block-length 1",
        "--ensemble eemd --trials 4",
        "--ensemble eemd --trials 4 --seed 1",
        "--ensemble eemd --trials 4 --noise 0.1",
        "--ensemble ceemdan --trials 4",
    ] {
        sandbox.ok(&format!("decompose in.csv -o out.csv --force {flags}"));
        let columns = sandbox.read_csv("out.csv");
        for (n, x) in signal.iter().enumerate() {
            let cells = || columns[1..].iter().map(|column| column[n]);
            let right = if x.is_nan() {
                cells().all(f64::is_nan)
            } else {
                (cells().sum::<f64>() - x).abs() < 1e-9
            };
            assert!(right, "`{flags}`, sample {n}");
        }
        assert!(
            !seen.contains(&columns[1][..1200].to_vec()),
            "`{flags}` changed nothing"
        );
        seen.push(columns[1][..1200].to_vec());
    }
}

#[test]
fn the_table_finds_three_tones() {
    let sandbox = sandbox_with(&tones(5000));
    let printed = sandbox
        .ok("decompose in.csv -o out.csv --max-imfs 3 --json")
        .stdout;
    let table: Value = serde_json::from_str(&printed).unwrap();
    for (index, hz) in [60.0, 11.0, 2.0].into_iter().enumerate() {
        let cell = |key: &str| table["rows"][index][key].as_f64().unwrap();
        assert!((cell("mean_hz") / hz - 1.0).abs() < 0.02, "{printed}");
        assert!(
            (cell("correlation") - (1.0f64 / 3.0).sqrt()).abs() < 0.02,
            "{printed}"
        );
        assert!(
            (cell("energy") - 5.0).abs() < 0.5 && cell("from_hz") < hz && hz < cell("to_hz"),
            "{printed}"
        );
    }
    assert!(
        sandbox
            .read("out.csv")
            .starts_with("time_s,imf1_mV,imf2_mV,imf3_mV,residue_mV\n")
    );
}

#[test]
fn an_array_holds_the_columns_of_the_csv_as_rows_on_any_threads() {
    let sandbox = sandbox_with(&tones(20_000));
    let flags = "decompose in.csv --max-imfs 2";
    let piped = sandbox.ok(&format!("{flags} -o -"));
    assert!(piped.stderr.contains("correlation"));
    sandbox.write("out.csv", piped.stdout);
    for threads in [1, 3] {
        sandbox.ok(&format!("{flags} -o out.npy --force --threads {threads}"));
        let (header, values) = array(&sandbox, "out.npy");
        assert!(
            header.contains("'fortran_order': False, 'shape': (3, 20000)"),
            "{header}"
        );
        assert!(values == sandbox.read_csv("out.csv")[1..].concat());
    }
}

#[test]
fn several_channels_keep_their_names_and_an_excerpt_its_time() {
    let sandbox = Sandbox::new();
    sandbox.write_csv(
        "in.csv",
        FS,
        &[("I_mV", &tones(2000)), ("II_mV", &[1.5; 2000])],
    );
    sandbox.ok("decompose in.csv -o out.csv --channel all --max-imfs 1 --from 1");
    assert!(
        sandbox
            .read("out.csv")
            .starts_with("time_s,I_imf1_mV,I_residue_mV,II_residue_mV\n")
    );
    assert_eq!(sandbox.read_csv("out.csv")[0][0], 1.0);
    sandbox.fails(
        "decompose in.csv -o x.csv --channel all --plot x.png",
        2,
        "one channel",
    );
}

#[test]
fn any_signal_can_be_plotted() {
    let mut gapped = tones(1000);
    gapped[1..300].fill(f64::NAN);
    for signal in [gapped, vec![0.0; 50], vec![1.0, 2.0]] {
        let sandbox = sandbox_with(&signal);
        sandbox.ok("decompose in.csv -o out.npy --plot out.svg");
        let svg = sandbox.read("out.svg");
        assert!(
            ["Residue", "Hilbert spectrum", "Spectra"]
                .iter()
                .all(|title| svg.contains(title))
        );
        assert_eq!(svg.contains("Envelopes"), signal.len() == 1000);
    }
    let sandbox = sandbox_with(&tones(300));
    sandbox.ok("decompose in.csv -o out.npy --max-imfs 1 --plot out.PNG");
    let file = std::io::Cursor::new(std::fs::read(sandbox.path("out.PNG")).unwrap());
    assert_eq!(
        png::Decoder::new(file).read_info().unwrap().info().width,
        1400
    );
}

#[test]
fn wrong_usage_is_named_and_writes_nothing() {
    let sandbox = sandbox_with(&tones(100));
    for (flags, cause) in [
        ("--sifts 0", "at least 1"),
        ("--sifts 3 --stop imf", "cannot be used with"),
        ("--tolerance 0.1", "--stop"),
        ("--stop change --tolerance nan", "tolerance"),
        ("--ensemble eemd --trials 3", "even number"),
        ("--seed 1", "--ensemble"),
        ("--blocks --block-length 0", "block length"),
        ("--threads 0", "--threads"),
        ("--plot out.jpg", ".png or .svg"),
    ] {
        sandbox.fails(&format!("decompose in.csv -o out.csv {flags}"), 2, cause);
    }
    sandbox.write("kept.png", "kept");
    sandbox.fails("decompose in.csv -o out.csv --plot kept.png", 1, "--force");
    sandbox.write_csv("huge.csv", FS, &[("ecg_mV", &[0.0, 1e200, 0.0])]);
    sandbox.fails("decompose huge.csv -o out.npy", 1, "huge.csv");
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 3);
}
