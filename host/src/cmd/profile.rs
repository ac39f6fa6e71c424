//! `panelsmith profile`

use crate::exit::{Outcome, Verdict};
use crate::options::panel_source::PanelSource;
use crate::output;
use panelsmith_panel::text::source_name;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith profile my-edid.txt --out mine.toml
  panelsmith profile B140RW01-V0 --name B140RW01-V1 --out mine.toml
  panelsmith profile --cvt 1280x800@60R --link lvds
  panelsmith profile --modeline '71 1280 1328 1360 1440 800 803 809 823 +hsync -vsync'")]
pub struct Args {
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    source: PanelSource,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let panel = args.source.resolve()?;
    if args.source.is_renamed() && panel.connector.is_some() {
        eprintln!(
            "warning: the pinout is copied too. A panel with a near name may have another, which \
             can ruin it: compare every pin with its datasheet"
        );
    }
    let profile = panel.to_profile();
    let out = args.out.filter(|path| path.as_os_str() != "-");
    if let Some(path) = &out {
        output::hand_over(path, profile.as_bytes(), args.force)?;
    }
    if json {
        let file = out.as_ref().map(|path| path.to_string_lossy());
        println!(
            "{}",
            serde_json::json!({ "name": panel.name, "file": file, "notes": panel.notes, "profile": profile })
        );
    } else if let Some(path) = &out {
        println!(
            "wrote {}: {}; {}",
            source_name(path),
            panel.modes[0],
            panel.link
        );
        panel.notes.iter().for_each(|note| println!("  {note}"));
    } else {
        print!("{profile}");
    }
    Ok(Verdict::Good)
}
