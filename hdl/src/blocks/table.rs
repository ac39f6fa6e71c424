//! A few constants, of which a number chooses one at run time.

use super::Optional;
use rust_hdl::prelude::*;

/// A table has at most this many entries.
pub const TABLE_ENTRIES: usize = 8;

pub type Table<T> = Optional<ROM<T, 3>>;

/// The entries repeat to fill the table, so that a bit which they all share becomes a constant.
pub fn table<T: Synth>(entries: impl IntoIterator<Item = T>) -> Table<T> {
    let entries: Vec<T> = entries.into_iter().collect();
    assert!(entries.len() <= TABLE_ENTRIES);
    Optional::new(entries.into_iter().cycle().take(TABLE_ENTRIES).into())
}
