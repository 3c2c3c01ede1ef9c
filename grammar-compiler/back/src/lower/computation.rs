//! The decisions about expressions, statements and routines that the IR leaves open.
//!
//! The IR fixes the order of evaluation and holds every conversion, so both tiers walk it as it is, and ask here.

use graphwright_core::builtins::{Builtin, Intrinsic, Preset, Returns, Slot, Sought, Usage, Walk, is_assignable};
use graphwright_core::schema::{
    AttributeId, ClassId, ClassKind, Constant, Direction, MatchTypeKind, Routine, RoutineId, RoutineKind, Type,
};
use graphwright_front::ir::{
    BinaryOperator, Call, Callee, Expr, ExprKind, LocalId, Location, Program, Role, Stmt, StmtKind, Target,
    any_statement,
};

/// How the values of a type are held. A conversion between two types that are held alike may need no code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Representation {
    Boolean,
    Byte,
    Short,
    /// Also the items of enums.
    Int,
    Long,
    Float,
    Double,
    Text,
    Node,
    Edge,
    Class,
    /// As a dynamically typed value.
    Boxed,
}

impl Representation {
    pub fn of(ty: &Type) -> Self {
        match ty {
            Type::Boolean => Self::Boolean,
            Type::Byte => Self::Byte,
            Type::Short => Self::Short,
            Type::Int | Type::Enum(_) => Self::Int,
            Type::Long => Self::Long,
            Type::Float => Self::Float,
            Type::Double => Self::Double,
            Type::String => Self::Text,
            Type::Node(_) => Self::Node,
            Type::Edge(_) => Self::Edge,
            Type::Class => Self::Class,
            _ => Self::Boxed,
        }
    }

    pub fn is_shared_by(a: &Type, b: &Type) -> bool {
        Self::of(a) == Self::of(b)
    }
}

/// What a cast has to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Conversion {
    Nothing,
    /// Makes a dynamically typed value.
    Box,
    /// From `null` to the unset value of the type.
    Unset,
    /// As .NET does it, where what does not fit gives the smallest number.
    RealToInteger,
    /// As Rust's `as` does it.
    Number,
    /// Tests the class of a node or an edge.
    Downcast(ClassId),
    Dynamic,
}

pub fn conversion(program: &Program, from: &Type, to: &Type) -> Conversion {
    let is_same = Representation::is_shared_by(from, to);
    match (from, to) {
        _ if is_same && (from.is_scalar() || is_assignable(&program.schema, from, to)) => Conversion::Nothing,
        (_, Type::Any | Type::Unknown) => Conversion::Box,
        (Type::Null, _) => Conversion::Unset,
        (Type::Float | Type::Double, _) if to.is_integer() => Conversion::RealToInteger,
        _ if from.is_scalar() && *from != Type::Boolean && to.is_number() => Conversion::Number,
        (_, Type::Node(class) | Type::Edge(class)) if is_same => Conversion::Downcast(*class),
        _ => Conversion::Dynamic,
    }
}

/// The element of a pattern that `expr` is, if it is one.
pub fn element(program: &Program, expr: &Expr) -> Option<LocalId> {
    match &expr.kind {
        ExprKind::Local(local) if program[*local].role == Role::Element => Some(*local),
        ExprKind::Cast(operand) if expr.ty.is_element() && is_assignable(&program.schema, &operand.ty, &expr.ty) => {
            element(program, operand)
        }
        _ => None,
    }
}

/// The operands of all concatenations and casts to string in `exprs`. All are evaluated before any is printed.
pub fn concatenated<'e>(exprs: impl IntoIterator<Item = &'e Expr, IntoIter: DoubleEndedIterator>) -> Vec<&'e Expr> {
    let mut pending = Vec::from_iter(exprs.into_iter().rev());
    let mut operands = Vec::new();
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Binary(BinaryOperator::Add, left, right) if expr.ty == Type::String => {
                pending.extend([&**right, &**left])
            }
            ExprKind::Cast(operand) if expr.ty == Type::String => pending.push(operand),
            _ => operands.push(expr),
        }
    }
    operands
}

/// The name of a match class's member, which has another position in each type that implements the class.
pub fn name_in_class<'p>(program: &'p Program, found: &Type, position: usize) -> Option<&'p str> {
    let Type::Match(id) = found else { return None };
    let ty = &program.schema.actions[*id];
    (ty.kind == MatchTypeKind::Class).then(|| &*ty.members[position].name)
}

pub fn target_type(program: &Program, target: &Target) -> Type {
    let actions = &program.schema.actions;
    match target {
        Target::Local(local) => program[*local].ty.clone(),
        Target::Global(global) => actions[*global].ty.clone(),
        Target::Attribute(_, attribute) => program.schema.model[*attribute].ty.clone(),
        Target::Member(Expr { ty: Type::Match(id), .. }, position) => actions[*id].members[*position].ty.clone(),
        Target::Member(..) => Type::Any,
        Target::Item(container, _) => match target_type(program, container) {
            Type::Map(_, item) | Type::Array(item) | Type::Deque(item) => *item,
            _ => Type::Any,
        },
        Target::Visited { .. } => Type::Boolean,
        Target::Name(_) => Type::String,
    }
}

