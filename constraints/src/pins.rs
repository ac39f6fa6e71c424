//! Which port goes on which ball.

use crate::board::file::{Dvi, Edp, Level, Lvds, Pair, Place, Rgb, Text};
use crate::{Board, InputKind, InputPort};
use panelsmith_panel::{Link, LvdsMapping};
use serde::Serialize;

const WIDEST_LVDS: Link = Link::Lvds {
    links: 2,
    bpp: 24,
    mapping: LvdsMapping::Vesa,
};

/// A ball, and where it can be reached.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Pad {
    /// The FPGA's ball.
    pub ball: String,
    /// The header and pin, such as `J32 6`.
    pub header: Option<String>,
}

/// A port of the design, or a pair.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Pin {
    /// The port's name.
    pub port: String,
    /// Its pad; of a pair, the P leg.
    pub pad: Pad,
    /// The N leg of a pair.
    pub negative: Option<Pad>,
    /// The supply of its bank.
    pub volts: f64,
    #[serde(skip)]
    pub(crate) buffer: Buffer,
}

/// How a pad is set up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Buffer {
    Plain,
    PullUp,
    PullDown,
    /// A true LVDS driver or receiver.
    Lvds,
    /// Two plain outputs with opposite data.
    Complementary,
}

/// The LVDS ports in the order in which they take the board's pairs. The fourth data lanes come
/// last, so that a change of depth moves no wire.
pub(crate) fn lvds_ports(link: Link) -> Vec<String> {
    let links = || ["a", "b"].into_iter().take(link.width() as usize);
    let base = links()
        .flat_map(|link| ["d0", "d1", "d2", "clk"].map(|lane| format!("lvds_{link}_{lane}")));
    let deep = links()
        .filter(|_| link.bpp() == 24)
        .map(|link| format!("lvds_{link}_d3"));
    base.chain(deep).collect()
}

/// The pins of a design for `link`, which the board must be able to carry.
pub(crate) fn assign(board: &Board, link: Link) -> Vec<Pin> {
    let mut list = List {
        board,
        pins: Vec::new(),
    };
    list.common();
    match (link, &board.file.lvds, &board.file.edp) {
        (Link::Lvds { .. }, Some(lvds), _) => list.lvds(lvds, link),
        (Link::Edp { .. }, _, Some(edp)) => list.edp(edp),
        _ => {}
    }
    list.pins
}

/// Adds the pins of a video input to those of the rest of the design.
pub(crate) fn add_input(board: &Board, port: InputPort, pins: &mut Vec<Pin>) -> Result<(), String> {
    let mut list = List {
        board,
        pins: Vec::new(),
    };
    let unlisted = |table| format!("{} lists no pins under [{table}]", board.name);
    match port.kind {
        InputKind::Rgb => list.rgb(
            board.file.rgb.as_ref().ok_or_else(|| unlisted("rgb"))?,
            port,
        )?,
        InputKind::Dvi => list.dvi(board.file.dvi.as_ref().ok_or_else(|| unlisted("dvi"))?),
    }
    for pin in list.pins {
        let shared = |other: &Pin| {
            pin.balls()
                .find(|ball| other.balls().any(|its| its == *ball))
        };
        match pins.iter().find_map(|other| Some((shared(other)?, other))) {
            None => {}
            // An RGB source can do without hot-plug detection.
            Some(_) if port.kind == InputKind::Rgb && pin.port.starts_with("source_") => continue,
            Some((ball, other)) => {
                return Err(format!(
                    "{} and {} both need ball {ball} of {}",
                    pin.port, other.port, board.name
                ));
            }
        }
        pins.push(pin);
    }
    Ok(())
}

impl Pin {
    fn balls(&self) -> impl Iterator<Item = &str> {
        let pads = [&self.pad].into_iter().chain(&self.negative);
        pads.map(|pad| pad.ball.as_str())
    }
}

struct List<'a> {
    board: &'a Board,
    pins: Vec<Pin>,
}

