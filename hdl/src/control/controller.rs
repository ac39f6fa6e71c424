//! Everything that the host and the button reach.

use super::executor::{Bus, Executor};
use super::frame_meter::FrameMeter;
use super::inbox::Inbox;
use super::pixel_unpacker::PixelUnpacker;
use super::power_switch::PowerSwitch;
use super::uart::{UartReceiver, UartSender};
use crate::blocks::{Const, Optional, constant, constant_bits};
use crate::contract::codes::{Fault, PatternCode};
use crate::contract::identity::Identity;
use crate::contract::protocol;
use crate::contract::registers::{self, RegisterFile};
use crate::contract::switches::Switches;
use crate::edid::EdidReport;
use crate::edid::{EdidRom, I2cPins};
use crate::edp::{DpcdAccess, EdpStatus, StreamStatus};
use crate::input::{InputReadings, InputSettings};
use crate::power::{PowerCommand, PowerStatus};
use crate::video::{ImageWrite, Picture};
use rust_hdl::prelude::*;

const DEFAULT_BRIGHTNESS: u32 = 70;

/// The UART, the registers and memories behind it, and the button. Ports are on `clock` unless
/// they say otherwise.
#[derive(LogicBlock, Default)]
pub struct Controller {
    /// The oscillator.
    pub clock: Signal<In, Clock>,
    /// On no clock.
    pub uart_rx: Signal<In, bool>,
    pub uart_tx: Signal<Out, bool>,
    /// The button, on no clock.
    pub pressed: Signal<In, bool>,
    /// The EDID ROM's bus.
    pub rom_pins: I2cPins,

    pub command: Signal<Out, PowerCommand>,
    /// The register of that name.
    pub self_test: Signal<Out, bool>,
    /// The register of that name.
    pub dcr: Signal<Out, bool>,
    pub picture: Signal<Out, Picture>,
    pub switches: Signal<Out, Switches>,
    pub image_write: Signal<Out, ImageWrite>,
    pub dpcd: Signal<Out, DpcdAccess>,
    pub input_settings: Signal<Out, InputSettings>,
    /// Blinks while the oscillator runs.
    pub heartbeat: Signal<Out, bool>,

    pub power: Signal<In, PowerStatus>,
    /// Changes once a frame, on the pixel clock.
    pub frame_toggle: Signal<In, bool>,
    /// Of the last frame.
    pub frame_crc: Signal<In, Bits<16>>,
    pub edid: Signal<In, EdidReport>,
    pub edp: Signal<In, EdpStatus>,
    pub stream: Signal<In, StreamStatus>,
    pub input_readings: Signal<In, InputReadings>,

    has_input: Const<bool>,
    /// The last byte of the register `pattern`.
    pattern_end: Const<Bits<24>>,
    identity_at: Const<Bits<24>>,
    served_at: Const<Bits<24>>,
    attached_at: Const<Bits<24>>,
    image_at: Const<Bits<24>>,
    receiver: UartReceiver,
    inbox: Inbox,
    executor: Executor,
    sender: UartSender,
    bus: Signal<Local, Bus>,
    address: Signal<Local, Bits<24>>,
    in_registers: Signal<Local, bool>,
    in_identity: Signal<Local, bool>,
    in_served: Signal<Local, bool>,
    in_attached: Signal<Local, bool>,
    in_image: Signal<Local, bool>,
    file: RegisterFile,
    identity: Optional<SyncROM<Bits<8>, 8>>,
    rom: EdidRom,
    attached: RAM<Bits<8>, 9>,
    unpacker: PixelUnpacker,
    power_switch: PowerSwitch,
    meter: FrameMeter,
    /// A pattern has been asked for since the input was.
    input_hidden: DFF<bool>,
    dpcd_writes: DFF<bool>,
}

impl Controller {
    pub fn new(identity: &Identity, edid: &[u8], debounce_cycles: u32) -> Self {
        let osc_hz = f64::from(identity.osc_hz);
        let pattern = if identity.user_source {
            PatternCode::User
        } else {
            PatternCode::Card
        };
        let brightness =
            DEFAULT_BRIGHTNESS.clamp(identity.least_brightness, identity.most_brightness);
        Self {
            has_input: constant(identity.input.is_some()),
            pattern_end: constant_bits(registers::PATTERN.address + 3),
            identity_at: constant_bits(protocol::IDENTITY),
            served_at: constant_bits(protocol::SERVED_EDID),
            attached_at: constant_bits(protocol::ATTACHED_EDID),
            image_at: constant_bits(protocol::IMAGE),
            receiver: UartReceiver::new(osc_hz),
            inbox: Inbox::new(),
            executor: Executor::new(),
            sender: UartSender::new(osc_hz),
            file: RegisterFile::new(&[
                (registers::PATTERN, pattern.code()),
                (registers::BRIGHTNESS, brightness),
                (registers::JEIDA, identity.link.is_jeida().into()),
                (registers::ROM_PRESENT, 1),
                (registers::DITHER, identity.input.is_some().into()),
                (
                    registers::INPUT_FALLING,
                    identity.input.is_some_and(|port| port.falling).into(),
                ),
            ]),
            identity: Optional::new(identity.to_bytes().iter().map(|byte| byte.to_bits()).into()),
            rom: EdidRom::new(edid, osc_hz),
            unpacker: PixelUnpacker::new(identity.link.bpp()),
            power_switch: PowerSwitch::new(debounce_cycles, identity.probe_only),
            ..Default::default()
        }
    }
}

