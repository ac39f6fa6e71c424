//! The ways in which real panels and their cables are awkward.

use crate::pins::{Femtos, MICROSECOND, MILLISECOND, NANOSECOND};
use panelsmith_panel::{Dpcd, EdpRate};

/// Declares `Habits`, which is all that the sink reads, and `Quirks`, the released way to set the
/// first group. Users build that struct, so it can gain no field: a new habit joins the second.
macro_rules! habits {
    (
        through_quirks { $($(#[$quirk_doc:meta])+ $quirk:ident: $quirk_type:ty = $default:expr,)+ }
        direct { $($(#[$doc:meta])+ $habit:ident: $type:ty,)+ }
    ) => {
        /// How a [`Sink`](crate::edp::Sink) behaves, beyond its [`Quirks`]. The default adds nothing
        /// to them.
        ///
        /// ```
        /// let mut habits = panelsmith_testbench::edp::Habits::default();
        /// habits.rate_table = true;
        /// ```
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Habits {
            $(pub(super) $quirk: $quirk_type,)+
            $($(#[$doc])+ pub $habit: $type,)+
        }

        /// How a [`Sink`](crate::edp::Sink) behaves. The default is a prompt panel that still demands
        /// one step of swing and one of pre-emphasis. Counts start again at each power-up.
        #[derive(Clone, Debug, PartialEq)]
        pub struct Quirks {
            $($(#[$quirk_doc])+ pub $quirk: $quirk_type,)+
        }

        impl Default for Quirks {
            fn default() -> Self {
                Self { $($quirk: $default,)+ }
            }
        }

        impl Habits {
            pub(super) fn from_quirks(quirks: Quirks) -> Self {
                Self { $($quirk: quirks.$quirk,)+ $($habit: Default::default(),)+ }
            }

            /// Takes the habits that a user can set on `other`, and keeps the quirks.
            pub(super) fn adopt(&mut self, other: Self) {
                $(self.$habit = other.$habit;)+
            }
        }
    };
}

impl Default for Habits {
    fn default() -> Self {
        Self::from_quirks(Quirks::default())
    }
}

habits! {
    through_quirks {
        /// From VDD to HPD; AUX is silent until then. 30 ms, divided by the wait divisor.
        hpd_delay: Femtos = 30 * MILLISECOND,
        /// HPD never rises, though AUX answers after the delay.
        hpd_absent: bool = false,
        /// HPD rises for up to 100 us, well before the panel is ready.
        hpd_glitch: bool = false,
        /// After a shorter time without VDD, HPD rises but AUX stays silent. Divided by the wait divisor.
        off_time: Femtos = 0,
        /// The panel powers up asleep, and does not lock until DPCD 600h is 1.
        asleep: bool = false,

        /// So many first requests get no reply.
        unanswered_requests: u32 = 0,
        /// So many first native requests get a NACK.
        native_nacks: u32 = 0,
        /// So many first native reads of several bytes get only one.
        short_native_reads: u32 = 0,
        /// Every request gets a DEFER the first time.
        defer_first_try: bool = false,
        /// Every I2C request gets so many I2C DEFERs first.
        i2c_defers: u32 = 0,
        /// Nothing answers on I2C: there is no EDID.
        i2c_nack: bool = false,
        /// An I2C read returns at most so many bytes.
        i2c_read_limit: usize = 16,
        /// An I2C write is acknowledged as unfinished, until the source asks for its status.
        slow_i2c_writes: bool = false,
        /// From the end of a request to the reply. 20 us; a panel may take 300.
        reply_delay: Femtos = 20 * MICROSECOND,
        /// Half a bit of a reply. 500 ns; a panel may use 400 to 600.
        reply_half_bit: Femtos = 500 * NANOSECOND,
        /// Zeros before a reply. 32; a panel may send 26.
        reply_zeros: u32 = 32,

        /// Enhanced framing is not offered.
        default_framing_only: bool = false,
        /// ASSR is offered even if the panel's link does not use it.
        offers_assr: bool = false,
        /// DPCD 00Eh: the source must wait so many times 4 ms at each step of training.
        training_interval: u8 = 0,
        /// The lanes offered, if not those of the panel's link.
        max_lanes: Option<u32> = None,
        /// The rate offered, if not that of the panel's link.
        max_rate: Option<EdpRate> = None,
        /// Training fails below the rate and lanes offered.
        trains_only_at_maximum: bool = false,
        /// Training succeeds below the rate and lanes offered, but there is no picture.
        shows_only_at_maximum: bool = false,
        /// There is no picture unless Nvid is 0x8000.
        shows_only_standard_nvid: bool = false,

        /// The swing level that clock recovery needs, asked for a step at a time. 1.
        swing: u8 = 1,
        /// The pre-emphasis level that equalisation needs, asked for a step at a time. 1.
        emphasis: u8 = 1,
        /// Clock recovery never succeeds.
        never_recovers_clock: bool = false,
        /// Equalisation never succeeds.
        never_equalises: bool = false,
        /// A read of 202h that stops short of the requests at 206h makes the panel accept the present
        /// levels, at which it then has no picture.
        short_status_read_ends_training: bool = false,

        /// Lock is lost, with an IRQ, this long after video first starts.
        lose_lock_after: Option<Femtos> = None,
        /// The panel is unplugged this long after video first starts.
        unplug_after: Option<Femtos> = None,
        /// How long it stays unplugged. 5 ms.
        unplug_for: Femtos = 5 * MILLISECOND,
    }
    direct {
        /// The panel states these capabilities, and behaves as they say. Its settings and status start
        /// as at power-up, whatever the dump holds there.
        dpcd: Option<Dpcd>,
        /// eDP 1.4: the rate byte is 0, the rates are in the table at 010h, and only an index in 115h
        /// chooses one.
        rate_table: bool,
        /// The backlight ignores its enable and PWM pins, and obeys 720h to 723h.
        backlight_over_aux: bool,
        /// HPD stays low unless the source's resistors bias the AUX pair.
        senses_aux_bias: bool,
        /// The circuit lacks those resistors. No pin shows this, so the bench must be told.
        aux_bias_missing: bool,
        /// A write to 600h gets a NACK, as revision 1.0 allows.
        nacks_power_state: bool,
        /// While nobody drives AUX, it reads as random levels of this mean length.
        aux_noise: Option<Femtos>,
        /// The seed of that noise.
        seed: u64,
        /// Equalisation asks for swing 2 and pre-emphasis 2, which no source can give at once, and
        /// needs the pre-emphasis.
        asks_beyond_the_limit: bool,
        /// Equalisation succeeds no sooner than at this read of the status.
        equalisation_reads: u32,
        /// Training succeeds, but the panel never locks to the stream: 205h is 0, with no picture.
        never_syncs: bool,
        /// The cable carries only so many lanes.
        wired_lanes: Option<u32>,
        /// HPD is high from the moment of VDD, but AUX is silent for this long. Divided by the wait
        /// divisor. The `min` of a profile's `vdd_to_hpd_ms` has the same effect.
        false_hpd: Femtos,
        /// What 724h to 726h state: the brightness's number of bits, and the least and the most that
        /// the panel has. It uses the nearest count that it has, and ignores the bits above.
        brightness_bits: Option<[u8; 3]>,
        /// The panel has a split link (MSO) of so many segments, 2 or 4. It says so at 7A4h, and shows
        /// no picture from a single stream.
        segments: u8,
        /// ASSR is offered. Training succeeds without it, but 205h is 0, with no picture.
        shows_only_with_assr: bool,
        /// Once the enable pin has fallen, there is no picture until VDD has been off.
        lights_once: bool,
    }
}
