//! The DPCD registers, with the addresses of Linux's `drm_dp.h`.

use super::Habits;
use super::levels::LaneSet;
use crate::judge::links::edp::PanelLink;
use crate::judge::links::edp::link::{Seed, Setup};
use crate::pins::{Femtos, MICROSECOND, MILLISECOND};
use panelsmith_panel::EdpRate;
use std::ops::Range;

const REVISION: usize = 0x000;
const MAX_RATE: usize = 0x001;
const MAX_LANES: usize = 0x002;
const EDP_CAPABILITIES: usize = 0x00D;
const TRAINING_INTERVAL: usize = 0x00E;
const RATE_TABLE: usize = 0x010;
const RATE: usize = 0x100;
const LANES: usize = 0x101;
pub const PATTERN: usize = 0x102;
pub const LANE_SET: usize = 0x103;
const DOWNSPREAD: usize = 0x107;
const CODING: usize = 0x108;
const EDP_CONFIGURATION: usize = 0x10A;
const RATE_INDEX: usize = 0x115;
const SINK_COUNT: usize = 0x200;
const IRQ_VECTOR: usize = 0x201;
pub const LANE_STATUS: usize = 0x202;
pub const ALIGN_STATUS: usize = 0x204;
pub const SINK_STATUS: usize = 0x205;
pub const ADJUST_REQUEST: usize = 0x206;
const POWER: usize = 0x600;
const EDP_REVISION: usize = 0x700;
const EDP_GENERAL: usize = 0x701;
const BACKLIGHT_CAPABILITIES: usize = 0x702;
const DISPLAY_CONTROL: usize = 0x720;
const BACKLIGHT_MODE: usize = 0x721;
const BRIGHTNESS: usize = 0x722;
/// The count in use, then the least and the most.
const BRIGHTNESS_BITS: usize = 0x724;
const SEGMENTS: usize = 0x7A4;
const EXTENDED_CAPABILITIES: usize = 0x2200;
const SIZE: usize = 0x2300;
/// What a panel states of itself, unlike what a running laptop has set or caused.
const STATED: [Range<usize>; 6] = [
    0..0x100,
    0x400..0x600,
    0x700..0x720,
    0x725..0x727,
    SEGMENTS..SEGMENTS + 1,
    0x2200..SIZE,
];

const ENHANCED_FRAMING: u8 = 0x80;
const LANE_COUNT: u8 = 0x1F;
const RBR: u8 = 0x06;
const HBR: u8 = 0x0A;
const AWAKE: u8 = 1;
const ASLEEP: u8 = 2;
/// In 00Eh.
const HAS_EXTENDED_CAPABILITIES: u8 = 0x80;
/// In 701h.
const ADJUSTABLE: u8 = 0x01;
const ENABLE_BY_PIN: u8 = 0x02;
const ENABLE_BY_AUX: u8 = 0x04;
/// In 702h.
const LEVEL_BY_PIN: u8 = 0x01;
const LEVEL_BY_AUX: u8 = 0x02;
const LEVEL_HAS_TWO_BYTES: u8 = 0x04;
/// In 721h.
const LEVEL_FROM_DPCD: u8 = 2;
/// 1.62, 2.16, 2.43 and 2.7 Gb/s, in the table's unit of 200 kb/s.
const USUAL_RATES: [u16; 4] = [8100, 10800, 12150, 13500];
/// The unit of 001h and 100h, in that of the table.
const RATE_UNIT: u32 = 1350;

#[derive(Clone, Debug)]
pub struct Dpcd {
    bytes: Vec<u8>,
    needs_assr: bool,
    nacks_power_state: bool,
}

