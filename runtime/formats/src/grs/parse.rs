//! Reads the commands of [`super::syntax`].

use super::syntax::{Change, Constructor, Container, Edit, End, Entity, Literal};
use crate::script::{Diagnostic, Parsed, Scanner};

/// How deep constructors may stand inside one another.
const MOST_NESTING: usize = 100;

/// Whether the command starts with a variable or an entity, even if that is spelt like a keyword.
pub fn starts_with_entity(scanner: &Scanner<'_>) -> bool {
    let mut after = scanner.clone();
    !after.keyword(scanner.peek_word()) || scanner.peek_word().is_empty() || after.sees("=") || {
        after.sees(".") && !after.after_blank()
    }
}

/// Takes the `graph` of `new graph FILE`, but not a variable of that name.
pub fn graph_keyword(scanner: &mut Scanner<'_>) -> bool {
    scanner.sees("graph")
        && scanner.keyword_if("graph", |after| !after.at_end() && !matches!(after.peek(), b':' | b'-' | b'<'))
}

/// What follows `new`.
#[inline]
pub fn creation<'a>(scanner: &mut Scanner<'a>) -> Parsed<Edit<'a>> {
    if scanner.at_end() || scanner.sees(":") && !scanner.sees("::") {
        return Ok(Edit::NewNode(element_constructor(scanner, None)?));
    }
    let first = entity(scanner)?;
    match (scanner.peek(), first) {
        (b'-' | b'<', _) => edge(scanner, first),
        (b'@' | b'(', Entity::Variable(class)) => Ok(Edit::NewObject(object_constructor(scanner, class, 0)?)),
        (_, Entity::Variable(variable)) => Ok(Edit::NewNode(element_constructor(scanner, Some(variable))?)),
        _ => Err(scanner.expected("an edge such as `-->`")),
    }
}

#[inline(always)]
fn edge<'a>(scanner: &mut Scanner<'a>, first: Entity<'a>) -> Parsed<Edit<'a>> {
    let backwards = scanner.eat("<");
    scanner.expect("-")?;
    let variable = if scanner.sees_text() || scanner.sees("::") { Some(variable(scanner)?) } else { None };
    let edge = element_constructor(scanner, variable)?;
    let directed = !backwards && scanner.eat("->");
    if !directed && !scanner.eat("-") {
        return Err(scanner.expected(if backwards { "`-`" } else { "`->` or `-`" }));
    }
    let second = entity(scanner)?;
    let (source, target) = if backwards { (second, first) } else { (first, second) };
    Ok(Edit::NewEdge { source, edge, target, directed: directed || backwards })
}

#[inline(always)]
fn element_constructor<'a>(scanner: &mut Scanner<'a>, variable: Option<&'a str>) -> Parsed<Constructor<'a>> {
    let mut constructor = Constructor { variable, ..Constructor::default() };
    if scanner.eat(":") {
        constructor.class = Some(scanner.name("a type")?);
        if scanner.eat("(") {
            arguments(scanner, "$", &mut constructor, 0)?;
        }
    }
    Ok(constructor)
}

fn object_constructor<'a>(scanner: &mut Scanner<'a>, class: &'a str, depth: usize) -> Parsed<Constructor<'a>> {
    let mut constructor = Constructor { class: Some(class), ..Constructor::default() };
    scanner.eat("@");
    scanner.expect("(")?;
    arguments(scanner, "%", &mut constructor, depth)?;
    Ok(constructor)
}

#[inline]
fn arguments<'a>(scanner: &mut Scanner<'a>, name_sign: &str, into: &mut Constructor<'a>, depth: usize) -> Parsed<()> {
    list(scanner, ")", |scanner| {
        if scanner.eat(name_sign) {
            scanner.expect("=")?;
            into.name = Some(scanner.text("a name")?);
        } else {
            let attribute = scanner.name("an attribute")?;
            scanner.expect("=")?;
            into.attributes.push((attribute, nested_literal(scanner, depth)?));
        }
        Ok(())
    })
}

/// Items between commas, up to and including `close`.
#[inline]
fn list<'a>(
    scanner: &mut Scanner<'a>,
    close: &str,
    mut item: impl FnMut(&mut Scanner<'a>) -> Parsed<()>,
) -> Parsed<()> {
    while !scanner.eat(close) {
        item(scanner)?;
        if !scanner.eat(",") && !scanner.sees(close) {
            return Err(scanner.expected(&format!("`,` or `{close}`")));
        }
    }
    Ok(())
}

/// A variable's name, with or without the `::` that sequences need.
pub fn variable<'a>(scanner: &mut Scanner<'a>) -> Parsed<&'a str> {
    scanner.eat("::");
    scanner.name("a variable")
}

#[inline(always)]
pub fn entity<'a>(scanner: &mut Scanner<'a>) -> Parsed<Entity<'a>> {
    if !scanner.eat("@") {
        scanner.eat("::");
        return scanner.name("a variable or `@(name)`").map(Entity::Variable);
    }
    let is_object = scanner.eat("@");
    scanner.expect("(")?;
    let name = scanner.text("a name")?;
    let graph = if !is_object && scanner.eat(",") { Some(scanner.text("a graph's name")?) } else { None };
    scanner.expect(")")?;
    Ok(if is_object { Entity::Object(name) } else { Entity::Element(name, graph) })
}

pub fn literal<'a>(scanner: &mut Scanner<'a>) -> Parsed<Literal<'a>> {
    nested_literal(scanner, 0)
}

#[inline(always)]
fn nested_literal<'a>(scanner: &mut Scanner<'a>, depth: usize) -> Parsed<Literal<'a>> {
    scanner.number().map_or_else(|| other_literal(scanner, depth), |number| Ok(Literal::Bare(number)))
}

