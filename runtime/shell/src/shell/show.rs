//! The `show` commands. Their lines are GrShell's, to the letter.

use graphwright_core::graph::Element;
use graphwright_core::schema::{ClassId, Model, Schema, Type, split_package};
use graphwright_core::value::{self, Value};
use graphwright_formats::grs::names::class_named;
use graphwright_formats::grs::syntax::Entity;
use graphwright_formats::script::{Diagnostic, Parsed};

use super::Shell;
use super::command::{Classes, Kind, Query};
use super::console::Console;
use super::graphs::Session;
use super::styles::selected;

impl Shell {
    pub(super) fn show(&mut self, query: &Query<'_>) -> Parsed<()> {
        let lines = match *query {
            Query::Backend => vec!["Backend name: Graphwright".to_owned()],
            Query::Graphs => {
                let graphs = self
                    .sessions
                    .all
                    .iter()
                    .enumerate()
                    .map(|(number, session)| format!(" - \"{}\" ({number})", session.name()));
                titled("Graphs:".to_owned(), graphs)
            }
            Query::Profile(rule) => self.profile(rule)?,
            _ => self.sessions.current()?.answer(query, &self.console)?,
        };
        Ok(lines.iter().try_for_each(|line| self.console.say(line))?)
    }
}

fn titled(title: String, lines: impl IntoIterator<Item = String>) -> Vec<String> {
    [title].into_iter().chain(lines).collect()
}

impl Session {
    fn answer(&mut self, query: &Query<'_>, console: &Console) -> Parsed<Vec<String>> {
        let model = &std::sync::Arc::clone(self.env.model());
        Ok(match *query {
            Query::Count(kind, classes) => {
                let chosen = selected(model, kind, classes)?;
                let count: usize = chosen.iter().map(|&class| self.env.graph().count_exactly(class)).sum();
                vec![format!("Number of {}: {count}", described(model, kind, classes, chosen[0]))]
            }
            Query::Elements(kind, classes) => self.elements(kind, classes, console)?,
            Query::Types(kind) => {
                titled(format!("{} types:", kind.name()), listed(model, model[kind.root()].descendants()))
            }
            Query::SuperTypes(kind, name) => relatives(model, kind, name, "Super", |class| model[class].ancestors())?,
            Query::SubTypes(kind, name) => relatives(model, kind, name, "Sub", |class| model[class].descendants())?,
            Query::AttributeTypes(kind, classes) => attribute_types(model, kind, classes)?,
            Query::Attributes(kind, entity) => self.attributes(kind, entity)?,
            Query::Attribute(owner, name) => {
                let (owner, attribute) = self.builder.attribute(&self.env, owner, name)?;
                vec![format!(
                    "The value of attribute \"{name}\" is: \"{}\".",
                    self.display(&self.env.attribute(&owner, attribute)?)
                )]
            }
            Query::IsA(kind, first, second) => {
                let (first, second) = (self.instance(kind, first)?.1, self.instance(kind, second)?.1);
                let answer = if model.is_a(first, second) { "yes" } else { "no" };
                vec![format!("{} type {} is a {}: {answer}", kind.name(), model[first].name, model[second].name)]
            }
            Query::Variable(name) => {
                let value = self.builder.entity(&self.env, Entity::Variable(name))?;
                let ty = value::type_name_of(&self.env, &value);
                vec![format!("The value of variable \"{name}\" of type {ty} is: \"{}\"", self.display(&value))]
            }
            Query::Actions => actions(self.env.schema()),
            Query::DatabaseCounts => {
                let counts = ["nodes", "edges", "objects", "graphs"].into_iter().zip(self.database_counts()?);
                counts.map(|(what, count)| format!("Number of {what} in the database: {count}")).collect()
            }
            Query::Graphs | Query::Backend | Query::Profile(_) => Vec::new(),
        })
    }

    /// `value` as the shell shows it. Objects get their names here, so that commands can refer to them.
    pub fn display(&mut self, value: &Value) -> String {
        let (mut text, objects) = (String::new(), &mut self.builder.objects);
        value::write_value_with(&self.env, value, &mut text, &mut |object, text| {
            text.push_str(objects.name_of(object))
        });
        text
    }

    fn instance(&self, kind: Kind, entity: Entity<'_>) -> Parsed<(Value, ClassId)> {
        let value = self.builder.entity(&self.env, entity)?;
        let class = value::class_of(&self.env, &value).ok().filter(|&class| self.env.model().is_a(class, kind.root()));
        let wrong = || {
            Diagnostic::at(
                entity.written(),
                format!("this is {}, but `{}` was asked for", value.kind_name(), kind.name()),
            )
        };
        class.map(|class| (value.clone(), class)).ok_or_else(wrong)
    }

