//! Boards, from TOML.

mod adapter;
pub(crate) mod file;
mod pin_rules;
pub(crate) mod values;

pub use adapter::NoAdapter;

use crate::Device;
use file::{BoardFile, Fault};
use panelsmith_panel::nearest_names;
use panelsmith_panel::toml_file::{self, TomlError};

const FORMAT: u32 = 1;
const ECP5_EVN: &str = include_str!("../../boards/ecp5-evn.toml");
const ULX3S_85F: &str = include_str!("../../boards/ulx3s.toml");
const ICE40_HX8K: &str = include_str!("../../boards/ice40-hx8k.toml");
const COLORLIGHT_I5: &str = include_str!("../../boards/colorlight.toml");
const ICEPI_ZERO: &str = include_str!("../../boards/icepi-zero.toml");
const ULX3S_SIZES: [&str; 4] = ["12", "25", "45", "85"];

/// An FPGA board whose pins have passed the pin rules.
#[derive(Clone, Debug)]
pub struct Board {
    /// A short name, of letters, digits, `-`, `_` and `.`.
    pub name: String,
    /// Maker and model.
    pub description: String,
    /// Its FPGA.
    pub device: Device,
    /// The name that `openFPGALoader -b` takes.
    pub loader: Option<String>,
    /// What must be done before the UART works.
    pub uart_note: Option<String>,
    pub(crate) file: BoardFile,
    text: String,
    has_adapter: bool,
}

/// A name that no built-in board has.
#[derive(Debug, thiserror::Error)]
#[error("no built-in board is called {name:?}; try {}, or give a board file", nearest.join(", "))]
#[non_exhaustive]
pub struct UnknownBoard {
    /// The name asked for.
    pub name: String,
    /// The nearest names, or all if none is near.
    pub nearest: Vec<String>,
}

impl Board {
    /// Every built-in board, the default first.
    pub fn builtins() -> Vec<Board> {
        builtin_files().map(|text| valid(&text)).collect()
    }

    /// The built-in board called `name`, in any letter case.
    pub fn builtin(name: &str) -> Result<Board, UnknownBoard> {
        let wanted = name.trim().to_lowercase().replace([' ', '_'], "-");
        let line = format!("\nname = {wanted:?}");
        if let Some(text) = builtin_files().find(|text| text.contains(&line)) {
            return Ok(valid(&text));
        }
        let all: Vec<_> = Board::builtins()
            .into_iter()
            .map(|board| board.name)
            .collect();
        let nearest = nearest_names(name, &all);
        Err(UnknownBoard {
            name: name.to_owned(),
            nearest: if nearest.is_empty() { all } else { nearest },
        })
    }

    /// Reads a board file and applies the pin rules.
    pub fn from_toml(text: &str) -> Result<Board, TomlError> {
        Board::checked(toml_file::parse(text, FORMAT)?, text).map_err(|fault| {
            let mut error = TomlError::at_key(text, "", fault.message);
            error.line = Some(
                text.bytes()
                    .take(fault.offset)
                    .filter(|&byte| byte == b'\n')
                    .count()
                    + 1,
            );
            error
        })
    }

    /// The board file.
    pub fn toml(&self) -> &str {
        &self.text
    }

    /// The oscillator's frequency.
    pub fn osc_hz(&self) -> f64 {
        self.file.oscillator.mhz.get_ref() * 1e6
    }

    /// A version of openFPGALoader from which on it knows the name in `loader`, if one is known.
    pub fn loader_version(&self) -> Option<&'static str> {
        match self.loader.as_deref()? {
            "ecp5_evn" | "ulx3s" | "ice40_generic" | "colorlight-i5" | "colorlight-i9" => {
                Some("0.10.0")
            }
            "icepi-zero" => Some("1.0.0"),
            _ => None,
        }
    }

    /// Whether a button turns the panel off and on.
    pub fn has_button(&self) -> bool {
        self.file.button.is_some()
    }

    /// How many LVDS pairs the board has, those that need rework included.
    pub fn lvds_pairs(&self) -> usize {
        self.file.lvds.as_ref().map_or(0, |lvds| {
            lvds.pairs.len() + lvds.rework.as_ref().map_or(0, |rework| rework.pairs.len())
        })
    }

    /// Whether the pairs are plain outputs that need a resistor network.
    pub fn emulates_lvds(&self) -> bool {
        let lvds = self.file.lvds.as_ref();
        lvds.is_some_and(|lvds| *lvds.driver.get_ref() == file::Driver::Emulated)
    }

    /// How many eDP lanes the board has.
    pub fn edp_lanes(&self) -> usize {
        self.file.edp.as_ref().map_or(0, |edp| edp.lanes.len())
    }

    /// The board as it is once it has `pairs` pairs, and the rework that this takes.
    pub(crate) fn with_pairs(&self, pairs: usize) -> (Board, Option<String>) {
        let mut board = self.clone();
        let short = board
            .file
            .lvds
            .as_mut()
            .filter(|lvds| lvds.pairs.len() < pairs);
        let Some((rework, lvds)) = short.and_then(|lvds| Some((lvds.rework.take()?, lvds))) else {
            return (board, None);
        };
        lvds.pairs.extend(rework.pairs);
        board.file.banks.extend(rework.banks);
        if let Some(uart) = rework.uart {
            board.uart_note = text_of(&uart.note);
            board.file.uart = uart;
        }
        (board, Some(rework.note.into_inner()))
    }

    /// The supply of the bank that holds `ball`.
    pub(crate) fn vccio(&self, ball: &str) -> f64 {
        let site = crate::pads::site(&self.device, ball);
        let listed = site.and_then(|site| self.file.banks.get(site.bank.to_string().as_str()));
        *listed.unwrap_or(&self.file.vccio).get_ref()
    }

    fn checked(file: BoardFile, text: &str) -> Result<Board, Fault> {
        let board = Board {
            name: file.name.get_ref().clone(),
            description: text_of(&file.description).unwrap_or_default(),
            device: values::device(&file)?,
            loader: text_of(&file.loader),
            uart_note: text_of(&file.uart.note),
            file,
            text: text.to_owned(),
            has_adapter: false,
        };
        for state in [&board, &board.with_pairs(usize::MAX).0] {
            values::check(state)?;
            pin_rules::check(state)?;
        }
        Ok(board)
    }
}

/// Boards that differ in little more than their FPGA share a file.
fn builtin_files() -> impl Iterator<Item = String> {
    let ulx3s = ULX3S_SIZES.map(|size| {
        ULX3S_85F
            .replace("-85f", &format!("-{size}f"))
            .replace("-85F", &format!("-{size}F"))
    });
    let i9 = COLORLIGHT_I5
        .replace("colorlight-i5", "colorlight-i9")
        .replace("i5 v7.0", "i9 v7.2")
        .replace("-25F", "-45F")
        .replace("[\"U16\"]", "[\"L2\"]");
    let rest = [ICE40_HX8K, COLORLIGHT_I5, &i9, ICEPI_ZERO].map(String::from);
    [ECP5_EVN.to_owned()].into_iter().chain(ulx3s).chain(rest)
}

fn valid(text: &str) -> Board {
    Board::from_toml(text).expect("built-in boards are valid")
}

pub(crate) fn text_of(text: &Option<file::Text>) -> Option<String> {
    text.as_ref().map(|text| text.get_ref().clone())
}
