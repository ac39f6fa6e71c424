//! The parts of a line: VB-ID, Mvid and Maud, packets, dummy data and the active part.

use super::code::{self, BE, SE, SS};
use super::lane::Control;
use super::msa::Msa;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::rules::{self, record, require};
use crate::pins::Femtos;
use std::ops::Range;

/// VB-ID: vertical blanking.
pub const VERTICAL_BLANKING: u8 = 0x01;
/// VB-ID: the idle pattern.
pub const NO_VIDEO: u8 = 0x08;
/// VB-ID: field, interlace and the reserved bits.
const UNSUPPORTED: u8 = 0xC6;

/// The descrambled symbols between one BS and the next: at least 16 on each lane.
pub struct Line<'a> {
    /// The time of the opening BS.
    pub time: Femtos,
    /// Symbols from the start of the stream to the first of the line.
    pub position: u64,
    pub lanes: [&'a [u8]; 4],
    /// How many of `lanes` are in use.
    pub count: usize,
    pub controls: &'a [Control],
    /// The time of every second symbol.
    pub times: &'a [Femtos],
}

/// The bytes after BS. The third, Maud, belongs to audio, which a panel passes over.
#[derive(Clone, Copy)]
pub struct Header {
    pub vbid: u8,
    pub mvid: u8,
}

impl Line<'_> {
    pub fn len(&self) -> usize {
        self.lanes[0].len()
    }

    pub fn lanes(&self) -> &[&[u8]] {
        &self.lanes[..self.count]
    }

    pub fn time_at(&self, at: usize) -> Femtos {
        self.times[at / 2]
    }

    /// The index in `controls` of BE.
    pub fn blanking_end(&self) -> Option<usize> {
        self.controls
            .iter()
            .position(|control| control.symbol == BE)
    }

    /// The first byte in `span`, on any lane, that is not 0.
    pub fn first_nonzero(&self, span: Range<usize>) -> Option<u8> {
        let mut parts = self
            .lanes()
            .iter()
            .filter_map(|lane| lane.get(span.clone()));
        let part = parts.find(|part| part.iter().fold(0, |all, byte| all | byte) != 0)?;
        part.iter().copied().find(|&byte| byte != 0)
    }

    fn header_len(&self) -> usize {
        12 / self.count
    }

    /// The first copy of the header, which the others must match.
    pub fn header(&self, ledger: &mut Ledger) -> Header {
        let first = &self.lanes[0][..3];
        let copies = || {
            self.lanes()
                .iter()
                .flat_map(|lane| lane[..self.header_len()].chunks(3))
        };
        require(
            ledger,
            rules::COPIES,
            self.time,
            copies().all(|copy| copy == first),
            || {
                format!(
                    "the copies of VB-ID, Mvid and Maud differ: {:02X?}",
                    copies().collect::<Vec<_>>()
                )
            },
        );
        let header = Header {
            vbid: first[0],
            mvid: first[1],
        };
        require(
            ledger,
            rules::VBID,
            self.time,
            header.vbid & UNSUPPORTED == 0,
            || {
                format!(
                    "VB-ID is 0x{:02X}; the interlace and reserved bits (0x{UNSUPPORTED:02X}) must be 0",
                    header.vbid
                )
            },
        );
        header
    }

    /// Judges what lies between the header and BE, and returns the MSA if there is one.
    /// Other packets are passed over.
    pub fn blanking(&self, ledger: &mut Ledger) -> Option<Msa> {
        let (mut controls, end) = match self.blanking_end() {
            Some(index) => (&self.controls[..index], self.controls[index].at),
            None => (self.controls, self.len()),
        };
        let mut from = self.header_len();
        if let Some(early) = self.controls.first().filter(|control| control.at < from) {
            self.misplaced(early, "among the copies of VB-ID, Mvid and Maud", ledger);
        }
        let mut msa = None;
        loop {
            self.judge_dummy(
                from..controls.first().map_or(end, |control| control.at),
                ledger,
            );
            let (last, rest) = match controls {
                [] => return msa,
                [
                    Control { symbol: SS, at },
                    Control {
                        symbol: SS,
                        at: second,
                    },
                    last @ Control { symbol: SE, .. },
                    rest @ ..,
                ] if *second == at + 1 => {
                    msa = self.msa(second + 1..last.at, ledger).or(msa);
                    (last, rest)
                }
                [
                    Control { symbol: SS, .. },
                    last @ Control { symbol: SE, .. },
                    rest @ ..,
                ] => (last, rest),
                [stray, ..] => {
                    self.misplaced(stray, "in blanking, outside any whole packet", ledger);
                    return msa;
                }
            };
            (from, controls) = (last.at + 1, rest);
        }
    }

    pub fn misplaced(&self, control: &Control, place: &str, ledger: &mut Ledger) {
        ledger.fail(rules::FRAMING, self.time_at(control.at), || {
            format!("{} {place}", code::name(control.symbol))
        });
    }

    fn judge_dummy(&self, span: Range<usize>, ledger: &mut Ledger) {
        let fault = self
            .first_nonzero(span)
            .map(|byte| format!("dummy data is 0x{byte:02X} after descrambling; it must be 0"));
        record(ledger, rules::DUMMY, self.time, fault);
    }

    /// The lanes carry the MSA's four groups of nine bytes in turn.
    fn msa(&self, span: Range<usize>, ledger: &mut Ledger) -> Option<Msa> {
        let (time, expected) = (self.time_at(span.start), 36 / self.count);
        if span.len() != expected {
            ledger.fail(rules::MSA, time, || {
                format!(
                    "the MSA has {} bytes a lane; it must have {expected}",
                    span.len()
                )
            });
            return None;
        }
        let group = |index: usize| {
            let bytes = &self.lanes[index % self.count][span.start + 9 * (index / self.count)..];
            std::array::from_fn(|i| bytes[i])
        };
        Msa::parse(std::array::from_fn(group), time, ledger)
    }
}
