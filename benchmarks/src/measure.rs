//! Runs a whole process, and takes its time and peak memory.

use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::time::Instant;

pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
}

/// The fastest of `runs` runs. `prepare` gives the command for each.
pub fn fastest(runs: u32, mut prepare: impl FnMut() -> io::Result<Command>) -> io::Result<Cost> {
    let first = once(prepare()?)?;
    (1..runs)
        .try_fold(first, |best, _| once(prepare()?).map(|next| if next.seconds < best.seconds { next } else { best }))
}

fn once(mut command: Command) -> io::Result<Cost> {
    let mut printed = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(printed.try_clone()?).stderr(printed.try_clone()?);
    let start = Instant::now();
    let child = command.spawn().map_err(|cause| io::Error::other(format!("cannot start {command:?}: {cause}")))?;
    let (status, usage) = wait(child.id())?;
    let seconds = start.elapsed().as_secs_f64();

    let mut output = Vec::new();
    printed.rewind().and_then(|()| printed.read_to_end(&mut output))?;
    let output = String::from_utf8_lossy(&output).into_owned();
    if status != 0 {
        return Err(io::Error::other(format!("{command:?} failed:\n{output}")));
    }
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    Ok(Cost { seconds, megabytes: usage.ru_maxrss as f64 * unit / 1e6, output })
}

/// The standard library does not tell a child's peak memory.
#[expect(unsafe_code)]
fn wait(process: u32) -> io::Result<(i32, libc::rusage)> {
    // SAFETY: `rusage` is plain numbers, for which zero is a value.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed() });
    // SAFETY: both pointers are to live values of the types that `wait4` writes.
    let waited = unsafe { libc::wait4(process as libc::pid_t, &mut status, 0, &mut usage) };
    if waited < 0 { Err(io::Error::last_os_error()) } else { Ok((status, usage)) }
}
