//! From a call as it is written to a row of the table, with the types of its parameters and result.

use super::{Builtin, Generic, Returns, Row, Slot, Usage, is_assignable, table};
use crate::error::{Error, Result};
use crate::schema::{ClassId, ClassKind, Directedness, IndexId, IndexKey, Schema, Type};

/// What is known about an argument before the run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Argument {
    Value(Type),
    /// A class name, or `typeof(x)` with the static class of `x`.
    Class(ClassId),
    Index(IndexId),
}

/// A call that may be one of a built-in.
#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    /// With its package: `Math::min`.
    pub name: &'a str,
    pub usage: Usage,
    pub is_method: bool,
    /// The names between `<` and `>`. `keepOneForEachAccumulateBy` has the two members and the method.
    pub members: &'a [&'a str],
    /// The type between the `<` and `>` of `scan` and `tryscan`.
    pub type_argument: Option<&'a Type>,
    /// A method's receiver comes first.
    pub arguments: &'a [Argument],
}

#[derive(Debug, Clone)]
pub struct Resolved {
    pub builtin: Builtin,
    /// What each argument is to be converted to.
    pub parameters: Vec<Type>,
    pub result: Option<Type>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Refusal {
    /// No built-in of this name can stand here, or the receiver has no such method.
    Unknown,
    /// Why the arguments do not fit.
    Mismatch(String),
}

/// The names that can stand in a place, in alphabetical order.
pub fn names(usage: Usage, is_method: bool) -> Vec<&'static str> {
    let offered = table::all().filter(|row| row.is_method == is_method && serves(row, usage));
    let mut names: Vec<_> = offered.map(|row| row.name.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// Whether some built-in of this name can stand in a place.
pub fn exists(name: &str, usage: Usage, is_method: bool) -> bool {
    table::named(name).iter().any(|row| row.is_method == is_method && serves(row, usage))
}

fn serves(row: &Row, usage: Usage) -> bool {
    row.usage == usage || (row.usage == Usage::Function && usage != Usage::Procedure)
}

pub fn resolve(schema: &Schema, request: &Request<'_>) -> Result<Resolved, Refusal> {
    let call = Call { schema, request };
    let offered = table::named(request.name).iter().filter(|row| row.is_method == request.is_method);
    let mut rows: Vec<_> = offered.filter(|row| serves(row, request.usage) && call.has_method(row)).collect();
    if rows.iter().any(|row| row.usage == request.usage) {
        rows.retain(|row| row.usage == request.usage);
    }
    if rows.is_empty() {
        return Err(Refusal::Unknown);
    }
    let counted: Vec<_> = rows.iter().copied().filter(|row| row.takes(request.arguments.len())).collect();
    if counted.is_empty() {
        return Err(Refusal::Mismatch(call.wrong_count(&rows)));
    }
    let mut fitting = Vec::new();
    let mut complaints = Vec::new();
    for row in counted {
        match call.fit(row) {
            Ok((parameters, result)) => fitting.push((row, parameters, result)),
            Err(complaint) => complaints.push((row, complaint)),
        }
    }
    if !request.arguments.contains(&Argument::Value(Type::Unknown)) {
        fitting.truncate(1);
    }
    let Some((_, parameters, result)) = fitting.first().cloned() else {
        let fitting_generic = |(row, _): &&(&Row, Error)| (row.generic == Generic::None) == request.members.is_empty();
        let of_model = complaints.iter().find(|(row, _)| call.parameters(row).is_ok());
        let complaint = of_model.or(complaints.iter().rfind(fitting_generic)).or(complaints.last());
        return Err(Refusal::Mismatch(complaint.map(|(_, error)| error.message().to_owned()).unwrap_or_default()));
    };
    let generic = request.type_argument.map_or_else(|| request.members.join(","), |ty| schema.type_name(ty));
    let agree = fitting.iter().all(|other| other.2 == result);
    Ok(Resolved {
        parameters: if fitting.len() == 1 { parameters } else { vec![Type::Unknown; parameters.len()] },
        result: if agree { result } else { Some(Type::Unknown) },
        builtin: Builtin { rows: fitting.into_iter().map(|fit| fit.0).collect(), generic },
    })
}

/// The type of the attribute or member `name` of a value of type `owner`.
pub fn member_type(schema: &Schema, owner: &Type, name: &str) -> Option<Type> {
    match owner {
        Type::Unknown => Some(Type::Unknown),
        Type::Match(id) => Some(schema.actions[*id].members[schema.actions[*id].member(name)?].ty.clone()),
        _ => Some(schema.model[schema.model.attribute_named(owner.class()?, name)?].ty.clone()),
    }
}

/// The type in which numbers of type `item` are added up.
pub fn sum_type(item: &Type) -> Type {
    if matches!(item, Type::Byte | Type::Short) { Type::Int } else { item.clone() }
}

/// The built-in edge class that `class` extends, as a type.
pub(super) fn edge_root(schema: &Schema, class: Option<ClassId>) -> Type {
    Type::Edge(match class.map(|class| schema.model[class].kind) {
        Some(ClassKind::Edge(Directedness::Directed)) => ClassId::EDGE,
        Some(ClassKind::Edge(Directedness::Undirected)) => ClassId::UNDIRECTED_EDGE,
        _ => ClassId::ARBITRARY_EDGE,
    })
}

fn is_sortable(ty: &Type) -> bool {
    ty.is_scalar() || matches!(ty, Type::String | Type::Unknown)
}

fn is_groupable(ty: &Type) -> bool {
    is_sortable(ty) || ty.is_element() || matches!(ty, Type::Object(_))
}

struct Call<'a> {
    schema: &'a Schema,
    request: &'a Request<'a>,
}

impl Call<'_> {
    fn first(&self) -> &Type {
        match self.request.arguments.first() {
            Some(Argument::Value(ty)) => ty,
            _ => &Type::Unknown,
        }
    }

