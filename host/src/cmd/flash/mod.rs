//! `panelsmith flash`

mod loader;
mod power_down;

pub use loader::Loader;

use crate::exit::{Outcome, Verdict};
use crate::options::board::BoardArg;
use crate::options::port::PortArg;
use anyhow::{bail, ensure};
use panelsmith_constraints::{Board, Family};
use panelsmith_panel::text::{printable, read_limited, source_name};
use std::path::{Path, PathBuf};

const MAX_BITSTREAM_BYTES: usize = 32 << 20;
/// A comment may come before the preamble.
const HEADER_BYTES: usize = 1024;
const PREAMBLES: [(Family, &str, [u8; 4]); 2] = [
    (Family::Ecp5, "an ECP5", [0xff, 0xff, 0xbd, 0xb3]),
    (Family::Ice40, "an iCE40", [0x7e, 0xaa, 0x99, 0x7e]),
];

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith flash out/B140RTN02.1-ecp5-evn/build/top.bit
  panelsmith flash top.bit --board ulx3s-85f --flash")]
pub struct Args {
    /// What `build` made
    bitstream: PathBuf,
    #[command(flatten)]
    board: BoardArg,
    #[command(flatten)]
    load: LoadArgs,
}

/// How to load a board.
#[derive(clap::Args, Clone)]
#[command(about = None, long_about = None)]
pub struct LoadArgs {
    /// Write the board's flash, which lasts without power, and not the FPGA's SRAM
    #[arg(long)]
    pub flash: bool,
    /// Lift the flash's write protection, which a new Colorlight has
    #[arg(long, requires = "flash")]
    unprotect_flash: bool,
    /// Load even if the panel cannot be powered down first
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    pub port: PortArg,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let board = args.board.resolve()?;
    check_bitstream(&args.bitstream, &board)?;
    let powered_down = Loader::find(&board)?.load(&args.bitstream, &args.load)?;
    let memory = if args.load.flash { "flash" } else { "SRAM" };
    if json {
        let result = serde_json::json!({
            "bitstream": args.bitstream.to_string_lossy(),
            "board": board.name,
            "memory": memory.to_lowercase(),
            "powered_down": powered_down,
        });
        println!("{result}");
    } else {
        println!(
            "Loaded {} into the {memory} of {}.",
            source_name(&args.bitstream),
            board.name
        );
    }
    Ok(Verdict::Good)
}

/// Refuses what is plainly wrong before the panel is touched; the loader judges the rest.
fn check_bitstream(path: &Path, board: &Board) -> anyhow::Result<()> {
    let name = source_name(path);
    ensure!(
        path.is_file(),
        "{name} is not a file; `panelsmith build` makes a bitstream"
    );
    let bytes = read_limited(path, MAX_BITSTREAM_BYTES)?;
    let header = &bytes[..bytes.len().min(HEADER_BYTES)];
    let found = PREAMBLES
        .iter()
        .find(|(.., preamble)| header.windows(4).any(|word| word == preamble));
    let well_named = path
        .extension()
        .is_some_and(|end| end == "bit" || end == "bin" || end == "svf");
    match found {
        Some((family, kind, _)) if *family != board.device.family => bail!(
            "{name} is for {kind}, and {} has none; name your board with --board",
            board.name
        ),
        Some(_) => warn_of_another_part(&name, header, board),
        None if well_named && !bytes.is_empty() => {
            eprintln!("warning: {name} does not start like an ECP5 or iCE40 bitstream");
        }
        None => {
            bail!("{name} is not a bitstream; give the top.bit or top.bin of `panelsmith build`")
        }
    }
    Ok(())
}

/// An ECP5's packer names the part in a comment. It is no error, since boards share a loader name.
fn warn_of_another_part(name: &str, header: &[u8], board: &Board) {
    let header = String::from_utf8_lossy(header);
    let part = header
        .split_once("Part: ")
        .and_then(|(_, rest)| rest.split('\0').next());
    if let Some(part) = part.filter(|part| !part.starts_with(board.device.name)) {
        eprintln!(
            "warning: {name} is for an {}, and {} has an {}; name your board with --board",
            printable(part),
            board.name,
            board.device.name
        );
    }
}
