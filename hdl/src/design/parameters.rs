//! The numbers that the blocks are elaborated from.

use crate::blocks::cycles;
use crate::contract::identity::{Identity, ImageSize};
use crate::contract::protocol::EDID_BYTES;
use crate::edp::{EdpLink, PolicyWaits};
use crate::options::Options;
use crate::power::Waits;
use crate::video::PixelFormat;
use panelsmith_constraints::{Dimming, Family, Input, Output, Plan, Target};
use panelsmith_panel::{Link, Mode, Panel};

const DEBOUNCE_SECONDS: f64 = 10e-3;

/// Address bits in a bank of the image store: the depth of a block RAM that is two bits wide.
pub const ECP5_BANK: usize = 13;
pub const ICE40_BANK: usize = 11;

pub struct Parameters<'a> {
    pub panel: &'a Panel,
    pub target: &'a Target,
    /// A monitor's video input.
    pub input: Option<&'a Input>,
    pub wait_divisor: u32,
    pub format: PixelFormat,
    pub waits: Waits,
    pub policy_waits: PolicyWaits,
    /// An LVDS panel's EDID is read, over DDC.
    pub has_ddc: bool,
    pub debounce_cycles: u32,
}

impl<'a> Parameters<'a> {
    pub fn new(plan: &'a Plan, wait_divisor: u32) -> Self {
        let (panel, target) = (&plan.panel, &plan.target);
        let divisor = wait_divisor.max(1);
        let waits = Waits::new(panel, divisor);
        let hpd_unreliable = panel.power.vdd_to_hpd_ms.min.unwrap_or(0.0) / 1e3;
        Self {
            panel,
            target,
            input: plan.input.as_ref(),
            wait_divisor: divisor,
            format: PixelFormat {
                varies: plan.any_edp,
                ..PixelFormat::new(&target.mode, panel.link)
            },
            policy_waits: PolicyWaits::new(hpd_unreliable, waits.hpd, divisor),
            waits,
            has_ddc: plan.has_port("ddc_scl"),
            debounce_cycles: cycles(target.osc_hz, DEBOUNCE_SECONDS / f64::from(divisor)),
        }
    }

    pub fn edp_link(&self) -> Option<EdpLink> {
        match (self.panel.link, self.target.output) {
            (
                Link::Edp {
                    lanes,
                    bpp,
                    rate,
                    assr,
                },
                Output::Serdes { mvid },
            ) => Some(EdpLink {
                lanes,
                bpp,
                rate,
                assr,
                mvid,
                adaptive: self.format.varies,
                steered: self.input.is_some(),
            }),
            _ => None,
        }
    }

    /// A monitor's EDID; or else the panel's, cut to the ROM's size with its block count and
    /// checksum mended.
    pub fn served_edid(&self) -> Vec<u8> {
        if let Some(input) = self.input {
            return input.edid.clone();
        }
        let mut edid = self.panel.edid.clone();
        edid.resize(edid.len().clamp(128, EDID_BYTES), 0);
        let extensions = (edid.len() / 128 - 1) as u8;
        if edid[126] > extensions {
            edid[127] = edid[127].wrapping_add(edid[126] - extensions);
            edid[126] = extensions;
        }
        edid
    }

    pub fn identity(&self, options: &Options) -> Identity {
        let target = self.target;
        let bank = match target.family {
            Family::Ecp5 => ECP5_BANK,
            Family::Ice40 => ICE40_BANK,
        };
        let block_rams = if options.probe_only || self.format.varies {
            0
        } else if let Some(input) = self.input {
            // A store that filled the device would scatter the line buffer over what was left.
            (target.block_rams - input.following.block_rams - input.notice_rams)
                .min(target.block_rams / 2)
        } else {
            target.block_rams
        };
        let block_rams = block_rams.saturating_sub(options.spare_block_rams);
        let percents = Dimming::percents(&self.panel.backlight);
        Identity {
            panel: self.panel.name.clone(),
            board: target.board.clone(),
            link: self.panel.link,
            mode: Mode {
                pixel_clock_khz: (target.pixel_clock_hz / 1e3).round() as u32,
                ..target.mode
            },
            osc_hz: target.osc_hz.round() as u32,
            image: ImageSize::largest(self.format, block_rams, bank),
            least_brightness: *percents.start(),
            most_brightness: *percents.end(),
            probe_only: options.probe_only,
            user_source: options.source.is_some(),
            any_edp: self.format.varies,
            edp_details: self.edp_link().is_some(),
            input: self.input.map(|input| input.port),
            quick: options.wait_divisor > 1,
            edid: std::array::from_fn(|at| self.panel.edid.get(at).copied().unwrap_or(0)),
        }
    }
}
