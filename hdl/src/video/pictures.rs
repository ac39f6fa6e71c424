//! All the board's pixel sources behind one pixel port.

use super::crc::FrameCrc;
use super::geometry::{GeometrySource, PictureSize};
use super::image::{self, ImageStore};
use super::pattern_pixel::Picture;
use super::patterns::{self, Patterns};
use super::{ImageWrite, PixelFormat, PixelRequest};
use crate::blocks::{Crossing, Delay, replicate};
use crate::contract::codes::PatternCode;
use crate::contract::identity::ImageSize;
use rust_hdl::prelude::*;

/// Chooses between the patterns, the image store, the user's source and a video input. The choice
/// changes only between frames.
#[derive(LogicBlock, Default)]
pub struct Pictures<const A: usize> {
    /// The oscillator, for the ports down to `frame_crc`.
    pub osc: Signal<In, Clock>,
    pub picture: Signal<In, Picture>,
    /// Read only if the format varies.
    pub size: Signal<In, PictureSize>,
    pub image_write: Signal<In, ImageWrite>,
    /// Of the last frame.
    pub frame_crc: Signal<Out, Bits<16>>,
    /// Changes once a frame; on `clock`.
    pub frame_toggle: Signal<Out, bool>,

    /// The pixel clock, for the rest.
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, PixelRequest>,
    /// The answer to `request`.
    pub rgb: Vec<Signal<Out, Bits<24>>>,
    /// To the user's source, early enough for its latency.
    pub user_request: Signal<Out, PixelRequest>,
    pub user_rgb: Vec<Signal<In, Bits<24>>>,
    /// To a monitor's video input, early enough for its latency.
    pub input_request: Signal<Out, PixelRequest>,
    /// Empty without one.
    pub input_rgb: Vec<Signal<In, Bits<24>>>,

    choice: Crossing<Picture>,
    crc_report: Crossing<Bits<16>>,
    for_patterns: Delay<PixelRequest>,
    for_image: Delay<PixelRequest>,
    for_user: Delay<PixelRequest>,
    for_input: Delay<PixelRequest>,
    answered: Delay<PixelRequest>,
    geometry: GeometrySource,
    patterns: Patterns,
    image: ImageStore<A>,
    chosen: Vec<DFF<Bits<24>>>,
    crc: FrameCrc,
    was_blanking: DFF<bool>,
    new_frame: DFF<bool>,
    toggle: DFF<bool>,
}

impl<const A: usize> Pictures<A> {
    /// Cycles from a request to its pixels.
    pub fn latency(user_latency: u32, input_latency: Option<u32>) -> u32 {
        image::LATENCY
            .max(user_latency)
            .max(input_latency.unwrap_or(0))
            + 1
    }

    /// Only a monitor has an `input_latency`.
    pub fn new(
        format: PixelFormat,
        size: ImageSize,
        user_latency: u32,
        input_latency: Option<u32>,
    ) -> Self {
        let latency = Self::latency(user_latency, input_latency);
        let lead_in = |source_latency| Delay::new(latency - 1 - source_latency);
        Self {
            rgb: replicate(format.per_clock),
            user_rgb: replicate(format.per_clock),
            for_patterns: lead_in(patterns::LATENCY),
            for_image: lead_in(image::LATENCY),
            for_user: lead_in(user_latency),
            for_input: input_latency.map_or_else(|| Delay::new(0), lead_in),
            input_rgb: replicate(input_latency.map_or(0, |_| format.per_clock)),
            answered: Delay::new(patterns::LATENCY + 1),
            geometry: GeometrySource::new(format),
            patterns: Patterns::new(format.per_clock),
            image: ImageStore::new(format, size),
            chosen: replicate(format.per_clock),
            crc: FrameCrc::new(format.per_clock),
            ..Default::default()
        }
    }
}

impl<const A: usize> Logic for Pictures<A> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, for_patterns, for_image, for_user, answered);
        clock!(self, clock, for_input);
        self.for_input.data_in.next = self.request.val();
        clock!(
            self,
            clock,
            patterns,
            image,
            crc,
            was_blanking,
            new_frame,
            toggle
        );
        self.for_patterns.data_in.next = self.request.val();
        self.for_image.data_in.next = self.request.val();
        self.for_user.data_in.next = self.request.val();
        self.answered.data_in.next = self.for_patterns.data_out.val();

        self.was_blanking.d.next = self.answered.data_out.val().blanking;
        self.new_frame.d.next = self.answered.data_out.val().blanking && !self.was_blanking.q.val();
        self.toggle.d.next = self.toggle.q.val() ^ self.new_frame.q.val();
        self.frame_toggle.next = self.toggle.q.val();

        self.choice.from_clock.next = self.osc.val();
        self.choice.to_clock.next = self.clock.val();
        self.choice.data_in.next = self.picture.val();
        self.choice.accept.next = self.request.val().blanking && self.was_blanking.q.val();

        clock!(self, clock, geometry);
        self.geometry.osc.next = self.osc.val();
        self.geometry.size.next = self.size.val();
        self.patterns.geometry.next = self.geometry.geometry.val();
        self.patterns.request.next = self.for_patterns.data_out.val();
        self.patterns.picture.next = self.choice.data_out.val();
        self.patterns.new_frame.next = self.new_frame.q.val();
        self.image.request.next = self.for_image.data_out.val();
        self.image.write_clock.next = self.osc.val();
        self.image.write.next = self.image_write.val();
        self.input_request.next = self.for_input.data_out.val();
        self.user_request.next = self.for_user.data_out.val();
        for i in 0..self.rgb.len() {
            self.chosen[i].clock.next = self.clock.val();
            match self.choice.data_out.val().pattern {
                PatternCode::Image => self.chosen[i].d.next = self.image.rgb[i].val(),
                PatternCode::User => self.chosen[i].d.next = self.user_rgb[i].val(),
                _ => self.chosen[i].d.next = self.patterns.rgb[i].val(),
            }
            self.rgb[i].next = self.chosen[i].q.val();
            self.crc.rgb[i].next = self.chosen[i].q.val();
        }
        for i in 0..self.input_rgb.len() {
            if self.choice.data_out.val().pattern == PatternCode::Input {
                self.chosen[i].d.next = self.input_rgb[i].val();
            }
        }

        self.crc.geometry.next = self.geometry.geometry.val();
        self.crc.request.next = self.answered.data_out.val();
        self.crc.new_frame.next = self.new_frame.q.val();
        self.crc_report.from_clock.next = self.clock.val();
        self.crc_report.to_clock.next = self.osc.val();
        self.crc_report.data_in.next = self.crc.last_frame.val();
        self.crc_report.accept.next = true;
        self.frame_crc.next = self.crc_report.data_out.val();
    }
}
