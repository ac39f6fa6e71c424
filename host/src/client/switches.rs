//! The run-time switches for wiring mistakes, and the panel's option pins.

use super::{Client, ClientError, Transport};
use panelsmith_constraints::InputKind;
use panelsmith_hdl::registers::{self, Register, invert};
use panelsmith_panel::{Link, Panel};

const LVDS_PAIRS: [&str; 5] = ["clk", "d0", "d1", "d2", "d3"];

/// Something that is on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Switch<'a> {
    /// Dual LVDS: the first pixel goes on link b.
    SwapLinks,
    /// 24 bpp LVDS: JEIDA order, not VESA.
    Jeida,
    /// The pair with this name, one of [`pair_names`], is inverted. For a monitor's `dvi_d0` to
    /// `dvi_d2`, the receiver's own decision is reversed.
    Invert(&'a str),
    /// The panel's self-test pin.
    SelfTest,
    /// The panel's dynamic-contrast pin.
    Dcr,
    /// A monitor dithers its 24-bit input for a 6-bit panel.
    Dither,
    /// A monitor samples RGB at the clock's fall.
    InputFalling,
    /// A DVI monitor takes the levels as 0 to 255 in every mode,
    FullLevels,
    /// or as 16 to 235, which wins if both are on.
    LimitedLevels,
}

/// The pairs of `link`, each with its bit in the register `invert`.
pub fn pair_names(link: Link) -> Vec<(String, u32)> {
    match link {
        Link::Lvds { links, bpp, .. } => {
            let pairs = &LVDS_PAIRS[..if bpp == 24 { 5 } else { 4 }];
            let of_link = |(first, letter): (u32, &'static str)| {
                let names = pairs
                    .iter()
                    .map(move |pair| format!("lvds_{letter}_{pair}"));
                names.zip(first..)
            };
            let links = [(invert::LINK_A.low, "a"), (invert::LINK_B.low, "b")]
                .into_iter()
                .take(links as usize);
            links.flat_map(of_link).collect()
        }
        Link::Edp { lanes, .. } => (0..lanes)
            .map(|lane| (format!("edp_lane{lane}"), invert::LANES.low + lane))
            .chain([("aux".to_owned(), invert::AUX.low)])
            .collect(),
    }
}

impl<T: Transport> Client<T> {
    /// Turns a switch on or off; refuses one that the link or the panel lacks.
    pub fn set_switch(&mut self, switch: Switch, on: bool) -> Result<(), ClientError> {
        let (register, bit) = self.locate(switch).map_err(ClientError::Unsupported)?;
        let others = self.get(register)? & !(1 << bit);
        self.set(register, others | u32::from(on) << bit)?;
        let is_new = [registers::INPUT_INVERT, registers::INPUT_LEVELS].contains(&register);
        if is_new && on && self.get(register)? >> bit & 1 == 0 {
            let advice = "this bitstream is too old to have that switch; build and load it again";
            return Err(ClientError::Unsupported(advice.into()));
        }
        Ok(())
    }

    fn locate(&self, switch: Switch) -> Result<(Register, u32), String> {
        let link = self.identity.link;
        let only = |what| Err(format!("only {what}, and this bitstream drives {link}"));
        let input = self.identity.input;
        let on_dvi = |register, bit| match input {
            Some(port) if port.kind == InputKind::Dvi => Ok((register, bit)),
            _ => Err("only a monitor built with --input dvi has that switch".into()),
        };
        match (switch, link) {
            (Switch::FullLevels, _) => on_dvi(registers::INPUT_LEVELS, 0),
            (Switch::LimitedLevels, _) => on_dvi(registers::INPUT_LEVELS, 1),
            (Switch::Dither, _) => match input {
                Some(port) if port.is_deeper_than(link) => Ok((registers::DITHER, 0)),
                _ => Err("only a monitor with a 24-bit input and an 18-bit panel dithers".into()),
            },
            (Switch::InputFalling, _) => match input {
                Some(port) if port.kind == InputKind::Rgb => Ok((registers::INPUT_FALLING, 0)),
                _ => Err("only a monitor built with --input rgb has an edge to choose".into()),
            },
            (Switch::SwapLinks, Link::Lvds { links: 2, .. }) => Ok((registers::SWAP_LINKS, 0)),
            (Switch::SwapLinks, _) => only("dual LVDS has links to swap"),
            (Switch::Jeida, Link::Lvds { bpp: 24, .. }) => Ok((registers::JEIDA, 0)),
            (Switch::Jeida, _) => only("LVDS at 24 bpp has two mappings"),
            (Switch::Invert(name), _) => match (0..3).find(|n| short(name) == format!("dvid{n}")) {
                Some(lane) => on_dvi(registers::INPUT_INVERT, lane),
                None => Ok((registers::INVERT, pair_bit(link, name)?)),
            },
            (Switch::SelfTest, _) => self.require_pin("self_test", registers::SELF_TEST),
            (Switch::Dcr, _) => self.require_pin("dcr_en", registers::DCR),
        }
    }

    /// The identity block holds no pinout, so only a built-in panel is known to lack a pin.
    fn require_pin(&self, pin: &str, register: Register) -> Result<(Register, u32), String> {
        let name = &self.identity.panel;
        let builtin = Panel::builtin(name).ok();
        let connector = builtin
            .filter(|panel| panel.edid.starts_with(&self.identity.edid))
            .and_then(|panel| panel.connector);
        if connector.is_some_and(|connector| !connector.pins.iter().any(|own| own == pin)) {
            return Err(format!(
                "{name} has no {pin} pin; `panelsmith wiring {name}` lists its pins"
            ));
        }
        Ok((register, 0))
    }
}

/// `lvds_a_d0`, `a_d0` and `A-D0` all name one pair.
fn short(name: &str) -> String {
    let plain = name.to_ascii_lowercase().replace(['_', '-', ' '], "");
    plain
        .trim_start_matches("lvds")
        .trim_start_matches("edp")
        .to_owned()
}

fn pair_bit(link: Link, typed: &str) -> Result<u32, String> {
    let pairs = pair_names(link);
    let found = pairs.iter().find(|(name, _)| short(name) == short(typed));
    found.map(|&(_, bit)| bit).ok_or_else(|| {
        let names: Vec<_> = pairs.iter().map(|(name, _)| name.as_str()).collect();
        format!(
            "this link ({link}) has no pair {typed:?}; give one of {}",
            names.join(", ")
        )
    })
}
