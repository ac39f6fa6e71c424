//! The rules for a source's side of AUX that can be read from the wire alone.

use super::manchester::Transfer;
use super::message::Request;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::rules::{self, record};
use crate::pins::{Femtos, MILLISECOND, seconds};
use panelsmith_panel::Range;

/// A sink may take this long to start its reply.
const REPLY_WINDOW_US: f64 = 300.0;
/// A broken transfer followed by this much quiet was cut off by a power-down.
const QUIET: Femtos = 2 * MILLISECOND;

#[derive(Debug, Default)]
pub struct Referee {
    /// The end of the request that has had no reply.
    unanswered: Option<Femtos>,
    suspected: Option<(Femtos, String)>,
}

impl Referee {
    /// Notes a broken transfer, which is a fault only if the traffic goes on.
    pub fn suspect(&mut self, time: Femtos, fault: String) {
        self.suspected.get_or_insert((time, fault));
        self.unanswered = None;
    }

    /// There is new traffic at `time`.
    pub fn resume(&mut self, time: Femtos, ledger: &mut Ledger) {
        if let Some((at, fault)) = self
            .suspected
            .take()
            .filter(|(at, _)| time.saturating_sub(*at) < QUIET)
        {
            ledger.fail(rules::AUX_FRAMING, at, || fault);
        }
    }

    pub fn answered(&mut self, ledger: &mut Ledger) {
        self.unanswered = None;
        ledger.checked(rules::AUX_TURNAROUND);
    }

    /// Judges a transfer from the source, and returns it if a sink would understand it.
    pub fn request(&mut self, transfer: &Transfer, ledger: &mut Ledger) -> Option<Request> {
        let time = transfer.start;
        ledger.checked(rules::AUX_FRAMING);
        let half_bit = micros(transfer.half_bit);
        ledger.measure(
            rules::AUX_RATE,
            "AUX half bit",
            time,
            half_bit,
            "us",
            Range::between(0.4, 0.6),
        );
        let zeros = transfer.zeros as f64;
        ledger.measure(
            rules::AUX_PREAMBLE,
            "AUX preamble",
            time,
            zeros,
            "zeros",
            Range::between(26.0, 32.0),
        );
        if let Some(end) = self.unanswered.replace(transfer.end) {
            let (wait, limit) = (
                micros(time.saturating_sub(end)),
                Range::at_least(REPLY_WINDOW_US),
            );
            ledger.measure(
                rules::AUX_TURNAROUND,
                "wait for an AUX reply",
                time,
                wait,
                "us",
                limit,
            );
        }
        let request = Request::parse(&transfer.bytes);
        record(
            ledger,
            rules::AUX_REQUEST,
            time,
            request.as_ref().err().cloned(),
        );
        request.ok()
    }
}

/// `time` in microseconds, to the picosecond, so that a value on a limit stays on it.
pub fn micros(time: Femtos) -> f64 {
    (seconds(time) * 1e12).round() / 1e6
}
