//! Going through a text word by word, and gathering the figures that its words name.

use super::PastedError;
use super::figures::{Figures, Part, REFRESH_HZ, named};
use super::number::{figure, list, take};
use crate::text::printable;
use crate::{Blanking, Mode};

/// The forms that give their figures in a fixed order; `_` is a figure of no use here.
const FBSET_GEOMETRY: &str = "xres yres _ _ _";
const FBSET_TIMINGS: &str =
    "pixclock left_margin right_margin upper_margin lower_margin hsync_len vsync_len";
const PI_TIMINGS: &str =
    "hactive _ hfp hsync hbp vactive _ vfp vsync vbp _ _ _ _ interlaced clock_frequency";
const XORG_HTIMINGS: &str = "hactive hsync_start hsync_end htotal";
const XORG_VTIMINGS: &str = "vactive vsync_start vsync_end vtotal";
/// The type of the mode that the kernel has from the EDID and prefers.
const KERNEL_PREFERRED: &str = "0x48";
const LONGEST_MODELINE: usize = 300;
const CLOCKS: [&str; 5] = [
    "clock",
    "dotclock",
    "clock_frequency",
    "pixelclock",
    "pixclock",
];

pub(super) struct Listed {
    pub mode: Mode,
    pub line: usize,
    pub preferred: bool,
}

/// The progressive timings of `code`, which is in lower case and has no comments.
pub(super) fn read(code: &str) -> Result<Vec<Listed>, PastedError> {
    let mut reader = Reader::default();
    let mut rest = code;
    let mut line = 1;
    while let Some(first) = rest.chars().next() {
        let is_letter = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
        let start = first.len_utf8();
        let length = if is_letter(first) || first == '+' {
            rest[start..]
                .find(|c| !is_letter(c))
                .map_or(rest.len(), |end| start + end)
        } else {
            start
        };
        let (word, mut after) = rest.split_at(length);
        reader.line = line;
        if !first.is_whitespace() || first == '\n' {
            reader.word(&word.replace('-', "_"), &mut after)?;
        }
        line += rest[..rest.len() - after.len()].matches('\n').count();
        rest = after;
    }
    reader.close()?;
    match reader.tube_line {
        _ if !reader.listed.is_empty() => Ok(reader.listed),
        Some(line) => Err(PastedError {
            line,
            problem: "laptop panels take no interlaced or double-scanned mode".into(),
        }),
        None => bare_modelines(code, reader),
    }
}

/// Modelines without the word: a line of nine figures, or a text that is little else.
fn bare_modelines(code: &str, mut reader: Reader) -> Result<Vec<Listed>, PastedError> {
    let figures = |text: &str| text.split_whitespace().filter(is_large_number).count();
    if code.split_whitespace().count() <= 14 && figures(code) >= 5 {
        reader.line = 1;
        reader.modeline(&mut code.replace('\n', " ").as_str())?;
        return Ok(reader.listed);
    }
    for (number, mut line) in (1..)
        .zip(code.lines())
        .filter(|(_, line)| figures(line) >= 9)
    {
        reader.line = number;
        // Such a line may be any row of numbers, so its faults are not the user's concern.
        reader.modeline(&mut line).ok();
    }
    reader
        .listed
        .retain(|timing| REFRESH_HZ.contains(&timing.mode.refresh_hz()));
    Ok(reader.listed)
}

/// Rewrites the kernel log's `"name": Hz kHz positions type flags` as X11's modeline.
fn from_kernel_log(line: &str) -> Option<String> {
    let words: Vec<&str> = line
        .rsplit('"')
        .next()?
        .trim_start_matches(':')
        .split_whitespace()
        .collect();
    let [_, khz, positions @ .., _, flags] = &words[..] else {
        return None;
    };
    let flags = u32::from_str_radix(flags.strip_prefix("0x")?, 16).ok()?;
    let names = [
        (0x01, " +hsync"),
        (0x04, " +vsync"),
        (0x10, " interlace"),
        (0x20, " doublescan"),
    ];
    let set = names.iter().filter(|(bit, _)| flags & bit != 0);
    let names: String = set.map(|(_, name)| *name).collect();
    Some(format!(
        "{} {}{names}",
        khz.parse::<f64>().ok()? / 1e3,
        positions.join(" ")
    ))
}

