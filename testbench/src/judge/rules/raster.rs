//! Lines and frames from clocked words with DE, as a DE-only panel finds them.
//!
//! A source may start and stop anywhere in a frame, so a fault at the edge of the video is held
//! back until more video shows that it was not the edge.

use crate::frame::{Frame, LinkEvent};
use crate::judge::ledger::{Ledger, Rule};
use crate::judge::rules;
use crate::judge::rules::timing::Timing;
use crate::pins::Femtos;

/// Where DE is in [`Word::bits`].
pub(crate) const DE: u64 = 1 << 20;
/// Clocks over which the frequency is averaged, and the fewest that give a figure.
const CLOCK_WINDOW: u64 = 1 << 16;
const LEAST_CLOCKS: u64 = 32;
/// Lines kept of a frame that is too tall, as a multiple of the panel's height.
const TALLEST: u32 = 2;

/// What one clock carried.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Word {
    pub time: Femtos,
    pub bits: u64,
}

/// Appends the pixels of some words to a picture.
pub(crate) trait Unpack {
    fn unpack(&self, words: &[Word], pixels: &mut Vec<[u8; 3]>);
}

/// A clock, by number and by time.
#[derive(Clone, Copy, Debug, Default)]
struct Tick {
    count: u64,
    time: Femtos,
}

#[derive(Debug)]
struct Fault {
    rule: Rule,
    time: Femtos,
    message: String,
}

/// The frame that is arriving.
#[derive(Debug, Default)]
struct Growing {
    start: Tick,
    lines: u32,
    pixels: Vec<[u8; 3]>,
    /// Lines of blanking before it, if an earlier frame was seen.
    blank_lines: Option<u32>,
    follows_a_frame: bool,
    /// The start of a first line that was too long, of which the picture has the end.
    long_start: Option<Vec<[u8; 3]>>,
}

/// What is known since the video last started.
#[derive(Debug, Default)]
struct Video {
    rise: Tick,
    fall: Tick,
    lines: u64,
    htotal: Option<u64>,
    /// DE's length in the last line, and whether that was less than in the line before.
    active: u64,
    shrank: bool,
    frame: Option<Growing>,
    /// The start of the last frame, if it was seen from its first line.
    previous_start: Option<Tick>,
    /// Faults that count once another line starts.
    held: Vec<Fault>,
    /// A first frame with too few lines. It counts if no other frame follows.
    short_first: Option<Fault>,
}

/// Recovers frames and judges their timing.
#[derive(Debug)]
pub(crate) struct Raster {
    /// Each frame may have lines of another length.
    pub trimmed: bool,
    timing: Timing,
    pixels_per_word: u32,
    now: Tick,
    window: Option<Tick>,
    enabled: bool,
    video: Option<Video>,
    ever_video: bool,
}

impl Raster {
    pub fn new(timing: Timing, pixels_per_word: u32) -> Self {
        Self {
            trimmed: false,
            timing,
            pixels_per_word,
            now: Tick::default(),
            window: None,
            enabled: false,
            video: None,
            ever_video: false,
        }
    }

    pub fn feed(
        &mut self,
        mut words: &[Word],
        format: &impl Unpack,
        ledger: &mut Ledger,
        events: &mut Vec<LinkEvent>,
    ) {
        while let Some(first) = words.first() {
            let level = first.bits & DE;
            let length = words.iter().position(|word| word.bits & DE != level);
            let run;
            (run, words) = words.split_at(length.unwrap_or(words.len()));
            let start = Tick {
                count: self.now.count + 1,
                time: first.time,
            };
            self.window.get_or_insert(start);
            match (std::mem::replace(&mut self.enabled, level != 0), level != 0) {
                (false, true) => self.start_line(start, ledger, events),
                (true, false) => self.end_line(start),
                _ => {}
            }
            self.now = Tick {
                count: self.now.count + run.len() as u64,
                time: run[run.len() - 1].time,
            };
            if self.enabled {
                self.store(run, format, ledger, events);
            } else {
                self.blank(ledger, events);
            }
            self.measure_clock(CLOCK_WINDOW, ledger);
        }
    }

