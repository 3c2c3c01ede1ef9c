//! The graph model: classes, attributes, enums and indices.

use std::sync::Arc;
use std::sync::atomic::AtomicI64;

use rustc_hash::FxHashMap;

use super::codec::{Derived, record, variants};
use super::{Annotations, Constant, Type, id};
use crate::value::ValueHooks;

id! {
    /// A node, edge or object class. They share one range of numbers.
    ClassId(u16) => Model.classes: Class, class_ids
}
id! {
    /// An attribute, the same in its declaring class and all that inherit it.
    AttributeId(u32) => Model.attributes: Attribute, attribute_ids
}
id!(EnumId(u16) => Model.enums: Enum, enum_ids);
id!(ExternalId(u16) => Model.externals: ExternalClass, external_ids);
id!(IndexId(u16) => Model.indices: Index, index_ids);

impl ClassId {
    pub const NODE: Self = Self(0);
    pub const ARBITRARY_EDGE: Self = Self(1);
    pub const EDGE: Self = Self(2);
    pub const UNDIRECTED_EDGE: Self = Self(3);
    pub const OBJECT: Self = Self(4);
    pub const TRANSIENT_OBJECT: Self = Self(5);
    /// The number of classes that a model can have.
    pub const LIMIT: usize = u16::MAX as usize;
}

variants! {
    #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
    pub enum Directedness {
        Directed,
        Undirected,
        Arbitrary,
    }
}

variants! {
    #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
    pub enum ClassKind {
        Node,
        Edge(directedness: Directedness),
        Object,
        TransientObject,
    }
}

variants! {
    /// Which edges of a node are meant.
    #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
    pub enum Direction {
        Outgoing,
        Incoming,
        Both,
    }
}

record! {
    pub struct Class {
        pub name: String,
        pub kind: ClassKind,
        pub is_abstract: bool,
        pub is_const: bool,
        /// The direct superclasses; empty only for the built-in roots.
        pub parents: Vec<ClassId>,
        /// Every attribute, own or inherited, that does not start with its type's default.
        pub initial: Vec<(AttributeId, Constant)>,
        /// With `copy extends` expanded.
        pub connections: Vec<Connection>,
        pub annotations: Annotations,
        family: Derived<Family>,
    }
}

#[derive(Debug, Clone, Default)]
struct Family {
    ancestors: Vec<ClassId>,
    descendants: Vec<ClassId>,
    concrete: Vec<ClassId>,
    attributes: Vec<AttributeId>,
    initial_words: Vec<u64>,
    boxed: Vec<AttributeId>,
}

impl Class {
    pub fn new(name: impl Into<String>, kind: ClassKind, parents: Vec<ClassId>) -> Self {
        Self {
            name: name.into(),
            kind,
            is_abstract: kind == ClassKind::Edge(Directedness::Arbitrary),
            is_const: false,
            parents,
            initial: Vec::new(),
            connections: Vec::new(),
            annotations: Vec::new(),
            family: Derived::default(),
        }
    }

    /// This class and all that it inherits from, by id.
    pub fn ancestors(&self) -> &[ClassId] {
        &self.family.0.ancestors
    }

    /// This class and all that inherit from it, by id.
    pub fn descendants(&self) -> &[ClassId] {
        &self.family.0.descendants
    }

    /// The descendants that can have instances, by id.
    #[inline]
    pub fn concrete(&self) -> &[ClassId] {
        &self.family.0.concrete
    }

    /// All attributes, inherited ones first.
    #[inline]
    pub fn attributes(&self) -> &[AttributeId] {
        &self.family.0.attributes
    }

    /// The number of cells in the row that holds an instance's attributes.
    #[inline]
    pub fn width(&self) -> usize {
        self.family.0.initial_words.len()
    }

    /// A new instance's row, with 0 for all that is not a scalar.
    #[inline]
    pub(crate) fn initial_words(&self) -> &[u64] {
        &self.family.0.initial_words
    }

    /// The attributes that are not scalars.
    #[inline]
    pub(crate) fn boxed_attributes(&self) -> &[AttributeId] {
        &self.family.0.boxed
    }

    fn lay_out(&mut self, width: usize, attributes: &[Attribute]) {
        let family = &mut self.family.0;
        family.boxed = family.attributes.iter().copied().filter(|id| !attributes[id.index()].ty.is_scalar()).collect();
        family.initial_words = vec![0; width];
        for (id, constant) in &self.initial {
            let attribute = &attributes[id.index()];
            if let Some(word) = family.initial_words.get_mut(attribute.cell() as usize) {
                *word = constant.word(&attribute.ty);
            }
        }
    }

    pub fn is_node(&self) -> bool {
        self.kind == ClassKind::Node
    }

    pub fn is_edge(&self) -> bool {
        matches!(self.kind, ClassKind::Edge(_))
    }
}

