//! A verdict on anyone's trace, by the decoders and rules of the virtual panel.
//!
//! The start of a trace is read once to find its signals. Then it is streamed, so memory does not
//! grow with its length. docs/traces.md lists the dialects, the usual names and the limits.

mod binding;
mod conclusion;
mod decode;
mod error;
mod find;
mod levels;
mod mapping;
mod names;
mod read;
mod roles;
mod session;
mod start;
mod stated;
mod time;

pub use error::{Problem, TraceError};
pub use mapping::Mapping;
#[doc(hidden)]
pub use read::bare_parse;
pub use time::{parse_time, parse_timescale};

use crate::judge::ledger::time_text;
use crate::judge::pattern::Pattern;
use crate::judge::{Carrier, Judge};
use crate::pins::{Femtos, seconds};
use crate::report::Report;
use binding::Binding;
use levels::{Levels, Listener, Tapper};
use mapping::Map;
use panelsmith_panel::Panel;
use panelsmith_panel::text::source_name;
use read::header::Header;
use read::{Reader, Source};
use roles::{Channel, Tap, Video};
use session::Sessions;
use std::io::Read;
use std::path::{Path, PathBuf};

/// What the user says about the traces.
#[derive(Clone, Debug, Default)]
pub struct CheckOptions {
    /// The picture to expect. Without it, a frame is judged only if its pattern is recognised.
    pub pattern: Option<Pattern>,
    /// Signals that do not have their usual names.
    pub map: Vec<Mapping>,
}

/// A VCD or FST file whose declarations have been read. VCD may be gzipped.
pub struct Trace {
    name: String,
    path: Option<PathBuf>,
    header: Header,
    reader: Reader,
    from: Femtos,
}

impl Trace {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, TraceError> {
        let path = path.as_ref();
        let mut trace = Self::start(source_name(path), Source::open(path).map_err(Problem::Read))?;
        // Standard input may be redirected from a file.
        trace.path = Some(if path == Path::new("-") {
            "/dev/stdin".into()
        } else {
            path.into()
        });
        Ok(trace)
    }

    /// Reads from `input`, which errors call `name`.
    pub fn from_reader(name: &str, input: impl Read + 'static) -> Result<Self, TraceError> {
        Self::start(name.to_owned(), Ok(Source::stream(input)))
    }

    fn start(name: String, source: Result<Source, Problem>) -> Result<Self, TraceError> {
        let (header, reader) = source.and_then(Reader::open).map_err(in_file(&name))?;
        Ok(Self {
            name,
            path: None,
            header,
            reader,
            from: 0,
        })
    }

    /// Takes a tick to last `step`, whatever the file says.
    #[must_use]
    pub fn with_timescale(mut self, step: Femtos) -> Self {
        self.header.step = Ok(step.max(1));
        self
    }

    /// Reads the trace as if it began at `time`.
    #[must_use]
    pub fn starting_at(self, time: Femtos) -> Self {
        Self { from: time, ..self }
    }

    fn step(&self) -> Result<Femtos, TraceError> {
        let advise = |why| Problem::Time(format!("{why}; give its unit, as in --timescale 1ns"));
        self.header
            .step
            .clone()
            .map_err(advise)
            .map_err(in_file(&self.name))
    }

    /// The levels of two one-bit signals at the start, and after each timestamp that changes
    /// either. Names match in any letter case. x and z read as high, as on a bus with pull-ups.
    pub fn changes(self, names: [&str; 2]) -> Result<Vec<(Femtos, [bool; 2])>, TraceError> {
        let (signals, step) = (&self.header.signals, self.step()?);
        let tap = |(bit, name)| {
            let found = mapping::called(signals, name, |signal| signal.width == 1);
            let absent = || {
                format!(
                    "no one-bit signal is called {name:?}; candidates: {}",
                    mapping::list(signals.iter())
                )
            };
            let signal = *found.first().ok_or_else(|| Problem::Signals(absent()))?;
            // Inverted, so that x and z read as the opposite of a driven low.
            Ok(Tap {
                signal,
                place: 0,
                invert: true,
                to: Channel::Slow.bit(bit),
            })
        };
        let taps: Result<Vec<_>, _> = (0..).zip(names).map(tap).collect();
        let taps = taps.map_err(in_file(&self.name))?;
        let mut tapper = Tapper::new(&self.header, &taps, self.from, Changes::default());
        self.reader
            .finish(step, &mut tapper)
            .map_err(in_file(&self.name))?;
        Ok(tapper.finish().1.0)
    }

