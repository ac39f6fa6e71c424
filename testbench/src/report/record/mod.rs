//! The two traces that a simulation leaves.

mod link;
mod power;

pub(crate) use link::LinkRecorder;
pub(crate) use power::{PowerRecorder, Wire};

use crate::judge::pattern::{Expected, Pattern};
use crate::pins::Femtos;
use std::io::{self, Write};
use vcd::{IdCode, TimescaleUnit};

/// What a trace of ours says about its run, in a `$comment`, so that `check` can judge it as
/// the simulation did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Remark {
    pub wait_divisor: u32,
    pub expect_video: bool,
    /// When the run ended.
    pub end: Femtos,
    pub expected: Expected,
}

impl Remark {
    const TAG: &str = "panelsmith-simulation";

    fn text(&self) -> String {
        let pattern = match self.expected {
            // The source is not in the trace, so to `check` its picture is one of the user's own.
            Expected::Input => Some(Pattern::User),
            expected => expected.pattern(),
        };
        let pattern = pattern.map(|pattern| format!(" pattern={pattern}"));
        format!(
            "{} wait_divisor={} expect_video={} end_fs={}{}",
            Self::TAG,
            self.wait_divisor,
            self.expect_video,
            self.end,
            pattern.unwrap_or_default()
        )
    }

    pub fn parse(comment: &str) -> Option<Self> {
        let fields = comment.trim().strip_prefix(Self::TAG)?;
        let field = |key: &str| {
            let mut pairs = fields
                .split_whitespace()
                .filter_map(|pair| pair.split_once('='));
            pairs.find(|&(name, _)| name == key).map(|(_, value)| value)
        };
        Some(Self {
            wait_divisor: field("wait_divisor")?
                .parse()
                .ok()
                .filter(|&divisor| divisor > 0)?,
            expect_video: field("expect_video")?.parse().ok()?,
            end: field("end_fs")?.parse().ok()?,
            expected: field("pattern").and_then(|name| name.parse().ok()).into(),
        })
    }
}

/// Writes a header with one scope of `signals`, each a name and a width. The first has the
/// code `!`, the next `"`, and so on.
fn write_header(
    out: &mut dyn Write,
    remark: &Remark,
    (step, unit): (u32, TimescaleUnit),
    signals: &[(String, u32)],
) -> io::Result<Vec<IdCode>> {
    let mut writer = vcd::Writer::new(out);
    writer.version(concat!("panelsmith ", env!("CARGO_PKG_VERSION")))?;
    writer.comment(&remark.text())?;
    writer.timescale(step, unit)?;
    writer.add_module("panel")?;
    let codes = signals
        .iter()
        .map(|(name, width)| writer.add_wire(*width, name));
    let codes = codes.collect::<io::Result<_>>()?;
    writer.upscope()?;
    writer.enddefinitions()?;
    Ok(codes)
}
