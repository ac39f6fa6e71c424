//! The EDIDs in a file, and the choice among them.

use super::LONGEST_FILE;
use crate::options::panel::EdidOptions;
use anyhow::{Context, bail, ensure};
use panelsmith_panel::text::{read_limited, source_name};
use panelsmith_panel::{Edid, Found, LinkKind};
use std::path::Path;

/// An EDID, and the kind of the output that its log or its path names.
pub type Read = (Edid, Option<LinkKind>);

impl EdidOptions {
    /// Refuses `--edid-index` for a `source` that is no list of EDIDs.
    pub(super) fn refuse_index(&self, source: &str) -> anyhow::Result<()> {
        ensure!(
            self.edid_index.is_none_or(|index| index == 1),
            "--edid-index chooses among EDIDs, and this is {source}; leave it out, or use --mode to choose a timing"
        );
        Ok(())
    }

    /// The one EDID in the file at `path`, in any form, or the one that `--edid-index` names.
    pub fn read(&self, path: &Path) -> anyhow::Result<Edid> {
        let bytes = read_limited(path, LONGEST_FILE)?;
        let read = || anyhow::Ok(self.choose(&Edid::find(&bytes)?)?.0);
        read().with_context(|| source_name(path))
    }

    /// Each EDID in the file at `path` with its number, or only the one that `--edid-index` names.
    pub fn read_each(&self, path: &Path) -> anyhow::Result<Vec<(usize, anyhow::Result<Read>)>> {
        let bytes = read_limited(path, LONGEST_FILE)?;
        let all = Edid::find(&bytes).with_context(|| source_name(path))?;
        let chosen = self.chosen(&all).with_context(|| source_name(path))?;
        if chosen.len() > 1 {
            eprintln!(
                "note: {} holds {} EDIDs; --edid-index N chooses one",
                source_name(path),
                all.len()
            );
        }
        let name = |number| match all.len() {
            1 => source_name(path),
            _ => format!("{}, EDID {number}", source_name(path)),
        };
        let parse = |number: usize| {
            let read = self.parse(&all[number - 1]).with_context(|| name(number));
            (
                number,
                read.map(|(edid, output)| (edid, output.or(LinkKind::of_output_path(path)))),
            )
        };
        Ok(chosen.into_iter().map(parse).collect())
    }

    pub(super) fn choose(&self, all: &[Found]) -> anyhow::Result<Read> {
        match self.chosen(all)?[..] {
            [number] => self.parse(&all[number - 1]),
            _ => bail!(
                "there are {} EDIDs; choose one with --edid-index N:{}",
                all.len(),
                self.list(all)
            ),
        }
    }

    fn chosen(&self, all: &[Found]) -> anyhow::Result<Vec<usize>> {
        match self.edid_index {
            None => Ok((1..=all.len()).collect()),
            Some(number) if (1..=all.len()).contains(&number) => Ok(vec![number]),
            Some(number) => bail!(
                "there is no EDID {number}; give --edid-index one of:{}",
                self.list(all)
            ),
        }
    }

    fn parse(&self, found: &Found) -> anyhow::Result<Read> {
        let edid = found.parse(self.ignore_checksum)?;
        if found.pieced_together {
            eprintln!(
                "note: some cells of the table are garbled; the checksum chose between their readings"
            );
        }
        Ok((edid, found.output))
    }

    fn list(&self, all: &[Found]) -> String {
        let entry = |(number, found): (usize, &Found)| {
            let place = found
                .line
                .map(|line| format!(" (line {line})"))
                .unwrap_or_default();
            let summary = match found.parse(self.ignore_checksum) {
                Ok(edid) => {
                    let model = edid.name.as_ref().or(edid.texts.last()).cloned();
                    let mode = edid.timings.first().map(ToString::to_string);
                    let parts: Vec<String> = [Some(edid.id()), model, mode]
                        .into_iter()
                        .flatten()
                        .collect();
                    parts.join(", ")
                }
                Err(error) => error.to_string(),
            };
            format!("\n  {number}: {summary}{place}")
        };
        (1..).zip(all).map(entry).collect()
    }
}
