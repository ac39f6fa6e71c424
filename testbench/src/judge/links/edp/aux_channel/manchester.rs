//! Manchester-II on AUX+: a 0 is low then high. Zeros, a sync, bytes from their top bit, a stop.
//! Sync and stop are both four half bits high and four low.

use crate::pins::{Femtos, NANOSECOND};

/// Wider than the legal half bit, so that a wrong rate is reported as one.
const PREAMBLE_HALF: std::ops::RangeInclusive<Femtos> = 200 * NANOSECOND..=1_100 * NANOSECOND;
/// Half bits of preamble that noise is unlikely to imitate.
const MIN_PREAMBLE_HALVES: u64 = 8;
/// Half bits by which an edge may miss its place.
const JITTER: f64 = 0.4;
const MAX_BYTES: usize = 64;

/// One request or reply.
#[derive(Clone, Debug, Default)]
pub struct Transfer {
    pub start: Femtos,
    /// When the stop's low half is due to end.
    pub end: Femtos,
    pub half_bit: Femtos,
    pub zeros: u64,
    pub bytes: Vec<u8>,
}

/// What an edge completed.
pub enum Heard {
    /// Reported in the middle of the stop, which is the last edge.
    Transfer(Transfer),
    /// A sync, and then this fault at this time.
    Broken(Femtos, String),
}

#[derive(Debug, Default)]
pub struct Decoder {
    high: bool,
    since: Femtos,
    /// The start of the alternating half bits, and their number.
    preamble: (Femtos, u64),
    /// From the sync on: the transfer, and the levels of its half bits from the sync's low part.
    body: Option<(Transfer, Vec<bool>)>,
}

impl Decoder {
    pub fn level(&mut self, time: Femtos, high: bool) -> Option<Heard> {
        if high == self.high {
            return None;
        }
        let (start, length) = (self.since, time.saturating_sub(self.since));
        (self.high, self.since) = (high, time);
        if self.body.is_some() {
            return self.body_run(!high, start, length);
        }
        self.preamble_run(!high, start, length);
        None
    }

    fn preamble_run(&mut self, high: bool, start: Femtos, length: Femtos) {
        let (first, halves) = self.preamble;
        if PREAMBLE_HALF.contains(&length) && (halves > 0 || high) {
            self.preamble = (if halves == 0 { start } else { first }, halves + 1);
            return;
        }
        self.preamble = (0, 0);
        if !high || halves < MIN_PREAMBLE_HALVES {
            return;
        }
        // The last zero ends high, and so lengthens the sync.
        let half_bit = (start.saturating_sub(first) / halves).max(1);
        if count_halves(length, half_bit) == Some(5) {
            let start = first.saturating_sub(half_bit);
            let transfer = Transfer {
                start,
                half_bit,
                zeros: halves / 2 + 1,
                ..Transfer::default()
            };
            self.body = Some((transfer, Vec::new()));
        }
    }

    fn body_run(&mut self, high: bool, start: Femtos, length: Femtos) -> Option<Heard> {
        let (transfer, mut halves) = self.body.take()?;
        let data = match (count_halves(length, transfer.half_bit), halves.is_empty()) {
            (Some(count @ 4..=5), true) | (Some(count @ 1..=2), false) => count,
            (Some(count @ 4..=5), false) if high => {
                halves.extend((4..count).map(|_| true));
                // The whole transfer gives the rate more exactly than its preamble did.
                let count = 2 * transfer.zeros + halves.len() as u64 + 8;
                let first_edge = transfer.start.saturating_add(transfer.half_bit);
                let half_bit = self.since.saturating_sub(first_edge) / (count - 1);
                let end = self.since.saturating_add(4 * half_bit);
                return Some(match bytes(&halves[4..]) {
                    Ok(bytes) => Heard::Transfer(Transfer {
                        end,
                        half_bit,
                        bytes,
                        ..transfer
                    }),
                    Err(fault) => Heard::Broken(start, fault),
                });
            }
            _ => {
                let level = if high { "high" } else { "low" };
                return Some(Heard::Broken(
                    start,
                    format!(
                        "AUX is {level} for {} ns inside a transfer whose half bits last {} ns",
                        length / NANOSECOND,
                        transfer.half_bit / NANOSECOND
                    ),
                ));
            }
        };
        halves.extend((0..data).map(|_| high));
        if halves.len() > 16 * MAX_BYTES {
            return Some(Heard::Broken(
                start,
                format!("an AUX transfer has no stop after {MAX_BYTES} bytes"),
            ));
        }
        self.body = Some((transfer, halves));
        None
    }
}

fn count_halves(length: Femtos, half_bit: Femtos) -> Option<u64> {
    let halves = length as f64 / half_bit as f64;
    ((halves - halves.round()).abs() <= JITTER).then_some(halves.round() as u64)
}

fn bytes(halves: &[bool]) -> Result<Vec<u8>, String> {
    if halves.is_empty() || !halves.len().is_multiple_of(16) {
        return Err(format!(
            "an AUX transfer has {} half bits, which make no whole bytes",
            halves.len()
        ));
    }
    if halves.chunks(2).any(|bit| bit[0] == bit[1]) {
        return Err("an AUX bit has no edge in its middle".to_owned());
    }
    let byte = |halves: &[bool]| {
        halves
            .iter()
            .step_by(2)
            .fold(0, |byte, &bit| byte << 1 | u8::from(bit))
    };
    Ok(halves.chunks(16).map(byte).collect())
}

/// The level of each half bit of a transfer.
pub fn encode(zeros: u32, bytes: &[u8]) -> impl Iterator<Item = bool> {
    const MARK: [bool; 8] = [true, true, true, true, false, false, false, false];
    let bits = bytes
        .iter()
        .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1));
    let preamble = (0..zeros).flat_map(|_| [false, true]);
    preamble
        .chain(MARK)
        .chain(bits.flat_map(|bit| [bit, !bit]))
        .chain(MARK)
}
