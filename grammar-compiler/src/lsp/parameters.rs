//! What the server reads of the parameters of a message.
//!
//! The protocol's own types would refuse a message over a field that the server has no use for, such as the version of
//! a document or one of the editor's capabilities.

use gen_lsp_types::{Position, ReferenceContext, TextDocumentContentChangeWholeDocument, Uri};
use serde::Deserialize;

/// Of `initialize`.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Folders {
    workspace_folders: Option<Vec<Folder>>,
    root_uri: Option<Uri>,
}

#[derive(Deserialize)]
struct Folder {
    uri: Uri,
}

impl Folders {
    pub fn uris(self) -> impl Iterator<Item = Uri> {
        self.workspace_folders.into_iter().flatten().map(|folder| folder.uri).chain(self.root_uri)
    }
}

/// Of the requests and notifications about one document. Each has only some of these fields.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AboutDocument {
    pub text_document: Document,
    #[serde(default)]
    pub position: Position,
    #[serde(default)]
    pub content_changes: Vec<TextDocumentContentChangeWholeDocument>,
    pub new_name: Option<String>,
}

#[derive(Deserialize)]
pub struct Document {
    pub uri: Uri,
    /// When it is opened.
    pub text: Option<String>,
}

/// Of `textDocument/references`, in which `context` means something else than in a completion.
#[derive(Deserialize)]
pub struct References {
    #[serde(default)]
    pub context: ReferenceContext,
}
