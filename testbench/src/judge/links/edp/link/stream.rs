//! The order of lines: the idle pattern, vertical blanking and frames.

use super::Output;
use super::cadence::Cadence;
use super::line::{Header, Line, NO_VIDEO, VERTICAL_BLANKING};
use super::msa::{Msa, STANDARD_NVID};
use super::picture::{MAX_BYTES, Packing, Picture};
use super::units::Units;
use crate::frame::LinkEvent;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::rules::{self, require};
use crate::pins::Femtos;
use panelsmith_panel::{Mode, Panel, Range};

const IDLE_PERIOD: u64 = 8192;
const IDLE_PATTERNS_BEFORE_VIDEO: f64 = 5.0;
/// The share by which an asynchronous Mvid may have moved between two measurements, one for the
/// MSA and one for the line that holds it: the depth of a spread clock.
const MVID_WANDER: f64 = 0.005;

#[derive(Debug)]
pub struct Stream {
    /// The measured symbol rate.
    pub symbol_hz: Option<f64>,
    /// Otherwise another Nvid leaves that rule undecided.
    pub needs_standard_nvid: bool,
    modes: Vec<Mode>,
    bpp: u32,
    continuity: Continuity,
    /// Lines since training, until video starts.
    since_training: Option<u64>,
    /// Idle patterns in a row, and the position of the last.
    idle: (u64, u64),
    video: Option<Video>,
    picture: Picture,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Continuity {
    Fresh,
    Running,
    Stopped(Femtos),
}

/// One unbroken run of video.
#[derive(Debug, Default)]
struct Video {
    /// The latest MSA. In an asynchronous stream, its Mvid follows the low bits after each BS.
    msa: Option<Msa>,
    cadence: Cadence,
    units: Units,
    lines: u64,
    /// The last line had pixels.
    in_frame: bool,
    frame: Progress,
    /// Whether the vertical blanking that followed a frame has had its MSA.
    blanking_has_msa: Option<bool>,
}

/// What is known of the latest frame.
#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    /// The number of its first line, unless the input began after that.
    first_line: Option<u64>,
    /// Lines from the frame before.
    vtotal: Option<u64>,
    reported: bool,
    size_judged: bool,
}

impl Stream {
    pub fn new(panel: &Panel) -> Self {
        Self {
            symbol_hz: None,
            needs_standard_nvid: false,
            modes: panel.modes.clone(),
            bpp: panel.link.bpp(),
            continuity: Continuity::Fresh,
            since_training: None,
            idle: (0, 0),
            video: None,
            picture: Picture::default(),
        }
    }

    pub fn msa(&self) -> Option<&Msa> {
        self.video.as_ref()?.msa.as_ref()
    }

    /// A lane started or stopped.
    pub fn interrupt(&mut self, time: Femtos, out: &mut Output) {
        self.end_video(time, out);
        self.idle = (0, 0);
        if self.continuity == Continuity::Running {
            self.continuity = Continuity::Stopped(time);
        }
    }

    /// A training pattern began.
    pub fn train(&mut self, time: Femtos, out: &mut Output) {
        self.interrupt(time, out);
        self.continuity = Continuity::Fresh;
        self.since_training = Some(0);
    }

    pub fn end_video(&mut self, time: Femtos, out: &mut Output) {
        self.flush(out);
        if self.video.take().is_some() {
            out.events.push(LinkEvent::Video {
                time,
                active: false,
            });
            self.picture.clear();
        }
    }

    /// Counts a line, whether or not it can be descrambled.
    pub fn count_line(&mut self, time: Femtos, ledger: &mut Ledger) {
        self.since_training = self.since_training.map(|lines| lines + 1);
        match std::mem::replace(&mut self.continuity, Continuity::Running) {
            Continuity::Stopped(stop) => ledger.fail(rules::LINK_GAP, stop, || {
                let gap = time.saturating_sub(stop) / crate::pins::NANOSECOND;
                format!("a lane stopped or started, and the stream resumed {gap} ns later without training")
            }),
            _ => ledger.checked(rules::LINK_GAP),
        }
    }