    fn elements(&self, kind: Kind, classes: Option<Classes<'_>>, console: &Console) -> Parsed<Vec<String>> {
        let (graph, model) = (self.env.graph(), self.env.model());
        let mut chosen = selected(model, kind, classes)?;
        let description = described(model, kind, classes, chosen[0]);
        chosen.sort_unstable();
        let elements: Vec<Element> = match kind {
            Kind::Node => graph.nodes_in(&chosen).map(Element::from).collect(),
            _ => graph.edges_in(&chosen).map(Element::from).collect(),
        };
        if elements.is_empty() {
            console.aside(format_args!("There are no {description}."));
            return Ok(Vec::new());
        }
        let row = |element: Element| {
            format!("{:<20} {}", graph.name_of(element).to_string(), model[graph.class(element)].name)
        };
        Ok(titled(format!("{:<20} type", "name"), elements.into_iter().map(row)))
    }

    fn attributes(&mut self, kind: Kind, entity: Entity<'_>) -> Parsed<Vec<String>> {
        let (value, class) = self.instance(kind, entity)?;
        let model = std::sync::Arc::clone(self.env.model());
        let subject = format!(
            "{} \"{}\" of type \"{}\"",
            model[kind.root()].name.replace("AEdge", "Edge"),
            self.display(&value),
            model[class].name
        );
        if model[class].attributes().is_empty() {
            return Ok(vec![format!("{subject} does not have any attributes!")]);
        }
        let mut lines = vec![format!("All attributes for {subject}:")];
        for &attribute in model[class].attributes() {
            let (declared, text) = (&model[attribute], self.display(&self.env.attribute(&value, attribute)?));
            lines.push(format!(" - {}::{} = {text}", model[declared.owner].name, declared.name));
        }
        Ok(lines)
    }
}

fn described(model: &Model, kind: Kind, classes: Option<Classes<'_>>, class: ClassId) -> String {
    let relation = if classes.is_some_and(|classes| classes.only) { "of the" } else { "compatible to" };
    format!("{}s {relation} type \"{}\"", kind.name(), model[class].name)
}

fn listed<'a>(model: &Model, classes: impl IntoIterator<Item = &'a ClassId>) -> Vec<String> {
    classes.into_iter().map(|&class| format!(" - \"{}\"", model[class].name)).collect()
}

fn relatives<'m>(
    model: &Model,
    kind: Kind,
    name: &str,
    which: &str,
    of: impl Fn(ClassId) -> &'m [ClassId],
) -> Parsed<Vec<String>> {
    let class = class_named(model, kind.root(), name)?;
    let lines = listed(model, of(class).iter().filter(|&&other| other != class));
    Ok(match lines.is_empty() {
        true => vec![format!("The {} type \"{name}\" has no {} types!", kind.name(), which.to_lowercase())],
        false => titled(format!("{which} types of {} type \"{name}\":", kind.name()), lines),
    })
}

fn attribute_types(model: &Model, kind: Kind, classes: Option<Classes<'_>>) -> Parsed<Vec<String>> {
    let own =
        |class: ClassId| model[class].attributes().iter().filter(move |&&attribute| model[attribute].owner == class);
    let (subject, attributes): (_, Vec<_>) = match classes {
        None => (
            format!("{}s", kind.name()),
            model[kind.root()].descendants().iter().flat_map(|&class| own(class)).collect(),
        ),
        Some(Classes { name, only }) => {
            let class = class_named(model, kind.root(), name)?;
            let attributes = if only { own(class).collect() } else { model[class].attributes().iter().collect() };
            (format!("{} type {}\"{name}\"", kind.name(), if only { "only " } else { "" }), attributes)
        }
    };
    let row = |ty: &str, owner: &str, name: &str| format!(" - {ty:<24} {owner}::{name}");
    let heading = (!attributes.is_empty()).then(|| row("kind", "type", "attribute"));
    let rows = attributes
        .into_iter()
        .map(|&id| row(&model.type_name(&model[id].ty), &model[model[id].owner].name, &model[id].name));
    Ok(titled(format!("The available attributes for {subject}:"), heading.into_iter().chain(rows)))
}

fn actions(schema: &Schema) -> Vec<String> {
    let spelt = |ty: &Type| match ty {
        Type::Boolean => "Boolean".to_owned(),
        Type::Byte => "SByte".to_owned(),
        Type::Short => "Int16".to_owned(),
        Type::Int => "Int32".to_owned(),
        Type::Long => "Int64".to_owned(),
        Type::Float => "Single".to_owned(),
        Type::Double => "Double".to_owned(),
        Type::String => "String".to_owned(),
        other => schema.type_name(other),
    };
    let list = |before, types: Vec<String>| {
        if types.is_empty() { String::new() } else { format!("{before}({})", types.join(", ")) }
    };
    let rules = schema.actions.rules.iter().map(|rule| {
        let parameters = list("", rule.parameters.iter().map(|parameter| spelt(&parameter.ty)).collect());
        format!(
            " - {}{parameters}{}",
            split_package(&rule.name).1,
            list(" : ", rule.results.iter().map(spelt).collect())
        )
    });
    titled("Actions:".to_owned(), rules)
}
