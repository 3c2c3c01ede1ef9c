//! The declarations of a model other than classes: packages, enums, indices and switches.

use graphwright_core::schema::{ClassId, Constant, Direction, Enum, EnumId, Index, IndexKey, RunSettings, Type};

use super::classes::ClassSource;
use super::names::{Kind, Namespace};
use super::{Checker, annotation, annotations};
use crate::source::{Span, is_model_file};
use crate::syntax::ast::{self, ItemKind, Switch};

const BUILT_IN_PACKAGES: [&str; 7] = ["Math", "File", "Time", "Transaction", "Debug", "Synchronization", "global"];

impl<'a> Checker<'a> {
    /// Builds the whole model but for its methods.
    pub(super) fn declare_model(&mut self) -> Vec<ClassSource<'a>> {
        let (mut classes, mut enums) = (Vec::new(), Vec::new());
        self.for_items(|checker, item| match item {
            ItemKind::Package(package) => checker.declare_package(&package.name),
            ItemKind::Class(class) if checker.declare_type(&class.declared.name) => {
                classes.push(checker.declare_class(class))
            }
            ItemKind::Enum(written) if checker.declare_type(&written.declared.name) => {
                let (name, annotations) = (checker.qualified(&written.declared.name), annotations(&written.declared));
                enums.push((EnumId(enums.len() as u16), written, checker.context.package.clone()));
                checker.model_mut().enums.push(Enum { name, items: Vec::new(), annotations });
            }
            ItemKind::Switch(switch) => checker.switch_on(*switch),
            ItemKind::Parallelize(declared) if declared.name.text == "run" => checker.run_options(declared),
            ItemKind::Parallelize(declared) => checker.parallelize(declared),
            _ => {}
        });
        self.model_mut().link();
        for (id, written, package) in enums {
            self.context.package = package;
            self.in_block(|checker| checker.enum_items(id, written));
        }
        self.complete_classes(&classes);
        self.for_items(|checker, item| {
            if let ItemKind::Index(index) = item {
                checker.declare_index(index);
            }
        });
        classes
    }

    fn declare_package(&mut self, name: &ast::Name) {
        if BUILT_IN_PACKAGES.contains(&name.text.as_str()) {
            self.error(name.span, format!("the package `{}` is built in", name.text)).help("choose another name");
        }
        // Models that are generated from several metamodels may each declare a package that those have in common.
        let first = self.declaration(Namespace::Package, &name.text);
        let is_model = |span: Span| is_model_file(&self.diagnostics.sources.file(span.file).path);
        if first == Span::default() || first.file == name.span.file || !is_model(first) || !is_model(name.span) {
            self.declare(Namespace::Package, name);
        }
    }

    fn declare_type(&mut self, name: &ast::Name) -> bool {
        // The model is not linked yet, so it knows only the built-in classes by name.
        if Type::basic(&name.text).is_some() || self.model().class_named(&self.qualified(name)).is_some() {
            self.error(name.span, format!("the type `{}` is built in", name.text)).help("choose another name");
            return false;
        }
        let model = self.model();
        if model.classes.len().max(model.enums.len()).max(model.externals.len()) >= ClassId::LIMIT {
            self.error(name.span, format!("a model cannot have more than {} types of one kind", ClassId::LIMIT));
            return false;
        }
        self.declare(Namespace::Type, name)
    }

    fn enum_items(&mut self, id: EnumId, written: &ast::Enum) {
        let (mut known, mut next) = (super::constants::Known::new(), 0i32);
        for (declared, value) in &written.items {
            let value = value.as_ref().and_then(|value| {
                let expr = self.expr_as(value, &Type::Int);
                self.constant(&expr, &known, value.span)
            });
            let number = if let Some(Constant::Integer(number)) = value { number as i32 } else { next };
            let local = self.declare_local(&declared.name, Type::Int, Kind::Variable);
            known.insert(local, Constant::Integer(number.into()));
            self.model_mut()[id].items.push((declared.name.text.clone(), number));
            next = number.wrapping_add(1);
        }
    }

    fn switch_on(&mut self, switch: Switch) {
        let options = &mut self.model_mut().options;
        match switch {
            Switch::UniqueElements => options.unique_elements = true,
            Switch::UniqueIndex => (options.unique_elements, options.unique_index) = (true, true),
            Switch::UniqueObjects => options.unique_objects = true,
            Switch::GraphOf => options.graph_of = true,
            Switch::ExternalEmit => options.external_emit = true,
            Switch::ExternalEmitGraph => (options.external_emit, options.external_graph) = (true, true),
            Switch::ExternalCopy => options.external_copy = true,
            Switch::ExternalEquality => options.external_equality = true,
            Switch::ExternalOrder => (options.external_equality, options.external_order) = (true, true),
        }
    }

    /// `for run[…];`
    fn run_options(&mut self, declared: &ast::Declared) {
        for (key, value) in &declared.annotations {
            if let Err(cause) = RunSettings::default().set(&key.text, value) {
                self.error(key.span, cause.message());
            }
        }
        self.program.schema.actions.annotations.extend(annotations(declared));
    }

    fn parallelize(&mut self, declared: &ast::Declared) {
        let value = annotation(declared, "parallelize");
        let threads = value.and_then(|value| value.parse::<u32>().ok());
        let options = &mut self.model_mut().options;
        match (declared.name.text.as_str(), value, threads) {
            ("function", Some("true"), _) => (options.parallel_functions, options.unique_elements) = (true, true),
            ("sequence", _, Some(threads)) => options.sequence_threads = threads,
            ("function", Some("false"), _) | ("equalsAny", _, Some(_)) => {}
            _ => {
                let forms = "`for function[parallelize=true];`, `for sequence[parallelize=4];` or `for equalsAny[parallelize=4];`";
                self.error(declared.name.span, "this is not something that can be parallelized")
                    .help(format!("write {forms}"));
            }
        }
    }

    fn declare_index(&mut self, index: &ast::Index) {
        let found = match &index.kind {
            ast::IndexKind::Attribute { class, attribute } => self.attribute_index(class, attribute),
            ast::IndexKind::Incidence { function, classes } => self.incidence_index(function, classes),
        };
        if let (true, Some((class, key))) = (self.declare(Namespace::Index, &index.declared.name), found) {
            let model = self.model_mut();
            model.indices.push(Index { name: index.declared.name.text.clone(), class, key });
            model.options.unique_elements = true;
        }
    }

    fn attribute_index(&mut self, path: &ast::Path, name: &ast::Name) -> Option<(ClassId, IndexKey)> {
        let ty = self.named_type(path);
        let class = self.expect_element_type(&ty, matches!(ty, Type::Edge(_)), path.span())?;
        let attribute = self.attribute(class, name)?;
        let ty = &self.model()[attribute].ty;
        if !(ty.is_scalar() || matches!(ty, Type::String | Type::Unknown)) {
            self.error(
                name.span,
                format!("an index needs an order, and values of type `{}` have none", self.spell(ty)),
            );
        }
        Some((class, IndexKey::Attribute(attribute)))
    }

    fn incidence_index(&mut self, function: &ast::Path, paths: &[ast::Path]) -> Option<(ClassId, IndexKey)> {
        let direction = match function.to_string().as_str() {
            "countIncident" => Direction::Both,
            "countIncoming" => Direction::Incoming,
            "countOutgoing" => Direction::Outgoing,
            _ => {
                self.error(function.span(), "an index counts with `countIncident`, `countIncoming` or `countOutgoing`");
                return None;
            }
        };
        let mut classes = [ClassId::NODE, ClassId::ARBITRARY_EDGE, ClassId::NODE];
        if let Some(extra) = paths.get(classes.len()) {
            self.error(
                extra.span(),
                format!("`{function}` takes a node class, an edge class and a node class at most"),
            );
        }
        for (position, (class, path)) in classes.iter_mut().zip(paths).enumerate() {
            *class = self.element_class(path, position == 1)?;
        }
        Some((classes[0], IndexKey::IncidenceCount(direction, classes[1], classes[2])))
    }
}
