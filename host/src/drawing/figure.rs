//! SVG shapes, and text that stays text and stays inside its width.

use panelsmith_panel::text::escape_markup;

/// Of every figure, in CSS pixels: a phone shows it at about its natural size.
pub const WIDTH: i32 = 360;
pub const LINE: i32 = 14;

/// A piece of SVG, without its `<svg>` element.
pub struct Figure {
    /// What it shows, for a screen reader.
    pub title: String,
    pub height: i32,
    pub body: String,
}

/// The type sizes of `style.css`.
#[derive(Clone, Copy)]
pub enum Font {
    Mono,
    Small,
    Prose,
    Heading,
}

impl Figure {
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            height: 0,
            body: String::new(),
        }
    }

    pub fn path(&mut self, class: &str, data: &str) {
        self.body += &format!("<path class=\"{class}\" d=\"{data}\"/>\n");
    }

    pub fn rect(&mut self, class: &str, (x, y): (i32, i32), (width, height): (i32, i32)) {
        self.body += &format!(
            "<rect class=\"{class}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"2\"/>\n"
        );
    }

    pub fn circle(&mut self, class: &str, (x, y): (i32, i32), radius: i32) {
        self.body += &format!("<circle class=\"{class}\" cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"/>\n");
    }

    /// One line, whose middle is at `y`.
    pub fn text(&mut self, class: &str, (x, y): (i32, i32), text: &str) {
        let (y, text) = (y + 4, escape_markup(text));
        self.body += &format!("<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{text}</text>\n");
    }

    /// Several lines, the first of which has its middle at `y`.
    pub fn lines(&mut self, class: &str, (x, y): (i32, i32), lines: &[String]) {
        for (n, line) in (0..).zip(lines) {
            self.text(class, (x, y + n * LINE), line);
        }
    }

    /// The ground symbol, which points down for a `direction` of 1 and up for -1.
    pub fn ground(&mut self, class: &str, (x, y): (i32, i32), direction: i32) {
        let bar = |n: i32| {
            format!(
                "M{} {}h{}",
                x - 7 + 3 * n,
                y + 3 * n * direction,
                14 - 6 * n
            )
        };
        self.path(class, &[0, 1, 2].map(bar).concat());
    }
}

/// The colour of a signal's wire. The words say the same, for a printer with none.
pub fn colour(signal: &str) -> &'static str {
    match signal {
        "gnd" | "vled_gnd" => "ground",
        "vdd" | "vedid" | "vled" | "usb_5v" | "supply" => "supply",
        _ if signal.ends_with("_p") || signal.ends_with("_n") => "pair",
        _ => "control",
    }
}

impl Font {
    /// A little more than Helvetica or a usual monospace takes.
    pub fn width(self, text: &str) -> i32 {
        let pixels = match self {
            Font::Mono => 12.0,
            Font::Small => 11.0,
            Font::Prose => 13.0,
            Font::Heading => 19.0,
        };
        let ems = |c: char| match c {
            _ if !c.is_ascii() => 1.0,
            _ if matches!(self, Font::Mono) => 0.605,
            'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.95,
            'A'..='Z' | '&' => 0.74,
            ' ' | '.' | ',' | ':' | ';' | '\'' | 'f' | 'i' | 'j' | 'l' | 't' => 0.31,
            _ => 0.58,
        };
        (text.chars().map(ems).sum::<f64>() * pixels).ceil() as i32
    }

    /// At least one line. A word is broken only if it is wider than a line.
    pub fn wrap(self, text: &str, width: i32) -> Vec<String> {
        let (mut lines, mut line) = (Vec::new(), String::new());
        for word in text.split_whitespace() {
            if self.width(&format!("{line} {word}")) > width && !line.is_empty() {
                lines.push(std::mem::take(&mut line));
            } else if !line.is_empty() {
                line.push(' ');
            }
            for c in word.chars() {
                if self.width(&format!("{line}{c}")) > width {
                    lines.push(std::mem::take(&mut line));
                }
                line.push(c);
            }
        }
        lines.push(line);
        lines
    }
}
