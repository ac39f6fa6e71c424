//! The three lanes, and what they share.

use super::LANES;
use super::aligner::Aligner;
use super::decoder::Decoder;
use super::deskew::Deskew;
use super::gearbox::Gearbox;
use super::levels::{self, Levels};
use super::periods::Periods;
use super::polarity::Polarity;
use super::startup::Startup;
use super::trainer::Trainer;
use crate::blocks::{Crossing, Delay, Synchroniser};
use crate::input::InputSettings;
use rust_hdl::prelude::*;

/// The signals to and from the vendor primitives.
#[derive(LogicInterface, Default)]
pub struct DviPins {
    /// On the oscillator.
    pub pll_reset: Signal<Out, bool>,
    /// On the oscillator: switches the PLL's feedback, so that it makes twice the clock.
    pub pll_doubled: Signal<Out, bool>,
    /// On no clock.
    pub pll_locked: Signal<In, bool>,
    /// On the oscillator: ECLKSYNCB's STOP.
    pub edge_stop: Signal<Out, bool>,
    /// On the oscillator: the reset of CLKDIVF and IDDRX2F.
    pub gear_reset: Signal<Out, bool>,
    /// CLKDIVF's output.
    pub gear_clock: Signal<In, Clock>,
    /// On `gear_clock`: Q0 to Q3 of each lane, lane 0's lowest.
    pub nibbles: Signal<In, Bits<12>>,
    /// On the TMDS clock: every DELAYF's LOADN.
    pub load_n: Signal<Out, bool>,
    /// On the TMDS clock: each DELAYF's MOVE.
    pub moves: Signal<Out, Bits<3>>,
}

/// How training went.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Eyes {
    /// Every lane has one.
    pub open: bool,
    /// A byte for each lane, in taps.
    pub widths: Bits<24>,
}

/// What the receiver makes of the lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Lanes {
    /// A bit for each lane that it inverts.
    pub crossed: Bits<3>,
    /// HSYNC's polarity is not the mode's, as when lane 0 is crossed.
    pub hsync_inverted: bool,
    /// The source sends guard bands.
    pub hdmi: bool,
    /// Television levels are being expanded.
    pub expanded: bool,
}

#[derive(LogicBlock, Default)]
pub struct DviReceiver {
    /// The oscillator, for the ports down to `lanes`.
    pub osc: Signal<In, Clock>,
    pub settings: Signal<In, InputSettings>,
    /// The TMDS clock runs.
    pub present: Signal<In, bool>,
    pub locked: Signal<Out, bool>,
    pub eyes: Signal<Out, Eyes>,
    pub lanes: Signal<Out, Lanes>,
    /// The TMDS clock, for the ports down to `error`.
    pub clock: Signal<In, Clock>,
    /// These two describe the mode that the source is in.
    pub television: Signal<In, bool>,
    pub hsync_positive: Signal<In, bool>,
    pub de: Signal<Out, bool>,
    pub rgb: Signal<Out, Bits<24>>,
    pub error: Signal<Out, bool>,
    pub pins: DviPins,
    startup: Startup,
    gearbox: Gearbox,
    aligners: [Aligner; LANES],
    decoders: [Decoder; LANES],
    deskews: [Deskew; LANES],
    trainer: Trainer,
    reversed_lanes: Signal<Local, Bits<3>>,
    reversals: [Synchroniser; LANES],
    polarity: Polarity,
    periods: Periods,
    always_full: Synchroniser,
    always_limited: Synchroniser,
    expanding: DFF<bool>,
    levels: Levels,
    late_de: Delay<bool>,
    late_error: Delay<bool>,
    report: Crossing<Eyes>,
    lane_report: Crossing<Lanes>,
}

impl DviReceiver {
    /// `line_clocks` is the source's longest line. `doubled_below_hz` is 0 for a PLL with one range.
    pub fn new(osc_hz: f64, line_clocks: u32, doubled_below_hz: f64) -> Self {
        Self {
            startup: Startup::new(osc_hz, doubled_below_hz),
            levels: Levels::new(),
            late_de: Delay::new(levels::LATENCY),
            late_error: Delay::new(levels::LATENCY),
            trainer: Trainer::new(line_clocks),
            ..Default::default()
        }
    }
}

