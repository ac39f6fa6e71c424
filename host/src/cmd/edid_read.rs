//! `panelsmith edid read`

use super::status::likeness_text;
use crate::exit::{Outcome, Verdict, WithStatus};
use crate::options::port::PortArg;
use crate::output;
use anyhow::Context;
use panelsmith_panel::Edid;
use panelsmith_panel::text::source_name;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith edid read --out panel.bin
  panelsmith edid read | panelsmith plan -

A panel that is off gets VDD for the read, with no video and no backlight.")]
pub struct Args {
    /// The binary file to write [default: hex on standard output]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    port: PortArg,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let (bytes, identity) = args
        .port
        .drive(|board| Ok((board.read_edid()?, board.identity().clone())))?;
    let edid = Edid::parse_ignoring_checksum(&bytes)
        .context("the panel answered, but not with an EDID")
        .or_tool_failed()?;
    let out = args.out.filter(|path| path.as_os_str() != "-");
    if let Some(path) = &out {
        output::hand_over(path, &edid.bytes, args.force)?;
    }
    for warning in &edid.warnings {
        eprintln!("warning: {warning}");
    }
    let likeness = (!identity.probe_only).then(|| Edid::compare(&identity.edid, &bytes));
    if json {
        let result = serde_json::json!({
            "file": out.as_ref().map(|path| path.to_string_lossy()),
            "id": edid.id(),
            "hex": edid.to_hex().split_whitespace().collect::<String>(),
            "match": likeness,
            "warnings": edid.warnings,
        });
        println!("{result}");
    } else if let Some(path) = &out {
        let (name, id, length) = (source_name(path), edid.id(), edid.bytes.len());
        println!(
            "wrote {name}: {id}, {length} bytes{}",
            likeness_text(likeness)
        );
    } else {
        println!("{}", edid.to_hex());
    }
    Ok(Verdict::Good)
}
