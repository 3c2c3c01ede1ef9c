//! `grw lsp`, the language server for models, rule files and scripts. It reads files, and runs and compiles nothing.
//!
//! It keeps only the text of the open documents. Each request checks the [`Project`] of its file afresh, which is fast
//! enough and can never be stale.

mod completion;
mod describe;
mod file;
mod navigation;
mod parameters;
mod project;
mod resolve;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;

use file::path_of;
use gen_lsp_types::{
    CompletionOptions, Diagnostic, InitializeResult, LspNotificationMethod, LspRequestMethod, PublishDiagnosticsParams,
    RenameOptions, ServerCapabilities, ServerInfo, TextDocumentSyncKind, TextDocumentSyncOptions, TextEdit,
};
use graphwright_front::syntax::format::{self, Refusal};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use parameters::{AboutDocument, Folders, References};
pub use project::Project;
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub use workspace::{Workspace, files_below};

/// Diagnostics wait for a pause in the typing.
const PAUSE: Duration = Duration::from_millis(60);

/// Serves on standard input and output, until the editor says to stop. Needs a large stack, as parsing does.
pub fn serve() -> Result<(), crate::Error> {
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start().map_err(crate::Error::new)?;
    let introduction = serde_json::to_value(introduction()).map_err(crate::Error::new)?;
    connection.initialize_finish(id, introduction).map_err(crate::Error::new)?;
    let folders =
        Folders::deserialize(&parameters).unwrap_or_default().uris().filter_map(|uri| path_of(&uri.0)).collect();
    Server { connection, workspace: Workspace::new(folders), has_changed: false }.run()?;
    threads.join().map_err(crate::Error::new)
}

fn introduction() -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::Full),
        save: Some(true.into()),
        ..TextDocumentSyncOptions::default()
    };
    let trigger_characters = Some(vec![".".to_owned(), ":".to_owned()]);
    let capabilities = ServerCapabilities {
        text_document_sync: Some(sync.into()),
        completion_provider: Some(CompletionOptions { trigger_characters, ..CompletionOptions::default() }),
        definition_provider: Some(true.into()),
        document_formatting_provider: Some(true.into()),
        document_symbol_provider: Some(true.into()),
        hover_provider: Some(true.into()),
        references_provider: Some(true.into()),
        rename_provider: Some(RenameOptions { prepare_provider: Some(true), ..RenameOptions::default() }.into()),
        ..ServerCapabilities::default()
    };
    let server = ServerInfo { name: "grw".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
    InitializeResult { capabilities, server_info: Some(server) }
}

/// Why a request has no result.
struct Rejection {
    code: ErrorCode,
    message: String,
}

impl Rejection {
    fn invalid(cause: impl ToString) -> Self {
        Self { code: ErrorCode::InvalidParams, message: cause.to_string() }
    }
}

impl From<String> for Rejection {
    fn from(message: String) -> Self {
        Self { code: ErrorCode::RequestFailed, message }
    }
}

struct Server {
    connection: Connection,
    workspace: Workspace,
    has_changed: bool,
}

impl Server {
    fn run(mut self) -> Result<(), crate::Error> {
        loop {
            let receiver = &self.connection.receiver;
            let soon = self.has_changed.then(|| receiver.recv_timeout(PAUSE).ok()).flatten();
            if soon.is_none() && std::mem::take(&mut self.has_changed) {
                self.publish_diagnostics();
            }
            match soon
                .or_else(|| receiver.recv().ok())
                .ok_or_else(|| crate::Error::new("the editor has left without `shutdown`"))?
            {
                Message::Request(request) => {
                    if self.connection.handle_shutdown(&request).map_err(crate::Error::new)? {
                        return Ok(());
                    }
                    self.send(self.respond(request));
                }
                Message::Notification(notification) => self.take_note(&notification),
                Message::Response(_) => {}
            }
        }
    }

    /// A closed pipe also ends the input, and with that the server.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }

