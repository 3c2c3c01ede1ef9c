//! Where the translation of another tool's grammar lies while it is compiled and run.

use std::fs;
use std::path::PathBuf;

use super::cache::{Bucket, Cache};
use super::key::Key;
use crate::error::{Context, Result};

/// The folder that holds `files`, given by name and text.
pub fn keep_translation(files: &[(String, String)]) -> Result<PathBuf> {
    Cache::open()?.find_or_make(Bucket::Translations, Key::of(files), |folder| {
        files.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text).cannot("write to", folder))
    })
}
