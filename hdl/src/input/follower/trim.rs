//! The length of an LVDS line, from the length of the source's.

use crate::blocks::Table;
use crate::input::meter::Phase;
use crate::input::shape::Shape;
use rust_hdl::prelude::*;

const FRACTION_BITS: i32 = 28;

/// A mode's line, in clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Lengths {
    shortest: Bits<13>,
    usual: Bits<13>,
    longest: Bits<13>,
}

/// A ramp climbs from the start of the source's frame to its mark, at such a slope that it reaches
/// the clocks in one of the panel's lines. The line changes only when that is five eighths of a
/// clock away, so that it does not alternate between two lengths. All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Trim {
    /// The oscillator.
    pub clock: Signal<In, Clock>,
    pub source: Signal<In, Phase>,
    pub source_mode: Signal<In, Bits<3>>,
    /// The mode that the raster is set for.
    pub mode: Signal<In, Bits<3>>,
    /// The source is valid and in that mode. It is read three cycles after a frame starts.
    pub followed: Signal<In, bool>,
    pub line_clocks: Signal<Out, Bits<13>>,
    slopes: Table<Bits<41>>,
    lengths: Table<Lengths>,
    ramp: DFF<Bits<41>>,
    /// These four are in eighths of a clock.
    measured: DFF<Bits<16>>,
    present: Signal<Local, Bits<16>>,
    error: Signal<Local, Bits<16>>,
    rounded: Signal<Local, Bits<16>>,
    frame_started: DFF<Bits<3>>,
    /// 0 until the first measurement.
    trimmed: DFF<Bits<13>>,
    limited: DFF<Bits<13>>,
}

impl Trim {
    pub fn new(shape: &Shape, pixel_clock_hz: f64) -> Self {
        let per_clock = shape.format.per_clock;
        Self {
            slopes: shape.table(|mode| {
                let marked = f64::from(shape.mark_line(mode)) / f64::from(mode.source.vactive);
                let rows = marked * f64::from(shape.format.height);
                let clocks_a_cycle = pixel_clock_hz / f64::from(per_clock) / shape.osc_hz;
                ((clocks_a_cycle / rows * 2f64.powi(FRACTION_BITS)).round() as u64).to_bits()
            }),
            lengths: shape.table(|mode| Lengths {
                shortest: mode.following.trim[0].to_bits(),
                usual: (mode.raster.htotal() / per_clock).to_bits(),
                longest: mode.following.trim[1].to_bits(),
            }),
            ..Default::default()
        }
    }
}

impl Logic for Trim {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ramp, frame_started, limited);
        dff_setup!(self, clock, measured, trimmed);
        self.slopes.address.next = self.source_mode.val();
        self.lengths.address.next = self.mode.val();
        self.ramp.d.next = self.ramp.q.val() + self.slopes.data.val();
        if self.source.val().frame {
            self.ramp.d.next = self.slopes.data.val();
        }
        if self.source.val().mark {
            self.measured.d.next = self.ramp.q.val().get_bits::<16>(25);
        }

        self.frame_started.d.next =
            (self.frame_started.q.val() << 1) | bit_cast::<3, 1>(self.source.val().frame.into());
        self.present.next = bit_cast::<16, 13>(self.trimmed.q.val()) << 3;
        // It wraps, so one comparison tells both sides.
        self.error.next = self.measured.q.val() - self.present.val() + 5;
        self.rounded.next = self.measured.q.val() + 4;
        if self.frame_started.q.val().get_bit(2) && self.followed.val() && self.error.val() > 9 {
            self.trimmed.d.next = self.rounded.val().get_bits::<13>(3);
        }

        if self.trimmed.q.val() == 0 {
            self.limited.d.next = self.lengths.data.val().usual;
        } else if self.lengths.data.val().shortest > self.trimmed.q.val() {
            self.limited.d.next = self.lengths.data.val().shortest;
        } else if self.trimmed.q.val() > self.lengths.data.val().longest {
            self.limited.d.next = self.lengths.data.val().longest;
        } else {
            self.limited.d.next = self.trimmed.q.val();
        }
        self.line_clocks.next = self.limited.q.val();
    }
}
