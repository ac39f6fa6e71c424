//! A panel's figures, together with how sure they are.

use crate::{BacklightKind, Basis, Doubt, Edid, LinkKind, Note, Panel, Range};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Every datasheet that we have read allows 200 to 350 Hz. This is also midway between two
/// multiples of 60 Hz, which Innolux asks for to prevent moving bands.
const GUESSED_PWM_HZ: f64 = 330.0;

/// A panel, and what is known, guessed and doubted about it.
///
/// ```
/// use panelsmith_panel::{Description, Doubt, Given, Light, Mode};
///
/// let mode = Mode::from_modeline("71 1280 1328 1360 1440 800 803 809 823")?;
/// let guessed = Description::from_mode("mine", mode, &Given::default())?;
/// assert!(guessed.knowledge().doubts().contains(&Doubt::Backlight));
///
/// let mut given = Given::default();
/// given.light = Some(Light::LedStrings);
/// let settled = guessed.with(&given)?;
/// assert!(!settled.knowledge().doubts().contains(&Doubt::Backlight));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// The figures. Its notes include the knowledge, in words.
    pub panel: Panel,
    pub(crate) knowledge: Knowledge,
}

/// What is known about a panel beyond its figures.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Knowledge {
    /// What makes the light.
    pub light: Light,
    /// Whether that was read from a datasheet, a profile or the EDID, or given, or guessed.
    pub light_basis: Basis,
    /// The eDP rate is only the least that the modes need, and the panel may offer more.
    pub rate_is_guessed: bool,
    /// The power sequence is not, or not wholly, the datasheet's.
    pub power_is_guessed: bool,
    /// The panel takes its picture as several strips, each on lanes of its own (eDP's MSO).
    pub is_split: bool,
    pub(crate) pwm_limits_are_guessed: bool,
    pub(crate) given_pwm_hz: Option<f64>,
    /// Each with the reason for it.
    pub(crate) doubts: BTreeMap<Doubt, String>,
}

/// What makes a panel's light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Light {
    /// LEDs with a driver in the panel, which takes a voltage, PWM and an enable.
    #[serde(rename = "led")]
    LedDriver,
    /// LEDs with no driver. They need a constant current, and a voltage can burn them.
    LedStrings,
    /// A lamp with an external inverter.
    Ccfl,
    /// The pixels themselves.
    Oled,
}

impl Light {
    /// The pins that control it. Whatever is not a lamp has VLED, PWM and an enable.
    pub fn controls(self) -> BacklightKind {
        match self {
            Light::Ccfl => BacklightKind::Ccfl,
            _ => BacklightKind::Led,
        }
    }

    pub(crate) fn note(self, basis: Basis) -> Note {
        match basis {
            Basis::Guessed => basis.note(format!("backlight: {self} (--backlight changes it)")),
            _ => basis.note(format!("backlight: {self}")),
        }
    }
}

impl From<BacklightKind> for Light {
    fn from(kind: BacklightKind) -> Light {
        match kind {
            BacklightKind::Led => Light::LedDriver,
            BacklightKind::Ccfl => Light::Ccfl,
        }
    }
}

impl Knowledge {
    /// What is assumed of a panel without a datasheet.
    pub(crate) fn unknown() -> Knowledge {
        Knowledge {
            light: Light::LedDriver,
            light_basis: Basis::Guessed,
            rate_is_guessed: false,
            power_is_guessed: true,
            is_split: false,
            pwm_limits_are_guessed: true,
            given_pwm_hz: None,
            doubts: BTreeMap::new(),
        }
    }

    /// Nothing is guessed, except the PWM frequency of LEDs that have no limits for it.
    pub(crate) fn stated(panel: &Panel) -> Knowledge {
        let edid = Edid::parse_ignoring_checksum(&panel.edid);
        Knowledge {
            light: panel.backlight.kind.into(),
            light_basis: Basis::Read,
            power_is_guessed: false,
            is_split: edid.is_ok_and(|edid| edid.traits.is_split),
            pwm_limits_are_guessed: panel.backlight.kind == BacklightKind::Led
                && panel.backlight.pwm_hz == Range::default(),
            ..Knowledge::unknown()
        }
    }

    /// The guesses that the user should settle before wiring the panel.
    pub fn doubts(&self) -> Vec<Doubt> {
        self.doubts.keys().copied().collect()
    }

    /// The PWM frequency that was given or guessed; `None` if the panel's limits decide it.
    pub fn pwm_hz(&self) -> Option<f64> {
        let guess = self.pwm_limits_are_guessed.then_some(GUESSED_PWM_HZ);
        self.given_pwm_hz.or(guess)
    }

    /// Whether the PWM frequency was given, is guessed, or follows from limits that were read.
    pub fn pwm_basis(&self) -> Basis {
        match (self.given_pwm_hz, self.pwm_limits_are_guessed) {
            (Some(_), _) => Basis::Given,
            (None, true) => Basis::Guessed,
            (None, false) => Basis::Read,
        }
    }

    /// The same in words, for a panel with this kind of link.
    pub(crate) fn notes(&self, kind: LinkKind) -> Vec<Note> {
        let is_plain =
            self.light_basis == Basis::Read && self.light == self.light.controls().into();
        let light = (!is_plain).then(|| self.light.note(self.light_basis));
        let oled = (self.light == Light::Oled).then(|| {
            Basis::Warning.note(
                "this is an OLED panel, and panelsmith does not know its power sequence. It is \
                 planned like an LCD, which may leave it dark or damage it. Take its supplies, \
                 pinout and sequence from its datasheet before you power it",
            )
        });
        let power = self.power_is_guessed.then(guessed_power);
        let doubts = self.doubts.iter().map(|(doubt, why)| doubt.note(kind, why));
        [light, oled, power]
            .into_iter()
            .flatten()
            .chain(doubts)
            .collect()
    }
}

pub(crate) fn guessed_power() -> Note {
    Basis::Guessed.note(
        "conservative power intervals, where the datasheet's are not known; put those in a \
         profile (`panelsmith profile`)",
    )
}

impl std::ops::Deref for Description {
    type Target = Panel;

    fn deref(&self) -> &Panel {
        &self.panel
    }
}

impl Description {
    /// What is known, guessed and doubted.
    pub fn knowledge(&self) -> &Knowledge {
        &self.knowledge
    }

    /// This description with the doubts of `other` too, for a panel that may be either.
    pub fn with_doubts_of(self, other: &Description) -> Description {
        let (mut panel, mut knowledge) = self.take_apart();
        // Only the plan for bare strings is safe for both.
        let (own, others) = (knowledge.light, other.knowledge.light);
        if knowledge.light_basis == Basis::Guessed && others == Light::LedStrings && own != others {
            (knowledge.light, panel.backlight.kind) = (others, others.controls());
            knowledge.doubts.remove(&Doubt::Backlight);
        }
        for (&doubt, why) in &other.knowledge.doubts {
            let why = format!("for another panel of this name, {why}");
            knowledge.doubts.entry(doubt).or_insert(why);
        }
        Description::new(panel, knowledge)
    }

    /// Adds `knowledge` to the notes of `panel`.
    pub(crate) fn new(mut panel: Panel, knowledge: Knowledge) -> Description {
        panel.notes.extend(knowledge.notes(panel.link.kind()));
        Description { panel, knowledge }
    }

    /// The reverse of [`Description::new`], so that the knowledge can change.
    pub(crate) fn take_apart(mut self) -> (Panel, Knowledge) {
        let own = self.knowledge.notes(self.panel.link.kind());
        self.panel.notes.retain(|note| !own.contains(note));
        (self.panel, self.knowledge)
    }
}
