//! Edits that make sense on any graph: each chooses its victims from what is there by a few random numbers.

use crate::model::{EDGES, NODES, OBJECT};
use graphwright_core::env::*;
use graphwright_core::graph::*;
use graphwright_core::schema::{ClassId, Type};
use graphwright_core::value::*;
use proptest::prelude::*;

#[derive(Debug, Clone)]
pub enum Step {
    Edit(Kind, u64),
    Transaction {
        steps: Vec<Step>,
        fails: bool,
    },
    /// In a graph that an attribute holds.
    Inside(u64, Vec<Step>),
}

#[derive(Debug, Clone, Copy)]
pub enum Kind {
    AddNode,
    AddEdge,
    Remove,
    Retype,
    Redirect,
    Rename,
    Visit,
    Assign,
    ChangeContainer,
}

pub fn steps() -> impl Strategy<Value = Vec<Step>> {
    use Kind::*;
    let kinds = vec![
        AddNode,
        AddNode,
        AddEdge,
        AddEdge,
        Remove,
        Retype,
        Redirect,
        Rename,
        Visit,
        Assign,
        Assign,
        Assign,
        Assign,
        ChangeContainer,
        ChangeContainer,
        ChangeContainer,
    ];
    let edit = (prop::sample::select(kinds), any::<u64>()).prop_map(|(kind, seed)| Step::Edit(kind, seed));
    let nested = edit.clone().prop_recursive(2, 20, 8, |step| {
        let steps = prop::collection::vec(step, 0..10);
        prop_oneof![
            (steps.clone(), any::<bool>()).prop_map(|(steps, fails)| Step::Transaction { steps, fails }),
            (any::<u64>(), steps).prop_map(|(seed, steps)| Step::Inside(seed, steps)),
        ]
    });
    prop::collection::vec(prop_oneof![6 => edit, 1 => nested], 0..60)
}

pub fn perform(run: &mut Env, steps: &[Step]) {
    for step in steps {
        match step {
            Step::Edit(kind, seed) => {
                run.seed(*seed);
                edit(run, *kind);
                run.reclaim();
            }
            Step::Transaction { steps, fails } => {
                let transaction = run.start_transaction();
                perform(run, steps);
                if *fails { run.rollback(transaction) } else { run.commit(transaction) }.unwrap();
            }
            Step::Inside(seed, steps) => {
                run.seed(*seed);
                if let Some(Value::Graph(graph)) = pick(run, held(run).filter(|value| matches!(value, Value::Graph(_))))
                {
                    let outer = run.enter(&graph).unwrap();
                    perform(run, steps);
                    run.enter(&outer).unwrap();
                }
            }
        }
    }
}

fn pick<T>(run: &Env, choices: impl IntoIterator<Item = T>) -> Option<T> {
    let choices: Vec<_> = choices.into_iter().collect();
    let chosen = run.random_below(choices.len());
    choices.into_iter().nth(chosen)
}

pub fn elements(graph: &Graph) -> impl Iterator<Item = Element> {
    graph.nodes(ClassId::NODE).map(Element::from).chain(graph.edges(ClassId::ARBITRARY_EDGE).map(Element::from))
}

/// The values of the current graph's attributes.
fn held(run: &Env) -> impl Iterator<Item = Value> {
    let graph = run.graph();
    elements(graph).flat_map(move |element| {
        run.model()[graph.class(element)].attributes().iter().map(move |&id| graph.attribute(element, id))
    })
}

/// Does nothing, and returns nothing, if there is no victim.
fn edit(run: &mut Env, kind: Kind) -> Option<()> {
    let node = |run: &Env| pick(run, run.graph().nodes(ClassId::NODE));
    let (element, source, target) = (pick(run, elements(run.graph())), node(run), node(run));
    let (node_class, edge_class) = (pick(run, [NODES[0], NODES[1], NODES[1], NODES[2]])?, pick(run, EDGES)?);
    let name = pick(run, ["a", "b \"c\"", "$3", "$00", "\\", "é\n"])?;
    let graph = run.graph_mut();
    match (kind, element) {
        (Kind::AddNode, _) => _ = graph.add_node(node_class),
        (Kind::AddEdge, _) => _ = graph.add_edge(edge_class, source?, target?).unwrap(),
        (Kind::Remove, _) => graph.remove(element?),
        (Kind::Retype, Some(Element::Node(node))) => _ = graph.retype_node(node, node_class).unwrap(),
        (Kind::Retype, Some(Element::Edge(edge))) => _ = graph.retype_edge(edge, edge_class).unwrap(),
        (Kind::Redirect, Some(Element::Edge(edge))) => graph.redirect(edge, source?, target?).unwrap(),
        (Kind::Rename, _) => graph.rename(element?, name).ok()?,
        (Kind::Visit, _) => {
            let allocated = graph.allocated_flags().next();
            let flag = allocated.unwrap_or_else(|| graph.allocate_flag());
            graph.set_visited(element?, flag, !graph.is_visited(element?, flag).unwrap()).unwrap();
        }
        (Kind::Assign | Kind::ChangeContainer, _) => change_attribute(run, matches!(kind, Kind::Assign))?,
        _ => return None,
    }
    Some(())
}