#[derive(Default)]
struct Reader {
    listed: Vec<Listed>,
    /// The timing being gathered.
    figures: Figures,
    line: usize,
    /// `h:` or `v:`, on a line of xrandr's that starts so.
    axis: &'static str,
    /// Where an interlaced or double-scanned mode was passed over.
    tube_line: Option<usize>,
}

impl Reader {
    fn error(&self, problem: String) -> PastedError {
        let line = self.line;
        PastedError { line, problem }
    }

    /// Acts on `word`, and takes from `rest` whatever belongs to it.
    fn word(&mut self, word: &str, rest: &mut &str) -> Result<(), PastedError> {
        let next = rest.trim_start_matches([' ', '\t', '\u{A0}']);
        let figures = &mut self.figures;
        match word {
            "{" | "}" | "endmode" => return self.close(),
            "\n" => self.axis = "",
            "h" if next.starts_with(':') => self.axis = "h:",
            "v" if next.starts_with(':') => self.axis = "v:",
            "modeline" | "__newmode" => return self.modeline(rest),
            ":" if next.starts_with('"') && from_kernel_log(near_lines(next)[0]).is_some() => {
                return self.modeline(rest);
            }
            "dtd" => return self.detailed_timing(rest),
            "htimings" => return self.in_order(word, XORG_HTIMINGS, rest),
            "vtimings" => return self.in_order(word, XORG_VTIMINGS, rest),
            "hpol" | "vpol" => {
                figures.sync_positive[usize::from(word == "vpol")] = next.starts_with('p')
            }
            // There is a border on each side, and both are driven as back porch.
            "hborder" | "vborder" => {
                let back = &mut figures.axes[usize::from(word == "vborder")][Part::Back as usize];
                if let (Some(back), Some(border)) = (back, figure(rest)) {
                    *back += 2.0 * border;
                }
            }
            "geometry" => return self.in_order(word, FBSET_GEOMETRY, rest),
            "timings" if figures.count() > 0 => return self.in_order(word, FBSET_TIMINGS, rest),
            "dpi_timings" | "hdmi_timings" => return self.in_order(word, PI_TIMINGS, rest),
            "hdmi_cvt" => return self.cvt(rest),
            "+preferred" => figures.preferred = true,
            "+hsync"
            | "drm_mode_flag_phsync"
            | "display_flags_hsync_high"
            | "fb_sync_hor_high_act" => figures.sync_positive[0] = true,
            "+vsync"
            | "drm_mode_flag_pvsync"
            | "display_flags_vsync_high"
            | "fb_sync_vert_high_act" => figures.sync_positive[1] = true,
            "hsync" | "vsync" if next.starts_with("high") => {
                figures.sync_positive[usize::from(word == "vsync")] = true
            }
            "interlace"
            | "interlaced"
            | "doublescan"
            | "drm_mode_flag_interlace"
            | "drm_mode_flag_dblscan"
            | "display_flags_interlaced"
            | "fb_vmode_interlaced" => figures.is_for_a_tube |= figures.line > 0,
            "laced" | "double" => figures.is_for_a_tube |= next.starts_with("true"),
            // xrandr's clock has no name, and follows the mode's number: `(0x4a) 72.400MHz`.
            _ if word.starts_with("0x") && next.starts_with(')') => {
                let clock = next[1..].trim_start();
                let end = clock.find(|c: char| !c.is_ascii_digit() && !".,".contains(c));
                let (digits, unit) = clock.split_at(end.unwrap_or(0));
                if let (Ok(mhz), true) = (
                    digits.replace(',', ".").parse::<f64>(),
                    unit.starts_with("mhz"),
                ) {
                    return self.set("clock", mhz * 1e3);
                }
            }
            _ => return self.named_figure(word, rest),
        }
        Ok(())
    }

