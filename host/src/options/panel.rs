//! Turning the PANEL argument and its overrides into a panel.

use super::panel_name::{self, Listed};
use anyhow::{Context, bail, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use panelsmith_panel::text::{decode, read_limited, source_name};
use panelsmith_panel::{
    Description, Dpcd, Edid, EdidError, EdpRate, Found, Given, Light, LinkKind, LvdsMapping,
    Overrides, PastedTiming, Pinout,
};
use std::path::Path;

/// Room for a long log with an EDID in it.
const INPUT_LIMIT: usize = 16 << 20;
const HEADING: &str = "Panel overrides";

/// An EDID, and the kind of the output that its log or its path names.
pub type Read = (Edid, Option<LinkKind>);

/// What the user knows better than the EDID or the profile.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct PanelOverrides {
    /// The kind of link
    #[arg(long, value_name = "KIND", value_parser = link_kind(), ignore_case = true, help_heading = HEADING)]
    link: Option<LinkKind>,
    /// LVDS links (1 or 2) or eDP lanes (1, 2 or 4)
    #[arg(long, value_name = "N", visible_aliases = ["links", "lanes"], help_heading = HEADING)]
    width: Option<u32>,
    /// Bits a pixel: 18 or 24
    #[arg(long, value_name = "N", help_heading = HEADING)]
    bpp: Option<u32>,
    /// The eDP bit rate: rbr is 1.62 Gb/s, hbr is 2.7 Gb/s
    #[arg(long, value_parser = edp_rate(), ignore_case = true, help_heading = HEADING)]
    rate: Option<EdpRate>,
    /// The eDP panel's DPCD, binary or in rows of hex: it gives lanes and rate, and a simulated panel answers with it
    #[arg(long, value_name = "FILE", value_parser = super::dpcd::parser(), help_heading = HEADING)]
    pub dpcd: Option<Dpcd>,
    /// The LVDS bit order at 24 bpp
    #[arg(long, value_name = "ORDER", value_parser = mapping(), ignore_case = true, help_heading = HEADING)]
    mapping: Option<LvdsMapping>,
    /// Scramble eDP with the alternate seed
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", help_heading = HEADING)]
    assr: Option<bool>,
    /// The kind of backlight: LEDs with a driver in the panel, bare LED strings, a lamp with an inverter, or an OLED
    #[arg(long, value_name = "KIND", value_parser = backlight(), ignore_case = true, help_heading = HEADING)]
    backlight: Option<Light>,
    /// The frequency of the PWM that dims the backlight
    #[arg(long, value_name = "HZ", help_heading = HEADING)]
    pwm: Option<f64>,
    /// A usual pinout, for a panel that has none: lvds-30, lvds-40, edp-30, edp-40 or edp-40-touch
    #[arg(long, value_name = "NAME", value_parser = super::connector::parse, help_heading = HEADING)]
    connector: Option<&'static Pinout>,
    /// Take the Nth listed mode, from 1
    #[arg(long, value_name = "N", help_heading = HEADING)]
    mode: Option<usize>,
    /// Change the mode's frame rate
    #[arg(long, value_name = "HZ", help_heading = HEADING)]
    refresh: Option<f64>,
    /// Use CVT reduced blanking, for a lower clock
    #[arg(long, help_heading = HEADING)]
    reduced_blanking: bool,
    #[command(flatten)]
    edid: EdidOptions,
}

/// How to read a file that holds EDIDs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct EdidOptions {
    /// Take the Nth EDID, from 1, of a file or a catalogue name that has several
    #[arg(long, value_name = "N", help_heading = "EDID input")]
    edid_index: Option<usize>,
    /// Accept an EDID whose base checksum is wrong
    #[arg(long, help_heading = "EDID input")]
    ignore_checksum: bool,
}

