//! Writing changed entities, and all that has become reachable through them.
//!
//! A graph, an element and an object are each a row of `entities`. An attribute is a row of `cells`, or a row for each
//! item of a container, and has none while it is zero, null or empty; a container that is null has one at
//! position -1. A reference is the id of a row, and one to a deleted element names a row that is not there.

use std::collections::VecDeque;

use graphwright_core::entity;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Graph, GraphId, GraphRef};
use graphwright_core::schema::{AttributeId, ClassId};
use graphwright_core::value::{ContainerKind, Object, Value};
use rusqlite::types::Value as Cell;
use rusqlite::{Connection, params};

use super::Rows;

pub fn store(
    connection: &mut Connection,
    here: &Graph,
    mut changed: Vec<Value>,
    rows: &mut Rows,
    next_id: &mut i64,
) -> Result<()> {
    let transaction = connection.transaction()?;
    let first_new = *next_id;
    let mut writer = Writer { database: &transaction, here, rows, next_id, first_new, queue: VecDeque::new() };
    // The order of the ids is the order in which the graph is built again.
    changed.retain(|value| entity::home(value).is_none_or(|home| writer.stored_graph(home).is_some()));
    changed.sort_by_key(entity::age);
    for value in changed {
        writer.enqueue(value);
    }
    while let Some((id, value)) = writer.queue.pop_front() {
        writer.write(id, &value)?;
    }
    if *next_id != first_new {
        transaction.prepare_cached("UPDATE counter SET next_id = ?")?.execute([*next_id])?;
    }
    Ok(transaction.commit()?)
}

struct Writer<'a> {
    database: &'a Connection,
    here: &'a Graph,
    rows: &'a mut Rows,
    next_id: &'a mut i64,
    /// The rows from this one on have no cells yet.
    first_new: i64,
    queue: VecDeque<(i64, Value)>,
}

impl Writer<'_> {
    fn stored_graph(&self, id: GraphId) -> Option<i64> {
        self.rows.get(&Value::Graph(GraphRef::with_id(id)?)).copied()
    }

    fn enqueue(&mut self, value: Value) -> i64 {
        let id = *self.rows.entry(value.clone()).or_insert_with(|| {
            *self.next_id += 1;
            *self.next_id - 1
        });
        self.queue.push_back((id, value));
        id
    }

    /// The row of a graph, element or object. One that has none yet will be written.
    fn id_of(&mut self, value: &Value) -> Result<i64> {
        if let Some(&id) = self.rows.get(value) {
            return Ok(id);
        }
        if let Some((graph, _)) = entity::find(self.here, value)
            && let Some(home) = GraphRef::with_id(graph.id())
        {
            self.id_of(&Value::Graph(home))?;
        }
        let id = self.rows.get(value).copied().unwrap_or_else(|| self.enqueue(value.clone()));
        if let Value::Graph(graph) = value {
            let graph = self.here.view(graph)?;
            for element in entity::oldest_first(&graph) {
                self.enqueue(graph.value(element));
            }
        }
        Ok(id)
    }

    fn write(&mut self, id: i64, value: &Value) -> Result<()> {
        const PUT: &str = "INSERT OR REPLACE INTO entities VALUES (?, ?, ?, ?, ?, ?)";
        let (database, model, none) = (self.database, self.here.model(), Cell::Null);
        if id < self.first_new {
            database.prepare_cached("DELETE FROM cells WHERE owner = ?")?.execute([id])?;
        }
        match (value, entity::find(self.here, value)) {
            (Value::Graph(graph), _) => {
                database.prepare_cached(PUT)?.execute(params![
                    id,
                    none,
                    self.here.view(graph)?.name(),
                    none,
                    none,
                    none
                ])?;
                Ok(())
            }
            (Value::Object(object), _) => {
                let (class, number) = (object.class(), Some(object.id()).filter(|&number| number != Object::NO_ID));
                database.prepare_cached(PUT)?.execute(params![id, model[class].name, number, none, none, none])?;
                self.cells(id, class, |attribute| object.get(model, attribute))
            }
            (_, Some((graph, element))) => {
                let mut ends = [None; 2];
                if let Element::Edge(edge) = element {
                    for (end, node) in ends.iter_mut().zip([graph.source(edge), graph.target(edge)]) {
                        *end = Some(self.id_of(&graph.reference(node).into())?);
                    }
                }
                let (class, name, home) =
                    (graph.class(element), graph.name_of(element).to_string(), self.stored_graph(graph.id()));
                database.prepare_cached(PUT)?.execute(params![id, model[class].name, name, home, ends[0], ends[1]])?;
                self.cells(id, class, |attribute| graph.attribute(element, attribute))
            }
            (_, None) => Ok(database.prepare_cached("DELETE FROM entities WHERE id = ?")?.execute([id]).map(drop)?),
        }
    }

    fn cells(&mut self, owner: i64, class: ClassId, value_of: impl Fn(AttributeId) -> Value) -> Result<()> {
        let (database, model) = (self.database, self.here.model());
        for &attribute in model[class].attributes().iter().filter(|&&attribute| !model[attribute].is_const) {
            let (name, value) = (&model[attribute].name, value_of(attribute));
            let items = match value.container() {
                Some(map) if map.kind() == ContainerKind::Map => map.pairs(),
                Some(container) => container.items().into_iter().map(|item| (Value::Null, item)).collect(),
                None if model[attribute].ty.is_container() => {
                    database
                        .prepare_cached("INSERT INTO cells VALUES (?, ?, -1, NULL, NULL)")?
                        .execute(params![owner, name])?;
                    continue;
                }
                None if is_blank(&value) => continue,
                None => vec![(Value::Null, value)],
            };
            let mut insert = database.prepare_cached("INSERT INTO cells VALUES (?, ?, ?, ?, ?)")?;
            for (position, (key, item)) in (0i64..).zip(items) {
                let is_untyped = model[attribute].ty == graphwright_core::schema::Type::Any;
                let (Some(key), Some(cell), false) = (self.cell(&key)?, self.cell(&item)?, is_untyped) else {
                    let (class, ty) = (&model[class].name, model.type_name(&model[attribute].ty));
                    return Err(Error::new(format!(
                        "`{class}.{name}` has the type `{ty}`, whose values cannot be stored"
                    )));
                };
                insert.execute(params![owner, name, position, key, cell])?;
            }
        }
        Ok(())
    }

    /// SQLite stores NaN as NULL. An enum item is stored by name, so that the enum can be renumbered.
    fn cell(&mut self, value: &Value) -> Result<Option<Cell>> {
        Ok(match value {
            Value::Null => Some(Cell::Null),
            Value::Bool(value) => Some(Cell::Integer((*value).into())),
            Value::Float(_) | Value::Double(_) => value.to_double().map(Cell::Real),
            Value::Text(text) => Some(Cell::Text(text.to_string())),
            Value::Enum(id, number) => {
                let item = self.here.model()[*id].items.iter().find(|item| item.1 == *number);
                Some(item.map_or(Cell::Integer((*number).into()), |item| Cell::Text(item.0.clone())))
            }
            Value::Node(_) | Value::Edge(_) | Value::Graph(_) | Value::Object(_) => {
                Some(Cell::Integer(self.id_of(value)?))
            }
            _ => value.to_long().map(Cell::Integer),
        })
    }
}

fn is_blank(value: &Value) -> bool {
    match value {
        Value::Enum(..) => false,
        Value::Bool(value) => !value,
        _ => value.is_null() || value.to_double().is_some_and(|number| number.to_bits() == 0),
    }
}