/// The expression that reads the container in `target`.
pub fn container_in(program: &Program, target: &Target, place: &Location) -> Expr {
    let kind = match target.clone() {
        Target::Local(local) => ExprKind::Local(local),
        Target::Global(global) => ExprKind::Global(global),
        Target::Attribute(owner, attribute) => ExprKind::Attribute(Box::new(owner), attribute),
        Target::Member(found, position) => ExprKind::Member(Box::new(found), position),
        Target::Item(container, key) => {
            ExprKind::Item(Box::new(container_in(program, &container, place)), Box::new(key))
        }
        Target::Visited { .. } | Target::Name(_) => ExprKind::Constant(Constant::Null),
    };
    Expr { kind, ty: target_type(program, target), place: place.clone() }
}

pub fn is_transient(program: &Program, ty: &Type) -> bool {
    matches!(ty, Type::Object(class) if program.schema.model[*class].kind == ClassKind::TransientObject)
}

/// The owner and the attribute, if `container` is one whose changes transactions and recordings must see.
pub fn watched_attribute<'e>(program: &Program, container: &'e Expr) -> Option<(&'e Expr, AttributeId)> {
    match &container.kind {
        ExprKind::Attribute(owner, attribute) if !is_transient(program, &owner.ty) => Some((owner, *attribute)),
        _ => None,
    }
}

/// A call of a built-in procedure that may stand where the run cannot be changed, or that evaluates its arguments lazily.
pub enum Special<'e> {
    /// Adds an item to a container that is no watched attribute.
    Add {
        container: &'e Expr,
        item: &'e Expr,
    },
    Put {
        container: &'e Expr,
        key: &'e Expr,
        value: &'e Expr,
    },
    /// Any other change of the container.
    Edit(&'e Expr),
    Emit {
        to_console: bool,
    },
    Assert {
        always: bool,
        condition: &'e Expr,
        message: &'e [Expr],
    },
    Debug,
}

pub fn special<'e>(program: &Program, builtin: &Builtin, arguments: &'e [Expr]) -> Option<Special<'e>> {
    Some(match (builtin.row().intrinsic, arguments) {
        (Some(Intrinsic::AddItem), [container, item]) if watched_attribute(program, container).is_none() => {
            Special::Add { container, item }
        }
        (Some(Intrinsic::AddPair), [container, key, value]) => Special::Put { container, key, value },
        (_, [container, ..]) if builtin.is_edit() => Special::Edit(container),
        (Some(Intrinsic::Emit), _) => Special::Emit { to_console: false },
        (Some(Intrinsic::EmitDebug), _) => Special::Emit { to_console: true },
        (Some(which @ (Intrinsic::Assert | Intrinsic::AssertAlways)), [condition, message @ ..]) => {
            Special::Assert { always: which == Intrinsic::AssertAlways, condition, message }
        }
        _ if matches!(builtin.row().preset, Some(Preset::Debug(_))) => Special::Debug,
        _ => return None,
    })
}

/// Whether the statements may change the graph, a global variable, or anything else that a transaction would see.
fn change_the_run(program: &Program, statements: &[Stmt]) -> bool {
    let is_watched = |container: &Expr| watched_attribute(program, container).is_some();
    any_statement(statements, &|statement| {
        let holds_watched = |target| is_watched(&container_in(program, target, &statement.place));
        let assigns = |target| match target {
            &Target::Local(_) | Target::Member(..) => false,
            Target::Global(_) | Target::Visited { .. } | Target::Name(_) => true,
            Target::Attribute(owner, _) => !is_transient(program, &owner.ty),
            Target::Item(container, _) => holds_watched(container),
        };
        match &statement.kind {
            StmtKind::Assign(target, _) => assigns(target),
            StmtKind::Update { target, changed, .. } => {
                holds_watched(target) || changed.iter().any(|(_, flag)| assigns(flag))
            }
            StmtKind::Call(Call { callee: Callee::Builtin(builtin), arguments }, _) => {
                match special(program, builtin, arguments) {
                    Some(Special::Put { container, .. } | Special::Edit(container)) => is_watched(container),
                    other => other.is_none(),
                }
            }
            StmtKind::Call(..) | StmtKind::Exec { .. } | StmtKind::Lock(..) => true,
            _ => false,
        }
    })
}

/// How a `for` over a container or over the graph runs.
pub struct ForEach<'e> {
    pub key_type: &'e Type,
    pub item_type: Type,
    /// Present if the graph can be walked without making a container. The arguments are those of the built-in.
    pub walk: Option<(GraphWalk, &'e Builtin, &'e [Expr])>,
    /// The body changes the graph that the loop is over. So the elements are listed first, and those that are gone when
    /// their turn comes are skipped.
    pub lists_first: bool,
}

