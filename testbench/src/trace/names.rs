//! Reads the name of a signal, or of a role, as words from one table.

use Word::*;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Word {
    Lvds, Tmds, Edp, Screen, Vga, TinyTapeout, Video, Out, In, Filler,
    Port, Link, Data, Clock, K, P, N, First, Second,
    Red, Green, Blue, Rgb, Pixel, De, Enable, Blank, Sync, H, V,
    Supply, Power, Vled, Backlight, Led, Pwm, Control, Active, Driven, SelfTest, Dcr, Hpd, Aux, Ddc, Scl, Sda,
    Bystander, Other,
}

/// Each meaning, and its spellings.
#[rustfmt::skip]
const WORDS: &[(&[Word], &str)] = &[
    (&[Lvds], "lvds oldi fpd"), (&[Lvds, Data], "rin"), (&[Tmds], "tmds hdmi dvi gpdi"), (&[Edp], "edp dp"),
    (&[Screen], "lcd tft panel sdl dac"), (&[Screen, Vga], "vga"), (&[TinyTapeout], "uo"),
    (&[Video], "video vid display disp"), (&[Out], "out output pad pads pin pins o"), (&[In], "in input i"),
    (&[Filler], "io tb w hot test"), (&[Port], "tx rx port"), (&[Link], "link"),
    (&[Data], "d dat data lane lanes ch channel ml word words ser serial sym symbol symbols"),
    (&[Clock], "c ck clk clock"), (&[Pixel, Clock], "pclk dclk"), (&[K], "k"),
    (&[P], "p pos"), (&[N], "n neg not"), (&[Data, N], "dn"), (&[First], "a odd first"), (&[Second], "b e even second"),
    (&[Red], "r red"), (&[Green], "g grn gre green"), (&[Blue], "blu blue"), (&[Rgb], "rgb"),
    (&[Pixel], "pixel pix px dot color colour"), (&[De], "de den vde"), (&[Enable], "en enb enab enable on"),
    (&[Blank], "blank blanking blk"), (&[Sync], "sync"), (&[H], "h hor horiz horizontal"), (&[V], "v vert vertical"),
    (&[H, Sync], "hs hsyn hsync"), (&[V, Sync], "vs vsyn vsync"),
    (&[Supply], "vdd vcc"), (&[Power], "pwr power"), (&[Vled], "vled"), (&[Backlight], "bl bklt backlight inv inverter"),
    (&[Led], "led leds"), (&[Pwm], "pwm dim"), (&[Control], "ctl ctrl"), (&[Active], "active"),
    (&[Driven], "driven"), (&[SelfTest], "self bist"), (&[Dcr], "dcr"), (&[Hpd], "hpd plug"), (&[Aux], "aux"),
    (&[Ddc], "ddc edid"), (&[Scl], "scl"), (&[Sda], "sda"),
    (&[Bystander], "rst reset lock locked btn button sw load uart ddr dqs sdram usb"),
];

static MEANINGS: LazyLock<HashMap<&str, &[Word]>> = LazyLock::new(|| {
    let each = WORDS.iter().flat_map(|&(words, spellings)| {
        spellings.split(' ').map(move |spelling| (spelling, words))
    });
    each.collect()
});

/// Words that say where a signal goes, and not what it is.
const AFFIXES: [Word; 9] = [Lvds, Tmds, Edp, Screen, Vga, Video, Out, In, Filler];
pub(super) const COLOURS: [Word; 3] = [Red, Green, Blue];
/// Words that tell the members of a family apart.
const MARKS: [Word; 5] = [First, Second, Red, Green, Blue];
/// A longer run of letters is not split into words.
const LONGEST_RUN: usize = 24;
/// A longer name says nothing.
pub(super) const LONGEST_NAME: usize = 200;

/// `tx_odd_lane2_p` has the owner `tx`, the stem `tx lane p`, the first link and the number 2.
#[derive(Clone, Debug, Default)]
pub(super) struct Name {
    pub words: Vec<Word>,
    pub numbers: Vec<i64>,
    /// All but its numbers, link and colour. The signals of a family share it.
    pub stem: String,
    /// Its first word that may say to which port or bus it belongs.
    pub owner: String,
}

