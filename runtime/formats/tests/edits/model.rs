//! A model with an attribute of every kind on nodes, edges and objects.

use std::sync::Arc;

use graphwright_core::env::Env;
use graphwright_core::grammar::Grammar;
use graphwright_core::graph::Graph;
use graphwright_core::schema::*;

pub const NODES: [ClassId; 3] = [ClassId(6), ClassId(7), ClassId::NODE];
pub const EDGES: [ClassId; 3] = [ClassId(8), ClassId(9), ClassId::EDGE];
pub const OBJECT: ClassId = ClassId(10);
pub const INDEX: IndexId = IndexId(0);

pub fn new_run() -> Env {
    let mut model = Model::default();
    model.classes.extend([
        Class::new("Plain", ClassKind::Node, vec![ClassId::NODE]),
        Class::new("Pack::Rich", ClassKind::Node, vec![NODES[0]]),
        Class::new("link", ClassKind::Edge(Directedness::Directed), vec![ClassId::EDGE]),
        Class::new("bond", ClassKind::Edge(Directedness::Undirected), vec![ClassId::UNDIRECTED_EDGE]),
        Class::new("Thing", ClassKind::Object, vec![ClassId::OBJECT]),
    ]);
    let items = vec![("red".to_owned(), 0), ("new".to_owned(), 5)];
    model.enums.push(Enum { name: "Pack::Color".to_owned(), items, annotations: Vec::new() });

    let boxed = |ty: &Type| Box::new(ty.clone());
    let (color, node, thing) = (Type::Enum(EnumId(0)), Type::Node(ClassId::NODE), Type::Object(OBJECT));
    let scalars =
        [Type::Int, Type::String, Type::Boolean, Type::Byte, Type::Short, Type::Long, Type::Float, Type::Double];
    let references = [node.clone(), Type::Edge(ClassId::ARBITRARY_EDGE), thing.clone(), Type::Graph];
    let containers = [
        Type::Set(boxed(&Type::String)),
        Type::Set(boxed(&node)),
        Type::Map(boxed(&color), boxed(&Type::Double)),
        Type::Map(boxed(&Type::Int), boxed(&thing)),
        Type::Array(boxed(&node)),
        Type::Deque(boxed(&Type::Graph)),
    ];
    let mut declare = |owner, types: &[Type]| {
        for ty in types {
            model.attributes.push(Attribute::new(format!("a{}", model.attributes.len()), owner, ty.clone()));
        }
    };
    declare(NODES[0], &scalars);
    declare(NODES[1], &[&references[..], &containers, &[color]].concat());
    declare(EDGES[0], &[&scalars[..2], &references].concat());
    declare(OBJECT, &[&scalars[..2], &references, &containers].concat());

    // An initial value must not come back where it was overwritten by zero or null.
    model[NODES[0]].initial =
        vec![(AttributeId(0), Constant::Integer(7)), (AttributeId(1), Constant::String("x".to_owned()))];
    model.indices.push(Index {
        name: "byNumber".to_owned(),
        class: NODES[0],
        key: IndexKey::Attribute(AttributeId(0)),
    });
    model.link();
    let model = Arc::new(model);
    Env::new(
        Arc::new(Grammar::of_model(Arc::clone(&model))),
        Graph::new(model, "host"),
        &graphwright_core::env::Isolated,
    )
}
