//! What the main link is told about a stream, and those numbers for a mode known at build time.

use crate::edp::link::EdpLink;
use panelsmith_constraints::EdpLine;
use panelsmith_panel::Mode;
use rust_hdl::prelude::*;

/// A mode that cannot be sent. The planner makes no plan that has one.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error(
    "the mode cannot be laid out on the link: it fills {load_percent:.1}% of each lane, in lines \
     of {line_symbols} symbols; `panelsmith plan` names the limit in the way"
)]
pub struct ScheduleError {
    /// The share of the symbols that would carry pixels.
    pub load_percent: f64,
    /// From one BS to the next.
    pub line_symbols: u32,
}

/// The stream as the MSA declares it (section 2.2.4), and the lanes that it is spread over.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Attributes {
    /// The pixel clock in 32768ths of the symbol rate.
    pub mvid: Bits<16>,
    /// Mvid never changes.
    pub synchronous: bool,
    /// There are 1 << this many lanes.
    pub lanes_log2: Bits<2>,
    /// Eight bits a colour, and not six.
    pub eight_bits: bool,
    pub width: Bits<13>,
    pub htotal: Bits<13>,
    /// From the start of sync to the first pixel.
    pub hstart: Bits<13>,
    pub hsync: Bits<13>,
    pub hsync_negative: bool,
    pub height: Bits<13>,
    pub vtotal: Bits<13>,
    pub vstart: Bits<13>,
    pub vsync: Bits<13>,
    pub vsync_negative: bool,
}

/// The attributes that a monitor sets at run time.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct SteeredStream {
    pub mvid: Bits<16>,
    pub htotal: Bits<13>,
    pub hstart: Bits<13>,
    pub hsync: Bits<13>,
    pub vtotal: Bits<13>,
    pub vstart: Bits<13>,
    pub vsync: Bits<13>,
}

impl SteeredStream {
    /// With the blanking of `mode`, and no Mvid yet.
    pub fn new(mode: &Mode) -> Self {
        Self {
            mvid: 0.into(),
            htotal: mode.htotal().to_bits(),
            hstart: (mode.hsync + mode.hback).to_bits(),
            hsync: mode.hsync.to_bits(),
            vtotal: mode.vtotal().to_bits(),
            vstart: (mode.vsync + mode.vback).to_bits(),
            vsync: mode.vsync.to_bits(),
        }
    }
}

/// An [`EdpLine`] and the frame's rows, in the form that the main link's counters compare with.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Schedule {
    /// Two less than the words in a short line.
    pub wrap: Bits<20>,
    /// Two before the first word of the first TU, counted from BS.
    pub opening: Bits<20>,
    /// What a short and a long line add to the error that chooses between them.
    pub after_short: Bits<17>,
    pub after_long: Bits<17>,
    pub last_blank_row: Bits<13>,
    pub last_active_row: Bits<13>,
    /// Pixel bytes in a TU, rounded down and up.
    pub fewer_bytes: Bits<6>,
    pub more_bytes: Bits<6>,
    /// What each TU adds to the share, in 4096ths; a carry means `more_bytes`.
    pub fraction: Bits<12>,
    pub first_share: Bits<13>,
    /// An odd number of symbols lies between BE and BS.
    pub odd: bool,
    /// `x` in a line's last request, and a bit for each lane that has no pixel in it.
    pub last_x: Bits<12>,
    pub padding_lanes: Bits<4>,
}

/// Attributes, with the schedule that follows from them.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Setup {
    pub attributes: Attributes,
    pub schedule: Schedule,
}

impl Setup {
    /// `Scheduler` does the same at run time.
    pub fn new(mode: &Mode, link: EdpLink) -> Result<Self, ScheduleError> {
        let line = EdpLine::new(mode, link.lanes, link.bpp, link.mvid).map_err(|_| {
            let pixels_a_symbol = f64::from(link.mvid) / f64::from(EdpLine::NVID);
            ScheduleError {
                load_percent: 100.0 * pixels_a_symbol * f64::from(link.bpp)
                    / f64::from(8 * link.lanes),
                line_symbols: (f64::from(mode.htotal()) / pixels_a_symbol) as u32,
            }
        })?;
        let (whole_bytes, fraction) = (line.fill / EdpLine::BYTE, line.fill % EdpLine::BYTE);
        let right = mode.hactive - 1;
        Ok(Self {
            attributes: Attributes {
                mvid: link.mvid.to_bits(),
                synchronous: !link.steered,
                lanes_log2: link.lanes.ilog2().to_bits(),
                eight_bits: link.bpp == 24,
                width: mode.hactive.to_bits(),
                htotal: mode.htotal().to_bits(),
                hstart: (mode.hsync + mode.hback).to_bits(),
                hsync: mode.hsync.to_bits(),
                hsync_negative: !mode.hsync_positive,
                height: mode.vactive.to_bits(),
                vtotal: mode.vtotal().to_bits(),
                vstart: (mode.vsync + mode.vback).to_bits(),
                vsync: mode.vsync.to_bits(),
                vsync_negative: !mode.vsync_positive,
            },
            schedule: Schedule {
                wrap: (line.words - 2).to_bits(),
                opening: (line.words - line.pixel_symbols.div_ceil(2) - 2).to_bits(),
                after_short: line.remainder.to_bits(),
                after_long: ((1 << 17) + line.remainder - link.mvid).to_bits(),
                last_blank_row: (mode.vtotal() - mode.vactive - 1).to_bits(),
                last_active_row: (mode.vactive - 1).to_bits(),
                fewer_bytes: whole_bytes.to_bits(),
                more_bytes: (whole_bytes + 1).to_bits(),
                fraction: fraction.to_bits(),
                first_share: (EdpLine::BYTE - 1 + fraction).to_bits(),
                odd: line.pixel_symbols % 2 == 1,
                last_x: (right - right % link.lanes).to_bits(),
                padding_lanes: (0b1110 << (right % link.lanes) & 0b1111u32).to_bits(),
            },
        })
    }
}
