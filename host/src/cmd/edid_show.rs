//! `panelsmith edid show`

use crate::catalogue::look_up;
use crate::exit::{Outcome, Verdict};
use crate::lookup::Read;
use crate::options::panel::EdidOptions;
use anyhow::anyhow;
use panelsmith_panel::text::source_name;
use panelsmith_panel::{Basis, Description, Edid, Given};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith edid show /sys/class/drm/card0-eDP-1/edid
  xrandr --verbose | panelsmith edid show -
  panelsmith edid show --json *.bin      a line for each EDID")]
pub struct Args {
    /// Binary EDIDs, hex dumps, logs or datasheet tables; a panel's name; - for standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: EdidOptions,
}

/// Shows every EDID that can be read before it reports those that cannot.
pub fn run(args: Args, json: bool) -> Outcome {
    let mut failures = Vec::new();
    for path in &args.files {
        let edids = read(path, &args.options).unwrap_or_else(|error| vec![(1, Err(error))]);
        let several = edids.len() > 1;
        for (index, edid) in edids {
            match edid {
                Ok((edid, _)) if json => println!("{}", to_json(path, index, &edid)),
                Ok(edid) if several => {
                    print(&format!("{}, EDID {index}", source_name(path)), &edid)
                }
                Ok(edid) => print(&source_name(path), &edid),
                Err(error) => failures.push(format!("{error:#}")),
            }
        }
    }
    if failures.is_empty() {
        Ok(Verdict::Good)
    } else {
        Err(anyhow!(failures.join("\n")))
    }
}

fn read(path: &Path, options: &EdidOptions) -> anyhow::Result<Vec<(usize, anyhow::Result<Read>)>> {
    if !path.is_file()
        && let Some(listed) = look_up(&path.to_string_lossy(), options.edid_index)?
    {
        return Ok(vec![(1, Ok((Edid::parse(&listed.panel.edid)?, None)))]);
    }
    if path == Path::new("-") && std::io::IsTerminal::is_terminal(&std::io::stdin()) {
        eprintln!("paste the EDID, then press Ctrl-D");
    }
    options.read_each(path)
}

fn to_json(path: &Path, index: usize, edid: &Edid) -> Value {
    let modes = edid.timings.iter().map(|timing| {
        let mut mode = json!(timing);
        mode["refresh_hz"] = json!((timing.refresh_hz() * 1e3).round() / 1e3);
        mode
    });
    json!({
        "file": path.to_string_lossy(),
        "index": index,
        "vendor": edid.vendor,
        "product": format!("{:04X}", edid.product),
        "name": edid.name,
        "texts": edid.texts,
        "version": format!("{}.{}", edid.version.0, edid.version.1),
        "year": edid.year,
        "interface": edid.interface,
        "bits_per_colour": edid.bits_per_colour,
        "size_mm": edid.size_mm,
        "extension_blocks": edid.bytes.len() / 128 - 1,
        "modes": Value::from_iter(modes),
        "warnings": edid.warnings,
    })
}

fn print(title: &str, (edid, output): &Read) {
    let field = |label: &str, text: &str| println!("  {label:9}{text}");
    let (major, minor) = edid.version;
    println!("{title}");
    let bytes = edid.bytes.len();
    field(
        "id",
        &format!(
            "{} {:04X}, EDID {major}.{minor}, {}, {bytes} bytes",
            edid.vendor, edid.product, edid.year
        ),
    );
    edid.name.iter().for_each(|name| field("name", name));
    edid.texts.iter().for_each(|text| field("text", text));
    if let Some((width, height)) = edid.size_mm {
        let inches = f64::from(width).hypot(height.into()) / 25.4;
        field("size", &format!("{width} x {height} mm, {inches:.1} in"));
    }
    let interface = edid
        .interface
        .map_or("interface not stated".into(), |kind| kind.to_string());
    let depth = edid
        .bits_per_colour
        .map_or("depth not stated".into(), |bits| {
            format!("{bits} bits a colour")
        });
    field("input", &format!("{interface}, {depth}"));
    for (number, t) in (1..).zip(&edid.timings) {
        let sign = |positive| if positive { '+' } else { '-' };
        let (h, v) = (sign(t.hsync_positive), sign(t.vsync_positive));
        field(&format!("mode {number}"), &t.to_string());
        field(
            "",
            &format!(
                "front/sync/back: horizontal {}/{}/{}, vertical {}/{}/{}; {h}hsync {v}vsync",
                t.hfront, t.hsync, t.hback, t.vfront, t.vsync, t.vback
            ),
        );
    }
    if let Ok(panel) = Description::from_edid(edid, *output, &Given::default()) {
        let guessed = panel.notes.iter().any(|note| note.basis == Basis::Guessed);
        let basis = if !panel.knowledge().doubts().is_empty() {
            "inferred, with doubts; `plan` says how to settle them".into()
        } else if guessed {
            "inferred; `plan` says how".into()
        } else {
            format!("built in as {}", panel.name)
        };
        field("link", &format!("{} ({basis})", panel.link));
    }
    edid.warnings
        .iter()
        .for_each(|warning| field("warning", warning));
}
