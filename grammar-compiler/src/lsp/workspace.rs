//! The editor's open documents over the files on the disk, and which files belong together.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use gen_lsp_types::Uri;
use graphwright_io::text;

use super::Project;
use super::file::{self, identity};

/// Limits on the search for the files that use one, since an editor may be opened on any folder.
const MOST_ENTRIES: usize = 50_000;
const MOST_BYTES: u64 = 4 << 20;

#[derive(Clone)]
struct Document {
    uri: String,
    text: String,
    /// The rule file that includes it, without which it may make no sense.
    includer: Option<PathBuf>,
}

#[derive(Clone, Default)]
pub struct Workspace {
    folders: Vec<PathBuf>,
    open: BTreeMap<PathBuf, Document>,
}

impl Workspace {
    pub fn new(folders: Vec<PathBuf>) -> Self {
        Self { folders, open: BTreeMap::new() }
    }

    pub fn set(&mut self, uri: &str, path: PathBuf, text: &str) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n").replacen('\u{feff}', " ", 1);
        if let Some(known) = self.open.get_mut(&path) {
            return known.text = text;
        }
        // Its includer can only be checked once it can be read.
        self.open.insert(path.clone(), Document { uri: uri.to_owned(), text, includer: None });
        let includer = self.includer(&path);
        self.open.entry(path).and_modify(|document| document.includer = includer);
    }

    pub fn close(&mut self, path: &Path) {
        self.open.remove(path);
    }

    pub fn open_documents(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.open.iter().map(|(path, document)| (&**path, &*document.uri))
    }

    pub fn read(&self, path: &Path) -> io::Result<String> {
        self.open.get(&identity(path)).map_or_else(|| text::read(path), |document| Ok(document.text.clone()))
    }

    pub fn exists(&self, path: &Path) -> bool {
        path.is_file() || self.open.contains_key(&identity(path))
    }

    pub fn uri(&self, path: &Path) -> Uri {
        Uri(self.open.get(path).map_or_else(|| file::uri_of(path), |document| document.uri.clone()))
    }

    /// Where a script's file names are looked for: beside it, and where it is likely to be run from.
    pub fn folders_for<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Path> {
        path.parent().into_iter().chain(self.folders.iter().map(PathBuf::as_path))
    }

    /// The project in which `path` is checked.
    pub fn project_of(&self, path: &Path) -> Project {
        let includer = self.open.get(path).and_then(|document| document.includer.as_ref());
        let including = includer.map(|root| Project::new(self, root)).filter(|it| it.position_of(path).is_some());
        including.unwrap_or_else(|| Project::new(self, path))
    }

    pub fn find_includers(&mut self) {
        let found: Vec<_> = self.open.keys().map(|path| self.includer(path)).collect();
        self.open.values_mut().zip(found).for_each(|(document, includer)| document.includer = includer);
    }

    fn includer(&self, path: &Path) -> Option<PathBuf> {
        let includes = |line: &str, name: &str| line.contains("#include") && line.contains(name);
        let chain = (!file::is_script(path)).then(|| self.mentioning(path, includes))?;
        chain.into_iter().skip(1).rev().find(|root| Project::new(self, root).position_of(path).is_some())
    }

    /// The files whose projects may hold `path`, that itself among them.
    pub fn users_of(&self, path: &Path) -> Vec<PathBuf> {
        self.mentioning(path, |line, name| line.contains(name))
    }

    /// `path`, the files with a line that `names` it, those that name these, and so on.
    fn mentioning(&self, path: &Path, names: fn(&str, &str) -> bool) -> Vec<PathBuf> {
        let inside: Vec<_> = self.folders.iter().filter(|folder| path.starts_with(folder)).collect();
        let near = path.parent().into_iter().flat_map(|folder| files_below(folder, 0, MOST_ENTRIES));
        let far = inside.into_iter().flat_map(|folder| files_below(folder, usize::MAX, MOST_ENTRIES));
        let is_source =
            |other: &PathBuf| matches!(&*text::ending(other), "grg" | "gri" | "gm") || file::is_script(other);
        let is_small = |other: &PathBuf| other.metadata().is_ok_and(|metadata| metadata.len() <= MOST_BYTES);
        let others = near.chain(far).filter(is_source).filter(is_small).map(|other| identity(&other));
        let others: std::collections::BTreeSet<_> = others.chain(self.open.keys().cloned()).collect();
        let read = |other: PathBuf| Some((self.read(&other).ok()?.to_lowercase(), other));
        let mut others: Vec<_> = others.into_iter().filter(|other| other != path).filter_map(read).collect();

        let (mut found, mut next) = (vec![path.to_owned()], 0);
        while let Some(named) = found.get(next) {
            let stem = named.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
            let naming = others.extract_if(.., |(text, _)| text.lines().any(|line| names(line, &stem)));
            found.extend(naming.map(|(_, other)| other));
            next += 1;
        }
        found
    }
}

/// The files in `folder` and up to `depth` below it, among its first `most` entries, in order. Hidden folders, `target`
/// and links to folders are left out.
pub fn files_below(folder: &Path, depth: usize, most: usize) -> Vec<PathBuf> {
    let (mut files, mut waiting, mut seen) =
        (Vec::new(), std::collections::VecDeque::from([(folder.to_owned(), 0)]), 0);
    while let Some((folder, level)) = waiting.pop_front() {
        for entry in folder.read_dir().into_iter().flatten().flatten().take(most - seen) {
            seen += 1;
            let name = entry.file_name().to_string_lossy().into_owned();
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                files.extend(Some(entry.path()).filter(|path| path.is_file()));
            } else if level < depth && !name.starts_with('.') && !matches!(&*name, "target" | "node_modules") {
                waiting.push_back((entry.path(), level + 1));
            }
        }
    }
    files.sort();
    files
}