    fn item(&self) -> &Type {
        self.first().item().unwrap_or(&Type::Unknown)
    }

    fn mapped(&self) -> &Type {
        if let Type::Map(_, value) = self.first() { value } else { &Type::Unknown }
    }

    fn member(&self, position: usize) -> Result<Type> {
        let name = self.request.members.get(position).copied().unwrap_or_default();
        member_type(self.schema, self.item(), name)
            .ok_or_else(|| Error::new(format!("`{}` has no member `{name}`", self.schema.type_name(self.item()))))
    }

    /// Whether the receiver is of the right kind, whatever it holds.
    fn has_method(&self, row: &Row) -> bool {
        let kind = match row.required.first() {
            Some(Slot::Numbers | Slot::Booleans | Slot::Strings | Slot::Sortable | Slot::Groupable) => Slot::Array,
            Some(Slot::NumberSet) => Slot::Set,
            Some(Slot::IntMap) => Slot::Map,
            other => other.copied().unwrap_or(Slot::Any),
        };
        !row.is_method || self.accept(kind, self.first(), &Type::Unknown).is_some()
    }

    fn wrong_count(&self, rows: &[&Row]) -> String {
        let receiver = usize::from(self.request.is_method);
        let mut counts: Vec<_> = (receiver..8).filter(|&count| rows.iter().any(|row| row.takes(count))).collect();
        let is_open = rows.iter().any(|row| !row.repeated.is_empty() && row.repeats.is_none());
        counts.truncate(if is_open { 2 } else { usize::MAX });
        let mut words: Vec<_> = counts.iter().map(|count| (count - receiver).to_string()).collect();
        words.extend(is_open.then(|| "more".to_owned()));
        let last = words.pop().unwrap_or_default();
        let noun = if words.is_empty() && last == "1" { "argument" } else { "arguments" };
        let choice = if words.is_empty() { last } else { format!("{} or {last}", words.join(", ")) };
        let given = self.request.arguments.len().saturating_sub(receiver);
        format!("`{}` takes {choice} {noun}, not {given}", self.request.name)
    }

    fn fit(&self, row: &Row) -> Result<(Vec<Type>, Option<Type>)> {
        let parameters = self.parameters(row)?;
        self.check_model(row)?;
        Ok((parameters, self.result(row)))
    }

