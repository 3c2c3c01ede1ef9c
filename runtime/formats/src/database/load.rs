//! Reading the host graph and all that can be reached from it. The rest is garbage, and is deleted.

use std::sync::Arc;

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Graph, GraphId, GraphRef};
use graphwright_core::schema::{ClassId, EnumId, Model, Type};
use graphwright_core::value::{Edit, Object, Value, convert_number};
use rusqlite::types::ValueRef as Cell;
use rusqlite::{Connection, OptionalExtension};
use rustc_hash::FxHashMap;

use super::{Dialog, HOST, Parameters, Rows};

pub fn load(
    database: &Connection,
    host: &mut Graph,
    parameters: &Parameters<'_>,
    dialog: &mut dyn Dialog,
) -> Result<Rows> {
    let model = Arc::clone(host.model());
    let (subgraphs, values, pending) = Default::default();
    let mut loader =
        Loader { database, model: &model, parameters, host, subgraphs, values, pending, graveyard: None, dangling: 0 };
    loader.values.insert(HOST, GraphRef::with_id(loader.host.id()).map_or(Value::Null, Value::Graph));
    loader.elements(HOST, loader.host.id())?;
    while let Some((id, class, element)) = loader.pending.pop() {
        loader.attributes(id, class, element)?;
    }
    loader.sweep()?;
    if loader.dangling > 0 {
        dialog.warn(&format!("attributes in the database still refer to {} deleted elements", loader.dangling));
    }
    let mut rows: Rows = loader.values.into_iter().map(|(id, value)| (value, id)).collect();
    rows.extend(loader.graveyard.map(|graph| (Value::Graph(GraphRef::new(graph)), 0)));
    loader.subgraphs.into_values().for_each(|(graph, cell)| cell.put_back(graph));
    Ok(rows)
}

/// Where an element is; `None` for an object.
type Location = Option<(GraphId, Element)>;

struct Loader<'a> {
    database: &'a Connection,
    model: &'a Arc<Model>,
    parameters: &'a Parameters<'a>,
    host: &'a mut Graph,
    /// Out of their cells until all is read.
    subgraphs: FxHashMap<GraphId, (Graph, GraphRef)>,
    values: FxHashMap<i64, Value>,
    /// The objects and elements whose attributes are still to be read.
    pending: Vec<(i64, ClassId, Location)>,
    /// Where the stand-ins for deleted elements are made.
    graveyard: Option<Graph>,
    dangling: usize,
}

fn damaged(row: i64) -> Error {
    Error::new(format!("it is damaged: the entity {row} does not fit the model"))
}

