//! The video output that a log or a path names, such as `eDP-1`: evidence of the link's kind.

use crate::LinkKind;
use std::path::Path;

/// Xorg decodes an EDID at some length between naming the output and dumping the bytes.
const MOST_LINES_BETWEEN: usize = 100;
/// An output's name comes early in its line.
const MOST_WORDS: usize = 40;
const OTHER_OUTPUTS: &str = "HDMI HDMI-A HDMI-B DP DisplayPort DVI DVI-D DVI-I VGA DPI DFP CRT";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Output {
    Panel(LinkKind),
    Dsi,
    /// One that has no panel on it, such as HDMI.
    Other,
}

impl Output {
    pub fn kind(self) -> Option<LinkKind> {
        match self {
            Output::Panel(kind) => Some(kind),
            _ => None,
        }
    }
}

impl LinkKind {
    /// The kind of the output that a path such as `/sys/class/drm/card0-eDP-1/edid` names.
    pub fn of_output_path(path: &Path) -> Option<LinkKind> {
        let mut names = path.iter().rev().take(2);
        names.find_map(|name| named_in(name.to_str()?))?.kind()
    }
}

/// For each of the rising line numbers `starts`, the output named last on the way to it.
pub(crate) fn before_each(text: &str, starts: impl Iterator<Item = usize>) -> Vec<Option<Output>> {
    let mut lines = text.lines();
    let mut passed = 0;
    let mut output_of = |start: usize| {
        let count = start.saturating_sub(passed);
        passed += count;
        let near = lines
            .by_ref()
            .take(count)
            .skip(count.saturating_sub(MOST_LINES_BETWEEN));
        near.filter_map(named_in).last()
    };
    starts.map(&mut output_of).collect()
}

/// Going back from the last of `lines`, those that are about the same output as it.
pub(crate) fn section<'a>(lines: &[&'a str]) -> impl Iterator<Item = &'a str> {
    let mut own = None;
    let near = lines.iter().rev().take(MOST_LINES_BETWEEN).copied();
    near.take_while(move |line| {
        named_in(line).is_none_or(|named| *own.get_or_insert(named) == named)
    })
}

/// The output that `line` names as a driver would. The bare word LVDS in a sentence names none.
pub(crate) fn named_in(line: &str) -> Option<Output> {
    let words = line.split(|c: char| !c.is_alphanumeric() && !"-.".contains(c));
    let words: Vec<&str> = words
        .filter(|word| !word.is_empty())
        .take(MOST_WORDS)
        .collect();
    let mut outputs = words.iter().enumerate().filter_map(|(at, word)| {
        // A dot may start a file's extension or end a sentence, but eDP1.2 is a version.
        let (word, after_dot) = word.split_once('.').unwrap_or((word, ""));
        let card = word
            .strip_prefix("card")
            .and_then(|rest| rest.split_once('-'));
        let name = card.map_or(word, |(_, name)| name);
        let family = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
        let next = words.get(at + 1).copied().unwrap_or_default();
        // LVDS-30 counts pins.
        let mut numbers = name[family.len()..].split('-');
        let is_numbered = name.ends_with(char::is_numeric) && numbers.all(|n| n.len() < 2);
        let is_output = (is_numbered && !after_dot.starts_with(char::is_numeric))
            || words[..at].ends_with(&["for", "output"])
            || next.ends_with("connected") && at == 0;
        let kind = match family {
            "eDP" => Output::Panel(LinkKind::Edp),
            "LVDS" => Output::Panel(LinkKind::Lvds),
            "DSI" => Output::Dsi,
            _ if OTHER_OUTPUTS.split(' ').any(|other| other == family) => Output::Other,
            _ => return None,
        };
        is_output.then_some(if next == "disconnected" {
            Output::Other
        } else {
            kind
        })
    });
    let first = outputs.next()?;
    let is_alone = outputs.all(|other| other == first);
    Some(if is_alone { first } else { Output::Other })
}
