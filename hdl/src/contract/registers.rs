//! The one register table. The gateware's register file, the host's addresses and the reference
//! in docs/registers.md all come from it.

use crate::blocks::replicate;
use rust_hdl::prelude::*;

/// What the host may do with a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Read and write.
    Setting,
    /// A write starts something; a read gives 0.
    Command,
    /// Read only.
    Reading,
}

/// A register: four bytes, the lowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Register {
    /// Its name in the reference.
    pub name: &'static str,
    /// The address of its first byte.
    pub address: u32,
    /// How many of its low bits mean something.
    pub bits: u32,
    /// What the host may do with it.
    pub access: Access,
    /// What it holds.
    pub meaning: &'static str,
}

/// Each entry gives the register's position in its group, its constant, its port, its width and
/// its meaning. Positions are part of the protocol: new registers go last.
macro_rules! registers {
    (
        settings { $($s:tt $s_const:ident $setting:ident $s_bits:tt $s_doc:literal,)+ }
        commands { $($c:tt $c_const:ident $command:ident $c_bits:tt $c_doc:literal,)+ }
        readings { $($r:tt $r_const:ident $reading:ident $r_bits:tt $r_doc:literal,)+ }
    ) => {
        $(registers!(@constant $s_const $setting (4 * $s) $s_bits Setting $s_doc);)+
        $(registers!(@constant $c_const $command (0x40 + 4 * $c) $c_bits Command $c_doc);)+
        $(registers!(@constant $r_const $reading (0x80 + 4 * $r) $r_bits Reading $r_doc);)+

        /// Every register, by address.
        pub const ALL: &[Register] = &[$($s_const,)+ $($c_const,)+ $($r_const,)+];

        /// A write takes effect with a register's last byte, and a read samples it at its first.
        #[derive(LogicBlock, Default)]
        pub(crate) struct RegisterFile {
            pub clock: Signal<In, Clock>,
            pub address: Signal<In, Bits<8>>,
            pub write: Signal<In, bool>,
            pub write_byte: Signal<In, Bits<8>>,
            /// `read_byte` is being taken, and `address` is about to move on.
            pub read: Signal<In, bool>,
            pub read_byte: Signal<Out, Bits<8>>,
            /// The value that goes with a command's pulse.
            pub argument: Signal<Out, Bits<32>>,
            $(pub $setting: Signal<Out, Bits<$s_bits>>,)+
            $(pub $command: Signal<Out, bool>,)+
            $(pub $reading: Signal<In, Bits<$r_bits>>,)+
            /// Flip-flops start at zero, so a setting is stored XOR its default.
            defaults: Vec<Constant<Bits<32>>>,
            stored: Vec<DFF<Bits<32>>>,
            values: Vec<Signal<Local, Bits<32>>>,
            incoming: DFF<Bits<32>>,
            committing: DFF<bool>,
            number: DFF<Bits<6>>,
            offset: Signal<Local, Bits<5>>,
            outgoing: DFF<Bits<32>>,
        }

        impl RegisterFile {
            /// Settings that `defaults` leaves out start at 0.
            pub fn new(defaults: &[(Register, u32)]) -> Self {
                let settings = [$($s_const),+];
                let default = |setting: Register| {
                    let given = defaults.iter().find(|(register, _)| *register == setting);
                    Constant::new(given.map_or(0, |(_, value)| *value).to_bits())
                };
                Self {
                    defaults: settings.map(default).into(),
                    stored: replicate(settings.len() as u32),
                    values: replicate(settings.len() as u32),
                    ..Default::default()
                }
            }
        }

        impl Logic for RegisterFile {
            #[hdl_gen]
            fn update(&mut self) {
                dff_setup!(self, clock, incoming, committing, number, outgoing);
                if self.write.val() {
                    self.incoming.d.next = (self.incoming.q.val() >> 8)
                        | (bit_cast::<32, 8>(self.write_byte.val()) << 24);
                }
                self.committing.d.next =
                    self.write.val() && self.address.val().get_bits::<2>(0).all();
                self.number.d.next = self.address.val().get_bits::<6>(2);
                self.argument.next = self.incoming.q.val();
                for i in 0..self.stored.len() {
                    self.stored[i].clock.next = self.clock.val();
                    self.stored[i].d.next = self.stored[i].q.val();
                    if self.committing.q.val() && self.number.q.val().index() == i {
                        self.stored[i].d.next = self.incoming.q.val() ^ self.defaults[i].val();
                    }
                    self.values[i].next = self.stored[i].q.val() ^ self.defaults[i].val();
                }
                $(self.$setting.next = self.values[$s].val().get_bits::<$s_bits>(0);)+
                $(self.$command.next = self.committing.q.val() && self.number.q.val() == 16 + $c;)+

                if self.address.val().get_bits::<2>(0) == 0 && !self.read.val() {
                    self.outgoing.d.next = 0.into();
                    $(if self.number.q.val() == $s {
                        self.outgoing.d.next = bit_cast::<32, $s_bits>(self.$setting.val());
                    })+
                    $(if self.number.q.val() == 32 + $r {
                        self.outgoing.d.next = bit_cast::<32, $r_bits>(self.$reading.val());
                    })+
                }
                self.offset.next = self.address.val().get_bits::<5>(0) << 3;
                self.read_byte.next =
                    self.outgoing.q.val().get_bits::<8>(self.offset.val().index());
            }
        }
    };
    (@constant $constant:ident $name:ident $address:tt $bits:tt $access:ident $meaning:literal) => {
        #[doc = $meaning]
        pub const $constant: Register = Register {
            name: stringify!($name),
            address: $address,
            bits: $bits,
            access: Access::$access,
            meaning: $meaning,
        };
    };
}

