//! Tells the user which signals were given roles, and which nearly were.

use super::claims::Claims;
use super::names::Shape;
use super::scene::Field;
use super::spelling::Spelling;
use crate::trace::read::header::Signal;
use crate::trace::roles::{Bit, Channel, SCL, Tap};
use panelsmith_panel::text::printable;

/// Parts of a name that mark it as active low.
const LOW_MARKS: [&str; 6] = ["n", "b", "l", "ni", "no", "inv"];

/// Some bits as `--map` takes them.
pub(super) fn source(signals: &[Signal], field: Field) -> String {
    let taps: Vec<_> = field.taps(Channel::Slow.bit(0)).collect();
    bits(signals, &taps)
}

/// The first few of `fields`, for a message.
pub(super) fn list(signals: &[Signal], fields: &[Field]) -> String {
    let sources = fields.iter().take(16).map(|&field| source(signals, field));
    sources.collect::<Vec<_>>().join(", ")
}

fn bits(signals: &[Signal], taps: &[Tap]) -> String {
    let (first, last) = (taps[0], taps[taps.len() - 1]);
    let signal = &signals[first.signal];
    let (left, right) = (signal.number(last.place), signal.number(first.place));
    let name = printable(&format!("{}{}", signal.scope, signal.name));
    let path = match taps.len() {
        all if all == signal.width as usize && first.place == 0 => signal.path(),
        1 => format!("{name}[{right}]"),
        _ => format!("{name}[{left}:{right}]"),
    };
    format!("{}{path}", if first.invert { "!" } else { "" })
}

/// Each role with its signal.
pub(super) fn sources(signals: &[Signal], taps: &[Tap]) -> Vec<(Bit, String)> {
    let same = |a: &Tap, b: &Tap| a.signal == b.signal && a.to.to_string() == b.to.to_string();
    let source = |taps: &[Tap]| (taps[0].to, bits(signals, taps));
    taps.chunk_by(same).map(source).collect()
}

/// Names the second reading of two lanes that nothing tells apart.
pub(super) fn either_way(signals: &[Signal], a: (Field, Bit), b: (Field, Bit)) -> String {
    let [first, second] = [a.0, b.0].map(|field| source(signals, field));
    format!(
        "Lanes that carry only colours can be read in another order too, which changes nothing else. \
         If frame.png has the wrong colours, try --map '{}={second},{}={first}'.",
        a.1, b.1
    )
}

/// Whether a name has that of a serial link in it.
pub(super) fn names_a_link(name: &Spelling) -> bool {
    let starts = |word: &String| {
        ["lvds", "tmds", "hdmi", "dvi", "gpdi", "edp"]
            .iter()
            .any(|link| word.starts_with(link))
    };
    name.stem.iter().any(starts) || name.stem.first().is_some_and(|word| word == "dp")
}

/// A note for each vacant power role for which an unused signal has an active-low name.
pub(super) fn active_low(signals: &[Signal], taps: &[Tap], claims: &Claims) -> Vec<String> {
    let vacant = |role| claims.all(role).is_empty() && !claims.emptied.contains(&role);
    let unused = |signal: &&Signal| {
        signal.width == 1 && taps.iter().all(|tap| signals[tap.signal].net != signal.net)
    };
    let mut found: Vec<_> = signals
        .iter()
        .filter_map(|signal| Some((inverse_role(&signal.name)?, signal)))
        .filter(|(role, signal)| vacant(*role) && unused(signal))
        .collect();
    found.sort_by_key(|(role, signal)| (*role, signal.depth));
    found.dedup_by_key(|(role, _)| *role);
    let note = |(role, signal): (Bit, &Signal)| {
        let path = signal.path();
        format!("{path} was not used. If it is {role}, active low, give --map '{role}=!{path}'.")
    };
    found.into_iter().map(note).collect()
}

/// The power role of `bl_en_n`, `nBL_EN` and the like.
fn inverse_role(name: &str) -> Option<Bit> {
    let name = name.to_ascii_lowercase();
    let parts: Vec<_> = name
        .split('_')
        .filter(|part| !LOW_MARKS.contains(part))
        .collect();
    let unmarked = Some(parts.join("_")).filter(|unmarked| *unmarked != name);
    let spellings = [
        unmarked.as_deref(),
        name.strip_prefix('n'),
        name.strip_suffix('n'),
    ];
    spellings.into_iter().flatten().find_map(|name| {
        let shape = Shape {
            name,
            numbers: &[0],
            indexed: false,
        };
        Some(shape.meaning()?.bits[0])
            .filter(|role| role.channel == Channel::Slow && role.bit < SCL)
    })
}
