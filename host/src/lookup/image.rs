//! An image file that the user names.

use anyhow::Context;
use panelsmith::client::Picture;
use panelsmith_panel::text::{read_limited, source_name};
use std::path::Path;

const MAX_FILE_BYTES: usize = 128 << 20;

/// Reads a PNG or JPEG file, or standard input for `-`.
pub fn read(path: &Path) -> anyhow::Result<Picture> {
    Picture::decode(&read_limited(path, MAX_FILE_BYTES)?).with_context(|| source_name(path))
}
