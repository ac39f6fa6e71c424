//! From an EDID or a timing, and whatever the user knows better, to a panel that can be driven.

mod backlight;
mod facts;
mod given;
mod kind;
mod link;
mod modes;

pub(crate) use backlight::{change_light, change_pwm};
pub use given::{Given, Overrides};

use crate::builtin::BUILTINS;
use crate::repair::drivable_modes;
use crate::{
    Basis, CvtError, Description, Edid, Knowledge, Likeness, LinkKind, Mode, Note, Panel,
    PastedTiming, PinoutError, Timing, conservative,
};
use facts::Facts;

/// An EDID or an override from which no panel follows.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PanelError {
    /// The EDID gives no mode.
    #[error(
        "the EDID has no detailed timing{}; start a profile from the datasheet with \
         `panelsmith profile --modeline` or `--cvt`",
        if *.truncated { ", and an extension block that may hold one is missing" } else { "" }
    )]
    NoTiming {
        /// A declared extension block is absent.
        truncated: bool,
    },
    /// An override is out of range, or is for the other kind of link.
    #[error("--{option}: {problem}")]
    Override {
        /// Its name on the command line.
        option: &'static str,
        /// The value, the limit and the next step.
        problem: String,
    },
    /// The panel's interface is neither LVDS nor eDP.
    #[error(
        "the text says that this is a {0} panel, and panelsmith drives only LVDS and eDP. Their \
         wiring can ruin it; give --link lvds or --link edp only if its datasheet says so"
    )]
    Interface(&'static str),
    /// Reduced blanking is not defined for the mode.
    #[error(transparent)]
    Cvt(#[from] CvtError),
    /// The pinout that was given cannot be the panel's.
    #[error(transparent)]
    Pinout(#[from] PinoutError),
}

impl Description {
    /// The panel that `edid` describes. `output` is the kind of output from which a computer read
    /// it, if that is known. The notes say what was read, guessed and repaired.
    ///
    /// The EDID of a built-in panel gives that panel's profile.
    pub fn from_edid(
        edid: &Edid,
        output: Option<LinkKind>,
        given: &Given,
    ) -> Result<Description, PanelError> {
        let builtin = |likeness| {
            let is_so =
                |known: &&Description| Edid::compare(&known.panel.edid, &edid.bytes) == likeness;
            BUILTINS.iter().find(is_so)
        };
        let warnings = edid.warnings.iter().map(|text| Basis::Warning.note(text));
        let mut notes: Vec<Note> = warnings.collect();
        if let Some(known) = builtin(Likeness::Same) {
            let name = &known.panel.name;
            notes.push(Basis::Read.note(format!(
                "this is the EDID of {name}, so its datasheet applies"
            )));
            let mut known = known.clone();
            (known.panel.notes, known.panel.edid) = (notes, edid.bytes.clone());
            return known.with(given);
        }
        if let Some(model) = edid.model() {
            notes.push(Basis::Read.note(format!("the EDID names the model {model}")));
        } else if let Some(known) = builtin(Likeness::Revision) {
            let name = &known.panel.name;
            notes.push(Basis::Read.note(format!(
                "the vendor and product code are those of {name}, but this is another revision or \
                 a different panel, as makers reuse codes; name {name} only if the label says so"
            )));
        }
        let Some(preferred) = edid.timings.first() else {
            let truncated = edid.bytes.len() <= usize::from(edid.bytes[0x7E]) * 128;
            return Err(PanelError::NoTiming { truncated });
        };
        notes.push(Basis::Read.note(format!("the preferred mode is {preferred}")));
        notes.extend(facts::foreignness(edid).map(|text| Basis::Warning.note(text)));
        let facts = Facts::from_edid(edid, output);
        let bytes = Some(edid.bytes.clone());
        infer(&edid.id(), bytes, &edid.timings, &facts, given, notes)
    }

    /// The panel of which only a mode is known. The link is inferred as for an EDID.
    pub fn from_mode(name: &str, mode: Mode, given: &Given) -> Result<Description, PanelError> {
        let facts = Facts::from_timing();
        infer(name, None, &[mode.into()], &facts, given, Vec::new())
    }

    /// The panel of a pasted timing, named for its size, with what the text says of the link.
    pub fn from_pasted(timing: &PastedTiming, given: &Given) -> Result<Description, PanelError> {
        let mode = timing.mode;
        let name = format!("{}x{}", mode.hactive, mode.vactive);
        let facts = Facts::from_pasted(timing);
        infer(&name, None, &[mode.into()], &facts, given, Vec::new())
    }
}

/// Chooses the mode, then the link that carries it, then repairs the modes for that link.
fn infer(
    name: &str,
    edid: Option<Vec<u8>>,
    listed: &[Timing],
    facts: &Facts,
    given: &Given,
    mut notes: Vec<Note>,
) -> Result<Description, PanelError> {
    match (facts.stated.foreign, given.overrides.link) {
        (Some(interface), None) => return Err(PanelError::Interface(interface)),
        (Some(interface), Some(kind)) => notes.push(Basis::Warning.note(format!(
            "the text says {interface}, not {kind}; check the connector before wiring it"
        ))),
        (None, _) => {}
    }
    let mut knowledge = Knowledge::unknown();
    let chosen = modes::choose(listed, &given.overrides, &mut notes)?;
    let link = link::infer(listed, &chosen[0], facts, given, &mut notes, &mut knowledge)?;
    let modes = drivable_modes(&chosen, link, &mut notes);
    let edid = edid.unwrap_or_else(|| crate::edid::describe_panel(name, &modes, link, None));
    let mut panel = conservative::panel(name.into(), edid, link, modes);
    facts
        .stated
        .delays
        .apply(&mut panel.power, link.kind(), &mut notes);
    backlight::infer(&listed[0], link.kind(), facts, &mut knowledge);
    panel.backlight.kind = knowledge.light.controls();
    knowledge.is_split = facts.is_split;
    given.finish(Panel { notes, ..panel }, knowledge)
}
