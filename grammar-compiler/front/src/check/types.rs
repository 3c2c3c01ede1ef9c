//! Written types, and which values may stand for which.

use graphwright_core::builtins::{Dialect, Typing};
use graphwright_core::schema::{ClassId, ClassKind, Constant, Type};

use super::Checker;
use super::names::Namespace;
use crate::ir::{Expr, ExprKind};
use crate::source::Span;
use crate::syntax::ast::{self, Container, Form, TypeKind};

const BASIC_TYPES: [&str; 10] =
    ["boolean", "byte", "short", "int", "long", "float", "double", "string", "object", "graph"];

pub(super) fn is_unknown(ty: &Type) -> bool {
    *ty == Type::Unknown
}

impl Checker<'_> {
    pub(super) fn spell(&self, ty: &Type) -> String {
        self.program.schema.type_name(ty)
    }

    pub(super) fn ty(&mut self, written: &ast::Type) -> Type {
        match &written.kind {
            TypeKind::Named(path) => self.named_type(path),
            TypeKind::Container(container, items) => self.container_type(*container, items, written.span),
            TypeKind::Match { .. } | TypeKind::MatchClass(_) => {
                self.match_type(written).map_or(Type::Unknown, Type::Match)
            }
        }
    }

    pub(super) fn find_type(&self, path: &ast::Path) -> Option<Type> {
        self.find(path, |name| self.model().type_named(name))
    }

    pub(super) fn named_type(&mut self, path: &ast::Path) -> Type {
        self.find_type(path).unwrap_or_else(|| {
            let model = self.model();
            let declared =
                model.classes.iter().map(|class| &class.name).chain(model.enums.iter().map(|each| &each.name));
            let known: Vec<_> = declared.cloned().chain(BASIC_TYPES.map(str::to_owned)).collect();
            let uses_model = self.grammar.uses_model || model.classes.len() > ClassId::TRANSIENT_OBJECT.index() + 1;
            let error = self.error(path.span(), format!("unknown type `{path}`"));
            if !uses_model {
                error.help("name the model that declares it with `#using \"Model.gm\"`");
            }
            error.suggest(&path.to_string(), known);
            Type::Unknown
        })
    }

    fn container_type(&mut self, container: Container, written: &[ast::Type], span: Span) -> Type {
        let mut items = Vec::new();
        for item in written {
            if let TypeKind::Container(..) = item.kind {
                self.error(item.span, "a container cannot hold containers")
                    .help("wrap the inner one in an object class");
                return Type::Unknown;
            }
            items.push(self.ty(item));
        }
        let boxed = |index: usize| Box::new(items[index].clone());
        match (container, items.len()) {
            _ if items.iter().any(is_unknown) => Type::Unknown,
            (Container::Set, 1) => Type::Set(boxed(0)),
            (Container::Array, 1) => Type::Array(boxed(0)),
            (Container::Deque, 1) => Type::Deque(boxed(0)),
            (Container::Map, 2) => Type::Map(boxed(0), boxed(1)),
            _ => {
                self.error(span, "a `map` has a key type and a value type, and the other containers have one type");
                Type::Unknown
            }
        }
    }

    /// The class that `path` names, which must be of nodes, or of edges if `of_edges`.
    pub(super) fn element_class(&mut self, path: &ast::Path, of_edges: bool) -> Option<ClassId> {
        let ty = self.named_type(path);
        self.expect_element_type(&ty, of_edges, path.span())
    }

    pub(super) fn expect_element_type(&mut self, ty: &Type, of_edges: bool, span: Span) -> Option<ClassId> {
        match (ty, of_edges) {
            (Type::Node(class), false) | (Type::Edge(class), true) => return Some(*class),
            (Type::Unknown, _) => {}
            _ => {
                let (name, wanted) = (self.spell(ty), if of_edges { "an edge class" } else { "a node class" });
                let declared = self.declaration(Namespace::Type, &name);
                self.error(span, format!("expected {wanted}, but `{name}` is {}", sort_of(ty)))
                    .also(declared, "declared here");
            }
        }
        None
    }

    /// The type of a parameter, a `def` entity or a global variable, which its form must suit.
    pub(super) fn variable_type(&mut self, variable: &ast::Variable) -> Type {
        let ty = self.ty(&variable.ty);
        let by_reference = ty.is_container() || matches!(ty, Type::Object(_) | Type::Match(_));
        let (name, spelt) = (&variable.declared.name, self.spell(&ty));
        let proper = match ty {
            Type::Node(_) => format!("{}:{spelt}", name.text),
            Type::Edge(_) => format!("-{}:{spelt}->", name.text),
            _ => format!("{} {}:{spelt}", if by_reference { "ref" } else { "var" }, name.text),
        };
        let span = name.span.to(variable.ty.span);
        let found = match (variable.form, &ty) {
            (_, Type::Unknown) | (Form::Plain, Type::Node(_)) | (Form::Edge(_), Type::Edge(_)) => return ty,
            (Form::Var, Type::Node(_) | Type::Edge(_)) if variable.is_def => return ty,

            (Form::Var | Form::Ref, _) if !ty.is_element() && by_reference == (variable.form == Form::Ref) => {
                return ty;
            }
            (Form::Var | Form::Ref, _) => self.error(span, format!("this is not how {} is declared", sort_of(&ty))),
            (Form::Plain, _) => self.error(span, format!("this declares a node, but `{spelt}` is {}", sort_of(&ty))),
            (Form::Edge(_), _) => self.error(span, format!("this declares an edge, but `{spelt}` is {}", sort_of(&ty))),
        };
        found.help(format!("write `{proper}`"));
        ty
    }

    pub(super) fn is_transient(&self, ty: &Type) -> bool {
        ty.class().is_some_and(|class| self.model()[class].kind == ClassKind::TransientObject)
    }

    pub(super) fn typing(&self) -> Typing<'_> {
        Typing { schema: &self.program.schema, dialect: Dialect::Rule }
    }

    /// Reports unless `given` converts to `wanted`. `reason` is the declaration that asks for that type, if any.
    pub(super) fn expect_type(&mut self, given: &Type, wanted: &Type, span: Span, reason: Span) -> bool {
        if self.typing().converts(given, wanted) {
            return true;
        }
        let (found, expected, castable) = (self.spell(given), self.spell(wanted), self.typing().casts(given, wanted));
        let error = self.error(span, format!("expected `{expected}`, found `{found}`"));
        error.also(reason, format!("`{expected}` is asked for here"));
        if castable {
            error.help(format!("if that is meant, cast it with `({expected})`"));
        } else if given
            .item()
            .zip(wanted.item())
            .is_some_and(|(given, wanted)| given.is_element() && wanted.is_element())
        {
            error.help(format!("`{expected}(…)` copies the elements that fit"));
        }
        false
    }

    /// `expr` as a value of `ty`, which the caller knows it can be.
    pub(super) fn cast(&self, expr: Expr, ty: &Type) -> Expr {
        let place = expr.place.clone();
        let kind = match &expr.kind {
            _ if expr.ty == *ty => return expr,
            ExprKind::Constant(Constant::Null) if expr.ty == Type::Null => ExprKind::Constant(Constant::Null),
            _ => ExprKind::Cast(Box::new(expr)),
        };
        self.folded(Expr { kind, ty: ty.clone(), place })
    }

    pub(super) fn convert(&mut self, expr: Expr, wanted: &Type, span: Span, reason: Span) -> Expr {
        if self.expect_type(&expr.ty, wanted, span, reason) { self.cast(expr, wanted) } else { self.invalid(span) }
    }

    /// Checks `written` as a value of type `wanted`.
    pub(super) fn expr_as(&mut self, written: &ast::Expr, wanted: &Type) -> Expr {
        self.expr_for(written, wanted, Span::default())
    }

    pub(super) fn expr_for(&mut self, written: &ast::Expr, wanted: &Type, reason: Span) -> Expr {
        let expr = self.expr(written);
        self.convert(expr, wanted, written.span, reason)
    }
}

pub(super) fn sort_of(ty: &Type) -> &'static str {
    match ty {
        Type::Node(_) => "a node class",
        Type::Edge(_) => "an edge class",
        Type::Object(_) => "an object class",
        Type::Enum(_) => "an enum",
        Type::External(_) => "an external class",
        Type::Match(_) => "a match type",
        _ if ty.is_container() => "a container",
        _ => "a basic type",
    }
}
