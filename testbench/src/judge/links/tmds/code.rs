//! The words of TMDS (DVI 1.0, 3.2 and 3.3; HDMI 1.3a, 5.2 and 5.4). Bit 0 is first on the wire.

/// The words of blanking, for the control values 0 to 3.
pub(crate) const CONTROLS: [u16; 4] = [0x354, 0x0AB, 0x154, 0x2AB];
/// HDMI's guard band before a line, on each channel.
pub(crate) const VIDEO_GUARD: [u16; 3] = [0x2CC, 0x133, 0x2CC];
/// HDMI's guard band around a data island, on channels 1 and 2.
pub(crate) const ISLAND_GUARD: u16 = 0x133;
/// The words inside a data island.
pub(crate) const TERC4: [u16; 16] = [
    0x29C, 0x263, 0x2E4, 0x2E2, 0x171, 0x11E, 0x18E, 0x13C, 0x2CC, 0x139, 0x19C, 0x2C6, 0x28E,
    0x271, 0x163, 0x2C3,
];

/// The order of a word's bits, against that of the standard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum BitOrder {
    #[default]
    Standard,
    Reversed,
    /// As from a DDR register whose inputs are exchanged.
    PairsExchanged,
}

impl BitOrder {
    /// A word in the standard's order from one in this order, or the other way round.
    #[inline(always)]
    pub fn turn(self, word: u16) -> u16 {
        match self {
            BitOrder::Standard => word,
            BitOrder::Reversed => word.reverse_bits() >> 6,
            BitOrder::PairsExchanged => (word & 0x155) << 1 | word >> 1 & 0x155,
        }
    }
}

/// Serial lanes ask this at every bit, so it is a table.
#[inline(always)]
pub(super) fn is_control(word: u16) -> bool {
    static TABLE: [bool; 1024] = {
        let (mut table, mut at) = ([false; 1024], 0);
        while at < CONTROLS.len() {
            table[CONTROLS[at] as usize] = true;
            at += 1;
        }
        table
    };
    TABLE[usize::from(word & 0x3FF)]
}

/// The value of a control word.
pub(crate) fn control(word: u16) -> Option<usize> {
    CONTROLS.iter().position(|&known| known == word)
}

/// The level that a pixel word carries, and whether an encoder can send that word.
pub(crate) fn level(word: u16) -> (u8, bool) {
    let (by_xor, inverted) = (word >> 8 & 1 != 0, word >> 9 & 1 != 0);
    let chain = if inverted { !word } else { word } as u8;
    let level = chain ^ chain << 1 ^ if by_xor { 0 } else { 0xFE };
    let wants_xor = level.count_ones() < 4 || (level.count_ones() == 4 && level & 1 == 1);
    // A balanced word leaves the encoder no choice about inverting it.
    let may_invert_so = chain.count_ones() != 4 || inverted != by_xor;
    (level, by_xor == wants_xor && may_invert_so)
}

#[cfg(test)]
mod tests {
    #[test]
    fn four_hundred_and_sixty_words_carry_the_256_levels() {
        let words = (0..1024).filter(|&word| super::level(word).1);
        assert!(words.clone().all(|word| super::control(word).is_none()));
        let levels: std::collections::BTreeSet<_> =
            words.clone().map(|word| super::level(word).0).collect();
        assert_eq!((words.count(), levels.len()), (460, 256));
    }
}