impl Logic for DviReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, osc, startup);
        self.startup.tmds_clock.next = self.clock.val();
        self.pins.pll_doubled.next = self.startup.doubled.val();
        self.gearbox.doubled.next = self.startup.doubled.val();
        self.startup.present.next = self.present.val();
        self.startup.pll_lock.next = self.pins.pll_locked.val();
        self.startup.retry.next = self.trainer.failed.val();
        self.pins.pll_reset.next = self.startup.pll_reset.val();
        self.pins.edge_stop.next = self.startup.edge_stop.val();
        self.pins.gear_reset.next = self.startup.gear_reset.val();
        self.locked.next = self.startup.locked.val();

        clock!(self, clock, gearbox, trainer, polarity, periods);
        self.reversed_lanes.next = self.settings.val().reversed_lanes;
        self.gearbox.gear_clock.next = self.pins.gear_clock.val();
        self.gearbox.nibbles.next = self.pins.nibbles.val();
        self.gearbox.run.next = self.startup.run.val();
        for i in 0..self.aligners.len() {
            self.aligners[i].clock.next = self.clock.val();
            self.aligners[i].bits.next = self.gearbox.bits[i].val();
            self.aligners[i].search.next = self.trainer.search.val();
            self.decoders[i].clock.next = self.clock.val();
            self.decoders[i].word.next = self.aligners[i].word.val();
            self.deskews[i].clock.next = self.clock.val();
            self.deskews[i].early.next = self.decoders[i].symbol.val();
            self.deskews[i].take.next = self.trainer.deskew.val();
            self.reversals[i].clock.next = self.clock.val();
            self.reversals[i].raw.next = self.reversed_lanes.val().get_bit(i);
            self.polarity.reverse[i].next = self.reversals[i].level.val();
            self.polarity.received[i].next = self.deskews[i].aligned.val();
            self.trainer.confirmed[i].next = self.aligners[i].confirmed.val();
            self.trainer.contradicted[i].next = self.aligners[i].contradicted.val();
            self.trainer.symbols[i].next = self.decoders[i].symbol.val();
        }
        self.trainer.run.next = self.gearbox.running.val();
        self.trainer.error.next = self.periods.error.val();
        self.trainer.lanes_met.next = self.deskews[0].ended.val()
            && self.deskews[1].ended.val()
            && self.deskews[2].ended.val()
            && (self.deskews[0].just_ended.val()
                || self.deskews[1].just_ended.val()
                || self.deskews[2].just_ended.val());
        self.pins.load_n.next = self.trainer.load_n.val();
        self.pins.moves.next = bit_cast::<3, 1>(self.trainer.moves[0].val().into())
            | (bit_cast::<3, 1>(self.trainer.moves[1].val().into()) << 1)
            | (bit_cast::<3, 1>(self.trainer.moves[2].val().into()) << 2);

        self.periods.enable.next = self.trainer.trained.val();
        self.polarity.enable.next = self.trainer.trained.val();
        self.periods.blue.next = self.polarity.mended[0].val();
        self.periods.green.next = self.polarity.mended[1].val();
        self.periods.red.next = self.polarity.mended[2].val();

        clock!(self, clock, always_full, always_limited, expanding);
        clock!(self, clock, levels, late_de, late_error);
        self.always_full.raw.next = self.settings.val().full_levels;
        self.always_limited.raw.next = self.settings.val().limited_levels;
        // A DVI source sends full levels in every mode, and only HDMI has guard bands.
        self.expanding.d.next = self.always_limited.level.val()
            || (self.television.val() && self.periods.hdmi.val() && !self.always_full.level.val());
        self.levels.expand.next = self.expanding.q.val();
        self.levels.rgb_in.next = self.periods.rgb.val();
        self.late_de.data_in.next = self.periods.de.val();
        self.late_error.data_in.next = self.periods.error.val();
        self.de.next = self.late_de.data_out.val();
        self.rgb.next = self.levels.rgb_out.val();
        self.error.next = self.late_error.data_out.val();

        self.lane_report.from_clock.next = self.clock.val();
        self.lane_report.to_clock.next = self.osc.val();
        self.lane_report.accept.next = true;
        self.lane_report.data_in.next.crossed = self.polarity.crossed.val();
        self.lane_report.data_in.next.hsync_inverted =
            self.periods.hsync_idle.val() == self.hsync_positive.val();
        self.lane_report.data_in.next.hdmi = self.periods.hdmi.val();
        self.lane_report.data_in.next.expanded = self.expanding.q.val();
        self.lanes.next = self.lane_report.data_out.val();

        self.report.from_clock.next = self.clock.val();
        self.report.to_clock.next = self.osc.val();
        self.report.accept.next = true;
        self.report.data_in.next.open = self.trainer.open.val();
        self.report.data_in.next.widths = bit_cast::<24, 8>(self.trainer.widths[0].val())
            | (bit_cast::<24, 8>(self.trainer.widths[1].val()) << 8)
            | (bit_cast::<24, 8>(self.trainer.widths[2].val()) << 16);
        self.eyes.next = self.report.data_out.val();
    }
}
