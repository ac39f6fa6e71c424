//! The options that describe a panel.

use crate::lookup::LONGEST_FILE;
use clap::builder::{PathBufValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use panelsmith_panel::text::read_limited;
use panelsmith_panel::{Dpcd, EdpRate, Given, Light, LinkKind, LvdsMapping, Overrides, Pinout};

const HEADING: &str = "Panel overrides";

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
    #[arg(long, value_name = "FILE", value_parser = dpcd(), help_heading = HEADING)]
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
    #[arg(long, value_name = "NAME", value_parser = pinout, help_heading = HEADING)]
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
    pub edid: EdidOptions,
}

/// How to read a file that holds EDIDs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct EdidOptions {
    /// Take the Nth EDID, from 1, of a file or a catalogue name that has several
    #[arg(long, value_name = "N", help_heading = "EDID input")]
    pub edid_index: Option<usize>,
    /// Accept an EDID whose base checksum is wrong
    #[arg(long, help_heading = "EDID input")]
    pub ignore_checksum: bool,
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

/// The file is read once, as the arguments are parsed, since it may be a pipe.
fn dpcd() -> impl TypedValueParser<Value = Dpcd> {
    PathBufValueParser::new()
        .try_map(|path| anyhow::Ok(Dpcd::parse(&read_limited(path, LONGEST_FILE)?)?))
}

fn pinout(name: &str) -> Result<&'static Pinout, String> {
    Pinout::named(name).ok_or_else(|| {
        let line = |pinout: &Pinout| format!("\n  {:14}{}", pinout.name, pinout.summary);
        format!(
            "the usual pinouts are:{}\nOthers, such as the 20-pin ones, have no table in common: \
             write the datasheet's into a profile (docs/panels.md).",
            Pinout::ALL.iter().map(line).collect::<String>()
        )
    })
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
}
