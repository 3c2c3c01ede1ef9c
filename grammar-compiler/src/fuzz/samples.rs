//! The valid files to start from: those of the test cases, the grammars and the examples in the docs.

use std::fs;
use std::path::{Path, PathBuf};

use graphwright_io::text;
use tempfile::TempDir;

/// Copies of them all, with each page's examples in a folder of their own.
pub struct Samples {
    pub folder: TempDir,
    files: Vec<PathBuf>,
}

impl Samples {
    pub fn new() -> Self {
        let mut samples = Self { folder: TempDir::new().unwrap(), files: Vec::new() };
        let project = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        ["docs", "grammars", "tests/cases"]
            .iter()
            .for_each(|folder| samples.copy(&project.join(folder), Path::new(folder)));
        samples.files.sort();
        samples.files.dedup();
        samples
    }

    /// Those with one of these endings and at most so many bytes.
    pub fn with(&self, endings: &[&str], most_bytes: u64) -> Vec<PathBuf> {
        let is_wanted =
            |file: &&PathBuf| endings.contains(&&*text::ending(file)) && file.metadata().unwrap().len() <= most_bytes;
        self.files.iter().filter(is_wanted).cloned().collect()
    }

    fn copy(&mut self, from: &Path, name: &Path) {
        if from.is_dir() {
            return fs::read_dir(from)
                .unwrap()
                .flatten()
                .for_each(|it| self.copy(&it.path(), &name.join(it.file_name())));
        } else if text::ending(from) != "md" {
            return self.add(name, &fs::read(from).unwrap());
        }
        for block in fs::read_to_string(from).unwrap().split("```").skip(1).step_by(2) {
            let (opening, content) = block.split_once('\n').unwrap_or_default();
            opening
                .split_once(" file=")
                .into_iter()
                .for_each(|(_, file)| self.add(&name.join(file), content.as_bytes()));
        }
    }

    fn add(&mut self, name: &Path, content: &[u8]) {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        self.files.push(path);
    }
}
