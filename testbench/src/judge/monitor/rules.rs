//! What a monitor must do.

use crate::judge::ledger::Rule;

macro_rules! rules {
    ($($name:ident $id:literal $summary:literal;)*) => {
        $(pub(crate) const $name: Rule = Rule { id: $id, summary: $summary };)*
        /// Every rule for a design with a video input.
        pub const RULES: &[Rule] = &[$($name),*];
    };
}

rules! {
    EDID "input-edid" "while HPD is high, the source can read an EDID that lists its mode";
    HPD "input-hpd" "HPD falls with the source's 5 V, and otherwise for 100 ms or more";
    LOCK_TIME "input-lock-time" "the picture is up within 2 s of a valid signal";
    PIXELS "input-pixels" "a lit frame is the source's, scaled by the formula; or one colour from where that ends; or words on one colour";
    FRAMES "input-frames" "while the signal is valid, each frame is the source's next, and whole";
    DELAY "input-delay" "a pixel leaves less than 16 lines after it entered";
    DITHER "input-dither" "a dithered flat area has the mean level that was sent";
}