impl Logic for Controller {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, receiver, inbox, executor, sender, file, identity, rom
        );
        clock!(self, clock, unpacker, power_switch, meter);
        dff_setup!(self, clock, dpcd_writes);
        self.receiver.pin.next = self.uart_rx.val();
        self.inbox.octet.next = self.receiver.octet.val();
        self.inbox.strobe.next = self.receiver.strobe.val();
        self.inbox.busy.next = self.executor.busy.val();
        self.inbox.index.next = self.executor.index.val();
        self.executor.arrived.next = self.inbox.arrived.val();
        self.executor.length.next = self.inbox.length.val();
        self.executor.content.next = self.inbox.content.val();
        self.executor.sender_idle.next = self.sender.idle.val();
        self.sender.octet.next = self.executor.reply_byte.val();
        self.sender.strobe.next = self.executor.send.val();
        self.uart_tx.next = self.sender.pin.val();

        self.bus.next = self.executor.bus.val();
        self.address.next = self.bus.val().address;
        self.in_registers.next = (self.address.val() & 0xffff00) == 0;
        self.in_identity.next = (self.address.val() & 0xffff00) == self.identity_at.val();
        self.in_served.next = (self.address.val() & 0xfffe00) == self.served_at.val();
        self.in_attached.next = (self.address.val() & 0xfffe00) == self.attached_at.val();
        self.in_image.next = (self.address.val() & 0xf00000) == self.image_at.val();
        self.executor.readable.next = self.in_registers.val()
            || self.in_identity.val()
            || self.in_served.val()
            || self.in_attached.val();
        self.executor.writable.next =
            self.in_registers.val() || self.in_served.val() || self.in_image.val();
        if self.in_registers.val() {
            self.executor.read_byte.next = self.file.read_byte.val();
        } else if self.in_identity.val() {
            self.executor.read_byte.next = self.identity.data.val();
        } else if self.in_served.val() {
            self.executor.read_byte.next = self.rom.host_reading.val();
        } else {
            self.executor.read_byte.next = self.attached.read_data.val();
        }

        self.identity.address.next = self.address.val().get_bits::<8>(0);
        I2cPins::link(&mut self.rom_pins, &mut self.rom.pins);
        self.rom.present.next = self.file.rom_present.val().any();
        self.rom.host_address.next = self.address.val().get_bits::<9>(0);
        self.rom.host_write.next = self.bus.val().write && self.in_served.val();
        self.rom.host_byte.next = self.bus.val().octet;
        self.attached.write_clock.next = self.clock.val();
        self.attached.write_enable.next = self.edid.val().strobe;
        self.attached.write_address.next = bit_cast::<9, 10>(self.edid.val().count);
        self.attached.write_data.next = self.edid.val().octet;
        self.attached.read_clock.next = self.clock.val();
        self.attached.read_address.next = self.address.val().get_bits::<9>(0);
        self.unpacker.bus.next = self.bus.val();
        self.unpacker.selected.next = self.in_image.val();
        self.image_write.next = self.unpacker.write.val();

        self.file.address.next = self.address.val().get_bits::<8>(0);
        self.file.write.next = self.bus.val().write && self.in_registers.val();
        self.file.write_byte.next = self.bus.val().octet;
        self.file.read.next = self.bus.val().read;
        self.picture.next.pattern = self.file.pattern.val().into();
        self.picture.next.colour = self.file.colour.val();
        self.command.next.brightness = self.file.brightness.val();
        self.self_test.next = self.file.self_test.val().any();
        self.dcr.next = self.file.dcr.val().any();
        self.switches.next.swap_links = self.file.swap_links.val().any();
        self.switches.next.jeida = self.file.jeida.val().any();
        self.switches.next.invert = self.file.invert.val();
        if self.file.dpcd_read.val() || self.file.dpcd_write.val() {
            self.dpcd_writes.d.next = self.file.dpcd_write.val();
        }
        self.dpcd.next.start = self.file.dpcd_read.val() || self.file.dpcd_write.val();
        self.dpcd.next.write = self.dpcd_writes.q.val();
        self.dpcd.next.address = self.file.dpcd_address.val();
        self.dpcd.next.hold = self.file.dpcd_hold.val().any();
        self.dpcd.next.octet = self.file.dpcd_value.val();

        // The first hosts refuse a pattern code that they do not know, so the input has a flag.
        dff_setup!(self, clock, input_hidden);
        if self.file.show_input.val() {
            self.input_hidden.d.next = false;
        } else if self.bus.val().write && self.address.val() == self.pattern_end.val() {
            self.input_hidden.d.next = true;
        }
        self.input_settings.next.selected = !self.input_hidden.q.val();
        if self.has_input.val() && !self.input_hidden.q.val() {
            self.picture.next.pattern = PatternCode::Input;
        }
        self.input_settings.next.dither = self.file.dither.val().any();
        self.input_settings.next.falling = self.file.input_falling.val().any();
        self.input_settings.next.reversed_lanes = self.file.input_invert.val();
        self.input_settings.next.full_levels = self.file.input_levels.val().get_bit(0);
        self.input_settings.next.limited_levels = self.file.input_levels.val().get_bit(1);
        self.file.input_lanes.next = self.input_readings.val().lanes;
        self.input_settings.next.edid_ready = self.file.rom_present.val().any();
        self.file.input_state.next = self.input_readings.val().state;
        self.file.input_clock.next = self.input_readings.val().clock;
        self.file.input_size.next = self.input_readings.val().size;
        self.file.input_frame_cycles.next = self.input_readings.val().frame_cycles;
        self.file.input_errors.next = self.input_readings.val().errors;

        self.power_switch.pressed.next = self.pressed.val();
        self.power_switch.commanded.next = self.file.power.val();
        self.power_switch.command.next = self.file.argument.val().get_bits::<2>(0);
        self.power_switch.state.next = self.power.val().state;
        self.power_switch.probed.next = self.power.val().probed;
        self.command.next.request = self.power_switch.request.val();
        self.command.next.clear_fault = self.power_switch.clear_fault.val();
        self.meter.toggle.next = self.frame_toggle.val();
        self.meter.video.next = self.power.val().video;
        self.heartbeat.next = self.meter.cycles.val().get_bit(23);

        self.file.state.next = self.power.val().state.into();
        self.file.request.next = self.power_switch.request.val().into();
        self.file.fault_cause.next = self.power.val().fault.into();
        // The first hosts refuse a code that they do not know.
        match self.power.val().fault {
            Fault::PixelClock => self.file.fault.next = Fault::NoClock.into(),
            Fault::WordClock => self.file.fault.next = Fault::NoClock.into(),
            Fault::SerdesLock => self.file.fault.next = Fault::NoClock.into(),
            Fault::Oscillator => self.file.fault.next = Fault::NoClock.into(),
            Fault::BadEdid => self.file.fault.next = Fault::Capabilities.into(),
            Fault::NoMode => self.file.fault.next = Fault::Capabilities.into(),
            _ => self.file.fault.next = self.power.val().fault.into(),
        }
        self.file.cycles.next = self.meter.cycles.val();
        self.file.frames.next = self.meter.frames.val();
        self.file.frame_cycles.next = self.meter.frame_cycles.val();
        self.file.frame_crc.next = self.frame_crc.val();
        self.file.edid_state.next = self.edid.val().state.into();
        self.file.edid_bytes.next = self.edid.val().count;
        self.file.bad_frames.next = self.inbox.dropped.val();
        self.file.training.next = self.edp.val().step.into();
        self.file.hpd.next = self.edp.val().plugged.into();
        self.file.swing.next = self.edp.val().swing;
        self.file.emphasis.next = self.edp.val().emphasis;
        self.file.lane_status.next = self.edp.val().lane_status;
        self.file.sink_rate.next = self.edp.val().sink_rate;
        self.file.sink_lanes.next = self.edp.val().sink_lanes;
        self.file.sink_enhanced.next = self.edp.val().sink_enhanced.into();
        self.file.sink_assr.next = self.edp.val().sink_assr.into();
        self.file.dpcd_state.next = self.edp.val().dpcd_state.into();
        self.file.dpcd_result.next = self.edp.val().dpcd_byte;
        self.file.sink_status.next = self.edp.val().sink_status;
        self.file.stream.next = self.stream.val().stream;
        self.file.stream_size.next = self.stream.val().stream_size;
        self.file.stream_total.next = self.stream.val().stream_total;
    }
}
