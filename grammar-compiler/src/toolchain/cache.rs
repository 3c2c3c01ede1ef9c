//! The folder in which `grw` keeps what it has built.
//!
//! It holds code that will be run, so it is private to its user. Many processes may share it and any may be killed:
//! an entry is made under a lock in a folder of its own and renamed into place, with a list of its files by which
//! later damage is noticed. When the cache outgrows its limit, the entries unused for longest go.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, io, process};

use etcetera::BaseStrategy;
use graphwright_io::atomic;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::key::{Key, Stamp};
use crate::error::{Context, Error, Result};

/// All that we write or delete is below this folder, whatever else `GRW_CACHE` holds.
const LAYOUT: &str = "v1";
const CONTENTS: &str = "contents.json";
const LIMIT_BYTES: u64 = 2 << 30;
/// How often the size is checked, and how long an entry is spared after use, since a process may still need it.
const GRACE: Duration = Duration::from_secs(600);

/// A subfolder of the cache, for one kind of entry.
#[derive(Clone, Copy, Debug)]
pub enum Bucket {
    /// Notes: which compiler a `rustc` on the path stands for.
    Toolchains,
    /// Notes: which files a grammar was compiled from, and into which library.
    Sources,
    /// Cargo workspaces with their target folders, changed in place.
    Workspaces,
    Runtimes,
    Libraries,
    /// Other tools' grammars, as files of our language.
    Translations,
    /// Generated code that `rustc` rejected, for bug reports.
    Rejected,
}

impl Bucket {
    const ALL: [Self; 7] = [
        Self::Toolchains,
        Self::Sources,
        Self::Workspaces,
        Self::Runtimes,
        Self::Libraries,
        Self::Translations,
        Self::Rejected,
    ];

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

pub struct Cache {
    root: PathBuf,
}

impl Cache {
    pub fn open() -> Result<Self> {
        let folder = match env::var_os("GRW_CACHE").filter(|folder| !folder.is_empty()) {
            Some(folder) => std::path::absolute(&folder).cannot("use", &folder)?,
            None => etcetera::choose_base_strategy()
                .map_err(|_| Error::new("there is no home folder for the cache\nhelp: set GRW_CACHE to a folder"))?
                .cache_dir()
                .join("graphwright"),
        };
        Self::open_in(&folder)
    }

    pub fn open_in(folder: &Path) -> Result<Self> {
        let root = folder.join(LAYOUT);
        make_private(&root)?;
        Ok(Self { root })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    fn path(&self, bucket: Bucket, key: Key) -> PathBuf {
        self.root.join(bucket.name()).join(key.to_string())
    }

    /// The folder of a complete, undamaged entry.
    pub fn find(&self, bucket: Bucket, key: Key) -> Option<PathBuf> {
        let folder = self.path(bucket, key);
        let contents: Vec<(String, Option<Stamp>)> = read_json(&folder.join(CONTENTS))?;
        let intact = contents.iter().all(|(name, stamp)| Stamp::of(&folder.join(name)) == *stamp);
        intact.then(|| mark_used(folder))
    }

    /// Finds the entry, or has `make` fill an empty folder that then becomes it. Only one process makes it.
    pub fn find_or_make(&self, bucket: Bucket, key: Key, make: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
        if let Some(folder) = self.find(bucket, key) {
            return Ok(folder);
        }
        let _lock = self.lock(bucket, key)?;
        if let Some(folder) = self.find(bucket, key) {
            return Ok(folder);
        }
        let folder = self.path(bucket, key);
        // Named after the process, because the tools that a killed `grw` started may still be writing.
        let partial = folder.with_extension(format!("{}.partial", process::id()));
        remove(&partial);
        fs::create_dir_all(&partial).cannot("create", &partial)?;
        let made = make(&partial).and_then(|()| publish(&partial, &folder).cannot("write", &folder));
        remove(&partial);
        self.trim_if_due();
        made.map(|()| folder)
    }

    /// A folder that is changed in place, and the lock to hold meanwhile.
    pub fn borrow(&self, bucket: Bucket, key: Key) -> Result<(PathBuf, File)> {
        let lock = self.lock(bucket, key)?;
        let folder = self.path(bucket, key);
        fs::create_dir_all(&folder).cannot("create", &folder)?;
        Ok((mark_used(folder), lock))
    }

    pub fn read_note<T: DeserializeOwned>(&self, bucket: Bucket, key: Key) -> Option<T> {
        read_json(&mark_used(self.path(bucket, key)))
    }

    /// A note only saves work, so one that cannot be written is done without.
    pub fn write_note(&self, bucket: Bucket, key: Key, note: &impl Serialize) {
        if let Ok(json) = serde_json::to_vec(note) {
            let _ = fs::create_dir_all(self.root.join(bucket.name()));
            let _ = atomic::write(&self.path(bucket, key), &json);
        }
    }

    fn lock(&self, bucket: Bucket, key: Key) -> Result<File> {
        let path = self.lock_path(bucket, &key.to_string());
        let open = || {
            fs::create_dir_all(self.root.join("locks"))?;
            let file = File::create(&path)?;
            file.lock().map(|()| file)
        };
        open().cannot("lock", &path)
    }

    /// A lock file can never be deleted safely, so entries share a fixed number of them.
    fn lock_path(&self, bucket: Bucket, entry: &str) -> PathBuf {
        self.root.join("locks").join(format!("{}-{entry:.2}", bucket.name()))
    }

    fn trim_if_due(&self) {
        let marker = self.root.join("trimmed");
        if idle_time(&marker).is_none_or(|idle| idle > GRACE) && File::create(&marker).is_ok() {
            mark_used(marker);
            self.trim(LIMIT_BYTES, GRACE);
        }
    }

    fn trim(&self, limit: u64, grace: Duration) {
        let mut entries = Vec::new();
        for bucket in Bucket::ALL {
            for entry in fs::read_dir(self.root.join(bucket.name())).into_iter().flatten().flatten() {
                let lock = self.lock_path(bucket, &entry.file_name().to_string_lossy());
                entries.push((idle_time(&entry.path()).unwrap_or_default(), entry.path(), lock));
            }
        }
        entries.sort();
        let mut total = 0;
        for (_, path, lock) in entries {
            total += size(&path);
            let abandoned = path.extension().is_some_and(|ending| ending == "partial");
            // Measuring takes long enough for another process to have found the entry since it was listed.
            if (total > limit || abandoned)
                && idle_time(&path).is_some_and(|idle| idle > grace)
                && let Ok(lock) = File::create(lock)
                && lock.try_lock().is_ok()
            {
                remove(&path);
            }
        }
    }
}

#[cfg(unix)]
fn make_private(root: &Path) -> Result<()> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};

