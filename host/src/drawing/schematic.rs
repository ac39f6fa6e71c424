//! A circuit's ladder as a schematic, with the FPGA on the right.

use super::figure::{Figure, Font, LINE, WIDTH};
use panelsmith_constraints::{Circuit, Part, Rail, Stage};

/// Room for the name at each end of the wire.
const END: i32 = 34;
const LEG_SPACING: i32 = 52;
/// From a leg to the rail of a shunt.
const SHUNT: i32 = 44;
/// Room for a shunt and its rail's name.
const TALL: i32 = SHUNT + 22;
const SHORT: i32 = 24;
/// Half the height of a module.
const MODULE: i32 = 18;

pub fn draw(circuit: &Circuit) -> Figure {
    let hangs = |stage: &Stage| match *stage {
        Stage::Shunt(_, [p, n]) if circuit.pair => [p.is_some(), n.is_some()],
        Stage::Shunt(_, [rail, _]) => [rail != Some(Rail::Ground), rail == Some(Rail::Ground)],
        Stage::Module(..) => [true, false],
        _ => [false; 2],
    };
    let room = |side: usize| match circuit.stages.iter().any(|stage| hangs(stage)[side]) {
        true => TALL,
        false => SHORT,
    };
    let has_module = circuit
        .stages
        .iter()
        .any(|stage| matches!(stage, Stage::Module(..)));
    let top = room(0) + if has_module { MODULE } else { 0 };
    let mut legs = vec![top];
    legs.extend(circuit.pair.then_some(top + LEG_SPACING));
    let mut sheet = Schematic {
        figure: Figure::new(circuit.to_string()),
        legs,
    };
    sheet.figure.height = sheet.legs[sheet.legs.len() - 1] + room(1);
    sheet.ends(circuit);
    let pitch = (WIDTH - 2 * END) / circuit.stages.len() as i32;
    for (n, &stage) in (0..).zip(circuit.stages.iter().rev()) {
        sheet.stage(circuit, stage, END + n * pitch + pitch / 2);
    }
    sheet.figure
}

struct Schematic {
    figure: Figure,
    /// The height of each leg, P first.
    legs: Vec<i32>,
}

impl Schematic {
    fn ends(&mut self, circuit: &Circuit) {
        let signs = if circuit.pair {
            [" +", " −"]
        } else {
            [""; 2]
        };
        for ((&y, sign), inwards) in self.legs.iter().zip(signs).zip([11, -11]) {
            let text_y = y + if circuit.pair { inwards } else { 13 };
            self.figure.path("", &format!("M4 {y}H{}", WIDTH - 4));
            self.figure.circle("part", (4, y), 3);
            self.figure.circle("part", (WIDTH - 4, y), 3);
            self.figure
                .text("bold", (0, text_y), &format!("{}{sign}", circuit.far_end));
            self.figure
                .text("bold end", (WIDTH, text_y), &format!("FPGA{sign}"));
        }
    }

    fn stage(&mut self, circuit: &Circuit, stage: Stage, x: i32) {
        let (legs, pair) = (self.legs.clone(), self.legs.len() > 1);
        let outwards = legs.iter().copied().zip([-1, 1]);
        match stage {
            Stage::Series(part) => outwards.for_each(|(y, way)| self.series(part, (x, y), way)),
            Stage::Across(part) => {
                self.upright(part, x - 8, legs[0], legs[1]);
                legs.iter()
                    .for_each(|&y| self.figure.circle("solid", (x - 8, y), 2));
            }
            Stage::Shunt(part, rails) => {
                for ((y, way), rail) in outwards.zip(rails) {
                    let way = if !pair && rail == Some(Rail::Ground) {
                        1
                    } else {
                        way
                    };
                    if let Some(rail) = rail {
                        self.upright(part, x - 12, y, y + way * SHUNT);
                        self.figure.circle("solid", (x - 12, y), 2);
                        self.rail(rail, (x - 12, y + way * SHUNT), way);
                    }
                }
            }
            Stage::Receiver(port) => {
                for ((y, way), leg) in outwards.zip(["p", "n"]) {
                    self.figure.path("", &format!("M{x} {y}v{}", way * 28));
                    self.figure.circle("solid", (x, y), 2);
                    self.figure.circle("part", (x, y + way * 28), 3);
                    self.figure
                        .text("bold middle", (x, y + way * 40), &format!("{port}_{leg}"));
                }
            }
            Stage::Module(name, supply) => {
                self.module(name, supply, circuit.feed(supply), (x, legs[0]))
            }
            _ => {}
        }
    }

    fn series(&mut self, part: Part, (x, y): (i32, i32), way: i32) {
        if let Part::Nanofarads(_) = part {
            self.figure.rect("paper", (x - 3, y - 4), (6, 8));
            self.figure
                .path("", &format!("M{} {}v16m6 0v-16", x - 3, y - 8));
        } else {
            self.figure.rect("part", (x - 13, y - 5), (26, 10));
        }
        self.figure
            .text("middle", (x, y + way * 16), &format!("{part:#}"));
    }

    /// A resistor between two heights, with its value on the right.
    fn upright(&mut self, part: Part, x: i32, from: i32, to: i32) {
        let middle = (from + to) / 2;
        self.figure.path("", &format!("M{x} {from}V{to}"));
        self.figure.rect("part", (x - 5, middle - 12), (10, 24));
        self.figure.text(
            "",
            (x + 8, middle + (to - from).signum() * 6),
            &format!("{part:#}"),
        );
    }

    fn rail(&mut self, rail: Rail, (x, y): (i32, i32), way: i32) {
        let name = match rail {
            Rail::Ground => return self.figure.ground("", (x, y), way),
            Rail::Board => "3.3 V".to_owned(),
            Rail::Vdd => "VDD".to_owned(),
            Rail::Source => "source's 5 V".to_owned(),
            other => other.to_string(),
        };
        self.figure.path("supply", &format!("M{} {y}h16", x - 8));
        self.figure
            .text("supply bold middle", (x, y + way * 10), &name);
    }

    fn module(&mut self, name: &str, supply: Rail, feed: Option<Part>, (x, y): (i32, i32)) {
        let top = y - MODULE;
        match feed {
            Some(part) => self.upright(part, x, top, top - SHUNT),
            None => self.figure.path("supply", &format!("M{x} {top}v-{SHUNT}")),
        }
        self.rail(supply, (x, top - SHUNT), -1);
        self.figure.rect("chip", (x - 48, top), (96, 2 * MODULE));
        let (left, right) = match supply {
            Rail::Source => ("high", "low"),
            _ => ("out", "enable"),
        };
        self.figure.text("faint end", (x - 51, y - 9), left);
        self.figure.text("faint", (x + 51, y - 9), right);
        let lines = Font::Small.wrap(name, 90);
        let above = LINE * (lines.len() as i32 - 1) / 2;
        self.figure.lines("middle", (x, y - above), &lines);
    }
}
