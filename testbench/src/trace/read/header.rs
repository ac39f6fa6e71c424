//! The signals that a trace declares, in any kind of file.

use crate::pins::Femtos;
use crate::report::record::Remark;
use crate::trace::error::quote;
use std::rc::Rc;
use vcd::ReferenceIndex;

/// The widest vector, in bits.
pub(super) const WIDEST: usize = 1 << 16;
const MOST_SIGNALS: usize = 200_000;
/// The most bytes in all names together.
const MOST_NAME_BYTES: usize = 12 << 20;

/// A declared signal.
#[derive(Debug)]
pub(in crate::trace) struct Signal {
    /// The enclosing scopes, each followed by a dot.
    pub scope: Rc<str>,
    /// How many they are.
    pub depth: usize,
    pub name: Box<str>,
    /// Signals that share their values, such as a port and its wire, have the same number.
    pub net: usize,
    /// 0 for a real, a string or a parameter.
    pub width: u32,
    /// The declared numbers of the leftmost and the rightmost bit.
    pub range: Option<(i32, i32)>,
}

impl Signal {
    /// The full name, as `--map` takes it.
    pub fn path(&self) -> String {
        let index = match self.range {
            None => String::new(),
            Some((left, right)) if left == right => format!("[{left}]"),
            Some((left, right)) => format!("[{left}:{right}]"),
        };
        panelsmith_panel::text::printable(&format!("{}{}{index}", self.scope, self.name))
    }

    /// The declared number of the bit that is `place` from the right.
    pub fn number(&self, place: u32) -> i64 {
        let (left, right) = self.range.unwrap_or((0, 0));
        i64::from(right) + i64::from(place) * if left < right { -1 } else { 1 }
    }

    /// The place of the bit with a declared number, if the signal has it.
    pub fn place(&self, number: i64) -> Option<u32> {
        let place = u32::try_from(number.abs_diff(self.number(0))).ok()?;
        (place < self.width && self.number(place) == number).then_some(place)
    }
}

#[derive(Debug)]
pub(in crate::trace) struct Header {
    /// The timescale, or why there is none.
    pub step: Result<Femtos, String>,
    pub signals: Vec<Signal>,
    /// One more than the highest net.
    pub nets: usize,
    pub remark: Option<Remark>,
    scopes: Vec<Rc<str>>,
    name_bytes: usize,
}

impl Header {
    pub(super) fn new() -> Self {
        Self {
            step: Err("there is no `$timescale`, so times mean nothing".to_owned()),
            signals: Vec::new(),
            nets: 0,
            remark: None,
            scopes: Vec::new(),
            name_bytes: 0,
        }
    }

    pub(super) fn comment(&mut self, text: &str) {
        self.remark = self.remark.or(Remark::parse(text));
    }

    pub(super) fn enter(&mut self, scope: &str) -> Result<(), String> {
        let path = format!("{}{scope}.", self.scopes.last().map_or("", |outer| outer));
        self.count(path.len() + 32)?;
        self.scopes.push(path.into());
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        self.scopes.pop();
    }

    /// Declares a signal. `reference` is its name, perhaps with a range, and `width` is 0 if it
    /// has no bits.
    pub(super) fn variable(
        &mut self,
        reference: &str,
        width: u64,
        net: usize,
    ) -> Result<(), String> {
        let split = reference.rfind('[').filter(|&at| at > 0);
        let index = split.and_then(|at| reference[at..].parse::<ReferenceIndex>().ok());
        let name = split
            .filter(|_| index.is_some())
            .map_or(reference, |at| &reference[..at]);
        let name = name.trim().trim_start_matches('\\');
        if width > WIDEST as u64 {
            return Err(format!(
                "{} has no usable width; the limit is {WIDEST} bits, so leave it out of the dump",
                quote(name.as_bytes())
            ));
        }
        let range = index.map(|index| match index {
            ReferenceIndex::BitSelect(bit) => (bit, bit),
            ReferenceIndex::Range(left, right) => (left, right),
        });
        let fits = range.is_none_or(|(left, right)| u64::from(left.abs_diff(right)) + 1 == width);
        self.nets = self.nets.max(net + 1);
        self.signals.push(Signal {
            scope: self.scopes.last().cloned().unwrap_or_default(),
            depth: self.scopes.len(),
            // An index that is not a bit number picks an element of an array.
            name: if fits { name } else { reference }.into(),
            net,
            width: width as u32,
            range: range.filter(|_| fits),
        });
        self.count(reference.len())
    }

    /// Counts bytes of names against the limits.
    pub(super) fn count(&mut self, bytes: usize) -> Result<(), String> {
        self.name_bytes += bytes;
        if self.signals.len().max(self.nets) > MOST_SIGNALS || self.name_bytes > MOST_NAME_BYTES {
            return Err(format!(
                "the limit is {MOST_SIGNALS} signals and {} MiB of names; dump only the panel's pins",
                MOST_NAME_BYTES >> 20
            ));
        }
        Ok(())
    }
}
