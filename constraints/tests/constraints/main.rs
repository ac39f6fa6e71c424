//! Boards and plans, through the public API.

mod adapter;
mod board_files;
mod clocks;
mod files;
mod limits;
mod monitor;
mod offers;
mod spice;
mod wiring;

use panelsmith_constraints::{Board, Plan};
use panelsmith_panel::{EdpRate, Link, LvdsMapping, Mode, Panel};

const FROZEN: &str = include_str!("format-1.toml");

fn board(name: &str) -> Board {
    Board::builtin(name).unwrap()
}

fn builtin(name: &str) -> Panel {
    Panel::builtin(name).unwrap()
}

#[track_caller]
fn plan(panel: &Panel, board_name: &str) -> Plan {
    Plan::new(panel, &board(board_name)).unwrap()
}

/// `text` with its one `old` replaced.
#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert_eq!(text.matches(old).count(), 1, "{old}");
    text.replace(old, new)
}

fn lvds(links: u32, bpp: u32) -> Link {
    Link::Lvds {
        links,
        bpp,
        mapping: LvdsMapping::Vesa,
    }
}

fn edp(lanes: u32, bpp: u32, rate: EdpRate) -> Link {
    Link::Edp {
        lanes,
        bpp,
        rate,
        assr: false,
    }
}

/// A panel without limits, with 160 pixels and 30 lines of blanking.
fn panel(hactive: u32, vactive: u32, pixel_clock_khz: u32, link: Link) -> Panel {
    let mode = Mode {
        pixel_clock_khz,
        hactive,
        hfront: 48,
        hsync: 32,
        hback: 80,
        vactive,
        vfront: 3,
        vsync: 5,
        vback: 22,
        hsync_positive: false,
        vsync_positive: false,
    };
    Panel::synthetic("test", mode, link)
}

#[track_caller]
fn assert_says(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "no {part:?} in {text:?}");
}