    pub fn line(&mut self, line: &Line, out: &mut Output) {
        let header = line.header(out.ledger);
        if header.vbid & NO_VIDEO != 0 {
            self.end_video(line.time, out);
            return self.idle_line(line, header, out.ledger);
        }
        let after_idle = std::mem::take(&mut self.idle).0 > 0;
        if self.video.is_none() {
            self.start_video(line.time, out);
        }
        let be = line.blanking_end();
        let was_in_frame = self.video.as_ref().is_some_and(|video| video.in_frame);
        if be.is_some() && !was_in_frame {
            // An MSA before BE still belongs to the vertical blanking, and to the last frame.
            self.blanking(line, header, false, out);
            self.start_frame(
                line.time,
                after_idle || header.vbid & VERTICAL_BLANKING != 0,
                out,
            );
        } else {
            self.blanking(line, header, be.is_some(), out);
        }
        let Some(video) = &mut self.video else { return };
        video.in_frame = be.is_some();
        video.lines += 1;
        if let Some(be) = be {
            if self.picture.is_full() {
                out.ledger.fail(rules::LINE_COUNT, line.time, || {
                    format!("a frame has not ended after {} MiB", MAX_BYTES >> 20)
                });
                self.picture.clear();
                video.frame = Progress {
                    reported: true,
                    ..Progress::default()
                };
            }
            self.picture.push(line, be, &mut video.units, out.ledger);
        }
        self.settle(line.time, out);
    }

    /// Reports a whole frame that has had no MSA, if its size is that of one of the panel's modes.
    pub fn flush(&mut self, out: &mut Output) {
        if self
            .video
            .as_ref()
            .is_none_or(|video| video.frame.reported || video.msa.is_some())
        {
            return;
        }
        let modes = self
            .modes
            .iter()
            .filter(|mode| mode.vactive as usize == self.picture.height());
        let mut packings = modes.map(|mode| Packing {
            width: mode.hactive as usize,
            bpp: self.bpp as usize,
        });
        if let Some(packing) = packings.find(|&packing| self.picture.fits(packing)) {
            self.report(packing, out);
        }
    }

    fn idle_line(&mut self, line: &Line, header: Header, ledger: &mut Ledger) {
        require(ledger, rules::IDLE, line.time, header.mvid == 0, || {
            format!(
                "Mvid is 0x{:02X} in the idle pattern; it must be 0",
                header.mvid
            )
        });
        require(
            ledger,
            rules::IDLE,
            line.time,
            line.blanking_end().is_none(),
            || "a line has pixels though VB-ID says that there is no video".to_owned(),
        );
        // The first period may be cut short by the switch to the idle pattern.
        let (count, last) = self.idle;
        if count >= 2 && line.position > last {
            let period = line.position - last;
            require(
                ledger,
                rules::IDLE,
                line.time,
                period == IDLE_PERIOD,
                || {
                    format!(
                        "the idle pattern has a period of {period} symbols; it must be {IDLE_PERIOD}"
                    )
                },
            );
        }
        self.idle = (count + 1, line.position);
    }

    fn start_video(&mut self, time: Femtos, out: &mut Output) {
        if let Some(lines) = self.since_training.take() {
            let (name, limit) = (
                "idle time after training",
                Range::at_least(IDLE_PATTERNS_BEFORE_VIDEO),
            );
            out.ledger.measure(
                rules::IDLE_BEFORE_VIDEO,
                name,
                time,
                (lines - 1) as f64,
                "patterns",
                limit,
            );
        }
        out.events.push(LinkEvent::Video { time, active: true });
        self.video = Some(Video::default());
    }

    /// Judges the part of a video line before BE. `mid_frame`: active lines lie on both sides.
    fn blanking(&mut self, line: &Line, header: Header, mid_frame: bool, out: &mut Output) {
        let Some(video) = &mut self.video else { return };
        let (time, ledger) = (line.time, &mut *out.ledger);
        video.cadence.line(line.position, time);
        let flagged = header.vbid & VERTICAL_BLANKING != 0;
        if line.blanking_end().is_none() {
            require(ledger, rules::VBID, time, flagged, || {
                "VB-ID bit 0 is clear before a line without pixels; it rises right after the last active line".to_owned()
            });
            if video.in_frame {
                video.blanking_has_msa = Some(false);
            }
        } else if mid_frame {
            require(ledger, rules::VBID, time, !flagged, || {
                "VB-ID bit 0 is set between two active lines".to_owned()
            });
        }
        let fresh = line.blanking(ledger);
        if let Some(msa) = fresh {
            require(ledger, rules::MSA, time, !mid_frame, || {
                "an MSA lies between two active lines; it belongs in vertical blanking".to_owned()
            });
            msa.judge(self.bpp, &self.modes, time, ledger);
            if self.needs_standard_nvid || msa.nvid == STANDARD_NVID {
                msa.require_standard_nvid(time, ledger);
            }
            video.msa = Some(msa);
            video.blanking_has_msa = Some(true);
        }
        if let Some(msa) = &mut video.msa {
            follow_mvid(header, msa, fresh.is_some(), time, ledger);
            video.cadence.judge_spacing(msa, ledger);
        }
    }

