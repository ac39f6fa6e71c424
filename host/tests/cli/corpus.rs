//! Every plan that says "fits" must be true.

use crate::gateware::Folder;
use panelsmith_constraints::{Board, InputPort, Plan, ServedMode};
use panelsmith_panel::{Edid, LinkKind, Overrides, Panel};
use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

fn files() -> Vec<PathBuf> {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/edid-corpus");
    let mut files: Vec<_> = corpus
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.retain(|path| path.extension().is_some_and(|extension| extension == "bin"));
    files.sort();
    files
}

/// The corpus files that fit, by the kind of gateware that they need.
fn kinds() -> BTreeMap<String, Vec<(String, &'static str)>> {
    let files = files();
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    for name in ["ecp5-evn", "ulx3s-45f", "ice40-hx8k"] {
        let board = Board::builtin(name).unwrap();
        for file in &files {
            let edid = Edid::parse(&std::fs::read(file).unwrap()).unwrap();
            let panel = Panel::from_edid(&edid, &Overrides::default()).unwrap();
            let Ok(plan) = Plan::new(&panel, &board) else {
                continue;
            };
            assert_eq!(panelsmith_hdl::check(&plan), Ok(()), "{}", file.display());
            let kind = format!("{} on {name}", panel.link);
            kinds
                .entry(kind)
                .or_default()
                .push((file.display().to_string(), name));
        }
    }
    kinds
}

#[test]
#[ignore = "slow: needs ../shared"]
fn a_seeded_sample_of_different_kinds_verifies_and_builds() {
    let mut random = StdRng::seed_from_u64(5);
    let kinds = kinds();
    for family in ["single LVDS", "dual LVDS", "eDP"] {
        let members: Vec<_> = kinds
            .iter()
            .filter(|(kind, _)| kind.contains(family))
            .collect();
        let (kind, panels) = members.choose(&mut random).unwrap();
        let (file, board) = panels.choose(&mut random).unwrap();
        println!("{kind}: {file}");
        let folder = Folder::new();
        folder
            .run(&["verify", file, "--board", board, "--quick"])
            .exits(0);
        folder.run(&["build", file, "--board", board]).exits(0);
    }
}

#[test]
#[ignore = "slow: needs ../shared"]
fn a_seeded_sample_of_the_reference_data_lights_on_the_one_edp_design() {
    let mut random = StdRng::seed_from_u64(11);
    let board = Board::builtin("ecp5-evn").unwrap();
    let link = |file: &PathBuf| {
        let edid = Edid::parse(&std::fs::read(file).unwrap()).unwrap();
        let panel = Panel::from_edid(&edid, &Overrides::default()).unwrap();
        let fits = panel.link.kind() == LinkKind::Edp && Plan::new(&panel, &board).is_ok();
        fits.then(|| (panel.link.width(), panel.link.bpp()))
    };
    let links: Vec<_> = files()
        .into_iter()
        .map(|file| (link(&file), file))
        .collect();
    for wanted in [(1, 18), (2, 18), (2, 24), (4, 24)] {
        let members: Vec<_> = links
            .iter()
            .filter(|(link, _)| *link == Some(wanted))
            .collect();
        let (_, file) = members.choose(&mut random).unwrap();
        println!("{wanted:?}: {}", file.display());
        Folder::new()
            .run(&["verify", file.to_str().unwrap(), "--any-edp", "--quick"])
            .exits(0);
    }
}

/// It prints the counts that the manual gives.
#[test]
#[ignore = "slow: needs ../shared"]
fn most_panels_that_fit_a_board_become_a_60_hz_monitor() {
    let read = |file: PathBuf| {
        let edid = Edid::parse(&std::fs::read(file).unwrap()).unwrap();
        Panel::from_edid(&edid, &Overrides::default()).unwrap()
    };
    let panels: Vec<_> = files().into_iter().map(read).collect();
    for board in Board::builtins() {
        let lit: Vec<_> = panels
            .iter()
            .filter(|panel| Plan::new(panel, &board).is_ok())
            .collect();
        let monitor = |panel: &&Panel| Plan::monitor(panel, &board, InputPort::dvi()).ok()?.input;
        let inputs: Vec<_> = lit.iter().filter_map(monitor).collect();
        let count = |own_size: bool| {
            let is_60 = |mode: &ServedMode| {
                mode.source.refresh_hz() > 59.0 && (mode.is_own_size() || !own_size)
            };
            inputs
                .iter()
                .filter(|input| input.served.iter().any(is_60))
                .count()
        };
        let (name, fit, any, own) = (&board.name, lit.len(), count(false), count(true));
        println!(
            "{name}: {fit} fit, {} take DVI, {any} at 60 Hz, {own} in their own size",
            inputs.len()
        );
        assert!(name != "ecp5-evn" || 10 * any > 8 * fit);
    }
}
