//! The one register table. The gateware's register file, the host's addresses and fields, and the
//! reference in docs/registers.md all come from it.

mod declare;

pub use declare::{Access, Field, Register};

use crate::blocks::replicate;
use declare::{fields, registers};
use rust_hdl::prelude::*;

// A register is its number (a quarter of its address), constant, port, width and meaning. A field
// is its lowest bit, constant, name, type and meaning. Numbers and bits are part of the protocol,
// and never move. Settings count from 0 with no gap; the others may take any free number below 64.
registers! {
    settings {
        0 PATTERN pattern 4 "The code of the pattern that the panel shows. A change takes effect between frames.",
        1 COLOUR colour 24 "The colour of the pattern `solid`, as 0xRRGGBB.",
        2 BRIGHTNESS brightness 8 "The PWM duty in percent. It reads back as written, but the pin stays inside the panel's range.",
        3 SELF_TEST self_test 1 "The level of the panel's self-test pin while the link is on.",
        4 DCR dcr 1 "The level of the panel's dynamic-contrast pin while the link is on.",
        5 SWAP_LINKS swap_links 1 "Dual LVDS: sends the first pixel on link b.",
        6 JEIDA jeida 1 "24 bpp LVDS: sends the bits in JEIDA order instead of VESA order.",
        7 INVERT invert 10 "Each bit inverts one pair." => {
            0 LINK_A link_a: Bits<5>, "LVDS: link a's clock, then its d0 to d3.",
            5 LINK_B link_b: Bits<5>, "LVDS: link b's clock, then its d0 to d3.",
            0 LANES lanes: Bits<4>, "eDP: lanes 0 to 3.",
            4 AUX aux: bool, "eDP: the AUX pair.",
        },
        8 ROM_PRESENT rom_present 1 "The EDID ROM answers. Clear this while you replace the ROM's content.",
        9 DPCD_ADDRESS dpcd_address 20 "The address that `dpcd_read` and `dpcd_write` use.",
        10 DPCD_VALUE dpcd_value 8 "The byte that `dpcd_write` writes.",
        11 DPCD_HOLD dpcd_hold 1 "eDP: keeps VDD on after a probe or a failed start, so that you can reach the DPCD. VDD goes off after 2 s without an access.",
        12 DITHER dither 1 "Monitor: dithers a 24-bit input for a 6-bit panel. It is set at the start.",
        13 INPUT_FALLING input_falling 1 "Monitor: samples RGB on the clock's falling edge instead of its rising edge.",
        14 INPUT_INVERT input_invert 3 "Monitor: a bit for each DVI lane. It reverses the receiver's own decision on whether that pair is crossed.",
        15 INPUT_LEVELS input_levels 2 "Monitor: bit 0 takes DVI's levels as 0 to 255, and bit 1 as 16 to 235. With neither, HDMI in a television mode has 16 to 235.",
    }
    commands {
        16 POWER power 2 "Takes a power request code. `on` and `probe` also clear the fault.",
        17 DPCD_READ dpcd_read 0 "Reads one byte of the DPCD into `dpcd_result`.",
        18 DPCD_WRITE dpcd_write 0 "Writes one byte of the DPCD.",
        19 SHOW_INPUT show_input 0 "Monitor: shows the input again, until `pattern` is next written.",
    }
    readings {
        32 STATE state 4 "The sequencer's power state code.",
        33 REQUEST request 2 "The power request in force. The button changes it too, and it becomes `off` when a probe ends.",
        34 FAULT fault 4 "The latched fault code, for old hosts that know only codes 0 to 9. Codes 10 to 13 read as `no-clock`, and 14 and 15 as `capabilities`.",
        35 CYCLES cycles 32 "Oscillator cycles since configuration. The count wraps.",
        36 FRAMES frames 32 "Frames sent since configuration.",
        37 FRAME_CYCLES frame_cycles 24 "Oscillator cycles in the last frame, from which the pixel clock follows. It is 0 without video.",
        38 FRAME_CRC frame_crc 16 "The CRC-16/IBM-3740 of the last frame's R, G and B bytes. Bits that the panel does not get count as 0. Each line is padded with black until every lane has the same number of pixels.",
        39 EDID_STATE edid_state 3 "The EDID state code, which says how the last read of the attached panel's EDID went.",
        40 EDID_BYTES edid_bytes 10 "How many bytes of the attached panel's EDID were read.",
        41 BAD_FRAMES bad_frames 16 "How many requests were dropped because they had a bad CRC or length, or came too soon.",
        42 TRAINING training 5 "eDP: the training step code.",
        43 HPD hpd 1 "eDP: the panel counts as plugged in.",
        44 SWING swing 2 "eDP: the swing level being driven.",
        45 EMPHASIS emphasis 2 "eDP: the pre-emphasis level being driven.",
        46 LANE_STATUS lane_status 16 "eDP: DPCD 202h and 203h as last read.",
        47 SINK_RATE sink_rate 8 "eDP: the panel's highest rate, in units of 0.27 Gb/s.",
        48 SINK_LANES sink_lanes 3 "eDP: the panel's number of lanes.",
        49 SINK_ENHANCED sink_enhanced 1 "eDP: the panel asks for enhanced framing.",
        50 SINK_ASSR sink_assr 1 "eDP: the panel offers the alternate scrambler seed.",
        51 DPCD_STATE dpcd_state 2 "eDP: the DPCD state code, which says how the host's last access went.",
        52 DPCD_RESULT dpcd_result 8 "eDP: the byte that `dpcd_read` found.",
        53 SINK_STATUS sink_status 13 "eDP: what else is known about the panel." => SinkFields {
            0 IN_SYNC in_sync: bool, "The panel has locked to the stream. This is bit 0 of DPCD 205h, which is read five times a second during video.",
            1 OTHER_STATUS other_status: Bits<7>, "The other bits of DPCD 205h.",
            8 POLLED polled: bool, "DPCD 205h has been read since training.",
            9 RATE_TABLE rate_table: bool, "The rate is set through the panel's rate table.",
            10 AUX_BACKLIGHT aux_backlight: bool, "The backlight is set over AUX as well as by its pins.",
            11 EDID_GOOD edid_good: bool, "The EDID's base block has the right checksum.",
            12 SPLIT_LINK split_link: bool, "DPCD 7A4h says that the panel has a split link (MSO).",
        },
        54 STREAM stream 23 "eDP: the video stream that is sent." => StreamFields {
            0 MVID mvid: Bits<16>, "Mvid, which is the pixel clock in 32768ths of the symbol rate.",
            16 LANES lanes: Bits<3>, "The number of lanes.",
            19 EIGHT_BITS eight_bits: bool, "The depth is 24 bpp instead of 18.",
            20 VALID valid: bool, "This register, `stream_size` and `stream_total` are valid.",
            21 DESCRIPTOR descriptor: Bits<2>, "The EDID descriptor that `--any-edp` chose, counted from 0.",
        },
        55 STREAM_SIZE stream_size 32 "eDP: the size of the picture." => StreamSizeFields {
            0 WIDTH width: Bits<16>, "Pixels in a line.",
            16 HEIGHT height: Bits<16>, "Lines in a frame.",
        },
        56 STREAM_TOTAL stream_total 32 "eDP: the size of the picture with its blanking." => StreamTotalFields {
            0 WIDTH width: Bits<16>, "Pixels in a line.",
            16 HEIGHT height: Bits<16>, "Lines in a frame.",
        },
        57 INPUT_LANES input_lanes 6 "Monitor: what the DVI receiver makes of its lanes. An old board reads 0 here." => InputLaneFields {
            0 CROSSED crossed: Bits<3>, "A bit for each lane that is being inverted.",
            3 HSYNC_INVERTED hsync_inverted: bool, "HSYNC's polarity is not the mode's, as when lane 0 is crossed.",
            4 HDMI hdmi: bool, "The source sends HDMI's guard bands.",
            5 EXPANDED expanded: bool, "Levels of 16 to 235 are being expanded.",
        },
        58 INPUT_STATE input_state 32 "Monitor: the state of the video input." => InputStateFields {
            0 CODE code: Bits<4>, "The input state code.",
            4 POWERED powered: bool, "The source's 5 V is present.",
            5 HPD hpd: bool, "HPD to the source is high.",
            6 STANDBY standby: bool, "The monitor is in standby.",
            7 SELECTED selected: bool, "The panel shows the input instead of a pattern.",
            8 EYE_0 eye_0: Bits<8>, "DVI: the width of lane 0's eye, in delay steps of about 25 ps.",
            16 EYE_1 eye_1: Bits<8>, "The same for lane 1.",
            24 EYE_2 eye_2: Bits<8>, "The same for lane 2.",
        },
        59 INPUT_CLOCK input_clock 16 "Monitor: the clock at the pin, in units of 10 kHz.",
        60 INPUT_SIZE input_size 32 "Monitor: the size of the source's picture. It is 0 without video." => InputSizeFields {
            0 WIDTH width: Bits<16>, "Pixels in a line.",
            16 HEIGHT height: Bits<16>, "Lines in a frame.",
        },
        61 INPUT_FRAME_CYCLES input_frame_cycles 24 "Monitor: oscillator cycles in the source's last frame. It is 0 without video.",
        62 INPUT_ERRORS input_errors 32 "Monitor: two counts of errors. Both wrap." => InputErrorFields {
            0 ILLEGAL_WORDS illegal_words: Bits<16>, "Pixel clocks with an illegal TMDS word.",
            16 BROKEN_FRAMES broken_frames: Bits<16>, "Frames that were cut short.",
        },
        63 FAULT_CAUSE fault_cause 4 "The latched fault code in full. An old board always reads 0 here, and has only `fault`.",
    }
}
