//! The `--send` option.

use anyhow::ensure;
use panelsmith_constraints::Plan;
use panelsmith_panel::text::source_name;
use panelsmith_testbench::source::Picture;
use std::path::PathBuf;

/// What a monitor's virtual source sends.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct SendArg {
    /// With --input: a PNG or JPEG image of the panel's size, for the virtual source to send
    #[arg(long, value_name = "IMAGE", requires = "input")]
    pub send: Option<PathBuf>,
}

impl SendArg {
    pub fn picture(&self, plan: &Plan) -> anyhow::Result<Picture> {
        let Some(path) = &self.send else {
            return Ok(Picture::Moving);
        };
        let name = source_name(path);
        let image = crate::lookup::image::read(path)?;
        let ((width, height), mode) = (image.size(), plan.target.mode);
        ensure!(
            (width, height) == (mode.hactive, mode.vactive),
            "{name} is {width}x{height}, and the panel is {}x{}; a monitor does not scale, so make the image that size",
            mode.hactive,
            mode.vactive
        );
        Ok(Picture::Still {
            width: width as usize,
            pixels: image.pixels().into(),
        })
    }
}