    fs::DirBuilder::new().recursive(true).mode(0o700).create(root).cannot("create the cache", root)?;
    let user = rustix::process::geteuid().as_raw();
    let own = fs::metadata(root).cannot("use", root)?;
    let parent = fs::metadata(root.join("..")).cannot("use", root)?;
    if own.uid() != user || ![user, 0].contains(&parent.uid()) {
        return Err(Error::new(format!(
            "the cache {} belongs to another user, who could replace the code in it\n\
             help: set GRW_CACHE to a folder of your own",
            root.display()
        )));
    }
    if own.mode() & 0o077 != 0 {
        fs::set_permissions(root, fs::Permissions::from_mode(0o700)).cannot("protect", root)?;
    }
    Ok(())
}

#[cfg(not(unix))]
fn make_private(root: &Path) -> Result<()> {
    fs::create_dir_all(root).cannot("create the cache", root)
}

fn publish(partial: &Path, folder: &Path) -> io::Result<()> {
    let mut contents = Vec::new();
    for entry in fs::read_dir(partial)? {
        let entry = entry?;
        contents.push((entry.file_name().to_string_lossy().into_owned(), Stamp::of(&entry.path())));
    }
    fs::write(partial.join(CONTENTS), serde_json::to_vec(&contents)?)?;
    remove(folder);
    fs::rename(partial, folder)
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

fn mark_used(path: PathBuf) -> PathBuf {
    let _ = File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
    path
}

fn idle_time(path: &Path) -> Option<Duration> {
    fs::metadata(path).ok()?.modified().ok()?.elapsed().ok()
}

fn size(path: &Path) -> u64 {
    match fs::symlink_metadata(path) {
        Ok(metadata) if metadata.is_dir() => {
            fs::read_dir(path).into_iter().flatten().flatten().map(|entry| size(&entry.path())).sum()
        }
        Ok(metadata) => metadata.len(),
        Err(_) => 0,
    }
}

/// Whatever is left is found damaged, or in the way, by the next step.
fn remove(path: &Path) {
    let _ = fs::remove_dir_all(path).or_else(|_| fs::remove_file(path));
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    fn fill(folder: &Path) -> Result<()> {
        fs::write(folder.join("code"), [0; 1000]).cannot("write", folder)
    }

    #[test]
    fn many_threads_make_an_entry_once() {
        let folder = tempfile::tempdir().unwrap();
        let made = AtomicUsize::new(0);
        let make = |folder: &Path| {
            made.fetch_add(1, Ordering::Relaxed);
            fill(folder)
        };
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| Cache::open_in(folder.path())?.find_or_make(Bucket::Libraries, Key::of(1), make));
            }
        });
        assert_eq!(made.into_inner(), 1);
    }

    #[test]
    fn a_failed_or_damaged_entry_is_made_again() {
        let folder = tempfile::tempdir().unwrap();
        let (cache, key) = (Cache::open_in(folder.path()).unwrap(), Key::of(1));
        assert!(
            cache.find_or_make(Bucket::Libraries, key, |folder| fill(folder).and(Err(Error::new("cut off")))).is_err()
        );
        assert_eq!(cache.find(Bucket::Libraries, key), None);

        let code = cache.find_or_make(Bucket::Libraries, key, fill).unwrap().join("code");
        fs::write(&code, "cut").unwrap();
        cache.find_or_make(Bucket::Libraries, key, fill).unwrap();
        assert_eq!(size(&code), 1000);
    }

    #[test]
    fn trimming_drops_what_was_unused_for_longest_unless_it_is_locked() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::open_in(folder.path()).unwrap();
        for hours in 1..=4 {
            let entry = cache.find_or_make(Bucket::Libraries, Key::of(hours), fill).unwrap();
            File::open(entry).unwrap().set_modified(SystemTime::now() - Duration::from_secs(3600 * hours)).unwrap();
        }
        let _lock = cache.lock(Bucket::Libraries, Key::of(4_u64)).unwrap();
        cache.trim(2500, GRACE);
        let kept = [1_u64, 2, 3, 4].map(|hours| cache.find(Bucket::Libraries, Key::of(hours)).is_some());
        assert_eq!(kept, [true, true, false, true]);
    }

    #[cfg(unix)]
    #[test]
    fn other_users_are_shut_out() {
        use std::os::unix::fs::PermissionsExt;

        let folder = tempfile::tempdir().unwrap();
        let root = Cache::open_in(folder.path()).unwrap().root;
        fs::set_permissions(&root, fs::Permissions::from_mode(0o777)).unwrap();
        Cache::open_in(folder.path()).unwrap();
        assert_eq!(fs::metadata(root).unwrap().permissions().mode() & 0o777, 0o700);
    }
}
