//! Requests in lock step, with retries. See docs/protocol.md.

use super::ClientError;
use super::frame::{self, Reply, Request};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::time::Duration;

/// The most data in a request in lock step: a shorter frame survives noise more often.
const CHUNK: usize = 128;
/// No reply is longer, whatever its count says.
const LONGEST_FRAME: usize = 264;
/// A reply's bytes besides its data.
const REPLY_OVERHEAD: usize = 8;
/// Well above a USB bridge's 16 ms of latency.
const LEAST_TIMEOUT: Duration = Duration::from_millis(50);
/// How far a timeout grows as it repeats.
pub(super) const MOST_BACKOFF: u32 = 4;
/// For a port that has never answered.
const FIRST_DEADLINE: Duration = Duration::from_secs(3);
const LEAST_DEADLINE: Duration = Duration::from_secs(6);
const MOST_DEADLINE: Duration = Duration::from_secs(30);

/// A byte stream to a board, with its clock.
pub trait Transport {
    /// Queues `bytes`.
    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;
    /// What has arrived; waits up to `timeout` for the first byte, and is empty if none comes.
    fn receive(&mut self, timeout: Duration) -> io::Result<Vec<u8>>;
    /// The time since any fixed moment.
    fn now(&self) -> Duration;
}

pub(super) struct Channel<T> {
    pub transport: T,
    sequence: u8,
    pending: Vec<u8>,
    heard_bytes: usize,
    answered: bool,
    /// A round trip, divided by its bytes. A link through a network takes far longer.
    pace: Duration,
}

impl<T: Transport> Channel<T> {
    pub fn new(transport: T) -> Self {
        Self {
            transport,
            // Replies to an earlier host may still be on their way.
            sequence: RandomState::new().hash_one(()) as u8,
            pending: Vec::new(),
            heard_bytes: 0,
            answered: false,
            pace: Duration::ZERO,
        }
    }

    pub fn read(&mut self, start: u32, count: usize) -> Result<Vec<u8>, ClientError> {
        let mut bytes = Vec::new();
        while bytes.len() < count {
            let address = start + bytes.len() as u32;
            let count = CHUNK.min(count - bytes.len()) as u8;
            bytes.extend(self.exchange(Request::Read { address, count })?);
        }
        Ok(bytes)
    }

    pub fn write(&mut self, start: u32, bytes: &[u8]) -> Result<(), ClientError> {
        for (address, data) in (start..).step_by(CHUNK).zip(bytes.chunks(CHUNK)) {
            self.exchange(Request::Write { address, data })?;
        }
        Ok(())
    }

    /// Lets time pass, while no reply is due.
    pub fn pause(&mut self, time: Duration) -> Result<(), ClientError> {
        self.next_reply(time).map(drop)
    }

    /// Sends `request` under a new sequence number, which it returns.
    pub fn post(&mut self, request: Request) -> Result<u8, ClientError> {
        self.sequence = self.sequence.wrapping_add(1);
        self.repeat(request)?;
        Ok(self.sequence)
    }

    /// How long the line may stay quiet after a request with `data_bytes`.
    pub fn timeout(&self, data_bytes: usize) -> Duration {
        let bytes = (data_bytes + 3 * REPLY_OVERHEAD) as u32;
        (LEAST_TIMEOUT + 3 * self.pace * bytes).min(LEAST_DEADLINE)
    }

    /// The next sound reply, unless the line goes quiet for `timeout` or carries only noise.
    pub fn next_reply(&mut self, timeout: Duration) -> Result<Option<Reply>, ClientError> {
        let (started, mut overdue) = (self.transport.now(), false);
        let longest = timeout + self.timeout(LONGEST_FRAME) * MOST_BACKOFF;
        loop {
            if let Some(reply) = frame::take_reply(&mut self.pending) {
                self.answered = true;
                return Ok(Some(reply));
            }
            let noise = self.pending.len().saturating_sub(LONGEST_FRAME);
            self.pending.drain(..noise);
            if overdue {
                return Ok(None);
            }
            // Judged before the read, so that what came while this process was held up counts.
            overdue = self.transport.now() - started > longest;
            let bytes = self.transport.receive(timeout).map_err(ClientError::Lost)?;
            if bytes.is_empty() {
                return Ok(None);
            }
            self.heard_bytes += bytes.len();
            self.pending.extend(bytes);
        }
    }

    fn repeat(&mut self, request: Request) -> Result<(), ClientError> {
        let bytes = request.encode(self.sequence);
        self.transport.send(&bytes).map_err(ClientError::Lost)
    }

    /// A retry keeps its sequence number, by which the board knows not to write twice.
    fn exchange(&mut self, request: Request) -> Result<Vec<u8>, ClientError> {
        let (address, sent, expected) = match request {
            Request::Read { address, count } => (address, 1, count.into()),
            Request::Write { address, data } => (address, data.len(), 0),
        };
        let started = self.transport.now();
        let (mut last_sign, mut tries) = (started, 1);
        self.post(request)?;
        loop {
            let reply = self.next_reply(self.timeout(sent) * tries.min(MOST_BACKOFF))?;
            let now = self.transport.now();
            let ours = |reply: &Reply| reply.sequence == self.sequence;
            match reply {
                Some(reply) if ours(&reply) && !reply.accepted => {
                    return Err(ClientError::Refused(address));
                }
                Some(reply) if ours(&reply) && reply.data.len() == expected => {
                    if tries == 1 && last_sign == started {
                        self.learn(now - started, sent + expected);
                    }
                    return Ok(reply.data);
                }
                // The board is still working through earlier requests.
                Some(_) if now - started < MOST_DEADLINE => last_sign = now,
                // The time alone proves nothing: it may be this process that got no turn.
                _ if now - last_sign > self.deadline() && tries > MOST_BACKOFF => {
                    return Err(self.no_reply());
                }
                _ => {
                    tries += 1;
                    self.repeat(request)?;
                }
            }
        }
    }

    fn learn(&mut self, round_trip: Duration, data_bytes: usize) {
        let pace = round_trip / (data_bytes + 3 * REPLY_OVERHEAD) as u32;
        self.pace = (self.pace + pace) / 2;
    }

    fn deadline(&self) -> Duration {
        if self.answered {
            (8 * self.timeout(LONGEST_FRAME)).clamp(LEAST_DEADLINE, MOST_DEADLINE)
        } else {
            FIRST_DEADLINE
        }
    }

    fn no_reply(&self) -> ClientError {
        match self.heard_bytes {
            _ if self.answered => ClientError::StoppedAnswering(self.deadline().as_secs_f64()),
            0 => ClientError::Silent,
            bytes => ClientError::Chatter(bytes),
        }
    }
}