    fn take_note(&mut self, Notification { method, params }: &Notification) {
        self.has_changed = true;
        let Ok(AboutDocument { text_document, mut content_changes, .. }) = AboutDocument::deserialize(params) else {
            return;
        };
        let uri = text_document.uri.as_ref();
        let Some(path) = path_of(uri) else { return };
        let text = match method.as_str().into() {
            LspNotificationMethod::TextDocumentDidOpen => text_document.text,
            LspNotificationMethod::TextDocumentDidChange => content_changes.pop().map(|change| change.text),
            LspNotificationMethod::TextDocumentDidSave => return self.workspace.find_includers(),
            LspNotificationMethod::TextDocumentDidClose => {
                self.workspace.close(&path);
                return self.publish(uri, Vec::new());
            }
            _ => return,
        };
        if let Some(text) = text {
            self.workspace.set(uri, path, &text);
        }
    }

    /// For all open documents, since a change to one may break or mend another.
    fn publish_diagnostics(&self) {
        for (path, uri) in self.workspace.open_documents() {
            if let Ok(found) = catch_unwind(AssertUnwindSafe(|| describe::diagnostics(&self.workspace, path))) {
                self.publish(uri, found);
            }
        }
    }

    fn publish(&self, uri: &str, diagnostics: Vec<Diagnostic>) {
        let parameters = PublishDiagnosticsParams { uri: uri.into(), version: None, diagnostics };
        self.send(Notification::new(LspNotificationMethod::TextDocumentPublishDiagnostics.into(), parameters));
    }

    fn respond(&self, Request { id, method, params }: Request) -> Response {
        let bug = |_| {
            let message = "this is a bug in Graphwright; please report it".to_owned();
            Err(Rejection { code: ErrorCode::InternalError, message })
        };
        match catch_unwind(AssertUnwindSafe(|| self.answer(&method, &params))).unwrap_or_else(bug) {
            Ok(result) => Response::new_ok(id, result),
            Err(Rejection { code, message }) => Response::new_err(id, code as i32, message),
        }
    }

    fn answer(&self, method: &str, parameters: &Value) -> Result<Value, Rejection> {
        let workspace = &self.workspace;
        let about = || AboutDocument::deserialize(parameters).map_err(Rejection::invalid);
        let path = || about().map(|about| path_of(&about.text_document.uri.0).unwrap_or_default());
        let at = || about().map(|about| about.position);
        match method.into() {
            LspRequestMethod::TextDocumentCompletion => result(completion::complete(workspace, &path()?, at()?)),
            LspRequestMethod::TextDocumentDefinition => result(navigation::definition(workspace, &path()?, at()?)),
            LspRequestMethod::TextDocumentDocumentSymbol => result(describe::symbols(workspace, &path()?)),
            LspRequestMethod::TextDocumentFormatting => result(formatting(workspace, &path()?)?),
            LspRequestMethod::TextDocumentHover => result(describe::hover(workspace, &path()?, at()?)),
            LspRequestMethod::TextDocumentPrepareRename => {
                result(navigation::renamed_range(workspace, &path()?, at()?))
            }
            LspRequestMethod::TextDocumentReferences => {
                let References { context } = References::deserialize(parameters).map_err(Rejection::invalid)?;
                result(navigation::references(workspace, &path()?, at()?, context.include_declaration))
            }
            LspRequestMethod::TextDocumentRename => {
                let name = about()?.new_name.ok_or_else(|| Rejection::invalid("missing field `newName`"))?;
                result(navigation::rename(workspace, &path()?, at()?, &name)?)
            }
            _ => Err(Rejection { code: ErrorCode::MethodNotFound, message: format!("`{method}` is not supported") }),
        }
    }
}

fn result(answer: impl Serialize) -> Result<Value, Rejection> {
    serde_json::to_value(answer).map_err(|cause| cause.to_string().into())
}

/// A script or a file with a syntax error stays as it is, so that formatting on save never gets in the way.
fn formatting(workspace: &Workspace, path: &Path) -> Result<Vec<TextEdit>, String> {
    let text = workspace.read(path).map_err(|cause| cause.to_string())?;
    let formatted = match (!file::is_script(path)).then(|| format::format(&text)) {
        Some(Ok(formatted)) if formatted != text => formatted,
        Some(Err(Refusal::Bug)) => return Err(format::BUG.to_owned()),
        _ => return Ok(Vec::new()),
    };
    let range = file::Lines::new(text.into()).range(&(0..usize::MAX));
    Ok(vec![TextEdit { range, new_text: formatted }])
}
