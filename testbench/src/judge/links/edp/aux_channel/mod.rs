//! The AUX channel: what the live sink and the monitor of a recorded wire share.

pub(crate) mod edid;
pub(crate) mod manchester;
pub(crate) mod message;
pub(crate) mod referee;

use crate::judge::ledger::Ledger;
use crate::pins::{Femtos, MICROSECOND};
use edid::EdidBus;
use manchester::{Decoder, Heard, Transfer};
use message::{Reply, Request};
use referee::Referee;

/// A source gives up on a reply after this long.
const REPLY_TIMEOUT: Femtos = 400 * MICROSECOND;
/// Twenty bytes at the slowest rate, after the sync.
const LONGEST_TRANSFER: Femtos = 200 * MICROSECOND;

/// Decodes and judges one recorded AUX wire that carries both directions.
#[derive(Debug, Default)]
pub struct AuxMonitor {
    decoder: Decoder,
    referee: Referee,
    edid: EdidBus,
    /// The request that has had no reply yet.
    asked: Option<(Request, Transfer)>,
    /// The time of the first level.
    began: Option<Femtos>,
    /// A request has been seen, so the direction of each transfer is known.
    in_step: bool,
}

impl AuxMonitor {
    /// A monitor that has heard nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the level of AUX+ from `time` on; `None` for x or z. An undriven wire may read as
    /// any level.
    pub fn level(&mut self, time: Femtos, level: Option<bool>, ledger: &mut Ledger) {
        let began = *self.began.get_or_insert(time);
        match self.decoder.level(time, level == Some(true)) {
            Some(Heard::Transfer(transfer)) => self.transfer(transfer, ledger),
            // In a transfer whose start is cut off, zero bytes and the stop look like a preamble and a sync.
            Some(Heard::Broken(at, _)) if at.saturating_sub(began) < LONGEST_TRANSFER => {}
            Some(Heard::Broken(at, fault)) => {
                self.referee.resume(at, ledger);
                self.referee.suspect(at, fault);
                (self.asked, self.in_step) = (None, false);
            }
            None => {}
        }
    }

    /// Ends the trace at `time`. A transfer that is cut off is no fault.
    pub fn finish(&mut self, time: Femtos, ledger: &mut Ledger) {
        // A stop that has lasted its time counts without its falling edge.
        if let Some(Heard::Transfer(transfer)) = self.decoder.level(time, false) {
            self.transfer(transfer, ledger);
        }
    }

    /// The whole EDID blocks that crossed the wire, from block 0 on.
    pub fn edid_read(&self) -> Option<Vec<u8>> {
        self.edid.blocks_read()
    }

    fn transfer(&mut self, transfer: Transfer, ledger: &mut Ledger) {
        self.referee.resume(transfer.start, ledger);
        if let Some((request, asked)) = self.asked.take()
            && transfer.start.saturating_sub(asked.end) < REPLY_TIMEOUT
            && transfer.bytes != asked.bytes
            && let Some(reply) = Reply::parse(&transfer.bytes)
        {
            self.referee.answered(ledger);
            return self.edid.observe(&request, &reply);
        }
        // A trace may start inside a preamble, or between a request and its reply.
        let cut = self
            .began
            .is_some_and(|began| transfer.start <= began.saturating_add(MICROSECOND));
        let stray_reply = !self.in_step && Request::parse(&transfer.bytes).is_err();
        if cut || stray_reply {
            self.asked = Request::parse(&transfer.bytes)
                .ok()
                .map(|request| (request, transfer));
            return;
        }
        self.asked = self
            .referee
            .request(&transfer, ledger)
            .map(|request| (request, transfer));
        self.in_step = self.asked.is_some();
    }
}
