//! A monitor's rules: what the panel shows is judged by what a video source sent.

mod comparison;
mod picture;
mod reference;
pub(crate) mod rules;

pub use picture::Picture;
pub(crate) use reference::television_level;

use super::Judge;
use super::pattern::Expected;
use crate::frame::Frame;
use crate::judge::ledger::Ledger;
use crate::pins::{Femtos, MILLISECOND};
use comparison::{Comparison, Mapping, compare, is_blank};
use panelsmith_panel::Range;
use std::collections::VecDeque;
use std::sync::Arc;

/// A sparkling source spoils one line in so many.
pub const SPARKLE_LINES: u32 = 4;

const MOST_DELAY_LINES: f64 = 16.0;
const LOCK_TIME: Femtos = 2000 * MILLISECOND;
/// A quick run shortens no frame, PLL or training, so it is allowed this much more.
const UNSHORTENED: (u64, Femtos) = (8, 40 * MILLISECOND);
/// Half of what dropping the two low bits can cost at the least.
const MOST_MEAN_ERROR: f64 = 0.125;
/// Noise that starts in a line's last pixels may leave nothing by which to know it.
const UNNOTICED_PIXELS: usize = 16;
/// Frames that are remembered, to name a delay of whole frames as one.
const REMEMBERED: usize = 3;

/// What a source has done.
#[derive(Clone, Debug)]
pub(crate) enum News {
    Edid(Vec<u8>),
    /// The signal became one that the monitor must show, or ceased to be.
    Signal {
        time: Femtos,
        valid: bool,
    },
    Frame(Sent),
    /// A line that starts at this time has a wrong bit.
    Sparkle(Femtos),
}

#[derive(Clone, Debug)]
pub(crate) struct Sent {
    pub number: u64,
    pub picture: Picture,
    /// Its width and height.
    pub size: (u32, u32),
    /// Its levels were sent as 16 to 235.
    pub television: bool,
    /// The time of its first pixel, and the length of a line.
    pub start: Femtos,
    pub line_fs: f64,
}

#[derive(Debug)]
pub(crate) struct InputJudge {
    /// The EDID that the source read last.
    pub edid: Option<Vec<u8>>,
    /// Frames that were the source's, whole.
    pub shown: u64,
    /// For the report: the first wrong frame, or else the first that is fit for a trace.
    pub exhibit: Option<Arc<Frame>>,
    depth: u32,
    pixels_a_clock: u32,
    lock_limit: Femtos,
    /// Whether the monitor dithers, and since when.
    dither: (bool, Femtos),
    sent: VecDeque<Sent>,
    valid: bool,
    /// When the signal last ceased to be valid, and last had a wrong bit.
    lost: Option<Femtos>,
    sparkled: Option<Femtos>,
    /// A frame that started before then may be of another picture.
    excused: Femtos,
    /// The picture has been due since then.
    awaited: Option<Femtos>,
    /// The number of the frame that was shown last, while the next must follow it.
    last: Option<u64>,
}

impl Judge {
    /// Whether a video source's picture is what the panel should show.
    pub fn expects_input(&self) -> bool {
        self.pixels.expected() == Expected::Input
    }

    /// Judges the latest frame by what the source sent, and returns it if it is the first that is
    /// fit for a trace.
    pub fn input_frame(&mut self, lit: bool) -> Option<Arc<Frame>> {
        let (frame, mode) = (self.latest.clone()?, self.timing.mode);
        let is_due =
            self.expects_input() && (frame.width, frame.height) == (mode.hactive, mode.vactive);
        let input = self.input.as_mut().filter(|_| is_due)?;
        input.frame(&frame, lit, &mut self.ledger).then_some(frame)
    }

    /// Ends the run. In a `whole_run`, the source's picture must have come.
    pub fn finish_input(&mut self, time: Femtos, whole_run: bool) {
        if let Some(input) = self.input.as_ref().filter(|_| self.expects_input()) {
            input.finish(time, whole_run, &mut self.ledger);
        }
    }
}

