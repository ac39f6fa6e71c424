//! The scrambler, x^16 + x^5 + x^4 + x^3 + 1, as a table of its whole key stream.

use std::sync::LazyLock;

/// Symbols after which the key stream repeats.
pub const PERIOD: usize = 65_535;

/// The scrambler's state after an SR.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seed {
    /// DisplayPort's.
    Standard = 0xFFFF,
    /// eDP's alternate seed (ASSR).
    Alternate = 0xFFFE,
}

struct Tables {
    /// Two periods, so that a slice of one period may start anywhere.
    keys: Vec<u8>,
    /// The phase at which each pair of key bytes occurs; 16 key bits fix the state.
    phases: Vec<u16>,
    alternate: usize,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let mut state = Seed::Standard as u16;
    let mut alternate = 0;
    let mut keys = vec![0; 2 * PERIOD];
    for (phase, key) in keys.iter_mut().enumerate() {
        if state == Seed::Alternate as u16 {
            alternate = phase % PERIOD;
        }
        for bit in 0..8 {
            let out = state >> 15;
            *key |= (out as u8) << bit;
            state = (state << 1) ^ (out * 0x39);
        }
    }
    let mut phases = vec![0; 1 << 16];
    for phase in 0..PERIOD {
        phases[pair(keys[phase], keys[phase + 1])] = phase as u16;
    }
    Tables {
        keys,
        phases,
        alternate,
    }
});

fn pair(first: u8, second: u8) -> usize {
    usize::from(u16::from_be_bytes([first, second]))
}

impl Seed {
    pub fn of(assr: bool) -> Self {
        if assr {
            Seed::Alternate
        } else {
            Seed::Standard
        }
    }

    /// Where in the key stream this seed starts.
    pub fn phase(self) -> usize {
        match self {
            Seed::Standard => 0,
            Seed::Alternate => TABLES.alternate,
        }
    }
}

/// One period of the key stream, from `phase` on.
pub fn keys(phase: usize) -> &'static [u8] {
    &TABLES.keys[phase % PERIOD..][..PERIOD]
}

/// The phase at which `bytes` are scrambled zeros, if there is one.
pub fn phase_of_zeros(bytes: &[u8; 8]) -> Option<usize> {
    let phase = usize::from(TABLES.phases[pair(bytes[0], bytes[1])]);
    keys(phase).starts_with(bytes).then_some(phase)
}

/// The seed that best explains the `blanking` after an SR; `None` if it is not scrambled.
///
/// Plain blanking is mostly zeros and repeated triples. Without clear evidence, `likely` stands.
pub fn find_seed(blanking: &[u8], likely: Seed) -> Option<Seed> {
    let score = |seed: Option<Seed>| {
        let plain = |i: usize| blanking[i] ^ seed.map_or(0, |seed| keys(seed.phase())[i]);
        let regular = |&i: &usize| plain(i) == 0 || (i >= 3 && plain(i) == plain(i - 3));
        let count = (0..blanking.len().min(64)).filter(regular).count();
        2 * count + if seed == Some(likely) { 3 } else { 0 }
    };
    [None, Some(Seed::Alternate), Some(Seed::Standard)]
        .into_iter()
        .max_by_key(|&seed| score(seed))?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_key_streams_are_the_known_ones() {
        let hex = |seed: Seed| {
            keys(seed.phase())[..32]
                .iter()
                .map(|key| format!("{key:02X}"))
                .collect::<String>()
        };
        assert_eq!(
            hex(Seed::Standard),
            "FF17C014B2E70282726E28A6BE6DBF8DBE40A7E62CD3E2B20702772ACD34BEE0"
        );
        assert_eq!(
            hex(Seed::Alternate),
            "FF97C0881265C994BABBAB2A0114612F0029F86F87CFF31485CFF16407C5DF3F"
        );
    }

    #[test]
    fn every_phase_is_found_from_its_keys() {
        for phase in 0..PERIOD {
            assert_eq!(
                phase_of_zeros(keys(phase).first_chunk().unwrap()),
                Some(phase)
            );
        }
        assert_eq!(phase_of_zeros(&[0; 8]), None);
    }
}
