//! The README and the manual say what the program does.

use crate::background::{Background, comes_true};
use crate::download::Server;
use crate::support::{Sandbox, data};
use nix::sys::signal::Signal;
use std::collections::BTreeMap;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// What a test cannot run from inside Cargo. The scripts in `.ci` run these.
const LEFT_TO_CI: [&str; 3] = ["cargo test", "cargo install", "pip install"];
const BOARD_PORT: &str = "/dev/ttyUSB1";
const PROGRAMMERS: [&str; 2] = ["iceprog", "openFPGALoader"];

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let docs = root.join("docs").read_dir().unwrap();
    let mut paths = Vec::from_iter(docs.map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.push(root.join("README.md"));
    paths.sort();
    let read = |path: PathBuf| (path.clone(), std::fs::read_to_string(path).unwrap());
    paths.into_iter().map(read).collect()
}

fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

fn shell_lines(page: &str) -> impl Iterator<Item = &str> {
    let blocks = page.split("```").skip(1).step_by(2);
    (blocks.filter_map(|block| block.strip_prefix("sh\n")))
        .flat_map(str::lines)
        .map(|line| line.split(" # ").next().unwrap().trim())
        .filter(|line| !line.is_empty())
}

#[test]
fn every_link_leads_somewhere() {
    let mut links = 0;
    for (path, page) in pages() {
        for link in prose(&page).split("](").skip(1) {
            let link = link.split(')').next().unwrap();
            if link.starts_with("https://") {
                continue;
            }
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => path.clone(),
                _ => path.with_file_name("").join(file),
            };
            assert!(target.exists(), "{path:?}: {link}");
            let slugs = std::fs::read_to_string(target)
                .unwrap_or_default()
                .to_lowercase();
            let is_heading = slugs.replace(' ', "-").contains(&format!("#-{anchor}\n"));
            assert!(anchor.is_empty() || is_heading, "{path:?}: {link}");
            links += 1;
        }
    }
    assert!(links > 20);
}

#[test]
fn commands_in_prose_name_real_flags() {
    let (sandbox, mut flags) = (Sandbox::new(), 0);
    for (path, page) in pages() {
        let prose = prose(&page);
        let spans = prose.split('`').skip(1).step_by(2);
        for span in spans.filter_map(|span| span.strip_prefix("cardiosift ")) {
            let mut words = span.split_whitespace();
            let help = sandbox.ok(&format!("{} --help", words.next().unwrap()));
            for flag in words.filter(|word| word.starts_with("--")) {
                let is_known = help.stdout.split_whitespace().any(|word| word == flag);
                assert!(is_known, "{path:?}: {span}");
                flags += 1;
            }
        }
    }
    assert!(flags > 3);
}

/// A reader's folder, with the public data, a virtual board, a programmer and a server at hand.
struct Reader {
    folder: Sandbox,
    server: Server,
    port: String,
    running: Vec<Background>,
}

impl Reader {
    fn new() -> Self {
        let folder = Sandbox::new();
        symlink(data(""), folder.path("data")).unwrap();
        for name in PROGRAMMERS.map(|name| format!("bin/{name}")) {
            folder.write(
                &name,
                "#!/bin/sh\nfor last; do :; done\ntest -s \"$last\"\n",
            );
            std::fs::set_permissions(folder.path(&name), PermissionsExt::from_mode(0o755)).unwrap();
        }
        let program = env!("CARGO_BIN_EXE_cardiosift");
        symlink(program, folder.path("bin/cardiosift")).unwrap();
        let (board, port) = Background::board(&folder, "");
        Self {
            folder,
            server: Server::start(&[]),
            port,
            running: vec![board],
        }
    }

    fn shell(&self, line: &str) -> Command {
        let line = line
            .replace("cargo run --release --", "cardiosift")
            .replace(BOARD_PORT, &self.port);
        let has_board = line.contains("--port") || line.contains("--engine");
        assert!(
            has_board || !line.starts_with("cardiosift stream"),
            "`{line}` would look for a real board"
        );
        let (bin, path) = (self.folder.path("bin"), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command
            .args(["-o", "pipefail", "-c", &line])
            .current_dir(self.folder.path(""))
            .env("PATH", format!("{}:{path}", bin.display()))
            .env("TMPDIR", self.folder.path(""))
            .env("CARDIOSIFT_BASE_URL", &self.server.url)
            .env("NO_PROXY", "127.0.0.1")
            .stdin(Stdio::null());
        command
    }

    fn run(&mut self, line: &str) {
        if let Some(board) = line.strip_suffix(" &") {
            let board = Background::start(self.shell(board));
            board.await_message("Ctrl-C ends the board");
            self.running.push(board);
        } else if line.contains("--view") && !line.contains("--seconds") {
            let mut stream = Background::start(self.shell(line));
            assert!(
                comes_true(|| stream.stderr().contains("live view")),
                "{line}"
            );
            stream.signal(Signal::SIGINT);
            assert_eq!(stream.status(), Some(0), "{line}: {}", stream.stderr());
        } else {
            let output = self.shell(line).output().unwrap();
            let messages = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "{line}: {messages}");
        }
    }
}

#[test]
#[ignore = "needs the public data, yosys, nextpnr and Verilator"]
fn every_command_runs() {
    // A bitstream takes a minute, so pages with the same `build` line share its folder.
    let mut built: BTreeMap<&str, PathBuf> = BTreeMap::new();
    let (pages, mut folders, mut commands) = (pages(), Vec::new(), 0);
    for (_, page) in &pages {
        let mut reader = Reader::new();
        for line in shell_lines(page) {
            let last_word = reader.folder.path(line.rsplit(' ').next().unwrap());
            if let Some(folder) = built.get(line) {
                symlink(folder, last_word).unwrap();
            } else if !LEFT_TO_CI.iter().any(|start| line.starts_with(start)) {
                reader.run(line);
                commands += 1;
                if line.starts_with("cardiosift build") {
                    built.insert(line, last_word);
                }
            }
        }
        folders.push(reader.folder);
    }
    assert!(commands > 30, "{commands}");
}