fn change_attribute(run: &mut Env, assigns: bool) -> Option<()> {
    let objects = held(run).filter(|value| matches!(value, Value::Object(_)));
    let owner = pick(run, elements(run.graph()).map(|element| run.graph().value(element)).chain(objects))?;
    let attributes = run.model()[class_of(run, &owner).unwrap()].attributes().iter().copied();
    let attribute = pick(run, attributes.filter(|&id| assigns || run.model()[id].ty.is_container()))?;
    let ty = run.model()[attribute].ty.clone();
    if assigns {
        let value = if ty.is_container() && run.random_below(8) == 0 { Value::Null } else { any_value(run, &ty) };
        return run.set_attribute(&owner, attribute, value).map(Some).unwrap();
    }
    let old = run.attribute(&owner, attribute).unwrap().container()?.clone();
    let (item, known, position) =
        (any_value(run, ty.item()?), pick(run, old.items()), run.random_below(old.len()) as i32);
    let edit = match (&ty, run.random_below(8), known) {
        (_, 0, _) => Edit::Clear,
        (Type::Set(_) | Type::Map(..), 1 | 2, Some(known)) => Edit::Remove(known),
        (Type::Map(_, value), ..) => Edit::Put(item, any_value(run, value)),
        (Type::Set(_), ..) if item.is_null() => return None,
        (Type::Set(_), ..) | (_, 4.., _) | (.., None) => Edit::Add(item),
        (_, 1, _) => pick(run, [Edit::Pop, Edit::RemoveAt(position)])?,
        (_, 2, _) => Edit::Insert(position, item),
        _ => Edit::Put(position.into(), item),
    };
    run.edit_attribute(&owner, attribute, edit).map(|_| Some(())).unwrap()
}

fn any_value(run: &Env, ty: &Type) -> Value {
    let graph = run.graph();
    let reals = [0.0, -0.0, 0.1, 1.0 / 3.0, 1e21, -1e-300, f64::NAN, f64::INFINITY];
    let known = |fresh: Value| {
        pick(run, held(run).filter(|old| old.kind_name() == fresh.kind_name()).chain([fresh.clone(), Value::Null]))
    };
    let chosen = match ty {
        Type::Boolean => pick(run, [true.into(), false.into()]),
        Type::Float | Type::Double => convert_number(&pick(run, reals).unwrap().into(), ty),
        _ if ty.is_integer() => {
            convert_number(&pick(run, [0, 1, -1, 127, -32768, i64::MIN, i64::MAX]).unwrap().into(), ty)
        }
        Type::String => pick(
            run,
            ["", "null", "a\"b\\", "\\r\r\n\t", "# §;; ä𝄞 '"].map(Value::from).into_iter().chain([Value::Null]),
        ),
        Type::Enum(id) => pick(run, [0, 5, 9].map(|number| Value::Enum(*id, number))),
        Type::Node(class) | Type::Edge(class) => {
            pick(run, elements(graph).filter(|&e| graph.is_a(e, *class)).map(|e| graph.value(e)))
        }
        Type::Object(_) => known(Object::new(run.model(), OBJECT).into()),
        Type::Graph => {
            let mut fresh = run.new_graph("host");
            fresh.add_node(NODES[1]);
            pick(run, [known(GraphRef::new(fresh).into()), Some(run.current().clone().into())]).flatten()
        }
        Type::Map(key, value) => Some(
            Container::map((**key).clone(), (**value).clone(), [(any_value(run, key), any_value(run, value))]).into(),
        ),
        _ => {
            let item = ty.item().unwrap();
            let items = (0..3).map(|_| any_value(run, item)).filter(|item| !item.is_null()).collect();
            Some(Container::with_items(ContainerKind::of(ty).unwrap(), item.clone(), items).into())
        }
    };
    chosen.unwrap_or_default()
}
