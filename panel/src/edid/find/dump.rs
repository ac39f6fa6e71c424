//! EDIDs written as rows of numbers: plain hex, hex dumps, logs, arrays and registry exports.
//!
//! No tool is recognised by name. The row that holds the EDID header shows how the data is
//! written, and the rows after it are read in the same way.

use super::encoded::intel_record;
use super::words::{Notation, Run, has_unpadded_header};
use super::{BLOCK, Effort, Found, HEADER, declared_length};
use crate::text::{printable, without_comments};

const HEADER_DIGITS: &str = "00ffffffffffff00";
const BLOCK_DIGITS: usize = 2 * BLOCK;
/// Words wider than this are a stream of digits that may be wrapped anywhere.
const WIDEST_GROUP: usize = 8;
/// Lines of prose or of other log messages that may stand between two rows.
const MOST_FOREIGN_LINES: usize = 6;
const COLUMN_HEADINGS: &str = "000102030405060708090a0b0c0d0e0f";

pub(super) fn find(text: &str, effort: &Effort) -> Vec<Found> {
    let lower = text.to_ascii_lowercase();
    let mut found = Vec::new();
    if lower.contains("0xff,") {
        found = find_in(&without_comments(text), Notation::Hex, effort);
    }
    // Looking for a sign of each notation first spares a long log four passes.
    let has_array = found.iter().any(|found| found.bytes.len() >= BLOCK);
    let notations = [
        (Notation::Hex, lower.contains("ff")),
        (Notation::Swapped, lower.contains("ff00")),
        (
            Notation::Joined,
            lower.contains("ff:ff") || lower.contains("ff-ff"),
        ),
        (Notation::Unpadded, has_unpadded_header(&lower)),
        (Notation::Decimal, lower.contains("255")),
    ];
    for (notation, _) in notations.into_iter().filter(|&(_, likely)| likely) {
        let in_comments_too = has_array && notation == Notation::Hex;
        found.extend(find_in(text, notation, effort).into_iter().filter(|other| {
            // Source code has been read without its comments; what they spoil is not an EDID.
            !in_comments_too || other.is_sound()
        }));
    }
    found
}

fn find_in(text: &str, notation: Notation, effort: &Effort) -> Vec<Found> {
    let mut found = Vec::new();
    let mut lines = (1..).zip(text.lines());
    while let Some((number, line)) = lines.next() {
        if !line.contains('0') || intel_record(line).is_some() {
            continue;
        }
        for run in notation.runs(line) {
            for start in header_starts(&run) {
                if !effort.spend(run.digits.len().min(256 * BLOCK_DIGITS)) {
                    return found;
                }
                let rest = lines
                    .clone()
                    .take_while(|(_, line)| effort.spend(line.len()));
                found.extend(Reader::new(notation, &run, start).read(number, rest));
            }
        }
    }
    found
}

/// Where the header stands in `run`, or where it may begin if the line breaks inside it.
fn header_starts<'a>(run: &'a Run) -> impl Iterator<Item = usize> + 'a {
    let whole = run.digits.match_indices(HEADER_DIGITS).map(|(at, _)| at);
    let ends_line = || !run.after.contains(char::is_alphanumeric);
    let broken = (2..HEADER_DIGITS.len())
        .step_by(2)
        .rev()
        .find(|&length| run.digits.ends_with(&HEADER_DIGITS[..length]))
        .filter(|&length| {
            length > 2 && run.width.is_multiple_of(2) || run.digits.len() == 2 && ends_line()
        })
        .map(|length| run.digits.len() - length);
    whole.chain(broken).filter(|at| at.is_multiple_of(2))
}

/// The column of offsets, once the second row has shown that there is one.
#[derive(Clone, Copy)]
struct Offsets {
    radix: u32,
    /// The offset of the EDID's first byte.
    origin: usize,
    /// The offset is as wide as the data, so it is the first word of each run.
    in_run: bool,
}

struct Reader<'a> {
    notation: Notation,
    first: &'a Run<'a>,
    start: usize,
    digits: String,
    offsets: Option<Offsets>,
    /// Digits in a full row.
    row: usize,
    rows_read: usize,
    /// A `*` line came last: the previous row repeats up to the next offset.
    repeating: bool,
}

