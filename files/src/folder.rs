//! A folder for results, which may also hold the user's own files.

use crate::record::{Record, Stamp};
use crate::{Refusal, WriteError, create_folder};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const STAGE_PREFIX: &str = ".panelsmith-stage-";

/// A folder in which only what panelsmith wrote, unchanged, is ever replaced or removed.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
    inputs: Vec<PathBuf>,
}

/// Whose a file is.
enum Owner {
    /// It is absent or empty.
    Nobody,
    Panelsmith,
    User(Refusal),
}

impl Folder {
    /// The folder at `path`. It is created by the first write.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            inputs: Vec::new(),
        }
    }

    /// The folder that holds `file`, and the file's name in it. A link is followed.
    pub fn around(file: &Path) -> (Self, PathBuf) {
        let target = file.is_symlink().then(|| file.canonicalize().ok());
        let file = target.flatten().unwrap_or_else(|| file.to_owned());
        let name = file.file_name().unwrap_or_default().into();
        (Self::new(crate::parent(&file)), name)
    }

    /// Keeps the files at `inputs` as they are, even if panelsmith wrote them.
    pub fn sparing(mut self, inputs: &[PathBuf]) -> Self {
        let paths = inputs.iter().filter_map(|path| path.canonicalize().ok());
        self.inputs.extend(paths);
        self
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Makes sure, before the work that produces them, that the files `names` may be written.
    pub fn claim(&self, names: &[impl AsRef<Path>]) -> Result<(), WriteError> {
        let record = Record::read(&self.path);
        let mut names = names.iter().map(AsRef::as_ref);
        names.try_for_each(|name| self.must_replace(&record, name, None).map(drop))
    }

    /// Like [`claim`](Self::claim), for a file whose content is known. The user's own file is no
    /// obstacle if it already holds that.
    pub fn claim_for(&self, name: impl AsRef<Path>, content: &[u8]) -> Result<(), WriteError> {
        let (record, stamp) = (Record::read(&self.path), Stamp::of(content).ok());
        self.must_replace(&record, name.as_ref(), stamp).map(drop)
    }

    /// Writes one file, and returns its path.
    pub fn write(&self, name: impl AsRef<Path>, content: &[u8]) -> Result<PathBuf, WriteError> {
        let stage = self.stage()?;
        stage.write(&name, content)?;
        stage.commit()?;
        Ok(self.path.join(name))
    }

    /// An empty place in which to make files that belong together.
    pub fn stage(&self) -> Result<Stage, WriteError> {
        create_folder(&self.path)?;
        let _turn = self.take_turn();
        self.clear_abandoned_stages();
        let place = TempDir::with_prefix_in(STAGE_PREFIX, &self.path);
        let place = place.map_err(WriteError::at(&self.path))?;
        Ok(Stage {
            _in_use: lock(place.path()),
            place,
            folder: self.clone(),
        })
    }

    /// Removes those of the files `names` that panelsmith wrote, and leaves the others.
    pub fn remove(&self, names: &[impl AsRef<Path>]) -> Result<(), WriteError> {
        let _turn = self.take_turn();
        let mut record = Record::read(&self.path);
        for name in names.iter().map(AsRef::as_ref) {
            if let Owner::Panelsmith = self.owner(&record, name) {
                let path = self.path.join(name);
                fs::remove_file(&path).map_err(WriteError::at(&path))?;
                record.written.remove(&*name.to_string_lossy());
                record.save(&self.path)?;
            }
        }
        Ok(())
    }

    fn owner(&self, record: &Record, name: &Path) -> Owner {
        let path = self.path.join(name);
        let Ok(file) = path.symlink_metadata() else {
            return Owner::Nobody;
        };
        let is_input = || {
            path.canonicalize()
                .is_ok_and(|it| self.inputs.contains(&it))
        };
        match record.written.get(&*name.to_string_lossy()) {
            _ if !file.is_file() => Owner::User(Refusal::Foreign),
            _ if file.len() == 0 => Owner::Nobody,
            _ if is_input() => Owner::User(Refusal::Input),
            Some(stamps) if stamps.iter().any(|stamp| stamp.fits(&path)) => Owner::Panelsmith,
            Some(_) => Owner::User(Refusal::Changed),
            None => Owner::User(Refusal::Foreign),
        }
    }

    /// False if the file is the user's and has the `new` content already, so that it stays theirs.
    fn must_replace(
        &self,
        record: &Record,
        name: &Path,
        new: Option<Stamp>,
    ) -> Result<bool, WriteError> {
        let path = self.path.join(name);
        match self.owner(record, name) {
            Owner::Nobody | Owner::Panelsmith => Ok(true),
            Owner::User(_) if new.is_some_and(|new| path.is_file() && new.fits(&path)) => Ok(false),
            Owner::User(refusal) => Err(WriteError::at(&path)(io::Error::other(refusal))),
        }
    }

    /// Commands that share a folder change its record one at a time.
    fn take_turn(&self) -> Option<File> {
        lock(&self.path)
    }

    /// A stage that nobody holds was left by a command that was killed.
    fn clear_abandoned_stages(&self) {
        for entry in self.path.read_dir().into_iter().flatten().flatten() {
            let is_stage = entry
                .file_name()
                .to_string_lossy()
                .starts_with(STAGE_PREFIX);
            if is_stage && File::open(entry.path()).is_ok_and(|stage| stage.try_lock().is_ok()) {
                fs::remove_dir_all(entry.path()).ok();
            }
        }
    }
}

/// Some file systems have no locks, which is no reason not to write there.
fn lock(folder: &Path) -> Option<File> {
    let folder = folder.is_dir().then(|| File::open(folder))?.ok()?;
    folder.lock().ok().map(|()| folder)
}

/// Files on their way into a [`Folder`]. If it is dropped, they are discarded.
#[derive(Debug)]
pub struct Stage {
    place: TempDir,
    _in_use: Option<File>,
    folder: Folder,
}

impl Stage {
    /// Where the files are to be made. It is one level below the folder.
    pub fn path(&self) -> &Path {
        self.place.path()
    }

    /// Makes one of the files.
    pub fn write(&self, name: impl AsRef<Path>, content: &[u8]) -> Result<(), WriteError> {
        let failed = WriteError::at(&self.folder.path.join(&name));
        fs::write(self.path().join(name), content).map_err(failed)
    }

    /// Moves every file into the folder, or none if one would replace a file of the user's.
    pub fn commit(self) -> Result<(), WriteError> {
        let folder = &self.folder;
        let _turn = folder.take_turn();
        let mut record = Record::read(&folder.path);
        let mut moves = Vec::new();
        for entry in self
            .path()
            .read_dir()
            .map_err(WriteError::at(&folder.path))?
        {
            let entry = entry.map_err(WriteError::at(&folder.path))?;
            let stamp = Stamp::of_file(&entry.path()).map_err(WriteError::at(&entry.path()))?;
            let name = PathBuf::from(entry.file_name());
            if folder.must_replace(&record, &name, Some(stamp))? {
                let key = name.to_string_lossy().into_owned();
                record.written.entry(key).or_default().push(stamp);
                moves.push((name, stamp));
            }
        }
        record.save(&folder.path)?;
        for (name, stamp) in moves {
            let path = folder.path.join(&name);
            fs::rename(self.path().join(&name), &path).map_err(WriteError::at(&path))?;
            let key = name.to_string_lossy().into_owned();
            record.written.insert(key, vec![stamp]);
        }
        record.save(&folder.path)
    }
}