    fn named_figure(&mut self, word: &str, rest: &mut &str) -> Result<(), PastedError> {
        if word.len() < "end".len() {
            return Ok(());
        }
        let key = format!("{}{word}", self.axis);
        let is_polarity = word == "hsync_active" || word == "vsync_active";
        if named(&key).is_none() && !CLOCKS.contains(&key.as_str()) && !is_polarity {
            return Ok(());
        }
        let mut after = *rest;
        let is_assigned = take(&mut after, &['=']);
        // These words also stand in sentences, and before frequencies that are not figures.
        let is_common = ["clock", "hsync", "vsync"].contains(&word);
        let follows_porch = named(&key).is_some_and(|(axis, _)| {
            let parts = self.figures.axes[axis];
            parts[Part::Front as usize].is_some() && parts[Part::Sync as usize].is_none()
        });
        if !is_assigned && !take(&mut after, &[':']) && is_common && !follows_porch {
            return Ok(());
        }
        let Some(mut value) = figure(&mut after) else {
            // Another device's clock may be anything, and a missing one is reported later.
            if !is_assigned || CLOCKS.contains(&word) {
                return Ok(());
            }
            let text = printable(rest.lines().next().unwrap_or_default().trim());
            return Err(self.error(format!(
                "`{word} {text}` has no number that can be read; write one"
            )));
        };
        *rest = after;
        let unit = after.trim_start_matches([' ', '\u{A0}']);
        if word == "clock" && unit.starts_with("mhz") {
            value *= 1e3;
        } else if is_common && !is_assigned && (unit.starts_with("khz") || unit.starts_with("hz")) {
            return Ok(());
        }
        self.set(&key, value)
    }

    fn in_order(&mut self, word: &str, keys: &str, rest: &mut &str) -> Result<(), PastedError> {
        let is_assigned = take(rest, &['=']);
        let needed = keys.split(' ').count();
        let values = list(rest, needed);
        match values.len() {
            count if count == needed => keys
                .split(' ')
                .zip(values)
                .try_for_each(|(key, value)| self.set(key, value)),
            0 if !is_assigned => Ok(()),
            count => Err(self.error(format!(
                "`{word}` has {count} numbers, and needs {needed}; copy the whole line"
            ))),
        }
    }

    /// The line with which edid-decode starts a timing: `DTD 1: 1366x768 59.8 Hz ... 69.3 MHz`.
    fn detailed_timing(&mut self, rest: &mut &str) -> Result<(), PastedError> {
        let [line, two] = near_lines(rest);
        let words: Vec<&str> = line.split_whitespace().collect();
        let number = |word: &str| word.trim_end_matches('i').parse::<f64>().ok();
        let size = words.iter().find_map(|word| {
            let (width, height) = word.split_once('x')?;
            Some((number(width)?, number(height)?, height.ends_with('i')))
        });
        let mhz = words
            .windows(2)
            .find(|pair| pair[1] == "mhz")
            .and_then(|pair| number(pair[0]));
        let (Some((width, height, interlaced)), Some(mhz), true) =
            (size, mhz, two.contains("hfront"))
        else {
            return Ok(());
        };
        self.close()?;
        self.figures.preferred = words[0] == "1:" || line.contains("preferred");
        self.figures.is_for_a_tube = interlaced;
        *rest = &rest[line.len()..];
        let figures = [("dotclock", mhz), ("hactive", width), ("vactive", height)];
        figures
            .into_iter()
            .try_for_each(|(key, value)| self.set(key, value))
    }

    /// A Raspberry Pi's width, height and rate, then perhaps aspect, margins, interlace and
    /// reduced blanking.
    fn cvt(&mut self, rest: &mut &str) -> Result<(), PastedError> {
        take(rest, &['=']);
        let [width, height, hz, ref options @ ..] = list(rest, 7)[..] else {
            return Ok(());
        };
        let is_on = |index: usize| options.get(index).is_some_and(|&value| value != 0.0);
        if is_on(1) || is_on(2) {
            return Err(
                self.error("laptop panels take no margins or interlace; set both to 0".into())
            );
        }
        let blanking = if is_on(3) {
            Blanking::Reduced
        } else {
            Blanking::Standard
        };
        let mode = Mode::cvt(width as u32, height as u32, hz, blanking);
        let mode = mode.map_err(|error| self.error(error.to_string()))?;
        self.close()?;
        self.listed.push(Listed {
            mode,
            line: self.line,
            preferred: false,
        });
        Ok(())
    }