impl List<'_> {
    fn common(&mut self) {
        let file = &self.board.file;
        self.on_board("osc", &file.oscillator.ball, Buffer::Plain);
        if let Some(button) = &file.button {
            let rest = match button.pressed {
                Level::Low => Buffer::PullUp,
                Level::High => Buffer::PullDown,
            };
            self.on_board("button", &button.ball, rest);
        }
        for (n, ball) in file.leds.iter().flat_map(|leds| &leds.balls).enumerate() {
            self.on_board(&format!("led{n}"), ball, Buffer::Plain);
        }
        self.single("uart_rx", &file.uart.rx, Buffer::PullUp);
        self.single("uart_tx", &file.uart.tx, Buffer::Plain);
        for (port, place) in file.pins.named() {
            // The ROM's bus must idle high with no source attached.
            let buffer = if port.starts_with("rom_") {
                Buffer::PullUp
            } else {
                Buffer::PullDown
            };
            self.single(port, place, buffer);
        }
    }

    fn lvds(&mut self, lvds: &Lvds, link: Link) {
        // A pull-up in the FPGA would feed the panel while VDD is off.
        self.single("ddc_scl", &lvds.ddc_scl, Buffer::Plain);
        self.single("ddc_sda", &lvds.ddc_sda, Buffer::Plain);
        let buffer = if self.board.emulates_lvds() {
            Buffer::Complementary
        } else {
            Buffer::Lvds
        };
        // On the panel board every pair has one place, whatever the link.
        let wired = match self.board.has_adapter() {
            true => WIDEST_LVDS,
            false => link,
        };
        let used = lvds_ports(link);
        for (port, pair) in lvds_ports(wired).iter().zip(&lvds.pairs) {
            if used.contains(port) {
                self.pair(port, pair, buffer, lvds.vccio_of(self.board, pair));
            }
        }
    }

    fn edp(&mut self, edp: &Edp) {
        self.single("hpd", &edp.hpd, Buffer::PullDown);
        self.single("aux_tx_p", &edp.aux_tx_p, Buffer::Plain);
        self.single("aux_tx_n", &edp.aux_tx_n, Buffer::Plain);
        let volts = self.board.vccio(&edp.aux_rx.p.pad().ball);
        self.pair("aux_rx", &edp.aux_rx, Buffer::Lvds, volts);
    }

    fn rgb(&mut self, rgb: &Rgb, port: InputPort) -> Result<(), String> {
        let needed = (port.bits * port.pixels) as usize;
        let data = rgb.data.get(..needed).ok_or_else(|| {
            format!(
                "{} x {} bits of RGB need {needed} data pins, and {} has {}",
                port.pixels,
                port.bits,
                self.board.name,
                rgb.data.len()
            )
        })?;
        // With no source attached, the pins must not chatter.
        self.single("rgb_clk", &rgb.clock, Buffer::PullDown);
        self.single("rgb_de", &rgb.de, Buffer::PullDown);
        for (n, place) in data.iter().enumerate() {
            self.single(&format!("rgb_d{n}"), place, Buffer::PullDown);
        }
        self.hot_plug(rgb.hpd.as_ref(), rgb.sense_5v.as_ref());
        Ok(())
    }

    fn dvi(&mut self, dvi: &Dvi) {
        let pairs = [&dvi.clock].into_iter().chain(dvi.lanes.get_ref());
        for (port, pair) in ["dvi_clk", "dvi_d0", "dvi_d1", "dvi_d2"].iter().zip(pairs) {
            self.pair(
                port,
                pair,
                Buffer::Lvds,
                self.board.vccio(&pair.p.pad().ball),
            );
        }
        self.hot_plug(Some(&dvi.hpd), dvi.sense_5v.as_ref());
    }

    fn hot_plug(&mut self, hpd: Option<&Place>, sense: Option<&Place>) {
        for (port, place) in [("source_hpd", hpd), ("source_5v", sense)] {
            if let Some(place) = place {
                self.single(port, place, Buffer::PullDown);
            }
        }
    }

    fn on_board(&mut self, port: &str, ball: &Text, buffer: Buffer) {
        self.single(
            port,
            &Place {
                ball: ball.clone(),
                header: None,
            },
            buffer,
        );
    }

    fn single(&mut self, port: &str, place: &Place, buffer: Buffer) {
        let pad = place.pad();
        let volts = self.board.vccio(&pad.ball);
        self.pins.push(Pin {
            port: port.to_owned(),
            pad,
            negative: None,
            volts,
            buffer,
        });
    }

    fn pair(&mut self, port: &str, pair: &Pair, buffer: Buffer, volts: f64) {
        self.pins.push(Pin {
            port: port.to_owned(),
            pad: pair.p.pad(),
            negative: Some(pair.n.pad()),
            volts,
            buffer,
        });
    }
}
