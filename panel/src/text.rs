//! Reading users' files: bounded in size, and in whatever encoding their editor chose.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// A file that could not be read. `name` is its path, or "standard input".
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The system refused.
    #[error("cannot read {name}: {cause}; check the path and its permissions")]
    Io {
        /// What was being read.
        name: String,
        /// The system's reason.
        cause: io::Error,
    },
    /// The path is a folder.
    #[error("{name} is a folder; name a file in it")]
    Folder {
        /// What was being read.
        name: String,
    },
    /// There is more to read than the limit allows.
    #[error("{name} is larger than the limit of {}; check that it is the right file, or cut it down", size(*limit))]
    TooLarge {
        /// What was being read.
        name: String,
        /// The limit in bytes.
        limit: usize,
    },
}

fn size(bytes: usize) -> String {
    match bytes.trailing_zeros() {
        20.. => format!("{} MiB", bytes >> 20),
        10.. => format!("{} KiB", bytes >> 10),
        _ => format!("{bytes} bytes"),
    }
}

/// How messages name `path`: printable, and "standard input" for `-`.
pub fn source_name(path: impl AsRef<Path>) -> String {
    match &*path.as_ref().to_string_lossy() {
        "-" => "standard input".into(),
        path => printable(path),
    }
}

/// Reads a file, or standard input for `-`, and gives up after `limit` bytes.
///
/// The file's stated size is not used: sysfs says 0, and devices never end.
pub fn read_limited(path: impl AsRef<Path>, limit: usize) -> Result<Vec<u8>, ReadError> {
    let path = path.as_ref();
    let name = source_name(path);
    let most = (limit as u64).saturating_add(1);
    let mut bytes = Vec::new();
    let outcome = if path == Path::new("-") {
        io::stdin().take(most).read_to_end(&mut bytes)
    } else if path.is_dir() {
        return Err(ReadError::Folder { name });
    } else {
        File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
    };
    match outcome {
        Err(cause) => Err(ReadError::Io { name, cause }),
        Ok(length) if length > limit => Err(ReadError::TooLarge { name, limit }),
        Ok(_) => Ok(bytes),
    }
}

/// Decodes UTF-8, UTF-16 or marked UTF-32, drops the byte-order mark, and ends lines with `\n`.
///
/// Anything undecodable becomes U+FFFD, so a comment in a legacy code page does no harm.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // DOS tools end a file with Ctrl-Z, and a second conversion to CRLF doubles the CR.
    text.trim_start_matches('\u{FEFF}')
        .trim_end_matches('\u{1A}')
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit))
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units
        .map(|c| char::from_u32(c).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// `text` with control characters escaped and at most 300 characters, safe to show in a terminal.
pub fn printable(text: &str) -> String {
    let mut characters = text.chars();
    let mut shown = String::new();
    for c in characters.by_ref().take(300) {
        if c.is_control() {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    if characters.next().is_some() {
        shown.push_str("...");
    }
    shown
}

/// `text` as it must stand in HTML or SVG to stay text.
pub fn escape_markup(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // XML has no way to write these.
            _ if c.is_control() || "\u{FFFE}\u{FFFF}".contains(c) => escaped.push('\u{FFFD}'),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// Blanks the comments of C, Rust, Python and assembler, keeping the line breaks.
pub(crate) fn without_comments(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(at) = rest.find(['/', '#']) {
        let (code, tail) = rest.split_at(at);
        kept += code;
        // `/sys/class/drm/*/edid` opens no comment.
        let in_path = kept.ends_with(|c: char| c.is_alphabetic()) && tail.starts_with("/*/");
        let length = if tail.starts_with("/*") && !in_path {
            tail[2..].find("*/").map_or(tail.len(), |end| end + 4)
        } else if tail.starts_with("//") || tail.starts_with('#') {
            tail.find('\n').unwrap_or(tail.len())
        } else {
            1
        };
        kept.push(if length == 1 { '/' } else { ' ' });
        kept.extend(tail[..length].matches('\n'));
        rest = &tail[length..];
    }
    kept + rest
}

/// Drops a terminal's control sequences, with which xxd and dmesg colour their output.
pub(crate) fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\u{1b}[");
    let first = pieces.next();
    let rest = pieces.map(|piece| {
        let end = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';' || c == '?');
        end.strip_prefix(|c: char| c.is_ascii_alphabetic())
            .unwrap_or(end)
    });
    first.into_iter().chain(rest).collect()
}
