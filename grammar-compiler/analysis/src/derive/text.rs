//! A derived rule as text of the rule language.

use std::cell::RefCell;

use graphwright_core::schema::{AttributeId, ClassId, ClassKind, Directedness};
use graphwright_core::value::Value;
use graphwright_formats::printer::{
    self, Action, Arrow, Expression, assignment, block, call_statement, definition, inline_conditions,
};
use indexmap::{IndexMap, IndexSet};

use super::Derived;
use super::shift::Formula;
use crate::graphs::{Item, Sketch, World};
use crate::values::{Classes, Leaf, Seen, Term, Unseen, meet};

pub(super) fn fresh_name(wanted: Option<&str>, sketch: &Sketch, item: Item, taken: &[String]) -> String {
    let plain = if sketch.ends(item).is_some() { "e" } else { "n" };
    unused(wanted.filter(|name| !name.starts_with('_')).unwrap_or(plain), &|name| taken.iter().any(|it| it == name))
}

fn unused(stem: &str, is_taken: &dyn Fn(&str) -> bool) -> String {
    let mut names = std::iter::once(stem.to_owned()).chain((2..).map(|number: u32| format!("{stem}{number}")));
    names.find(|name| !is_taken(name)).unwrap_or_default()
}

/// The class that declares an item, with its type constraint, and whether that says it all.
fn declared_class(sketch: &Sketch, item: Item, world: World) -> (ClassId, String, bool) {
    let (model, own) = (sketch.model(), sketch.classes(item, world));
    let covering = model.class_ids().filter(|&id| own.iter().all(|&class| model.is_a(class, id)));
    let class = covering.max_by_key(|&id| model[id].ancestors().len()).unwrap_or(ClassId::NODE);
    let others: Vec<_> = model[class].concrete().iter().copied().filter(|class| !own.contains(class)).collect();
    let is_exact = others.iter().all(|&other| !meet(model[other].concrete(), own));
    let names: Vec<_> = others.iter().map(|&other| model[other].name.as_str()).collect();
    let constraint = if is_exact && !names.is_empty() { format!("\\({})", names.join(" + ")) } else { String::new() };
    (class, format!("{}{constraint}", model[class].name), is_exact)
}

impl Derived<'_> {
    pub(super) fn renamed(&self, term: &Term) -> Term {
        let put = |term: Term, (leaf, value): &(Leaf, Term)| {
            term.substitute(self.sketch.program, &|it| (it == *leaf).then(|| value.clone()))
        };
        self.renaming.iter().fold(term.clone(), put)
    }

    pub fn text(&self, name: &str) -> Seen<String> {
        let (sketch, names) = (&self.sketch, self.names.iter().map(|name| name.clone().unwrap_or_default()).collect());
        let mut writer = Writer { derived: self, names, classes: Vec::new(), parameters: RefCell::default() };
        let mut body = writer.declarations(sketch);
        let is_mixed =
            |item: &Item| sketch.model()[writer.classes[*item]].kind == ClassKind::Edge(Directedness::Arbitrary);
        if let Some(edge) = sketch.items(self.left).find(is_mixed) {
            return Err(Unseen::new(format!("the edge `{}`, which may be directed or undirected", writer.names[edge])));
        }
        body.extend(writer.formula(&self.condition));
        body.push(block("modify", &writer.rewrite()));
        let parameters = writer.parameters.borrow();
        let parameters: Vec<_> = parameters.values().map(|(_, declaration)| declaration.clone()).collect();
        let deletes_node =
            sketch.items(self.left).any(|item| sketch.ends(item).is_none() && !sketch.has(item, self.right));
        let keyword = if self.has_dangling_condition && deletes_node { "dangling rule" } else { "rule" };
        let rule = Action { keyword, name, parameters: &parameters, ..Action::default() }.text(&body);
        Ok(self.notes.iter().map(|note| format!("// {note}")).chain([rule]).map(|line| line + "\n").collect())
    }
}

struct Writer<'a, 'p> {
    derived: &'a Derived<'p>,
    /// For each item that is in scope, its name and its declared class.
    names: Vec<String>,
    classes: Vec<ClassId>,
    /// Name and declaration.
    parameters: RefCell<IndexMap<Leaf, (String, String)>>,
}

impl Writer<'_, '_> {
    fn spell(&self, term: &Term) -> String {
        let (program, model) = (self.derived.sketch.program, self.derived.sketch.model());
        let parameter = |leaf, stem: &str, ty| {
            let mut parameters = self.parameters.borrow_mut();
            let name =
                unused(stem, &|name| self.names.iter().chain(parameters.values().map(|it| &it.0)).any(|it| it == name));
            let declaration = printer::variable(&program.schema, &name, ty);
            parameters.entry(leaf).or_insert((name, declaration)).0.clone()
        };
        term.spell(program, &|leaf| match leaf {
            Leaf::Attribute(item, id) if model.is_a(self.classes[item], model[id].owner) => {
                format!("{}.{}", self.names[item], model[id].name)
            }
            Leaf::Attribute(item, id) => Expression::atom(&self.names[item])
                .cast(&model[model[id].owner].name)
                .member(&model[id].name)
                .to_string(),
            Leaf::Class(item) => format!("typeof({})", self.names[item]),
            Leaf::Element(item) => self.names[item].clone(),
            Leaf::Global(id) => format!("::{}", program.schema.actions[id].name),
            Leaf::Parameter(_, local) => parameter(leaf, &program[local].name, &program[local].ty),
            Leaf::Former(item, id) => {
                parameter(leaf, &format!("{}_{}", self.names[item], model[id].name), &model[id].ty)
            }
        })
    }

