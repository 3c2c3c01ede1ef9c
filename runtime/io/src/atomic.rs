//! Replacing a file so that a reader, a crash or a full disk never finds half of it.
//!
//! The new content goes to a temporary file beside the target, which is renamed once it is complete and on disk.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::JoinHandle;

use super::text::has_gzip_ending;

const BUFFER_BYTES: usize = 64 << 10;
const SYNC_BYTES: usize = 4 << 20;

/// Replaces the file at `path` by `content`, byte for byte.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
    let mut file = AtomicFile::open(path, false)?;
    file.write_all(content.as_ref())?;
    file.commit()
}

/// A buffered file that appears at its path on [`commit`](Self::commit). Dropped earlier, it leaves no trace.
pub struct AtomicFile {
    writer: BufWriter<Sink>,
    /// `None` for a device or a pipe, which is written directly.
    temporary: Option<Temporary>,
    /// How much has been written since the disk was last set to work.
    unsynced: usize,
    syncing: Option<JoinHandle<io::Result<()>>>,
}

impl AtomicFile {
    /// Starts the new content of `path`. It is gzipped if the name ends in `.gz`.
    pub fn create(path: &Path) -> io::Result<Self> {
        Self::open(path, has_gzip_ending(path))
    }

    fn open(path: &Path, gzipped: bool) -> io::Result<Self> {
        let (file, temporary) = match fs::metadata(path) {
            Ok(old) if !old.is_file() => (File::options().write(true).open(path)?, None),
            Ok(old) if old.permissions().readonly() => {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
            }
            Ok(old) => {
                // Following links keeps a link a link.
                let (file, temporary) = Temporary::beside(fs::canonicalize(path)?)?;
                file.set_permissions(old.permissions())?;
                (file, Some(temporary))
            }
            Err(_) => Temporary::beside(std::path::absolute(path)?).map(|(file, temporary)| (file, Some(temporary)))?,
        };
        Ok(Self {
            writer: BufWriter::with_capacity(BUFFER_BYTES, Sink::new(file, gzipped)?),
            temporary,
            unsynced: 0,
            syncing: None,
        })
    }

    /// Puts the complete file in place.
    pub fn commit(self) -> io::Result<()> {
        let file = self.writer.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
        let Some(temporary) = self.temporary else { return Ok(()) };
        self.syncing.map_or(Ok(()), wait_for)?;
        file.sync_data()?;
        fs::rename(&temporary.path, &temporary.target)
    }

    /// Puts the file in place as it is so far, and keeps it open: for logs, which grow while others read them.
    pub fn publish(&mut self) -> io::Result<()> {
        self.writer.flush()?;
        match self.temporary.take() {
            Some(temporary) => fs::rename(&temporary.path, &temporary.target),
            None => Ok(()),
        }
    }

    /// Keeps the disk busy while the rest is made, so that the commit has little left to wait for.
    #[cold]
    #[expect(clippy::disallowed_methods, reason = "the other thread touches no values")]
    fn sync_in_background(&mut self) -> io::Result<()> {
        self.unsynced = 0;
        if self.temporary.is_some() && self.syncing.as_ref().is_none_or(JoinHandle::is_finished) {
            self.syncing.take().map_or(Ok(()), wait_for)?;
            let file = self.writer.get_ref().file().try_clone()?;
            self.syncing = std::thread::Builder::new().spawn(move || file.sync_data()).ok();
        }
        Ok(())
    }

    /// Waits until all that was written is on the disk.
    pub fn sync(&mut self) -> io::Result<()> {
        self.writer.flush()?;
        self.writer.get_ref().file().sync_data()
    }
}

fn wait_for(syncing: JoinHandle<io::Result<()>>) -> io::Result<()> {
    syncing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

impl Write for AtomicFile {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.unsynced += bytes.len();
        if self.unsynced >= SYNC_BYTES {
            self.sync_in_background()?;
        }
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

struct Temporary {
    path: PathBuf,
    target: PathBuf,
}

impl Temporary {
    fn beside(target: PathBuf) -> io::Result<(File, Self)> {
        static COUNTER: AtomicU32 = AtomicU32::new(0);
        loop {
            let name = format!(".grw-{}-{}.tmp", std::process::id(), COUNTER.fetch_add(1, Ordering::Relaxed));
            let path = target.with_file_name(name);
            match File::create_new(&path) {
                Ok(file) => return Ok((file, Self { path, target })),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        // After the rename there is nothing to remove.
        let _ = fs::remove_file(&self.path);
    }
}

enum Sink {
    Plain(File),
    #[cfg(feature = "gzip")]
    Gzip(Box<flate2::write::GzEncoder<File>>),
}

impl Sink {
    fn new(file: File, gzipped: bool) -> io::Result<Self> {
        match gzipped {
            false => Ok(Self::Plain(file)),
            #[cfg(feature = "gzip")]
            true => Ok(Self::Gzip(Box::new(flate2::write::GzEncoder::new(file, flate2::Compression::default())))),
            #[cfg(not(feature = "gzip"))]
            true => Err(io::Error::other("this program was built without the feature `gzip`")),
        }
    }

    fn file(&self) -> &File {
        match self {
            Self::Plain(file) => file,
            #[cfg(feature = "gzip")]
            Self::Gzip(encoder) => encoder.get_ref(),
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(file) => file,
            #[cfg(feature = "gzip")]
            Self::Gzip(encoder) => encoder,
        }
    }

    fn finish(self) -> io::Result<File> {
        match self {
            Self::Plain(file) => Ok(file),
            #[cfg(feature = "gzip")]
            Self::Gzip(encoder) => encoder.finish(),
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_old_file_stays_until_the_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("graph.grs");
        write(&path, "old").unwrap();
        let mut abandoned = AtomicFile::create(&path).unwrap();
        abandoned.write_all(b"half").unwrap();
        abandoned.flush().unwrap();
        drop(abandoned);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        write(&path, "new").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[cfg(feature = "gzip")]
    #[test]
    fn a_gz_ending_compresses_and_a_cut_file_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("graph.grs.GZ");
        let mut file = AtomicFile::create(&path).unwrap();
        file.write_all(b"new :Node\n").unwrap();
        file.commit().unwrap();
        assert_eq!(crate::text::read(&path).unwrap(), "new :Node\n");
        let packed = fs::read(&path).unwrap();
        write(&path, &packed[..packed.len() - 6]).unwrap();
        assert!(crate::text::read(&path).unwrap_err().to_string().contains("cut short"));
    }
}
