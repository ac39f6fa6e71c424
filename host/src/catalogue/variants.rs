//! The EDIDs that share a name, and the panel that is made of them.

use super::{CREDIT, Entry};
use panelsmith_panel::{Basis, Description, Edid, Given, Note, PanelError};
use std::cmp::Reverse;

/// A panel that a search found.
pub struct Listed {
    /// As it is planned without overrides.
    pub panel: Description,
    /// Its EDID, if it is from the catalogue.
    pub edid: Option<Edid>,
    /// Its `--edid-index`, if the name has several links or timings.
    pub index: Option<usize>,
    /// The other EDIDs that the user's panel may have. Their doubts apply too.
    alternatives: Vec<Edid>,
    /// How many of the collection's files have this link and timing.
    reports: usize,
    /// Why this one was taken, if there was a choice.
    choice: Option<String>,
}

impl Listed {
    fn new(panel: Description, edid: Option<Edid>, reports: usize) -> Listed {
        Listed {
            panel,
            edid,
            index: None,
            alternatives: Vec::new(),
            reports,
            choice: None,
        }
    }

    pub(super) fn builtin(panel: Description) -> Listed {
        Listed::new(panel, None, 0)
    }

    /// The panel, with what the user states about it.
    pub fn describe(&self, given: &Given) -> Result<Description, PanelError> {
        let Some(edid) = &self.edid else {
            return self.panel.clone().with(given);
        };
        let mut described = Description::from_edid(edid, None, given)?;
        // Another EDID may not list the chosen mode, and its doubts count all the same.
        let mut of_the_link = Given::from(given.overrides);
        of_the_link.overrides.mode = None;
        (of_the_link.light, of_the_link.dpcd) = (given.light, given.dpcd.clone());
        for other in &self.alternatives {
            described =
                described.with_doubts_of(&Description::from_edid(other, None, &of_the_link)?);
        }
        let (id, year, panel) = (edid.id(), edid.year, &mut described.panel);
        // The EDID of a built-in panel has brought that panel's name.
        if panel.name == id {
            panel.name = self.panel.name.clone();
        }
        let note = |basis, text| Note { basis, text };
        let origin = format!("the catalogue's EDID for this name, {id} of {year}. {CREDIT}");
        panel.notes.insert(0, note(Basis::Read, origin));
        let choice = self.choice.clone().map(|text| note(Basis::Guessed, text));
        panel.notes.splice(1..1, choice);
        Ok(described)
    }

    /// Keeps `other` only for its doubts.
    fn absorb(&mut self, other: Listed) {
        self.panel = self.panel.clone().with_doubts_of(&other.panel);
        self.alternatives
            .extend(other.edid.into_iter().chain(other.alternatives));
    }

    /// What the wiring and the picture depend on.
    pub(super) fn essentials(&self) -> impl PartialEq {
        let (link, mode) = (self.panel.link, self.panel.modes[0]);
        (
            link.kind(),
            link.width(),
            link.bpp(),
            mode.hactive,
            mode.vactive,
        )
    }
}

/// One panel for each link and mode that the EDIDs of one name give.
pub(super) fn variants(namesakes: &[Entry]) -> anyhow::Result<Vec<Listed>> {
    let mut groups: Vec<Vec<Listed>> = Vec::new();
    for entry in namesakes {
        let edid = entry.edid()?;
        let mut panel = Description::from_edid(&edid, None, &Given::default())?;
        panel.panel.name = entry.name.into();
        let is_alike = |group: &&mut Vec<Listed>| {
            (group[0].panel.link, group[0].panel.modes[0]) == (panel.link, panel.modes[0])
        };
        let group = groups.iter_mut().find(is_alike);
        let listed = Listed::new(panel, Some(edid), entry.reports);
        match group {
            Some(group) => group.push(listed),
            None => groups.push(vec![listed]),
        }
    }
    let has_several = groups.len() > 1;
    let variant = |(index, group): (usize, Vec<Listed>)| Listed {
        index: has_several.then_some(index),
        reports: group.iter().map(|listed| listed.reports).sum(),
        ..most_reported(group)
    };
    Ok((1..).zip(groups).map(variant).collect())
}

/// The most reported of `all`, which is not empty, with the doubts of the others.
fn most_reported(mut all: Vec<Listed>) -> Listed {
    all.sort_by_key(|listed| Reverse(listed.reports));
    let mut chosen = all.remove(0);
    all.into_iter().for_each(|other| chosen.absorb(other));
    chosen
}

/// The variant to take where all have the same link, size and depth, with a note that says so.
pub(super) fn commonest(variants: Vec<Listed>) -> Listed {
    let count = variants.len();
    let total: usize = variants.iter().map(|listed| listed.reports).sum();
    let mut chosen = most_reported(variants);
    chosen.choice = Some(format!(
        "the timing most often reported ({} of {total} reports). This name has {count} timings, \
         all with the same link, size and depth; `panelsmith panels` with the name lists them, \
         and --edid-index takes another",
        chosen.reports
    ));
    chosen
}