    /// The clock stopped at `time`.
    pub fn stop(&mut self, time: Femtos, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        self.measure_clock(LEAST_CLOCKS, ledger);
        self.end_video(time, events);
        (self.window, self.enabled) = (None, false);
    }

    /// The input ends. Returns the whole lines at the top of a frame that was cut off.
    pub fn finish(&mut self, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) -> Option<Frame> {
        self.measure_clock(LEAST_CLOCKS, ledger);
        if !self.ever_video && self.now.count > self.nominal_frame() {
            ledger.fail(rules::DATA_ENABLE, self.now.time, || {
                format!(
                    "DE is stuck low: it never rises in {} clocks, which is more than a frame",
                    self.now.count
                )
            });
        }
        self.deliver_if_complete(events);
        let mut video = self.video.take()?;
        video.held.extend(video.short_first.take());
        video.confirm(ledger);
        let growing = video.frame.take().filter(|frame| frame.follows_a_frame)?;
        let mut top = self.picture(&video, growing);
        top.height = top.height.min(self.timing.mode.vactive).saturating_sub(1);
        top.pixels.truncate((top.width * top.height) as usize);
        (top.height > 0).then_some(top)
    }

    fn words(&self, pixels: u32) -> u64 {
        u64::from(pixels.div_ceil(self.pixels_per_word))
    }

    fn nominal_frame(&self) -> u64 {
        self.words(self.timing.mode.htotal()) * u64::from(self.timing.mode.vtotal())
    }

    /// DE is low for longer than this only between frames.
    fn line_length(&self, video: &Video) -> u64 {
        let mode = &self.timing.mode;
        let longest = self.timing.limits.htotal.max.unwrap_or(0.0) * f64::from(self.timing.links);
        let legal_blank = self.words((longest as u32).saturating_sub(mode.hactive));
        let unmeasured = self
            .words(mode.htotal())
            .max(legal_blank)
            .max(video.fall.count - video.rise.count);
        video
            .htotal
            .unwrap_or(unmeasured)
            .max(self.words(mode.hactive))
    }

    /// DE is low for longer than this only when the video has gone.
    fn longest_blank(&self) -> u64 {
        let mode = &self.timing.mode;
        let allowed = self.timing.limits.vtotal.max.unwrap_or(0.0) as u32;
        let lines = allowed.clamp(2 * mode.vtotal(), 3 * mode.vtotal()) + 2 - mode.vactive;
        let measured = self.video.as_ref().and_then(|video| video.htotal);
        u64::from(lines) * measured.unwrap_or(0).max(self.words(mode.htotal()))
    }

    fn measure_clock(&mut self, least: u64, ledger: &mut Ledger) {
        let Some(start) = self.window else { return };
        let clocks = self.now.count - start.count;
        if clocks >= least && self.now.time > start.time {
            let pixels = (clocks * u64::from(self.pixels_per_word)) as f64;
            let hertz = 1e15 * pixels / (self.now.time - start.time) as f64;
            self.timing
                .pixel_clock(ledger, self.now.time, hertz, 0.1 / clocks as f64);
            self.window = Some(self.now);
        }
    }

    fn start_line(&mut self, at: Tick, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        let mut video = self.video.take().unwrap_or_else(|| {
            events.push(LinkEvent::Video {
                time: at.time,
                active: true,
            });
            Video::default()
        });
        video.confirm(ledger);
        if video.frame.is_none() {
            self.start_frame(&mut video, at, ledger);
        } else if video.lines > 1 {
            self.judge_line_total(&mut video, at, ledger);
        }
        video.rise = at;
        video.lines += 1;
        if let Some(frame) = &mut video.frame {
            frame.lines = frame.lines.saturating_add(1);
        }
        (self.video, self.ever_video) = (Some(video), true);
    }

