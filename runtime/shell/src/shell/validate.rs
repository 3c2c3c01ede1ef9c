//! `validate`: checking the graph against the model's connection assertions, or with a sequence.

use std::io::IsTerminal;

use graphwright_core::error::Error;
use graphwright_core::graph::{Graph, GraphRef, Link, NodeId, Side};
use graphwright_core::schema::{ClassId, ClassKind, Connection, Directedness};
use graphwright_core::value::Value;
use graphwright_formats::script::{Parsed, Script};

use super::Shell;
use super::command::{Check, Strictness};

/// A broken connection assertion.
struct Violation {
    message: String,
    /// The edges that GrShell names if there are too many or too few: directed ones only if they point as asserted.
    edges: String,
}

impl Shell {
    pub(super) fn validate(&mut self, script: &Script, check: Check<'_>, exit_on_failure: bool) -> Parsed<()> {
        let (is_valid, qualification) = match check {
            Check::Connections(strictness) => (self.check_connections(strictness)?, ""),
            Check::Sequence(text) => (self.check_on_a_copy(script, text)?, " with respect to the given sequence"),
        };
        if is_valid {
            return Ok(self.console.say(format_args!("The graph is valid{qualification}."))?);
        }
        if !qualification.is_empty() {
            self.console.aside(format_args!("The graph is NOT valid{qualification}!"));
        }
        if exit_on_failure {
            self.has_quit = true;
            return Err(Error::new("the validation has failed").into());
        }
        Ok(())
    }

    fn check_connections(&mut self, strictness: Strictness) -> Parsed<bool> {
        let violations = violations(self.sessions.current()?.env.graph(), strictness);
        if !violations.is_empty() {
            self.console.aside("The graph is NOT valid:");
        }
        for violation in &violations {
            self.console.aside(format_args!("  CAE: {}", violation.message));
            // Of all this, GrShell's results hold just these names.
            if !std::io::stdout().is_terminal() {
                self.console.print(&violation.edges)?;
            }
        }
        Ok(violations.is_empty())
    }

    /// For as long as the sequence runs, the variables that hold an element hold its copy.
    fn check_on_a_copy(&mut self, script: &Script, text: &str) -> Parsed<bool> {
        let env = &mut self.sessions.current()?.env;
        let (original, copy) = (env.graph(), env.graph().duplicate());
        let twins = env.globals().into_iter().filter_map(|(name, value)| {
            let twin = match value {
                Value::Node(node) => copy.value(original.resolve(node)?.into()),
                Value::Edge(edge) => copy.value(original.resolve(edge)?.into()),
                _ => return None,
            };
            Some((env.find_global(&name)?, value, twin))
        });
        let twins: Vec<_> = twins.collect();
        twins.iter().for_each(|(variable, _, twin)| env.set_global(*variable, twin.clone()));
        let original = env.enter(&GraphRef::new(copy))?;
        // Objects and subgraphs are shared with the copy.
        let transaction = env.start_transaction();

        let outcome = self.holds(script, text);

        let env = &mut self.sessions.current()?.env;
        if env.graph().is_in_transaction() {
            env.rollback(transaction)?;
        }
        env.enter(&original)?;
        twins.into_iter().for_each(|(variable, value, _)| env.set_global(variable, value));
        outcome
    }
}

fn violations(graph: &Graph, strictness: Strictness) -> Vec<Violation> {
    let model = graph.model();
    let mut found = Vec::new();
    for &class in model[ClassId::ARBITRARY_EDGE].concrete() {
        for connection in &model[class].connections {
            Side::BOTH.into_iter().for_each(|side| check_end(graph, class, connection, side, &mut found));
        }
    }
    for edge in graph.edges(ClassId::ARBITRARY_EDGE).filter(|_| strictness != Strictness::None) {
        let (class, source, target) = (&model[graph.class(edge)], graph.source(edge), graph.target(edge));
        let is_exempt = strictness == Strictness::Specified && class.connections.is_empty();
        let covers = |connection: &Connection| {
            let joins = |from: NodeId, to: NodeId| {
                graph.is_a(from, connection.source.class) && graph.is_a(to, connection.target.class)
            };
            joins(source, target) || connection.both_directions && joins(target, source)
        };
        if !is_exempt && !class.connections.iter().any(covers) {
            let node = |node: NodeId| format!("{} \"{}\"", model[graph.class(node)].name, graph.name_of(node));
            let (name, arrow) = (graph.name_of(edge), arrow(graph, graph.class(edge)));
            let message =
                format!("{} -- {} \"{name}\" {arrow} {} not specified", node(source), class.name, node(target));
            found.push(Violation { message, edges: String::new() });
        }
    }
    found
}

fn arrow(graph: &Graph, class: ClassId) -> &'static str {
    if graph.model()[class].kind == ClassKind::Edge(Directedness::Directed) { "-->" } else { "--" }
}

/// Counts the edges at each node that could be this end of `connection`. Only edges of exactly `class` count.
fn check_end(graph: &Graph, class: ClassId, connection: &Connection, side: Side, found: &mut Vec<Violation>) {
    let model = graph.model();
    let (near, far) = match side {
        Side::Outgoing => (&connection.source, &connection.target),
        Side::Incoming => (&connection.target, &connection.source),
    };
    let is_directed = model[class].kind == ClassKind::Edge(Directedness::Directed);
    let joining = |node: NodeId, side: Side| {
        let links = graph.links(node, side, class);
        links.filter(move |link| link.edge_class() == class && model.is_a(link.node_class, far.class))
    };
    let quoted = |links: Vec<&Link>| {
        links.iter().rev().map(|link| format!("\"{}\"", graph.name_of(link.edge))).collect::<Vec<_>>().join(",")
    };
    for node in graph.nodes(near.class).filter(|_| near.least > 0 || near.most.is_some()) {
        let turned = || joining(node, side.opposite()).filter(|_| connection.both_directions);
        let counted = || joining(node, side).chain(turned().filter(|link| link.node != node));
        let count = counted().count() as u64;
        let excess = match near.most {
            Some(most) if count > most => format!("[{count}>{most}]"),
            _ if count < near.least => format!("[{count}<{}]", near.least),
            _ => continue,
        };
        let this = format!("{} \"{}\" {excess}", model[near.class].name, graph.name_of(node));
        let (this, other) = (this.as_str(), model[far.class].name.as_str());
        let (source, target) = if side == Side::Outgoing { (this, other) } else { (other, this) };
        let (name, edges) = (&model[class].name, quoted(counted().collect()));
        let message = format!("{source} -- {name} {edges} {} {target}", arrow(graph, class));
        let listed = joining(node, side).chain(turned().filter(|_| !is_directed));
        found.push(Violation { message, edges: quoted(listed.collect()) });
    }
}
