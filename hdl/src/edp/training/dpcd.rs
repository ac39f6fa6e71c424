//! The panel's registers (section 2.5.3.1), and the transactions that reach them.
//!
//! The names are those of Linux's `drm_dp.h`, which is also the source for the registers that eDP
//! added: the rate table, the backlight's, and that of multi-segment operation (MSO).

use crate::edp::aux_channel::AuxRequest;
use panelsmith_panel::EdpRate;
use rust_hdl::prelude::*;

const DPCD_REV: u32 = 0x000;
const TRAINING_AUX_RD_INTERVAL: u32 = 0x00e;
const SUPPORTED_LINK_RATES: u32 = 0x010;
const LINK_BW_SET: u32 = 0x100;
const LANE_COUNT_SET: u32 = 0x101;
const TRAINING_PATTERN_SET: u32 = 0x102;
const TRAINING_LANE0_SET: u32 = 0x103;
const DOWNSPREAD_CTRL: u32 = 0x107;
const EDP_CONFIGURATION_SET: u32 = 0x10a;
const LINK_RATE_SET: u32 = 0x115;
const SINK_COUNT: u32 = 0x200;
const LANE0_1_STATUS: u32 = 0x202;
const SINK_STATUS: u32 = 0x205;
const ADJUST_REQUEST_LANE2_3: u32 = 0x207;
const SET_POWER: u32 = 0x600;
const EDP_DPCD_REV: u32 = 0x700;
const EDP_BACKLIGHT_ADJUSTMENT_CAP: u32 = 0x702;
const EDP_DISPLAY_CONTROL_REGISTER: u32 = 0x720;
const EDP_BACKLIGHT_MODE_SET_REGISTER: u32 = 0x721;
const EDP_BACKLIGHT_BRIGHTNESS_LSB: u32 = 0x723;
const EDP_PWMGEN_BIT_COUNT: u32 = 0x724;
const EDP_PWMGEN_BIT_COUNT_CAP_MAX: u32 = 0x726;
const EDP_MSO_LINK_CAPABILITIES: u32 = 0x7a4;

/// The rate as `MAX_LINK_RATE` and `LINK_BW_SET` hold it, in units of 0.27 Gb/s.
pub fn rate_code(rate: EdpRate) -> u32 {
    (rate.symbol_hz() / 27e6).round() as u32
}

/// The rate as `SUPPORTED_LINK_RATES` holds it, in units of 200 kb/s.
pub fn rate_table_entry(rate: EdpRate) -> u32 {
    (rate.symbol_hz() * 10.0 / 200e3).round() as u32
}

/// Every kind of AUX transaction that the source makes.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Transaction {
    None,
    Wake,
    ReadCapabilities,
    ReadRateTable,
    ReadEdpCapabilities,
    ReadBacklightBits,
    ReadSegments,
    /// Whatever the EDID's reader asks.
    Edid,
    SetRateAndLanes,
    SetLanes,
    SetRateIndex,
    SetCoding,
    SetSeed,
    /// TPS1 or TPS2, and every lane's levels.
    SetPattern,
    SetLevels,
    /// The lanes' status together with their requests: one panel ends training if they are read
    /// apart.
    ReadTrainingStatus,
    EndTraining,
    AnswerIrq,
    PollStatus,
    SetBacklightAndEnable,
    SetBacklight,
    /// Whatever the host asks.
    Host,
}

/// The request of each transaction that has one of its own. The lanes' bytes are not counted.
pub fn requests() -> ROM<AuxRequest, 5> {
    let read = |first, last| AuxRequest::dpcd_read(first, last - first + 1);
    let write = |first, last| AuxRequest::dpcd_write(first, last - first + 1);
    let write_byte = |address| write(address, address);
    let table = [
        (Transaction::Wake, write_byte(SET_POWER)),
        (
            Transaction::ReadCapabilities,
            read(DPCD_REV, TRAINING_AUX_RD_INTERVAL),
        ),
        (
            Transaction::ReadRateTable,
            AuxRequest::dpcd_read(SUPPORTED_LINK_RATES, 16),
        ),
        (
            Transaction::ReadEdpCapabilities,
            read(EDP_DPCD_REV, EDP_BACKLIGHT_ADJUSTMENT_CAP),
        ),
        (
            Transaction::ReadBacklightBits,
            read(EDP_PWMGEN_BIT_COUNT, EDP_PWMGEN_BIT_COUNT_CAP_MAX),
        ),
        (
            Transaction::ReadSegments,
            AuxRequest::dpcd_read(EDP_MSO_LINK_CAPABILITIES, 1),
        ),
        (
            Transaction::SetRateAndLanes,
            write(LINK_BW_SET, LANE_COUNT_SET),
        ),
        (Transaction::SetLanes, write_byte(LANE_COUNT_SET)),
        (Transaction::SetRateIndex, write_byte(LINK_RATE_SET)),
        (
            Transaction::SetCoding,
            AuxRequest::dpcd_write(DOWNSPREAD_CTRL, 2),
        ),
        (Transaction::SetSeed, write_byte(EDP_CONFIGURATION_SET)),
        (Transaction::SetPattern, write_byte(TRAINING_PATTERN_SET)),
        (Transaction::SetLevels, write_byte(TRAINING_LANE0_SET)),
        (
            Transaction::ReadTrainingStatus,
            read(LANE0_1_STATUS, ADJUST_REQUEST_LANE2_3),
        ),
        (Transaction::EndTraining, write_byte(TRAINING_PATTERN_SET)),
        (Transaction::AnswerIrq, read(SINK_COUNT, SINK_STATUS)),
        (Transaction::PollStatus, read(SINK_COUNT, SINK_STATUS)),
        (
            Transaction::SetBacklightAndEnable,
            write(EDP_DISPLAY_CONTROL_REGISTER, EDP_BACKLIGHT_BRIGHTNESS_LSB),
        ),
        (
            Transaction::SetBacklight,
            write(
                EDP_BACKLIGHT_MODE_SET_REGISTER,
                EDP_BACKLIGHT_BRIGHTNESS_LSB,
            ),
        ),
    ];
    ROM::new(table.map(|(name, request)| (name.into(), request)).into())
}
