//! Following a source on eDP.

use crate::blocks::{Const, Divider, Synchroniser, Table, Timer, constant_bits};
use crate::edp::SteeredStream;
use crate::input::meter::Phase;
use crate::input::shape::{Shape, source_lines_a_row};
use panelsmith_constraints::{EdpLine, ServedMode};
use rust_hdl::prelude::*;

/// From a new duration until the divider has the Mvid for it.
const DIVISION_CYCLES: u32 = 70;
/// A duration is shifted down to this many bits, so that its product with Mvid has 32.
const DIVISOR_BITS: u32 = 16;

/// One mode's times, in cycles.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Times {
    /// Mvid times a frame's shifted duration.
    product: Bits<32>,
    shortest_frame: Bits<26>,
    usual_frame: Bits<26>,
    longest_frame: Bits<26>,
    /// From the source's mark to the output's, when they are in phase,
    lag: Bits<26>,
    /// and to the start of video.
    start: Bits<32>,
}

/// Sets Mvid once a frame. The next frame is to last as long as the source's last, less the time by
/// which the output is late. So the loop settles in one frame, if the panel's limits allow. Ports
/// are on `osc` unless they say otherwise.
#[derive(LogicBlock, Default)]
pub struct RateFollower {
    pub osc: Signal<In, Clock>,
    pub source: Signal<In, Phase>,
    /// The mode that the stream is set for. It changes only while the link is down.
    pub mode: Signal<In, Bits<3>>,
    /// The source is valid and in that mode.
    pub followed: Signal<In, bool>,
    /// A strobe at the output's mark,
    pub measured: Signal<In, bool>,
    /// and the cycles since the source's.
    pub lag: Signal<In, Bits<24>>,
    /// The link could start video at once, or has.
    pub trained: Signal<In, bool>,
    pub stream: Signal<Out, SteeredStream>,
    /// The pixel clock, for `hold`.
    pub clock: Signal<In, Clock>,
    /// Keeps the link in its idle pattern.
    pub hold: Signal<Out, bool>,
    shift: Const<Bits<4>>,
    division_cycles: Const<Bits<32>>,
    streams: Table<SteeredStream>,
    all_times: Table<Times>,
    times: Signal<Local, Times>,
    period: Signal<Local, Bits<26>>,
    /// From the output's mark to where its next one should be.
    until_due: Signal<Local, Bits<26>>,
    /// The source's last period that could be trusted.
    steady: DFF<Bits<26>>,
    duration: DFF<Bits<26>>,
    limited: DFF<Bits<26>>,
    divisor: Signal<Local, Bits<26>>,
    divider: Divider,
    division: Timer,
    mvid: DFF<Bits<16>>,
    start: Timer,
    was_due: DFF<bool>,
    released: DFF<bool>,
    go: Synchroniser,
}

impl RateFollower {
    pub fn new(shape: &Shape, symbol_hz: f64) -> Self {
        // Mvid times a frame's cycles.
        let product = |mode: &ServedMode| {
            let pixels = f64::from(mode.raster.htotal() * mode.raster.vtotal());
            pixels * f64::from(EdpLine::NVID) * shape.osc_hz / symbol_hz
        };
        let longest = shape.most(|mode| (product(mode) / f64::from(mode.following.trim[0])) as u32);
        let shift = (longest.ilog2() + 1).saturating_sub(DIVISOR_BITS);
        let times = |mode: &ServedMode| {
            let product = (product(mode) / f64::from(1 << shift)) as u32;
            let ([least, most], raster) = (mode.following.trim, mode.raster);
            let (row, mark_row) = (source_lines_a_row(mode), f64::from(shape.mark_row()));
            let shown = mark_row * f64::from(mode.source.vactive) / f64::from(raster.vactive);
            let lag = mode.following.lead_lines + shown - f64::from(shape.mark_line(mode));
            // Video starts with the vertical blanking and one horizontal one.
            let blank_share = 1.0 - f64::from(raster.hactive) / f64::from(raster.htotal());
            let rows_left = f64::from(raster.vactive) - mark_row - blank_share;
            Times {
                product: product.to_bits(),
                shortest_frame: ((product / (most + 1) + 1) << shift).to_bits(),
                usual_frame: shape
                    .osc_cycles(mode, mode.source.vtotal().into())
                    .to_bits(),
                longest_frame: ((product / least) << shift).to_bits(),
                lag: shape.osc_cycles(mode, lag).to_bits(),
                start: shape.osc_cycles(mode, lag + rows_left * row).to_bits(),
            }
        };
        Self {
            shift: constant_bits(shift),
            division_cycles: constant_bits(DIVISION_CYCLES),
            streams: shape.table(|mode| SteeredStream::new(&mode.raster)),
            all_times: shape.table(times),
            ..Default::default()
        }
    }
}

impl Logic for RateFollower {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, osc, limited, divider, division, start, was_due);
        dff_setup!(self, osc, steady, duration, mvid, released);
        self.streams.address.next = self.mode.val();
        self.all_times.address.next = self.mode.val();
        self.times.next = self.all_times.data.val();
        self.period.next = bit_cast::<26, 24>(self.source.val().period);
        self.until_due.next =
            self.period.val() + self.times.val().lag - bit_cast::<26, 24>(self.lag.val());

        self.division.restart.next = false;
        if !self.released.q.val() {
            self.steady.d.next = self.times.val().usual_frame;
            if self.followed.val() {
                self.steady.d.next = self.period.val();
            }
            if self.division.expired.val() {
                self.division.restart.next = true;
                self.duration.d.next = self.steady.q.val();
            }
        } else if self.measured.val() {
            self.division.restart.next = true;
            if !self.followed.val() || self.source.val().spoiled {
                // The raster keeps the source's last rate, so that it is still in phase after noise.
                self.duration.d.next = self.steady.q.val();
            } else {
                self.steady.d.next = self.period.val();
                self.duration.d.next = self.until_due.val();
                // Over half a frame late is early for the next one.
                if self.lag.val() > (self.source.val().period >> 1) {
                    self.duration.d.next = self.until_due.val() + self.period.val();
                }
            }
        }
        if self.times.val().shortest_frame > self.duration.q.val() {
            self.limited.d.next = self.times.val().shortest_frame;
        } else if self.duration.q.val() > self.times.val().longest_frame {
            self.limited.d.next = self.times.val().longest_frame;
        } else {
            self.limited.d.next = self.duration.q.val();
        }
        self.divisor.next = self.limited.q.val() >> self.shift.val();
        self.divider.dividend.next = self.times.val().product;
        self.divider.divisor.next = self.divisor.val().get_bits::<18>(0);
        self.division.tick.next = true;
        self.division.limit.next = self.division_cycles.val();
        if self.division.expired.val() {
            self.mvid.d.next = self.divider.quotient.val().get_bits::<16>(0);
        }
        self.stream.next = self.streams.data.val();
        self.stream.next.mvid = self.mvid.q.val();

        self.start.tick.next = true;
        self.start.limit.next = self.times.val().start;
        self.start.restart.next = self.source.val().mark;
        self.was_due.d.next = self.start.expired.val();
        if !self.trained.val() {
            self.released.d.next = false;
        } else if !self.followed.val() || (self.start.expired.val() && !self.was_due.q.val()) {
            self.released.d.next = true;
        }
        clock!(self, clock, go);
        self.go.raw.next = self.released.q.val();
        self.hold.next = !self.go.level.val();
    }
}
