//! The raster of a parallel or LVDS link, with its numbers on ports.

use panelsmith_panel::Mode;
use rust_hdl::prelude::*;

/// The counts at which to prepare each change, along a line or down a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Axis {
    active_ends: Bits<13>,
    sync_starts: Bits<13>,
    sync_ends: Bits<13>,
    pub wrap: Bits<13>,
}

impl Axis {
    /// The last count of each part, less the counts that pass while it is decoded.
    fn new([active, front, sync, total]: [u32; 4], lead: u32) -> Self {
        Self {
            active_ends: (active - 1 - lead).to_bits(),
            sync_starts: (active + front - 1 - lead).to_bits(),
            sync_ends: (active + front + sync - 1 - lead).to_bits(),
            wrap: (total - 1 - 2 * lead).to_bits(),
        }
    }

    /// In clocks of `per_clock` pixels.
    pub fn horizontal(mode: &Mode, per_clock: u32) -> Self {
        let pixels = [mode.hactive, mode.hfront, mode.hsync, mode.htotal()];
        Self::new(pixels.map(|pixels| pixels / per_clock), 1)
    }

    pub fn vertical(mode: &Mode) -> Self {
        Self::new([mode.vactive, mode.vfront, mode.vsync, mode.vtotal()], 0)
    }
}

/// Counts clocks and lines. It has no reset: from any state it falls into step within a frame.
/// All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Raster {
    pub clock: Signal<In, Clock>,
    /// The line, in clocks.
    pub horizontal: Signal<In, Axis>,
    /// The frame, in lines.
    pub vertical: Signal<In, Axis>,
    /// As a line ends: the next frame does not start, and a blank line is added.
    pub hold: Signal<In, bool>,
    /// As a line ends: it is the frame's last, wherever it is.
    pub cut: Signal<In, bool>,
    /// A strobe for each line that `hold` adds.
    pub held: Signal<Out, bool>,
    /// Clocks since the line's first pixel.
    pub column: Signal<Out, Bits<13>>,
    /// Lines since the frame's first.
    pub row: Signal<Out, Bits<13>>,
    /// This clock carries pixels.
    pub de: Signal<Out, bool>,
    /// Active high.
    pub hsync: Signal<Out, bool>,
    /// Active high.
    pub vsync: Signal<Out, bool>,
    /// This line carries no pixels.
    pub blanking: Signal<Out, bool>,
    across: Counter,
    down: Counter,
    line_end: DFF<bool>,
    frame_end: DFF<bool>,
    next_row_blank: DFF<bool>,
    row_blank: DFF<bool>,
    visible: DFF<bool>,
    last_line: Signal<Local, bool>,
    waiting: DFF<bool>,
}

impl Logic for Raster {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, row_blank);
        clock!(
            self,
            clock,
            across,
            down,
            line_end,
            frame_end,
            next_row_blank,
            visible
        );
        self.across.axis.next = self.horizontal.val();
        self.across.advance.next = true;
        self.across.restart.next = self.line_end.q.val();
        self.down.axis.next = self.vertical.val();
        self.down.advance.next = self.line_end.q.val() && !self.waiting.q.val();
        self.down.restart.next = self.frame_end.q.val();

        clock!(self, clock, waiting);
        self.last_line.next = self.down.wrapping.val() || self.cut.val();
        self.waiting.d.next = self.last_line.val() && self.hold.val();
        self.held.next = self.line_end.q.val() && self.waiting.q.val();
        if self.last_line.val() {
            self.next_row_blank.d.next = self.hold.val();
        } else {
            self.next_row_blank.d.next = self.row_blank.q.val() || self.down.leaving.val();
        }
        if self.line_end.q.val() {
            self.line_end.d.next = false;
            self.frame_end.d.next = false;
            self.row_blank.d.next = self.next_row_blank.q.val();
            self.visible.d.next = !self.next_row_blank.q.val();
        } else {
            self.line_end.d.next = self.across.wrapping.val();
            self.frame_end.d.next =
                self.across.wrapping.val() && self.last_line.val() && !self.hold.val();
            self.visible.d.next = self.visible.q.val() && !self.across.leaving.val();
        }

        self.column.next = self.across.count.val();
        self.row.next = self.down.count.val();
        self.de.next = self.visible.q.val();
        self.hsync.next = self.across.sync.val();
        self.vsync.next = self.down.sync.val();
        self.blanking.next = self.row_blank.q.val();
    }
}

/// Which limits the count had reached a cycle ago. Each comparison reads only the set bits of
/// its limit, so it first holds at the limit, and may hold again later.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Reached {
    active_ends: bool,
    sync_starts: bool,
    sync_ends: bool,
    wrap: bool,
}

/// One axis of the raster. All ports are on `clock`.
#[derive(LogicBlock, Default)]
struct Counter {
    pub clock: Signal<In, Clock>,
    pub axis: Signal<In, Axis>,
    /// Counts one.
    pub advance: Signal<In, bool>,
    /// Goes back to 0.
    pub restart: Signal<In, bool>,
    pub count: Signal<Out, Bits<13>>,
    /// The active part is about to end.
    pub leaving: Signal<Out, bool>,
    /// The whole axis is about to end.
    pub wrapping: Signal<Out, bool>,
    /// Active high.
    pub sync: Signal<Out, bool>,
    position: DFF<Bits<13>>,
    reached: DFF<Reached>,
    in_sync: DFF<bool>,
    past_sync: DFF<bool>,
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, position, reached, in_sync, past_sync);
        self.count.next = self.position.q.val();
        self.leaving.next = self.reached.q.val().active_ends;
        self.wrapping.next = self.reached.q.val().wrap;
        self.sync.next = self.in_sync.q.val();

        self.reached.d.next.active_ends = !self.restart.val()
            && (self.position.q.val() & self.axis.val().active_ends) == self.axis.val().active_ends;
        self.reached.d.next.sync_starts = !self.restart.val()
            && (self.position.q.val() & self.axis.val().sync_starts) == self.axis.val().sync_starts;
        self.reached.d.next.sync_ends = !self.restart.val()
            && (self.position.q.val() & self.axis.val().sync_ends) == self.axis.val().sync_ends;
        self.reached.d.next.wrap = !self.restart.val()
            && (self.position.q.val() & self.axis.val().wrap) == self.axis.val().wrap;
        if self.advance.val() {
            self.position.d.next = self.position.q.val() + 1;
            self.past_sync.d.next = self.past_sync.q.val() || self.reached.q.val().sync_ends;
            self.in_sync.d.next = !self.past_sync.q.val()
                && !self.reached.q.val().sync_ends
                && (self.in_sync.q.val() || self.reached.q.val().sync_starts);
        }
        if self.restart.val() {
            self.position.d.next = 0.into();
            self.past_sync.d.next = false;
            self.in_sync.d.next = false;
        }
    }
}
