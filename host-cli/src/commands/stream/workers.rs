//! The threads that clean and check, which the raw signal never waits for.

use super::reader::backlog;
use anyhow::{Result, anyhow};
use cardiosift_driver::{Check, Cleaned, Event, LiveCleaner, Mismatch};
use cardiosift_records::Writer;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, SyncSender, TrySendError, channel, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// Letting events gather this long spares the processor most of its wake-ups.
const PAUSE: Duration = Duration::from_millis(50);

/// What the workers send back.
pub enum Finding {
    Clean { start: u64, clean: Vec<f64> },
    Checked { samples: u64, mismatches: u64 },
    Mismatch(Mismatch),
    Notice(String),
}

pub struct Workers {
    pub findings: Receiver<Finding>,
    queues: Vec<SyncSender<Arc<Event>>>,
    threads: Vec<JoinHandle<Result<()>>>,
    patient: bool,
}

/// A worker's ends of the channels.
struct Desk {
    events: Receiver<Arc<Event>>,
    findings: Sender<Finding>,
    pause: Duration,
}

impl Workers {
    /// If they are `patient`, [`give`](Self::give) waits for a worker that is behind.
    pub fn start(
        cleaner: LiveCleaner,
        file: Option<Writer>,
        check: Option<Check>,
        patient: bool,
    ) -> Self {
        let (sender, findings) = channel();
        let mut workers = Self {
            findings,
            queues: Vec::new(),
            threads: Vec::new(),
            patient,
        };
        workers.spawn(&sender, "cleaning", |desk| clean(desk, cleaner, file));
        if let Some(check) = check {
            workers.spawn(&sender, "the check", |desk| compare(desk, check));
        }
        workers
    }

    /// Returns false if a worker was too far behind, and takes the event for lost.
    pub fn give(&self, event: &Arc<Event>) -> bool {
        let is_bulk = matches!(**event, Event::Samples(_) | Event::Lanes(_));
        let mut taken = true;
        for queue in &self.queues {
            if is_bulk && !self.patient {
                taken &= !matches!(queue.try_send(event.clone()), Err(TrySendError::Full(_)));
            } else {
                // A worker that has failed has said so.
                queue.send(event.clone()).ok();
            }
        }
        taken
    }

    /// Lets them work off what they have. Their last findings are still to be taken.
    pub fn finish(&mut self) -> Result<()> {
        self.queues.clear();
        let crashed = |_| Err(anyhow!("a thread that cleans or checks has crashed"));
        let joined: Vec<_> = self.threads.drain(..).map(JoinHandle::join).collect();
        (joined.into_iter()).try_for_each(|outcome| outcome.unwrap_or_else(crashed))
    }

    fn spawn(
        &mut self,
        findings: &Sender<Finding>,
        task: &'static str,
        work: impl FnOnce(&Desk) -> Result<()> + Send + 'static,
    ) {
        let (queue, events) = sync_channel(backlog(self.patient));
        let desk = Desk {
            events,
            findings: findings.clone(),
            pause: if self.patient { Duration::ZERO } else { PAUSE },
        };
        self.queues.push(queue);
        self.threads.push(thread::spawn(move || {
            work(&desk).inspect_err(|error| {
                desk.tell(Finding::Notice(format!("{task} has stopped: {error:#}")));
            })
        }));
    }
}

impl Desk {
    fn next(&self) -> Option<Arc<Event>> {
        self.events.try_recv().ok().or_else(|| {
            thread::sleep(self.pause);
            self.events.recv().ok()
        })
    }

    fn tell(&self, finding: Finding) {
        // The recorder outlives its workers.
        self.findings.send(finding).ok();
    }
}

fn clean(desk: &Desk, mut cleaner: LiveCleaner, mut file: Option<Writer>) -> Result<()> {
    let mut told = cleaner.report().notices;
    (told.iter()).for_each(|notice| desk.tell(Finding::Notice(notice.clone())));
    let mut write = |piece: Cleaned| -> Result<()> {
        if let Some(file) = &mut file {
            file.write(&[&piece.filtered, &piece.clean])?;
        }
        let Cleaned { start, clean, .. } = piece;
        desk.tell(Finding::Clean { start, clean });
        Ok(())
    };
    let cleaned = std::iter::from_fn(|| desk.next())
        .try_for_each(|event| cleaner.push(&event, &mut write))
        .and_then(|()| cleaner.finish(write));
    let finished = file.map(Writer::finish).transpose();
    cleaned?;
    for notice in cleaner
        .report()
        .notices
        .into_iter()
        .chain(finished?.unwrap_or_default())
    {
        if !told.contains(&notice) {
            desk.tell(Finding::Notice(notice.clone()));
            told.push(notice);
        }
    }
    Ok(())
}

fn compare(desk: &Desk, mut check: Check) -> Result<()> {
    let mut told = 0;
    while let Some(event) = desk.next() {
        if let Some(mismatch) = check.push(&event)? {
            desk.tell(Finding::Mismatch(mismatch));
        }
        let verdict = check.verdict();
        let (samples, mismatches) = (verdict.samples, verdict.mismatches);
        if std::mem::replace(&mut told, samples + mismatches) != samples + mismatches {
            desk.tell(Finding::Checked {
                samples,
                mismatches,
            });
        }
    }
    Ok(())
}
