//! The ways in which real panels are awkward.

use crate::pins::{Femtos, MICROSECOND, MILLISECOND, NANOSECOND};
use panelsmith_panel::EdpRate;

/// How a [`Sink`](crate::edp::Sink) behaves. The default is a prompt panel that still demands one
/// step of swing and one of pre-emphasis. Counts start again at each power-up.
#[derive(Clone, Debug, PartialEq)]
pub struct Quirks {
    /// From VDD to HPD; AUX is silent until then. 30 ms, divided by the wait divisor.
    pub hpd_delay: Femtos,
    /// HPD never rises, though AUX answers after the delay.
    pub hpd_absent: bool,
    /// HPD rises for up to 100 us, well before the panel is ready.
    pub hpd_glitch: bool,
    /// After a shorter time without VDD, HPD rises but AUX stays silent. Divided by the wait divisor.
    pub off_time: Femtos,
    /// The panel powers up asleep, and does not lock until DPCD 600h is 1.
    pub asleep: bool,

    /// So many first requests get no reply.
    pub unanswered_requests: u32,
    /// So many first native requests get a NACK.
    pub native_nacks: u32,
    /// So many first native reads of several bytes get only one.
    pub short_native_reads: u32,
    /// Every request gets a DEFER the first time.
    pub defer_first_try: bool,
    /// Every I2C request gets so many I2C DEFERs first.
    pub i2c_defers: u32,
    /// Nothing answers on I2C: there is no EDID.
    pub i2c_nack: bool,
    /// An I2C read returns at most so many bytes.
    pub i2c_read_limit: usize,
    /// An I2C write is acknowledged as unfinished, until the source asks for its status.
    pub slow_i2c_writes: bool,
    /// From the end of a request to the reply. 20 us; a panel may take 300.
    pub reply_delay: Femtos,
    /// Half a bit of a reply. 500 ns; a panel may use 400 to 600.
    pub reply_half_bit: Femtos,
    /// Zeros before a reply. 32; a panel may send 26.
    pub reply_zeros: u32,

    /// Enhanced framing is not offered.
    pub default_framing_only: bool,
    /// ASSR is offered even if the panel's link does not use it.
    pub offers_assr: bool,
    /// DPCD 00Eh: the source must wait so many times 4 ms at each step of training.
    pub training_interval: u8,
    /// The lanes offered, if not those of the panel's link.
    pub max_lanes: Option<u32>,
    /// The rate offered, if not that of the panel's link.
    pub max_rate: Option<EdpRate>,
    /// Training fails below the rate and lanes offered.
    pub trains_only_at_maximum: bool,
    /// Training succeeds below the rate and lanes offered, but there is no picture.
    pub shows_only_at_maximum: bool,
    /// There is no picture unless Nvid is 0x8000.
    pub shows_only_standard_nvid: bool,

    /// The swing level that clock recovery needs, asked for a step at a time. 1.
    pub swing: u8,
    /// The pre-emphasis level that equalisation needs, asked for a step at a time. 1.
    pub emphasis: u8,
    /// Clock recovery never succeeds.
    pub never_recovers_clock: bool,
    /// Equalisation never succeeds.
    pub never_equalises: bool,
    /// A read of 202h that stops short of the requests at 206h makes the panel accept the present
    /// levels, at which it then has no picture.
    pub short_status_read_ends_training: bool,

    /// Lock is lost, with an IRQ, this long after video first starts.
    pub lose_lock_after: Option<Femtos>,
    /// The panel is unplugged this long after video first starts.
    pub unplug_after: Option<Femtos>,
    /// How long it stays unplugged. 5 ms.
    pub unplug_for: Femtos,
}

impl Default for Quirks {
    fn default() -> Self {
        Self {
            hpd_delay: 30 * MILLISECOND,
            hpd_absent: false,
            hpd_glitch: false,
            off_time: 0,
            asleep: false,
            unanswered_requests: 0,
            native_nacks: 0,
            short_native_reads: 0,
            defer_first_try: false,
            i2c_defers: 0,
            i2c_nack: false,
            i2c_read_limit: 16,
            slow_i2c_writes: false,
            reply_delay: 20 * MICROSECOND,
            reply_half_bit: 500 * NANOSECOND,
            reply_zeros: 32,
            default_framing_only: false,
            offers_assr: false,
            training_interval: 0,
            max_lanes: None,
            max_rate: None,
            trains_only_at_maximum: false,
            shows_only_at_maximum: false,
            shows_only_standard_nvid: false,
            swing: 1,
            emphasis: 1,
            never_recovers_clock: false,
            never_equalises: false,
            short_status_read_ends_training: false,
            lose_lock_after: None,
            unplug_after: None,
            unplug_for: 5 * MILLISECOND,
        }
    }
}