impl Name {
    /// Single letters mean what the names beside them suggest: `x_b` is blue beside `x_g`, and `x_o`
    /// is the odd link beside `x_e`. `is_beside` takes a name in lower case and without digits.
    pub fn read(text: &str, is_beside: impl Fn(&str) -> bool) -> Self {
        let text = if text.len() > LONGEST_NAME { "x" } else { text };
        let lower = text.to_ascii_lowercase().replace("i2c", "ddc");
        let mut name = Self::default();
        let pieces = pieces(text, &lower);
        let is_letter = pieces
            .iter()
            .filter(|at| lower[at.start..].starts_with(char::is_alphabetic))
            .count()
            == 1;
        for at in pieces {
            let piece = &lower[at.clone()];
            let has_twin = |twins: &[&str]| {
                let twin = |twin| {
                    without_digits(&format!("{}{twin}{}", &lower[..at.start], &lower[at.end..]))
                };
                twins.iter().any(|other| is_beside(&twin(other)))
            };
            let words: &[Word] = match piece {
                "+" => &[P],
                "-" => &[N],
                "b" if has_twin(&["r", "g"]) => &[Blue],
                "r" if !has_twin(&["g", "b"]) => &[Other],
                "g" if !has_twin(&["r", "b"]) => &[Other],
                "o" if has_twin(&["e"]) => &[First],
                "dp" if name.has_any(&[Lvds, Tmds]) || has_twin(&["dn"]) => &[Data, P],
                // The balls of a package are called so.
                "c" | "e" | "h" | "k" | "n" | "p" | "v" if is_letter => &[Other],
                _ => match piece.parse() {
                    Ok(number) => {
                        name.numbers.push(number);
                        continue;
                    }
                    Err(_) => MEANINGS.get(piece).copied().unwrap_or(&[Other]),
                },
            };
            if !MARKS.contains(&words[0]) {
                name.stem += piece;
            }
            if name.owner.is_empty()
                && [Lvds, Tmds, Edp, Screen, Video, Port, Other].contains(&words[0])
            {
                name.owner = piece.to_owned();
            }
            name.words.extend(words);
        }
        name
    }

    pub fn has(&self, word: Word) -> bool {
        self.words.contains(&word)
    }

    pub fn has_any(&self, words: &[Word]) -> bool {
        words.iter().any(|&word| self.has(word))
    }

    /// Whether it has nothing but affixes and some of `words`.
    pub fn has_only(&self, words: &[Word]) -> bool {
        self.words
            .iter()
            .all(|word| words.contains(word) || AFFIXES.contains(word))
    }

    /// Whether it has nothing but what the name of a lane may, and some of `words`.
    pub fn is_plain(&self, words: &[Word]) -> bool {
        self.has_only(&[&[Port, Link, Data, P, N, First, Second], words].concat())
    }

    /// Whether it has just `words`, in any order, besides affixes.
    pub fn says(&self, words: &[Word]) -> bool {
        let count = |words: &[Word], word| words.iter().filter(|&other| other == word).count();
        self.has_only(words) && words.iter().all(|word| count(&self.words, word) == 1)
    }

    /// 0 for red, 1 for green and 2 for blue.
    pub fn colour(&self) -> Option<usize> {
        COLOURS.iter().position(|&colour| self.has(colour))
    }
}

pub(super) fn without_digits(name: &str) -> String {
    name.to_ascii_lowercase()
        .replace(|letter: char| letter.is_ascii_digit(), "")
}

/// Splits a name at separators, capitals and digits, and then between words that run together.
fn pieces(text: &str, lower: &str) -> Vec<Range<usize>> {
    let (text, bytes) = (text.as_bytes(), lower.as_bytes());
    let goes_on = |&a: &usize, &b: &usize| {
        let is_capital = text[a].is_ascii_lowercase() && text[b].is_ascii_uppercase();
        let are_letters =
            bytes[a].is_ascii_alphabetic() && bytes[b].is_ascii_alphabetic() && !is_capital;
        are_letters || (bytes[a].is_ascii_digit() && bytes[b].is_ascii_digit())
    };
    let is_kept = |at: usize| {
        bytes[at].is_ascii_alphanumeric() || (at + 1 == bytes.len() && b"+-".contains(&bytes[at]))
    };
    let places: Vec<_> = (0..bytes.len()).collect();
    let runs = places.chunk_by(goes_on).filter(|run| is_kept(run[0]));
    let split = |run: &[usize]| {
        let whole = run[0]..run[0] + run.len();
        let known = (3..=LONGEST_RUN)
            .contains(&run.len())
            .then(|| fewest_words(lower, whole.clone(), 2));
        known.flatten().unwrap_or(vec![whole])
    };
    runs.flat_map(split).collect()
}

/// The fewest words that make up a run. Almost anything can be spelled in single `letters`, so few may be.
fn fewest_words(name: &str, run: Range<usize>, letters: usize) -> Option<Vec<Range<usize>>> {
    if MEANINGS.contains_key(&name[run.clone()]) && (run.len() > 1 || letters > 0) {
        return Some(vec![run]);
    }
    let ways = (run.start + 1..run.end).rev().filter_map(|end| {
        MEANINGS.get(&name[run.start..end])?;
        let letters = letters.checked_sub((end == run.start + 1).into())?;
        let mut words = fewest_words(name, end..run.end, letters)?;
        words.insert(0, run.start..end);
        Some(words)
    });
    ways.min_by_key(Vec::len)
}
