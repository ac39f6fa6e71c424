//! Checks that take any small design. Each is a test here, and a step of the mutation run.

mod any_edp;
mod ddc;
mod edp;
pub mod edp_sinks;
mod lvds;
pub mod monitor;
pub mod pictures;
mod power;
mod protocol;
pub mod rom;
mod upsets;
pub mod upstream;

use crate::bench::Design;

/// Its topic, its name and its code.
pub type Scenario = (&'static str, &'static str, fn(&Design));

/// Lists scenarios for a design, and makes a test of each.
macro_rules! suite {
    ($list:ident, $tests:ident, $design:ident: $($(#[$slow:meta])? $topic:ident::$name:ident,)+) => {
        #[allow(dead_code, reason = "the mutation run reads it")]
        pub const $list: &[Scenario] = &[$((stringify!($topic), stringify!($name), $topic::$name)),+];

        mod $tests {
            $(#[test]
            $(#[$slow])?
            fn $name() {
                super::$topic::$name(&crate::bench::$design);
            })+
        }
    };
}

suite! { LVDS_SCENARIOS, on_lvds, LVDS:
    power::the_sequence_keeps_its_planned_times,
    protocol::settings_hold_their_bits_and_no_more,
    protocol::the_identity_describes_the_design,
    protocol::bad_requests_are_refused_or_dropped,
    protocol::a_repeated_write_is_done_once,
    protocol::the_baud_rate_may_be_two_percent_off,
    pictures::every_pattern_is_right,
    pictures::an_image_is_enlarged_and_its_crc_reported,
    pictures::frames_are_counted_and_timed,
    lvds::syncs_follow_the_mode,
    lvds::switches_undo_wiring_mistakes,
    lvds::faults_at_the_pins_are_found,
    rom::reads_work_from_10_to_400_khz,
    rom::the_host_replaces_four_blocks,
    rom::writes_and_other_addresses_are_refused,
    rom::spikes_and_aborts_do_no_harm,
    power::leds_show_the_state,
    power::the_button_cycles_the_power,
    power::brightness_stays_in_range,
    power::panel_pins_wait_for_the_link,
    power::a_probe_reads_the_edid_without_video,
    power::lost_lock_darkens_and_restarts,
    power::a_dead_pll_ends_in_a_fault,
    power::off_is_safe_at_every_step,
    upsets::every_upset_is_handled,
    upsets::a_mishandled_upset_fails_the_report,
    ddc::four_blocks_are_read_through_stretching,
    ddc::nacks_and_a_stuck_line_are_overcome,
    ddc::a_missing_or_jammed_edid_is_reported,
}

suite! { EDP_SCENARIOS, on_edp, EDP:
    power::the_sequence_keeps_its_planned_times,
    edp::status_shows_the_trained_link,
    edp::the_host_reaches_the_dpcd,
    protocol::settings_hold_their_bits_and_no_more,
    protocol::the_identity_describes_the_design,
    protocol::bad_requests_are_refused_or_dropped,
    protocol::a_repeated_write_is_done_once,
    pictures::every_pattern_is_right,
    pictures::an_image_is_enlarged_and_its_crc_reported,
    pictures::frames_are_counted_and_timed,
    rom::the_host_replaces_four_blocks,
    rom::writes_and_other_addresses_are_refused,
    rom::spikes_and_aborts_do_no_harm,
    power::leds_show_the_state,
    power::the_button_cycles_the_power,
    power::brightness_stays_in_range,
    power::panel_pins_wait_for_the_link,
    power::a_probe_reads_the_edid_without_video,
    power::lost_lock_darkens_and_restarts,
    power::a_dead_pll_ends_in_a_fault,
    edp::every_level_is_driven_on_request,
    edp::glitches_and_idle_irqs_leave_the_picture,
    edp::lost_lock_in_mid_frame_retrains,
    edp::an_unplugged_panel_is_powered_down,
    edp::inverted_pairs_break_the_link,
    edp::four_edid_blocks_are_read,
    edp_sinks::only_the_standard_nvid,
    edp_sinks::only_the_maximum_link,
    edp_sinks::silent_until_a_late_hpd,
    edp_sinks::asleep_until_woken,
    edp_sinks::status_reads_that_end_training,
    edp_sinks::default_framing_and_a_long_interval,
    edp_sinks::defers_nacks_and_silence,
    edp_sinks::short_and_slow_i2c,
    edp_sinks::replies_at_both_ends_of_the_rate_range,
    edp_sinks::no_edid,
    #[ignore = "slow"] upsets::every_upset_is_handled,
    edp_sinks::rates_only_in_a_table,
    edp_sinks::a_backlight_only_over_aux,
    edp_sinks::a_brightness_bit_count_out_of_range,
    edp_sinks::relighting_only_after_a_power_cycle,
    #[ignore = "slow"] edp_sinks::no_picture_without_assr,
    edp_sinks::hpd_only_with_the_aux_bias,
    edp_sinks::greedy_and_slow_equalisation,
    edp_sinks::the_panel_is_asked_about_the_stream,
    #[ignore = "slow"] edp_sinks::a_nack_of_the_power_state,
    #[ignore = "slow"] edp_sinks::noise_on_an_idle_aux,
    #[ignore = "slow"] edp_sinks::an_hpd_that_is_early,
    #[ignore = "slow"] edp_sinks::a_long_off_time,
    #[ignore = "slow"] edp_sinks::panels_that_never_start,
}

suite! { ANY_EDP_SCENARIOS, on_any_edp, ANY_EDP:
    any_edp::it_takes_all_lanes_and_the_depth_that_the_edid_states,
    any_edp::it_gives_up_depth_before_it_gives_up_a_mode,
    any_edp::it_falls_back_to_the_lanes_that_are_wired,
    any_edp::porches_of_zero_are_repaired_as_for_one_panel,
    any_edp::another_panel_lights_at_the_next_power_up,
    any_edp::a_panel_that_cannot_be_driven_gets_a_fault_and_no_backlight,
    any_edp::a_panel_with_a_split_link_gets_a_fault_that_old_hosts_know,
    #[ignore = "slow"] any_edp::what_stops_a_fall_back_is_named,
    #[ignore = "slow"] any_edp::every_pattern_fills_modes_of_any_size_and_load,
}

suite! { MONITOR_SCENARIOS, on_a_dvi_monitor, SMALL_DVI:
    monitor::a_wrong_bit_in_a_guard_band_spoils_no_pixel,
    #[ignore = "slow"] monitor::a_source_is_followed_at_both_ends_of_its_range,
    #[ignore = "slow"] monitor::a_crossed_pair_is_undone_or_named,
    #[ignore = "slow"] monitor::outlasts_a_bad_source,
    #[ignore = "slow"] monitor::lanes_that_start_late_get_their_whole_eyes,
}
