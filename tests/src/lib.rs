//! What the end-to-end tests share: a scratch folder in which they call `grw` as a user would.
//!
//! All tests use one cache, so the runtime is built once: `GRW_CACHE` if that is set, or else one under `target`.

pub mod pattern;

use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, thread};

use tempfile::TempDir;

/// Only a guard against a hang: long enough to build the runtime on a busy machine.
const PATIENCE: Duration = Duration::from_secs(1200);

/// The `grw` under test, with its runtime built so that no test sees that happen.
static GRW: LazyLock<PathBuf> = LazyLock::new(|| {
    let grw = profile_folder().join("grw-under-test");
    let output = Command::new(&grw).args(["run", "--native", "-C", "quit"]).env("GRW_CACHE", cache()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    grw
});

/// The root of the checkout.
pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn profile_folder() -> PathBuf {
    env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned()
}

fn cache() -> PathBuf {
    env::var_os("GRW_CACHE").map_or_else(|| profile_folder().join("grw-cache"), PathBuf::from)
}

/// Waits for something that another process does.
#[track_caller]
pub fn wait_until(mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < PATIENCE / 10, "it has not happened");
        thread::sleep(Duration::from_millis(10));
    }
}

/// How a command ended. A signal counts as status -1.
#[derive(Debug)]
pub struct Ended {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ended {
    /// The standard output of a command that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert!(self.status == 0, "exit status {}\n{}{}", self.status, self.out, self.err);
        self.out
    }

    /// The standard error of a command that must have ended with status 1.
    #[track_caller]
    pub fn failure(self) -> String {
        assert!(self.status == 1, "exit status {}\n{}{}", self.status, self.out, self.err);
        self.err
    }
}

/// A working folder that goes when the test ends.
pub struct Scratch(TempDir);

impl Default for Scratch {
    fn default() -> Self {
        let scratch = Self(TempDir::new().unwrap());
        for folder in ["work", "bin"] {
            fs::create_dir(scratch.0.path().join(folder)).unwrap();
        }
        symlink(&*GRW, scratch.0.path().join("bin/grw")).unwrap();
        scratch
    }
}

impl Scratch {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("work").join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Copies a file or folder to `name`, which may be `.`.
    pub fn copy(&self, from: &Path, name: &str) -> &Self {
        if from.is_file() {
            return self.write(name, fs::read(from).unwrap());
        }
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            self.copy(&entry.path(), &format!("{name}/{}", entry.file_name().display()));
        }
        self
    }

    pub fn grw(&self, arguments: &[&str]) -> Ended {
        self.run(self.command("grw").args(arguments))
    }

    /// Runs `grw` on the tier `native` or `interpreted`, whatever the arguments say.
    pub fn grw_on(&self, tier: &str, arguments: &[&str]) -> Ended {
        self.run(self.command("grw").env("GRW_TIER", tier).args(arguments))
    }

    /// Runs a line with `sh`.
    pub fn sh(&self, line: &str) -> Ended {
        self.run(self.command("sh").args(["-c", line]))
    }

    /// A command that runs in this folder, with `grw` on its path.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths([self.0.path().join("bin")].into_iter().chain(env::split_paths(&inherited)));
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.path(".")).env("PATH", path.unwrap()).env("GRW_CACHE", cache()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, command: &mut Command) -> Ended {
        let [out, err] = ["out", "err"].map(|name| self.0.path().join(name));
        command.stdout(File::create(&out).unwrap()).stderr(File::create(&err).unwrap());
        let (mut child, start) = (command.spawn().unwrap(), Instant::now());
        while child.try_wait().unwrap().is_none() {
            if start.elapsed() > PATIENCE {
                child.kill().unwrap();
            }
            thread::sleep(Duration::from_millis(5));
        }
        let [out, err] = [out, err].map(|path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned());
        Ended { status: child.wait().unwrap().code().unwrap_or(-1), out, err }
    }
}
