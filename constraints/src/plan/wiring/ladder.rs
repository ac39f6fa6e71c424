//! A circuit as a ladder of parts. Its text, its drawing and its parts list all come from this.

use super::chips::Chip;
use serde::Serialize;
use std::fmt::{self, Display, Formatter};

/// The parts on one wire or one pair.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Circuit {
    /// The topic of the [`Need`](crate::Need) that describes it.
    pub topic: &'static str,
    /// It is built once for each of these. A pair is named without `_p` and `_n`.
    pub signals: Vec<String>,
    /// Whether it has two legs.
    pub pair: bool,
    /// Whether the design works without it and its wires. The parts list then leaves it out.
    pub optional: bool,
    /// What is at the end away from the FPGA.
    pub far_end: &'static str,
    /// From the FPGA outwards.
    pub stages: Vec<Stage>,
    /// The part that its [`Stage::Module`] stands for. One serves all the signals.
    pub chip: Option<Chip>,
    /// What the stages do not say.
    pub advice: String,
}

/// A step along a circuit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stage {
    /// In each leg.
    Series(Part),
    /// From one leg to the other.
    Across(Part),
    /// From the P leg, or the only one, to the first rail, and from the N leg to the second.
    Shunt(Part, [Option<Rail>; 2]),
    /// This pair of the FPGA's inputs joins the legs.
    Receiver(&'static str),
    /// A ready-made part in the path, and the supply that it takes.
    Module(&'static str, Rail),
}

/// A passive part. The alternate form, `{:#}`, writes Ω and µF.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Part {
    /// A resistor.
    Ohms(f64),
    /// A capacitor.
    Nanofarads(f64),
}

/// A supply, or ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rail {
    /// The common ground.
    Ground,
    /// The board's own 3.3 V.
    Board,
    /// The panel's VDD, after its switch.
    Vdd,
    /// The supply ahead of the VDD switch.
    VddSupply,
    /// The supply ahead of the VLED switch.
    VledSupply,
    /// The 5 V that a video source sends.
    Source,
    /// The backlight's supply, after its switch.
    Vled,
}

impl Circuit {
    /// Whether the wire named `signal` ends at this circuit or passes through it.
    pub fn serves(&self, signal: &str) -> bool {
        let name = match signal {
            "vdd" | "vedid" => "vdd_en",
            "vled" => "vled_en",
            "aux_rx_p" | "aux_rx_n" => "aux",
            leg => (leg.strip_suffix("_p").or(leg.strip_suffix("_n"))).unwrap_or(leg),
        };
        self.signals.iter().any(|own| own == name)
    }

    /// The part through which its chip takes `supply`, if it must not take it directly.
    pub fn feed(&self, supply: Rail) -> Option<Part> {
        let pins = self.chip.iter().flat_map(|chip| &chip.pins);
        let mut parts = pins.flat_map(|pin| &pin.parts);
        parts.find_map(|&(part, rail)| (rail == supply).then_some(part))
    }

    /// Each passive part of one copy.
    pub(super) fn passives(&self) -> impl Iterator<Item = Part> {
        let legs = 1 + usize::from(self.pair);
        self.stages.iter().flat_map(move |&stage| match stage {
            Stage::Series(part) => vec![part; legs],
            Stage::Across(part) => vec![part],
            Stage::Shunt(part, rails) => rails.iter().flatten().map(|_| part).collect(),
            Stage::Receiver(_) | Stage::Module(..) => Vec::new(),
        })
    }

    fn describe(&self, stage: Stage) -> String {
        match stage {
            Stage::Series(part) if self.pair => format!("{part} in each leg"),
            Stage::Series(part) => format!("{part} in series"),
            Stage::Across(part) => format!("{part} across the pair"),
            Stage::Shunt(part, [Some(p), Some(n)]) if p == n => {
                format!("{part} from each leg to {p}")
            }
            Stage::Shunt(part, rails) => {
                let legs = if self.pair {
                    ["from + ", "from - "]
                } else {
                    ["", ""]
                };
                let shunt =
                    |(leg, rail): (_, Option<Rail>)| Some(format!("{part} {leg}to {}", rail?));
                let shunts: Vec<_> = legs.into_iter().zip(rails).filter_map(shunt).collect();
                shunts.join(" and ")
            }
            Stage::Receiver(port) => format!("{port}_p and {port}_n join here"),
            Stage::Module(name, supply) => match self.feed(supply) {
                Some(part) => format!("the {name}, fed through {part} from {supply}"),
                None => format!("the {name}, fed from {supply}"),
            },
        }
    }
}

impl Display for Circuit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.optional {
            write!(f, "Optional. ")?;
        }
        match &self.signals[..] {
            [only] => write!(f, "On {only}")?,
            [first, second] => write!(f, "On {first} and on {second}")?,
            _ if self.pair => write!(f, "On each pair")?,
            all => write!(f, "On each of {}", all.join(", "))?,
        }
        if self.stages.len() > 1 {
            write!(f, ", from the FPGA outwards")?;
        }
        let stages: Vec<_> = self.stages.iter().map(|&s| self.describe(s)).collect();
        write!(f, ": {}. {}", stages.join("; "), self.advice)?;
        self.chip.iter().try_for_each(|chip| write!(f, " {chip}"))
    }
}

impl Display for Part {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (ohm, micro) = if f.alternate() {
            ("Ω", "µ")
        } else {
            ("ohm", "u")
        };
        match *self {
            Part::Ohms(ohms) if ohms >= 1e3 => write!(f, "{} k{ohm}", ohms / 1e3),
            Part::Ohms(ohms) => write!(f, "{ohms} {ohm}"),
            Part::Nanofarads(nf) if nf >= 1e3 => write!(f, "{} {micro}F", nf / 1e3),
            Part::Nanofarads(nf) if nf < 1.0 => write!(f, "{} pF", nf * 1e3),
            Part::Nanofarads(nf) => write!(f, "{nf} nF"),
        }
    }
}

impl Display for Rail {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Rail::Ground => "ground",
            Rail::Board => "the board's 3.3 V",
            Rail::Vdd => "the switched 3.3 V",
            Rail::VddSupply => "a 3.3 V supply",
            Rail::VledSupply => "the backlight supply",
            Rail::Source => "the source's 5 V",
            Rail::Vled => "the switched backlight supply",
        })
    }
}
