//! The main stream attributes.

use crate::judge::ledger::Ledger;
use crate::judge::links::edp::rules::{self, record, require};
use crate::pins::Femtos;
use panelsmith_panel::Mode;

pub const STANDARD_NVID: u32 = 0x8000;

/// The timing of one direction, in pixels or lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Axis {
    pub total: u32,
    pub active: u32,
    /// From the start of sync to the first pixel or line.
    start: u32,
    sync: u32,
    positive: bool,
}

impl Axis {
    fn of(mode: &Mode) -> [Axis; 2] {
        let axis = |total, active, sync, back, positive| Axis {
            total,
            active,
            start: sync + back,
            sync,
            positive,
        };
        [
            axis(
                mode.htotal(),
                mode.hactive,
                mode.hsync,
                mode.hback,
                mode.hsync_positive,
            ),
            axis(
                mode.vtotal(),
                mode.vactive,
                mode.vsync,
                mode.vback,
                mode.vsync_positive,
            ),
        ]
    }

    /// A source that changes the blanking is free to move the sync pulse.
    fn fault_against(&self, mode: &Axis) -> Option<String> {
        let level = |axis: &Axis| {
            if axis.positive {
                "high (bit 15 clear)"
            } else {
                "low (bit 15 set)"
            }
        };
        if self.positive != mode.positive {
            return Some(format!(
                "sync is active {}; the panel's is active {}",
                level(self),
                level(mode)
            ));
        }
        (self.total == mode.total && self != mode).then(|| {
            format!(
                "sync width and start are {} and {}; the panel's are {} and {} (start is sync plus back porch)",
                self.sync, self.start, mode.sync, mode.start
            )
        })
    }

    fn fault(&self) -> Option<String> {
        let Axis {
            total,
            active,
            start,
            sync,
            ..
        } = *self;
        (active == 0 || sync > start || start + active > total).then(|| {
            format!(
                "sync width {sync}, start {start} and size {active} do not fit a total of {total}"
            )
        })
    }
}

/// An MSA whose Mvid and Nvid are not 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Msa {
    pub mvid: u32,
    pub nvid: u32,
    pub horizontal: Axis,
    pub vertical: Axis,
    misc: [u8; 2],
}

impl Msa {
    pub fn parse(groups: [[u8; 9]; 4], time: Femtos, ledger: &mut Ledger) -> Option<Msa> {
        let field = |bytes: &[u8]| {
            bytes
                .iter()
                .fold(0, |value, &byte| value << 8 | u32::from(byte))
        };
        let [a, b, c, d] = &groups;
        let axis = |at: usize, sync: u32| Axis {
            total: field(&a[at..at + 2]),
            start: field(&b[at..at + 2]),
            active: field(&c[at..at + 2]),
            sync: sync & 0x7FFF,
            positive: sync >> 15 == 0,
        };
        let copies = groups.map(|group| field(&group[..3]));
        let (mvid, nvid) = (copies[0], field(&d[3..6]));
        require(ledger, rules::MSA, time, copies == [mvid; 4], || {
            format!("the MSA's copies of Mvid differ: {copies:06X?}")
        });
        let reserved = [c[7], c[8], d[8]];
        require(ledger, rules::MSA, time, reserved == [0; 3], || {
            format!("the MSA's reserved bytes are {reserved:02X?}; they must be 0")
        });
        let usable = require(ledger, rules::MSA, time, mvid != 0 && nvid != 0, || {
            format!("Mvid/Nvid is {mvid}/{nvid}; neither may be 0")
        });
        usable.then(|| Msa {
            mvid,
            nvid,
            horizontal: axis(3, field(&a[7..])),
            vertical: axis(5, field(&b[7..])),
            misc: [d[6], d[7]],
        })
    }

    /// Judges format and sync pulses against a panel of `bpp` bits with `modes`.
    pub fn judge(&self, bpp: u32, modes: &[Mode], time: Femtos, ledger: &mut Ledger) {
        let [misc0, misc1] = self.misc;
        let shown = self.bpp().is_some_and(|own| own <= bpp) && misc0 & 0x1E == 0 && misc1 == 0;
        require(ledger, rules::MSA_FORMAT, time, shown, || {
            let wanted = if bpp == 18 { "00 or 01" } else { "20 or 21" };
            format!(
                "MISC0 and MISC1 are {misc0:02X} and {misc1:02X}; full-range RGB at the panel's {bpp} bpp is {wanted}, and 00"
            )
        });
        let own = [self.horizontal, self.vertical];
        let describe = |faults: [Option<String>; 2]| {
            let mut named = ["horizontal", "vertical"].into_iter().zip(faults);
            named.find_map(|(name, fault)| Some(format!("the MSA's {name} {}", fault?)))
        };
        record(
            ledger,
            rules::MSA,
            time,
            describe(own.map(|axis| axis.fault())),
        );

        let mut candidates: Vec<_> = modes.iter().map(Axis::of).collect();
        candidates.retain(|mode| (0..2).all(|i| mode[i].active == own[i].active));
        let faults = candidates
            .iter()
            .map(|mode| describe([0, 1].map(|i| own[i].fault_against(&mode[i]))));
        if let Some(fault) = faults.min_by_key(Option::is_some) {
            record(ledger, rules::MSA_SYNC, time, fault);
        }
    }

    /// The standard leaves Nvid to the source, but some panels do not.
    pub fn require_standard_nvid(&self, time: Femtos, ledger: &mut Ledger) {
        require(
            ledger,
            rules::NVID,
            time,
            self.nvid == STANDARD_NVID,
            || {
                format!(
                    "Nvid is 0x{:X}; this panel stays black unless it is 0x{STANDARD_NVID:X}",
                    self.nvid
                )
            },
        );
    }

    /// Bits a pixel, if they are 18 or 24.
    pub fn bpp(&self) -> Option<u32> {
        [18, 24].get(usize::from(self.misc[0] >> 5)).copied()
    }

    /// Whether the pixel clock is locked to the link clock, so that Mvid is constant.
    pub fn synchronous(&self) -> bool {
        self.misc[0] & 1 == 1
    }

    /// Pixels in the time of a symbol.
    pub fn ratio(&self) -> f64 {
        f64::from(self.mvid) / f64::from(self.nvid)
    }

    pub fn mode(&self, symbol_hz: f64) -> Mode {
        let (h, v) = (self.horizontal, self.vertical);
        Mode {
            pixel_clock_khz: (self.ratio() * symbol_hz / 1e3).round() as u32,
            hactive: h.active,
            hfront: h.total.saturating_sub(h.start + h.active),
            hsync: h.sync,
            hback: h.start.saturating_sub(h.sync),
            vactive: v.active,
            vfront: v.total.saturating_sub(v.start + v.active),
            vsync: v.sync,
            vback: v.start.saturating_sub(v.sync),
            hsync_positive: h.positive,
            vsync_positive: v.positive,
        }
    }
}
