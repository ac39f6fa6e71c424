//! `--input`: the design is a monitor.

use anyhow::ensure;
use panelsmith_constraints::{InputPort, MonitorRequest};

/// A video input, and its form.
#[derive(clap::Args, Clone, Debug)]
#[command(about = None, long_about = None, next_help_heading = "The panel as a monitor")]
pub struct InputArgs {
    /// Show a computer's picture: parallel RGB, or TMDS from a DVI or HDMI output
    #[arg(long, value_name = "KIND", ignore_case = true)]
    input: Option<Kind>,
    /// RGB: bits a pixel [default: 24]
    #[arg(long, value_name = "BITS", requires = "input", value_parser = ["18", "24"])]
    input_bits: Option<String>,
    /// RGB: pixels a clock [default: 1]
    #[arg(long, value_name = "COUNT", requires = "input", value_parser = ["1", "2"])]
    input_pixels: Option<String>,
    /// RGB: the clock edge at which the data is steady [default: rising]
    #[arg(long, value_name = "EDGE", requires = "input", ignore_case = true)]
    input_edge: Option<Edge>,
    /// DVI: take only the panel's own size, with no scaler and no switched PLL
    #[arg(long, requires = "input")]
    no_scale: bool,
    /// DVI: take the panel's own size at its full rate, even past the FPGA's rated clock
    #[arg(long, requires = "input")]
    overclock: bool,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    #[value(alias = "dpi")]
    Rgb,
    #[value(alias = "hdmi")]
    Dvi,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum Edge {
    Rising,
    Falling,
}

impl InputArgs {
    pub fn request(&self) -> anyhow::Result<Option<MonitorRequest>> {
        Ok(self.port()?.map(|port| {
            let mut request = MonitorRequest::from(port);
            (request.scale, request.overclock) = (!self.no_scale, self.overclock);
            request
        }))
    }

    fn port(&self) -> anyhow::Result<Option<InputPort>> {
        let (bits, pixels) = (self.input_bits.as_deref(), self.input_pixels.as_deref());
        match self.input {
            None => Ok(None),
            Some(Kind::Dvi) => {
                ensure!(
                    bits.or(pixels).is_none() && self.input_edge.is_none(),
                    "--input-bits, --input-pixels and --input-edge are for --input rgb; leave them out for dvi"
                );
                Ok(Some(InputPort::dvi()))
            }
            Some(Kind::Rgb) => {
                ensure!(
                    !self.overclock,
                    "--overclock is for --input dvi; leave it out for rgb"
                );
                let mut port = InputPort::rgb();
                port.bits = bits.map_or(Ok(port.bits), str::parse)?;
                port.pixels = pixels.map_or(Ok(port.pixels), str::parse)?;
                port.falling = self.input_edge == Some(Edge::Falling);
                Ok(Some(port))
            }
        }
    }
}