impl<'a> Reader<'a> {
    fn new(notation: Notation, first: &'a Run<'a>, start: usize) -> Self {
        let end = first.digits.len().min(start + 256 * BLOCK_DIGITS);
        Reader {
            notation,
            first,
            start,
            digits: first.digits[start..end].to_owned(),
            offsets: None,
            row: first.digits.len(),
            rows_read: 1,
            repeating: false,
        }
    }

    fn read<'t>(
        mut self,
        first_line: usize,
        lines: impl Iterator<Item = (usize, &'t str)>,
    ) -> Option<Found> {
        let mut foreign = 0;
        let mut gap = None;
        // ioreg puts its bytes between angle brackets, and the next line has another property's.
        let mut closed = self.first.marked && self.first.after.contains('}')
            || self.first.after.starts_with('>');
        for (number, line) in lines {
            let in_header = self.digits.len() < HEADER_DIGITS.len();
            let patience = if in_header { 0 } else { MOST_FOREIGN_LINES };
            if closed || foreign > patience || self.is_complete() {
                break;
            }
            closed = self.first.marked && line.contains('}');
            if !line.contains(char::is_alphanumeric) {
                self.repeating |= line.trim_matches(['>', ' ', '\t', '\u{A0}']) == "*";
            } else if self.take(line) {
                (foreign, gap) = (0, None);
            } else {
                foreign += 1;
                gap.get_or_insert_with(|| self.explain(number, line));
                // Old edid-decode's fields are too short to tell a damaged one from prose.
                let is_lost = looks_like_a_row(line) || self.first.before.contains("header:");
                closed |= self.digits.len() < BLOCK_DIGITS && is_lost;
            }
            if !self.digits.starts_with(HEADER_DIGITS) && !HEADER_DIGITS.starts_with(&self.digits) {
                return None;
            }
        }
        if self.repeating && self.offsets.is_none() {
            gap = Some(
                "a `*` line stands for repeated rows, and no offsets say how many; dump it with -v"
                    .into(),
            );
        }
        let bytes = self.bytes();
        bytes.starts_with(&HEADER).then(|| Found {
            gap,
            ..Found::new(&bytes, Some(first_line))
        })
    }

    fn bytes(&self) -> Vec<u8> {
        let pairs = (0..self.digits.len() / 2).map(|at| &self.digits[2 * at..2 * at + 2]);
        pairs
            .filter_map(|pair| u8::from_str_radix(pair, 16).ok())
            .collect()
    }

    fn is_complete(&self) -> bool {
        let count = self.digits.get(BLOCK_DIGITS - 4..BLOCK_DIGITS - 2);
        let mut base = [0; BLOCK];
        base[BLOCK - 2] = count
            .and_then(|pair| u8::from_str_radix(pair, 16).ok())
            .unwrap_or(0);
        self.digits.len() >= 2 * declared_length(&base)
    }

    fn explain(&self, number: usize, line: &str) -> String {
        let hint = if line.contains("XX") {
            "XX is a failed read; read it again"
        } else {
            "correct or copy it again"
        };
        let (at, line) = (self.digits.len() / 2, printable(line.trim()));
        format!("line {number} should hold the bytes from 0x{at:02X} but reads `{line}`; {hint}")
    }

    /// Adds the data of `line`, if it is the next row.
    fn take(&mut self, line: &str) -> bool {
        let first = self.first;
        let alike = |run: &Run| {
            run.marked == first.marked && (run.width == first.width || first.width > WIDEST_GROUP)
        };
        // Of equally long runs, the data comes before a look-alike in the ASCII column.
        let longest = self
            .notation
            .runs(line)
            .filter(alike)
            .min_by_key(|run| std::cmp::Reverse(run.digits.len()));
        let Some(run) = longest else {
            return self.take_final_length(line);
        };
        if run.digits.starts_with(COLUMN_HEADINGS)
            && run.label().is_none()
            && self.offsets.is_some()
        {
            return false;
        }
        if self.rows_read == 1 {
            self.find_offsets(&run);
        }
        let taken = match self.offsets {
            Some(offsets) => self.take_at_offset(&run, offsets),
            None => !self.repeating && self.take_plain(&run),
        };
        self.rows_read += usize::from(taken);
        taken
    }

