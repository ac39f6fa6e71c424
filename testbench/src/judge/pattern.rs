//! The pictures of docs/verify.md.

use panelsmith_panel::nearest_names;
use std::fmt;
use std::str::FromStr;

/// Width of the moving bar, in pixels.
const BAR_WIDTH: u32 = 32;
/// How far the moving bar goes each frame.
pub(crate) const BAR_STEP: u32 = 8;

const WHITE: [u8; 3] = [255; 3];
const BLACK: [u8; 3] = [0; 3];

/// A picture that a source can be asked to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pattern {
    /// The test card.
    #[default]
    Card,
    /// Eight colour bars.
    Bars,
    /// One colour, with 8 bits each of R, G and B.
    Solid([u8; 3]),
    /// Black to white.
    GreyRamp,
    /// A ramp in each colour.
    ColourRamp,
    /// Squares of 32 pixels.
    Checker,
    /// Lines every 32 pixels, and a border.
    Grid,
    /// A white bar that moves each frame.
    MovingBar,
    /// Each pixel's colour is made of its coordinates.
    Coords,
    /// An uploaded image; not judged pixel by pixel.
    Image,
    /// The user's own pixel source; not judged pixel by pixel.
    User,
}

pub(crate) const NAMED: [(&str, Pattern); 16] = [
    ("card", Pattern::Card),
    ("coords", Pattern::Coords),
    ("bars", Pattern::Bars),
    ("colour-ramp", Pattern::ColourRamp),
    ("grey-ramp", Pattern::GreyRamp),
    ("checker", Pattern::Checker),
    ("grid", Pattern::Grid),
    ("moving-bar", Pattern::MovingBar),
    ("white", Pattern::Solid(WHITE)),
    ("black", Pattern::Solid(BLACK)),
    ("red", Pattern::Solid([255, 0, 0])),
    ("green", Pattern::Solid([0, 255, 0])),
    ("blue", Pattern::Solid([0, 0, 255])),
    ("grey", Pattern::Solid([128; 3])),
    ("image", Pattern::Image),
    ("user", Pattern::User),
];

/// A name that is not a pattern's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PatternError {
    /// What follows `solid:` is not a colour.
    #[error("{0:?} is not a colour; give six hex digits, as in solid:FF8000")]
    Colour(String),
    /// No pattern has this name.
    #[error(
        "no pattern is called {name:?}; {}the patterns are {}, solid:RRGGBB",
        nearest.as_ref().map(|name| format!("did you mean {name}? All ")).unwrap_or_default(),
        NAMED.map(|(name, _)| name).join(", ")
    )]
    Unknown {
        /// What was given.
        name: String,
        /// The most similar name, if one is near.
        nearest: Option<String>,
    },
}

impl FromStr for Pattern {
    type Err = PatternError;

    fn from_str(text: &str) -> Result<Self, PatternError> {
        let name = text
            .trim()
            .to_ascii_lowercase()
            .replace(['_', ' '], "-")
            .replace("gray", "grey")
            .replace("color", "colour");
        if let Some(digits) = name.strip_prefix("solid:") {
            return colour(digits)
                .map(Pattern::Solid)
                .ok_or_else(|| PatternError::Colour(digits.to_owned()));
        }
        let found = NAMED.iter().find(|(known, _)| *known == name);
        found
            .map(|&(_, pattern)| pattern)
            .ok_or_else(|| PatternError::Unknown {
                name: text.to_owned(),
                nearest: nearest_names(&name, NAMED.map(|(known, _)| known))
                    .into_iter()
                    .next(),
            })
    }
}

fn colour(text: &str) -> Option<[u8; 3]> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    if digits.len() != 6 || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return None;
    }
    let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    Some([red, green, blue])
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (NAMED.iter().find(|(_, known)| known == self), self) {
            (Some((name, _)), _) => f.write_str(name),
            (None, Pattern::Solid([r, g, b])) => write!(f, "solid:{r:02X}{g:02X}{b:02X}"),
            (None, _) => unreachable!("every other pattern has a name"),
        }
    }
}

impl Pattern {
    /// Whether the judge knows what each pixel should be.
    pub(crate) fn is_judged(self) -> bool {
        !matches!(self, Pattern::Image | Pattern::User)
    }
}

