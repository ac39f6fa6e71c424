//! link.vcd: one whole frame on the lanes, with a few lines of its neighbours.

use super::{Remark, write_header};
use crate::frame::{Frame, LinkEvent};
use crate::judge::pattern::Expected;
use crate::judge::rules::timing::Timing;
use crate::pins::{EdpSample, Femtos, LvdsSample};
use panelsmith_panel::{Link, Panel};
use std::collections::VecDeque;
use std::io::{self, Write};
use vcd::TimescaleUnit;

const PICOSECOND: Femtos = 1000;
/// Lines kept of each neighbouring frame.
const NEIGHBOUR_LINES: u64 = 3;
/// Cells in a chunk, which is what gets dropped at once.
const CHUNK_CELLS: usize = 1 << 16;
/// In place of a step: this much time passes with no sample.
const SKIP: u16 = u16::MAX;
/// A longer pause than this, in picoseconds, starts a new chunk.
const LONGEST_SKIP: u64 = 100 * SKIP as u64;

/// Samples, each as the picoseconds since the last and then its levels.
#[derive(Clone, Debug)]
struct Chunk {
    start: u64,
    end: u64,
    cells: Vec<u16>,
}

/// Keeps the latest samples until it has a frame with both its neighbours.
#[derive(Clone, Debug)]
pub(crate) struct LinkRecorder {
    link: Link,
    frame_time: Femtos,
    chunks: VecDeque<Chunk>,
    /// When the video last started.
    started: Femtos,
    /// eDP can be decoded only from one of these.
    scrambler_resets: Vec<Femtos>,
    /// The span to write. It is final once `settled`.
    window: Option<(Femtos, Femtos)>,
    settled: bool,
    /// What the frame in the window should show.
    pub expected: Option<Expected>,
}

