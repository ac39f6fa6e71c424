//! A monitor's video source that comes late, goes away, or sends what cannot be shown.

use super::Upset;
use super::trial::{Failure, Trial, require};
use crate::simulation::{QUICK_DIVISOR, plug, source_options};
use panelsmith_constraints::{InputKind, Plan};
use panelsmith_panel::Mode;
use panelsmith_testbench::pins::{Femtos, MICROSECOND, MILLISECOND};
use panelsmith_testbench::sim::Rig;
use panelsmith_testbench::source::{Conduct, Picture, SourceOptions, VirtualSource};

/// Of the error that a plan follows, this much is the board's own.
const BOARD_ERROR: f64 = 0.0006;
/// And of a slow clock's, this much is its spread.
const SPREAD: f64 = 0.0025;
const PAUSE_LINES: f64 = 40.0;
/// After a burst of noise or a pause, the picture is back within this many frames, and the time
/// that DVI takes to train. The backlight stays on.
const HICCUP_FRAMES: f64 = 16.0;
const TRAINING: Femtos = 25 * MILLISECOND;
/// Frames in which a raster that only seems to follow would drift out of its 16 lines.
const FOLLOWED_FRAMES: u64 = 5;
/// Long enough for a frame to be cut, and for a whole one to follow it.
const LAPSE_FRAMES: f64 = 2.3;
/// What every DVI source must be able to send (DVI 1.0, 2.2.4), and firmware often does.
const VGA: Mode = Mode {
    pixel_clock_khz: 25_175,
    hactive: 640,
    hfront: 16,
    hsync: 96,
    hback: 48,
    vactive: 480,
    vfront: 10,
    vsync: 2,
    vback: 33,
    hsync_positive: false,
    vsync_positive: false,
};

pub fn upsets(plan: &Plan) -> Vec<Upset> {
    let (Some(input), Some(sound)) = (&plan.input, source_options(plan, QUICK_DIVISOR)) else {
        return Vec::new();
    };
    let wanted = input.mode;
    let size = |mode: &Mode| (mode.hactive, mode.vactive);
    let narrower = Mode {
        hactive: wanted.hactive - 8,
        hback: wanted.hback + 8,
        ..wanted
    };
    let lapses = [
        ("source-unplugged-in-mid-line", Conduct::Unplugged),
        ("source-asleep", Conduct::Asleep),
        ("source-noisy", Conduct::Noisy),
        ("source-floating", Conduct::Floating),
        ("source-in-another-size", Conduct::OtherMode(narrower)),
    ];
    let vga = Some(("source-in-vga", Conduct::OtherMode(VGA)))
        .filter(|_| !input.modes.iter().any(|mode| size(mode) == size(&VGA)));
    let lapses = lapses.into_iter().chain(vga).map(|(name, conduct)| {
        let options = sound.clone();
        Upset::new(name, move |trial| lapses_once(trial, &options, conduct))
    });
    let followed = [
        (
            "source-fast",
            input.following.fast - BOARD_ERROR,
            Conduct::Sound,
        ),
        (
            "source-slow",
            BOARD_ERROR + SPREAD - input.following.slow,
            Conduct::Sound,
        ),
        ("source-with-bit-errors", 0.0, Conduct::Sparkling),
    ];
    let guards = Some(("source-with-bad-guard-bands", 0.0, Conduct::BadGuardBands))
        .filter(|_| input.port.kind == InputKind::Dvi);
    let followed = followed
        .into_iter()
        .chain(guards)
        .map(|(name, offset, conduct)| {
            let mut options = sound.clone();
            (options.clock_offset, options.spread) = (offset, 0.0);
            Upset::new(name, move |trial| is_followed(trial, &options, conduct))
        });
    // In a short frame, 40 lines are as far out of phase as a new source is.
    let pause_lines = PAUSE_LINES.min(f64::from(wanted.vtotal()) / 12.0);
    let pause = 1e15 * pause_lines * f64::from(wanted.htotal()) / wanted.pixel_clock_hz();
    let hiccups = [
        ("source-with-a-burst-of-noise", Conduct::Noisy, MICROSECOND),
        ("source-pausing", Conduct::Paused, pause as Femtos),
    ];
    let hiccups = hiccups.map(|(name, conduct, time)| {
        let options = sound.clone();
        Upset::new(name, move |trial| {
            hiccups_once(trial, &options, conduct, time)
        })
    });
    let change = input.modes[1..].last().map(|&mode| {
        let options = sound.clone();
        Upset::new("source-changing-mode", move |trial| {
            changes_mode(trial, &options, mode)
        })
    });
    let options = sound.clone();
    let absent = Upset::new("source-absent", move |trial| comes_late(trial, &options));
    let upsets = [absent].into_iter().chain(lapses).chain(followed);
    upsets.chain(hiccups).chain(change).collect()
}

