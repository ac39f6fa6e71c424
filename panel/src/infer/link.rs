//! Inferring the link, which an EDID states only in part.

use super::facts::{FASTEST_LINK_KHZ, Facts, Hint, MOST_LVDS_PIXELS, pixels};
use super::kind::{self, Witness};
use super::{Given, Overrides, PanelError};
use crate::link_table::LinkTable;
use crate::{Basis, Doubt, Dpcd, EdpRate, Knowledge, Link, LinkKind, LvdsMapping, Note, Timing};

/// Laptop panels above this clock have two LVDS links.
const USUAL_LINK_KHZ: u32 = 85_000;
/// Laptop panels up to this size have one link or lane.
const MOST_NARROW_PIXELS: u64 = 1366 * 900;
/// The rest of a lane is left for framing and clock tolerance.
const MOST_LOAD: f64 = 0.96;

/// The wiring follows from the first of the `listed` modes; `driven` may only add to it.
pub(super) fn infer(
    listed: &[Timing],
    driven: &Timing,
    facts: &Facts,
    given: &Given,
    notes: &mut Vec<Note>,
    knowledge: &mut Knowledge,
) -> Result<Link, PanelError> {
    let native = listed[0];
    let mut guess = Guess {
        native,
        facts,
        notes,
        knowledge,
    };
    let kind = match given.overrides.link {
        Some(kind) => kind,
        None => guess.kind(given.dpcd.is_some())?,
    };
    let given = accept(kind, given, guess.notes)?;
    let bpp = given.bpp.unwrap_or_else(|| guess.bpp(kind));
    let link = match kind {
        LinkKind::Lvds => Link::Lvds {
            links: given.width.unwrap_or_else(|| guess.links()),
            bpp,
            mapping: given.mapping.unwrap_or_else(|| guess.mapping(bpp)),
        },
        LinkKind::Edp => {
            let khz = listed[0].pixel_clock_khz.max(driven.pixel_clock_khz);
            let fastest_khz = listed.iter().map(|t| t.pixel_clock_khz).fold(khz, u32::max);
            let top_rate = given.rate.unwrap_or(EdpRate::Hbr);
            let lanes = given
                .width
                .unwrap_or_else(|| guess.lanes(khz, fastest_khz, bpp, top_rate));
            let rate = given
                .rate
                .unwrap_or_else(|| guess.rate(fastest_khz, bpp, lanes));
            Link::Edp {
                lanes,
                bpp,
                rate,
                assr: given.assr.unwrap_or(false),
            }
        }
    };
    if given.link == Some(LinkKind::Lvds) && facts.states_displayport {
        notes.push(
            Basis::Warning.note(
                "the EDID states DisplayPort, not LVDS; check the connector before wiring it",
            ),
        );
    }
    Ok(link)
}

/// Checks and notes what is given for a link of this kind, and adds the DPCD's lanes and rate.
pub(super) fn accept(
    kind: LinkKind,
    given: &Given,
    notes: &mut Vec<Note>,
) -> Result<Overrides, PanelError> {
    let mut overrides = given.overrides;
    check(kind, &overrides)?;
    note_given(kind, &overrides, notes);
    if let Some(dpcd) = &given.dpcd {
        if kind == LinkKind::Lvds {
            return Err(kind::dpcd_on_lvds("this is an LVDS panel"));
        }
        if overrides.width.is_none() {
            overrides.width = Some(dpcd.lanes());
            notes.push(Dpcd::credit(kind.count(dpcd.lanes())));
        }
        if overrides.rate.is_none() {
            overrides.rate = Some(dpcd.rate());
            notes.push(Dpcd::credit(dpcd.rate()));
        }
    }
    Ok(overrides)
}

/// Refuses overrides that a link of this kind cannot have.
fn check(kind: LinkKind, given: &Overrides) -> Result<(), PanelError> {
    let stated = LinkTable {
        kind,
        width: given.width.unwrap_or(1),
        bpp: given.bpp.unwrap_or(18),
        mapping: given.mapping,
        rate: given.rate,
        assr: given.assr,
    };
    stated
        .check()
        .map_err(|(option, problem)| PanelError::Override { option, problem })
}