    /// `at_top`: the line is known to be the frame's first even if no blank line came before it.
    fn start_frame(&mut self, time: Femtos, at_top: bool, out: &mut Output) {
        self.settle(time, out);
        self.flush(out);
        self.picture.clear();
        let Some(video) = &mut self.video else { return };
        video.cadence.start_frame();
        if let Some(present) = video.blanking_has_msa.take() {
            require(out.ledger, rules::MSA, time, present, || {
                "a whole vertical blanking has no usable MSA".to_owned()
            });
        }
        let vtotal = video.frame.first_line.map(|first| video.lines - first);
        if let (Some(lines), Some(msa)) = (vtotal, &video.msa) {
            require(
                out.ledger,
                rules::LINE_COUNT,
                time,
                lines == u64::from(msa.vertical.total),
                || {
                    format!(
                        "a frame has {lines} lines in all; the MSA declares {}",
                        msa.vertical.total
                    )
                },
            );
        }
        let first_line = (at_top || video.lines > 0).then_some(video.lines);
        video.frame = Progress {
            first_line,
            vtotal,
            ..Progress::default()
        };
    }

    /// Judges and reports as much of the latest frame as the MSA allows.
    fn settle(&mut self, time: Femtos, out: &mut Output) {
        let Some(video) = &mut self.video else { return };
        let Some(msa) = video.msa else { return };
        self.picture.judge(&msa, out.ledger);
        let (height, declared) = (self.picture.height(), msa.vertical.active as usize);
        let whole = !video.in_frame && (video.frame.first_line.is_some() || height >= declared);
        if whole && height > 0 && !std::mem::replace(&mut video.frame.size_judged, true) {
            require(
                out.ledger,
                rules::LINE_COUNT,
                time,
                height == declared,
                || format!("a frame has {height} active lines; the MSA declares {declared}"),
            );
        }
        if height > 0 && (whole || height == declared) && !video.frame.reported {
            video.frame.reported = true;
            video.cadence.judge_mean(&msa, time, out.ledger);
            if let Some(packing) = Packing::of(&msa) {
                self.report(packing, out);
            }
        }
    }

    fn report(&mut self, packing: Packing, out: &mut Output) {
        let Some(video) = &mut self.video else { return };
        video.frame.reported = true;
        let Some(mut frame) = self.picture.frame(packing) else {
            return;
        };
        let ratio = video.msa.map(|msa| msa.ratio());
        let pixels = video.msa.and_then(|msa| video.cadence.pixels_a_line(&msa));
        frame.htotal = pixels.map(|pixels| pixels.round() as u32);
        frame.vtotal = video.frame.vtotal.and_then(|lines| lines.try_into().ok());
        frame.pixel_clock_hz = ratio.zip(self.symbol_hz).map(|(ratio, hz)| ratio * hz);
        out.events.push(LinkEvent::Frame(frame));
    }
}

/// Judges the bytes after BS. An asynchronous source sends the low bits of its latest measurement
/// there (DisplayPort 1.1a, 2.2.3), and `msa` takes the nearest Mvid that ends in them.
fn follow_mvid(header: Header, msa: &mut Msa, fresh: bool, time: Femtos, ledger: &mut Ledger) {
    let (mvid, declared) = (header.mvid, msa.mvid as u8);
    let step = mvid.wrapping_sub(declared).cast_signed();
    let allowed = match (msa.synchronous(), fresh) {
        (true, _) => 0.0,
        (false, true) => 1.0 + MVID_WANDER * f64::from(msa.mvid),
        (false, false) => f64::INFINITY,
    };
    let near = require(
        ledger,
        rules::MVID,
        time,
        f64::from(step).abs() <= allowed,
        || format!("Mvid[7:0] is 0x{mvid:02X} after BS, but 0x{declared:02X} in the MSA"),
    );
    if near {
        msa.mvid = msa.mvid.saturating_add_signed(step.into()).max(1);
    }
}
