//! A design with names, scopes and bystanders drawn at random, and the bugs that it can have.

use super::wires::{self, Wire};
use crate::dump::{Dump, period};
use crate::vcd_text::{options, try_check};
use panelsmith_panel::{Link, LvdsMapping, Mode, Panel};
use panelsmith_testbench::Report;
use panelsmith_testbench::trace::TraceError;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Lvds,
    LvdsWords,
    Tmds,
    TmdsWords,
    Rgb,
    Vga,
}

pub const FORMS: [Form; 6] = [
    Form::Lvds,
    Form::LvdsWords,
    Form::Tmds,
    Form::TmdsWords,
    Form::Rgb,
    Form::Vga,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bug {
    LineLong,
    ExtraLine,
    LineNarrow,
    PixelsLate,
    ColoursSwapped,
    DeadColour,
    NoHsync,
    NoVsync,
    HsyncLate,
    HsyncWide,
    VsyncLate,
    HsyncInverted,
    VsyncInverted,
    LaneDead,
    LaneInverted,
    LanesSwapped,
    LinksSwapped,
    BitsReversed,
    PairsExchanged,
    ClockDead,
    /// Every pin is dead, above a sound bus.
    PinsDead,
}

/// The clock and then the other signals. `@` is a link's mark, `#` a lane's number, and a lane
/// without a number is a vector. An empty list stands for names that say nothing.
fn namings(form: Form) -> &'static [&'static [&'static str]] {
    match form {
        Form::Lvds => &[
            &["lvds_@_clk", "lvds_@_d#"],
            &["O_clkout@_p", "O_dout@_p"],
            &["TXCLK_@", "TXOUT#_@"],
            &["@_clock_p", "@_channel#_p"],
            &[],
        ],
        Form::LvdsWords => &[
            &["pclk", "lvds_@_d#"],
            &["slow", "tx_@_word#"],
            &["clk_pix", "lane_@"],
            &[],
        ],
        Form::Tmds => &[
            &["hdmi_clk_p", "hdmi_tx#_p"],
            &["TMDSp_clock", "TMDSp"],
            &["dvi_ck", "dvi_blue", "dvi_green", "dvi_red"],
            &["clk_p", "data_p"],
            &[],
        ],
        Form::TmdsWords => &[
            &["clk", "tmds_d#"],
            &["pixclk", "o_blu", "o_grn", "o_red"],
            &["tick", "ch#"],
            &[],
        ],
        Form::Rgb => &[
            &["pclk", "red", "green", "blue", "hsync", "vsync", "de"],
            &[
                "LCD_CLK",
                "LCD_R",
                "LCD_G",
                "LCD_B",
                "LCD_HSYNC",
                "LCD_VSYNC",
                "LCD_DEN",
            ],
            &[
                "i_Clk",
                "o_Red_Video",
                "o_Grn_Video",
                "o_Blu_Video",
                "o_HSync",
                "o_VSync",
                "o_Active",
            ],
            &[
                "dvi_clk", "dvi_r", "dvi_g", "dvi_b", "dvi_hs", "dvi_vs", "dvi_de",
            ],
        ],
        Form::Vga => &[
            &["clk25", "vga_r", "vga_g", "vga_b", "vga_hs", "vga_vs"],
            &["clk", "R", "G", "B", "h_sync", "v_sync"],
            &[
                "CLK",
                "VGA_RED",
                "VGA_GREEN",
                "VGA_BLUE",
                "VGA_HSYNC_N",
                "VGA_VSYNC_N",
            ],
        ],
    }
}

#[derive(Clone, Debug)]
pub struct Design {
    pub form: Form,
    pub mode: Mode,
    pub links: u32,
    /// Bits a colour.
    pub depth: u32,
    /// It draws `coords`, and not a picture of its own.
    pub is_known: bool,
    /// The pixel at which the trace starts.
    pub start: u32,
    naming: &'static [&'static str],
    scope: &'static str,
    /// Some bystanders are further out than the pins.
    is_buried: bool,
    seed: u64,
}