record! {
    /// A connection assertion, with `<--` turned around.
    pub struct Connection {
        pub source: ConnectionEnd,
        pub target: ConnectionEnd,
        /// Written with `--` or `?--?`.
        pub both_directions: bool,
    }
}

record! {
    pub struct ConnectionEnd {
        pub class: ClassId,
        pub least: u64,
        pub most: Option<u64>,
    }
}

record! {
    pub struct Attribute {
        pub name: String,
        pub owner: ClassId,
        pub ty: Type,
        pub is_const: bool,
        pub annotations: Annotations,
        cell: Derived<u32>,
    }
}

impl Attribute {
    pub fn new(name: impl Into<String>, owner: ClassId, ty: Type) -> Self {
        Self { name: name.into(), owner, ty, is_const: false, annotations: Vec::new(), cell: Derived::default() }
    }

    /// Its position in the row of an instance, which is the same in every class that has it.
    #[inline]
    pub fn cell(&self) -> u32 {
        self.cell.0
    }
}

record! {
    pub struct Enum {
        pub name: String,
        pub items: Vec<(String, i32)>,
        pub annotations: Annotations,
    }
}

record! {
    pub struct ExternalClass {
        pub name: String,
        pub parents: Vec<ExternalId>,
    }
}

record! {
    pub struct Index {
        pub name: String,
        /// The class whose instances it holds.
        pub class: ClassId,
        pub key: IndexKey,
    }
}

variants! {
    #[derive(Debug, Clone, PartialEq, Eq)]
    pub enum IndexKey {
        Attribute(attribute: AttributeId),
        IncidenceCount(direction: Direction, edge: ClassId, neighbour: ClassId),
    }
}

record! {
    /// What a model switches on with a declaration of its own.
    #[derive(Default)]
    pub struct ModelOptions {
        /// `node edge unique;`, or something that implies it.
        pub unique_elements: bool,
        /// `index unique;`
        pub unique_index: bool,
        /// `object class unique;`
        pub unique_objects: bool,
        /// `node edge graph;`
        pub graph_of: bool,
        /// `for function[parallelize=true];`
        pub parallel_functions: bool,
        /// `for sequence[parallelize=n];`, or 0.
        pub sequence_threads: u32,
        /// `external emit class;`, with or without `graph`.
        pub external_emit: bool,
        /// `external emit graph class;`
        pub external_graph: bool,
        /// `external copy class;`
        pub external_copy: bool,
        /// `external ~~ class;`, or the next one.
        pub external_equality: bool,
        /// `external < class;`
        pub external_order: bool,
    }
}

record! {
    /// A graph model. After a change to the classes or attributes, call [`Model::link`].
    pub struct Model {
        pub name: String,
        pub classes: Vec<Class>,
        pub attributes: Vec<Attribute>,
        pub enums: Vec<Enum>,
        pub externals: Vec<ExternalClass>,
        pub indices: Vec<Index>,
        pub options: ModelOptions,
        by_name: Derived<FxHashMap<String, ClassId>>,
        next_object_id: Derived<Arc<AtomicI64>>,
        hooks: Derived<Option<Arc<dyn ValueHooks>>>,
    }
}

impl Default for Model {
    /// The model with only the built-in classes.
    fn default() -> Self {
        let edge = |name, directedness, parents| Class::new(name, ClassKind::Edge(directedness), parents);
        let mut model = Self {
            name: "Std".to_owned(),
            classes: vec![
                Class::new("Node", ClassKind::Node, vec![]),
                edge("AEdge", Directedness::Arbitrary, vec![]),
                edge("Edge", Directedness::Directed, vec![ClassId::ARBITRARY_EDGE]),
                edge("UEdge", Directedness::Undirected, vec![ClassId::ARBITRARY_EDGE]),
                Class::new("Object", ClassKind::Object, vec![]),
                Class::new("TransientObject", ClassKind::TransientObject, vec![]),
            ],
            attributes: Vec::new(),
            enums: Vec::new(),
            externals: Vec::new(),
            indices: Vec::new(),
            options: ModelOptions::default(),
            by_name: Derived::default(),
            next_object_id: Derived::default(),
            hooks: Derived::default(),
        };
        model.link();
        model
    }
}

impl Model {
    /// Works out each class's relatives and attributes, and each attribute's cell. Cycles do no harm here.
    pub fn link(&mut self) {
        self.by_name.0 = self.class_ids().map(|id| (self[id].name.clone(), id)).collect();
        let mut own = vec![Vec::new(); self.classes.len()];
        self.attribute_ids().for_each(|id| own[self[id].owner.index()].push(id));
        let mut families = vec![Family::default(); self.classes.len()];
        for id in self.class_ids() {
            let mut ancestors = self.ancestors_roots_first(id);
            families[id.index()].attributes = ancestors.iter().flat_map(|class| &own[class.index()]).copied().collect();
            ancestors.sort_unstable();
            for ancestor in &ancestors {
                let family = &mut families[ancestor.index()];
                family.descendants.push(id);
                family.concrete.extend((!self[id].is_abstract).then_some(id));
            }
            families[id.index()].ancestors = ancestors;
        }
        self.classes.iter_mut().zip(families).for_each(|(class, family)| class.family.0 = family);
        self.assign_cells();
    }

