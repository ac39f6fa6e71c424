//! `panelsmith panels`

use crate::catalogue::{CREDIT, Catalogue, HOW_TO_GET, Listed, Names};
use crate::exit::{Outcome, Verdict};
use crate::output::panels::table;
use panelsmith_panel::Panel;
use panelsmith_panel::text::printable;
use serde_json::{Value, json};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith panels                  the built-in panels
  panelsmith panels LP156WH4         search them and the catalogue
  panelsmith profile B140RTN02.1     every figure of one panel

`panelsmith catalogue update` fetches the catalogue. Any other panel can be given by its EDID,
its timing or a profile.")]
pub struct Args {
    /// Part of a model number, a product code such as AUO213E, or a size such as 1600x900
    word: Vec<String>,
}

pub fn run(args: Args, json: bool) -> Outcome {
    if args.word.is_empty() {
        list_builtins(json);
    } else {
        search(&args.word.join(" "), json)?;
    }
    Ok(Verdict::Good)
}

fn list_builtins(json: bool) {
    let panels = Panel::builtins();
    if json {
        return println!("{}", Value::from_iter(panels.iter().map(summary)));
    }
    println!(
        "{:13}{:33}{:33}{:11}connector",
        "name", "mode", "link", "backlight"
    );
    for panel in &panels {
        let connector = panel
            .connector
            .as_ref()
            .map(|c| format!("{}, {} pins", c.part, c.pins.len()));
        let (name, mode, link) = (&panel.name, panel.modes[0], panel.link);
        println!(
            "{name:13}{mode:33}{link:33}{:11}{}",
            panel.backlight.kind,
            connector.unwrap_or_default()
        );
    }
    eprintln!("For other panels, `panelsmith panels WORD` searches the catalogue.");
}

fn search(word: &str, json: bool) -> anyhow::Result<()> {
    let catalogue = Catalogue::open()?;
    let found = Names::new(&catalogue)?.search(word, usize::MAX)?;
    if json {
        let entry = |listed: &Listed| {
            let mut entry = summary(&listed.panel);
            entry["built_in"] = listed.edid.is_none().into();
            entry["edid_index"] = listed.index.into();
            entry["doubts"] = json!(listed.panel.knowledge().doubts());
            entry
        };
        println!("{}", Value::from_iter(found.iter().map(entry)));
    } else if found.is_empty() {
        println!(
            "No panel matches `{}`; try fewer characters.",
            printable(word)
        );
    } else {
        println!("{}", table(&found));
    }
    if catalogue.is_absent() {
        eprintln!("Only the built-in panels were searched. {HOW_TO_GET}");
    } else if found.iter().any(|listed| listed.edid.is_some()) {
        eprintln!("{CREDIT}");
    }
    Ok(())
}

fn summary(panel: &Panel) -> Value {
    json!({
        "name": panel.name,
        "link": { "kind": panel.link.kind(), "width": panel.link.width(), "bpp": panel.link.bpp() },
        "modes": panel.modes,
        "limits": panel.limits,
        "power": panel.power,
        "backlight": panel.backlight,
        "connector": panel.connector,
    })
}