/// What frames should show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Expected {
    /// Nobody has said, so a frame is judged only if its pattern is recognised.
    #[default]
    Anything,
    Pattern(Pattern),
    /// The picture of the video source on a monitor's input.
    Input,
}

impl Expected {
    pub fn pattern(self) -> Option<Pattern> {
        match self {
            Expected::Pattern(pattern) => Some(pattern),
            Expected::Anything | Expected::Input => None,
        }
    }
}

impl From<Option<Pattern>> for Expected {
    fn from(pattern: Option<Pattern>) -> Self {
        pattern.map_or(Expected::Anything, Expected::Pattern)
    }
}

/// A pattern at one size and depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Canvas {
    pub pattern: Pattern,
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    /// The left edge of the moving bar.
    pub bar: u32,
}

impl Canvas {
    /// The pixel at `x`, `y`, with `depth` bits a colour.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        let across = (256 * x / self.width) as u8;
        let band = 8 * y / self.height;
        let full = match self.pattern {
            Pattern::Coords => {
                return [x, y, (x >> 4) ^ (y >> 2)].map(|value| (value % (1 << self.depth)) as u8);
            }
            Pattern::Card => self.card(x, y, across, band),
            Pattern::Bars => bars(across),
            Pattern::Solid(colour) => colour,
            Pattern::GreyRamp => [across; 3],
            Pattern::ColourRamp => ramp(band / 2, across),
            Pattern::Checker => white_if((x / 32 + y / 32).is_multiple_of(2)),
            Pattern::Grid => {
                white_if(x.is_multiple_of(32) || y.is_multiple_of(32) || self.inset(x, y) == 0)
            }
            Pattern::MovingBar => white_if((self.bar..self.bar + BAR_WIDTH).contains(&x)),
            Pattern::Image | Pattern::User => BLACK,
        };
        full.map(|level| level >> (8 - self.depth))
    }

    /// Rows of the same kind are equal.
    pub fn row_kind(&self, y: u32) -> (u32, u32) {
        let band = 8 * y / self.height;
        let inset = y.min(self.height - 1 - y);
        match self.pattern {
            Pattern::Coords => (0, y % (4 << self.depth)),
            Pattern::Card if inset < 4 => (8, inset),
            Pattern::Card if band >= 6 => (6, y % 16),
            Pattern::Card | Pattern::ColourRamp => (band, 0),
            Pattern::Checker => (0, y / 32 % 2),
            Pattern::Grid => (0, u32::from(inset == 0 || y.is_multiple_of(32))),
            _ => (0, 0),
        }
    }

    /// Where the moving bar is a frame later.
    pub fn next_bar(&self) -> u32 {
        Some(self.bar + BAR_STEP)
            .filter(|&bar| bar < self.width)
            .unwrap_or(0)
    }

    /// The distance to the nearest side.
    fn inset(&self, x: u32, y: u32) -> u32 {
        x.min(y).min(self.width - 1 - x).min(self.height - 1 - y)
    }

    fn card(&self, x: u32, y: u32, across: u8, band: u32) -> [u8; 3] {
        match (self.inset(x, y), band) {
            (0, _) => WHITE,
            (1..4, _) => BLACK,
            (_, 0..2) => bars(across),
            (_, 2..6) => ramp(band - 2, across),
            _ if across < 128 => white_if((x + y) % 16 < 2),
            _ => white_if(matches!(x % 16, 7 | 8)),
        }
    }
}

fn white_if(condition: bool) -> [u8; 3] {
    if condition { WHITE } else { BLACK }
}

fn bars(across: u8) -> [u8; 3] {
    const COLOURS: [[u8; 3]; 8] = [
        WHITE,
        [255, 255, 0],
        [0, 255, 255],
        [0, 255, 0],
        [255, 0, 255],
        [255, 0, 0],
        [0, 0, 255],
        BLACK,
    ];
    COLOURS[usize::from(across / 32)]
}

fn ramp(which: u32, level: u8) -> [u8; 3] {
    match which {
        0 => [level, 0, 0],
        1 => [0, level, 0],
        2 => [0, 0, level],
        _ => [level; 3],
    }
}