    fn judge_line_total(&self, video: &mut Video, at: Tick, ledger: &mut Ledger) {
        let clocks = at.count - video.rise.count;
        ledger.checked(rules::DATA_ENABLE);
        match video.htotal.replace(clocks) {
            Some(before) if before == clocks => return,
            Some(before) => ledger.fail(rules::DATA_ENABLE, at.time, || {
                format!("a line of {clocks} clocks follows one of {before}; they must be equal")
            }),
            None => {}
        }
        let pixels = clocks * u64::from(self.pixels_per_word);
        self.timing.line_total(ledger, at.time, pixels as f64);
    }

    fn start_frame(&self, video: &mut Video, at: Tick, ledger: &mut Ledger) {
        let lines_since =
            |tick: Tick, htotal| ((at.count - tick.count + htotal / 2) / htotal) as u32;
        if let (Some(previous), Some(htotal)) = (video.previous_start.take(), video.htotal) {
            let clocks = at.count - previous.count;
            if !clocks.is_multiple_of(htotal) {
                ledger.fail(rules::DATA_ENABLE, at.time, || {
                    format!(
                        "a frame of {clocks} clocks is not a whole number of {htotal}-clock lines"
                    )
                });
            }
            self.timing
                .frame_total(ledger, at.time, lines_since(previous, htotal));
            let period = at.time.saturating_sub(previous.time).max(1);
            self.timing
                .frame_rate(ledger, at.time, 1e15 / period as f64);
        }
        video.short_first = None;
        let mode = &self.timing.mode;
        video.frame = Some(Growing {
            start: at,
            pixels: Vec::with_capacity(mode.hactive as usize * mode.vactive as usize + 1),
            blank_lines: video
                .htotal
                .map(|htotal| lines_since(video.rise, htotal).max(1) - 1),
            follows_a_frame: video.lines > 0,
            ..Growing::default()
        });
        if self.trimmed {
            video.htotal = None;
        }
    }

    fn store(
        &mut self,
        run: &[Word],
        format: &impl Unpack,
        ledger: &mut Ledger,
        events: &mut Vec<LinkEvent>,
    ) {
        let (room, longest) = (self.words(self.timing.mode.hactive), self.nominal_frame());
        let Some(video) = &mut self.video else { return };
        let length = self.now.count + 1 - video.rise.count;
        if length > longest {
            let time = video.rise.time;
            ledger.fail(rules::DATA_ENABLE, time, || {
                format!("DE stays high for more than a frame; a line has {room} active clocks")
            });
            return self.end_video(time, events);
        }
        let tallest = TALLEST * self.timing.mode.vactive;
        if let Some(frame) = video.frame.as_mut().filter(|frame| frame.lines <= tallest) {
            let room = if video.lines == 1 { longest } else { room };
            let room = room.saturating_sub(length - run.len() as u64) as usize;
            format.unpack(&run[..room.min(run.len())], &mut frame.pixels);
        }
    }

    fn end_line(&mut self, at: Tick) {
        let (mode, wanted) = (self.timing.mode, self.words(self.timing.mode.hactive));
        let Some(video) = &mut self.video else { return };
        video.fall = at;
        let Some(frame) = &mut video.frame else {
            return;
        };
        let clocks = at.count - video.rise.count;
        video.shrank = clocks < std::mem::replace(&mut video.active, clocks).min(wanted);
        let mut time = video.rise.time;
        if clocks > wanted && video.lines == 1 {
            // Counters that are held in reset keep DE high, so the line is the end of this pulse.
            frame.long_start = Some(frame.pixels[..mode.hactive as usize].to_vec());
            let (excess, period) = (clocks - wanted, (at.time - time) / clocks);
            frame
                .pixels
                .drain(..excess as usize * self.pixels_per_word as usize);
            frame.start = Tick {
                count: frame.start.count + excess,
                time: time + excess * period,
            };
            time += (excess - 1) * period + period / 8;
        } else if let Some(start) = frame
            .long_start
            .as_ref()
            .filter(|_| clocks > wanted && video.lines == 2)
        {
            // It was no reset, for every line is too long.
            frame.pixels[..start.len()].copy_from_slice(start);
        }
        let kept = frame.lines.min(TALLEST * mode.vactive);
        frame
            .pixels
            .resize(kept as usize * mode.hactive as usize, [0; 3]);
        if clocks < wanted && video.lines == 1 {
            // The video started in mid-line, so this frame is not whole.
            frame.lines = 0;
            frame.pixels.clear();
        } else if clocks != wanted {
            let line = frame.lines - 1;
            video.held.push(Fault {
                rule: rules::ACTIVE_SIZE,
                time,
                message: format!(
                    "DE is high for {clocks} clocks in line {line}; the panel takes {wanted}"
                ),
            });
        }
    }

