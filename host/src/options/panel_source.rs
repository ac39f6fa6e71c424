//! Where `profile` and `edid make` take their panel from.

use super::panel::PanelOverrides;
use anyhow::bail;
use panelsmith_panel::text::printable;
use panelsmith_panel::{Blanking, Mode};

/// Where `profile` and `edid make` take their panel from.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
#[command(group(clap::ArgGroup::new("source").required(true).args(["panel", "modeline", "cvt"])))]
pub struct PanelSource {
    /// A model number, a profile, a file with an EDID or a timing, or - for standard input
    pub panel: Option<String>,
    /// An X11 modeline, in quotes
    #[arg(long, value_name = "TEXT")]
    pub modeline: Option<String>,
    /// A CVT timing, such as 1600x900@60; add R, or --reduced-blanking, for reduced blanking, or R2 for its version 2
    #[arg(long, value_name = "WxH@HZ")]
    pub cvt: Option<String>,
    /// The panel's name
    #[arg(long)]
    pub name: Option<String>,
    #[command(flatten)]
    pub overrides: PanelOverrides,
}

impl PanelSource {
    /// Whether a known panel is given another name.
    pub fn is_renamed(&self) -> bool {
        self.panel.is_some() && self.name.is_some()
    }
}

/// The mode that `--cvt` asks for.
pub fn cvt(request: &str, reduced: bool) -> anyhow::Result<Mode> {
    let lower = request.trim().to_lowercase();
    let (timing, blanking) = match lower.split_once('r') {
        Some((timing, "" | "b")) => (timing, Blanking::Reduced),
        Some((timing, "2" | "b2")) => (timing, Blanking::ReducedV2),
        _ if reduced => (&*lower, Blanking::Reduced),
        _ => (&*lower, Blanking::Standard),
    };
    let (size, hz) = timing.split_once('@').unwrap_or((timing, "60"));
    let figures = size.split_once(['x', '×']).and_then(|(width, height)| {
        let hz = hz.trim_end_matches("hz").trim().parse().ok()?;
        Some((width.trim().parse().ok()?, height.trim().parse().ok()?, hz))
    });
    let Some((width, height, hz)) = figures else {
        bail!(
            "--cvt cannot read `{}`; write it like 1600x900@60",
            printable(request)
        );
    };
    Ok(Mode::cvt(width, height, hz, blanking)?)
}