impl Loader<'_> {
    fn graph(&mut self, id: GraphId) -> &mut Graph {
        self.subgraphs.get_mut(&id).map_or(self.host, |(graph, _)| graph)
    }

    fn class(&self, name: &str, root: ClassId, row: i64) -> Result<ClassId> {
        let fits = |&class: &ClassId| self.model.is_a(class, root) && !self.model[class].is_abstract;
        self.model.class_named(name).filter(fits).ok_or_else(|| damaged(row))
    }

    fn elements(&mut self, graph_row: i64, graph_id: GraphId) -> Result<()> {
        let query =
            "SELECT id, class, name, source, target FROM entities WHERE graph = ? ORDER BY source IS NOT NULL, id";
        let mut query = self.database.prepare_cached(query)?;
        let mut rows = query.query([graph_row])?;
        while let Some(row) = rows.next()? {
            let (id, class, name, source, target): (i64, String, String, Option<i64>, Option<i64>) = row.try_into()?;
            let class =
                self.class(&class, if source.is_some() { ClassId::ARBITRARY_EDGE } else { ClassId::NODE }, id)?;
            let ends = [source, target].map(|end| self.values.get(&end?)?.as_node().ok());
            let graph = self.graph(graph_id);
            let element = match ends.map(|end| graph.resolve(end?)) {
                [Some(source), Some(target)] => graph.add_named_edge(class, source, target, &name)?.into(),
                _ if source.is_none() => graph.add_named_node(class, &name)?.into(),
                _ => return Err(damaged(id)),
            };
            let value = graph.value(element);
            self.values.insert(id, value);
            if !self.model[class].attributes().is_empty() {
                self.pending.push((id, class, Some((graph_id, element))));
            }
        }
        Ok(())
    }

    fn attributes(&mut self, id: i64, class: ClassId, element: Location) -> Result<()> {
        let (database, model) = (self.database, self.model);
        let attributes = model[class].attributes().iter().filter(|&&attribute| !model[attribute].is_const);
        let mut values: Vec<_> = attributes.map(|&attribute| (attribute, self.default(&model[attribute].ty))).collect();
        let mut query = database.prepare_cached(
            "SELECT attribute, key, value, position FROM cells WHERE owner = ? ORDER BY attribute, position",
        )?;
        let mut rows = query.query([id])?;
        while let Some(row) = rows.next()? {
            let (name, key, cell) =
                (row.get_ref(0)?.as_str().map_err(|_| damaged(id))?, row.get_ref(1)?, row.get_ref(2)?);
            let Some((attribute, value)) = values.iter_mut().find(|(attribute, _)| model[*attribute].name == name)
            else {
                continue;
            };
            match &model[*attribute].ty {
                _ if row.get::<_, i64>(3)? < 0 => *value = Value::Null,
                Type::Map(key_type, ty) => {
                    value
                        .as_container()?
                        .apply(Edit::Put(self.value(key, key_type, id)?, self.value(cell, ty, id)?))?;
                }
                Type::Set(ty) | Type::Array(ty) | Type::Deque(ty) => {
                    value.as_container()?.add(self.value(cell, ty, id)?)
                }
                ty => *value = self.value(cell, ty, id)?,
            }
        }
        for (attribute, value) in values {
            match element {
                Some((graph, element)) => self.graph(graph).set_attribute(element, attribute, value),
                None => drop(self.values[&id].as_object()?.set(model, attribute, value)),
            }
        }
        Ok(())
    }

    /// What an attribute without cells holds. That is not the model's initial value, which could have been overwritten.
    fn default(&self, ty: &Type) -> Value {
        match *ty {
            Type::Enum(id) => {
                let items = &self.model[id].items;
                Value::Enum(id, items.iter().find(|item| item.1 == 0).or(items.first()).map_or(0, |item| item.1))
            }
            _ => Value::default_of(ty),
        }
    }

    fn value(&mut self, cell: Cell<'_>, ty: &Type, owner: i64) -> Result<Value> {
        let value = match (cell, ty) {
            (Cell::Null, Type::Float | Type::Double) => convert_number(&Value::Double(f64::NAN), ty),
            (Cell::Null, _) if !ty.is_scalar() => Some(Value::Null),
            (Cell::Real(number), Type::Float | Type::Double) => convert_number(&Value::Double(number), ty),
            (Cell::Integer(number), Type::Boolean) => Some(Value::Bool(number != 0)),
            (Cell::Integer(number), Type::Enum(id)) => Some(Value::Enum(*id, number as i32)),
            (Cell::Integer(number), _) if ty.is_number() => convert_number(&Value::Long(number), ty),
            (Cell::Integer(row), _) => Some(self.entity(row, ty)?).filter(|value| self.fits(value, ty)),
            (Cell::Text(text), Type::String) => Some(String::from_utf8_lossy(text).as_ref().into()),
            (Cell::Text(text), Type::Enum(id)) => Some(self.enum_item(*id, &String::from_utf8_lossy(text))?),
            _ => None,
        };
        value.ok_or_else(|| damaged(owner))
    }

    /// A change of the inheritance can leave a reference with the wrong class.
    fn fits(&mut self, value: &Value, ty: &Type) -> bool {
        let class = match *value {
            Value::Graph(_) => return *ty == Type::Graph,
            Value::Object(ref object) => Some(object.class()),
            Value::Node(node) => self.graph(node.graph()).resolve(node).map(|id| self.graph(node.graph()).class(id)),
            Value::Edge(edge) => self.graph(edge.graph()).resolve(edge).map(|id| self.graph(edge.graph()).class(id)),
            _ => None,
        };
        class.is_none_or(|class| ty.class().is_some_and(|wanted| self.model.is_a(class, wanted)))
    }

    fn enum_item(&self, id: EnumId, name: &str) -> Result<Value> {
        let declared = &self.model[id];
        match declared.items.iter().find(|item| item.0 == name) {
            Some(item) => Ok(Value::Enum(id, item.1)),
            None if self.parameters.initializes_on_failure(&declared.name) => Ok(self.default(&Type::Enum(id))),
            None => Err(Error::new(format!(
                "it holds `{0}::{name}`, which the model no longer has; the parameter \"initializeonfailure/{0}\" \
                 reads that as the enum's default",
                declared.name
            ))),
        }
    }

    /// The graph, element or object in a row. An element brings its whole graph along.
    fn entity(&mut self, id: i64, ty: &Type) -> Result<Value> {
        if let Some(value) = self.values.get(&id) {
            return Ok(value.clone());
        }
        let mut query = self.database.prepare_cached("SELECT class, name, graph FROM entities WHERE id = ?")?;
        let row: Option<(Option<String>, Option<String>, Option<i64>)> =
            query.query_row([id], |row| row.try_into()).optional()?;
        let value = match row {
            None => self.stand_in(ty).ok_or_else(|| damaged(id))?,
            Some((_, _, Some(_))) if *ty == Type::Graph => return Err(damaged(id)),
            Some((_, _, Some(graph))) => {
                self.entity(graph, &Type::Graph)?;
                return self.values.get(&id).cloned().ok_or_else(|| damaged(id));
            }
            Some((None, name, None)) => {
                let graph = Graph::new(Arc::clone(self.model), name.unwrap_or_default());
                let cell = GraphRef::taken(&graph);
                self.subgraphs.insert(cell.id(), (graph, cell.clone()));
                self.elements(id, cell.id())?;
                Value::Graph(cell)
            }
            Some((Some(class), number, None)) => {
                let number = number.and_then(|number| number.parse().ok());
                let object = Object::numbered(self.model, self.class(&class, ClassId::OBJECT, id)?, number);
                self.pending.push((id, object.class(), None));
                Value::Object(object)
            }
        };
        self.values.insert(id, value.clone());
        Ok(value)
    }

    /// A deleted element, for a reference to one.
    fn stand_in(&mut self, ty: &Type) -> Option<Value> {
        let class = *self.model[ty.class().filter(|_| ty.is_element())?].concrete().first()?;
        let graph = self.graveyard.get_or_insert_with(|| Graph::new(Arc::clone(self.model), "deleted"));
        let is_node = self.model[class].is_node();
        let node = graph.add_node(if is_node { class } else { ClassId::NODE });
        let element = if is_node { node.into() } else { graph.add_edge(class, node, node).ok()?.into() };
        graph.remove_node(node);
        self.dangling += 1;
        Some(graph.value(element))
    }

    fn sweep(&self) -> Result<()> {
        let mut query = self.database.prepare("SELECT id FROM entities")?;
        let mut stored = query.query_map([], |row| row.get(0))?.collect::<rusqlite::Result<Vec<i64>>>()?;
        stored.retain(|id| !self.values.contains_key(id));
        for id in stored {
            self.database.prepare_cached("DELETE FROM cells WHERE owner = ?")?.execute([id])?;
            self.database.prepare_cached("DELETE FROM entities WHERE id = ?")?.execute([id])?;
        }
        Ok(())
    }
}
