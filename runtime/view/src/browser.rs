//! Showing a page to the person at the terminal.

use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use graphwright_core::error::Result;
use graphwright_formats::format::unwritable;

/// Opens a file or an address in the program that `BROWSER` names, or else the system's. Does nothing without a
/// terminal, since then nobody is watching.
#[expect(clippy::disallowed_methods, reason = "the other thread touches no values")]
pub fn open(target: &OsStr) {
    let has_screen = !cfg!(target_os = "linux")
        || ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| std::env::var_os(name).is_some());
    let usual = if cfg!(windows) {
        "explorer"
    } else if cfg!(target_os = "macos") {
        "open"
    } else {
        "xdg-open"
    };
    let program = std::env::var_os("BROWSER").or_else(|| has_screen.then(|| usual.into()));
    if let Some(program) = program.filter(|_| io::stderr().is_terminal()) {
        let mut command = Command::new(program);
        command.arg(target).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        // The user has been told the name, and can open it by hand.
        if let Ok(mut browser) = command.spawn() {
            std::thread::spawn(move || browser.wait());
        }
    }
}

/// 128 bits that no other program can guess, in hexadecimal. The keys of the hasher come from the system.
pub fn secret() -> String {
    let keyed = RandomState::new();
    format!("{:016x}{:016x}", keyed.hash_one(0u8), keyed.hash_one(1u8))
}

/// A name for a page in a new temporary folder, which only this user can read.
pub fn scratch_file() -> Result<PathBuf> {
    let folder = std::env::temp_dir().join(format!("graphwright-{}", &secret()[..12]));
    let mut builder = std::fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.create(&folder).map_err(|cause| unwritable(&folder, &cause))?;
    Ok(folder.join("picture.html"))
}
