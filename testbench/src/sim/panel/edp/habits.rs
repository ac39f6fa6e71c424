//! What sets a panel and its cable apart, beyond its [`Quirks`](super::Quirks).

use crate::pins::Femtos;
use panelsmith_panel::Dpcd;

/// More ways for a [`Sink`](crate::edp::Sink) to be awkward. The default has none of them.
///
/// ```
/// let mut habits = panelsmith_testbench::edp::Habits::default();
/// habits.rate_table = true;
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Habits {
    /// The panel states these capabilities, and behaves as they say. Its settings and status start
    /// as at power-up, whatever the dump holds there.
    pub dpcd: Option<Dpcd>,
    /// eDP 1.4: the rate byte is 0, the rates are in the table at 010h, and only an index in 115h
    /// chooses one.
    pub rate_table: bool,
    /// The backlight ignores its enable and PWM pins, and obeys 720h to 723h.
    pub backlight_over_aux: bool,
    /// HPD stays low unless the source's resistors bias the AUX pair.
    pub senses_aux_bias: bool,
    /// The circuit lacks those resistors. No pin shows this, so the bench must be told.
    pub aux_bias_missing: bool,
    /// A write to 600h gets a NACK, as revision 1.0 allows.
    pub nacks_power_state: bool,
    /// While nobody drives AUX, it reads as random levels of this mean length.
    pub aux_noise: Option<Femtos>,
    /// The seed of that noise.
    pub seed: u64,
    /// Equalisation asks for swing 2 and pre-emphasis 2, which no source can give at once, and
    /// needs the pre-emphasis.
    pub asks_beyond_the_limit: bool,
    /// Equalisation succeeds no sooner than at this read of the status.
    pub equalisation_reads: u32,
    /// Training succeeds, but the panel never locks to the stream: 205h is 0, with no picture.
    pub never_syncs: bool,
    /// The cable carries only so many lanes.
    pub wired_lanes: Option<u32>,
    /// HPD is high from the moment of VDD, but AUX is silent for this long. Divided by the wait
    /// divisor. The `min` of a profile's `vdd_to_hpd_ms` has the same effect.
    pub false_hpd: Femtos,
}