fn source(rig: &mut Rig) -> &mut VirtualSource {
    rig.source().expect("every upset here plugs one in")
}

/// Nothing that a source does excuses any rule.
fn connect(trial: &mut Trial, options: &SourceOptions) -> Result<(), Failure> {
    trial.orderly = true;
    Ok(plug(&mut trial.rig, options.clone(), Picture::Moving)?)
}

/// The picture comes with no help from the host, and then stays for `frames` more.
fn shows_the_source(trial: &mut Trial, frames: u64) -> Result<(), Failure> {
    trial.wait("the source's picture does not come", |rig| {
        rig.panel().input_is_up()
    })?;
    let (power_ups, goal) = (trial.power_ups(), trial.rig.panel().input_frames() + frames);
    trial.wait("the source's picture does not stay", |rig| {
        rig.panel().input_frames() >= goal
    })?;
    require(
        trial.power_ups() == power_ups,
        "the panel restarts although the signal is sound",
    )?;
    trial.shows(&["none"]).map(drop)
}

fn frame_time(trial: &Trial) -> f64 {
    1e15 / trial.plan.target.mode.refresh_hz()
}

/// Lets the source misbehave for a while longer, and then mends it.
fn recovers_after_the_lapse(trial: &mut Trial) -> Result<(), Failure> {
    trial
        .rig
        .run((LAPSE_FRAMES * frame_time(trial)) as Femtos)?;
    source(&mut trial.rig).behave(Conduct::Sound);
    shows_the_source(trial, 1)
}

fn comes_late(trial: &mut Trial, options: &SourceOptions) -> Result<String, Failure> {
    connect(trial, options)?;
    source(&mut trial.rig).behave(Conduct::Unplugged);
    trial.light()?;
    recovers_after_the_lapse(trial)?;
    Ok("a flat colour, then the picture once it is plugged in".to_owned())
}

/// Shows the source, and stops in the middle of a line in the middle of a frame.
fn runs_to_mid_line(trial: &mut Trial, options: &SourceOptions) -> Result<(), Failure> {
    connect(trial, options)?;
    shows_the_source(trial, 0)?;
    trial.rig.run((frame_time(trial) / 2.0) as Femtos)?;
    let width = trial
        .plan
        .input
        .as_ref()
        .map_or(0, |input| input.mode.hactive);
    while !source(&mut trial.rig)
        .column()
        .is_some_and(|x| (width / 3..width).contains(&x))
    {
        require(
            trial.rig.now() < 2 * trial.patience,
            "the source has stopped",
        )?;
        trial.rig.run(MICROSECOND / 10)?;
    }
    Ok(())
}

fn lapses_once(
    trial: &mut Trial,
    options: &SourceOptions,
    conduct: Conduct,
) -> Result<String, Failure> {
    runs_to_mid_line(trial, options)?;
    source(&mut trial.rig).behave(conduct);
    recovers_after_the_lapse(trial)?;
    Ok("no garbage, and the picture returns by itself".to_owned())
}

fn hiccups_once(
    trial: &mut Trial,
    options: &SourceOptions,
    conduct: Conduct,
    time: Femtos,
) -> Result<String, Failure> {
    runs_to_mid_line(trial, options)?;
    let (power_ups, start) = (trial.power_ups(), trial.rig.now());
    source(&mut trial.rig).behave(conduct);
    trial.rig.run(time)?;
    source(&mut trial.rig).behave(Conduct::Sound);
    trial.rig.run(MICROSECOND)?;
    shows_the_source(trial, 0)?;
    let (away, frame) = ((trial.rig.now() - start) as f64, frame_time(trial));
    require(trial.power_ups() == power_ups, "the panel restarts")?;
    require(
        away < HICCUP_FRAMES * frame + TRAINING as f64,
        "the picture stays away for too long",
    )?;
    shows_the_source(trial, 1)?;
    Ok(format!(
        "the backlight stays on, and a whole frame has been shown again after {:.0} frames",
        (away / frame).ceil()
    ))
}

fn changes_mode(trial: &mut Trial, options: &SourceOptions, mode: Mode) -> Result<String, Failure> {
    runs_to_mid_line(trial, options)?;
    source(&mut trial.rig).choose(mode);
    trial.rig.run(MICROSECOND)?;
    shows_the_source(trial, 1)?;
    Ok(format!("no garbage, and then the picture in {mode}"))
}

fn is_followed(
    trial: &mut Trial,
    options: &SourceOptions,
    conduct: Conduct,
) -> Result<String, Failure> {
    connect(trial, options)?;
    shows_the_source(trial, 0)?;
    source(&mut trial.rig).behave(conduct);
    shows_the_source(trial, FOLLOWED_FRAMES)?;
    Ok(format!(
        "{FOLLOWED_FRAMES} frames in a row, none torn, dropped or repeated"
    ))
}
