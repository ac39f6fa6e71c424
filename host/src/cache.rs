//! The cache of compiled models and finished builds, each under the hash of all that went into it.

use crate::files::{self, WriteError};
use crate::tools::Tools;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// For each kind of entry.
const MOST_BYTES: u64 = 256 << 20;
/// Each file's hash. It is written last, so an entry that has one is complete.
const INDEX: &str = "hashes.json";
/// Verilog reads other files through these words, or through one that a macro pastes together.
const READS_FILES: [&str; 3] = ["include", "readmem", "``"];

/// The hash of everything that a tool will read.
#[derive(Clone, Default)]
pub struct Key(Sha256);

impl Key {
    pub fn with(mut self, input: impl AsRef<[u8]>) -> Self {
        self.0.update(input.as_ref().len().to_le_bytes());
        self.0.update(input);
        self
    }

    /// Verilog that may read other files gets a key that no other run has, so it is never reused.
    pub fn with_verilog(self, name: &str, text: &str) -> Self {
        let key = self.with(name).with(text);
        let mut code = text.lines().filter_map(|line| line.split("//").next());
        if !code.any(|code| READS_FILES.iter().any(|word| code.contains(word))) {
            return key;
        }
        eprintln!("note: {name} may read other files, so no earlier result is reused");
        key.with(format!("{:?} {}", SystemTime::now(), std::process::id()))
    }
}

/// The folder of one result. While this value lives, no other command makes or removes it.
pub struct Entry {
    folder: PathBuf,
    lock: File,
}

impl Entry {
    /// The entry for `key` among those of one `kind`. It waits for a command that is making it.
    pub fn open(tools: &Tools, kind: &str, key: Key) -> Result<Self, WriteError> {
        let name = format!("{:.32x}", key.0.finalize());
        let folder = tools.cache_folder().join(kind).join(name);
        files::create_folder(&folder)?;
        let lock = File::open(&folder).map_err(WriteError::at(&folder))?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            eprintln!("Waiting for another command that works on the same design");
            lock.lock().map_err(WriteError::at(&folder))?;
        }
        lock.set_modified(SystemTime::now()).ok();
        Ok(Self { folder, lock })
    }

    pub fn path(&self) -> &Path {
        &self.folder
    }

    /// The names of its files, if it is complete and they are unharmed.
    pub fn files(&self) -> Option<Vec<String>> {
        let index = fs::read(self.folder.join(INDEX)).ok()?;
        let index: BTreeMap<String, String> = serde_json::from_slice(&index).ok()?;
        let sound =
            |(name, hash): (String, String)| (self.hash(&name).ok()? == hash).then_some(name);
        index.into_iter().map(sound).collect()
    }

    /// Has `make` fill the emptied folder, and keeps the files that it names. After a failure
    /// everything stays, for the logs.
    pub fn make<E: From<WriteError>>(
        &self,
        make: impl FnOnce(&Path) -> Result<Vec<String>, E>,
    ) -> Result<(), E> {
        self.remove_all_but(&[]);
        let names = make(&self.folder)?;
        self.remove_all_but(&names);
        let hashed = |name: String| self.hash(&name).map(|hash| (name, hash));
        let index: BTreeMap<_, _> = names.into_iter().map(hashed).collect::<Result<_, _>>()?;
        let index = serde_json::to_vec(&index).expect("an index is plain text");
        files::write(&self.folder.join(INDEX), index)?;
        self.lock.set_modified(SystemTime::now()).ok();
        prune(self.folder.parent().expect("it has a kind"), MOST_BYTES);
        Ok(())
    }

    fn hash(&self, name: &str) -> Result<String, WriteError> {
        let path = self.folder.join(name);
        let bytes = fs::read(&path).map_err(WriteError::at(&path))?;
        Ok(format!("{:.32x}", Sha256::digest(bytes)))
    }

    fn remove_all_but(&self, kept: &[String]) {
        let unwanted = |path: &PathBuf| !kept.iter().any(|name| path.ends_with(name));
        children(&self.folder).filter(unwanted).for_each(remove);
    }
}

/// Drops the entries that were used longest ago.
fn prune(entries: &Path, most_bytes: u64) {
    let used = |path: &PathBuf| path.metadata().and_then(|entry| entry.modified()).ok();
    let mut entries: Vec<_> = children(entries).collect();
    entries.sort_by_cached_key(used);
    let mut total = 0;
    for path in entries.into_iter().rev() {
        total += bytes(&path);
        if total > most_bytes
            && let Ok(entry) = File::open(&path)
            && !matches!(entry.try_lock(), Err(TryLockError::WouldBlock))
        {
            remove(path);
        }
    }
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.path())
}

fn bytes(path: &Path) -> u64 {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => children(path).map(|child| bytes(&child)).sum(),
        found => found.map_or(0, |file| file.len()),
    }
}

/// It is only tidying, so what will not go is left.
fn remove(path: PathBuf) {
    let removed = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
    removed.ok();
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn the_entries_used_longest_ago_go_first_unless_they_are_in_use() {
        let cache = tempfile::tempdir().unwrap();
        let folders = [4, 1, 3, 2].map(|used| {
            let folder = cache.path().join(used.to_string());
            fs::create_dir(&folder).unwrap();
            fs::write(folder.join("top.bit"), [0; 10]).unwrap();
            let time = SystemTime::UNIX_EPOCH + Duration::from_secs(used);
            File::open(&folder).unwrap().set_modified(time).unwrap();
            folder
        });
        let in_use = File::open(&folders[1]).unwrap();
        in_use.lock().unwrap();
        prune(cache.path(), 25);
        assert_eq!(folders.map(|it| it.exists()), [true, true, true, false]);
    }

    #[test]
    fn verilog_that_may_read_other_files_never_has_the_same_key_twice() {
        let key = |text| Key::default().with_verilog("a.v", text).0.finalize();
        for (text, is_reused) in [
            ("wire a; // this does not include b", true),
            ("`include \"b.vh\"", false),
            ("initial $readmemh(\"b.hex\", rom);", false),
            ("`define READ(x) $read``x", false),
        ] {
            assert_eq!(key(text) == key(text), is_reused, "{text}");
        }
    }

    #[test]
    fn an_entry_that_is_unfinished_or_damaged_is_not_used() {
        let place = tempfile::tempdir().unwrap();
        let folder = place.path().join("entry");
        fs::create_dir(&folder).unwrap();
        let lock = File::open(&folder).unwrap();
        let entry = Entry { folder, lock };
        let write = |name: &str, text| files::write(&entry.path().join(name), text);
        write("model.so", "half").unwrap();
        assert_eq!(entry.files(), None);
        let make = |_: &Path| {
            write("scratch.o", "object")?;
            write("model.so", "whole").map(|()| vec!["model.so".to_owned()])
        };
        entry.make(make).unwrap();
        assert_eq!(entry.files().unwrap(), ["model.so"]);
        assert!(!entry.path().join("scratch.o").exists());
        write("model.so", "wh0le").unwrap();
        assert_eq!(entry.files(), None);
    }
}
