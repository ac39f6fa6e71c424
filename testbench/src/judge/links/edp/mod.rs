//! The decoders of DisplayPort 1.1a: its main link, and its AUX channel.

pub(crate) mod aux_channel;
pub(crate) mod link;
pub(crate) mod rules;

pub use aux_channel::AuxMonitor;
pub use link::Receiver;
pub(crate) use link::code;
pub use rules::RULES;

use panelsmith_panel::{EdpRate, Link, Panel};

/// The eDP side of a panel's description.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PanelLink {
    pub lanes: usize,
    pub rate: EdpRate,
    pub assr: bool,
}

impl PanelLink {
    /// An LVDS panel reads as the commonest eDP link, one lane at 2.7 Gb/s.
    pub fn of(panel: &Panel) -> Self {
        let (lanes, rate, assr) = match panel.link {
            Link::Edp {
                lanes, rate, assr, ..
            } => (lanes as usize, rate, assr),
            Link::Lvds { .. } => (1, EdpRate::Hbr, false),
        };
        Self { lanes, rate, assr }
    }
}
