//! Commands that run while a test goes on.

use crate::support::Sandbox;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use std::fs::File;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

/// A command that is killed when this is dropped.
pub struct Background {
    child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
    _folder: tempfile::TempDir,
}

impl Background {
    pub fn start(mut command: Command) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| folder.path().join(name));
        command.stdout(File::create(&stdout).unwrap());
        command.stderr(File::create(&stderr).unwrap());
        Self {
            child: command.spawn().unwrap(),
            stdout,
            stderr,
            _folder: folder,
        }
    }

    /// Starts `cardiosift board`, and returns it with the path of its terminal.
    pub fn board(sandbox: &Sandbox, flags: &str) -> (Self, String) {
        let board = Self::start(sandbox.command(&format!("board {flags}")));
        board.await_message("Ctrl-C ends the board");
        let stdout = std::fs::read_to_string(&board.stdout).unwrap();
        (board, stdout.lines().next().unwrap().to_owned())
    }

    pub fn stderr(&self) -> String {
        std::fs::read_to_string(&self.stderr).unwrap()
    }

    #[track_caller]
    pub fn await_message(&self, text: &str) {
        let came = comes_true(|| self.stderr().contains(text));
        assert!(came, "no `{text}` in: {}", self.stderr());
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    /// Waits for the end, and returns the exit status.
    #[track_caller]
    pub fn status(&mut self) -> Option<i32> {
        let ended = comes_true(|| self.child.try_wait().unwrap().is_some());
        assert!(ended, "it does not end: {}", self.stderr());
        self.child.wait().unwrap().code()
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

/// Whether `condition` holds within a minute.
pub fn comes_true(mut condition: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !condition() {
        if Instant::now() > deadline {
            return false;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    true
}
