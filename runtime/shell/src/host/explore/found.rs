//! The counterexamples and designs of an exploration, and the files that keep them.

use std::path::{Component, Path, PathBuf};

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_explore::{Exploration, Route, Trace, Verdict};
use graphwright_formats::format;
use graphwright_io::{atomic, text};

use crate::command_line::ExploreOptions;
use crate::shell::Loaded;

/// The shelf of `grw`'s cache that has a folder for each translated grammar, named by a hash.
const TRANSLATIONS: &str = "translations";
const COPIED_GRAMMAR: &str = "grammar";

pub struct Finding {
    /// What its files are called.
    name: String,
    pub trace: Trace,
    /// Its script and its last graph, once they are saved.
    pub files: Option<[PathBuf; 2]>,
}

impl Finding {
    pub fn last_state(&self) -> u32 {
        self.trace.route.states[self.trace.moves.len()]
    }
}

pub struct Found {
    /// One for each property.
    pub evidence: Vec<Option<Finding>>,
    pub designs: Vec<Finding>,
    pub walk: Option<Finding>,
}

impl Found {
    pub fn list(exploration: &Exploration, options: &ExploreOptions) -> Result<Self> {
        let mut replayer = exploration.replayer()?;
        let mut finding =
            |name: String, route: &Route| Ok(Finding { name, trace: replayer.trace(route)?, files: None });
        let evidence = (1..).zip(&exploration.answers).map(|(number, answer)| {
            let kind = if answer.verdict == Verdict::Reached { "witness" } else { "counterexample" };
            answer.route.as_ref().map(|route| finding(format!("{kind}-{number}"), route)).transpose()
        });
        let evidence = evidence.collect::<Result<_>>()?;
        let best = exploration.designs.best(options.keep.map_or(1, usize::from));
        let routes = if best.is_empty() { Vec::new() } else { exploration.space.routes_to(&best) };
        let designs = (1..).zip(&routes).map(|(number, route)| finding(format!("design-{number}"), route));
        let designs = designs.collect::<Result<_>>()?;
        let walk = exploration.walk.as_ref().map(|route| finding("walk".to_owned(), route)).transpose()?;
        Ok(Self { evidence, designs, walk })
    }

    pub fn save(&mut self, exploration: &Exploration, loaded: &Loaded, options: &ExploreOptions) -> Result<()> {
        let usual = || format!("{}-found", loaded.rules.file_stem().unwrap_or_default().display()).into();
        let (folder, mut replayer) = (options.save.clone().unwrap_or_else(usual), exploration.replayer()?);
        let ending = options.save_as.as_deref().unwrap_or("grs").trim_start_matches('.');
        let findings: Vec<_> =
            self.evidence.iter_mut().flatten().chain(&mut self.designs).chain(&mut self.walk).collect();
        if findings.is_empty() {
            return Ok(());
        }
        let rules = prepare(&folder, loaded.rules).map_err(|cause| format::unwritable(&folder, &cause))?;
        // The scripts come first, since a graph can be had from its script if its own format fails.
        let script_of = |finding: &Finding| folder.join(format!("{}.grs", finding.name));
        findings.iter().try_for_each(|finding| replayer.save(&finding.trace, &script_of(finding), &rules))?;
        for finding in findings {
            let graph = folder.join(format!("{}-graph.{ending}", finding.name));
            export(replayer.state_along(&finding.trace, finding.trace.moves.len())?, &graph, &rules, loaded)?;
            finding.files = Some([script_of(finding), graph]);
        }
        Ok(())
    }
}

pub fn save_states(exploration: &Exploration, loaded: &Loaded, options: &ExploreOptions) -> Result<()> {
    options.save_state.iter().try_fold(exploration.replayer()?, |mut replayer, (state, path)| {
        export(replayer.state(*state)?, path, &loaded.model, loaded)?;
        Ok::<_, Error>(replayer)
    })?;
    Ok(())
}

fn export(env: &Env, path: &Path, model: &str, loaded: &Loaded) -> Result<()> {
    let model = if format::is_grs(path) { model } else { &loaded.model };
    let warnings =
        format::export(&graphwright_view::SYSTEM, env.graph(), env.current(), path, model, &Default::default())?;
    loaded.console.warn_all(&warnings);
    Ok(())
}

/// Makes the folder, and gives the name by which its scripts find the rules. Those translated from another tool's files
/// lie in the cache, which does not keep them for ever, so they are copied.
fn prepare(folder: &Path, rules: &Path) -> std::io::Result<String> {
    std::fs::create_dir_all(folder)?;
    let is_hash =
        |name: &std::ffi::OsStr| name.len() >= 16 && name.as_encoded_bytes().iter().all(u8::is_ascii_hexdigit);
    let is_cached = |home: &&Path| {
        home.file_name().is_some_and(is_hash) && home.parent().is_some_and(|shelf| shelf.ends_with(TRANSLATIONS))
    };
    let (Some(home), Some(name)) = (rules.parent().filter(is_cached), rules.file_name()) else {
        return Ok(as_seen_from(folder, rules));
    };
    std::fs::create_dir_all(folder.join(COPIED_GRAMMAR))?;
    for entry in home.read_dir()? {
        let path = entry?.path();
        if let (Some(name), "grg" | "gm") = (path.file_name(), &*text::ending(&path)) {
            atomic::write(&folder.join(COPIED_GRAMMAR).join(name), std::fs::read(&path)?)?;
        }
    }
    Ok(format!("{COPIED_GRAMMAR}/{}", name.display()))
}

/// Relative if both are within the working folder, so that they can be moved together.
fn as_seen_from(folder: &Path, file: &Path) -> String {
    let within = |path: &Path| {
        let (path, here) = (path.canonicalize().ok()?, Path::new(".").canonicalize().ok()?);
        path.strip_prefix(here).ok().map(Path::to_owned)
    };
    let relative = within(folder).zip(within(file)).map(|(folder, file)| {
        folder.components().map(|_| Component::ParentDir).chain(file.components()).collect::<PathBuf>()
    });
    relative.as_deref().unwrap_or(file).to_string_lossy().into_owned()
}