    fn parameters(&self, row: &Row) -> Result<Vec<Type>> {
        self.check_generic(row)?;
        let mut parameters = Vec::new();
        let mut key = Type::Unknown;
        for (position, (slot, argument)) in row.slots().zip(self.request.arguments).enumerate() {
            let accepted = match argument {
                Argument::Value(ty) => self.accept(slot, ty, &key),
                Argument::Class(class) => self.accept_class(slot, *class),
                Argument::Index(index) => self.key_of(slot, *index).map(|ty| key = ty).map(|()| Type::Unknown),
            };
            parameters.push(accepted.ok_or_else(|| Error::new(self.complaint(position, slot, argument, &key)))?);
        }
        Ok(parameters)
    }

    /// Some built-ins work only if the model asks for them.
    fn check_model(&self, row: &Row) -> Result<()> {
        let model = &self.schema.model;
        let options = &self.schema.model.options;
        let has_ids = options.unique_elements || options.unique_index || !model.indices.is_empty();
        let declaration = match row.function {
            "unique_of" if !has_ids => "node edge unique;",
            "unique_of_object" if !options.unique_objects => "object class unique;",
            "node_by_unique" | "edge_by_unique" if !options.unique_index => "index unique;",
            "graph_of" if !options.graph_of => "node edge graph;",
            _ => return Ok(()),
        };
        Err(Error::new(format!("`{}` needs the declaration `{declaration}` in the model", row.name)))
    }

    fn check_generic(&self, row: &Row) -> Result<()> {
        let name = self.request.name;
        let members = self.request.members;
        let require = |position: usize, test: fn(&Type) -> bool, what: &str| {
            let ty = self.member(position)?;
            let member = members[position];
            let type_name = self.schema.type_name(&ty);
            if test(&ty) {
                Ok(())
            } else {
                Err(Error::new(format!("`{name}` needs {what}, but `{member}` is of type `{type_name}`")))
            }
        };
        let sortable = |position| require(position, is_sortable, "a member that can be ordered");
        let groupable = |position| require(position, is_groupable, "a member that can be compared");
        match (row.generic, members.len(), self.request.type_argument) {
            (Generic::None, 0, None) | (Generic::Type, 0, _) => Ok(()),
            (Generic::None, ..) => Err(Error::new(format!("`{name}` takes nothing between `<` and `>`"))),
            (Generic::Member, 1, _) => self.member(0).map(drop),
            (Generic::SortableMember, 1, _) | (Generic::SortableMembers, 1.., _) => {
                (0..members.len()).try_for_each(sortable)
            }
            (Generic::GroupableMember, 1, _) => groupable(0),
            (Generic::Accumulation, 3, _) => groupable(0).and_then(|()| self.check_accumulation()),
            _ => Err(Error::new(format!("`{name}` needs the name of one member between `<` and `>`"))),
        }
    }

    fn check_accumulation(&self) -> Result<()> {
        let member = self.request.members[1];
        let method = self.request.members[2];
        let ty = self.member(1)?;
        if member == self.request.members[0] {
            return Err(Error::new(format!(
                "`{member}` cannot be both the member to group by and the one to accumulate"
            )));
        }
        if super::accumulation_named(method).is_none() {
            return Err(Error::new(format!("`{method}` is no method that accumulates an array")));
        }
        let arguments = &[Argument::Value(Type::Array(Box::new(ty.clone())))];
        let request = Request { name: method, usage: Usage::Function, members: &[], arguments, ..*self.request };
        match resolve(self.schema, &request).ok().and_then(|resolved| resolved.result) {
            Some(result) if is_assignable(self.schema, &result, &ty) => Ok(()),
            _ => Err(Error::new(format!(
                "`{member}` is of type `{}`, which does not suit `{method}`",
                self.schema.type_name(&ty)
            ))),
        }
    }

    /// The one type that `slot` stands for, if there is only one.
    fn exact(&self, slot: Slot, key: &Type) -> Option<Type> {
        Some(match slot {
            Slot::Boolean => Type::Boolean,
            Slot::Byte => Type::Byte,
            Slot::Short => Type::Short,
            Slot::Int => Type::Int,
            Slot::Long => Type::Long,
            Slot::Float => Type::Float,
            Slot::Double => Type::Double,
            Slot::String => Type::String,
            Slot::Graph => Type::Graph,
            Slot::Booleans => Type::Array(Box::new(Type::Boolean)),
            Slot::Strings => Type::Array(Box::new(Type::String)),
            Slot::GraphSet => Type::Set(Box::new(Type::Graph)),
            Slot::GraphArray => Type::Array(Box::new(Type::Graph)),
            Slot::Item => self.item().clone(),
            Slot::Mapped => self.mapped().clone(),
            Slot::Same => self.first().clone(),
            Slot::Member => self.member(0).ok()?,
            Slot::Key => key.clone(),
            _ => return None,
        })
    }

