//! Writing files so that none is ever half overwritten.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A file that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}; choose a path that you may write to", path.display())]
pub struct WriteError {
    /// The file or folder.
    pub path: PathBuf,
    /// The system's reason.
    pub cause: io::Error,
}

/// Creates `path` and its parents.
pub fn create_folder(path: &Path) -> Result<(), WriteError> {
    std::fs::create_dir_all(path).map_err(|cause| WriteError {
        path: path.to_owned(),
        cause,
    })
}

/// Replaces `path` with `bytes` in one step.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), WriteError> {
    replace(path, bytes.as_ref()).map_err(|cause| WriteError {
        path: path.to_owned(),
        cause,
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A rename would replace a device, a pipe or a link instead of writing through it.
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if path.metadata().is_ok_and(|meta| !meta.is_file()) {
        return std::fs::write(path, bytes);
    }
    let folder = path
        .parent()
        .filter(|p| !p.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}

/// What `folder` holds, each with the time since it was changed, the newest first.
pub(crate) fn by_age(folder: &Path) -> Vec<(Duration, PathBuf)> {
    let age = |entry: &std::fs::DirEntry| entry.metadata().ok()?.modified().ok()?.elapsed().ok();
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut aged: Vec<_> = entries
        .map(|entry| (age(&entry).unwrap_or_default(), entry.path()))
        .collect();
    aged.sort();
    aged
}
