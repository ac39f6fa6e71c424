use panelsmith_panel::{
    Basis, Blanking, Description, Edid, Given, Link, LvdsMapping, Mode, Panel, PanelError,
};
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

pub const SINGLE: Link = Link::Lvds {
    links: 1,
    bpp: 18,
    mapping: LvdsMapping::Vesa,
};

pub fn builtin_edid(name: &str) -> Vec<u8> {
    Panel::builtin(name).unwrap().edid
}

/// The panel of `edid`, with what `state` gives.
pub fn describe(edid: &[u8], state: impl FnOnce(&mut Given)) -> Result<Description, PanelError> {
    let mut given = Given::default();
    state(&mut given);
    Description::from_edid(&Edid::parse(edid).unwrap(), None, &given)
}

pub fn reduced(width: u32, height: u32) -> Mode {
    Mode::cvt(width, height, 60.0, Blanking::Reduced).unwrap()
}

/// An EDID 1.4 with one mode, whose byte 0x14 is `input`.
pub fn edid_with(mode: Mode, input: u8) -> Vec<u8> {
    patched(&Panel::synthetic("test", mode, SINGLE).edid, 0x14, &[input])
}

/// `edid` with `patch` at `at`, and its checksums put right.
pub fn patched(edid: &[u8], at: usize, patch: &[u8]) -> Vec<u8> {
    let mut bytes = edid.to_vec();
    bytes[at..at + patch.len()].copy_from_slice(patch);
    for block in bytes.chunks_exact_mut(128) {
        block[127] = block[..127]
            .iter()
            .fold(0, |sum: u8, &byte| sum.wrapping_sub(byte));
    }
    bytes
}

/// `edid` with the descriptors in which SPWG (tag FE) and Dell (tag 00) keep byte 0x79.
pub fn hinted(edid: &[u8], tag: u8, hint: u8) -> Vec<u8> {
    let layout = patched(edid, 0x5A, &builtin_edid("B141PW01-V3")[0x5A..0x7E]);
    patched(&patched(&layout, 0x6F, &[tag]), 0x79, &[hint])
}

/// `base` and one extension block that starts with `contents`.
pub fn extended(base: &[u8], contents: &[u8]) -> Vec<u8> {
    let mut bytes = [base, contents].concat();
    bytes.resize(256, 0);
    patched(&bytes, 0x7E, &[1])
}

/// One block; two with repeated rows; and one whose ASCII column looks like hex.
pub fn samples() -> [Vec<u8>; 3] {
    let base = builtin_edid("B140RTN02.1");
    let lookalike = patched(&base, 0x60, b"ab cd 12 34 ef 0");
    [extended(&base, &[2, 3, 4, 0]), base, lookalike]
}

#[track_caller]
pub fn assert_finds(text: impl AsRef<[u8]>, expected: &[u8], form: &str) {
    let shown = String::from_utf8_lossy(text.as_ref());
    let found =
        Edid::find(text.as_ref()).unwrap_or_else(|error| panic!("{form}: {error}\n{shown}"));
    assert_eq!(found.len(), 1, "{form}: {found:?}\n{shown}");
    assert_eq!(
        found[0].parse(false),
        Edid::parse(expected),
        "{form}:\n{shown}"
    );
}

/// Why the first EDID of `text` cannot be had.
#[track_caller]
pub fn refusal(text: impl AsRef<[u8]>) -> String {
    Edid::find(text.as_ref())
        .and_then(|found| found[0].parse(false))
        .unwrap_err()
        .to_string()
}

#[track_caller]
pub fn assert_says(message: impl ToString, part: &str) {
    let message = message.to_string();
    assert!(message.contains(part), "no {part:?} in {message:?}");
}

#[track_caller]
pub fn assert_note(panel: &Panel, basis: Basis, part: &str) {
    let found = panel
        .notes
        .iter()
        .any(|note| note.basis == basis && note.text.contains(part));
    assert!(found, "no {basis} note with {part:?} in {:#?}", panel.notes);
}

pub fn shared(path: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../shared", path]
        .iter()
        .collect()
}

/// Runs a command line, split at spaces, with `input` on its standard input.
pub fn tool(command: &str, input: &[u8]) -> Output {
    let mut words = command.split(' ');
    let mut child = Command::new(words.next().unwrap())
        .args(words)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap_or_else(|error| panic!("{command}: {error}"));
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

/// The timings in edid-decode's report: clock, then active, front, sync and back of each axis.
pub fn oracle_timings(report: &[u8], label: &str) -> Vec<[i64; 9]> {
    let report = String::from_utf8_lossy(report);
    let lines: Vec<&str> = report.lines().collect();
    let is_timing =
        |three: &&[&str]| three[0].trim().starts_with(label) && three[1].contains("Hfront");
    let read = |three: &[&str]| {
        let head: Vec<&str> = three[0]
            .split_once(':')
            .unwrap()
            .1
            .split_whitespace()
            .collect();
        let (width, height) = head[0].trim_end_matches('i').split_once('x').unwrap();
        let mhz: f64 = head[head.iter().position(|&word| word == "MHz").unwrap() - 1]
            .parse()
            .unwrap();
        let numbers = |line: &str| -> Vec<i64> {
            line.split_whitespace()
                .filter_map(|w| w.parse().ok())
                .collect()
        };
        let (h, v) = (numbers(three[1]), numbers(three[2]));
        let khz = (mhz * 1e3).round() as i64;
        [
            khz,
            width.parse().unwrap(),
            h[0],
            h[1],
            h[2],
            height.parse().unwrap(),
            v[0],
            v[1],
            v[2],
        ]
    };
    lines.windows(3).filter(is_timing).map(read).collect()
}

pub fn figures(t: &panelsmith_panel::Timing) -> [i64; 9] {
    [
        t.pixel_clock_khz.into(),
        t.hactive.into(),
        t.hfront.into(),
        t.hsync.into(),
        t.hback.into(),
        t.vactive.into(),
        t.vfront.into(),
        t.vsync.into(),
        t.vback.into(),
    ]
}