fn other_literal<'a>(scanner: &mut Scanner<'a>, depth: usize) -> Parsed<Literal<'a>> {
    let (quoted, entity) = (scanner.sees_quote(), matches!(scanner.peek(), b'@' | b':'));
    if entity {
        let entity = self::entity(scanner)?;
        return if scanner.eat(".") { attribute_of(scanner, entity) } else { Ok(Literal::Entity(Box::new(entity))) };
    }
    let text = scanner.text("a value")?;
    if depth > MOST_NESTING {
        return Err(Diagnostic::at(text.raw, format!("values are nested deeper than the limit of {MOST_NESTING}")));
    }
    match text.raw {
        name if scanner.eat(".") => attribute_of(scanner, Entity::Variable(name)),
        _ if quoted => Ok(Literal::Quoted(text)),
        kind @ ("set" | "map" | "array" | "deque") if scanner.eat("<") => container(scanner, kind, depth + 1),
        "graph" if scanner.sees_quote() => scanner.text("a graph's name").map(Literal::Graph),
        "external" if scanner.sees_text() => {
            Ok(Literal::External(Box::new((scanner.name("a class")?, scanner.text("the text of a value")?))))
        }
        "new" if scanner.sees_text() => {
            let class = scanner.name("a class")?;
            Ok(Literal::NewObject(Box::new(object_constructor(scanner, class, depth + 1)?)))
        }
        word => Ok(Literal::Bare(word)),
    }
}

fn attribute_of<'a>(scanner: &mut Scanner<'a>, owner: Entity<'a>) -> Parsed<Literal<'a>> {
    Ok(Literal::Attribute(Box::new(owner), scanner.name("an attribute")?))
}

fn container<'a>(scanner: &mut Scanner<'a>, kind: &'a str, depth: usize) -> Parsed<Literal<'a>> {
    let item_type = scanner.name("a type")?;
    let value_type =
        if kind == "map" { Some(scanner.expect(",").and_then(|()| scanner.name("a type"))?) } else { None };
    scanner.expect(">")?;
    let (open, close) = match kind {
        "set" | "map" => ("{", "}"),
        "deque" if scanner.sees("]") => ("]", "["),
        _ => ("[", "]"),
    };
    scanner.expect(open)?;
    let mut items = Vec::new();
    list(scanner, close, |scanner| {
        items.push(nested_literal(scanner, depth)?);
        if value_type.is_some() {
            scanner.expect("->")?;
            items.push(nested_literal(scanner, depth)?);
        }
        Ok(())
    })?;
    Ok(Literal::Container(Box::new(Container { kind, item_type, value_type, items })))
}

/// What follows the variable or entity that a command starts with.
pub fn change<'a>(scanner: &mut Scanner<'a>, owner: Entity<'a>) -> Parsed<Edit<'a>> {
    if let Entity::Variable(variable) = owner
        && scanner.eat("=")
    {
        return Ok(Edit::Assign(variable, literal(scanner)?));
    }
    scanner.expect(".")?;
    let attribute = scanner.name("an attribute")?;
    let change = if scanner.eat("=") {
        Change::Assign(literal(scanner)?)
    } else if scanner.eat("[") {
        let key = literal(scanner)?;
        scanner.expect("]")?;
        scanner.expect("=")?;
        Change::AssignItem(key, literal(scanner)?)
    } else if scanner.eat(".") {
        let adds = scanner.one_of(&["add", "rem"])? == "add";
        scanner.expect("(")?;
        let change = if adds {
            Change::Add(literal(scanner)?, if scanner.eat(",") { Some(literal(scanner)?) } else { None })
        } else {
            Change::Remove(if scanner.sees(")") { None } else { Some(literal(scanner)?) })
        };
        scanner.expect(")")?;
        change
    } else {
        return Err(scanner.expected("`=`, `[`, `.add` or `.rem`"));
    };
    Ok(Edit::Change { owner, attribute, change })
}

/// The edit that starts with `keyword`, which is already taken; `None` if there is none.
pub fn after_keyword<'a>(scanner: &mut Scanner<'a>, keyword: &str) -> Parsed<Option<Edit<'a>>> {
    Ok(Some(match keyword {
        "new" => creation(scanner)?,
        "add" => {
            scanner.one_of(&["new"])?;
            scanner.one_of(&["graph"])?;
            Edit::NewSubgraph(scanner.text("a graph's name")?)
        }
        "in" => Edit::Enter(scanner.text("a graph's name")?),
        "retype" => retype(scanner)?,
        "redirect" => {
            let edge = entity(scanner)?;
            let end = if scanner.one_of(&["source", "target"])? == "source" { End::Source } else { End::Target };
            Edit::Redirect { edge, end, node: entity(scanner)? }
        }
        "delete" if scanner.one_of(&["node", "edge"])? == "node" => Edit::DeleteNode(entity(scanner)?),
        "delete" => Edit::DeleteEdge(entity(scanner)?),
        "rename" => Edit::Rename(entity(scanner)?, scanner.text("a name")?),
        "clear" => scanner.one_of(&["graph"]).map(|_| Edit::Clear)?,
        "external" => Edit::External(scanner.line().trim_end()),
        _ => return Ok(None),
    }))
}

fn retype<'a>(scanner: &mut Scanner<'a>) -> Parsed<Edit<'a>> {
    let is_edge = scanner.eat("-");
    let element = entity(scanner)?;
    scanner.expect("<")?;
    let class = scanner.name("a type")?;
    scanner.expect(">")?;
    if !is_edge {
        return Ok(Edit::RetypeNode(element, class));
    }
    scanner.expect("-")?;
    scanner.eat(">");
    Ok(Edit::RetypeEdge(element, class))
}
