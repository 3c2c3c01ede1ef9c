//! Showing a page to the person at the terminal.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use graphwright_core::error::Result;
use graphwright_formats::format::unwritable;
use graphwright_formats::temporary::private_folder;

/// Opens a file or an address in the program that `BROWSER` names, or else the system's. Does nothing without a
/// terminal, since then nobody is watching.
#[expect(clippy::disallowed_methods, reason = "the other thread touches no values")]
pub fn open(target: &OsStr) {
    if !io::stderr().is_terminal() {
        return;
    }
    let start =
        |mut command: Command| command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();
    // If none starts, the user has been told the name, and can open it by hand.
    if let Some(mut browser) = launchers(target).into_iter().find_map(start) {
        std::thread::spawn(move || browser.wait());
    }
}

/// The commands that may open `target`, the best first.
fn launchers(target: &OsStr) -> Vec<Command> {
    if let Some(program) = std::env::var_os("BROWSER") {
        let mut chosen = Command::new(program);
        chosen.arg(target);
        return vec![chosen];
    }
    // Without a screen, Linux would start a browser in this terminal.
    #[cfg(not(target_family = "wasm"))]
    if !cfg!(target_os = "linux") || ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|it| std::env::var_os(it).is_some()) {
        return open::commands(target);
    }
    Vec::new()
}

/// A name for a page in a new temporary folder, which stays for the browser to read.
pub fn scratch_file() -> Result<PathBuf> {
    let folder = private_folder().map_err(|cause| unwritable(&std::env::temp_dir(), &cause))?;
    Ok(folder.keep().join("picture.html"))
}
