//! Finding panels by name, among the built-in ones and in the catalogue.
//!
//! Only a whole name gives a panel. Anything less gives a list, for the user to choose from.

use super::variants::{Listed, commonest, variants};
use super::{Catalogue, Entry, HOW_TO_GET};
use crate::output::panels::table;
use anyhow::bail;
use panelsmith_panel::text::printable;
use panelsmith_panel::{Description, Panel, model_key, nearest_names};
use std::path::Path;

/// Names that share fewer characters at the start do not even share maker, size and resolution.
const LEAST_SHARED: usize = 6;
/// A shorter word is in too many names for them to be worth listing unasked.
const LEAST_PART: usize = 4;
const MOST_ROWS: usize = 40;

/// The panel that `typed` names, or `None` if it is meant as a file. Of a catalogue name with
/// several timings, `index` chooses.
pub fn look_up(typed: &str, index: Option<usize>) -> anyhow::Result<Option<Listed>> {
    let path = Path::new(typed);
    let is_file = typed == "-" || path.exists() && !path.is_dir();
    let is_spelt_as_listed =
        |panel: &Description| panel.name.eq_ignore_ascii_case(&typed.replace(' ', "-"));
    let builtin = Description::builtin(typed).ok();
    let builtin = builtin.filter(|panel| !is_file || is_spelt_as_listed(panel));
    match (&builtin, index) {
        (Some(_), None) => return Ok(builtin.map(Listed::builtin)),
        (None, _) if is_file => return Ok(None),
        _ => {}
    }
    let catalogue = Catalogue::open()?;
    let names = Names::new(&catalogue)?;
    match (names.find(typed, index)?, builtin) {
        (None, Some(panel)) if index == Some(1) => Ok(Some(Listed::builtin(panel))),
        (None, Some(panel)) => bail!(
            "{} is built in, and has one EDID; leave out --edid-index",
            panel.name
        ),
        (None, None) if !path.is_dir() && !looks_like_a_path(typed) => bail!(names.refusal(typed)?),
        (found, _) => Ok(found),
    }
}

/// A dot alone does not tell, since B140RTN02.1 has one; nor does the slash of `DP/N` or `H/W`.
fn looks_like_a_path(typed: &str) -> bool {
    let extension = Path::new(typed)
        .extension()
        .unwrap_or_default()
        .to_string_lossy();
    model_key(typed).contains('/')
        || extension.len() > 2 && extension.chars().all(char::is_alphabetic)
}

/// The built-in panels and the catalogue's entries, without those that a built-in name hides.
pub struct Names<'a> {
    builtins: &'static [Description],
    entries: Vec<Entry<'a>>,
}

impl<'a> Names<'a> {
    pub fn new(catalogue: &'a Catalogue) -> anyhow::Result<Self> {
        let builtins = Description::builtins();
        let keys: Vec<String> = builtins
            .iter()
            .map(|panel| model_key(&panel.name))
            .collect();
        let mut entries = catalogue.entries()?;
        for key in keys {
            let start = entries.partition_point(|entry| *entry.key < *key);
            let count = entries[start..]
                .iter()
                .take_while(|entry| entry.key == key)
                .count();
            entries.drain(start..start + count);
        }
        Ok(Names { builtins, entries })
    }

    /// The panels whose name, product code or size in pixels has `word` in it.
    pub fn search(&self, word: &str, most: usize) -> anyhow::Result<Vec<Listed>> {
        let key = model_key(word);
        let builtin = |panel: &Panel| {
            let (name, mode) = (model_key(&panel.name), panel.modes[0]);
            format!("{name} {}X{}", mode.hactive, mode.vactive).contains(&key)
        };
        self.list(builtin, |entry| entry.mentions(&key), most)
    }