fn note_given(kind: LinkKind, given: &Overrides, notes: &mut Vec<Note>) {
    let texts = [
        given.link.map(|kind| kind.to_string()),
        given.width.map(|width| kind.count(width)),
        given.bpp.map(|bpp| format!("{bpp} bpp")),
        given.rate.map(|rate| rate.to_string()),
        given.mapping.map(|mapping| format!("{mapping} bit order")),
        given
            .assr
            .map(|on| format!("ASSR {}", if on { "on" } else { "off" })),
    ];
    notes.extend(
        texts
            .into_iter()
            .flatten()
            .map(|text| Basis::Given.note(text)),
    );
}

fn load(khz: u32, bpp: u32, lanes: u32, rate: EdpRate) -> f64 {
    f64::from(khz) * 1e3 * f64::from(bpp) / 8.0 / (f64::from(lanes) * rate.symbol_hz())
}

struct Guess<'a> {
    native: Timing,
    facts: &'a Facts,
    notes: &'a mut Vec<Note>,
    knowledge: &'a mut Knowledge,
}

impl Guess<'_> {
    fn say<T>(&mut self, value: T, basis: Basis, text: impl Into<String>) -> T {
        self.notes.push(basis.note(text));
        value
    }

    fn doubt(&mut self, doubt: Doubt, why: Option<String>) {
        self.knowledge.doubts.extend(why.map(|why| (doubt, why)));
    }

    fn kind(&mut self, has_dpcd: bool) -> Result<LinkKind, PanelError> {
        let (Witness { kind, basis, says }, why) = kind::infer(&self.native, self.facts, has_dpcd)?;
        let change = if basis == Basis::Read {
            ""
        } else {
            " (--link changes it)"
        };
        self.doubt(Doubt::Kind, why);
        Ok(self.say(kind, basis, format!("{kind}, as {says}{change}")))
    }

    fn hint(&self, kind: LinkKind) -> Option<Hint> {
        self.facts.hint.filter(|hint| hint.kind == kind)
    }

    fn size(&self) -> String {
        format!("{}x{}", self.native.hactive, self.native.vactive)
    }

    /// Every DisplayPort sink takes 18 bpp, so only on LVDS can the depth be wrong.
    fn bpp(&mut self, kind: LinkKind) -> u32 {
        let facts = self.facts;
        let (bpp, basis, text, why) = match facts.bits_per_colour {
            Some(bits @ (6 | 8)) => (3 * bits, Basis::Read, format!("{} bpp", 3 * bits), None),
            Some(bits) => (
                24,
                Basis::Read,
                format!("{bits} bits a colour, driven at 24 bpp"),
                Some(format!(
                    "the EDID states {bits} bits a colour, and 8 are sent"
                )),
            ),
            None => (
                18,
                Basis::Guessed,
                "18 bpp, the usual depth where none is stated (--bpp changes it)".into(),
                facts.depth_doubt.map(String::from),
            ),
        };
        self.say((), basis, text);
        self.doubt(Doubt::Depth, why.filter(|_| kind == LinkKind::Lvds));
        bpp
    }

    /// The picture's size and its clock each suggest a width, and byte 0x79 may too.
    fn links(&mut self) -> u32 {
        if self.facts.stated.dual {
            return self.say(2, Basis::Read, "2 links, as the text states");
        }
        let (khz, size) = (self.native.pixel_clock_khz, self.size());
        let mhz = f64::from(khz) / 1e3;
        let by_clock = 1 + u32::from(khz > USUAL_LINK_KHZ);
        let by_size = 1 + u32::from(pixels(&self.native) > MOST_NARROW_PIXELS);
        let hint = self.hint(LinkKind::Lvds);
        // Dell's byte gives two links to some panels that have one.
        let is_credible = |hint: &Hint| match hint.width {
            1 => khz <= FASTEST_LINK_KHZ,
            _ => hint.basis == Basis::Read || by_clock == 2 || by_size == 2,
        };
        let (links, basis, reason) = match hint.filter(is_credible) {
            Some(hint) => (hint.width, hint.basis, "from byte 0x79".into()),
            None if khz > FASTEST_LINK_KHZ => {
                (2, Basis::Guessed, format!("as {mhz} MHz is beyond one"))
            }
            None => (
                by_size,
                Basis::Guessed,
                format!("as is usual for {size} at {mhz} MHz"),
            ),
        };
        let count = |links| LinkKind::Lvds.count(links);
        self.say(
            (),
            basis,
            format!("{}, {reason} (--width changes it)", count(links)),
        );
        let why = match hint.map(|hint| hint.width) {
            Some(hinted) if hinted != links || (hinted != by_clock && hinted != by_size) => {
                Some(format!(
                    "byte 0x79 suggests {}, which is unusual for {size} at {mhz} MHz",
                    count(hinted)
                ))
            }
            None if by_clock != by_size => Some(format!(
                "{size} usually has {}, and {mhz} MHz usually has {}",
                count(by_size),
                count(by_clock)
            )),
            _ => None,
        };
        self.doubt(Doubt::Width, why);
        links
    }

    fn mapping(&mut self, bpp: u32) -> LvdsMapping {
        match (bpp, self.facts.stated.mapping) {
            (24, Some(mapping)) => self.say(mapping, Basis::Read, format!("{mapping} bit order")),
            (24, None) => self.say(
                LvdsMapping::Vesa,
                Basis::Guessed,
                "VESA bit order, as none is stated (--mapping changes it)",
            ),
            _ => LvdsMapping::Vesa,
        }
    }

    fn lanes(&mut self, khz: u32, fastest_khz: u32, bpp: u32, rate: EdpRate) -> u32 {
        let fewest = |khz| {
            let carries = |lanes: &u32| load(khz, bpp, *lanes, rate) <= MOST_LOAD;
            [1, 2, 4].into_iter().find(carries)
        };
        let hinted = self.hint(LinkKind::Edp).map(|hint| hint.width);
        let (lanes, reason) = match (hinted, fewest(khz)) {
            (Some(hinted), Some(fewest)) if hinted >= fewest => (hinted, "from byte 0x79"),
            (_, Some(fewest)) => (fewest, "the fewest that carry the mode"),
            (_, None) => (4, "the most there can be"),
        };
        let count = |lanes| LinkKind::Edp.count(lanes);
        let text = format!("{}, {reason} (--width changes it)", count(lanes));
        self.say((), Basis::Guessed, text);
        let by_size = match pixels(&self.native) {
            ..=MOST_NARROW_PIXELS => 1,
            many if many <= MOST_LVDS_PIXELS => 2,
            _ => 4,
        };
        let usual = by_size.max(fewest(fastest_khz).unwrap_or(4));
        let why = match hinted {
            Some(hinted) if hinted < lanes => Some(format!(
                "byte 0x79 suggests {}, too few for the mode at {rate}",
                count(hinted)
            )),
            Some(hinted) if hinted > usual => Some(format!(
                "byte 0x79 suggests {}, which is unusual for {}",
                count(hinted),
                self.size()
            )),
            None if lanes < usual => Some(format!(
                "the mode fits in {}, but panels with such modes often have {usual}",
                count(lanes)
            )),
            _ => None,
        };
        self.doubt(Doubt::Width, why);
        lanes
    }

    /// Some panels work only at their top rate, and only small ones have 1.62 Gb/s as that.
    fn rate(&mut self, fastest_khz: u32, bpp: u32, lanes: u32) -> EdpRate {
        let fits = |lanes, rate| load(fastest_khz, bpp, lanes, rate) <= MOST_LOAD;
        let (rate, reason) = if fits(lanes, EdpRate::Rbr) && fits(1, EdpRate::Hbr) {
            (EdpRate::Rbr, "as every mode fits in it")
        } else {
            (EdpRate::Hbr, "the usual rate for such a mode")
        };
        self.knowledge.rate_is_guessed = true;
        self.say(
            rate,
            Basis::Guessed,
            format!("{rate}, {reason} (--rate changes it)"),
        )
    }
}
