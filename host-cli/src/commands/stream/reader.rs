//! The thread that does nothing but keep the link drained.

use anyhow::{Result, anyhow};
use cardiosift_driver::{Acquisition, Event, Health, LinkState, Setup};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const PULSE: Duration = Duration::from_millis(250);
/// How long past its end a timed recording waits for samples that do not come.
const GRACE: Duration = Duration::from_secs(2);

/// Events that wait for a busy thread: several minutes of them, unless the board can wait instead.
pub fn backlog(patient: bool) -> usize {
    if patient { 1 << 9 } else { 1 << 16 }
}

pub enum Message {
    Event(Arc<Event>),
    Pulse(Box<Pulse>),
}

/// The state of things, four times a second.
pub struct Pulse {
    pub health: Health,
    pub measured_fs: Option<f64>,
    /// Since the start, by the host's clock.
    pub elapsed: Duration,
}

pub struct Reader {
    pub messages: Receiver<Message>,
    stop: Arc<AtomicBool>,
    thread: JoinHandle<Result<()>>,
}

impl Reader {
    /// Reads until `stop` is set or the setup's length is reached.
    pub fn start(
        acquisition: Acquisition,
        setup: &Setup,
        stop: Arc<AtomicBool>,
        patient: bool,
    ) -> Self {
        let (sender, messages) = sync_channel(backlog(patient));
        let (setup, flag) = (setup.clone(), stop.clone());
        let thread = thread::spawn(move || read(acquisition, &setup, &flag, &sender));
        Self {
            messages,
            stop,
            thread,
        }
    }

    /// Stops the board, and tells why the reading ended if that was a failure.
    pub fn finish(self) -> Result<()> {
        self.stop.store(true, Ordering::Relaxed);
        drop(self.messages);
        (self.thread.join()).map_err(|_| anyhow!("the thread that reads the board has crashed"))?
    }
}

fn read(
    mut acquisition: Acquisition,
    setup: &Setup,
    stop: &AtomicBool,
    sender: &SyncSender<Message>,
) -> Result<()> {
    let started = acquisition.now();
    let length = setup.length.unwrap_or(u64::MAX);
    let pulse = |acquisition: &Acquisition| {
        Message::Pulse(Box::new(Pulse {
            health: acquisition.health(),
            measured_fs: acquisition.measured_fs(),
            elapsed: acquisition.now().saturating_sub(started),
        }))
    };
    // A send fails only once the recorder has ended, which also sets `stop`.
    let send = |message| drop(sender.send(message));
    let (mut position, mut sampled_at, mut pulse_at) = (0, started, started);
    let mut link = LinkState::Up;
    let mut outcome = Ok(());
    while position < length && !stop.load(Ordering::Relaxed) {
        let event = acquisition.poll()?;
        let now = acquisition.now();
        match &event {
            Some(Event::Samples(new)) => {
                (position, sampled_at) = (new.start + new.counts.len() as u64, now);
            }
            Some(Event::Link(state)) => link = *state,
            _ => {}
        }
        if let Some(event) = event {
            send(Message::Event(Arc::new(event)));
        }
        if now >= pulse_at {
            pulse_at = now + PULSE;
            send(pulse(&acquisition));
        }
        let overdue = now.saturating_sub(sampled_at + GRACE).as_secs_f64();
        if overdue * setup.fs > length.saturating_sub(position) as f64 {
            let seconds = position as f64 / setup.fs;
            outcome = Err(anyhow!(
                "no samples came after {seconds:.1} s, with the link {link}; check the board, its \
                 converter and its cable"
            ));
            break;
        }
    }
    acquisition.stop();
    send(pulse(&acquisition));
    for event in acquisition {
        send(Message::Event(Arc::new(event?)));
    }
    outcome
}