    fn accept(&self, slot: Slot, ty: &Type, key: &Type) -> Option<Type> {
        if let Some(wanted) = self.exact(slot, key) {
            return is_assignable(self.schema, ty, &wanted).then_some(wanted);
        }
        let holds = |test: fn(&Type) -> bool| ty.item().is_some_and(|item| *item == Type::Unknown || test(item));
        let fits = match (slot, ty) {
            (Slot::Index | Slot::NodeIndex | Slot::EdgeIndex | Slot::CountIndex, _) => false,
            (Slot::Any, _) | (_, Type::Unknown) => true,
            (Slot::Node, Type::Null) => return Some(Type::Node(ClassId::NODE)),
            (Slot::Edge, Type::Null) => return Some(Type::Edge(ClassId::ARBITRARY_EDGE)),
            (Slot::Node | Slot::Element, Type::Node(_)) | (Slot::Edge | Slot::Element, Type::Edge(_)) => true,
            (Slot::Object, Type::Object(class)) => self.schema.model[*class].kind == ClassKind::Object,
            (Slot::Copyable | Slot::Clonable, Type::Object(_) | Type::External(_) | Type::Any) => true,
            (Slot::Copyable, Type::Graph) | (Slot::Clonable, Type::Match(_)) => true,
            (Slot::Copyable | Slot::Clonable | Slot::Container, _) => ty.is_container(),
            (Slot::NodeClass | Slot::EdgeClass, Type::Class | Type::String) => true,
            (Slot::Set, Type::Set(_)) | (Slot::Map, Type::Map(..)) => true,
            (Slot::List | Slot::Array, Type::Array(_)) | (Slot::List | Slot::Deque, Type::Deque(_)) => true,
            (Slot::IntMap, Type::Map(..)) => holds(|key| *key == Type::Int),
            (Slot::Numbers, Type::Array(_)) | (Slot::NumberSet, Type::Set(_)) => holds(Type::is_number),
            (Slot::Sortable, Type::Array(_)) => holds(is_sortable),
            (Slot::Groupable, Type::Array(_)) => holds(is_groupable),
            (Slot::NodeSet, Type::Set(_)) => holds(|item| matches!(item, Type::Node(_))),
            (Slot::EdgeSet, Type::Set(_)) => holds(|item| matches!(item, Type::Edge(_))),
            _ => false,
        };
        fits.then(|| ty.clone())
    }

    fn accept_class(&self, slot: Slot, class: ClassId) -> Option<Type> {
        let class = &self.schema.model[class];
        let fits = matches!(
            (slot, class.kind),
            (Slot::Any, _) | (Slot::NodeClass, ClassKind::Node) | (Slot::EdgeClass, ClassKind::Edge(_))
        );
        fits.then_some(Type::Class)
    }

    fn key_of(&self, slot: Slot, index: IndexId) -> Option<Type> {
        let model = &self.schema.model;
        let index = &self.schema.model[index];
        let fits = match slot {
            Slot::Index => true,
            Slot::NodeIndex => model[index.class].is_node(),
            Slot::EdgeIndex => model[index.class].is_edge(),
            Slot::CountIndex => matches!(index.key, IndexKey::IncidenceCount(..)),
            _ => false,
        };
        fits.then(|| if let IndexKey::Attribute(id) = index.key { model[id].ty.clone() } else { Type::Int })
    }

