//! A compiled design, loaded from a shared library.

use super::signals::{OSCILLATOR, WATCH};
use crate::pins::{EdpSample, Femtos, LvdsSample, MICROSECOND};
use crate::sim::source::VirtualSource;
use libloading::Library;
use std::ffi::{CStr, c_char, c_void};
use std::path::Path;

/// Small enough that the samples are still in the processor's cache when they are judged.
const BATCH: usize = 1024;

/// Why a simulation cannot go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimError {
    /// The library is missing or damaged.
    #[error("cannot load the compiled simulation: {0}")]
    Load(#[from] libloading::Error),
    /// The design ended the simulation.
    #[error("the design stopped the simulation: {0}")]
    Stopped(String),
    /// The bench has no clock of this name.
    #[error("the design has no clock `{0}`")]
    NoSuchClock(String),
}

/// `Outputs` in harness.cpp.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Outputs {
    pub time: Femtos,
    lvds_samples: u64,
    edp_samples: u64,
    pub slow: u32,
    pub millivolts: [u32; 4],
}

/// How a clock departs from what its model asks. `Drive` in harness.cpp.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Drive {
    /// Times the frequency.
    pub factor: f64,
    /// In place of the model's, unless 0.
    pub half_period: u32,
    pub stuck: bool,
    pub level: bool,
}

impl Default for Drive {
    fn default() -> Self {
        Self {
            factor: 1.0,
            half_period: 0,
            stuck: false,
            level: false,
        }
    }
}

type Run = unsafe extern "C" fn(
    *mut c_void,
    u32,
    u64,
    *mut Outputs,
    *mut LvdsSample,
    *mut EdpSample,
    u64,
) -> *const c_char;

type Feed = unsafe extern "C" fn(*mut VirtualSource, Femtos, u64) -> u64;

/// One instance of a design, just configured.
pub struct Model {
    bench: *mut c_void,
    run: Run,
    delete: unsafe extern "C" fn(*mut c_void),
    drive: unsafe extern "C" fn(*mut c_void, u32, *const Drive),
    half_period: unsafe extern "C" fn(*mut c_void, u32) -> u32,
    runt: unsafe extern "C" fn(*mut c_void, u64),
    set_feed: unsafe extern "C" fn(*mut c_void, Option<Feed>, *mut VirtualSource),
    pub(super) clocks: Vec<(String, Drive)>,
    pub(super) outputs: Outputs,
    lvds: Vec<LvdsSample>,
    edp: Vec<EdpSample>,
}

// SAFETY: the harness selects its context at each call, so an instance may change threads.
unsafe impl Send for Model {}

impl Model {
    /// Loads `library`, and gives the design an oscillator of `osc_hz`.
    ///
    /// # Safety
    /// `library` must be built from this release's [`HARNESS`](super::HARNESS).
    pub unsafe fn load(library: &Path, osc_hz: f64) -> Result<Self, SimError> {
        // SAFETY: the caller vouches for the library, whose signatures these are. It is never
        // unloaded, because Verilator's runtime leaves destructors on the threads it ran on.
        let mut model = unsafe {
            let library = Box::leak(Box::new(Library::new(library)?));
            let new = library.get::<unsafe extern "C" fn() -> *mut c_void>(b"bench_new")?;
            let names = library.get::<unsafe extern "C" fn() -> *const c_char>(b"bench_clocks")?;
            let names = CStr::from_ptr(names()).to_string_lossy();
            Self {
                run: *library.get(b"bench_run")?,
                delete: *library.get(b"bench_delete")?,
                drive: *library.get(b"bench_drive")?,
                half_period: *library.get(b"bench_half_period")?,
                runt: *library.get(b"bench_runt")?,
                set_feed: *library.get(b"bench_feed")?,
                clocks: names
                    .split_whitespace()
                    .map(|name| (name.to_owned(), Drive::default()))
                    .collect(),
                bench: new(),
                outputs: Outputs::default(),
                lvds: vec![LvdsSample::default(); BATCH],
                edp: vec![EdpSample::default(); BATCH],
            }
        };
        for index in 0..model.clocks.len() {
            let half_period = match model.clocks[index].0.as_str() {
                OSCILLATOR => (0.5e15 / osc_hz).round() as u32,
                WATCH => MICROSECOND as u32,
                _ => continue,
            };
            model.drive(index, |drive| drive.half_period = half_period);
        }
        Ok(model)
    }