impl Dpcd {
    pub fn new(link: PanelLink, habits: &Habits) -> Self {
        let mut bytes = vec![0; SIZE];
        let code = |rate| if rate == EdpRate::Hbr { HBR } else { RBR };
        if let Some(dump) = &habits.dpcd {
            for address in STATED.into_iter().flatten() {
                bytes[address] = dump.get(address).unwrap_or(0);
            }
        } else {
            // Revision 1.1, downspread, one port, 8b/10b.
            let lanes = link.lanes as u8 | ENHANCED_FRAMING;
            bytes[..7].copy_from_slice(&[0x11, code(link.rate), lanes, 0x01, 0, 0, 0x01]);
            bytes[EDP_CAPABILITIES] = link.assr.into();
        }
        if let Some(rate) = habits.max_rate {
            bytes[MAX_RATE] = code(rate);
        }
        if let Some(lanes) = habits.max_lanes {
            bytes[MAX_LANES] = bytes[MAX_LANES] & !LANE_COUNT | lanes as u8;
        }
        if habits.default_framing_only {
            bytes[MAX_LANES] &= !ENHANCED_FRAMING;
        }
        bytes[EDP_CAPABILITIES] |= u8::from(habits.offers_assr || habits.shows_only_with_assr);
        bytes[TRAINING_INTERVAL] |= habits.training_interval;
        if habits.rate_table {
            let top = u32::from(std::mem::take(&mut bytes[MAX_RATE])) * RATE_UNIT;
            let rates = USUAL_RATES
                .into_iter()
                .filter(|&rate| u32::from(rate) <= top);
            for (at, byte) in (RATE_TABLE..).zip(rates.flat_map(u16::to_le_bytes)) {
                bytes[at] = byte;
            }
        }
        if habits.backlight_over_aux {
            bytes[EDP_GENERAL] = ADJUSTABLE | ENABLE_BY_AUX;
            bytes[BACKLIGHT_CAPABILITIES] = LEVEL_BY_AUX | LEVEL_HAS_TWO_BYTES;
        }
        if let Some(counts) = habits.brightness_bits {
            bytes[BRIGHTNESS_BITS..][..3].copy_from_slice(&counts);
        }
        bytes[SEGMENTS] |= habits.segments;
        if habits.rate_table || habits.backlight_over_aux || habits.segments > 0 {
            // eDP 1.4, and bit 3 of 00Dh says that the registers from 700h exist.
            (bytes[REVISION], bytes[EDP_REVISION]) = (0x13, 0x03);
            bytes[EDP_CAPABILITIES] |= 0x08;
        }
        if bytes[TRAINING_INTERVAL] & HAS_EXTENDED_CAPABILITIES != 0
            && bytes[EXTENDED_CAPABILITIES] == 0
        {
            bytes.copy_within(..RATE_TABLE, EXTENDED_CAPABILITIES);
        }
        let nacks_power_state = habits.nacks_power_state || bytes[REVISION] == 0x10;
        bytes[CODING] = 1;
        bytes[SINK_COUNT] = 1;
        bytes[POWER] = if habits.asleep && !nacks_power_state {
            ASLEEP
        } else {
            AWAKE
        };
        Self {
            bytes,
            needs_assr: link.assr,
            nacks_power_state,
        }
    }

    /// Addresses that the panel does not have read as 0.
    pub fn get(&self, address: usize) -> u8 {
        self.bytes.get(address).copied().unwrap_or(0)
    }

    pub fn set(&mut self, address: usize, value: u8) {
        self.bytes[address] = value;
    }

    /// Sets the half byte of `lane` in the registers from `base`.
    pub fn set_nibble(&mut self, base: usize, lane: usize, value: u8) {
        let (byte, shift) = (&mut self.bytes[base + lane / 2], 4 * (lane % 2));
        *byte = *byte & !(0xF << shift) | value << shift;
    }

    /// Takes a write from the source up to the first read-only byte, and returns the bytes taken.
    pub fn write(&mut self, address: usize, data: &[u8]) -> usize {
        for (count, &value) in data.iter().enumerate() {
            match address + count {
                POWER if self.nacks_power_state => return count,
                IRQ_VECTOR => self.bytes[IRQ_VECTOR] &= !value,
                at @ (0x100..=0x1FF | 0x300..=0x3FF | POWER | 0x720..0x800) => {
                    self.bytes[at] = value
                }
                _ => return count,
            }
        }
        data.len()
    }

    pub fn is_awake(&self) -> bool {
        self.bytes[POWER] & 7 == AWAKE
    }

    /// The registers that may not change under a trained link.
    pub fn configuration(&self) -> [u8; 5] {
        [
            self.bytes[RATE_INDEX],
            self.bytes[RATE],
            self.bytes[LANES],
            self.bytes[CODING],
            self.bytes[EDP_CONFIGURATION] & 1,
        ]
    }

    pub fn pattern(&self) -> u8 {
        self.bytes[PATTERN] & 3
    }

    pub fn lanes(&self) -> usize {
        usize::from(self.bytes[LANES] & LANE_COUNT).min(4)
    }

    pub fn lane_set(&self, lane: usize) -> LaneSet {
        LaneSet::parse(self.bytes[LANE_SET + lane])
    }

    pub fn is_at_maximum(&self) -> bool {
        self.rate() == self.top_rate()
            && (self.bytes[LANES] ^ self.bytes[MAX_LANES]) & LANE_COUNT == 0
    }

    /// The rate that the source has set, in the table's unit.
    fn rate(&self) -> u32 {
        if self.bytes[MAX_RATE] == 0 || self.bytes[RATE] == 0 {
            self.listed_rate(self.bytes[RATE_INDEX] & 7)
        } else {
            u32::from(self.bytes[RATE]) * RATE_UNIT
        }
    }

    fn top_rate(&self) -> u32 {
        let listed = (0..8).map(|index| self.listed_rate(index));
        listed.fold(u32::from(self.bytes[MAX_RATE]) * RATE_UNIT, u32::max)
    }

