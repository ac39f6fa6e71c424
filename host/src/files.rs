//! Writing files so that none is ever half overwritten.

pub use panelsmith_files::{WriteError, create_folder, write};