/// One of a few values, each with a name and other spellings.
fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(T, &'static str, &'static [&'static str]); N],
) -> impl TypedValueParser<Value = T> {
    let names = choices.map(|(_, name, aliases)| PossibleValue::new(name).aliases(aliases));
    PossibleValuesParser::new(names.clone()).map(move |typed| {
        let index = names.iter().position(|name| name.matches(&typed, true));
        choices[index.expect("clap has checked the name")].0
    })
}

fn link_kind() -> impl TypedValueParser<Value = LinkKind> {
    one_of([(LinkKind::Lvds, "lvds", &[]), (LinkKind::Edp, "edp", &[])])
}

fn edp_rate() -> impl TypedValueParser<Value = EdpRate> {
    one_of([
        (EdpRate::Rbr, "rbr", &["1.62"]),
        (EdpRate::Hbr, "hbr", &["2.7", "2.70"]),
    ])
}

fn mapping() -> impl TypedValueParser<Value = LvdsMapping> {
    one_of([
        (LvdsMapping::Vesa, "vesa", &["spwg"]),
        (LvdsMapping::Jeida, "jeida", &[]),
    ])
}

fn backlight() -> impl TypedValueParser<Value = Light> {
    one_of([
        (Light::LedDriver, "led", &[]),
        (Light::LedStrings, "led-strings", &[]),
        (Light::Ccfl, "ccfl", &[]),
        (Light::Oled, "oled", &[]),
    ])
}

impl PanelOverrides {
    pub fn given(&self) -> Given {
        let mut given = Given::from(Overrides {
            link: self.link,
            width: self.width,
            bpp: self.bpp,
            rate: self.rate,
            mapping: self.mapping,
            assr: self.assr,
            mode: self.mode,
            refresh_hz: self.refresh,
            reduced_blanking: self.reduced_blanking,
        });
        (given.light, given.pwm_hz) = (self.backlight, self.pwm);
        (given.dpcd, given.pinout) = (self.dpcd.clone(), self.connector);
        given
    }

    /// The kind of link that the options state or imply.
    pub fn kind(&self) -> Option<LinkKind> {
        self.link.or(self.dpcd.as_ref().map(|_| LinkKind::Edp))
    }

    /// These overrides, with what an eDP panel offers where the user said nothing.
    pub fn or_offered(&self, lanes: Option<u32>, rate: Option<EdpRate>) -> Self {
        Self {
            width: self.width.or(lanes),
            rate: self.rate.or(rate),
            ..self.clone()
        }
    }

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
        match self.edid.named(panel)? {
            Some(listed) => Ok(listed.describe(&self.given())?),
            None => self.of_file(path),
        }
    }

    fn of_file(&self, path: &Path) -> anyhow::Result<Description> {
        let bytes = read_limited(path, INPUT_LIMIT)?;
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
        let chosen = match (self.mode, all, &preferred[..]) {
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
        let mut given = self.given();
        given.overrides.mode = None;
        Ok(Description::from_pasted(timing, &given)?)
    }
}

impl EdidOptions {
    /// Refuses `--edid-index` for a `source` that is no list of EDIDs.
    fn refuse_index(&self, source: &str) -> anyhow::Result<()> {
        ensure!(
            self.edid_index.is_none_or(|index| index == 1),
            "--edid-index chooses among EDIDs, and this is {source}; leave it out, or use --mode to choose a timing"
        );
        Ok(())
    }

    /// The panel that `argument` names, or `None` if it is meant as a file.
    pub fn named(&self, argument: &str) -> anyhow::Result<Option<Listed>> {
        panel_name::look_up(argument, self.edid_index)
    }

    /// The one EDID in the file at `path`, in any form, or the one that `--edid-index` names.
    pub fn read(&self, path: &Path) -> anyhow::Result<Edid> {
        let bytes = read_limited(path, INPUT_LIMIT)?;
        let read = || anyhow::Ok(self.choose(&Edid::find(&bytes)?)?.0);
        read().with_context(|| source_name(path))
    }

    /// Each EDID in the file at `path` with its number, or only the one that `--edid-index` names.
    pub fn read_each(&self, path: &Path) -> anyhow::Result<Vec<(usize, anyhow::Result<Read>)>> {
        let bytes = read_limited(path, INPUT_LIMIT)?;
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

    fn choose(&self, all: &[Found]) -> anyhow::Result<Read> {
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

fn is_profile(path: &Path, text: &str) -> bool {
    let is_ours = |line: &str| {
        let key = line.split(['=', '#']).next().unwrap_or_default().trim();
        key == "[link]" || key == "[[modes]]" || key == "format" && line.contains('=')
    };
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        || text.lines().any(is_ours)
}
