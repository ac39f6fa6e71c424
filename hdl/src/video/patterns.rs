//! The test patterns of docs/verify.md, as a source on the pixel port.

use super::geometry::Geometry;
use super::pattern_pixel::{PatternPixel, Picture};
use super::port::{PixelRequest, Position};
use crate::blocks::{Const, constant_bits, replicate};
use rust_hdl::prelude::*;

/// Cycles from a request to its pixels.
pub const LATENCY: u32 = 4;

#[derive(LogicBlock, Default)]
pub struct Patterns {
    /// The pixel clock, which all ports are on.
    pub clock: Signal<In, Clock>,
    pub geometry: Signal<In, Geometry>,
    pub request: Signal<In, PixelRequest>,
    pub picture: Signal<In, Picture>,
    /// A strobe between frames.
    pub new_frame: Signal<In, bool>,
    /// The pixels from `request.x` on, `LATENCY` cycles later.
    pub rgb: Vec<Signal<Out, Bits<24>>>,
    position: Position,
    down: Fraction,
    across: Vec<Fraction>,
    pixels: Vec<PatternPixel>,
    /// The moving bar's left edge, a multiple of 8.
    bar: DFF<Bits<12>>,
}

impl Patterns {
    /// For requests of up to `per_clock` pixels.
    pub fn new(per_clock: u32) -> Self {
        Self {
            rgb: replicate(per_clock),
            down: Fraction::new(0),
            across: (0..per_clock).map(Fraction::new).collect(),
            pixels: (0..per_clock).map(PatternPixel::new).collect(),
            ..Default::default()
        }
    }
}

impl Logic for Patterns {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, position, down);
        dff_setup!(self, clock, bar);
        self.position.request.next = self.request.val();
        self.down.unit.next = self.geometry.val().per_row;
        self.down.step.next = self.geometry.val().per_row;
        self.down.advance.next = self.position.line_start.val();
        self.down.restart.next = self.position.top_line.val();
        if self.new_frame.val() {
            if (self.bar.q.val() | 7) >= self.geometry.val().right {
                self.bar.d.next = 0.into();
            } else {
                self.bar.d.next = self.bar.q.val() + 8;
            }
        }
        for i in 0..self.pixels.len() {
            self.across[i].clock.next = self.clock.val();
            self.across[i].unit.next = self.geometry.val().per_column;
            self.across[i].step.next = self.geometry.val().per_request;
            self.across[i].advance.next = self.position.valid.val();
            self.across[i].restart.next = self.position.line_start.val();
            self.pixels[i].clock.next = self.clock.val();
            self.pixels[i].geometry.next = self.geometry.val();
            self.pixels[i].picture.next = self.picture.val();
            self.pixels[i].group_x.next = self.position.x.val();
            self.pixels[i].y.next = self.position.y.val();
            self.pixels[i].bar.next = self.bar.q.val();
            self.pixels[i].across.next = self.across[i].value.val();
            self.pixels[i].band.next = self.down.value.val().get_bits::<3>(5);
            self.rgb[i].next = self.pixels[i].rgb.val();
        }
    }
}

/// 256 n / size, for n from `first` on in equal steps, without a divider. With 24 bits of fraction
/// it is exact for sizes up to 4096. All ports are on `clock`.
#[derive(LogicBlock, Default)]
struct Fraction {
    pub clock: Signal<In, Clock>,
    /// 2^32 / size, rounded up; and that times the step of n.
    pub unit: Signal<In, Bits<32>>,
    pub step: Signal<In, Bits<32>>,
    pub advance: Signal<In, bool>,
    /// With `advance`: go back to `first`.
    pub restart: Signal<In, bool>,
    pub value: Signal<Out, Bits<8>>,
    first: Const<Bits<2>>,
    sum: DFF<Bits<32>>,
}

impl Fraction {
    fn new(first: u32) -> Self {
        Self {
            first: constant_bits(first),
            ..Default::default()
        }
    }
}

impl Logic for Fraction {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum);
        self.value.next = self.sum.q.val().get_bits::<8>(24);
        if self.advance.val() && self.restart.val() {
            match self.first.val().index() {
                0 => self.sum.d.next = 0.into(),
                1 => self.sum.d.next = self.unit.val(),
                2 => self.sum.d.next = self.unit.val() << 1,
                _ => self.sum.d.next = self.unit.val() + (self.unit.val() << 1),
            }
        } else if self.advance.val() {
            self.sum.d.next = self.sum.q.val() + self.step.val();
        }
    }
}