    /// The catalogue's panel with the whole name `typed`, if there is one.
    fn find(&self, typed: &str, index: Option<usize>) -> anyhow::Result<Option<Listed>> {
        let key = model_key(typed);
        // Dell's labels put a 0 before the part number, and listings often do not.
        let dell = format!("0{key}");
        let is_it = |entry: &Entry| entry.key == key || entry.key == dell && dell.len() == 6;
        let mut found = self.list(|_| false, is_it, usize::MAX)?;
        // Some EDIDs name only their family, which makes that no whole name.
        let is_member = |entry: &Entry| {
            let mut starts = entry
                .name
                .match_indices(['-', ' ', '.'])
                .map(|(at, _)| &entry.name[..at]);
            entry.key.starts_with(&key) && starts.any(|family| model_key(family) == key)
        };
        let is_family = || self.entries.iter().any(is_member);
        match (found.len(), index) {
            (0, _) => Ok(None),
            (_, None) if is_family() => Ok(None),
            (1, None) => Ok(found.pop()),
            (_, None)
                if found
                    .iter()
                    .all(|one| one.essentials() == found[0].essentials()) =>
            {
                Ok(Some(commonest(found)))
            }
            (count, Some(index)) if (1..=count).contains(&index) => {
                Ok(Some(found.swap_remove(index - 1)))
            }
            (count, _) => bail!(
                "the catalogue has {count} different panels called `{}`; choose one with \
                 --edid-index 1 to {count}, or better, give your own panel's EDID:\n{}",
                printable(typed),
                table(&found)
            ),
        }
    }

    /// Why `typed` is no panel: it is a family, or it is unknown. Either way, what there is.
    fn refusal(&self, typed: &str) -> anyhow::Result<String> {
        let (key, shown) = (model_key(typed), printable(typed));
        let mut members = Vec::new();
        if key.len() >= LEAST_PART {
            members = self.search(typed, MOST_ROWS + 1)?;
        }
        let mut text = if members.is_empty() {
            format!("no panel is called `{shown}`, and there is no such file.")
                + &self.near(typed)?
        } else {
            let more = if members.len() > MOST_ROWS {
                members.truncate(MOST_ROWS);
                format!("\n... and more: `panelsmith panels {key}` lists them all.")
            } else {
                String::new()
            };
            format!(
                "`{shown}` is only part of a name. Give the whole model number from the label, and \
                 only that one: these are different panels, and may differ in link and pinout.\n{}{more}",
                table(&members)
            )
        };
        if self.entries.is_empty() {
            text += &format!("\n{HOW_TO_GET}");
        }
        Ok(text + "\nPANEL may also be a file with the panel's EDID, its timing, or a profile.")
    }

    /// The names that are most like `typed`, under a caution; empty if there are none.
    fn near(&self, typed: &str) -> anyhow::Result<String> {
        let key = model_key(typed);
        let shared = |entry: &Entry| {
            let pairs = entry.key.bytes().zip(key.bytes());
            pairs.take_while(|(one, other)| one == other).count()
        };
        // The entries are in order, so those that share the most stand where the key would.
        let place = self.entries.partition_point(|entry| *entry.key < *key);
        let neighbours = self.entries.iter().skip(place.saturating_sub(1)).take(2);
        let most = neighbours
            .map(shared)
            .max()
            .filter(|&most| most >= LEAST_SHARED);
        let start = most.and_then(|most| key.get(..most));
        let nearest = nearest_names(typed, self.builtins.iter().map(|panel| &panel.name));
        let near = self.list(
            |panel| nearest.contains(&panel.name),
            |entry| start.is_some_and(|start| entry.key.starts_with(start)),
            MOST_ROWS,
        )?;
        if near.is_empty() {
            return Ok(String::new());
        }
        Ok(format!(
            "\nCaution: these have near names, but each is a different panel. Its link and pinout \
             may differ, and its wiring can ruin yours, so take one only if you mistyped it.\n{}",
            table(&near)
        ))
    }

    /// The built-in panels that are wanted, then the catalogue's, until there are `most`.
    fn list(
        &self,
        builtin: impl Fn(&Panel) -> bool,
        wanted: impl Fn(&Entry) -> bool,
        most: usize,
    ) -> anyhow::Result<Vec<Listed>> {
        let builtins = self.builtins.iter().filter(|panel| builtin(panel)).cloned();
        let mut all: Vec<_> = builtins.map(Listed::builtin).collect();
        for namesakes in self.entries.chunk_by(|one, other| one.key == other.key) {
            if all.len() < most && namesakes.iter().any(&wanted) {
                all.extend(variants(namesakes)?);
            }
        }
        Ok(all)
    }
}
