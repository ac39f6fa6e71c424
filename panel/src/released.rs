//! The first releases' interface, in which a [`Panel`] alone stood for a [`Description`].
//!
//! A bare panel carries its doubts and guesses only as notes. So this is the one place that reads
//! them back from words, and it compares them with the words that the typed values make.

use crate::description::guessed_power;
use crate::toml_file::TomlError;
use crate::{
    Backlight, BacklightKind, Basis, Description, Doubt, Dpcd, Edid, Given, Knowledge, Light,
    LinkKind, Mode, Note, Overrides, Panel, PanelError, PastedTiming, UnknownPanel, conservative,
};

/// Recovers what the panel's notes say of its backlight, its power sequence and its doubts.
impl From<Panel> for Description {
    fn from(panel: Panel) -> Description {
        let mut knowledge = Knowledge::stated(&panel);
        let lights = [
            Light::LedDriver,
            Light::LedStrings,
            Light::Ccfl,
            Light::Oled,
        ];
        for light in lights {
            for basis in [Basis::Read, Basis::Guessed, Basis::Given] {
                if panel.notes.contains(&light.note(basis)) {
                    (knowledge.light, knowledge.light_basis) = (light, basis);
                    let kind = light.controls();
                    let unknown = Backlight {
                        kind,
                        ..conservative::backlight()
                    };
                    knowledge.pwm_limits_are_guessed |= panel.backlight == unknown;
                }
            }
        }
        knowledge.power_is_guessed = panel.notes.contains(&guessed_power());
        for doubt in Doubt::ALL {
            let why = panel.notes.iter().find_map(|note| reason(doubt, note));
            knowledge
                .doubts
                .extend(why.map(|why| (doubt, why.to_owned())));
        }
        Description { panel, knowledge }
    }
}

/// Why there is doubt, if `note` is the warning of this one.
fn reason(doubt: Doubt, note: &Note) -> Option<&str> {
    let rest = note.text.strip_prefix(doubt.opening())?;
    let rest = rest.trim_start_matches(": ");
    let without_remedy = |kind| rest.strip_suffix(doubt.remedy(kind))?.strip_suffix(". ");
    let why = without_remedy(LinkKind::Lvds).or_else(|| without_remedy(LinkKind::Edp));
    (note.basis == Basis::Warning).then_some(why.unwrap_or(rest))
}

impl From<Overrides> for Given {
    fn from(overrides: Overrides) -> Given {
        Given {
            overrides,
            ..Given::default()
        }
    }
}

impl Panel {
    /// The panels of [`Description::builtins`].
    pub fn builtins() -> Vec<Panel> {
        Description::builtins()
            .iter()
            .map(|known| known.panel.clone())
            .collect()
    }

    /// The panel of [`Description::builtin`].
    pub fn builtin(name: &str) -> Result<Panel, UnknownPanel> {
        Ok(Description::builtin(name)?.panel)
    }

    /// The panel of [`Description::from_edid`], for an EDID from an unknown output.
    pub fn from_edid(edid: &Edid, overrides: &Overrides) -> Result<Panel, PanelError> {
        Panel::from_edid_on(edid, None, overrides)
    }

    /// The panel of [`Description::from_edid`].
    pub fn from_edid_on(
        edid: &Edid,
        output: Option<LinkKind>,
        overrides: &Overrides,
    ) -> Result<Panel, PanelError> {
        Ok(Description::from_edid(edid, output, &(*overrides).into())?.panel)
    }

    /// The panel of [`Description::from_mode`].
    pub fn from_mode(name: &str, mode: Mode, overrides: &Overrides) -> Result<Panel, PanelError> {
        Ok(Description::from_mode(name, mode, &(*overrides).into())?.panel)
    }

    /// The panel of [`Description::from_pasted`].
    pub fn from_pasted(timing: &PastedTiming, overrides: &Overrides) -> Result<Panel, PanelError> {
        Ok(Description::from_pasted(timing, &(*overrides).into())?.panel)
    }

    /// The panel of [`Description::from_profile`].
    pub fn from_profile(text: &str) -> Result<Panel, TomlError> {
        Ok(Description::from_profile(text)?.panel)
    }

    /// The profile that [`Panel::from_profile`] reads back as this panel. Notes become comments,
    /// so use [`Description::to_profile`] to keep doubts, guesses and bare LED strings.
    pub fn to_profile(&self) -> String {
        let (panel, knowledge) = (self.clone(), Knowledge::stated(self));
        Description { panel, knowledge }.to_profile()
    }

    /// The panel of [`Description::with`].
    ///
    /// # Panics
    /// If the panel has no modes.
    pub fn with_overrides(self, overrides: &Overrides) -> Result<Panel, PanelError> {
        Ok(Description::from(self).with(&(*overrides).into())?.panel)
    }

    /// This panel with the kind of backlight that the user states.
    pub fn with_backlight(self, kind: BacklightKind) -> Panel {
        let (mut panel, mut knowledge) = Description::from(self).take_apart();
        crate::infer::change_light(&mut panel, &mut knowledge, kind.into());
        Description::new(panel, knowledge).panel
    }

    /// The guesses that are in real doubt. Each has a warning in `notes` that says how to settle it.
    pub fn doubts(&self) -> Vec<Doubt> {
        Description::from(self.clone()).knowledge.doubts()
    }

    /// Drops a doubt and its warning, once other evidence has settled it.
    pub fn settle(&mut self, doubt: Doubt) {
        self.notes.retain(|note| reason(doubt, note).is_none());
    }
}

impl Dpcd {
    /// `given`, with this DPCD's link wherever the user has stated none.
    ///
    /// That overrules any evidence of LVDS. [`Given::dpcd`] weighs the two instead.
    pub fn complete(&self, given: Overrides) -> Overrides {
        Overrides {
            link: given.link.or(Some(LinkKind::Edp)),
            width: given.width.or(Some(self.lanes())),
            rate: given.rate.or(Some(self.rate())),
            ..given
        }
    }

    /// Makes the notes of `panel`, which was resolved with [`complete`](Self::complete), say what
    /// came from this DPCD, and warn of a link that it does not offer.
    pub fn annotate(&self, panel: &mut Panel) {
        if panel.link.kind() == LinkKind::Lvds {
            let text = "the DPCD is not used, since an LVDS panel has none";
            return panel.notes.push(Basis::Warning.note(text));
        }
        let read = [
            LinkKind::Edp.to_string(),
            LinkKind::Edp.count(self.lanes()),
            self.rate().to_string(),
        ];
        for note in &mut panel.notes {
            if note.basis == Basis::Given && read.contains(&note.text) {
                *note = Dpcd::credit(&note.text);
            }
        }
        panel.notes.extend(self.objection(panel.link));
    }
}
