//! What the user states about a panel. Each part is obeyed, or refused with a reason.

use super::facts::Facts;
use super::{PanelError, change_light, change_pwm, link, modes};
use crate::repair::drivable_modes;
use crate::{
    Basis, Description, Doubt, Dpcd, EdpRate, Knowledge, Light, Link, LinkKind, LvdsMapping, Panel,
    Pinout, Range, Timing, conservative,
};

/// What the user states about a panel. It wins over the EDID and over a profile.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Given {
    /// The link and the mode.
    pub overrides: Overrides,
    /// What makes the light.
    pub light: Option<Light>,
    /// The frequency of the PWM that dims it.
    pub pwm_hz: Option<f64>,
    /// An eDP panel's DPCD. It gives the lanes and the rate, where `overrides` does not.
    pub dpcd: Option<Dpcd>,
    /// A usual pinout, for a panel that has none.
    pub pinout: Option<&'static Pinout>,
}

/// What the user states about a panel's link and mode.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Overrides {
    /// The kind of link.
    pub link: Option<LinkKind>,
    /// LVDS links or eDP lanes.
    pub width: Option<u32>,
    /// 18 or 24.
    pub bpp: Option<u32>,
    /// The eDP bit rate.
    pub rate: Option<EdpRate>,
    /// The LVDS bit order.
    pub mapping: Option<LvdsMapping>,
    /// Whether eDP scrambles with the alternate seed.
    pub assr: Option<bool>,
    /// The listed mode to drive, from 1.
    pub mode: Option<usize>,
    /// Another frame rate for that mode.
    pub refresh_hz: Option<f64>,
    /// Replace the mode's blanking with CVT reduced blanking.
    pub reduced_blanking: bool,
}

impl Given {
    /// Applies the rest to a panel whose link and modes are decided.
    pub(super) fn finish(
        &self,
        mut panel: Panel,
        mut knowledge: Knowledge,
    ) -> Result<Description, PanelError> {
        if let Some(light) = self.light {
            change_light(&mut panel, &mut knowledge, light);
        }
        if let Some(hz) = self.pwm_hz {
            change_pwm(&mut panel.backlight, &mut knowledge, hz).map_err(|problem| {
                PanelError::Override {
                    option: "pwm",
                    problem,
                }
            })?;
        }
        if let Some(dpcd) = &self.dpcd {
            knowledge.is_split |= dpcd.is_split();
            panel.notes.extend(dpcd.objection(panel.link));
        }
        if let Some(pinout) = self.pinout {
            panel = panel.with_pinout(pinout)?;
        }
        Ok(Description::new(panel, knowledge))
    }
}

impl Description {
    /// This panel with what is `given`, and with its modes repaired for the resulting link.
    ///
    /// # Panics
    /// If the panel has no modes.
    pub fn with(self, given: &Given) -> Result<Description, PanelError> {
        let (mut panel, mut knowledge) = self.take_apart();
        let overrides = &given.overrides;
        let listed: Vec<Timing> = panel.modes.iter().map(|&mode| mode.into()).collect();
        let chosen = modes::choose(&listed, overrides, &mut panel.notes)?;
        let kind = panel.link.kind();
        let same_kind = overrides.link.is_none_or(|given| given == kind);
        let is_replaced = !same_kind || given.dpcd.is_some();
        knowledge.rate_is_guessed &= overrides.rate.is_none() && !is_replaced;
        knowledge.doubts.retain(|doubt, _| match doubt {
            Doubt::Kind => overrides.link.is_none(),
            Doubt::Width => overrides.width.is_none() && !is_replaced,
            // Every DisplayPort sink takes 18 bpp.
            Doubt::Depth => overrides.bpp.is_none() && overrides.link != Some(LinkKind::Edp),
            Doubt::Backlight => true,
        });
        let notes = &mut panel.notes;
        let link = if same_kind {
            amended(panel.link, &link::accept(kind, given, notes)?)
        } else {
            let facts = Facts::from_link(panel.link);
            link::infer(&listed, &chosen[0], &facts, given, notes, &mut knowledge)?
        };
        panel.relink(link);
        panel.modes = drivable_modes(&chosen, link, &mut panel.notes);
        given.finish(panel, knowledge)
    }
}

impl Panel {
    /// Changes the link, and with it whatever was stated in terms of the old one.
    fn relink(&mut self, link: Link) {
        let old = std::mem::replace(&mut self.link, link);
        let scale = pixels_a_clock(old) / pixels_a_clock(link);
        for range in [&mut self.limits.clock_mhz, &mut self.limits.htotal] {
            *range = Range {
                min: range.min.map(|min| min * scale),
                max: range.max.map(|max| max * scale),
            };
        }
        if link.kind() != old.kind() {
            let power = conservative::power(link.kind());
            self.power.vdd_to_link_ms = power.vdd_to_link_ms;
            self.power.vdd_to_hpd_ms = power.vdd_to_hpd_ms;
            self.limits.common_mode_v = Range::default();
            self.limits.swing_mv = Range::default();
        }
        let more_pairs =
            link.width() > old.width() || link.kind() == LinkKind::Lvds && link.bpp() > old.bpp();
        let rewired = link.kind() != old.kind() || more_pairs;
        if rewired || link.width() != old.width() || link.bpp() != old.bpp() {
            let dropped = rewired && self.connector.take().is_some();
            let pinout = if dropped {
                ", and its pinout no longer applies"
            } else {
                ""
            };
            let text = format!("the panel's own link is {old}; it may not accept {link}{pinout}");
            self.notes.push(Basis::Warning.note(text));
        }
    }
}

fn pixels_a_clock(link: Link) -> f64 {
    match link {
        Link::Lvds { links, .. } => links.into(),
        Link::Edp { .. } => 1.0,
    }
}

fn amended(link: Link, given: &Overrides) -> Link {
    let width = given.width.unwrap_or(link.width());
    let bpp = given.bpp.unwrap_or(link.bpp());
    match link {
        Link::Lvds { mapping, .. } => Link::Lvds {
            links: width,
            bpp,
            mapping: given.mapping.unwrap_or(mapping),
        },
        Link::Edp { rate, assr, .. } => Link::Edp {
            lanes: width,
            bpp,
            rate: given.rate.unwrap_or(rate),
            assr: given.assr.unwrap_or(assr),
        },
    }
}