    fn find_offsets(&mut self, second: &Run) {
        let width = self.first.width;
        for (in_run, radix) in [(false, 16), (false, 8), (false, 10), (true, 16), (true, 10)] {
            let lead = if in_run { width } else { 0 };
            let (Some(first), Some(next)) = (
                offset(self.first, in_run, radix),
                offset(second, in_run, radix),
            ) else {
                continue;
            };
            let row = self.first.digits.len() - lead;
            if self.start >= lead && next == first + row / 2 {
                self.row = row;
                self.offsets = Some(Offsets {
                    radix,
                    origin: first + (self.start - lead) / 2,
                    in_run,
                });
                return;
            }
        }
    }

    fn take_at_offset(&mut self, run: &Run, offsets: Offsets) -> bool {
        let Some(stated) = offset(run, offsets.in_run, offsets.radix) else {
            return false;
        };
        self.repeat_up_to(stated.saturating_sub(offsets.origin));
        let length = self.digits.len() / 2;
        // Some tools count each block from 0 again.
        if stated != offsets.origin + length && stated != length % BLOCK {
            return false;
        }
        let data = &run.digits[if offsets.in_run { run.width } else { 0 }..];
        self.digits += &data[..data.len().min(self.row)];
        true
    }

    /// A dump that ends in repeated rows closes with its length alone.
    fn take_final_length(&mut self, line: &str) -> bool {
        let word = line.trim_matches(|c: char| !c.is_alphanumeric());
        let end = self.offsets.filter(|_| self.repeating).and_then(|offsets| {
            usize::from_str_radix(word, offsets.radix)
                .ok()?
                .checked_sub(offsets.origin)
        });
        end.inspect(|&length| self.repeat_up_to(length)).is_some()
    }

    fn repeat_up_to(&mut self, length: usize) {
        if std::mem::take(&mut self.repeating) {
            let row = self.digits[self.digits.len().saturating_sub(self.row)..].to_owned();
            while self.digits.len() / 2 < length && !self.is_complete() {
                self.digits += &row;
            }
        }
    }

    fn take_plain(&mut self, run: &Run) -> bool {
        let first = self.first;
        // The header's row has an ASCII column if it is followed by dots for 00 and FF.
        let has_ascii = first.after.contains("...");
        let data = &run.digits[..if has_ascii {
            run.digits.len().min(self.row)
        } else {
            run.digits.len()
        }];
        // In an INF file each row is a block, after a number that is the value's type.
        let is_block = self.row - self.start == BLOCK_DIGITS && data.len() == self.row;
        let data = &data[if is_block { self.start } else { 0 }..];
        let to_block_end = BLOCK_DIGITS - self.digits.len() % BLOCK_DIGITS;
        let is_long = data.len()
            >= (self.row - self.start)
                .max(HEADER_DIGITS.len())
                .min(32)
                .min(to_block_end);
        // Old edid-decode gives each field a line: `version: 01 04`.
        let is_field =
            |run: &Run| run.before.trim_end().ends_with(':') && run.after.trim().is_empty();
        let labelled = first.digits == HEADER_DIGITS && is_field(first) && is_field(run);
        let is_row = is_long || labelled || run.marked || run.stands_alone();
        if is_row {
            self.digits += data;
        }
        is_row
    }
}

/// Whether a line that is not the next row is a damaged one, which must not be passed over.
fn looks_like_a_row(line: &str) -> bool {
    let digits = line.chars().filter(char::is_ascii_hexdigit).count();
    digits >= 28 && 8 * digits >= 7 * line.chars().filter(|c| c.is_alphanumeric()).count()
}

fn offset(run: &Run, in_run: bool, radix: u32) -> Option<usize> {
    let word = if in_run {
        &run.digits[..run.width]
    } else {
        run.label()?
    };
    u32::from_str_radix(word, radix)
        .ok()
        .map(|offset| offset as usize)
}