    /// A figure that comes for the second time starts the next timing.
    fn set(&mut self, key: &str, value: f64) -> Result<(), PastedError> {
        if let Some((axis, part)) = named(key) {
            if self.figures.axes[axis][part as usize].is_some_and(|old| {
                old != value || matches!(part, Part::Active) && self.figures.to_mode().is_ok()
            }) {
                self.close()?;
            }
            self.figures.axes[axis][part as usize] = Some(value);
        } else if CLOCKS.contains(&key) {
            if self.figures.khz.is_some() {
                self.close()?;
            }
            self.figures.khz = Some(match key {
                "clock" => value,
                "dotclock" => value * 1e3,
                // A period in picoseconds, which Linux turns into whole kHz by rounding down.
                "pixclock" if value > 0.0 => (1e9 / value).floor(),
                _ => value / 1e3,
            });
        } else {
            match key {
                "hsync_active" => self.figures.sync_positive[0] = value != 0.0,
                "vsync_active" => self.figures.sync_positive[1] = value != 0.0,
                "interlaced" => self.figures.is_for_a_tube = value != 0.0,
                _ => {}
            }
        }
        if self.figures.line == 0 {
            self.figures.line = self.line;
        }
        Ok(())
    }

    /// Ends the timing being gathered. A clock alone is some other device's.
    fn close(&mut self) -> Result<(), PastedError> {
        let figures = std::mem::take(&mut self.figures);
        let (line, preferred) = (figures.line, figures.preferred);
        if figures.count() == 0 {
            return Ok(());
        }
        if figures.is_for_a_tube {
            self.tube_line.get_or_insert(line);
        } else {
            let mode = figures
                .to_mode()
                .map_err(|problem| PastedError { line, problem })?;
            self.listed.push(Listed {
                mode,
                line,
                preferred,
            });
        }
        Ok(())
    }

    /// Reads the rest of the line, and the next one too if mail has wrapped it.
    fn modeline(&mut self, rest: &mut &str) -> Result<(), PastedError> {
        let [one, two] = near_lines(rest);
        // A sentence may have the word in it.
        if one.split_whitespace().filter(is_large_number).count() < 2 {
            return Ok(());
        }
        self.close()?;
        let line = self.line;
        let read = |text: &str| Mode::from_modeline(&text.replace(['“', '”'], "\""));
        let first = from_kernel_log(one).unwrap_or_else(|| one.into());
        match read(&first).or_else(|error| read(two).or(Err(error))) {
            // Xorg ends the preferred mode's line with `(47.4 kHz eP)`.
            Ok(mode) => self.listed.push(Listed {
                mode,
                line,
                preferred: one.trim_end().ends_with("p)")
                    || one.split_whitespace().nth_back(1) == Some(KERNEL_PREFERRED),
            }),
            Err(_) if first.contains("interlace") || first.contains("doublescan") => {
                self.tube_line.get_or_insert(line);
            }
            Err(error) => return Err(self.error(error.to_string())),
        }
        *rest = &rest[one.len()..];
        Ok(())
    }
}

/// The rest of the line, and the same with the next line.
fn near_lines(rest: &str) -> [&str; 2] {
    let near = &rest[..rest.floor_char_boundary(LONGEST_MODELINE)];
    let near = near.split([';', '`', '&']).next().unwrap_or_default();
    let mut ends = near.match_indices('\n').map(|(at, _)| at);
    [ends.next(), ends.next()].map(|end| &near[..end.unwrap_or(near.len())])
}

fn is_large_number(word: &&str) -> bool {
    word.parse::<f64>().is_ok_and(|number| number >= 10.0)
}
