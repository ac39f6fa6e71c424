//! The panels that ship with panelsmith.

use crate::text::printable;
use crate::{Description, Edid, model_key, nearest_names};
use std::sync::LazyLock;

const PROFILES: [&str; 5] = [
    include_str!("../profiles/B141PW01-V3.toml"),
    include_str!("../profiles/B140RW01-V0.toml"),
    include_str!("../profiles/B140RTN02.1.toml"),
    include_str!("../profiles/B140RW01-V2.toml"),
    include_str!("../profiles/B140XTT01.2.toml"),
];

pub(crate) static BUILTINS: LazyLock<[Description; 5]> = LazyLock::new(|| {
    PROFILES.map(|text| Description::from_profile(text).expect("the built-in profiles are valid"))
});

/// A name that no built-in panel has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no built-in panel is called `{}`; {}", printable(name), self.advice())]
pub struct UnknownPanel {
    /// The name as it was typed.
    pub name: String,
    /// The built-in names that resemble it, nearest first.
    pub nearest: Vec<String>,
}

impl UnknownPanel {
    fn advice(&self) -> String {
        if self.nearest.is_empty() {
            format!("the built-in panels are {}", names().join(", "))
        } else {
            format!(
                "did you mean {}? Only if the label says exactly that: a near name is a different \
                 panel, and its pinout can ruin yours",
                self.nearest.join(" or ")
            )
        }
    }
}

fn names() -> Vec<&'static str> {
    BUILTINS
        .iter()
        .map(|known| known.panel.name.as_str())
        .collect()
}

impl Description {
    /// Every built-in panel.
    pub fn builtins() -> &'static [Description] {
        &*BUILTINS
    }

    /// The built-in panel with this model number or Dell part number, in any of the spellings
    /// that [`model_key`] allows.
    pub fn builtin(name: &str) -> Result<Description, UnknownPanel> {
        let wanted = model_key(name);
        let is_it = |known: &&Description| {
            let dell = Edid::parse(&known.panel.edid)
                .ok()
                .and_then(|edid| edid.dell_part());
            // Dell's labels put a 0 before the part number, and listings often do not.
            model_key(&known.panel.name) == wanted
                || dell.is_some_and(|(part, _)| part == wanted || part[1..] == wanted)
        };
        BUILTINS
            .iter()
            .find(is_it)
            .cloned()
            .ok_or_else(|| UnknownPanel {
                name: name.into(),
                nearest: nearest_names(name, names()),
            })
    }
}
