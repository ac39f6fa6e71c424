//! The display: power, raster and transmitter, behind the pixel port.

use super::parameters::Parameters;
use crate::blocks::{Const, Optional, constant, replicate};
use crate::contract::switches::Switches;
use crate::edid::{DdcReader, EdidReport, I2cPins};
use crate::edp::{DpcdAccess, EdpPhy, EdpStatus, EdpTransmitter, SteeredStream, StreamStatus};
use crate::error::GenerateError;
use crate::lvds::{LvdsPins, LvdsTransmitter};
use crate::power::{Enables, PowerCommand, PowerStatus, Supervisor};
use crate::video::{PixelRequest, Scanout};
use rust_hdl::prelude::*;

/// Everything between a display and the vendor primitives or the panel.
#[derive(LogicInterface, Default)]
pub struct DisplayPins {
    /// The chip's own oscillator, if it has one.
    pub backup_clock: Signal<In, Clock>,
    /// On the oscillator.
    pub pll_reset: Signal<Out, bool>,
    /// On no clock.
    pub pll_locked: Signal<In, bool>,
    /// The panel's load switch. This and the next three are on the oscillator, while that runs.
    pub vdd_en: Signal<Out, bool>,
    /// The backlight's load switch.
    pub vled_en: Signal<Out, bool>,
    pub bl_pwm: Signal<Out, bool>,
    pub bl_en: Signal<Out, bool>,
    pub lvds: Optional<LvdsPins>,
    pub ddc: Optional<I2cPins>,
    pub edp: Optional<EdpPhy>,
}

impl DisplayPins {
    pub fn new(parameters: &Parameters) -> Self {
        let (link, edp) = (parameters.panel.link, parameters.edp_link());
        Self {
            lvds: Optional::when(edp.is_none(), || LvdsPins::new(parameters.target, link)),
            ddc: Optional::when(parameters.has_ddc, I2cPins::default),
            edp: edp.map(EdpPhy::new).map(Optional::new).unwrap_or_default(),
            ..Default::default()
        }
    }
}

/// How a monitor's raster is made to follow its input.
#[derive(LogicInterface, Default)]
pub struct Following {
    /// On the oscillator: the link would carry video, if the raster were let go.
    pub link_up: Signal<Out, bool>,
    /// On the oscillator, for eDP.
    pub stream: Signal<In, SteeredStream>,
    /// On the pixel clock, for LVDS: the clocks in a line.
    pub line_clocks: Signal<In, Bits<13>>,
    /// On the pixel clock: no frame starts. On eDP it may be high only before the first.
    pub hold: Signal<In, bool>,
    /// On the pixel clock, for LVDS: the frame ends with this line.
    pub cut: Signal<In, bool>,
    /// On the pixel clock, for LVDS: a strobe for each line that `hold` adds.
    pub held: Signal<Out, bool>,
}

#[derive(LogicBlock, Default)]
pub struct Display {
    /// The oscillator, for the ports down to `stream_status`.
    pub osc: Signal<In, Clock>,
    pub command: Signal<In, PowerCommand>,
    pub switches: Signal<In, Switches>,
    pub dpcd: Signal<In, DpcdAccess>,
    pub status: Signal<Out, PowerStatus>,
    pub enables: Signal<Out, Enables>,
    /// The attached panel's EDID, as it is read.
    pub edid: Signal<Out, EdidReport>,
    pub edp_status: Signal<Out, EdpStatus>,
    pub stream_status: Signal<Out, StreamStatus>,

    /// The pixel clock, for the pixel port: `request`, and `rgb` a fixed time later.
    pub clock: Signal<In, Clock>,
    pub request: Signal<Out, PixelRequest>,
    pub rgb: Vec<Signal<In, Bits<24>>>,

    pub following: Optional<Following>,
    pub pins: DisplayPins,

    no_edid: Const<EdidReport>,
    no_edp: Const<EdpStatus>,
    no_stream: Const<StreamStatus>,
    power: Supervisor,
    scanout: Optional<Scanout>,
    lvds: Optional<LvdsTransmitter>,
    ddc: Optional<DdcReader>,
    edp: Optional<EdpTransmitter>,
}

