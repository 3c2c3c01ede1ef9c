//! Whether a run interprets its rules or compiles them.

use std::env;
use std::time::Duration;

use crate::Error;
use crate::toolchain::Runtime;

const VARIABLE: &str = "GRW_TIER";

/// From here on, a run would gain more from native code than compiling takes.
const LONG_RUN: Duration = Duration::from_secs(2);

pub enum Tier {
    Native,
    Interpreted {
        /// The user has not asked for it, and may not know of the other tier.
        by_default: bool,
    },
}

impl Tier {
    /// `quick` and `native` are the flags. `needs_rust` tells whether a grammar of the run has code of the user's.
    pub fn choose(quick: bool, native: bool, needs_rust: impl FnOnce() -> bool) -> Result<Self, Error> {
        let asked = Self::Interpreted { by_default: false };
        let tier = match &*env::var_os(VARIABLE).unwrap_or_default().to_string_lossy() {
            "native" => Self::Native,
            "interpreted" => asked,
            "" if native => Self::Native,
            "" if quick => asked,
            "" if Runtime::is_built() => Self::Native,
            "" => Self::Interpreted { by_default: true },
            other => return Err(Error::usage(&format!("{VARIABLE} must be `native` or `interpreted`, not `{other}`"))),
        };
        Ok(if matches!(tier, Self::Interpreted { .. }) && needs_rust() { Self::Native } else { tier })
    }
}

/// For the end of an interpreted run that took `time`.
pub fn suggest_native(time: Duration) {
    if time > LONG_RUN {
        eprintln!(
            "note: the rules were interpreted; with `--native` they are compiled, which needs Rust and runs faster"
        );
    }
}