impl Design {
    pub fn draw(form: Form, random: &mut StdRng) -> Self {
        let is_lvds = matches!(form, Form::Lvds | Form::LvdsWords);
        let mut even = |least: u32, most: u32| 2 * random.gen_range(least..=most);
        let mode = Mode {
            pixel_clock_khz: 1000 * even(12, 30),
            hactive: even(12, 20),
            hfront: even(2, 3),
            hsync: even(2, 5),
            hback: even(3, 5),
            vactive: even(4, 6),
            vfront: even(1, 2),
            vsync: even(1, 1),
            vback: even(1, 2),
            hsync_positive: random.r#gen(),
            vsync_positive: random.r#gen(),
        };
        let scope = *["", "tb.", "TOP.top.", "bench.u_board."]
            .choose(random)
            .unwrap();
        Self {
            form,
            mode,
            links: if is_lvds { random.gen_range(1..=2) } else { 1 },
            depth: if form == Form::Vga {
                random.gen_range(1..=4)
            } else {
                *[6, 8].choose(random).unwrap()
            },
            is_known: random.gen_bool(0.7),
            start: 2 * random.gen_range(0..mode.htotal() * mode.vtotal() / 2),
            naming: namings(form).choose(random).unwrap(),
            scope,
            is_buried: scope.len() > 3 && random.gen_bool(0.3),
            seed: random.r#gen(),
        }
    }

    /// Whether nothing about it calls for an assumption.
    pub fn is_plain(&self) -> bool {
        self.is_known && !self.naming.is_empty() && !self.is_buried
    }

    pub fn bugs(&self) -> Vec<Bug> {
        use Bug::*;
        let syncs = [
            NoHsync,
            NoVsync,
            HsyncLate,
            HsyncWide,
            VsyncLate,
            HsyncInverted,
            VsyncInverted,
        ];
        let lanes = [LanesSwapped, LaneInverted, BitsReversed];
        let own = match self.form {
            Form::Lvds | Form::LvdsWords => {
                [&lanes[..], &[LinksSwapped][..self.links as usize - 1]].concat()
            }
            Form::Tmds | Form::TmdsWords => [&lanes[..], &[PairsExchanged], &syncs].concat(),
            Form::Rgb | Form::Vga => syncs.into(),
        };
        let clock = &[ClockDead][..usize::from(matches!(self.form, Form::Lvds | Form::Tmds))];
        let mut bugs = [
            &own[..],
            clock,
            &[
                LaneDead,
                PinsDead,
                LineLong,
                ExtraLine,
                LineNarrow,
                PixelsLate,
                ColoursSwapped,
                DeadColour,
            ],
        ]
        .concat();
        // So that a short run does not try the same few on every form.
        bugs.rotate_left(2 * self.form as usize);
        bugs
    }

    pub fn panel(&self, mode: Mode) -> Panel {
        let link = Link::Lvds {
            links: self.links,
            bpp: 3 * self.depth.max(6),
            mapping: LvdsMapping::Vesa,
        };
        Panel::synthetic("drawn", mode, link)
    }

    pub fn check(&self, bug: Option<Bug>) -> Result<Report, TraceError> {
        let random = &mut StdRng::seed_from_u64(self.seed);
        let (clocks, mut others) = wires::of(self, bug);
        let names = self.name(clocks.len(), &mut others, random);
        let mut dump = Dump::default();
        for (wire, name) in clocks.iter().chain(&others).zip(names) {
            dump = wire.add(dump, &format!("{}{name}", self.scope));
        }
        if random.gen_bool(0.5) || bug == Some(Bug::PinsDead) {
            let (clock, bus) = wires::of(
                &Self {
                    form: Form::Rgb,
                    depth: self.depth.max(4),
                    ..self.clone()
                },
                None,
            );
            for (wire, name) in clock
                .iter()
                .chain(&bus)
                .zip(["clk_pix", "r", "g", "b", "hs", "vs", "de"])
            {
                dump = wire.add(dump, &format!("{}core.{name}", self.scope));
            }
        }
        try_check(
            &self.panel(self.mode),
            self.with_bystanders(dump, random).text(),
            &options(None, &[]),
        )
    }

