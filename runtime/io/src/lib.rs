//! Reading text files in any encoding, showing excerpts of them in messages, and replacing files so that a crash never
//! leaves half of one.
//!
//! The compiler and the file formats both need this, and the core must not have it. So it is a crate of its own, which
//! must not know about graphs or grammars.
//!
//! Nothing here is a promise to users. The public interface is that of `graphwright-runtime`.

pub mod atomic;
pub mod excerpt;
pub mod text;
