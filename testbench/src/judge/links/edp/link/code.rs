//! The 8b/10b code (Widmer and Franaszek, 1983) and DisplayPort's names for its control symbols.

/// Blanking start, K28.5.
pub const BS: u8 = 0xBC;
/// Blanking end, K27.7.
pub const BE: u8 = 0xFB;
/// Scrambler reset, K28.0.
pub const SR: u8 = 0x1C;
/// The filler of enhanced framing, K28.3.
pub const BF: u8 = 0x7C;
/// Stuffing start, K30.7.
pub const FS: u8 = 0xFE;
/// Stuffing end, K23.7.
pub const FE: u8 = 0xF7;
/// Packet start, K28.2.
pub const SS: u8 = 0x5C;
/// Packet end, K29.7.
pub const SE: u8 = 0xFD;

/// The name of a control symbol.
pub fn name(control: u8) -> String {
    let names = [
        (BS, "BS"),
        (BE, "BE"),
        (SR, "SR"),
        (BF, "BF"),
        (FS, "FS"),
        (FE, "FE"),
        (SS, "SS"),
        (SE, "SE"),
    ];
    match names.iter().find(|(byte, _)| *byte == control) {
        Some((_, name)) => (*name).to_owned(),
        None => format!("K{}.{}", control & 31, control >> 5),
    }
}

// A running disparity is one of these bits, or 0 while it is unknown.
const NEGATIVE: u8 = 1;
const POSITIVE: u8 = 2;
/// In [`Decoded::traps`]: a control symbol.
pub const CONTROL: u8 = 4;
/// In [`Decoded::traps`]: not a code.
pub const INVALID: u8 = 8;

/// The meaning of ten bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(4))]
pub struct Decoded {
    /// The value.
    pub byte: u8,
    /// [`CONTROL`], [`INVALID`], and the running disparity in which the code may not appear.
    pub traps: u8,
    /// The running disparity after the code; 0 if the code leaves any as it was.
    pub leaves: u8,
}

/// Indexed by a code with its first bit, a, in bit 0.
pub static DECODE: [Decoded; 1024] = decode_table();

/// abcdei for negative disparity.
const SIX: [u16; 32] = [
    0b100111, 0b011101, 0b101101, 0b110001, 0b110101, 0b101001, 0b011001, 0b111000, 0b111001,
    0b100101, 0b010101, 0b110100, 0b001101, 0b101100, 0b011100, 0b010111, 0b011011, 0b100011,
    0b010011, 0b110010, 0b001011, 0b101010, 0b011010, 0b111010, 0b110011, 0b100110, 0b010110,
    0b110110, 0b001110, 0b101110, 0b011110, 0b101011,
];
/// fghj for negative disparity.
const FOUR: [u16; 8] = [
    0b1011, 0b1001, 0b0101, 0b1100, 0b1101, 0b1010, 0b0110, 0b1110,
];

/// The code for a byte, after a positive or a negative running disparity.
pub const fn encode(byte: u8, control: bool, positive: bool) -> u16 {
    if control && positive {
        return encode(byte, true, false) ^ 0x3FF;
    }
    let (x, y) = (byte as usize & 31, byte as usize >> 5);
    let mut six = if control && x == 28 { 0b001111 } else { SIX[x] };
    let unbalanced = six.count_ones() != 3;
    if positive && (unbalanced || x == 7) {
        six ^= 0x3F;
    }
    let positive = positive != unbalanced;
    let run_of_five = if positive {
        matches!(x, 11 | 13 | 14)
    } else {
        matches!(x, 17 | 18 | 20)
    };
    let mut four = if y == 7 && (control || run_of_five) {
        0b0111
    } else {
        FOUR[y]
    };
    if positive && (four.count_ones() != 2 || y == 3) {
        four ^= 0xF;
    }
    (six << 4 | four).reverse_bits() >> 6
}

const fn decode_table() -> [Decoded; 1024] {
    let mut table = [Decoded {
        byte: 0,
        traps: INVALID,
        leaves: 0,
    }; 1024];
    let mut symbol = 0;
    while symbol < 512 {
        let (byte, control) = (symbol as u8, symbol > 255);
        symbol += 1;
        if control && byte & 31 != 28 && !matches!(byte, BE | FS | FE | SE) {
            continue;
        }
        let kind = if control { CONTROL } else { 0 };
        let (minus, plus) = (encode(byte, control, false), encode(byte, control, true));
        if minus == plus {
            table[minus as usize] = Decoded {
                byte,
                traps: kind,
                leaves: 0,
            };
            continue;
        }
        let flip = if minus.count_ones() == 5 {
            0
        } else {
            NEGATIVE | POSITIVE
        };
        table[minus as usize] = Decoded {
            byte,
            traps: kind | POSITIVE,
            leaves: NEGATIVE ^ flip,
        };
        table[plus as usize] = Decoded {
            byte,
            traps: kind | NEGATIVE,
            leaves: POSITIVE ^ flip,
        };
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;
    use sha2::{Digest, Sha256};

    /// The digest is that of the same listing made with the Python package encdec8b10b 1.0.
    #[test]
    fn all_codes_and_no_others_decode() {
        let sign = |disparity| if disparity == NEGATIVE { '-' } else { '+' };
        let mut rows = Vec::new();
        for (
            code,
            &Decoded {
                byte,
                traps,
                leaves,
            },
        ) in DECODE.iter().enumerate()
        {
            let kind = if traps & CONTROL == 0 { 'D' } else { 'K' };
            for before in [NEGATIVE, POSITIVE] {
                if traps & (before | INVALID) == 0 {
                    let after = sign(if leaves == 0 { before } else { leaves });
                    rows.push(format!(
                        "{kind}{byte:02X} {} {code:03X} {after}\n",
                        sign(before)
                    ));
                }
            }
        }
        rows.sort();
        assert_eq!(rows.len(), 2 * (256 + 12));
        assert_eq!(
            format!("{:x}", Sha256::digest(rows.concat())),
            "bb259579ac5ea6466d1e5bdd0bcc8a6e36448e1ff0cc199f026be1d022fbe7bb"
        );
    }
}
