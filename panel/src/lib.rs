//! What a laptop LCD panel is: its EDID, modes, limits, power timing and connector.
//!
//! ```
//! use panelsmith_panel::Panel;
//!
//! let panel = Panel::builtin("b140rw01 v0")?;
//! assert_eq!(panel.modes[0].htotal(), 1930);
//! assert_eq!(panel.link.to_string(), "dual LVDS, 18 bpp");
//! # Ok::<(), panelsmith_panel::UnknownPanel>(())
//! ```

mod builtin;
mod connector;
mod conservative;
mod cvt;
mod describe;
mod description;
mod doubt;
mod dpcd;
mod edid;
mod infer;
mod link_table;
mod mode;
mod model;
mod modeline;
mod names;
mod output;
mod pasted;
mod patch;
mod profile;
mod released;
mod repair;
pub mod text;
pub mod toml_file;

pub use builtin::UnknownPanel;
pub use connector::{MeterCheck, Pinout, PinoutError};
pub use cvt::{Blanking, CvtError};
pub use description::{Description, Knowledge, Light};
pub use doubt::Doubt;
pub use dpcd::{Dpcd, DpcdError};
pub use edid::{Edid, EdidError, Found, Interface, Likeness, MakeError, Timing};
pub use infer::{Given, Overrides, PanelError};
pub use mode::Mode;
pub use model::*;
pub use modeline::ModelineError;
pub use names::{model_key, nearest_names};
pub use pasted::{PastedError, PastedTiming};
