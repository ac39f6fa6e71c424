//! Writing files so that none is half overwritten, and none of the user's is lost.
//!
//! Every command puts its results into a [`Folder`], which keeps a record of what panelsmith wrote
//! there, and replaces or removes nothing else. [`write()`] is for panelsmith's own cache.

mod earlier;
mod folder;
mod record;
#[cfg(test)]
mod tests;

pub use folder::{Folder, Stage};

use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A file that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}{}", path.display(), advice(cause))]
pub struct WriteError {
    /// The file or folder.
    pub path: PathBuf,
    /// The system's reason.
    pub cause: io::Error,
}

impl WriteError {
    /// Makes the error for `path` out of a cause.
    pub fn at(path: &Path) -> impl FnOnce(io::Error) -> Self + use<> {
        let path = path.to_owned();
        move |cause| Self { path, cause }
    }
}

/// Why a file that could be replaced is not.
#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("it exists, and panelsmith did not write it")]
    Foreign,
    #[error("it has been changed since panelsmith wrote it")]
    Changed,
    #[error("it is an input of this run")]
    Input,
}

/// The next step after `cause`, to follow it in a message.
pub fn advice(cause: &io::Error) -> &'static str {
    match cause.get_ref() {
        Some(inner) if inner.is::<Refusal>() => "; move it, or give another --out",
        _ => "; choose a path that you may write to",
    }
}

/// Creates `path` and its parents.
pub fn create_folder(path: &Path) -> Result<(), WriteError> {
    std::fs::create_dir_all(path).map_err(WriteError::at(path))
}

/// Replaces `path` with `bytes` in one step, whoever wrote it.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), WriteError> {
    replace(path, bytes.as_ref()).map_err(WriteError::at(path))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A rename would replace a device, a pipe or a link instead of writing through it.
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if path.metadata().is_ok_and(|meta| !meta.is_file()) {
        return std::fs::write(path, bytes);
    }
    let mut file =
        tempfile::Builder::new().make_in(parent(path), |name| std::fs::File::create_new(name))?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}

fn parent(path: &Path) -> &Path {
    let parent = path.parent().filter(|path| !path.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}
