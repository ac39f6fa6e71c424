//! The video input of a monitor: RGB or DVI in, the pixel port out, and no frame buffer.
//!
//! ```text
//!   input clock   rgb or dvi -> line buffer ====> scaler -> notice -> dither -> pixel port
//!                           \-> framing --- events ---> reader                 pixel clock
//!   oscillator                       \-> meter -> follower -> raster or Mvid
//!                                             \-> standby -> power request
//! ```

mod buffer;
mod capture;
mod dither;
mod dvi;
mod follower;
mod framing;
mod hot_plug;
mod meter;
mod notice;
mod pins;
mod reader;
mod registers;
mod rgb;
mod scaler;
mod shape;
mod standby;
mod unscaled;
mod video_input;

pub use pins::InputPins;
pub use registers::{InputReadings, InputSettings};
pub use scaler::{Scaler, ScalerError, Scaling};
pub use shape::Shape;
pub use video_input::VideoInput;