    /// Returns the time at which the trace ends.
    fn judge(
        self,
        binding: &Binding,
        pattern: Option<Pattern>,
        judge: &mut Judge,
    ) -> Result<Femtos, TraceError> {
        let (step, remark, from) = (self.step()?, self.header.remark, self.from);
        let name = &self.name;
        if let Some(video) = binding.video {
            judge.carrier = match video {
                Video::Tmds | Video::TmdsWords => Carrier::Tmds,
                Video::Parallel { .. } => Carrier::Rgb,
                _ => Carrier::Panel,
            };
            judge.timing.held_to_mode = judge.carrier != Carrier::Panel;
            judge.pixels.expect(
                pattern
                    .or(remark.and_then(|remark| remark.expected.pattern()))
                    .into(),
                0,
            );
        }
        judge.wait_divisor = judge
            .wait_divisor
            .max(remark.map_or(1, |remark| remark.wait_divisor));
        let mut notes = binding.notes.clone();
        let slot = 1e15 * f64::from(judge.timing.links) / judge.timing.mode.pixel_clock_hz() / 7.0;
        if binding.video == Some(Video::Lvds) && step as f64 > slot / 2.0 {
            notes.push(
                "The timescale is too coarse for LVDS slots; use 100 ps or finer.".to_owned(),
            );
        }
        let from_text = time_text(seconds(from));
        notes.extend((from > 0).then(|| format!("Nothing before {from_text} was judged.")));
        judge
            .notes
            .extend(notes.iter().map(|note| format!("{name}: {note}")));
        judge.unjudged.extend(binding.unjudged.iter().cloned());
        judge.assumed.extend(binding.assumed.iter().cloned());
        let sessions = Sessions {
            name,
            judge,
            binding,
            step,
            from,
            remark,
            current: None,
        };
        let mut tapper = Tapper::new(&self.header, &binding.taps, from, sessions);
        self.reader
            .finish(step, &mut tapper)
            .map_err(in_file(name))?;
        let end = tapper.finish().0;
        match end {
            end if end == from && from > 0 => Err(in_file(name)(Problem::Time(format!(
                "it ends before {from_text}; give an earlier --from"
            )))),
            end => Ok(end),
        }
    }
}

fn in_file(name: &str) -> impl Fn(Problem) -> TraceError {
    move |problem| TraceError::File {
        file: name.to_owned(),
        problem,
    }
}

#[derive(Default)]
struct Changes(Vec<(Femtos, [bool; 2])>);

impl Listener for Changes {
    fn step(&mut self, time: Femtos, levels: &Levels) {
        let levels = [0, 1].map(|bit| levels.of(Channel::Slow).high >> bit & 1 == 0);
        if self.0.last().is_none_or(|&(_, last)| last != levels) {
            self.0.push((time, levels));
        }
    }

    fn pause(&mut self, _: Femtos) {}
}

/// Judges `traces` against `panel`. Each is judged by itself, and the report covers them all.
///
/// # Errors
///
/// If a trace is of no known format, is damaged or past a limit, or holds no signal with a role;
/// or if a mapping cannot be used.
pub fn check(
    mut traces: Vec<Trace>,
    panel: &Panel,
    options: &CheckOptions,
) -> Result<Report, TraceError> {
    let (width, height) = panel
        .modes
        .first()
        .map_or((0, 0), |mode| (mode.hactive, mode.vactive));
    if width.min(height) == 0 || width.max(height) > error::LONGEST_SIDE {
        return Err(TraceError::Resolution { width, height });
    }
    let bindings = bind(&mut traces, panel, options)?;
    let mut judge = Judge::new(panel, options.pattern);
    let paths: Vec<_> = traces
        .iter()
        .filter_map(|trace| trace.path.clone())
        .collect();
    let is_foreign = traces.iter().any(|trace| trace.header.remark.is_none());
    let (mut end, mut frameless) = (0, Vec::new());
    for (trace, binding) in traces.into_iter().zip(&bindings) {
        judge.timing.depth = panel.link.bpp() / 3;
        let (name, from, frames) = (trace.name.clone(), trace.from, judge.frames);
        let time = trace.judge(binding, options.pattern, &mut judge)?;
        if binding.video.is_some() && judge.frames == frames {
            frameless.push((
                time,
                why_frameless(&name, time.saturating_sub(from), &mut judge),
            ));
        }
        end = end.max(time);
    }
    if bindings.iter().any(|binding| binding.video.is_some()) {
        judge.require_frames(frameless);
        judge.notes.extend(start::only_fault(&judge));
        conclusion::conclude(&mut judge, is_foreign);
    }
    let mut report = Report::of(judge, end);
    for path in paths {
        report.protect(path);
    }
    Ok(report)
}

/// The finding for a trace with video signals that has shown no whole frame in all its `length`.
fn why_frameless(name: &str, length: Femtos, judge: &mut Judge) -> String {
    let frame = judge.timing.frame_time();
    let frame_text = time_text(seconds(frame));
    // In less than a frame, a sound lane may have had nothing to send.
    let why = match judge.stillness.take().filter(|_| length >= frame) {
        Some(stillness) => stillness,
        None if length < 2 * frame => {
            format!("a frame lasts {frame_text}, and two frames' time is sure to hold one")
        }
        None => format!(
            "a frame lasts {frame_text}, so the video starts late or never; look at the clock and at DE"
        ),
    };
    format!("{name} has video signals but no whole frame; {why}")
}

fn bind(
    traces: &mut [Trace],
    panel: &Panel,
    options: &CheckOptions,
) -> Result<Vec<Binding>, TraceError> {
    let maps = traces.iter().map(|trace| {
        trace
            .step()
            .and_then(|_| Map::new(&trace.header.signals, &options.map))
    });
    let maps = maps.collect::<Result<Vec<_>, _>>()?;
    let signals = traces.iter().map(|trace| &trace.header.signals[..]);
    Map::require_present(&options.map, &Vec::from_iter(maps.iter().zip(signals)))?;
    let bind = |(trace, map): (&mut Trace, &Map)| {
        map.require_fit(&options.map, panel.link)?;
        let times = (trace.step()?, trace.from);
        let binding = find::bind(
            &trace.header,
            map,
            &mut trace.reader,
            times,
            panel,
            options.pattern,
        );
        let binding = binding.map_err(in_file(&trace.name))?;
        map.require_used(&options.map, &binding)?;
        Ok(binding)
    };
    traces.iter_mut().zip(&maps).map(bind).collect()
}
