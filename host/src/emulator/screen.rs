//! What the panel shows, as a PNG file.

use crate::files::WriteError;
use panelsmith_files::Folder;
use panelsmith_panel::Mode;
use panelsmith_testbench::VirtualPanel;
use panelsmith_testbench::frame::Frame;
use std::path::PathBuf;

/// Keeps a file equal to the picture, and black while the backlight is off.
pub struct Screen {
    path: PathBuf,
    dark: Frame,
    /// The pixels in the file; empty for `dark`.
    pixels: Vec<[u8; 3]>,
    /// The count of frames at the last look, if the backlight was lit.
    seen: Option<u64>,
}

impl Screen {
    /// Writes a dark picture of the size of `mode` to `path`.
    pub fn new(path: PathBuf, mode: &Mode) -> Result<Self, WriteError> {
        let dark = Frame {
            width: mode.hactive,
            height: mode.vactive,
            depth: 8,
            pixels: vec![[0; 3]; (mode.hactive * mode.vactive) as usize],
            ..Frame::default()
        };
        let screen = Self {
            path,
            dark,
            pixels: Vec::new(),
            seen: None,
        };
        screen.save(&screen.dark)?;
        Ok(screen)
    }

    pub(super) fn follow(&mut self, panel: &VirtualPanel) -> Result<(), WriteError> {
        let now = panel.backlight_lit().then(|| panel.frames());
        if std::mem::replace(&mut self.seen, now) == now {
            return Ok(());
        }
        let frame = now.and(panel.picture());
        let pixels = frame.map_or(&[][..], |frame| &frame.pixels);
        if pixels != self.pixels {
            self.save(frame.unwrap_or(&self.dark))?;
            pixels.clone_into(&mut self.pixels);
        }
        Ok(())
    }

    fn save(&self, frame: &Frame) -> Result<(), WriteError> {
        let png = frame.png().map_err(WriteError::at(&self.path))?;
        let (folder, name) = Folder::around(&self.path);
        folder.write(name, &png).map(drop)
    }
}
