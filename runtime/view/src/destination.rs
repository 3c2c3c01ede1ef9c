//! Where the picture of a command goes: into the file that the user named, or into the browser.

use std::io::Write;
use std::path::PathBuf;

use graphwright_core::error::Result;

use super::{Format, Layout, Page, browser};

pub struct Destination {
    pub format: Format,
    file: Option<PathBuf>,
    layout: Option<Layout>,
    is_dark: bool,
}

impl Destination {
    /// Refuses a wrong ending before any work is done.
    pub fn new(file: Option<PathBuf>, layout: Option<&str>, is_dark: bool) -> Result<Self> {
        let format = file.as_deref().map_or(Ok(Format::Html), Format::of)?;
        Ok(Self { format, file, layout: layout.and_then(Layout::named), is_dark })
    }

    /// Without a file, it prints the name of the one that it opens.
    pub fn deliver(&self, mut page: Page) -> Result<()> {
        page.is_dark = self.is_dark;
        self.layout.into_iter().for_each(|layout| page.prefer(layout));
        if let Some(file) = &self.file {
            return page.save_as(file, self.format);
        }
        let file = browser::scratch_file()?;
        page.save_as(&file, self.format)?;
        let _ = writeln!(std::io::stdout(), "{}", file.display());
        browser::open(file.as_os_str());
        Ok(())
    }
}
