//! From the PANEL argument to a panel.

use super::LONGEST_FILE;
use crate::catalogue::look_up;
use crate::options::panel::PanelOverrides;
use crate::options::panel_source::{PanelSource, cvt};
use anyhow::{Context, bail};
use panelsmith_panel::text::{decode, read_limited, source_name};
use panelsmith_panel::{Description, Edid, EdidError, LinkKind, Mode, PastedTiming};
use std::path::Path;

impl PanelOverrides {
    /// The panel for an EDID, such as one read from a board.
    #[expect(
        clippy::wrong_self_convention,
        reason = "it mirrors Description::from_edid"
    )]
    pub fn from_edid(&self, bytes: &[u8]) -> anyhow::Result<Description> {
        let (edid, _) = self.edid.choose(&Edid::find(bytes)?)?;
        Ok(Description::from_edid(&edid, None, &self.given())?)
    }

    /// The panel for a name, a profile, a file with an EDID or a timing, or `-` for standard input.
    pub fn resolve(&self, panel: &str) -> anyhow::Result<Description> {
        let path = Path::new(panel);
        if panel.contains(char::is_whitespace) && !path.exists() {
            let timings = PastedTiming::find(panel)?;
            if !timings.is_empty() {
                return self.of_timings(&timings);
            }
        }
        match look_up(panel, self.edid.edid_index)? {
            Some(listed) => Ok(listed.describe(&self.given())?),
            None => self.of_file(path),
        }
    }

    fn of_file(&self, path: &Path) -> anyhow::Result<Description> {
        let bytes = read_limited(path, LONGEST_FILE)?;
        let text = decode(&bytes);
        if is_profile(path, &text) {
            self.edid.refuse_index("a profile")?;
            let profile = Description::from_profile(&text).map_err(|error| error.in_file(path))?;
            return Ok(profile.with(&self.given())?);
        }
        let panel = || match Edid::find(&bytes) {
            Err(EdidError::NotFound) => self.of_timings(&PastedTiming::find(&text)?),
            all => {
                let (edid, output) = self.edid.choose(&all?)?;
                let output = output.or(LinkKind::of_output_path(path));
                Ok(Description::from_edid(&edid, output, &self.given())?)
            }
        };
        panel().with_context(|| source_name(path))
    }

    /// Several timings may be several panels', so `--mode` chooses before the link is inferred.
    fn of_timings(&self, all: &[PastedTiming]) -> anyhow::Result<Description> {
        let mut preferred: Vec<_> = all.iter().filter(|timing| timing.preferred).collect();
        // A log has a preferred mode for each screen.
        if preferred.iter().any(|timing| timing.output.is_some()) {
            preferred.retain(|timing| timing.output.is_some());
        }
        let mut given = self.given();
        let chosen = match (given.overrides.mode.take(), all, &preferred[..]) {
            (_, [], _) => bail!(
                "no EDID found, and no timing. An EDID starts with 00 ff ff ff ff ff ff 00, as a \
                 binary, a hex dump, a log or a datasheet's table. A timing is a modeline, the \
                 figures of xrandr, Xorg, edid-decode, parse-edid or the kernel's log, \
                 a device tree's panel-timing, a drm_display_mode, a Raspberry \
                 Pi's settings or an fbset mode, in a file of up to 1 MiB"
            ),
            (Some(number), ..) => number.checked_sub(1).and_then(|index| all.get(index)),
            (None, [only], _) | (None, _, &[only]) => Some(only),
            _ => None,
        };
        let Some(timing) = chosen else {
            let entry = |(number, timing): (usize, &PastedTiming)| {
                format!("\n  {number}: {} (line {})", timing.mode, timing.line)
            };
            let list: String = (1..).zip(all).map(entry).collect();
            bail!(
                "choose a timing with --mode N, from 1 to {}:{list}",
                all.len()
            );
        };
        self.edid.refuse_index("a timing")?;
        Ok(Description::from_pasted(timing, &given)?)
    }
}

impl PanelSource {
    /// The panel, checked as a profile would be.
    pub fn resolve(&self) -> anyhow::Result<Description> {
        let mut given = self.overrides.given();
        let mode = match (&self.modeline, &self.cvt) {
            (Some(modeline), _) => Some(Mode::from_modeline(modeline)?),
            (_, Some(request)) => Some(cvt(
                request,
                std::mem::take(&mut given.overrides.reduced_blanking),
            )?),
            _ => None,
        };
        let mut panel = match mode {
            Some(mode) => {
                let size = format!("{}x{}", mode.hactive, mode.vactive);
                let name = self.name.as_ref().unwrap_or(&size);
                Description::from_mode(name, mode, &given)?
            }
            None => self
                .overrides
                .resolve(self.panel.as_deref().unwrap_or("-"))?,
        };
        if let Some(name) = &self.name {
            panel.panel.name = name.clone();
        }
        if let Err(error) = Description::from_profile(&panel.to_profile()) {
            bail!("{}: {}", error.key, error.problem);
        }
        Ok(panel)
    }
}

fn is_profile(path: &Path, text: &str) -> bool {
    let is_ours = |line: &str| {
        let key = line.split(['=', '#']).next().unwrap_or_default().trim();
        key == "[link]" || key == "[[modes]]" || key == "format" && line.contains('=')
    };
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        || text.lines().any(is_ours)
}
