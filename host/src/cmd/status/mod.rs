//! `panelsmith status`

mod edp;
mod input;

use crate::connection::advice;
use crate::exit::{Outcome, Verdict};
use crate::options::port::PortArg;
use panelsmith::client::{Status, Stream};
use panelsmith_hdl::Identity;
use panelsmith_hdl::codes::{EdidState, Fault, PatternCode, PowerState};
use panelsmith_panel::{Edid, Likeness, Link};
use panelsmith_testbench::Pattern;
use serde_json::{Value, json};

/// The measured pixel clock may be this far from the planned one.
const CLOCK_TOLERANCE: f64 = 0.01;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith status
  panelsmith status --port /dev/ttyUSB1 --json")]
pub struct Args {
    #[command(flatten)]
    port: PortArg,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let (status, identity) = args
        .port
        .drive(|board| Ok((board.status()?, board.identity().clone())))?;
    let summary = Summary::new(status, identity);
    if json {
        println!("{}", summary.json());
    } else {
        summary.print();
    }
    Ok(Verdict::Good)
}

/// How the attached panel relates to the bitstream's, to follow its name.
pub fn likeness_text(likeness: Option<Likeness>) -> &'static str {
    match likeness {
        Some(Likeness::Same) => ", the same panel that the bitstream was built for",
        Some(Likeness::Revision) => ", another revision of the bitstream's panel",
        Some(Likeness::Different) => ", a different panel from the bitstream's",
        None => "",
    }
}

/// A status, and what follows from it.
pub struct Summary {
    status: Status,
    identity: Identity,
    attached: Option<Edid>,
    likeness: Option<Likeness>,
}

impl Summary {
    pub fn new(status: Status, identity: Identity) -> Self {
        let bytes = status.edid.as_deref();
        let attached = bytes.and_then(|bytes| Edid::parse_ignoring_checksum(bytes).ok());
        let likeness = attached
            .as_ref()
            .filter(|_| !identity.probe_only && !identity.any_edp)
            .map(|edid| Edid::compare(&identity.edid, &edid.bytes));
        Self {
            status,
            identity,
            attached,
            likeness,
        }
    }

    pub fn json(&self) -> Value {
        let (status, identity) = (&self.status, &self.identity);
        let fault = Some(status.fault).filter(|&fault| fault != Fault::None);
        let link = identity.link;
        json!({
            "state": status.state.name(),
            "request": status.request.name(),
            "fault": fault.map(Fault::name),
            "advice": fault.map(advice),
            "pattern": self.pattern(),
            "brightness": status.brightness,
            "switches": self.switches(),
            "panel": identity.panel,
            "board": identity.board,
            "link": { "kind": link.kind(), "width": link.width(), "bpp": link.bpp() },
            "mode": identity.mode,
            "probe_only": identity.probe_only,
            "quick": identity.quick,
            "any_edp": identity.any_edp,
            "frames": status.frames,
            "pixel_clock_khz": status.pixel_clock_hz.map(|hz| (hz / 1e3).round() as u64),
            "frame_crc": status.frame_crc.map(|crc| format!("{crc:04x}")),
            "bad_frames": status.bad_frames,
            "attached": {
                "edid": status.edid_state.name(),
                "id": self.attached.as_ref().map(Edid::id),
                "match": self.likeness,
            },
            "edp": status.edp.map(|edp| edp::json(&edp, identity)),
            "input": status.input.map(|input| input::json(&input, &identity.mode)),
            "warnings": self.warnings(),
        })
    }

    pub fn print(&self) {
        let (status, identity) = (&self.status, &self.identity);
        let row = |name: &str, text: String| println!("{name:12}{text}");
        row(
            "state",
            format!("{}: {}", status.state.name(), status.state.meaning()),
        );
        match status.fault {
            Fault::None => row("fault", "none".into()),
            fault => {
                row("fault", format!("{}: {}", fault.name(), fault.meaning()));
                row("", advice(fault).into());
            }
        }
        row("pattern", self.pattern());
        let (least, most) = (identity.least_brightness, identity.most_brightness);
        row(
            "brightness",
            format!(
                "{}% (the panel takes {least} to {most}%)",
                status.brightness
            ),
        );
        if !self.switches().is_empty() {
            row("switches", self.switches().join(", "));
        }
        row("bitstream", self.bitstream());
        row("attached", self.attached_text());
        row("video", self.video());
        let edp = status.edp.iter().flat_map(|edp| edp::rows(edp, identity));
        let input = status
            .input
            .iter()
            .flat_map(|input| input::rows(input, &identity.mode));
        for (name, text) in edp.chain(input) {
            row(name, text);
        }
        if status.bad_frames > 0 {
            row("UART", format!("requests dropped: {}", status.bad_frames));
        }
        for warning in self.warnings() {
            println!("warning: {warning}");
        }
    }