    pub(super) fn drive(&mut self, clock: usize, change: impl FnOnce(&mut Drive)) {
        let (_, drive) = &mut self.clocks[clock];
        change(drive);
        // SAFETY: the harness has as many clocks as it named, and copies `drive`.
        unsafe { (self.drive)(self.bench, clock as u32, drive) }
    }

    pub(super) fn half_period(&self, clock: usize) -> u32 {
        assert!(clock < self.clocks.len());
        // SAFETY: the harness has as many clocks as it named.
        unsafe { (self.half_period)(self.bench, clock as u32) }
    }

    pub(super) fn runt(&mut self, seed: u64) {
        // SAFETY: `bench` came from this library's `bench_new`.
        unsafe { (self.runt)(self.bench, seed) }
    }

    /// A [`step`](Self::step) in which `source` gives the words on the design's video input.
    pub(super) fn step_fed(
        &mut self,
        inputs: u32,
        until: Femtos,
        source: &mut VirtualSource,
    ) -> Result<(), SimError> {
        unsafe extern "C" fn next_word(
            source: *mut VirtualSource,
            time: Femtos,
            probe: u64,
        ) -> u64 {
            // SAFETY: the harness passes back the pointer below, only during the step.
            unsafe { (*source).word(time, probe) }
        }
        // SAFETY: the harness forgets the pointer before the borrow ends.
        unsafe {
            (self.set_feed)(self.bench, Some(next_word), source);
            let stepped = self.step(inputs, until);
            (self.set_feed)(self.bench, None, std::ptr::null_mut());
            stepped
        }
    }

    /// Runs towards `until`; stops early when a slow output changes or a batch is full.
    pub(super) fn step(&mut self, inputs: u32, until: Femtos) -> Result<(), SimError> {
        let (lvds, edp) = (self.lvds.as_mut_ptr(), self.edp.as_mut_ptr());
        // SAFETY: both buffers hold `BATCH` samples, and a message lives as long as the bench.
        unsafe {
            let failure = (self.run)(
                self.bench,
                inputs,
                until,
                &mut self.outputs,
                lvds,
                edp,
                BATCH as u64,
            );
            if failure.is_null() {
                return Ok(());
            }
            Err(SimError::Stopped(
                CStr::from_ptr(failure).to_string_lossy().into_owned(),
            ))
        }
    }

    /// The last step's changes on the LVDS pairs.
    pub(super) fn lvds(&mut self) -> &mut [LvdsSample] {
        &mut self.lvds[..self.outputs.lvds_samples as usize]
    }

    /// The last step's eDP words.
    pub(super) fn edp(&self) -> &[EdpSample] {
        &self.edp[..self.outputs.edp_samples as usize]
    }

    /// Replays the inputs of a [`Recording`](super::Recording) up to `until`, with nothing
    /// attached to the outputs: the baseline for the judge's cost.
    pub fn run_bare(&mut self, inputs: &[(Femtos, u32)], until: Femtos) -> Result<(), SimError> {
        let mut levels = 0;
        for &(time, next) in inputs.iter().chain(&[(until, 0)]) {
            self.step(levels, time)?;
            while self.outputs.time < time {
                self.step(levels, time)?;
            }
            levels = next;
        }
        Ok(())
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        // SAFETY: `bench` came from this library's `bench_new`, and is not used again.
        unsafe { (self.delete)(self.bench) }
    }
}
