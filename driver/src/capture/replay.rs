//! Reading a capture.

use super::{CAPTURE_VERSION, CRC, Entry, HEAD_BYTES, MAGIC, stored};
use crate::live::Timeline;
use crate::{Error, Event, Result, Setup};
use cardiosift_protocol::{Deframer, Message};
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::time::Duration;

/// Whether `path` is a regular file that starts as a capture does.
pub fn is_capture(path: impl AsRef<Path>) -> bool {
    let mut start = [0; MAGIC.len()];
    let mut read = || File::open(&path)?.read_exact(&mut start);
    // Looking into a pipe would take its bytes away.
    path.as_ref().is_file() && read().is_ok() && start == *MAGIC
}

/// An iterator over the samples, gaps and lanes that the captured acquisition gave.
pub struct Replay<R> {
    file: BufReader<R>,
    offset: u64,
    deframer: Deframer,
    timeline: Timeline,
    ended: bool,
    cut_short: bool,
}

impl<R: Read> Replay<R> {
    /// Reads the start of a capture.
    pub fn new(file: R) -> Result<Self> {
        let mut file = BufReader::new(file);
        let start = read_up_to(&mut file, MAGIC.len() + 2)?;
        let Some(&[low, high]) = start.strip_prefix(MAGIC) else {
            return Err(problem("this is no capture of `cardiosift stream`"));
        };
        let version = u16::from_le_bytes([low, high]);
        if !(1..=CAPTURE_VERSION).contains(&version) {
            return Err(problem(format!(
                "the capture is of version {version}, and this program reads up to version \
                 {CAPTURE_VERSION}; use a newer cardiosift"
            )));
        }
        let mut offset = start.len() as u64;
        let setup = match read_entry(&mut file, &mut offset)? {
            Some((kind, _, bytes)) if kind == Entry::Setup as u8 => stored::decode(&bytes)?,
            _ => return Err(problem("the capture lacks its setup")),
        };
        Ok(Self {
            file,
            offset,
            deframer: Deframer::default(),
            timeline: Timeline::new(&setup),
            ended: false,
            cut_short: false,
        })
    }

    /// How the acquisition was set up. Of its method, a capture keeps the name and the mains.
    pub fn setup(&self) -> &Setup {
        self.timeline.setup()
    }

    /// How many bytes of the file have been read.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether the file has ended in the middle of a run, as after a crash or a full disk.
    pub fn is_cut_short(&self) -> bool {
        self.cut_short
    }

    fn advance(&mut self) -> Result<()> {
        let Some((kind, now, bytes)) = read_entry(&mut self.file, &mut self.offset)? else {
            (self.ended, self.cut_short) = (true, self.timeline.run().is_some());
            self.timeline.end(false);
            return Ok(());
        };
        match bytes[..] {
            [run] if kind == Entry::Begin as u8 => self.timeline.begin(run, now),
            [drained] if kind == Entry::End as u8 => self.timeline.end(drained == 1),
            _ if kind == Entry::Received as u8 => self.deframer.push(&bytes, |frame| {
                if let Ok(Message::Data(data)) = frame.and_then(Message::decode) {
                    self.timeline.accept(data, now);
                }
            }),
            _ => {}
        }
        Ok(())
    }
}

impl<R: Read> Iterator for Replay<R> {
    type Item = Result<Event>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let event = self.timeline.next_event();
            if event.is_some() || self.ended {
                return event.map(Ok);
            }
            if let Err(error) = self.advance() {
                self.ended = true;
                return Some(Err(error));
            }
        }
    }
}

/// The kind, time and bytes of the next entry, or `None` where the file ends, even inside one.
fn read_entry(file: &mut impl Read, offset: &mut u64) -> Result<Option<(u8, Duration, Vec<u8>)>> {
    let mut entry = read_up_to(file, HEAD_BYTES)?;
    let Ok([kind, time @ .., low, high]) = <[u8; HEAD_BYTES]>::try_from(&entry[..]) else {
        return Ok(None);
    };
    let end = HEAD_BYTES + usize::from(u16::from_le_bytes([low, high]));
    entry.extend(read_up_to(file, end + 4 - HEAD_BYTES)?);
    if entry.len() < end + 4 {
        return Ok(None);
    }
    if entry[end..] != CRC.checksum(&entry[..end]).to_le_bytes() {
        return Err(problem(format!(
            "the capture is damaged at byte {offset}; a copy cut to that length can be read"
        )));
    }
    *offset += entry.len() as u64;
    let time = Duration::from_nanos(u64::from_le_bytes(time));
    Ok(Some((kind, time, entry[HEAD_BYTES..end].to_vec())))
}

fn read_up_to(file: &mut impl Read, count: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(count);
    let unreadable = |error: io::Error| problem(format!("the capture cannot be read: {error}"));
    (file.take(count as u64).read_to_end(&mut bytes)).map_err(unreadable)?;
    Ok(bytes)
}

fn problem(text: impl Into<String>) -> Error {
    Error::Capture(text.into())
}
