//! Finds the colours of an RGB bus. Nothing that they do tells red from blue, so names must.

use super::lanes::families;
use super::reading::Reading;
use super::scene::Scene;
use crate::trace::names::Word::{Bystander, Led, Rgb, TinyTapeout};
use crate::trace::roles::{Bit, Channel, Field, Video};
use crate::trace::stated::packed;

/// The bits of each colour from the lowest: red, green and blue, and then those of a second pixel.
#[derive(Clone, Debug, Default)]
pub(super) struct Colours(pub [Vec<Field>; 6]);

impl Colours {
    fn of(each: impl IntoIterator<Item = Vec<Field>>) -> Self {
        let mut each = each.into_iter();
        Self(std::array::from_fn(|_| each.next().unwrap_or_default()))
    }

    pub fn pixels(&self) -> u32 {
        if self.0[3].is_empty() { 1 } else { 2 }
    }

    pub fn has(&self, signal: usize) -> bool {
        self.0.iter().flatten().any(|bit| bit.signal == signal)
    }

    /// The same, with what the user has mapped in its place: a whole colour, or one bit of it.
    pub fn with_mapped(mut self, scene: &Scene) -> Self {
        for (colour, bits) in (0..).zip(&mut self.0) {
            let mut mapped: Vec<_> = scene.map.taps.values().copied().collect();
            mapped.retain(|tap| tap.to.channel == Channel::Colour(colour));
            match mapped[..] {
                [] => {}
                [only] if bits.len() > 1.max(only.to.bit as usize) => {
                    bits[only.to.bit as usize] = only.into()
                }
                _ => *bits = mapped.into_iter().map(Field::from).collect(),
            }
        }
        self
    }

    /// A reading with just the colours in it; or else the roles of those that are absent.
    pub fn reading(&self, scene: &Scene) -> Result<Reading, Vec<Bit>> {
        let (pixels, lengths) = (
            self.pixels(),
            self.0.each_ref().map(|bits| bits.len() as u32),
        );
        let (used, role) = (0..3 * pixels as usize, |colour| {
            Channel::Colour(colour as u8)
        });
        let depth = used
            .clone()
            .map(|colour| lengths[colour])
            .fold(scene.panel.link.bpp() / 3, u32::min);
        if depth == 0 {
            let absent = used.filter(|&colour| lengths[colour] == 0);
            return Err(absent.map(|colour| role(colour).bit(0)).collect());
        }
        let tops = lengths.map(|length| length.saturating_sub(1));
        let mut reading = Reading::new(
            Video::Parallel {
                pixels,
                depth,
                tops,
            },
            &[],
        );
        for colour in used {
            for (at, bit) in (0..).zip(&self.0[colour]) {
                reading.taps.extend(bit.taps(role(colour).bit(at)));
                reading.data.push(scene.whole(bit.signal));
            }
        }
        reading.data.dedup();
        Ok(reading)
    }
}

/// Each way in which signals of `scope` hold colours: apart or packed, and for one pixel or two.
pub(super) fn find(scene: &Scene, scope: &[usize]) -> Vec<Colours> {
    let mut signals: Vec<_> = scope.iter().map(|&signal| scene.whole(signal)).collect();
    signals.retain(|&signal| !scene.name(signal).has_any(&[Led, Bystander]));
    let mut found = Vec::new();
    for family in families(scene, &signals, false) {
        let name = scene.name(family[0]);
        let [red, green, blue, together] = [Some(0), Some(1), Some(2), None].map(|colour| {
            let mut members = family.clone();
            members.retain(|&field| scene.name(field).colour() == colour);
            ways(&members)
        });
        for at in 0..red.len().max(green.len()) {
            let all = [&red, &green, &blue].map(|ways| ways.get(at).cloned().unwrap_or_default());
            let lengths = all.each_ref().map(Vec::len);
            if lengths.iter().all(|length| [12, 16, 20].contains(length)) {
                let half = |at: usize| {
                    all[at % 3][at / 3 * lengths[at % 3] / 2..][..lengths[at % 3] / 2].to_vec()
                };
                found.push(Colours::of((0..6).map(half)));
            }
            // With one colour absent, the error can name it.
            let absent = lengths.iter().filter(|&&length| length == 0).count();
            found.extend(
                (absent < 2 && lengths.iter().all(|&length| length <= 16))
                    .then(|| Colours::of(all)),
            );
        }
        for bits in together {
            let mut colours = Colours::default();
            let is_packed = name.is_packed() && (bits.len() >= 12 || name.has(Rgb));
            let places = packed(bits.len() as u32).filter(|_| is_packed);
            for (&bit, (colour, _)) in bits.iter().zip(places.unwrap_or_default()) {
                colours.0[usize::from(colour)].push(bit);
            }
            if name.has(TinyTapeout) && bits.len() == 8 {
                // The pinout of the Tiny VGA board.
                colours = Colours::of((0..3).map(|colour| vec![bits[4 + colour], bits[colour]]));
            }
            found.extend((!colours.0[0].is_empty()).then_some(colours));
        }
    }
    found
}

/// The ways in which signals with one name make a row of bits: single bits together, two vectors as
/// two pixels, or each vector by itself.
fn ways(signals: &[Field]) -> Vec<Vec<Field>> {
    let bits = |signals: &[Field]| Vec::from_iter(signals.iter().flat_map(|signal| signal.cut(1)));
    match signals {
        [] => Vec::new(),
        _ if signals.iter().all(|signal| signal.width == 1) => vec![bits(signals)],
        [a, b] if a.width == b.width && a.width >= 6 => {
            vec![bits(signals), bits(&[*a]), bits(&[*b])]
        }
        _ => signals.chunks(1).map(bits).collect(),
    }
}
