//! `cardiosift completions` and `cardiosift man`.

use crate::support::Sandbox;

#[test]
fn completions_know_the_commands_and_their_flags() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish"] {
        let script = sandbox.ok(&format!("completions {shell}")).stdout;
        assert!(
            script.contains("decompose") && script.contains("max-imfs"),
            "{shell}"
        );
    }
}

#[test]
fn every_command_has_a_man_page() {
    let sandbox = Sandbox::new();
    assert!(sandbox.ok("man").stdout.contains(".TH cardiosift 1"));
    sandbox.ok("man -o man1");
    assert!(sandbox.read("man1/cardiosift-verify.1").contains("against"));
    sandbox.fails("man -o man1", 1, "--force");
}
