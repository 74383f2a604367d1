//! A running `stream --view`, and a client that can send its server anything.

use crate::support::Sandbox;
use serde_json::Value;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, ChildStderr, Command, Stdio};
use std::time::{Duration, Instant};

pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Live {
    pub address: SocketAddr,
    child: Child,
    stderr: BufReader<ChildStderr>,
}

impl Live {
    pub fn start(sandbox: &Sandbox, flags: &str) -> Self {
        let line = format!("stream --engine model --view --no-open --view-port 0 {flags}");
        let mut command = sandbox.command(&line);
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut stderr = BufReader::new(child.stderr.take().unwrap());
        let mut lines = stderr.by_ref().lines().map(Result::unwrap);
        let address = lines.find_map(|line| {
            let address = line.strip_prefix("live view: http://")?;
            address.trim_end_matches('/').parse().ok()
        });
        Self {
            address: address.expect("the page's address is printed"),
            child,
            stderr,
        }
    }

    /// Ends the recording as Ctrl-C does, and gives what it said.
    pub fn stop(mut self) -> String {
        let pid = self.child.id().to_string();
        let interrupt = ["-c", "kill -INT $0", &pid];
        assert!(
            Command::new("sh")
                .args(interrupt)
                .status()
                .unwrap()
                .success()
        );
        let mut said = String::new();
        self.stderr.read_to_string(&mut said).unwrap();
        assert!(self.child.wait().unwrap().success(), "{said}");
        said
    }

    pub fn send(&self, bytes: impl AsRef<[u8]>) -> TcpStream {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        // The server may refuse a request before it has all of it.
        stream.write_all(bytes.as_ref()).ok();
        stream
    }

    /// A request as the page sends it. Each of `headers` ends with a line break.
    pub fn request(&self, line: &str, headers: &str, body: &str) -> String {
        let (host, length) = (self.address, body.len());
        format!(
            "{line} HTTP/1.1\r\nHost: {host}\r\nContent-Length: {length}\r\n{headers}\r\n{body}"
        )
    }

    pub fn marker(&self, headers: &str, body: &str) -> String {
        let headers = format!("Content-Type: application/json\r\n{headers}");
        self.request("POST /markers", &headers, body)
    }

    pub fn status(&self, request: impl AsRef<[u8]>) -> u16 {
        let mut line = String::new();
        let mut response = BufReader::new(self.send(request));
        response.read_line(&mut line).unwrap();
        line.split(' ').nth(1).unwrap().parse().unwrap()
    }

    /// The response, with its head.
    pub fn get(&self, path: &str) -> String {
        let request = self.request(&format!("GET {path}"), "", "");
        std::io::read_to_string(self.send(request)).unwrap()
    }

    pub fn events(&self, after: &str) -> Events {
        let request = self.request(&format!("GET /events?after={after}"), "", "");
        Events {
            stream: BufReader::new(self.send(request)),
            id: String::new(),
            messages: Vec::new(),
        }
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

pub struct Events {
    pub stream: BufReader<TcpStream>,
    /// Of the last event that was read.
    pub id: String,
    pub messages: Vec<Value>,
}

impl Events {
    /// Reads on until there is a `wanted` message, and gives the first.
    #[track_caller]
    pub fn until(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        let (mut seen, deadline) = (0, Instant::now() + PATIENCE);
        loop {
            if let Some(found) = self.messages[seen..].iter().find(|message| wanted(message)) {
                return found.clone();
            }
            seen = self.messages.len();
            let mut line = String::new();
            let read = self.stream.read_line(&mut line).unwrap();
            assert!(read > 0 && Instant::now() < deadline, "no such message");
            match line.trim_end().split_once(": ") {
                Some(("id", id)) => self.id = id.to_owned(),
                Some(("data", list)) => {
                    (self.messages).extend(serde_json::from_str::<Vec<Value>>(list).unwrap());
                }
                _ => {}
            }
        }
    }

    #[track_caller]
    pub fn until_sample(&mut self, trace: &str, sample: u64) {
        self.until(|message| {
            message["trace"] == trace && message["start"].as_u64() >= Some(sample)
        });
    }

    /// One trace in mV. It must come in order, with no sample left out or sent twice.
    #[track_caller]
    pub fn trace(&self, name: &str) -> Vec<f64> {
        let mut trace = Vec::new();
        for message in self
            .messages
            .iter()
            .filter(|message| message["trace"] == name)
        {
            assert_eq!(message["start"], trace.len(), "{name}");
            let steps = message["steps"].as_array().unwrap();
            trace.extend(steps.iter().map(|step| step.as_f64().unwrap() / 1e4));
        }
        trace
    }
}
