//! From what the user names as a grammar to a rule file, by way of a translation if it is another tool's.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use graphwright_front::diagnostics::Diagnostics;
use graphwright_import::{Request, Translation};
use graphwright_io::{atomic, text};

use super::{Outcome, externals, print, report};
use crate::error::{Context, Error};
use crate::toolchain;

/// A grammar in our own language.
pub struct Input {
    pub rules: PathBuf,
    pub host: Option<PathBuf>,
    /// As in [`Translation::defaults`], with paths for file names.
    pub defaults: Vec<(&'static str, Option<OsString>)>,
}

impl Input {
    /// `None` if the request names scripts, or nothing.
    pub fn resolve(request: &Request) -> Result<Option<Self>, Error> {
        if let Some(mut translation) = translate(request)? {
            if let Some(code) = request.files.first().and_then(|named| text::read(&externals::path_beside(named)).ok())
            {
                let name = externals::path_beside(translation.rules.as_ref());
                translation.files.push((name.to_string_lossy().into_owned(), code));
            }
            let folder = toolchain::keep_translation(&translation.files)?;
            let path_or_text = |value: String| match translation.files.iter().any(|(name, _)| *name == value) {
                true => folder.join(value).into(),
                false => value.into(),
            };
            return Ok(Some(Self {
                rules: folder.join(&translation.rules),
                host: translation.host.as_ref().map(|name| folder.join(name)).or_else(|| request.host.clone()),
                defaults: translation
                    .defaults
                    .iter()
                    .map(|(name, value)| (*name, value.clone().map(path_or_text)))
                    .collect(),
            }));
        }
        let is_grammar = |file: &PathBuf| matches!(&*text::ending(file), "grg" | "gm");
        match &request.files[..] {
            [rules] if is_grammar(rules) => {
                Ok(Some(Self { rules: rules.clone(), host: request.host.clone(), defaults: Vec::new() }))
            }
            files if files.iter().any(is_grammar) => Err(Error::usage("name either scripts or one rule file")),
            _ => Ok(None),
        }
    }

    /// For a command that takes no scripts, so that one file of any ending is the rule file.
    pub fn require(request: &Request) -> Result<Self, Error> {
        match (Self::resolve(request)?, &request.files[..]) {
            (Some(input), _) => Ok(input),
            (None, [rules]) => Ok(Self { rules: rules.clone(), host: request.host.clone(), defaults: Vec::new() }),
            (None, _) => Err(Error::usage("name one rule file")),
        }
    }

    pub fn of_file(file: &Path, host: Option<&Path>) -> Result<Self, Error> {
        let mut request = Request::default();
        request.files.push(file.to_owned());
        request.host = host.map(Path::to_owned);
        Self::require(&request)
    }
}

fn translate(request: &Request) -> Result<Option<Translation>, Error> {
    let Some(importer) = request.importer() else { return Ok(None) };
    let mut diagnostics = Diagnostics::default();
    let translation = (importer.translate)(request, &mut diagnostics);
    report(&diagnostics);
    translation.filter(|_| !diagnostics.has_errors()).map(Some).ok_or(Error::REPORTED)
}

/// `grw import`. People edit what it wrote, so a file that differs is replaced only by `force`.
pub fn import(request: &Request, folder: &Path, force: bool) -> Outcome {
    let translation = translate(request)?.ok_or(Error::usage("these are no files of a tool that `grw` imports"))?;
    let files = translation.files.iter().map(|(name, text)| (folder.join(name), text));
    let differs = |(path, text): &(PathBuf, &String)| fs::read(path).is_ok_and(|old| old != text.as_bytes());
    if !force && let Some((path, _)) = files.clone().find(differs) {
        let path = path.display();
        return Err(format!("{path} exists and differs\nhelp: choose another folder with -o, or pass --force").into());
    }
    fs::create_dir_all(folder).cannot("create", folder)?;
    let mut written = String::new();
    for (path, text) in files {
        atomic::write(&path, text).cannot("write", &path)?;
        written += &format!("{}\n", path.display());
    }
    print(&written)
}
