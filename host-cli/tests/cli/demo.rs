//! `cardiosift demo`.

use crate::support::Sandbox;

#[test]
fn the_demo_passes_cleans_and_keeps_its_files() {
    let sandbox = Sandbox::new();
    let report = sandbox.ok("demo -o out").stdout;
    let decibels = |label: &str| -> f64 {
        let line = report
            .lines()
            .find_map(|line| line.strip_prefix(label))
            .unwrap();
        line.split_whitespace().next().unwrap().parse().unwrap()
    };
    assert!(report.contains("verdict       pass") && report.contains("demo.png"));
    assert!(decibels("filter bank") >= 70.0 && decibels("first sift") >= 60.0);
    assert!(
        decibels("SNR after") > decibels("SNR before") + 10.0,
        "{report}"
    );
    assert!(
        std::fs::read(sandbox.path("out/demo.png"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );
    assert_eq!(sandbox.read_csv("out/demo.csv")[1].len(), 15 * 360);
    sandbox.fails("demo -o out", 1, "--force");
}
