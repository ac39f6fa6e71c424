//! The board that an argument names.

use panelsmith_constraints::Board;
use panelsmith_panel::text;
use std::path::Path;

const MAX_FILE_BYTES: usize = 256 << 10;

/// A built-in board, or else a board file.
pub fn resolve(name: &Path) -> anyhow::Result<Board> {
    let looks_like_a_file =
        name.components().count() > 1 || name.extension().is_some() || name == "-";
    match Board::builtin(&name.to_string_lossy()) {
        Ok(board) => Ok(board),
        Err(unknown) if !looks_like_a_file && !name.is_file() => Err(unknown.into()),
        Err(_) => {
            let text = text::decode(&text::read_limited(name, MAX_FILE_BYTES)?);
            Ok(Board::from_toml(&text).map_err(|error| error.in_file(name))?)
        }
    }
}
