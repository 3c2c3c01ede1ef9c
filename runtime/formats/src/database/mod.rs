//! A graph that is kept in an SQLite database.
//!
//! The graph lives in memory like any other, and is read once, when it is opened. From then on the database observes
//! it, only noting what has changed, and writes those entities in one transaction when a command has finished. So a
//! killed process leaves a whole number of commands, and a rule that rewrites a node a million times costs one row.

mod load;
mod model;
mod store;

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use graphwright_core::entity;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Change, Element, Graph, Observer};
use graphwright_core::schema::{ClassId, Direction};
use graphwright_core::sync::lock;
use graphwright_core::value::Value;
use graphwright_io::atomic;
pub use model::Parameters;
use model::StoredModel;
use rusqlite::Connection;
use rustc_hash::{FxHashMap, FxHashSet};

/// `GRWG`, in the header of the file.
const APPLICATION_ID: i32 = 0x4752_5747;
const FORMAT_VERSION: i32 = 1;
/// The row of the host graph.
const HOST: i64 = 1;

const TABLES: &str = "
CREATE TABLE types(name TEXT PRIMARY KEY, kind TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE members(owner TEXT, name TEXT, type TEXT NOT NULL, PRIMARY KEY(owner, name)) WITHOUT ROWID;
CREATE TABLE entities(id INTEGER PRIMARY KEY, class TEXT, name TEXT, graph INTEGER, source INTEGER, target INTEGER);
CREATE INDEX entities_by_graph ON entities(graph) WHERE graph IS NOT NULL;
CREATE TABLE cells(owner INTEGER, attribute TEXT, position INTEGER, key, value,
                   PRIMARY KEY(owner, attribute, position)) WITHOUT ROWID;
CREATE TABLE counter(next_id INTEGER NOT NULL);
INSERT INTO entities(id, name) VALUES (1, 'host');
INSERT INTO counter VALUES (2);";

/// Whom the opening of a database reports to, and asks.
pub trait Dialog {
    fn say(&mut self, line: &str);
    fn warn(&mut self, text: &str);
    fn confirm(&mut self, question: &str) -> bool;
}

/// Which row each stored graph, element and object has. Holding them also keeps stored subgraphs alive.
type Rows = FxHashMap<Value, i64>;

pub struct Database {
    path: PathBuf,
    parameters: String,
    connection: Mutex<Connection>,
    rows: Rows,
    next_id: i64,
    changed: FxHashSet<Value>,

    failure: Option<Error>,
}

/// The file that a connection string such as `Data Source=graph.db;Version=3;` names. A bare file name will do too.
pub fn file_of(connection: &str) -> Result<PathBuf> {
    let mut settings = connection.split(';').filter_map(|setting| setting.split_once('='));
    let is_source = |key: &str| key.replace(' ', "").eq_ignore_ascii_case("datasource");
    let file = if connection.contains('=') {
        settings.find(|(key, _)| is_source(key)).map(|(_, file)| file)
    } else {
        Some(connection)
    };
    let file = file.map(str::trim).filter(|file| !file.is_empty());
    let file = file.ok_or_else(|| Error::new("the connection string names no file; write `Data Source=FILE;`"))?;
    std::path::absolute(graphwright_io::text::resolve(Path::new(""), file))
        .map_err(|cause| Error::new(cause.to_string()))
}

impl Database {
    /// Opens or creates the database at `path`, and reads it into the empty `graph`. On failure it stays as it was.
    pub fn open(path: &Path, parameters: &str, graph: &mut Graph, dialog: &mut dyn Dialog) -> Result<Self> {
        let mut open = || {
            let parsed = Parameters::parse(parameters)?;
            let mut connection = connect(path)?;
            let transaction = connection.transaction_with_behavior(rusqlite::TransactionBehavior::Exclusive)?;
            if check_format(&transaction)? {
                transaction.execute_batch(TABLES)?;
                transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
                transaction.pragma_update(None, "user_version", FORMAT_VERSION)?;
            }
            update_model(&transaction, path, &StoredModel::of(graph.model()), &parsed, dialog)?;
            let rows = load::load(&transaction, graph, &parsed, dialog)?;
            let next_id = transaction.query_row("SELECT next_id FROM counter", [], |row| row.get(0))?;
            transaction.commit()?;
            Ok((Mutex::new(connection), rows, next_id))
        };
        let (connection, rows, next_id) = open().map_err(|error| failed("open", path, &error))?;
        let changed = FxHashSet::default();
        Ok(Self {
            path: path.to_owned(),
            parameters: parameters.to_owned(),
            connection,
            rows,
            next_id,
            changed,
            failure: None,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn has_changes(&self) -> bool {
        !self.changed.is_empty() || self.failure.is_some()
    }

    /// Writes what has changed. `here` is the graph that the run is in.
    pub fn commit(&mut self, here: &Graph) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)?;
        if self.has_changes() {
            let changed = self.changed.drain().collect();
            let mut connection = lock(&self.connection);
            let outcome = store::store(&mut connection, here, changed, &mut self.rows, &mut self.next_id);
            outcome.map_err(|error| failed("write to", &self.path, &error))?;
        }

        Ok(())
    }

    /// Takes the unobserved `graph` back to what was last written.
    pub fn revert(&mut self, graph: &mut Graph, dialog: &mut dyn Dialog) -> Result<()> {
        (self.changed, self.failure) = Default::default();
        graph.clear();
        let rows = load::load(&lock(&self.connection), graph, &Parameters::parse(&self.parameters)?, dialog);
        self.rows = rows.map_err(|error| failed("read", &self.path, &error))?;
        Ok(())
    }

    /// How many nodes, edges, objects and graphs are stored.
    pub fn counts(&self) -> Result<[i64; 4]> {
        let query = "SELECT count(graph) - count(source), count(source), count(class) - count(graph), count(*) - count(class) FROM entities";
        Ok(lock(&self.connection).query_row(query, [], |row| row.try_into().map(<(_, _, _, _)>::into))?)
    }

    fn note(&mut self, graph: &Graph, element: Element) {
        let value = graph.value(element);
        if graph.is_alive(element) || self.rows.contains_key(&value) {
            self.changed.insert(value);
        } else {
            self.changed.remove(&value);
        }
    }
}

impl Observer for Database {
    fn changed(&mut self, graph: &Graph, change: Change<'_>) {
        match change {
            Change::Added(element) | Change::Removed(element) | Change::Renamed { element, .. } => {
                self.note(graph, element)
            }
            Change::Redirected { edge, .. } => self.note(graph, edge.into()),
            Change::Retyped { old, new } => {
                self.note(graph, old);
                self.note(graph, new);
                if let Element::Node(node) = new {
                    let links = graph.incident(node, Direction::Both, ClassId::ARBITRARY_EDGE);
                    links.for_each(|link| self.note(graph, link.edge.into()));
                }
            }
            Change::Assigned(owner, _) | Change::Edited(owner, ..) => {
                let owner = entity::owner_value(graph, owner);
                // An object that is not stored yet is written whole once something stored refers to it.
                if self.rows.contains_key(&owner) {
                    self.changed.insert(owner);
                }
            }

            Change::BatchEnded => self.failure = self.commit(graph).err(),
            Change::Entered | Change::Note(_) | Change::BatchBegun => {}
        }
    }
}

fn failed(verb: &str, path: &Path, cause: &Error) -> Error {
    Error::new(format!("cannot {verb} the database `{}`: {cause}", path.display()))
}

fn connect(path: &Path) -> Result<Connection> {
    let connection = Connection::open(path)?;
    connection.busy_timeout(std::time::Duration::ZERO)?;
    connection.pragma_update(None, "locking_mode", "EXCLUSIVE")?;
    // Somebody else's database must not be switched to another journal mode.
    check_format(&connection)?;
    // With a write-ahead log, a commit needs no wait for the disk to survive the death of the process.
    connection.pragma_update(None, "journal_mode", "WAL")?;
    connection.pragma_update(None, "synchronous", "NORMAL")?;
    Ok(connection)
}

/// Returns whether the database is new.
fn check_format(connection: &Connection) -> Result<bool> {
    let number = |query: &str| connection.query_row(query, [], |row| row.get::<_, i32>(0));
    match (number("PRAGMA application_id")?, number("PRAGMA user_version")?) {
        (APPLICATION_ID, FORMAT_VERSION) => Ok(false),
        (APPLICATION_ID, version) => Err(Error::new(format!(
            "it has format version {version}, and this version of Graphwright reads only {FORMAT_VERSION}"
        ))),
        _ if number("SELECT count(*) FROM sqlite_schema")? == 0 => Ok(true),
        _ => {
            Err(Error::new("Graphwright did not make it; to take over a graph from GrGen.NET, export it there as GRS"))
        }
    }
}

fn update_model(
    connection: &Connection,
    path: &Path,
    model: &StoredModel,
    parameters: &Parameters<'_>,
    dialog: &mut dyn Dialog,
) -> Result<()> {
    let stored = StoredModel::read(connection)?;
    if stored == *model {
        return Ok(());
    }
    let update = stored.update_to(model, connection, parameters)?;
    let (losses, consents): (Vec<_>, Vec<_>) = update.losses.iter().cloned().unzip();
    let losses = format!("the model has changed, and opening would drop {}", losses.join(", "));
    if !update.obstacles.is_empty() {
        return Err(refusal(&format!("the model has changed: {}", update.obstacles.join("; ")), path, &stored));
    } else if !consents.is_empty() && !dialog.confirm(&losses) {
        return Err(refusal(&format!("{losses}; the parameters \"{}\" allow that", consents.join(";")), path, &stored));
    }
    let mut say = |line| (!stored.is_empty()).then(|| dialog.say(line));
    say("Updating the model in the database, starting with the types...");
    model.write_types(connection)?;
    say("...done with the types, continuing with the attributes...");
    model.write_members(connection, &update)?;
    say("...done, the model in the database is up to date.");
    Ok(())
}

/// Leaves the user a model with which the database does open.
fn refusal(reason: &str, path: &Path, stored: &StoredModel) -> Error {
    let file = path.with_file_name(format!("partial_{}.gm", path.file_stem().unwrap_or_default().to_string_lossy()));
    Error::new(match atomic::write(&file, stored.to_source()) {
        Ok(()) => format!("{reason}. Nothing was changed; the stored model is in `{}`", file.display()),
        Err(_) => format!("{reason}. Nothing was changed"),
    })
}