#[derive(Debug, Clone, Copy)]
pub enum GraphWalk {
    Nodes,
    Edges,
    Adjacent(Direction),
    Incident(Direction),
}

pub fn for_each<'e>(program: &Program, has_key: bool, source: &'e Expr, body: &[Stmt]) -> ForEach<'e> {
    let (key_type, item_type) = match &source.ty {
        Type::Map(key, value) => (&**key, &**value),
        other => (&Type::Int, other.item().unwrap_or(&Type::Any)),
    };
    let query = match &source.kind {
        ExprKind::Call(Call { callee: Callee::Builtin(builtin), arguments })
            if builtin.row().usage == Usage::Loop && !has_key =>
        {
            Some((builtin, &arguments[..]))
        }
        _ => None,
    };
    let queried = query.and_then(|(builtin, arguments)| queried_type(program, builtin, arguments));
    ForEach {
        key_type,
        item_type: queried.unwrap_or_else(|| item_type.clone()),
        walk: query.and_then(|(builtin, arguments)| Some((graph_walk(builtin)?, builtin, arguments))),
        lists_first: query.is_some() && change_the_run(program, body),
    }
}

/// The type of the elements that a query gives, if an argument names their class.
fn queried_type(program: &Program, builtin: &Builtin, arguments: &[Expr]) -> Option<Type> {
    let model = &program.schema.model;
    let wanted = if builtin.row().returns == Returns::NodeArray { Slot::NodeClass } else { Slot::EdgeClass };
    builtin.row().slots().zip(arguments).find_map(|(slot, argument)| match argument.kind {
        ExprKind::Class(class) if slot == wanted => Some(model.type_of(class)),
        ExprKind::Index(index) => Some(model.type_of(model[index].class)),
        _ => None,
    })
}

fn graph_walk(builtin: &Builtin) -> Option<GraphWalk> {
    match (builtin.row().intrinsic, builtin.row().preset) {
        (Some(Intrinsic::EachNode), _) => Some(GraphWalk::Nodes),
        (Some(Intrinsic::EachEdge), _) => Some(GraphWalk::Edges),
        (_, Some(Preset::Walk(Walk(Sought::Adjacent, direction)))) => Some(GraphWalk::Adjacent(direction)),
        (_, Some(Preset::Walk(Walk(Sought::Incident, direction)))) => Some(GraphWalk::Incident(direction)),
        _ => None,
    }
}

/// With the receiver, or a filter's matches, first.
pub fn parameter_types(program: &Program, id: RoutineId) -> Vec<Type> {
    let routine = &program.schema.actions[id];
    let first = match routine.kind {
        RoutineKind::Filter(of) => Some(Type::Array(Box::new(Type::Match(of)))),
        _ => routine.owner.map(|owner| program.schema.model.type_of(owner)),
    };
    first.into_iter().chain(routine.parameters.iter().map(|parameter| parameter.ty.clone())).collect()
}

pub fn result_types(routine: &Routine) -> &[Type] {
    if matches!(routine.kind, RoutineKind::Filter(_)) { &[Type::Any] } else { &routine.results }
}

/// What a call of the routine may run, each with the classes of the receiver for which it does. `id` itself is last.
pub fn implementations(program: &Program, id: RoutineId) -> Vec<(RoutineId, Vec<ClassId>)> {
    let schema = &program.schema;
    let mut found = Vec::<(RoutineId, Vec<ClassId>)>::new();
    let routine = &schema.actions[id];
    let shape = |id: RoutineId| {
        let held_as = |types: &[Type]| types.iter().map(Representation::of).collect::<Vec<_>>();
        let routine = &schema.actions[id];
        (routine.kind == RoutineKind::Procedure, held_as(&parameter_types(program, id)), held_as(result_types(routine)))
    };
    for &class in routine.owner.map_or(&[][..], |owner| schema.model[owner].concrete()) {
        let Some(other) = schema.method(class, &routine.name).filter(|&other| other != id) else { continue };
        match found.iter_mut().find(|(known, _)| *known == other) {
            Some((_, classes)) => classes.push(class),
            None if shape(other) == shape(id) => found.push((other, vec![class])),
            None => {}
        }
    }
    found.push((id, Vec::new()));
    found
}

/// What errors name, such as ``function `size` ``.
pub fn description(program: &Program, id: RoutineId) -> String {
    let routine = &program.schema.actions[id];
    match (routine.owner, routine.kind) {
        (Some(owner), _) => format!("method `{}.{}`", program.schema.model[owner].name, routine.name),
        (None, RoutineKind::Function) => format!("function `{}`", routine.name),
        (None, RoutineKind::Procedure) => format!("procedure `{}`", routine.name),
        (None, RoutineKind::Filter(_)) => format!("filter `{}`", routine.name),
    }
}
