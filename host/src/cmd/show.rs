//! `panelsmith show`

use crate::connection::note_if_dark;
use crate::exit::{Outcome, Verdict};
use crate::lookup::image;
use crate::options::port::PortArg;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use panelsmith_panel::text::source_name;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith show photo.jpg
  panelsmith show - < plot.png")]
pub struct Args {
    /// A PNG or JPEG file; - reads standard input
    image: PathBuf,
    #[command(flatten)]
    port: PortArg,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let name = source_name(&args.image);
    let picture = image::read(&args.image)?;
    let style = ProgressStyle::with_template("Uploading {wide_bar} {percent}%, {eta} left")?;
    let bar = ProgressBar::no_length()
        .with_style(style)
        .with_finish(ProgressFinish::AndClear);
    let (confirmed, crc, store) = args.port.drive(move |board| {
        let image = picture.fit(board.identity())?;
        let store = board.identity().image;
        if bar.is_hidden() {
            eprintln!("Uploading {}x{} pixels", store.width, store.height);
        }
        let confirmed = board.show_image(&image, |done, total| {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        })?;
        Ok((confirmed, image.frame_crc(), store))
    })?;
    note_if_dark(confirmed);
    if json {
        let result = serde_json::json!({
            "pattern": "image",
            "width": store.width,
            "height": store.height,
            "scale": store.scale,
            "frame_crc": format!("{crc:04x}"),
            "confirmed": confirmed,
        });
        println!("{result}");
        return Ok(Verdict::Good);
    }
    let (width, height, scale) = (store.width, store.height, store.scale);
    println!("Stored {name} as {width}x{height} pixels, each {scale}x{scale} on the panel.");
    if confirmed {
        println!("The CRC of the frame being sent matches it.");
    }
    Ok(Verdict::Good)
}
