//! The scaler in a design of one's own: a 320x240 picture is enlarged to 720x540, in the middle of
//! a raster of 800x540. It prints the module `top`.
//!
//! ```text
//! cargo run -p panelsmith-hdl --example scaler > scaler.v
//! ```
//!
//! The scaler steers neither raster. Here both run on one clock, and their frames have the same
//! number of clocks, so they stay in step. Four source lines of 2250 clocks last as long as nine
//! output lines of 1000, which is the picture's own ratio.

use panelsmith_hdl::{Scaler, Scaling, TimingGenerator};
use panelsmith_panel::Mode;
use rust_hdl::prelude::*;
use std::error::Error;

#[derive(LogicBlock, Default)]
struct Enlarged {
    pub clock: Signal<In, Clock>,
    /// It comes `Scaler::LATENCY` cycles before its pixel.
    pub de: Signal<Out, bool>,
    pub rgb: Signal<Out, Bits<24>>,
    /// The source's raster, of 2250x280.
    column: DFF<Bits<12>>,
    count: DFF<Bits<9>>,
    line: Signal<Local, Bits<9>>,
    raster: TimingGenerator,
    scaler: Scaler,
}

impl Logic for Enlarged {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, raster, scaler);
        dff_setup!(self, clock, column, count);
        self.column.d.next = self.column.q.val() + 1;
        if self.column.q.val() == 2249 {
            self.column.d.next = 0.into();
            self.count.d.next = self.count.q.val() + 1;
            if self.count.q.val() == 279 {
                self.count.d.next = 0.into();
            }
        }
        // Both rasters count from 0, and the source must be three lines ahead.
        self.line.next = self.count.q.val() + 3;
        if self.count.q.val() > 276 {
            self.line.next = self.count.q.val() - 277;
        }

        self.scaler.write_clock.next = self.clock.val();
        self.scaler.between.next = self.line.val() > 239;
        self.scaler.de.next = self.line.val() <= 239 && self.column.q.val() <= 319;
        // A grid of white lines, each one pixel wide.
        self.scaler.written.next = 0.into();
        if self.line.val().get_bits::<3>(0) == 0 || self.column.q.val().get_bits::<3>(0) == 0 {
            self.scaler.written.next = 0xff_ffff.into();
        }

        self.scaler.mode.next = 0.into();
        self.scaler.valid.next = self.raster.de.val();
        self.scaler.blanking.next = self.raster.blanking.val();
        self.scaler.x.next = self.raster.x.val();
        self.de.next = self.raster.de.val();
        self.rgb.next = self.scaler.rgb[0].val();
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mode = Mode::from_modeline("37.8 800 840 920 1000 540 570 574 630")?;
    let mut scaling = Scaling::new((320, 240), (720, 540));
    scaling.left = 40;
    let mut design = Box::new(Enlarged {
        raster: TimingGenerator::new(&mode, 1)?,
        scaler: Scaler::new(&[scaling], 1, 6)?,
        ..Default::default()
    });
    design.connect_all();
    print!("{}", generate_verilog(&*design));
    Ok(())
}
