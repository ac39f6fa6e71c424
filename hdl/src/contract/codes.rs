//! The numbers that registers use for states, faults and patterns.

use rust_hdl::prelude::*;

/// Declares an enum that the gateware, the host and the reference share. A variant's code is
/// its position, so new ones go last.
macro_rules! codes {
    ($(#[$doc:meta])* $type:ident { $($variant:ident $name:literal $meaning:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, LogicState)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = $meaning] $variant,)+
        }

        impl $type {
            /// Every value, in the order of the codes.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The number in the register.
            pub fn code(self) -> u32 {
                self as u32
            }

            /// The value with that number, if this release knows it.
            pub fn from_code(code: u32) -> Option<Self> {
                Self::ALL.get(code as usize).copied()
            }

            /// The name on the command line and in JSON.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }

            /// What it means, as a sentence.
            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning),+ }
            }
        }

        impl From<Bits<{ $type::BITS }>> for $type {
            fn from(code: Bits<{ $type::BITS }>) -> Self {
                Self::from_code(code.to_u32()).unwrap_or_default()
            }
        }
    };
}

codes! {
    /// What the power sequencer is asked to do.
    PowerRequest {
        Off "off" "Power the panel down.",
        On "on" "Light the panel.",
        Probe "probe" "Turn VDD on, read the EDID, and turn VDD off; send no video.",
    }
}

codes! {
    /// Where the power sequencer is.
    PowerState {
        Off "off" "Everything is off.",
        Fault "fault" "Everything is off, because the panel did not start on a second try.",
        StartClock "start-clock" "Waiting for the PLL, with VDD still off.",
        VddOn "vdd-on" "VDD is rising.",
        Probe "probe" "Reading the EDID, with no video.",
        StartLink "start-link" "Waiting for video: a frame to start, or eDP link training.",
        Settle "settle" "Video runs; the backlight is not yet allowed.",
        VledOn "vled-on" "The backlight's supply is on.",
        PwmOn "pwm-on" "The backlight's PWM runs.",
        On "on" "The backlight is enabled.",
        EnableOff "enable-off" "The backlight's enable is off.",
        PwmOff "pwm-off" "The backlight's PWM is off.",
        VledOff "vled-off" "The backlight's supply is off; video still runs.",
        LinkOff "link-off" "The link is off; VDD is still on.",
    }
}

codes! {
    /// Why the panel last failed to start, or went dark.
    Fault {
        None "none" "Nothing has failed.",
        NoClock "no-clock" "The PLL did not lock steadily.",
        LockLost "lock-lost" "The PLL lost lock while the panel was on.",
        NoHpd "no-hpd" "The panel did not raise HPD.",
        AuxSilent "aux-silent" "The panel did not answer on AUX.",
        AuxRefused "aux-refused" "The panel kept deferring or refusing an AUX request.",
        Capabilities "capabilities" "The panel lacks the rate, lanes or ASSR of this bitstream.",
        ClockRecovery "clock-recovery" "Link training stopped in clock recovery.",
        Equalisation "equalisation" "Link training stopped in equalisation.",
        Unplugged "unplugged" "HPD stayed low for over 2 ms.",
        PixelClock "pixel-clock" "The LVDS pixel clock stopped or never started, with the PLL locked.",
        WordClock "word-clock" "The SERDES word clock stopped or never started, with the SERDES locked.",
        SerdesLock "serdes-lock" "The SERDES lost lock or never gained it, with its reference locked.",
        Oscillator "oscillator" "The board's oscillator stopped.",
        BadEdid "bad-edid" "The panel gave no EDID, or one with a wrong checksum.",
        NoMode "no-mode" "None of the panel's detailed timings fits the link, or the panel has a split link.",
    }
}

codes! {
    /// What the panel shows.
    PatternCode {
        Card "card" "The test card.",
        Bars "bars" "Eight colour bars.",
        Solid "solid" "The colour in the register `colour`.",
        GreyRamp "grey-ramp" "Black to white.",
        ColourRamp "colour-ramp" "Ramps of red, green, blue and grey.",
        Checker "checker" "A checkerboard.",
        Grid "grid" "A grid with a border.",
        MovingBar "moving-bar" "A bar that moves each frame.",
        Coords "coords" "Each pixel's coordinates as its colour.",
        Image "image" "The image store.",
        User "user" "The user's pixel source; black without one.",
        Input "input" "A monitor's video input. The command `show_input` chooses it, and the register `pattern` does not show it.",
    }
}

codes! {
    /// How the last read of the attached panel's EDID went.
    EdidState {
        Unread "unread" "No read has finished.",
        Reading "reading" "A read is under way.",
        Read "read" "At least the base block was read.",
        Absent "absent" "Nothing answered at the EDID's address.",
        Stuck "stuck" "A DDC line stays low.",
    }
}

codes! {
    /// Where eDP link training is.
    TrainingStep {
        Off "off" "The link is off.",
        WaitHpd "wait-hpd" "Waiting for HPD.",
        Wake "wake" "Waking the panel.",
        Capabilities "capabilities" "Reading the panel's capabilities.",
        Edid "edid" "Reading the EDID.",
        Ready "ready" "About to train.",
        SetLink "set-link" "Writing rate and lanes.",
        SetCoding "set-coding" "Writing the channel coding.",
        SetSeed "set-seed" "Selecting the alternate scrambler seed.",
        SetPattern "set-pattern" "Announcing a training pattern.",
        SetLevels "set-levels" "Announcing new swing and pre-emphasis.",
        Wait "wait" "Giving the panel time to lock.",
        ReadStatus "read-status" "Reading the lanes' status.",
        EndTraining "end-training" "Announcing the end of training.",
        Idle "idle" "Sending the idle pattern.",
        Video "video" "Trained, and sending video.",
        CheckLink "check-link" "Sending video, and reading status after an IRQ.",
        HostAccess "host-access" "Sending video, and reaching the DPCD for the host.",
        Pause "pause" "Waiting before another attempt.",
        Failed "failed" "Out of attempts.",
    }
}

codes! {
    /// How the host's last DPCD access went.
    DpcdState {
        Unused "unused" "There has been none.",
        Busy "busy" "It is under way.",
        Done "done" "The panel acknowledged it.",
        Failed "failed" "The panel refused it or was silent, or it is off or being trained.",
    }
}

codes! {
    /// How far a monitor's input has come. Each state has passed the tests of those before it.
    InputState {
        NoClock "no-clock" "The source's clock is still.",
        NoLock "no-lock" "DVI: the PLL does not lock to the source's clock.",
        NoEye "no-eye" "DVI: a lane has no delay at which its words are right.",
        NoVideo "no-video" "DE shows no frames.",
        WrongSize "wrong-size" "The picture has none of the sizes that the monitor takes.",
        WrongTiming "wrong-timing" "The source's lines or frames are too fast or too slow to follow.",
        OutOfPhase "out-of-phase" "The signal is good, but the panel is off or not yet in phase with it.",
        Locked "locked" "The panel follows the source.",
    }
}