    fn complaint(&self, position: usize, slot: Slot, argument: &Argument, key: &Type) -> String {
        let wanted = match slot {
            Slot::Node => "a node",
            Slot::Edge => "an edge",
            Slot::Element | Slot::Object => "a node, an edge, an object or a graph",
            Slot::Copyable => "a graph, a container or an object",
            Slot::Clonable => "a match, a container or an object",
            Slot::NodeClass => "a node class",
            Slot::EdgeClass => "an edge class",
            Slot::IntMap => "a map with `int` keys",
            Slot::Numbers => "an array of numbers",
            Slot::NumberSet => "a set of numbers",
            Slot::Sortable => "an array of values that can be ordered",
            Slot::Groupable => "an array of values that can be compared",
            Slot::NodeSet => "a set of nodes",
            Slot::EdgeSet => "a set of edges",
            Slot::Index => "an index",
            Slot::NodeIndex => "an index of nodes",
            Slot::EdgeIndex => "an index of edges",
            Slot::CountIndex => "an incidence count index",
            _ => "a container",
        };
        let joined_text = |ty: &Type| format!("a value of type `{}`", self.schema.type_name(ty));
        let wanted = self.exact(slot, key).map_or_else(|| wanted.to_owned(), |ty| joined_text(&ty));
        let found = match argument {
            Argument::Value(ty) => joined_text(ty),
            Argument::Class(class) => format!("the class `{}`", self.schema.model[*class].name),
            Argument::Index(index) => format!("the index `{}`", self.schema.model[*index].name),
        };
        match position + usize::from(!self.request.is_method) {
            0 => format!("`{}` works on {wanted}, not on {found}", self.request.name),
            number => format!("`{}` needs {wanted} as argument {number}, not {found}", self.request.name),
        }
    }

    /// The class of the nodes or edges that the arguments are about.
    fn class_meant(&self, is_node: bool) -> Option<ClassId> {
        let model = &self.schema.model;
        let of_kind = |class: &ClassId| if is_node { model[*class].is_node() } else { model[*class].is_edge() };
        let mut arguments = self.request.arguments.iter().rev();
        arguments.find_map(|argument| {
            match argument {
                Argument::Value(ty) => ty.class(),
                Argument::Class(class) => Some(*class),
                Argument::Index(index) => Some(model[*index].class),
            }
            .filter(of_kind)
        })
    }

    fn result(&self, row: &Row) -> Option<Type> {
        let item = Box::new(self.item().clone());
        let node = Box::new(Type::Node(ClassId::NODE));
        let is_class_unknown = |(slot, argument): (Slot, &Argument)| {
            slot == Slot::EdgeClass && matches!(argument, Argument::Value(Type::Unknown | Type::String))
        };
        let edge = Box::new(if row.slots().zip(self.request.arguments).any(is_class_unknown) {
            Type::Unknown
        } else {
            edge_root(self.schema, self.class_meant(false).filter(|_| !row.required.contains(&Slot::EdgeIndex)))
        });
        Some(match row.returns {
            Returns::Nothing => return None,
            Returns::Boolean => Type::Boolean,
            Returns::Byte => Type::Byte,
            Returns::Short => Type::Short,
            Returns::Int => Type::Int,
            Returns::Long => Type::Long,
            Returns::Float => Type::Float,
            Returns::Double => Type::Double,
            Returns::String => Type::String,
            Returns::Node => *node,
            Returns::ThatNode => Type::Node(self.class_meant(true).unwrap_or(ClassId::NODE)),
            Returns::ThatEdge => Type::Edge(self.class_meant(false).unwrap_or(ClassId::ARBITRARY_EDGE)),
            Returns::Graph => Type::Graph,
            Returns::Same => self.first().clone(),
            Returns::Item => *item,
            Returns::Sum => sum_type(&item),
            Returns::ItemArray => Type::Array(item),
            Returns::ItemDeque => Type::Deque(item),
            Returns::ItemSet => Type::Set(item),
            Returns::ItemMap => Type::Map(Box::new(Type::Int), item),
            Returns::MappedSet => Type::Set(Box::new(self.mapped().clone())),
            Returns::MappedArray => Type::Array(Box::new(self.mapped().clone())),
            Returns::MemberArray => Type::Array(Box::new(self.member(0).ok()?)),
            Returns::Strings => Type::Array(Box::new(Type::String)),
            Returns::NodeSet => Type::Set(node),
            Returns::NodeArray => Type::Array(node),
            Returns::EdgeSet => Type::Set(edge),
            Returns::EdgeArray => Type::Array(edge),
            Returns::Depths => Type::Map(node, Box::new(Type::Int)),
            Returns::Scanned => self.request.type_argument.cloned().unwrap_or(Type::Any),
        })
    }
}
