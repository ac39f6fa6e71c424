//! Patches, in which people find timings and EDIDs. Only what a patch leaves counts.

use std::borrow::Cow;

/// `text` as it reads once applied, if it is a unified diff. Every line keeps its number.
pub(crate) fn applied(text: &str) -> Cow<'_, str> {
    let marked = |mark: char| {
        let mut rests = text
            .lines()
            .filter_map(|line| unquoted(line).strip_prefix(mark));
        rests.any(|rest| rest.starts_with(char::is_whitespace))
    };
    let is_hunk_header = |line: &str| unquoted(line).starts_with("@@ -");
    let start = match text.lines().position(is_hunk_header) {
        Some(start) => start,
        // A piece of a diff may be pasted without its header.
        None if marked('-') && marked('+') => 0,
        None => return text.into(),
    };
    let mut lines: Vec<&str> = text.lines().map(unquoted).collect();
    for line in &mut lines {
        if ["diff ", "--- ", "+++ "]
            .iter()
            .any(|header| line.starts_with(header))
        {
            *line = "";
        }
    }
    for hunk in lines[start..].chunk_by_mut(|_, next| !is_hunk_header(next)) {
        drop_neighbours(hunk);
        for line in hunk {
            let is_gone = line.starts_with('-') || is_hunk_header(line);
            *line = if is_gone {
                ""
            } else {
                line.trim_start_matches('+')
            };
        }
    }
    lines.join("\n").into()
}

fn unquoted(mut line: &str) -> &str {
    while let Some(rest) = line.strip_prefix('>') {
        line = rest.strip_prefix(' ').unwrap_or(rest);
    }
    line
}

fn unmarked(context: &str) -> &str {
    context.strip_prefix(' ').unwrap_or(context)
}

/// A driver lists its panels in a row, so the context around a new one is the end of another
/// panel and the start of a third.
fn drop_neighbours(hunk: &mut [&str]) {
    let is_change = |line: &&str| line.starts_with(['+', '-']);
    let before = hunk.iter().position(is_change).unwrap_or(0);
    if let Some(end) = hunk[..before]
        .iter()
        .position(|line| unmarked(line) == "};")
        && !hunk[..end]
            .iter()
            .any(|line| line.contains('{') && !line.starts_with("@@"))
    {
        hunk[..=end].fill("");
    }
    let after = hunk
        .iter()
        .rposition(is_change)
        .map_or(hunk.len(), |last| last + 1);
    let rest = &mut hunk[after..];
    if let Some(start) = rest
        .iter()
        .rposition(|line| unmarked(line).starts_with("static "))
        && !rest[start..].iter().any(|line| unmarked(line) == "};")
    {
        rest[start..].fill("");
    }
}