impl InputJudge {
    /// `depth` bits of each colour cross the input, and the panel takes `pixels_a_clock`.
    pub fn new(depth: u32, pixels_a_clock: u32, wait_divisor: u32, frame_time: Femtos) -> Self {
        let lock_limit = match wait_divisor {
            0 | 1 => LOCK_TIME,
            divisor => {
                LOCK_TIME / Femtos::from(divisor) + UNSHORTENED.0 * frame_time + UNSHORTENED.1
            }
        };
        Self {
            edid: None,
            shown: 0,
            exhibit: None,
            depth,
            pixels_a_clock,
            lock_limit,
            dither: (false, 0),
            sent: VecDeque::new(),
            valid: false,
            lost: None,
            sparkled: None,
            excused: 0,
            awaited: None,
            last: None,
        }
    }

    pub fn expect_dither(&mut self, dithered: Option<bool>, time: Femtos) {
        self.dither = dithered.map_or((true, Femtos::MAX), |dithered| (dithered, time));
    }

    pub fn hear(&mut self, news: News) {
        match news {
            News::Edid(block) => self.edid = Some(block),
            News::Signal { time, valid } => {
                (self.valid, self.awaited, self.last) = (valid, valid.then_some(time), None);
                self.lost = if valid { self.lost } else { Some(time) };
            }
            News::Frame(sent) => {
                self.sent.truncate(REMEMBERED - 1);
                self.sent.push_front(sent);
            }
            News::Sparkle(time) => self.sparkled = Some(time),
        }
    }

    /// The panel's video has stopped, so frames are missed for a reason that other rules judge.
    pub fn interrupt(&mut self) {
        self.last = None;
    }

    /// The monitor has been told to show something else, until `time` at least.
    pub fn excuse(&mut self, time: Femtos) {
        (self.last, self.awaited, self.excused) = (None, self.valid.then_some(time), time);
    }

    /// Judges a frame of the panel's size, and says whether it is the first fit for a trace: the source's,
    /// undithered, and after another. Nobody sees a frame that is not `lit`, so that may be anything.
    pub fn frame(&mut self, frame: &Arc<Frame>, lit: bool, ledger: &mut Ledger) -> bool {
        let lit = lit && frame.start >= self.excused;
        let settled = frame.start >= self.dither.1;
        let dithered = frame.depth < self.depth && (self.dither.0 || !settled);
        let mapping = Mapping {
            depth: self.depth,
            dithered,
            pixels_a_clock: self.pixels_a_clock,
        };
        let earlier = self.sent.iter().filter(|sent| sent.start <= frame.start);
        let mut compared = earlier.map(|sent| (sent, compare(frame, sent, mapping)));
        let whole = |(sent, found): &(&Sent, Comparison)| found.wrong <= self.sparkles(sent, frame);
        let latest = compared.next();
        let flat = is_blank(frame);
        let (sent, found) = match latest {
            Some(latest) if whole(&latest) && !(flat && self.was_cut(latest.0)) => latest,
            latest => match compared.take_while(|_| !flat).find(whole) {
                Some(older) => older,
                None => {
                    let first = ledger.failures(rules::PIXELS).unwrap_or(0) == 0;
                    if lit && !self.judge_other(frame, flat, latest, ledger) && first {
                        self.exhibit = Some(Arc::clone(frame));
                    }
                    self.last = None;
                    return false;
                }
            },
        };
        let (number, unbroken) = (sent.number, self.valid && !self.was_cut(sent));
        let lines = (frame.start - sent.start) as f64 / sent.line_fs;
        if lines >= MOST_DELAY_LINES && !lit {
            return false;
        }
        ledger.checked(rules::PIXELS);
        ledger.measure(
            rules::DELAY,
            "delay from input to panel",
            frame.start,
            lines,
            "lines",
            Range::at_most(MOST_DELAY_LINES),
        );
        if let Some(error) = found.mean_error.filter(|_| settled && found.wrong == 0) {
            let (name, limit) = ("error of a dithered mean", Range::at_most(MOST_MEAN_ERROR));
            ledger.measure(rules::DITHER, name, frame.start, error, "steps", limit);
        }
        let last = std::mem::replace(&mut self.last, unbroken.then_some(number));
        if let Some(last) = last {
            let message =
                format_args!("the source's frame {number} is shown after its frame {last}");
            ledger.require(rules::FRAMES, frame.start, number == last + 1, message);
        }
        if let Some(since) = self.awaited.take_if(|_| lit && unbroken) {
            self.judge_wait("valid signal to picture", since, frame.end, ledger);
        }
        self.shown += 1;
        let fit = !dithered && found.wrong == 0 && last.is_some() && self.exhibit.is_none();
        if fit {
            self.exhibit = Some(Arc::clone(frame));
        }
        fit
    }