impl LinkRecorder {
    pub fn new(panel: &Panel) -> Self {
        Self {
            link: panel.link,
            frame_time: Timing::new(panel).frame_time(),
            chunks: VecDeque::new(),
            started: 0,
            scrambler_resets: Vec::new(),
            window: None,
            settled: false,
            expected: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.chunks.is_empty()
    }

    pub fn lvds(&mut self, samples: &[LvdsSample]) {
        self.append(samples, |sample| sample.time, |sample| [sample.levels]);
    }

    pub fn edp(&mut self, samples: &[EdpSample]) {
        let time = |sample: &EdpSample| sample.time;
        match self.link.width() {
            1 => self.append(samples, time, pack::<2>),
            2 => self.append(samples, time, pack::<3>),
            _ => self.append(samples, time, pack::<5>),
        }
    }

    /// Takes the decoder's news, and what is expected now.
    pub fn follow(&mut self, event: &LinkEvent, expected: Expected) {
        match *event {
            _ if self.settled => {}
            LinkEvent::Video { time, active: true } => self.started = time,
            LinkEvent::ScramblerReset { time } => self.scrambler_resets.push(time),
            LinkEvent::Frame(ref frame) => {
                self.expected = Some(expected);
                self.choose(frame);
            }
            _ => {}
        }
    }

    /// Settles on the first frame that has a neighbour before it; until then, takes the latest.
    fn choose(&mut self, frame: &Frame) {
        let active = frame.end.saturating_sub(frame.start);
        let margin = NEIGHBOUR_LINES * active / u64::from(frame.height.max(1));
        let period = frame
            .period()
            .unwrap_or(self.frame_time * 21 / 20)
            .max(active);
        let from = frame.start.saturating_sub(period - active + margin);
        self.settled = frame.vtotal.is_some() && from >= self.started;
        self.window = Some((self.decodable_from(from), frame.start + period + margin));
        self.trim(frame.start);
    }

    fn decodable_from(&self, time: Femtos) -> Femtos {
        const LEAD_IN: Femtos = 50_000 * PICOSECOND;
        let reset = self
            .scrambler_resets
            .iter()
            .rev()
            .find(|&&reset| reset <= time);
        let reset = reset.or(self.scrambler_resets.first());
        reset.map_or(time, |reset| reset.saturating_sub(LEAD_IN))
    }

    /// Drops what is neither in the window nor needed for a frame that starts after `time`.
    fn trim(&mut self, time: Femtos) {
        let recent = self.decodable_from(time);
        let (from, to) = self.window.unwrap_or_default();
        self.chunks.retain(|chunk| {
            let (start, end) = (chunk.start * PICOSECOND, chunk.end * PICOSECOND);
            end >= recent || (end >= from && start <= to)
        });
    }

    fn append<S, const N: usize>(
        &mut self,
        mut samples: &[S],
        time: impl Fn(&S) -> Femtos,
        levels: impl Fn(&S) -> [u16; N],
    ) {
        if let (true, Some((_, to))) = (self.settled, self.window) {
            samples = &samples[..samples.partition_point(|sample| time(sample) <= to)];
        }
        while let Some(first) = samples.first() {
            let chunk = self.open_chunk(time(first));
            let mut used = 0;
            for sample in samples.iter().take(CHUNK_CELLS / 8) {
                let now = time(sample) / PICOSECOND;
                let mut step = now.saturating_sub(chunk.end);
                if step > LONGEST_SKIP {
                    break;
                }
                while step >= u64::from(SKIP) {
                    chunk.cells.push(SKIP);
                    step -= u64::from(SKIP);
                }
                chunk.cells.push(step as u16);
                chunk.cells.extend(levels(sample));
                (chunk.end, used) = (now, used + 1);
            }
            samples = &samples[used..];
        }
    }

    fn open_chunk(&mut self, time: Femtos) -> &mut Chunk {
        let now = time / PICOSECOND;
        let fits =
            |chunk: &Chunk| chunk.cells.len() < CHUNK_CELLS && now <= chunk.end + LONGEST_SKIP;
        if !self.chunks.back().is_some_and(fits) {
            if let Some(full) = self.chunks.back_mut() {
                full.cells.shrink_to_fit();
            }
            self.trim(time.saturating_sub(3 * self.frame_time));
            let cells = Vec::with_capacity(CHUNK_CELLS * 7 / 4);
            self.chunks.push_back(Chunk {
                start: now,
                end: now,
                cells,
            });
        }
        let last = self.chunks.len() - 1;
        &mut self.chunks[last]
    }

    /// Visits each sample in the window: its time in picoseconds, and its levels.
    fn replay(
        &self,
        width: usize,
        mut visit: impl FnMut(u64, &[u16]) -> io::Result<()>,
    ) -> io::Result<()> {
        // Without a whole frame, two frame times are sure to hold what should have been one.
        let end = self.chunks.back().map_or(0, |chunk| chunk.end * PICOSECOND);
        let last_two = (end.saturating_sub(self.frame_time * 21 / 10), end);
        let (from, to) = self.window.unwrap_or(last_two);
        let window = from / PICOSECOND..=to / PICOSECOND;
        for chunk in &self.chunks {
            let (mut time, mut cells) = (chunk.start, &chunk.cells[..]);
            while let Some((&step, rest)) = cells.split_first() {
                time += u64::from(step);
                let levels;
                (levels, cells) = rest.split_at(if step == SKIP { 0 } else { width });
                if step != SKIP && window.contains(&time) {
                    visit(time, levels)?;
                }
            }
        }
        Ok(())
    }

    pub fn write(&self, out: &mut dyn Write, remark: &Remark) -> io::Result<()> {
        let mut text = Text {
            out,
            buffer: Vec::new(),
            upper: (0, Vec::new()),
        };
        match self.link {
            Link::Lvds { links, bpp, .. } => self.write_lvds(&mut text, remark, links, bpp / 6)?,
            Link::Edp { lanes, rate, .. } => {
                self.write_edp(&mut text, remark, lanes, (1e12 / rate.symbol_hz()) as u64)?;
            }
        }
        text.out.write_all(&text.buffer)
    }

    fn write_lvds(
        &self,
        text: &mut Text,
        remark: &Remark,
        links: u32,
        lanes: u32,
    ) -> io::Result<()> {
        let (mut signals, mut codes, mut present) = (Vec::new(), [0; 16], 0u16);
        for (link, letter) in (0..links).zip(['a', 'b']) {
            for (pair, name) in (0..=lanes).zip(["clk", "d0", "d1", "d2", "d3"]) {
                codes[(5 * link + pair) as usize] = b'!' + signals.len() as u8;
                present |= 1 << (5 * link + pair);
                signals.push((format!("lvds_{letter}_{name}"), 1));
            }
        }
        write_header(text.out, remark, (1, TimescaleUnit::PS), &signals)?;
        let mut before = None;
        self.replay(1, |time, levels| {
            let levels = levels[0];
            let mut changed = (levels ^ before.replace(levels).unwrap_or(!levels)) & present;
            if changed != 0 {
                text.timestamp(time)?;
            }
            while changed != 0 {
                let pair = changed.trailing_zeros();
                text.buffer.extend([
                    b'0' + (levels >> pair & 1) as u8,
                    codes[pair as usize],
                    b'\n',
                ]);
                changed &= changed - 1;
            }
            Ok(())
        })
    }

    /// The lanes change as the clock falls, `half` a period before the rise that samples them.
    fn write_edp(&self, text: &mut Text, remark: &Remark, lanes: u32, half: u64) -> io::Result<()> {
        let mut signals = vec![("edp_clk".to_owned(), 1)];
        signals.extend((0..lanes).map(|lane| (format!("edp_lane{lane}"), 20)));
        write_header(text.out, remark, (1, TimescaleUnit::PS), &signals)?;
        let mut last_rise = 0;
        self.replay((20 * lanes as usize).div_ceil(16), |time, cells| {
            let packed = cells
                .iter()
                .rev()
                .fold(0u128, |all, &cell| all << 16 | u128::from(cell));
            text.timestamp(time.saturating_sub(half).max(time.midpoint(last_rise)))?;
            text.buffer.extend(b"0!\n");
            for lane in 0..lanes {
                let codes = (packed >> (20 * lane)) as u32;
                text.buffer.push(b'b');
                text.buffer
                    .extend((0..20).rev().map(|bit| b'0' + (codes >> bit & 1) as u8));
                text.buffer.extend([b' ', b'"' + lane as u8, b'\n']);
            }
            last_rise = time;
            text.timestamp(time)?;
            text.buffer.extend(b"1!\n");
            Ok(())
        })
    }
}

/// Twenty bits a lane, in `N` cells.
fn pack<const N: usize>(sample: &EdpSample) -> [u16; N] {
    let lanes = sample.lanes.iter().rev();
    let packed = lanes.fold(0u128, |all, &lane| all << 20 | u128::from(lane & 0xF_FFFF));
    std::array::from_fn(|cell| (packed >> (16 * cell)) as u16)
}

/// The body of a VCD file. `vcd::Writer` formats too slowly for millions of changes.
struct Text<'a> {
    out: &'a mut dyn Write,
    buffer: Vec<u8>,
    /// All but the last six digits of the last timestamp, as a number and as text.
    upper: (u64, Vec<u8>),
}

impl Text<'_> {
    fn timestamp(&mut self, time: u64) -> io::Result<()> {
        if self.buffer.len() > 1 << 18 {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        let (upper, lower) = (time / 1_000_000, (time % 1_000_000) as u32);
        if upper == 0 {
            return writeln!(self.buffer, "#{time}");
        }
        if upper != self.upper.0 {
            self.upper = (upper, format!("#{upper}").into_bytes());
        }
        self.buffer.extend_from_slice(&self.upper.1);
        let digit = |place: u32| b'0' + (lower / place % 10) as u8;
        self.buffer.extend([
            digit(100_000),
            digit(10_000),
            digit(1000),
            digit(100),
            digit(10),
            digit(1),
            b'\n',
        ]);
        Ok(())
    }
}
