//! `grw lsp`, the language server for models, rule files and scripts. It reads files, and runs and compiles nothing.
//!
//! It keeps only the text of the open documents. Each request checks the [`Project`] of its file afresh, which is fast
//! enough and can never be stale.

mod completion;
mod describe;
mod file;
mod navigation;
mod project;
mod resolve;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Duration;

use file::{Position, path_of};
use graphwright_front::syntax::format::{self, Refusal};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
pub use project::Project;
use serde_json::{Value, json};
pub use workspace::{Workspace, files_below};

/// Diagnostics wait for a pause in the typing.
const PAUSE: Duration = Duration::from_millis(60);

/// Serves on standard input and output, until the editor says to stop. Needs a large stack, as parsing does.
pub fn serve() -> Result<(), String> {
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start().map_err(|cause| cause.to_string())?;
    connection.initialize_finish(id, introduction()).map_err(|cause| cause.to_string())?;
    let folders = parameters["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
    let folders = folders.chain([&parameters["rootUri"]]).filter_map(|uri| path_of(uri.as_str()?)).collect();
    Server { connection, workspace: Workspace::new(folders), has_changed: false }.run()?;
    threads.join().map_err(|cause| cause.to_string())
}

fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "grw", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": 1, "save": true },
            "completionProvider": { "triggerCharacters": [".", ":"] },
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "documentSymbolProvider": true,
            "hoverProvider": true,
            "referencesProvider": true,
            "renameProvider": { "prepareProvider": true },
        },
    })
}

struct Server {
    connection: Connection,
    workspace: Workspace,
    has_changed: bool,
}

impl Server {
    fn run(mut self) -> Result<(), String> {
        loop {
            let receiver = &self.connection.receiver;
            let soon = self.has_changed.then(|| receiver.recv_timeout(PAUSE).ok()).flatten();
            if soon.is_none() && std::mem::take(&mut self.has_changed) {
                self.publish_diagnostics();
            }
            match soon.or_else(|| receiver.recv().ok()).ok_or("the editor has left without `shutdown`")? {
                Message::Request(request) => {
                    if self.connection.handle_shutdown(&request).map_err(|cause| cause.to_string())? {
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
        let Some((uri, path)) = document(params) else { return };
        let text = match &**method {
            "textDocument/didOpen" => &params["textDocument"]["text"],
            "textDocument/didChange" => {
                params["contentChanges"].as_array().and_then(|all| all.last()).map_or(&Value::Null, |it| &it["text"])
            }
            "textDocument/didSave" => return self.workspace.find_includers(),
            "textDocument/didClose" => {
                self.workspace.close(&path);
                return self.publish(uri, Vec::new());
            }
            _ => return,
        };
        if let Some(text) = text.as_str() {
            self.workspace.set(uri, path, text);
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

    fn publish(&self, uri: &str, diagnostics: Vec<Value>) {
        let parameters = json!({ "uri": uri, "diagnostics": diagnostics });
        self.send(Notification::new("textDocument/publishDiagnostics".to_owned(), parameters));
    }

    fn respond(&self, Request { id, method, params }: Request) -> Response {
        let (code, message) = match catch_unwind(AssertUnwindSafe(|| self.answer(&method, &params))) {
            Ok(Some(Ok(result))) => return Response::new_ok(id, result),
            Ok(Some(Err(message))) => (ErrorCode::RequestFailed, message),
            Ok(None) => (ErrorCode::MethodNotFound, format!("`{method}` is not supported")),
            Err(_) => (ErrorCode::InternalError, "this is a bug in Graphwright; please report it".to_owned()),
        };
        Response::new_err(id, code as i32, message)
    }

    /// Nothing if the method is unknown.
    fn answer(&self, method: &str, parameters: &Value) -> Option<Result<Value, String>> {
        let (workspace, at) = (&self.workspace, Position::from_json(&parameters["position"]));
        let path = &document(parameters).map(|(_, path)| path).unwrap_or_default();
        Some(Ok(match method.strip_prefix("textDocument/")? {
            "completion" => completion::complete(workspace, path, at).into(),
            "definition" => navigation::definition(workspace, path, at).into(),
            "documentSymbol" => describe::symbols(workspace, path).into(),
            "formatting" => return Some(formatting(workspace, path)),
            "hover" => describe::hover(workspace, path, at).into(),
            "prepareRename" => navigation::renamed_range(workspace, path, at).into(),
            "references" => {
                let with_declaration = parameters["context"]["includeDeclaration"] == true;
                navigation::references(workspace, path, at, with_declaration).into()
            }
            "rename" => return Some(navigation::rename(workspace, path, at, parameters["newName"].as_str()?)),
            _ => return None,
        }))
    }
}

fn document(parameters: &Value) -> Option<(&str, PathBuf)> {
    let uri = parameters["textDocument"]["uri"].as_str()?;
    Some((uri, path_of(uri)?))
}

/// A script or a file with a syntax error stays as it is, so that formatting on save never gets in the way.
fn formatting(workspace: &Workspace, path: &std::path::Path) -> Result<Value, String> {
    let text = workspace.read(path).map_err(|cause| cause.to_string())?;
    let formatted = match (!file::is_script(path)).then(|| format::format(&text)) {
        Some(Ok(formatted)) if formatted != text => formatted,
        Some(Err(Refusal::Bug)) => return Err(format::BUG.to_owned()),
        _ => return Ok(json!([])),
    };
    let range = file::Lines::new(text.into()).range(&(0..usize::MAX));
    Ok(json!([{ "range": range, "newText": formatted }]))
}