    fn blank(&mut self, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        let Some(mut video) = self.video.take() else {
            return;
        };
        let (low, fall) = (self.now.count + 1 - video.fall.count, video.fall);
        if low > self.line_length(&video)
            && let Some(frame) = video.frame.take()
        {
            self.end_frame(&mut video, frame, events);
        }
        let whole = video.previous_start.is_some();
        self.video = Some(video);
        if low > self.longest_blank() {
            // The video ended when the next line was due.
            let mode = &self.timing.mode;
            let lines = if whole {
                mode.vtotal() - mode.vactive
            } else {
                0
            };
            let due = self.words(mode.htotal()) * u64::from(lines);
            let period = (self.now.time - fall.time) / low;
            self.measure_clock(LEAST_CLOCKS, ledger);
            self.end_video(fall.time + due * period, events);
        }
    }

    fn end_frame(&self, video: &mut Video, frame: Growing, events: &mut Vec<LinkEvent>) {
        let (lines, wanted) = (frame.lines, self.timing.mode.vactive);
        let cut_last_line = lines == wanted && video.shrank;
        if lines >= wanted && !cut_last_line {
            video.previous_start = Some(frame.start).filter(|_| frame.long_start.is_none());
            return events.push(LinkEvent::Frame(self.picture(video, frame)));
        }
        let fault = Fault {
            rule: rules::ACTIVE_SIZE,
            time: frame.start.time,
            message: format!("a frame has {lines} active lines; the panel takes {wanted}"),
        };
        let clocks_before = frame.start.count.saturating_sub(1);
        if frame.follows_a_frame {
            video.previous_start = Some(frame.start);
            video.held.extend((!cut_last_line).then_some(fault));
        } else if !cut_last_line && clocks_before > self.line_length(video) {
            video.short_first = Some(fault);
        }
    }

    fn picture(&self, video: &Video, frame: Growing) -> Frame {
        let mode = &self.timing.mode;
        let per_word = u64::from(self.pixels_per_word);
        let pixels = (video.fall.count.saturating_sub(frame.start.count) * per_word) as f64;
        let span = video.fall.time.saturating_sub(frame.start.time);
        Frame {
            start: frame.start.time,
            end: video.fall.time,
            width: mode.hactive,
            height: frame.lines.min(TALLEST * mode.vactive),
            depth: self.timing.depth,
            pixels: frame.pixels,
            htotal: video.htotal.map(|clocks| (clocks * per_word) as u32),
            vtotal: frame
                .blank_lines
                .map(|blank| blank.saturating_add(frame.lines)),
            pixel_clock_hz: (span > 0).then(|| 1e15 * pixels / span as f64),
        }
    }

    /// Delivers a frame whose last line has ended, though no blanking follows to prove it.
    fn deliver_if_complete(&mut self, events: &mut Vec<LinkEvent>) {
        let Some(mut video) = self.video.take() else {
            return;
        };
        let complete = |frame: &mut Growing| frame.lines >= self.timing.mode.vactive;
        if !self.enabled
            && let Some(frame) = video.frame.take_if(complete)
        {
            self.end_frame(&mut video, frame, events);
        }
        self.video = Some(video);
    }

    fn end_video(&mut self, time: Femtos, events: &mut Vec<LinkEvent>) {
        self.deliver_if_complete(events);
        if self.video.take().is_some() {
            events.push(LinkEvent::Video {
                time,
                active: false,
            });
        }
    }
}

impl Video {
    fn confirm(&mut self, ledger: &mut Ledger) {
        for fault in self.held.drain(..) {
            ledger.fail(fault.rule, fault.time, || fault.message);
        }
    }
}
