//! Any name as a stem and the marks that tell it from its siblings.

use super::lvds_names;
use super::names::OWNERS;
use crate::trace::read::header::Signal;
use crate::trace::roles::COLOURS;

/// `tx_odd_lane2_p` is the stem `tx lane p`, the first link, and the number 2.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spelling {
    /// 0 for a or odd, 1 for b or even.
    pub link: Option<u32>,
    pub stem: Vec<String>,
    pub numbers: Vec<u64>,
    /// Red, green or blue.
    pub colour: Option<usize>,
}

impl Spelling {
    pub fn of(signal: &Signal) -> Self {
        Self::from_words(words(&signal.name))
    }

    /// The same, where one word may be a colour.
    pub fn coloured(signal: &Signal) -> Self {
        let mut words = words(&signal.name);
        let colour = |word: &str, letters: usize| {
            let owned = OWNERS
                .iter()
                .chain(&["rgb"])
                .filter_map(|owner| word.strip_prefix(owner));
            let word = owned.min_by_key(|rest| rest.len()).unwrap_or(word);
            COLOURS
                .iter()
                .position(|colour| word == &colour[..letters.min(colour.len())])
        };
        // In `b_red` the letter is the link.
        let found = [5, 3, 1].into_iter().find_map(|letters| {
            (0..words.len()).find_map(|at| Some((at, colour(&words[at], letters)?)))
        });
        let colour = found.map(|(at, colour)| {
            words.remove(at);
            colour
        });
        Self {
            colour,
            ..Self::from_words(words)
        }
    }

    fn from_words(words: Vec<String>) -> Self {
        let mut spelling = Self::default();
        for word in words {
            match (word.as_str(), word.parse()) {
                (_, Ok(number)) => spelling.numbers.push(number),
                ("a" | "odd", _) => spelling.link = Some(0),
                ("b" | "even", _) => spelling.link = Some(1),
                ("txa" | "txb" | "rxa" | "rxb" | "lvdsa" | "lvdsb", _) => {
                    spelling.link = Some(word.ends_with('b').into());
                    spelling.stem.push(word[..word.len() - 1].to_owned());
                }
                _ => spelling.stem.push(word),
            }
        }
        spelling
    }

    pub fn has(&self, words: &[&str]) -> bool {
        self.stem.iter().any(|word| words.contains(&word.as_str()))
    }

    /// Whether its number is that of an LVDS lane, and not of a pad or a probe.
    pub fn is_lane(&self) -> bool {
        let parts: Vec<_> = self.stem.iter().map(String::as_str).collect();
        lvds_names::Name::parse(&parts).is_some_and(|name| name.is_lane())
    }
}

/// A name in lower case, split at separators, capitals and digits.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut before) = (Vec::<String>::new(), '_');
    for now in name.chars() {
        let goes_on = before.is_ascii_alphanumeric()
            && before.is_ascii_digit() == now.is_ascii_digit()
            && !(before.is_ascii_lowercase() && now.is_ascii_uppercase());
        match (now, words.last_mut()) {
            ('+', _) => words.push("p".to_owned()),
            ('-', _) if name.ends_with('-') => words.push("n".to_owned()),
            _ if !now.is_ascii_alphanumeric() => {}
            (_, Some(word)) if goes_on => word.push(now.to_ascii_lowercase()),
            _ => words.push(now.to_ascii_lowercase().into()),
        }
        before = now;
    }
    words
}

/// The names that the N leg of a pair may have, if `name` is its P leg: in lower case.
pub(super) fn negative_names(name: &str) -> Vec<String> {
    let name = name.to_ascii_lowercase();
    let mut names = vec![format!("{name}_n")];
    for (p, n) in [("p", "n"), ("+", "-"), ("pos", "neg")] {
        let swapped = |(at, _)| format!("{}{n}{}", &name[..at], &name[at + p.len()..]);
        names.extend(name.match_indices(p).map(swapped));
    }
    names
}
