//! Where the commands put their results, and what several of them print.

pub mod panels;
pub mod verdict;

use anyhow::bail;
use panelsmith::files;
use panelsmith_constraints::Plan;
use panelsmith_files::Folder;
use panelsmith_panel::text::source_name;
use std::path::Path;

/// `--out`, or else a folder named for the panel, the board and the command.
pub fn folder(given: Option<&Path>, plan: &Plan, command: &str) -> Folder {
    let plain = |name: &str| {
        let name = name.replace(
            |c: char| !c.is_ascii_alphanumeric() && !".-".contains(c),
            "_",
        );
        format!("{:.60}", name.trim_start_matches(['.', '-']))
    };
    let design = format!("{}-{}", plain(&plan.panel.name), plain(&plan.board.name));
    Folder::new(given.unwrap_or(&Path::new("out").join(design).join(command)))
}

/// Writes a profile or an EDID. It is the user's from then on, so the folder keeps no record of it.
pub fn hand_over(path: &Path, bytes: &[u8], force: bool) -> anyhow::Result<()> {
    let (folder, name) = Folder::around(path);
    if !force && path.is_file() && folder.claim_for(name, bytes).is_err() {
        bail!(
            "{} exists; choose another --out, or pass --force to replace it",
            source_name(path)
        );
    }
    Ok(files::write(path, bytes)?)
}

/// The plan's warnings belong with every command that acts on it.
pub fn warn(plan: &Plan) {
    plan.warnings
        .iter()
        .for_each(|warning| eprintln!("warning: {warning}"));
}
