//! What an eDP source must do.

use crate::judge::ledger::{Ledger, Rule};
use crate::pins::Femtos;

macro_rules! rules {
    ($($name:ident $id:literal $summary:literal;)*) => {
        $(pub(crate) const $name: Rule = Rule { id: $id, summary: $summary };)*
        /// Every rule of the eDP sink.
        pub const RULES: &[Rule] = &[$($name),*];
    };
}

rules! {
    CODE "edp-code" "Every symbol is an 8b/10b code";
    DISPARITY "edp-disparity" "Every code has the form that the running disparity calls for";
    LINK_RATE "edp-link-rate" "The lanes run at the link's bit rate";
    LANE_COUNT "edp-lane-count" "The link's lanes, and no others, carry symbols";
    LANE_SKEW "edp-lane-skew" "Each lane is two symbols later than the one before";
    LANE_ALIGNMENT "edp-lane-alignment" "All lanes carry the same control symbols";
    LINK_GAP "edp-link-gap" "A stream that stopped resumes only after training";
    SCRAMBLER "edp-scrambler" "The stream is scrambled with the link's seed";
    SCRAMBLER_RESET "edp-scrambler-reset" "Every 512th BS is an SR";
    FRAMING "edp-framing" "Lines open with BS in the link's framing, and control symbols are in place";
    VBID "edp-vbid" "VB-ID flags vertical blanking, and nothing that a panel lacks";
    COPIES "edp-vbid-copies" "The four copies of VB-ID, Mvid and Maud agree";
    MVID "edp-mvid" "After BS, Mvid matches the MSA";
    DUMMY "edp-dummy" "Dummy data in the blanking of video is 0";
    IDLE "edp-idle" "The idle pattern has a BS every 8192 symbols, and no pixels or Mvid";
    IDLE_BEFORE_VIDEO "edp-idle-before-video" "Five idle patterns lie between training and video";
    MSA "edp-msa" "Each vertical blanking holds a well-formed MSA";
    MSA_FORMAT "edp-msa-format" "The MSA declares progressive RGB at a depth that the panel takes";
    MSA_SYNC "edp-msa-sync" "The MSA's sync pulses have the position and polarity of the panel's mode";
    NVID "edp-nvid" "Nvid is 0x8000, if the panel takes no other";
    LINE_LENGTH "edp-line-length" "Each line holds the pixels that the MSA declares";
    LINE_COUNT "edp-line-count" "Each frame has the active and total lines that the MSA declares";
    LINE_PERIOD "edp-line-period" "Each BS comes one line period after the last";
    CLOCK_RATIO "edp-clock-ratio" "Mvid/Nvid matches the mean line period";
    PADDING "edp-padding" "Pad bits and pad pixels are 0";
    STUFFING "edp-stuffing" "Stuffing is FS, zeros and FE, or FE alone, and never ends a line";
    TRANSFER_UNIT "edp-transfer-unit" "Transfer units have one size, of 32 to 64 symbols";
    FIFO "edp-fifo" "Transfer units deliver pixels at the rate at which the panel shows them";
    AUX_RATE "edp-aux-rate" "Half an AUX bit lasts 0.4 to 0.6 us";
    AUX_PREAMBLE "edp-aux-preamble" "An AUX request opens with 26 to 32 zeros";
    AUX_FRAMING "edp-aux-framing" "An AUX transfer is a sync, whole Manchester-II bytes and a stop";
    AUX_REQUEST "edp-aux-request" "An AUX request has a known command and the length that it declares";
    AUX_TURNAROUND "edp-aux-turnaround" "The source releases AUX after a request, and waits for the reply";
    AUX_COLLISION "edp-aux-collision" "The source leaves AUX alone while the panel replies";
    LINK_CONFIG "edp-link-config" "The link set in DPCD is one that the panel offers";
    TRAINING_ORDER "edp-training-order" "Clock recovery, equalisation and video follow each other's success";
    TRAINING_PATTERN "edp-training-pattern" "The lanes carry the training pattern set in DPCD";
    TRAINING_WAIT "edp-training-wait" "The source waits the training interval before it reads the status";
    TRAINING_LEVELS "edp-training-levels" "The levels set in DPCD are legal, and follow the panel's requests";
    TRAINING_TRIES "edp-training-tries" "A training that does not succeed is given up";
    DRIVE_LEVEL "edp-drive-level" "Swing and pre-emphasis on the lanes are those set in DPCD";
    IRQ "edp-irq" "The source reads the link status within 100 ms of an IRQ";
}

/// [`Ledger::require`] for a message that is costly to build. Returns `holds`.
pub(crate) fn require(
    ledger: &mut Ledger,
    rule: Rule,
    time: Femtos,
    holds: bool,
    message: impl Fn() -> String,
) -> bool {
    let message = std::fmt::from_fn(|f| f.write_str(&message()));
    ledger.require(rule, time, holds, message);
    holds
}

/// Records `rule` as decided, and as broken if there is a `fault`.
pub(crate) fn record(ledger: &mut Ledger, rule: Rule, time: Femtos, fault: Option<String>) -> bool {
    require(ledger, rule, time, fault.is_none(), || {
        fault.clone().unwrap_or_default()
    })
}