    fn graphlet(&self, sketch: &Sketch, item: Item, class: ClassId, declaration: &str) -> String {
        match sketch.ends(item).map(|ends| ends.map(|end| &self.names[end])) {
            Some([source, target]) => Arrow::of(sketch.model()[class].kind).graphlet(source, declaration, target),
            None => format!("{declaration};"),
        }
    }

    /// Brings the sketch's further items into scope.
    fn declarations(&mut self, sketch: &Sketch) -> Vec<String> {
        let (left, mut lines) = (self.derived.left, Vec::new());
        for item in self.classes.len()..sketch.size() {
            let (class, written, is_exact) = declared_class(sketch, item, left);
            self.classes.push(class);
            if sketch.has(item, left) && !self.names[item].is_empty() {
                lines.push(self.graphlet(sketch, item, class, &format!("{}:{written}", self.names[item])));
                let within = Term::within(Term::Leaf(Leaf::Class(item)), &Classes::from(sketch.classes(item, left)));
                lines.extend((!is_exact).then(|| inline_conditions(&[self.spell(&within)])));
            }
        }
        lines
    }

    fn formula(&mut self, formula: &Formula) -> Vec<String> {
        let locked = |keyword, lines| vec![block(keyword, &[vec!["pattern;".to_owned()], lines].concat())];
        match formula {
            Formula::Fact(fact) if fact.truth() == Some(true) => Vec::new(),
            Formula::Fact(fact) => {
                let facts: IndexSet<_> = fact.conjuncts().iter().map(|fact| self.spell(fact)).collect();
                vec![inline_conditions(&Vec::from_iter(facts))]
            }
            Formula::Junction(true, parts) => {
                // A symmetric condition gives blocks that differ only in their names.
                let mut distinct = IndexMap::new();
                for part in parts {
                    let shape = self.formula(&part.clone().renumbered(self.names.len()));
                    distinct.entry(shape).or_insert(part);
                }
                distinct.into_values().flat_map(|part| self.formula(part)).collect()
            }
            Formula::Junction(false, _) => locked("negative", self.formula(&formula.clone().signed(false))),
            Formula::Block(block) => {
                let known = self.names.len();
                self.names.extend_from_slice(&block.names);
                let mut lines = self.declarations(&block.sketch);
                lines.extend(self.formula(&block.body));
                self.names.truncate(known);
                self.classes.truncate(known);
                locked(if block.is_negative { "negative" } else { "independent" }, lines)
            }
        }
    }

    fn rewrite(&self) -> Vec<String> {
        let Derived { sketch, left, right, .. } = self.derived;
        let (left, right, mut lines, mut assignments) = (*left, *right, Vec::new(), Vec::new());
        for item in sketch.items(right) {
            let (class, mut name) = (sketch.get(item, None, right), self.names[item].clone());
            let (written, is_old) = (self.spell(&class), sketch.has(item, left));
            let declared =
                if let Term::Value(Value::Class(id)) = class { id } else { declared_class(sketch, item, right).0 };
            if !is_old {
                lines.push(self.graphlet(sketch, item, declared, &format!("{name}:{written}")));
            } else if sketch.classes(item, left) != sketch.classes(item, right) {
                name = unused(&format!("{name}_new"), &|name| self.names.iter().any(|it| it == name));
                let retyping = format!("{name}:{written}<{}>", self.names[item]);
                lines.push(match sketch.ends(item) {
                    Some(_) => Arrow::directed_if(!sketch.is_undirected(&[declared])).graphlet("", &retyping, ""),
                    None => format!("{retyping};"),
                });
            }
            let kept = if is_old { sketch.attributes(item, left) } else { Vec::new() };
            for id in sketch.attributes(item, right).into_iter().filter(|&id| !sketch.model()[id].is_const) {
                let value = self.derived.renamed(&sketch.get(item, Some(id), right));
                let as_it_is = if kept.contains(&id) {
                    Term::Leaf(Leaf::Attribute(item, id))
                } else {
                    sketch.initial(item, id, right)
                };
                if self.spell(&value) != self.spell(&as_it_is) {
                    assignments.push((item, name.clone(), id, value));
                }
            }
        }
        let gone: Vec<_> =
            sketch.items(left).filter(|&item| !sketch.has(item, right)).map(|item| &*self.names[item]).collect();
        lines.extend((!gone.is_empty()).then(|| call_statement("delete", &gone)));
        if !assignments.is_empty() {
            lines.push(block("eval", &self.assignments(&assignments)));
        }
        lines
    }

    /// All values speak of the left side, so one that reads what an earlier line sets is worked out beforehand.
    fn assignments(&self, assignments: &[(Item, String, AttributeId, Term)]) -> Vec<String> {
        let (schema, mut before, mut lines) = (&self.derived.sketch.program.schema, Vec::new(), Vec::new());
        for (position, (_, name, id, value)) in assignments.iter().enumerate() {
            let (attribute, mut text) = (&schema.model[*id], self.spell(value));
            if assignments[..position].iter().any(|(item, _, id, _)| value.mentions(Leaf::Attribute(*item, *id))) {
                let variable =
                    unused(&format!("new_{name}_{}", attribute.name), &|name| self.names.iter().any(|it| it == name));
                before.push(definition(&printer::variable(schema, &variable, &attribute.ty), text));
                text = variable;
            }
            lines.push(assignment(Expression::atom(name).member(&attribute.name), text));
        }
        [before, lines].concat()
    }
}
