//! Reads the declarations of models and rule files, with their types and parameters.

use super::Parser;
use super::ast::*;
use super::tree::{Rule, Tree};

impl Parser<'_> {
    pub(super) fn items(&mut self, list: &Tree) {
        self.each(list, Rule::item, &mut |parser, tree| parser.item(tree));
    }

    fn item(&mut self, tree: &Tree) {
        let mistakes = self.mistakes;
        let kind = match tree.rule {
            Rule::using | Rule::header => return self.using(tree),
            Rule::package => return self.package(tree),
            Rule::class => ItemKind::Class(self.class(tree)),
            Rule::enumeration => ItemKind::Enum(Enum { declared: self.declared(tree), items: self.valued_names(tree) }),
            Rule::index => ItemKind::Index(self.index(tree)),
            Rule::switch_on => ItemKind::Switch(self.model_switch(tree)),
            Rule::parallelize => ItemKind::Parallelize(self.declared(tree)),
            Rule::global => ItemKind::Global(self.variable(tree)),
            Rule::callable => ItemKind::Callable(self.callable(tree)),
            Rule::filter => ItemKind::Filter(self.filter(tree)),
            Rule::sequence => ItemKind::Sequence(self.sequence(tree)),
            Rule::match_class => ItemKind::MatchClass(self.match_class(tree)),
            _ => ItemKind::Action(self.action(tree)),
        };
        if self.mistakes > mistakes {
            self.grammar.damaged.push(tree.span);
        }
        self.check_place(tree, &kind);
        self.grammar.items.push(Item { package: self.package.clone(), kind });
    }

    fn check_place(&mut self, tree: &Tree, kind: &ItemKind) {
        let (belongs_in_model, may_be_packaged) = match kind {
            ItemKind::Class(_) | ItemKind::Enum(_) => (true, true),
            ItemKind::Parallelize(declared) if declared.name.text == "run" => (false, false),
            ItemKind::Index(_) | ItemKind::Switch(_) | ItemKind::Parallelize(_) => (true, false),
            ItemKind::Callable(Callable { body: Body::External, .. }) => (true, true),
            ItemKind::Global(_) => (false, false),
            _ => (false, true),
        };
        let span = tree.find(Rule::declared).map_or(tree.span, |declared| declared.span);
        if belongs_in_model && !self.in_model {
            self.error(span, "this declaration belongs in a model")
                .help("move it to a `.gm` file, and name that with `#using`");
        } else if !belongs_in_model && self.in_model {
            self.error(span, "this declaration cannot stand in a model").help("move it to a `.grg` file");
        } else if !may_be_packaged && self.package.is_some() {
            self.error(span, "this declaration cannot stand in a package");
        }
    }

    fn using(&mut self, tree: &Tree) {
        if let Some(string) = tree.find(Rule::string) {
            let written = self.text(string).trim_matches('"').to_owned();
            return self.model(&written, string.span);
        }
        let is_header = tree.rule == Rule::header;
        if tree.has(Rule::kw_model) && !self.in_model {
            self.error(tree.span, "a rule file cannot start with `model`")
                .help("a model belongs in a `.gm` file, and needs no header");
        } else if tree.has(Rule::kw_model) {
            self.old_spelling(tree.span, "the `model` header is an old spelling", "remove it: the file gives the name");
        } else if is_header {
            let today = "the file gives the name; name each model with `#using \"Model.gm\"`";
            self.old_spelling(tree.span, "the `actions` header is an old spelling", today);
        }
        for model in self.names(tree).into_iter().skip(usize::from(is_header)) {
            self.model(&model.text, model.span);
        }
    }

    fn package(&mut self, tree: &Tree) {
        let declared = self.declared(tree);
        if self.package.is_some() {
            self.error(declared.name.span, "packages cannot be nested");
        }
        let outer = self.package.replace(declared.name.text.clone());
        self.grammar.items.push(Item { package: None, kind: ItemKind::Package(declared) });
        self.items(tree.get(Rule::items));
        self.package = outer;
    }

    fn model_switch(&self, tree: &Tree) -> Switch {
        match tree.first().rule {
            Rule::kw_node if tree.has(Rule::kw_graph) => Switch::GraphOf,
            Rule::kw_node => Switch::UniqueElements,
            Rule::kw_object => Switch::UniqueObjects,
            Rule::kw_index => Switch::UniqueIndex,
            _ if tree.has(Rule::kw_graph) => Switch::ExternalEmitGraph,
            _ if tree.has(Rule::kw_emit) => Switch::ExternalEmit,
            _ if tree.has(Rule::kw_copy) => Switch::ExternalCopy,
            _ if self.text(tree.get(Rule::comparison)) == "<" => Switch::ExternalOrder,
            _ => Switch::ExternalEquality,
        }
    }

    fn class(&mut self, tree: &Tree) -> Class {
        let kind = tree.children.iter().find_map(|child| match child.rule {
            Rule::kw_node => Some(ClassKind::Node),
            Rule::kw_arbitrary => Some(ClassKind::ArbitraryEdge),
            Rule::kw_undirected => Some(ClassKind::UndirectedEdge),
            Rule::kw_edge => Some(ClassKind::DirectedEdge),
            Rule::kw_transient => Some(ClassKind::Transient),
            Rule::kw_external => Some(ClassKind::External),
            _ => None,
        });
        let mut members = Vec::new();
        if let Some(list) = tree.find(Rule::members) {
            self.each(list, Rule::member, &mut |parser, member| members.push(parser.member(member)));
        }
        let (copies, connections): (Vec<_>, _) = tree.all(Rule::connection).partition(|each| each.has(Rule::kw_copy));
        Class {
            declared: self.declared(tree),
            kind: kind.unwrap_or(ClassKind::Object),
            is_abstract: tree.has(Rule::kw_abstract),
            is_const: tree.has(Rule::kw_const),
            extends: self.paths(tree),
            connections: connections.into_iter().map(|connection| self.connection(connection)).collect(),
            copies_connections: !copies.is_empty(),
            members,
        }
    }

    fn connection(&mut self, tree: &Tree) -> Connection {
        let [left, right] = [&tree.children[0], &tree.children[2]].map(|end| {
            let multiplicity = end.find(Rule::multiplicity).map(|bounds| self.multiplicity(bounds));
            (self.path(end.first()), multiplicity.unwrap_or(Multiplicity { min: 0, max: None }))
        });
        let arrow = self.name(tree.get(Rule::arrow));
        if arrow.text == "->" {
            self.old_spelling(arrow.span, "`->` in a connection assertion is an old spelling", "write `-->`");
        }
        let (source, target) = if arrow.text == "<--" { (right, left) } else { (left, right) };
        let arrow = match arrow.text.as_str() {
            "--" => Arrow::Undirected,
            "?--?" => Arrow::Arbitrary,
            _ => Arrow::Forward,
        };
        Connection { source, target, arrow }
    }

    pub(super) fn multiplicity(&mut self, tree: &Tree) -> Multiplicity {
        let mut numbers = Vec::new();
        for number in tree.all(Rule::number) {
            numbers.push(self.text(number).parse().unwrap_or_else(|_| {
                self.error(number.span, format!("a bound must be a whole number up to {}", u32::MAX));
                0
            }));
        }
        let min = numbers.first().copied().unwrap_or(tree.has(Rule::plus).into());
        let max = numbers.last().copied().filter(|_| !tree.has(Rule::star));
        if let Some(max) = max.filter(|&max| max < min) {
            self.error(tree.span, format!("the lower bound {min} is above the upper bound {max}"));
        }
        Multiplicity { min, max }
    }

    fn member(&mut self, tree: &Tree) -> Member {
        let value = tree.find(Rule::contents).map(|contents| self.contents(None, contents));
        let value = value.or_else(|| self.optional_expression(tree));
        match (tree.rule, value) {
            (Rule::callable, _) => Member::Method(self.callable(tree)),
            (Rule::constructor, _) => {
                Member::Constructor { name: self.name(tree.first()), parameters: self.valued_names(tree) }
            }
            (Rule::initializer, Some(value)) => Member::Initializer { name: self.name(tree.first()), value },
            (_, value) => Member::Attribute {
                declared: self.declared(tree),
                ty: tree.find(Rule::type_name).map(|ty| self.ty(ty)),
                is_const: tree.has(Rule::kw_const),
                value,
            },
        }
    }

    fn valued_names(&mut self, tree: &Tree) -> Vec<(Declared, Option<Expr>)> {
        tree.all(Rule::enum_item).map(|item| (self.declared(item), self.optional_expression(item))).collect()
    }

    fn index(&mut self, tree: &Tree) -> Index {
        let mut paths = self.paths(tree);
        let first = paths.remove(0);
        let kind = match tree.find(Rule::name) {
            Some(attribute) => IndexKind::Attribute { class: first, attribute: self.name(attribute) },
            None => IndexKind::Incidence { function: first, classes: paths },
        };
        Index { declared: self.declared(tree), kind }
    }

    fn action(&mut self, tree: &Tree) -> Action {
        let kind = match tree.rule {
            Rule::subpattern => ActionKind::Subpattern,
            _ if tree.has(Rule::kw_test) => ActionKind::Test,
            _ => ActionKind::Rule,
        };
        let body = tree.get(Rule::pattern);
        let wrappers = body.all(Rule::pattern_statement).flat_map(|statement| statement.all(Rule::wrapper));
        let modifiers = std::iter::once(tree).chain(wrappers).flat_map(|holder| holder.all(Rule::modifier));
        Action {
            declared: self.declared(tree),
            kind,
            modifiers: modifiers.map(|modifier| self.name(modifier)).collect(),
            parameters: self.parameters(tree),
            rewrite_parameters: tree
                .find(Rule::rewrite_parameters)
                .map(|list| self.parameters(list))
                .unwrap_or_default(),
            results: self.results(tree),
            implements: self.paths(tree),
            pattern: self.block(body),
            filters: self.filter_names(tree),
        }
    }

    fn callable(&mut self, tree: &Tree) -> Callable {
        let declared = self.declared(tree);
        let is_function = tree.has(Rule::kw_function);
        let results = self.results(tree);
        let listed = tree.find(Rule::results).is_some_and(|results| results.has(Rule::type_list));
        if is_function && (results.len() != 1 || listed) {
            self.error(declared.name.span, "a function has exactly one result type")
                .help("write it without parentheses, as in `: int`");
        } else if !is_function && !listed && !results.is_empty() {
            self.error(results[0].span, "the result types of a procedure stand in parentheses");
        }
        let mut parameters = self.parameters(tree);
        for ty in tree.all(Rule::type_list).flat_map(|list| list.all(Rule::type_name)) {
            let name = Name { text: format!("argument{}", parameters.len() + 1), span: ty.span };
            let declared = Declared { name, annotations: Vec::new() };
            let ty = self.ty(ty);
            parameters.push(Variable {
                declared,
                form: Form::Plain,
                ty,
                is_def: false,
                excluded: Vec::new(),
                accepted_class: None,
                accepts_null: false,
            });
        }
        let body = match (tree.find(Rule::block), tree.find(Rule::automatic)) {
            (Some(block), _) => Body::Statements(self.statements(block)),
            (_, Some(automatic)) => self.automatic(automatic),
            _ => Body::External,
        };
        Callable { declared, is_function, parameters, results, body }
    }

    fn automatic(&mut self, tree: &Tree) -> Body {
        let mut names = self.names(tree);
        let first = names.remove(0);
        match tree.find(Rule::filter_name) {
            Some(filter) => Body::KeepOne { array: first, filter: self.filter_name(filter) },
            None => Body::Join { function: first, kind: self.name(tree.get(Rule::angled).first()), arrays: names },
        }
    }

    fn filter(&mut self, tree: &Tree) -> Filter {
        let declared = self.declared(tree);
        if tree.has(Rule::kw_external) == tree.has(Rule::block) {
            self.error(declared.name.span, "a filter has a body unless it is `external`, and none if it is");
        }
        let path = self.path(tree.get(Rule::path));
        let span = path.span();
        let kind = if tree.has(Rule::kw_class) {
            TypeKind::MatchClass(path)
        } else {
            TypeKind::Match { action: path, iterated: None }
        };
        let body = tree.find(Rule::block).map(|block| self.statements(block));
        Filter { declared, of: Type { kind, span }, parameters: self.parameters(tree), body }
    }

    fn sequence(&mut self, tree: &Tree) -> Sequence {
        Sequence {
            declared: self.declared(tree),
            parameters: self.parameters(tree),
            results: tree.find(Rule::sequence_results).map(|list| self.parameters(list)).unwrap_or_default(),
            text: tree.find(Rule::sequence_text).map(|text| text.span),
        }
    }

    fn match_class(&mut self, tree: &Tree) -> MatchClass {
        let union = tree.all(Rule::match_union).flat_map(|union| union.all(Rule::type_name));
        MatchClass {
            declared: self.declared(tree),
            members: tree.find(Rule::pattern).map(|pattern| self.block(pattern)).unwrap_or_default(),
            union_of: union.map(|ty| self.ty(ty)).collect(),
            filters: self.filter_names(tree),
        }
    }

    pub(super) fn filter_names(&mut self, parent: &Tree) -> Vec<FilterName> {
        parent
            .all(Rule::filters)
            .flat_map(|list| list.all(Rule::filter_name))
            .map(|name| self.filter_name(name))
            .collect()
    }

    pub(super) fn filter_name(&self, tree: &Tree) -> FilterName {
        let mut angled = tree.all(Rule::angled);
        let members = angled.next().map(|members| self.names(members)).unwrap_or_default();
        let mut single = angled.map(|names| self.name(names.first()));
        FilterName {
            name: self.name(tree.first()),
            members,
            accumulate: single.next().zip(single.next()),
            span: tree.span,
        }
    }

    fn results(&self, parent: &Tree) -> Vec<Type> {
        let lists = parent.all(Rule::results).map(|results| results.find(Rule::type_list).unwrap_or(results));
        lists.flat_map(|list| list.all(Rule::type_name)).map(|ty| self.ty(ty)).collect()
    }

    fn parameters(&mut self, parent: &Tree) -> Vec<Variable> {
        let Some(list) = parent.find(Rule::parameters) else { return Vec::new() };
        let separator = list.find(Rule::separator).map(|separator| separator.span);
        let read = list.all(Rule::parameter).map(|parameter| {
            let is_def = parameter.has(Rule::kw_def);
            match separator {
                Some(separator) if is_def != (separator < parameter.span) => {
                    self.error(parameter.span, "`def` parameters stand after the `---`, and all others before it");
                }
                None if is_def => {
                    let today = "put `---` before the first `def` parameter, in place of the comma";
                    self.old_spelling(parameter.span, "a `def` parameter without `---` is an old spelling", today);
                }
                _ => {}
            }
            Variable { is_def, ..self.variable(parameter.get(Rule::variable)) }
        });
        read.collect()
    }

    pub(super) fn variable(&mut self, tree: &Tree) -> Variable {
        let form = match tree.first().rule {
            Rule::kw_var => Form::Var,
            Rule::kw_ref => Form::Ref,
            Rule::edge_start => Form::Edge(self.arrow(tree)),
            _ => Form::Plain,
        };
        let accepted = tree.find(Rule::accepted).map(|accepted| self.paths(accepted)).unwrap_or_default();
        let (null, mut classes): (Vec<_>, Vec<_>) = accepted.into_iter().partition(|path| path.name.text == "null");
        if let [_, second] = &classes[..] {
            self.error(second.span(), "a parameter accepts one class, `null`, or both");
        }
        let (declared, ty) = (self.declared(tree), self.ty(tree.get(Rule::type_name)));
        let excluded = tree.find(Rule::excluded).map(|excluded| self.paths(excluded)).unwrap_or_default();
        Variable {
            declared,
            form,
            ty,
            is_def: false,
            excluded,
            accepted_class: classes.pop(),
            accepts_null: !null.is_empty(),
        }
    }

    pub(super) fn ty(&self, tree: &Tree) -> Type {
        let kind = match tree.rule {
            Rule::path => TypeKind::Named(self.path(tree)),
            Rule::match_type if tree.has(Rule::kw_class) => TypeKind::MatchClass(self.path(tree.get(Rule::path))),
            Rule::match_type => {
                TypeKind::Match { action: self.path(tree.get(Rule::path)), iterated: self.names(tree).pop() }
            }
            _ if tree.first().rule != Rule::container => return self.ty(tree.first()),
            _ => {
                let container = match self.text(tree.first()) {
                    "set" => Container::Set,
                    "map" => Container::Map,
                    "array" => Container::Array,
                    _ => Container::Deque,
                };
                let elements = tree.all(Rule::element_type).chain(tree.all(Rule::path));
                TypeKind::Container(container, elements.map(|element| self.ty(element)).collect())
            }
        };
        Type { kind, span: tree.span }
    }
}
