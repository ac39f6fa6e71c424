//! The design for a whole board: a display, its pictures, and the controller for the host.

use super::display::{Display, DisplayPins};
use super::leds::Leds;
use super::parameters::Parameters;
use crate::blocks::{Const, Optional, constant};
use crate::contract::codes::EdidState;
use crate::contract::identity::Identity;
use crate::control::Controller;
use crate::edid::I2cPins;
use crate::error::GenerateError;
use crate::input::{InputPins, InputReadings, Shape, VideoInput};
use crate::video::{Pictures, PixelPort};
use rust_hdl::prelude::*;

/// `A` is the number of address bits in a bank of the image store. Outputs are on `osc`, and
/// inputs on no clock, unless they say otherwise.
#[derive(LogicBlock, Default)]
pub struct BoardDesign<const A: usize> {
    /// The oscillator.
    pub osc: Signal<In, Clock>,
    pub uart_rx: Signal<In, bool>,
    pub uart_tx: Signal<Out, bool>,
    /// Turns the panel off and on.
    pub button: Signal<In, bool>,
    pub leds: Signal<Out, Bits<8>>,
    /// The panel's self-test pin.
    pub self_test: Signal<Out, bool>,
    /// The panel's dynamic-contrast pin.
    pub dcr_en: Signal<Out, bool>,
    /// The EDID ROM's bus.
    pub rom: I2cPins,
    /// The pixel clock.
    pub clock: Signal<In, Clock>,
    /// On `clock`, to the user's pixel source.
    pub pixel: PixelPort,
    pub pins: DisplayPins,
    /// A monitor's video input.
    pub source: Optional<InputPins>,

    pressed_level: Const<bool>,
    no_input: Const<InputReadings>,
    controller: Controller,
    video_input: Optional<VideoInput>,
    pictures: Pictures<A>,
    display: Display,
    indicators: Leds,
}

impl<const A: usize> BoardDesign<A> {
    /// `user_latency` is that of the source on the pixel port.
    pub fn new(
        parameters: &Parameters,
        identity: &Identity,
        user_latency: u32,
    ) -> Result<Self, GenerateError> {
        let (target, edid) = (parameters.target, parameters.served_edid());
        let shape = parameters.input;
        let shape = shape.map(|input| Shape::new(input, target, parameters.panel.link));
        let input_latency = shape.as_ref().map(Shape::latency);
        let pictures = Pictures::new(
            parameters.format,
            identity.image,
            user_latency,
            input_latency,
        );
        let mut design = Self {
            pixel: PixelPort::new(parameters.format),
            pins: DisplayPins::new(parameters),
            pressed_level: constant(target.button_pressed.unwrap_or(true)),
            no_input: constant(InputReadings::default()),
            controller: Controller::new(identity, &edid, parameters.debounce_cycles),
            pictures,
            display: Display::new(
                parameters,
                Pictures::<A>::latency(user_latency, input_latency),
            )?,
            indicators: Leds::new(target.led_lit),
            ..Default::default()
        };
        if let Some(shape) = shape {
            let block = VideoInput::new(&shape, target, parameters.wait_divisor);
            design.video_input = Optional::new(block);
            design.source = Optional::new(InputPins::new(shape.port));
        }
        Ok(design)
    }
}

impl<const A: usize> Logic for BoardDesign<A> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, osc, controller);
        I2cPins::link(&mut self.rom, &mut self.controller.rom_pins);
        self.controller.uart_rx.next = self.uart_rx.val();
        self.uart_tx.next = self.controller.uart_tx.val();
        self.controller.pressed.next = self.button.val() == self.pressed_level.val();
        self.self_test.next = self.controller.self_test.val() && self.display.enables.val().link;
        self.dcr_en.next = self.controller.dcr.val() && self.display.enables.val().link;
        self.controller.power.next = self.display.status.val();
        self.controller.edid.next = self.display.edid.val();
        self.controller.edp.next = self.display.edp_status.val();
        self.controller.stream.next = self.display.stream_status.val();
        self.controller.frame_toggle.next = self.pictures.frame_toggle.val();
        self.controller.frame_crc.next = self.pictures.frame_crc.val();

        DisplayPins::link(&mut self.pins, &mut self.display.pins);
        self.display.osc.next = self.osc.val();
        self.display.clock.next = self.clock.val();
        self.display.command.next = self.controller.command.val();
        self.display.switches.next = self.controller.switches.val();
        self.display.dpcd.next = self.controller.dpcd.val();

        self.pictures.osc.next = self.osc.val();
        self.pictures.clock.next = self.clock.val();
        self.pictures.size.next = self.display.stream_status.val().size;
        self.pictures.picture.next = self.controller.picture.val();
        self.pictures.image_write.next = self.controller.image_write.val();
        self.pictures.request.next = self.display.request.val();
        self.pixel.valid.next = self.pictures.user_request.val().valid;
        self.pixel.blanking.next = self.pictures.user_request.val().blanking;
        self.pixel.x.next = self.pictures.user_request.val().x;
        self.pixel.y.next = self.pictures.user_request.val().y;
        for i in 0..self.pixel.rgb.len() {
            self.pictures.user_rgb[i].next = self.pixel.rgb[i].val();
            self.display.rgb[i].next = self.pictures.rgb[i].val();
        }

        self.controller.input_readings.next = self.no_input.val();
        for _present in 0..self.video_input.count() {
            InputPins::link(&mut *self.source, &mut self.video_input.pins);
            self.video_input.osc.next = self.osc.val();
            self.video_input.settings.next = self.controller.input_settings.val();
            self.controller.input_readings.next = self.video_input.readings.val();
            self.video_input.wanted.next = self.controller.command.val();
            self.display.command.next = self.video_input.command.val();
            self.video_input.power.next = self.display.status.val();
            self.video_input.link_up.next = self.display.following.link_up.val();
            self.display.following.stream.next = self.video_input.stream.val();
            self.display.following.line_clocks.next = self.video_input.line_clocks.val();
            self.video_input.clock.next = self.clock.val();
            self.video_input.request.next = self.pictures.input_request.val();
            for i in 0..self.pictures.input_rgb.len() {
                self.pictures.input_rgb[i].next = self.video_input.rgb[i].val();
            }
            self.display.following.hold.next = self.video_input.hold.val();
            self.display.following.cut.next = self.video_input.cut.val();
            self.video_input.held.next = self.display.following.held.val();
        }

        self.indicators.heartbeat.next = self.controller.heartbeat.val();
        self.indicators.status.next = self.display.status.val();
        self.indicators.enables.next = self.display.enables.val();
        self.indicators.edid_read.next = self.display.edid.val().state == EdidState::Read;
        self.leds.next = self.indicators.pins.val();
    }
}