registers! {
    settings {
        0 PATTERN pattern 4 "What the panel shows: a pattern code. It changes between frames.",
        1 COLOUR colour 24 "The colour of the pattern `solid`, as 0xRRGGBB.",
        2 BRIGHTNESS brightness 8 "The PWM duty in percent. It reads back as written; the pin keeps to the panel's range.",
        3 SELF_TEST self_test 1 "The panel's self-test pin, while the link is on.",
        4 DCR dcr 1 "The panel's dynamic-contrast pin, while the link is on.",
        5 SWAP_LINKS swap_links 1 "Dual LVDS: send the first pixel on link b.",
        6 JEIDA jeida 1 "24 bpp LVDS: JEIDA order, not VESA.",
        7 INVERT invert 10 "Pairs to invert. LVDS: link a's clock and d0 to d3 from bit 0, then link b's. eDP: lanes 0 to 3, then AUX.",
        8 ROM_PRESENT rom_present 1 "The EDID ROM answers. Clear it while replacing the content.",
        9 DPCD_ADDRESS dpcd_address 20 "The address for `dpcd_read` and `dpcd_write`.",
        10 DPCD_VALUE dpcd_value 8 "The byte for `dpcd_write`.",
        11 DPCD_HOLD dpcd_hold 1 "eDP: keeps VDD on after a probe or a failed start, so that the DPCD can be reached, until 2 s pass with no access.",
        12 DITHER dither 1 "Dither a 24-bit input for a 6-bit panel. A monitor starts with it set.",
        13 INPUT_FALLING input_falling 1 "Monitor: sample RGB at the clock's fall, not its rise.",
    }
    commands {
        0 POWER power 2 "A power request code. `on` and `probe` also clear the fault.",
        1 DPCD_READ dpcd_read 0 "Reads one byte of the DPCD into `dpcd_result`.",
        2 DPCD_WRITE dpcd_write 0 "Writes one byte of the DPCD.",
        3 SHOW_INPUT show_input 0 "Monitor: shows the input, as after configuration, until `pattern` is next written.",
    }
    readings {
        0 STATE state 4 "The sequencer's power state code.",
        1 REQUEST request 2 "The power request in force. The button changes it too, and a probe ends in `off`.",
        2 FAULT fault 4 "The latched fault code, kept to 0 to 9 for hosts that know no others: 10 to 13 read as `no-clock`, 14 and 15 as `capabilities`.",
        3 CYCLES cycles 32 "Oscillator cycles since configuration; it wraps.",
        4 FRAMES frames 32 "Frames sent since configuration.",
        5 FRAME_CYCLES frame_cycles 24 "Oscillator cycles in the last frame, which gives the pixel clock; 0 without video.",
        6 FRAME_CRC frame_crc 16 "CRC-16/IBM-3740 of the last frame's R, G, B bytes, with the bits that the panel does not get as 0, and each line padded with black to a whole pixel on every lane.",
        7 EDID_STATE edid_state 3 "The EDID state code of the attached panel's last read.",
        8 EDID_BYTES edid_bytes 10 "How many bytes of the attached panel's EDID were read.",
        9 BAD_FRAMES bad_frames 16 "Requests dropped for a bad CRC or length, or for coming too soon.",
        10 TRAINING training 5 "eDP: the training step code.",
        11 HPD hpd 1 "eDP: the panel counts as plugged.",
        12 SWING swing 2 "eDP: the swing level being driven.",
        13 EMPHASIS emphasis 2 "eDP: the pre-emphasis level being driven.",
        14 LANE_STATUS lane_status 16 "eDP: DPCD 202h and 203h as last read.",
        15 SINK_RATE sink_rate 8 "eDP: the panel's greatest rate, in units of 0.27 Gb/s.",
        16 SINK_LANES sink_lanes 3 "eDP: the panel's number of lanes.",
        17 SINK_ENHANCED sink_enhanced 1 "eDP: the panel asks for enhanced framing.",
        18 SINK_ASSR sink_assr 1 "eDP: the panel offers the alternate scrambler seed.",
        19 DPCD_STATE dpcd_state 2 "eDP: the DPCD state code of the host's last access.",
        20 DPCD_RESULT dpcd_result 8 "eDP: the byte that `dpcd_read` found.",
        21 SINK_STATUS sink_status 12 "eDP: DPCD 205h, read five times a second during video. Bit 8: it has been read since training. Bit 9: the rate is set through the panel's rate table. Bit 10: the backlight is set over AUX too. Bit 11: the checksum of the EDID's base block holds.",
        22 STREAM stream 23 "eDP: Mvid, the pixel clock in 32768ths of the symbol rate. Bits 18:16: the lanes. Bit 19: 24 bpp, not 18. Bit 20: this register and the next two are valid. Bits 22:21: the EDID descriptor that `--any-edp` chose, from 0.",
        23 STREAM_SIZE stream_size 32 "eDP: the picture's width, and from bit 16 its height.",
        24 STREAM_TOTAL stream_total 32 "eDP: the same with the blanking.",
        26 INPUT_STATE input_state 32 "Monitor: the input state code. Bit 4: the source's 5 V. Bit 5: HPD. Bit 6: in standby. Bit 7: the input is shown, not a pattern. From bit 8, a byte for each DVI lane: its eye, in delay steps of about 25 ps.",
        27 INPUT_CLOCK input_clock 16 "Monitor: the clock at the pin, in units of 10 kHz.",
        28 INPUT_SIZE input_size 32 "Monitor: the source's width, and from bit 16 its height; 0 without video.",
        29 INPUT_FRAME_CYCLES input_frame_cycles 24 "Monitor: oscillator cycles in the source's last frame; 0 without video.",
        30 INPUT_ERRORS input_errors 32 "Monitor: pixel clocks with an illegal TMDS word, and from bit 16 frames that were cut short. Both wrap.",
        31 FAULT_CAUSE fault_cause 4 "The latched fault code in full. A board that reads 0 here has only `fault`.",
    }
}
