//! A list of panels.

use crate::catalogue::Listed;
use panelsmith_panel::Edid;
use panelsmith_panel::text::printable;

/// A row for each panel: name, mode, link, and what else tells it from the others.
pub fn table(all: &[Listed]) -> String {
    let row = |listed: &Listed| {
        let (panel, mode) = (&listed.panel, listed.panel.modes[0]);
        let dell = listed.edid.as_ref().and_then(Edid::dell_part);
        let doubts: Vec<_> = panel
            .knowledge()
            .doubts()
            .iter()
            .map(|doubt| format!("{doubt:?}").to_lowercase())
            .collect();
        let remarks = [
            listed.edid.is_none().then(|| "built in".to_owned()),
            dell.map(|(_, model)| format!("Dell's {model}")),
            listed.index.map(|index| {
                format!(
                    "--edid-index {index}, totals {}x{}",
                    mode.htotal(),
                    mode.vtotal()
                )
            }),
            (!doubts.is_empty()).then(|| format!("in doubt: {}", doubts.join(", "))),
        ];
        let remarks: Vec<String> = remarks.into_iter().flatten().collect();
        let row = format!(
            "  {:15} {mode:34} {:34} {}",
            printable(&panel.name),
            panel.link,
            remarks.join("; ")
        );
        row.trim_end().to_owned()
    };
    all.iter().map(row).collect::<Vec<_>>().join("\n")
}
