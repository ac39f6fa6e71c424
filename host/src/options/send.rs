//! The options `--send` and `--send-mode`.

use anyhow::{Context, ensure};
use panelsmith_constraints::{Input, Plan};
use panelsmith_panel::Mode;
use panelsmith_panel::text::source_name;
use panelsmith_testbench::source::Picture;
use std::path::PathBuf;

/// What a monitor's virtual source sends.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct SendArg {
    /// With --input: a PNG or JPEG image of a served mode's size, for the virtual source to send
    #[arg(long, value_name = "IMAGE", requires = "input")]
    pub send: Option<PathBuf>,
    /// With --input: the served mode that it sends [default: the image's size, or the preferred mode]
    #[arg(long, value_name = "WxH[@HZ]", requires = "input", value_parser = parse)]
    send_mode: Option<Wanted>,
}

#[derive(Clone, Copy)]
struct Wanted {
    size: (u32, u32),
    hz: Option<f64>,
}

/// The picture, and the mode unless that is left to the source.
pub struct Sent {
    pub picture: Picture,
    pub mode: Option<Mode>,
}

fn parse(text: &str) -> Result<Wanted, &'static str> {
    let read = || {
        let (size, hz) = match text.split_once('@') {
            Some((size, hz)) => (
                size,
                Some(hz.parse().ok().filter(|hz: &f64| hz.is_normal())?),
            ),
            None => (text, None),
        };
        let (width, height) = size.split_once(['x', 'X'])?;
        let size = (width.parse().ok()?, height.parse().ok()?);
        Some(Wanted { size, hz })
    };
    read().ok_or("give a size and perhaps a rate, such as 1280x720 or 640x480@59.94")
}

impl SendArg {
    pub fn resolve(&self, plan: &Plan) -> anyhow::Result<Sent> {
        let mut sent = Sent {
            picture: Picture::Moving,
            mode: None,
        };
        let Some(input) = &plan.input else {
            return Ok(sent);
        };
        let served = || {
            let name =
                |mode: &Mode| format!("{}x{}@{:.2}", mode.hactive, mode.vactive, mode.refresh_hz());
            input.modes.iter().map(name).collect::<Vec<_>>().join(", ")
        };
        if let Some(wanted) = self.send_mode {
            let problem = || {
                format!(
                    "--send-mode matches no served mode; give one of {}",
                    served()
                )
            };
            sent.mode = Some(find(input, wanted).with_context(problem)?);
        }
        if let Some(path) = &self.send {
            let (name, image) = (source_name(path), crate::lookup::image::read(path)?);
            let size @ (width, height) = image.size();
            let mode = sent.mode.or_else(|| find(input, Wanted { size, hz: None }));
            let mode = mode.with_context(|| {
                format!(
                    "{name} is {width}x{height}; make it the size of a served mode: {}",
                    served()
                )
            })?;
            ensure!(
                size == (mode.hactive, mode.vactive),
                "{name} is {width}x{height}, and --send-mode is {}x{}; give the same size for both",
                mode.hactive,
                mode.vactive
            );
            sent.mode = Some(mode);
            sent.picture = Picture::Still {
                width: width as usize,
                pixels: image.pixels().into(),
            };
        }
        Ok(sent)
    }
}

/// The first served mode of that size that is followed at that rate. A whole number names the mode
/// whose rate rounds to it, as 60 does 59.94; any other rate changes the mode's clock.
fn find(input: &Input, wanted: Wanted) -> Option<Mode> {
    input.served.iter().find_map(|served| {
        let (mode, following) = (served.source, served.following);
        let hz = wanted.hz.filter(|&hz| hz != mode.refresh_hz().round());
        let speed = hz.map_or(1.0, |hz| hz / mode.refresh_hz());
        let followed = (1.0 - following.slow..=1.0 + following.fast).contains(&speed);
        (followed && (mode.hactive, mode.vactive) == wanted.size).then(|| Mode {
            pixel_clock_khz: (f64::from(mode.pixel_clock_khz) * speed).round() as u32,
            ..mode
        })
    })
}
