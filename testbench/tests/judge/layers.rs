//! The parts of the crate import one way.

use std::fs;
use std::path::Path;

/// Each folder, and the paths that nothing in it may name.
const FORBIDDEN: [(&str, &[&str]); 6] = [
    ("judge", &["crate::report", "crate::sim", "crate::trace"]),
    ("judge/rules", &["links::", "monitor::"]),
    ("judge/links", &["judge::monitor", "Judge"]),
    ("report", &["crate::sim", "crate::trace"]),
    ("sim", &["crate::trace"]),
    ("trace", &["crate::sim"]),
];
/// The public names at the crate's edge, and a group, would hide where an import leads.
const OWN_PATHS: [&str; 6] = ["frame", "pins", "judge", "report", "sim", "trace"];

fn breaches(path: &Path, forbidden: &[&str]) -> Vec<String> {
    if let Ok(entries) = fs::read_dir(path) {
        return entries
            .flat_map(|entry| breaches(&entry.unwrap().path(), forbidden))
            .collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let code = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    code.filter(|line| is_breach(line, forbidden))
        .map(|line| format!("{}: {line}", path.display()))
        .collect()
}

fn is_breach(line: &str, forbidden: &[&str]) -> bool {
    let is_hidden = |rest: &str| !OWN_PATHS.iter().any(|own| rest.starts_with(own));
    forbidden.iter().any(|path| line.contains(path)) || line.split("crate::").skip(1).any(is_hidden)
}

#[test]
fn imports_run_one_way() {
    assert!(is_breach("use crate::sim::Rig;", FORBIDDEN[0].1));
    assert!(is_breach("use crate::Report;", FORBIDDEN[0].1));
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (folder, forbidden) in FORBIDDEN {
        assert_eq!(breaches(&source.join(folder), forbidden), [""; 0]);
    }
}