    fn ancestors_roots_first(&self, class: ClassId) -> Vec<ClassId> {
        let mut seen = rustc_hash::FxHashSet::from_iter([class]);
        let mut path = vec![(class, self[class].parents.iter())];
        let mut order = Vec::new();
        while let Some((class, parents)) = path.last_mut() {
            if let Some(&parent) = parents.find(|&&parent| seen.insert(parent)) {
                path.push((parent, self[parent].parents.iter()));
            } else {
                order.push(*class);
                path.pop();
            }
        }
        order
    }

    /// Gives each attribute the lowest cell that is free in every class that has it. So reading one needs no dispatch
    /// on the class, even with multiple inheritance. Widely shared attributes go first, which leaves few gaps.
    fn assign_cells(&mut self) {
        let mut order: Vec<_> = self.attribute_ids().collect();
        order.sort_by_key(|&id| std::cmp::Reverse(self[self[id].owner].descendants().len()));
        let mut taken = vec![Vec::<bool>::new(); self.classes.len()];
        for id in order {
            let holders = self[self[id].owner].descendants();
            let is_taken = |cell: usize| holders.iter().any(|class| taken[class.index()].get(cell) == Some(&true));
            let cell = (0..).find(|&cell| !is_taken(cell)).unwrap_or_default();
            for class in holders {
                let row = &mut taken[class.index()];
                row.resize(row.len().max(cell + 1), false);
                row[cell] = true;
            }
            self[id].cell.0 = cell as u32;
        }
        for (class, row) in self.classes.iter_mut().zip(taken) {
            class.lay_out(row.len(), &self.attributes);
        }
    }

    /// Whether `class` is `ancestor` or inherits from it.
    #[inline]
    pub fn is_a(&self, class: ClassId, ancestor: ClassId) -> bool {
        class == ancestor || self[class].ancestors().binary_search(&ancestor).is_ok()
    }

    /// The counter behind `object class unique;`. Objects move between graphs, so all graphs of a model share it.
    pub fn next_object_id(&self) -> &AtomicI64 {
        &self.next_object_id.0
    }

    /// Whether nodes and edges get unique ids.
    pub fn has_unique_ids(&self) -> bool {
        self.options.unique_elements || self.options.unique_index || !self.indices.is_empty()
    }

    pub fn class_named(&self, name: &str) -> Option<ClassId> {
        self.by_name.0.get(name).copied()
    }

    pub fn enum_named(&self, name: &str) -> Option<EnumId> {
        self.enum_ids().find(|&id| self[id].name == name)
    }

    pub fn index_named(&self, name: &str) -> Option<IndexId> {
        self.index_ids().find(|&id| self[id].name == name)
    }

    /// The attribute `name` of `class`, own or inherited.
    pub fn attribute_named(&self, class: ClassId, name: &str) -> Option<AttributeId> {
        self[class].attributes().iter().copied().find(|&id| self[id].name == name)
    }

    /// The user's code for external values. It is kept here because whoever holds a value has the model at hand.
    pub fn extends_external(&self, class: ExternalId, ancestor: ExternalId) -> bool {
        class == ancestor || self[class].parents.iter().any(|&parent| self.extends_external(parent, ancestor))
    }

    pub fn hooks(&self) -> &dyn ValueHooks {
        self.hooks.0.as_deref().unwrap_or(&())
    }

    pub(crate) fn set_hooks(&mut self, hooks: Arc<dyn ValueHooks>) {
        self.hooks.0 = Some(hooks);
    }

    /// The basic type, class, enum or external class called `name`.
    pub fn type_named(&self, name: &str) -> Option<Type> {
        Type::basic(name)
            .or_else(|| self.class_named(name).map(|class| self.type_of(class)))
            .or_else(|| self.enum_named(name).map(Type::Enum))
            .or_else(|| self.external_ids().find(|&id| self[id].name == name).map(Type::External))
    }

    /// The type of the instances of `class`.
    pub fn type_of(&self, class: ClassId) -> Type {
        match self[class].kind {
            ClassKind::Node => Type::Node(class),
            ClassKind::Edge(_) => Type::Edge(class),
            ClassKind::Object | ClassKind::TransientObject => Type::Object(class),
        }
    }

    /// `ty` as the user writes it. Match types need [`super::Schema::type_name`].
    pub fn type_name(&self, ty: &Type) -> String {
        ty.spell(self, &|_| "…".to_owned())
    }
}