impl Display {
    /// `latency` is that of the pixel source.
    pub fn new(parameters: &Parameters, latency: u32) -> Result<Self, GenerateError> {
        let (panel, target) = (parameters.panel, parameters.target);
        let mut display = Self {
            rgb: replicate(panel.link.width()),
            following: Optional::when(parameters.input.is_some(), Following::default),
            pins: DisplayPins::new(parameters),
            no_edid: constant(EdidReport::default()),
            no_edp: constant(EdpStatus::default()),
            no_stream: constant(StreamStatus::default()),
            power: Supervisor::new(panel, target, &parameters.waits)?,
            ddc: Optional::when(parameters.has_ddc, || DdcReader::new(target.osc_hz)),
            ..Default::default()
        };
        if let Some(link) = parameters.edp_link() {
            display.edp = Optional::new(EdpTransmitter::new(
                target,
                link,
                parameters.policy_waits,
                latency,
            )?);
        } else {
            let scanout = |mode| Scanout::new(mode, panel.link.width(), latency);
            display.scanout = Optional::new(match parameters.input {
                Some(input) => scanout(&input.shortest_raster())?.steered(),
                None => scanout(&target.mode)?,
            });
            display.lvds = Optional::new(LvdsTransmitter::new(target, panel.link));
        }
        Ok(display)
    }
}

impl Logic for Display {
    #[hdl_gen]
    fn update(&mut self) {
        self.power.osc.next = self.osc.val();
        self.power.backup_clock.next = self.pins.backup_clock.val();
        self.power.pixel_clock.next = self.clock.val();
        self.power.pll_lock.next = self.pins.pll_locked.val();
        self.power.command.next = self.command.val();
        self.status.next = self.power.status.val();
        self.enables.next = self.power.enables.val();
        self.pins.pll_reset.next = !self.power.enables.val().clocks;
        self.pins.vdd_en.next = self.power.enables.val().vdd;
        self.pins.vled_en.next = self.power.enables.val().vled;
        self.pins.bl_pwm.next = self.power.pwm.val();
        self.pins.bl_en.next = self.power.enables.val().backlight;
        self.edid.next = self.no_edid.val();
        self.edp_status.next = self.no_edp.val();
        self.stream_status.next = self.no_stream.val();

        for _present in 0..self.lvds.count() {
            clock!(self, clock, scanout, lvds);
            self.request.next = self.scanout.request.val();
            LvdsPins::link(&mut *self.pins.lvds, &mut self.lvds.pins);
            self.lvds.osc.next = self.osc.val();
            self.lvds.locked.next = self.power.locked.val();
            self.lvds.enables.next = self.power.enables.val();
            self.lvds.switches.next = self.switches.val();
            self.lvds.syncs.next = self.scanout.syncs.val();
            self.power.link.next = self.lvds.status.val();
            for i in 0..self.rgb.len() {
                self.lvds.rgb[i].next = self.rgb[i].val();
            }
            for _present in 0..self.following.count() {
                self.following.link_up.next = self.power.enables.val().link;
                self.scanout.steering.line_clocks.next = self.following.line_clocks.val();
                self.scanout.steering.hold.next = self.following.hold.val();
                self.scanout.steering.cut.next = self.following.cut.val();
                self.following.held.next = self.scanout.steering.held.val();
            }
        }

        for _present in 0..self.ddc.count() {
            clock!(self, osc, ddc);
            self.ddc.powered.next = self.power.enables.val().side_channel;
            self.ddc.pins.scl.next = self.pins.ddc.scl.val();
            self.ddc.pins.sda.next = self.pins.ddc.sda.val();
            self.pins.ddc.pull_scl.next =
                self.ddc.pins.pull_scl.val() && self.power.enables.val().side_channel;
            self.pins.ddc.pull_sda.next =
                self.ddc.pins.pull_sda.val() && self.power.enables.val().side_channel;
            self.power.link.next.identified = self.ddc.finished.val();
            self.edid.next = self.ddc.report.val();
        }

        for _present in 0..self.edp.count() {
            EdpPhy::link(&mut *self.pins.edp, &mut self.edp.phy);
            self.edp.osc.next = self.osc.val();
            self.edp.clock.next = self.clock.val();
            self.edp.locked.next = self.power.locked.val();
            self.edp.enables.next = self.power.enables.val();
            self.edp.switches.next = self.switches.val();
            self.edp.host.next = self.dpcd.val();
            self.edp.duty.next = self.power.status.val().duty;
            self.power.link.next = self.edp.status.val();
            self.edid.next = self.edp.edid.val();
            self.edp_status.next = self.edp.edp_status.val();
            self.stream_status.next = self.edp.stream_status.val();
            self.request.next = self.edp.request.val();
            for i in 0..self.rgb.len() {
                self.edp.rgb[i].next = self.rgb[i].val();
            }
            for _present in 0..self.following.count() {
                self.following.link_up.next = self.edp.steering.ready.val();
                self.edp.steering.stream.next = self.following.stream.val();
                self.edp.steering.hold.next = self.following.hold.val();
                self.following.held.next = false;
            }
        }
    }
}