    /// Whether the picture has been seen since the signal last became valid.
    pub fn is_up(&self) -> bool {
        self.valid && self.awaited.is_none()
    }

    /// Ends the run. In a `whole_run`, the picture must have come.
    pub fn finish(&self, time: Femtos, whole_run: bool, ledger: &mut Ledger) {
        if let Some(since) = self.awaited.filter(|since| time > since + self.lock_limit) {
            self.judge_wait("valid signal with no picture", since, time, ledger);
        } else if whole_run && ledger.failures(rules::LOCK_TIME).is_none() {
            ledger.fail(rules::LOCK_TIME, time, || match self.valid {
                true => "the source's picture never lit the panel".to_owned(),
                false => "the source never started, for want of HPD or of an EDID".to_owned(),
            });
        }
    }

    fn judge_wait(&self, name: &'static str, since: Femtos, until: Femtos, ledger: &mut Ledger) {
        let ms = |time: Femtos| time as f64 / MILLISECOND as f64;
        let limit = Range::at_most(ms(self.lock_limit));
        ledger.measure(
            rules::LOCK_TIME,
            name,
            since,
            ms(until.saturating_sub(since)),
            "ms",
            limit,
        );
    }

    fn was_cut(&self, sent: &Sent) -> bool {
        self.lost.is_some_and(|lost| lost >= sent.start)
    }

    /// The pixels of `sent` that may have arrived wrong.
    fn sparkles(&self, sent: &Sent, frame: &Frame) -> usize {
        let spoilt = self.sparkled.is_some_and(|time| time >= sent.start);
        usize::from(spoilt) * sent.size.1.div_ceil(SPARKLE_LINES) as usize * reach(sent, frame)
    }

    /// Judges a lit frame that is none of the source's, and says whether its pixels may be so.
    fn judge_other(
        &self,
        frame: &Frame,
        flat: bool,
        latest: Option<(&Sent, Comparison)>,
        ledger: &mut Ledger,
    ) -> bool {
        let cut_cleanly = latest.as_ref().is_some_and(|(sent, found)| {
            let unnoticed = usize::from(self.was_cut(sent)) * UNNOTICED_PIXELS * reach(sent, frame);
            found.wrong_before_flat <= unnoticed + self.sparkles(sent, frame)
        });
        if flat || cut_cleanly {
            ledger.checked(rules::PIXELS);
            if let Some(last) = self.last {
                ledger.fail(rules::FRAMES, frame.start, || {
                    format!("the signal is valid, but the frame after the source's frame {last} is missing or cut short")
                });
            }
            return true;
        }
        ledger.fail(rules::PIXELS, frame.start, || match latest {
            Some((sent, Comparison { wrong, first: Some((index, level)), .. })) => format!(
                "{wrong} of {} pixels differ from the source's frame {}; the first, at x={} y={}, is {:?} in {} bits, and should be {level:?} in 8",
                frame.pixels.len(),
                sent.number,
                index % frame.width as usize,
                index / frame.width as usize,
                frame.pixels[index],
                frame.depth
            ),
            _ => "the source has sent no frame, and the picture is not one colour, with or without words".to_owned(),
        });
        false
    }
}

/// How many of the panel's pixels one of the source's may touch.
fn reach(sent: &Sent, frame: &Frame) -> usize {
    match frame.height.div_ceil(sent.size.1) as usize {
        _ if sent.size == (frame.width, frame.height) => 1,
        scale => (scale + 1).pow(2),
    }
}