    /// The names of the clocks and then of the `others`, which may become vectors.
    fn name(&self, clocks: usize, others: &mut Vec<Wire>, random: &mut StdRng) -> Vec<String> {
        let (links, each) = (self.links as usize, others.len() / self.links as usize);
        let marks = *[["a", "b"], ["odd", "even"], ["o", "e"], ["0", "1"]]
            .choose(random)
            .unwrap();
        let marks = if self.naming.last().is_some_and(|lane| lane.ends_with("#_@")) {
            ["A", "B"]
        } else {
            marks
        };
        let marked =
            |name: &str, link: usize| name.replace('@', if links == 1 { "" } else { marks[link] });
        let lanes: Vec<_> = match self.naming {
            [] => {
                let fruit = "kiwi fig plum lime pear yuzu sloe melon mango guava";
                let balls = "J3 K2 N4 P1 B11 A9 C5 E14 H2 T6";
                let probes = "D0 D1 D2 D3 D4 D5 D6 D7 D8 D9";
                let lists = &[fruit, balls, probes][..if others[0].width == 1 { 3 } else { 2 }];
                let mut names: Vec<_> = lists
                    .choose(random)
                    .unwrap()
                    .split(' ')
                    .map(str::to_owned)
                    .collect();
                names.shuffle(random);
                return names;
            }
            [_, lane] if lane.contains('#') => (0..others.len())
                .map(|at| marked(lane, at / each).replace('#', &(at % each).to_string()))
                .collect(),
            [_, vector] => {
                *others = others.chunks(each).map(Wire::joined).collect();
                (0..links).map(|link| marked(vector, link)).collect()
            }
            [_, rest @ ..] => rest.iter().map(|&name| name.to_owned()).collect(),
        };
        (0..clocks)
            .map(|link| marked(self.naming[0], link))
            .chain(lanes)
            .collect()
    }

    fn with_bystanders(&self, mut dump: Dump, random: &mut StdRng) -> Dump {
        let pixel = period(&self.panel(self.mode));
        let pixels = 3 * u64::from(self.mode.htotal() * self.mode.vtotal());
        let noise: Vec<u64> = (0..pixels / 4)
            .map(|_| random.r#gen::<u8>().into())
            .collect();
        let bystanders = [
            Wire::new(1, 0.77 * pixel, (0..pixels).map(|at| at % 2)).named("osc"),
            Wire::new(1, 3.0 * pixel, [1, 0]).named("rst"),
            Wire::new(4, pixel, [5]).named("led"),
            Wire::new(1, pixel, [0]).named("btn"),
            Wire::new(
                10,
                pixel,
                (0..pixels).map(|at| at % u64::from(self.mode.htotal())),
            )
            .named("hcount"),
            Wire::new(1, 43.0 * pixel, noise.iter().take(20).map(|bits| bits & 1)).named("uart_tx"),
            Wire::new(8, 3.08 * pixel, noise.clone()).named("cpu_bus"),
            Wire::new(7, pixel, [0x2A]).named("i2c_address"),
            Wire::new(3, pixel, [2]).named("mode"),
        ];
        let outer = self
            .scope
            .split_inclusive('.')
            .next()
            .filter(|_| self.is_buried);
        let scopes = [
            self.scope.to_owned(),
            format!("{}cpu.", self.scope),
            outer.unwrap_or(self.scope).to_owned(),
        ];
        for (name, wire) in bystanders {
            if random.gen_bool(0.5) {
                dump = wire.add(dump, &format!("{}{name}", scopes.choose(random).unwrap()));
            }
        }
        dump
    }
}