    fn listed_rate(&self, index: u8) -> u32 {
        let at = RATE_TABLE + 2 * usize::from(index);
        u16::from_le_bytes([self.bytes[at], self.bytes[at + 1]]).into()
    }

    /// Whether the backlight is enabled, if it is 720h and not the pin that says so.
    pub fn backlight_enable(&self) -> Option<bool> {
        (self.bytes[EDP_GENERAL] & (ENABLE_BY_PIN | ENABLE_BY_AUX) == ENABLE_BY_AUX)
            .then_some(self.bytes[DISPLAY_CONTROL] & 1 == 1)
    }

    /// The brightness from 0 to 1, if it is not the PWM pin that gives it.
    pub fn backlight_level(&self) -> Option<f64> {
        let offered = self.bytes[BACKLIGHT_CAPABILITIES];
        let [high, low] = [0, 1].map(|byte| u32::from(self.bytes[BRIGHTNESS + byte]));
        if offered & LEVEL_BY_AUX == 0 {
            None
        } else if self.bytes[BACKLIGHT_MODE] & 3 != LEVEL_FROM_DPCD {
            (offered & LEVEL_BY_PIN == 0).then_some(0.0)
        } else if offered & LEVEL_HAS_TWO_BYTES == 0 {
            Some(self.fraction(high, 8))
        } else {
            Some(self.fraction(high << 8 | low, 16))
        }
    }

    /// What a brightness of `level` means, in registers of `room` bits. A count of 0 states nothing.
    fn fraction(&self, level: u32, room: u8) -> f64 {
        let [count, least, most] = [0, 1, 2].map(|at| self.bytes[BRIGHTNESS_BITS + at] & 0x1F);
        let bits = match (count.max(least), most) {
            (0, _) => room,
            (bits, 0) => bits.min(room),
            (bits, most) => bits.min(most).min(room),
        };
        let full = (1 << bits) - 1;
        f64::from(level & full) / f64::from(full)
    }

    pub fn uses_assr(&self) -> bool {
        self.bytes[EDP_CONFIGURATION] & self.bytes[EDP_CAPABILITIES] & 1 == 1
    }

    /// How long the present training pattern must be sent before its result is read.
    pub fn training_wait(&self) -> Femtos {
        match (self.bytes[TRAINING_INTERVAL] & 0x7F, self.pattern()) {
            (0, 1) => 100 * MICROSECOND,
            (0, _) => 400 * MICROSECOND,
            (steps, _) => Femtos::from(steps) * 4 * MILLISECOND,
        }
    }

    pub fn setup(&self) -> Setup {
        Setup {
            lanes: self.lanes(),
            symbol_hz: f64::from(self.rate()) * 20e3,
            may_spread: self.bytes[DOWNSPREAD] & 0x10 != 0,
            enhanced: self.bytes[LANES] & ENHANCED_FRAMING != 0,
            seed: Seed::of(self.uses_assr()),
            from_dpcd: true,
        }
    }

    /// Why the panel cannot run the link that the source has set.
    pub fn configuration_fault(&self) -> Option<String> {
        let [index, rate, lanes, coding, assr] = self.configuration();
        let (max_rate, max_lanes) = (self.bytes[MAX_RATE], self.bytes[MAX_LANES]);
        let count = lanes & LANE_COUNT;
        let usable = [RBR, HBR]
            .map(|code| u32::from(code) * RATE_UNIT)
            .contains(&self.rate());
        Some(if max_rate == 0 && !usable {
            format!(
                "001h is 0, so 115h must point to 1.62 or 2.7 Gb/s in the table at 010h; it is {index}, for {} Gb/s",
                f64::from(self.rate()) / 5e3
            )
        } else if max_rate != 0 && (!usable || rate > max_rate) {
            format!(
                "the rate in 100h is {rate:02X}; it must be 06 or 0A, and the panel offers up to {max_rate:02X}"
            )
        } else if !matches!(count, 1 | 2 | 4) || count > max_lanes & LANE_COUNT {
            format!(
                "101h sets {count} lanes; it must set 1, 2 or 4, and the panel offers {}",
                max_lanes & LANE_COUNT
            )
        } else if (lanes ^ max_lanes) & ENHANCED_FRAMING != 0 {
            format!(
                "101h is {lanes:02X} and 002h is {max_lanes:02X}; bit 7, enhanced framing, must be the same"
            )
        } else if coding != 1 {
            format!("108h is {coding:02X}; it must be 01 for 8b/10b")
        } else if assr > self.bytes[EDP_CAPABILITIES] {
            "10Ah turns on ASSR, which 00Dh does not offer".to_owned()
        } else if assr == 0 && self.needs_assr {
            "10Ah leaves ASSR off, which the panel's link uses".to_owned()
        } else {
            return None;
        })
    }
}
