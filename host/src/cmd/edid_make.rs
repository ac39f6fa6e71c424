//! `panelsmith edid make`

use crate::exit::{Outcome, Verdict};
use crate::options::panel_source::PanelSource;
use crate::output;
use panelsmith_panel::text::source_name;
use panelsmith_panel::{Basis, Edid};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith edid make mine.toml --out mine.bin
  panelsmith edid make --cvt 1920x1080@60 --reduced-blanking --link edp --out fhd.bin
  panelsmith edid make --modeline '71 1280 1328 1360 1440 800 803 809 823' | edid-decode
  panelsmith edid make xrandr.txt --original --out panel.bin")]
pub struct Args {
    /// The binary file to write [default: hex on standard output]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    /// Write the panel's own EDID unchanged, instead of making one from its modes
    #[arg(long, conflicts_with_all = ["modeline", "cvt", "name", "mode", "refresh", "reduced_blanking"])]
    original: bool,
    #[command(flatten)]
    source: PanelSource,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let panel = args.source.resolve()?;
    let mut edid = if args.original {
        Edid::parse_ignoring_checksum(&panel.edid)?
    } else {
        Edid::make(&panel)?
    };
    let repairs = panel
        .notes
        .iter()
        .filter(|note| note.basis == Basis::Repaired && !args.original);
    edid.warnings.extend(repairs.map(|note| note.text.clone()));
    let out = args.out.filter(|path| path.as_os_str() != "-");
    if let Some(path) = &out {
        output::hand_over(path, &edid.bytes, args.force)?;
    }
    if json {
        let file = out.as_ref().map(|path| path.to_string_lossy());
        let hex: String = edid.to_hex().split_whitespace().collect();
        println!(
            "{}",
            serde_json::json!({ "file": file, "hex": hex, "modes": edid.timings, "warnings": edid.warnings })
        );
        return Ok(Verdict::Good);
    }
    edid.warnings
        .iter()
        .for_each(|warning| eprintln!("warning: {warning}"));
    match &out {
        Some(path) => println!(
            "wrote {}: {}, {} bytes",
            source_name(path),
            edid.id(),
            edid.bytes.len()
        ),
        None => println!("{}", edid.to_hex()),
    }
    Ok(Verdict::Good)
}