    fn pattern(&self) -> String {
        let [_, red, green, blue] = self.status.colour.to_be_bytes();
        match self.status.pattern {
            PatternCode::Solid => Pattern::Solid([red, green, blue]).to_string(),
            other => other.name().into(),
        }
    }

    /// As `set` would be given them.
    fn switches(&self) -> Vec<String> {
        let status = &self.status;
        let has_mapping = matches!(self.identity.link, Link::Lvds { bpp: 24, .. });
        let plain = [
            (status.swap_links, "swap-links"),
            (has_mapping && status.jeida, "mapping jeida"),
            (has_mapping && !status.jeida, "mapping vesa"),
            (status.self_test, "self-test"),
            (status.dcr, "dcr"),
            (
                status.input.is_some_and(|input| {
                    input.dither && input.port.is_deeper_than(self.identity.link)
                }),
                "dither",
            ),
            (
                status.input.is_some_and(|input| input.falling),
                "input-edge falling",
            ),
        ];
        let on = plain
            .into_iter()
            .filter(|(on, _)| *on)
            .map(|(_, name)| name.into());
        let inverted = status.inverted.iter().map(|pair| format!("invert {pair}"));
        let input = status.input.iter().flat_map(input::switches);
        on.chain(inverted).chain(input).collect()
    }

    fn bitstream(&self) -> String {
        let Identity {
            panel,
            board,
            link,
            mode,
            ..
        } = &self.identity;
        let quick = if self.identity.quick {
            "; simulated, with short waits"
        } else {
            ""
        };
        if self.identity.probe_only {
            return format!(
                "an {} probe on {board}, which only reads the EDID{quick}",
                link.kind()
            );
        }
        if self.identity.any_edp {
            return format!("any eDP panel on {board}, with at most this link: {link}{quick}");
        }
        let (width, height) = (mode.hactive, mode.vactive);
        format!("{panel} on {board}: {width}x{height}, {link}{quick}")
    }

    fn attached_text(&self) -> String {
        match (&self.attached, self.status.edid_state) {
            (Some(edid), _) => {
                let model = edid.name.as_ref().or(edid.texts.last());
                let model = model.map(|model| format!(" ({model})")).unwrap_or_default();
                format!("{}{model}{}", edid.id(), likeness_text(self.likeness))
            }
            (None, EdidState::Read) => "unknown: the panel answered, but not with an EDID".into(),
            (None, state) => format!("unknown; its EDID is {}: {}", state.name(), state.meaning()),
        }
    }

    /// The pixel clock and the frame rate that the bitstream was built for, or has chosen.
    fn planned(&self) -> (f64, f64) {
        let (mode, stream) = (
            self.identity.mode,
            self.status.edp.and_then(|edp| edp.stream),
        );
        let chosen = |stream: Stream| (stream.pixel_clock_hz, stream.refresh_hz());
        stream
            .filter(|_| self.identity.any_edp)
            .map_or((mode.pixel_clock_hz(), mode.refresh_hz()), chosen)
    }

    fn video(&self) -> String {
        let (status, (planned_hz, refresh_hz)) = (&self.status, self.planned());
        let Some((hz, crc)) = status.pixel_clock_hz.zip(status.frame_crc) else {
            return match status.state {
                PowerState::On => "it has started, but no whole frame has been measured yet".into(),
                _ => format!("none; {} frames so far", status.frames),
            };
        };
        format!(
            "{} frames; pixel clock {:.2} MHz, {:.2} Hz; frame CRC {crc:04x}",
            status.frames,
            hz / 1e6,
            refresh_hz * hz / planned_hz,
        )
    }

    fn warnings(&self) -> Vec<String> {
        let status = &self.status;
        let (planned, _) = self.planned();
        let astray = |hz: &f64| (hz / planned - 1.0).abs() > CLOCK_TOLERANCE;
        let clock = status.pixel_clock_hz.filter(astray).map(|hz| {
            format!(
                "the pixel clock is {:.2} MHz, not the planned {:.2} MHz",
                hz / 1e6,
                planned / 1e6
            )
        });
        let damaged = status
            .edid
            .as_ref()
            .is_some_and(|bytes| Edid::parse(bytes).is_err());
        let fixed = [
            (
                self.likeness == Some(Likeness::Different),
                "the bitstream's timing and power sequence may not suit the attached panel; \
                 `panelsmith up --link KIND` builds one from its EDID",
            ),
            (
                damaged,
                "the attached panel's EDID is damaged; check the wires that carry it",
            ),
            (
                !status.rom_present,
                "the EDID ROM is off, after an unfinished `edid serve`; run that again",
            ),
        ];
        let fixed = fixed
            .into_iter()
            .filter(|(holds, _)| *holds)
            .map(|(_, text)| text.into());
        let edp = status
            .edp
            .iter()
            .flat_map(|edp| edp::warnings(edp, &self.identity));
        let input = status
            .input
            .and_then(|input| input::warning(&input, &self.identity.mode));
        fixed.chain(clock).chain(edp).chain(input).collect()
    }
}
