//! From the left side of a rule to its right side, as a rewrite part.

use graphwright_formats::exchange::gxml::{ARC_CLASSES, Item};
use graphwright_formats::printer::{Arrow, block, list, quoted};

use super::files::Embedding;
use super::rule::{Element, Kind, Run, Writer, number, point, turns};

impl Writer<'_, '_> {
    pub fn rewrite(&mut self, run: Option<&Run>) -> Vec<String> {
        let mut lines = self.creations();
        lines.extend(run.into_iter().flat_map(|run| self.replacement(run)));
        let mut statements = self.placing();
        statements.extend(self.left.existing(Kind::Arc).filter_map(|arc| self.turning(arc)));
        for kind in Kind::ALL {
            statements.extend(self.right.existing(kind).filter_map(relabelling));
        }
        statements.extend(self.right.existing(Kind::Arc).filter_map(|arc| self.reconnection(arc)));
        statements.extend(self.globals());
        statements.extend(self.removals());
        for name in &self.rule.appliers {
            let (procedure, left, right) =
                (self.context.functions.applier(name), self.left.image(), self.right.image());
            statements.push(format!("{procedure}(\n    {left},\n    {right},\n    givenParameters());"));
        }
        if !statements.is_empty() {
            lines.extend(["---".to_owned(), block("eval", &statements)]);
        }
        lines
    }

    fn creations(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let new = |kind| self.right.existing(kind).filter(|element| element.twin.is_none());
        for kind in [Kind::Node, Kind::Hyperarc] {
            lines.extend(new(kind).map(|element| format!("{}:{};", element.id, kind.class())));
        }
        for Element { id, item, .. } in new(Kind::Arc) {
            let [from, to] = self.right.ends(item).map(|end| end.unwrap_or(":Loose"));
            let arrow = Arrow::directed_if(item.heads > 0 || self.context.ends_matter);
            lines.push(arrow.graphlet(from, &format!("{id}:{}", ARC_CLASSES[item.heads]), to));
        }
        for Element { id, item, twin } in self.right.existing(Kind::Hyperarc) {
            let earlier = twin.map(|old| self.left.members(old)).unwrap_or_default();
            let joining = self.right.members(item).into_iter().filter(|member| !earlier.contains(member));
            lines.extend(joining.map(|member| Arrow::Forward.graphlet(id, ":Member", member)));
        }
        lines
    }

    /// Puts the ordered global labels of the right side in the place of those of the left.
    fn replacement(&self, Run { before, symbols, gap, after }: &Run) -> Vec<String> {
        if self.rule.left.labels == self.rule.right.labels {
            return Vec::new();
        }
        let symbol = |label: &String| format!(" -:Next-> :Symbol@(label = {})\n   ", quoted(label));
        let steps: String = self.rule.right.labels.iter().map(symbol).collect();
        let old = if symbols.is_empty() { gap.clone() } else { symbols.join(", ") };
        vec![format!("{before}{steps} -:Next-> {after};"), format!("delete({old});")]
    }

    fn placing(&mut self) -> Vec<String> {
        let moves = |node: &&Element| match node.twin {
            None => true,
            Some(old) => {
                self.rule.moves_kept_nodes && (old.position != node.item.position || !self.lands_on_image(old))
            }
        };
        let place = |node: &Element| format!("place({}, shape, {});", node.id, point(node.item));
        let mut statements: Vec<_> = self.right.existing(Kind::Node).filter(moves).map(place).collect();
        if !statements.is_empty() {
            self.context.places_nodes = true;
            statements.insert(0, format!("def ref shape: Shape = fit({});", self.left.drawing()));
        }
        statements
    }

    /// Whether the fitted map is sure to take this node of the left side to where its image is.
    fn lands_on_image(&self, node: &Item) -> bool {
        let mut first_two = self.left.existing(Kind::Node).take(2);
        self.rule.freedoms.is_some() || first_two.any(|first| first.item.position == node.position)
    }

    /// An arc that changes its class goes on under the identifier of the right side.
    fn turning(&self, arc: &Element) -> Option<String> {
        let (old, new) = (arc.item, arc.twin.filter(|new| turns(arc.item, new))?);
        let turned = &self.right.existing(Kind::Arc).find(|other| std::ptr::eq(other.item, new))?.id;
        let call = match new.heads == 1 && !old.demands.same_direction {
            true => format!("withDirection({})", arc.id),
            false => format!("retype({}, {})", arc.id, ARC_CLASSES[new.heads]),
        };
        Some(format!("(def ?-{turned}: Arc-?) = {call};"))
    }

    fn reconnection(&self, Element { id, item: new, twin }: &Element) -> Option<String> {
        let old = (*twin)?;
        let (before, after) = (self.left.ends(old), self.right.ends(new));
        let [from, to] = [0, 1].map(|end| match (after[end], before[end], before[1 - end]) {
            (Some(node), ..) => node.to_owned(),
            (None, Some(_), _) => "null".to_owned(),
            (None, None, Some(other)) => format!("opposite({id}, {other})"),
            (None, None, None) => format!("{}({id})", ["source", "target"][end]),
        });
        // An undirected arc may have been matched the other way round.
        (before != after || old.heads == 0 && before[0] != before[1]).then(|| format!("reconnect({id}, {from}, {to});"))
    }

    fn globals(&self) -> Vec<String> {
        let (left, right, mut statements) = (&self.rule.left, &self.rule.right, Vec::new());
        if !self.rule.has_ordered_labels && (left.labels != right.labels || self.context.order_matters) {
            statements.extend(left.labels.iter().map(|label| format!("removeGlobalLabel({});", quoted(label))));
            statements.extend(right.labels.iter().map(|label| format!("addGlobalLabel({});", quoted(label))));
        }
        statements.extend(left.variables.iter().map(|&value| format!("removeGlobalVariable({});", number(value))));
        statements.extend(right.variables.iter().map(|&value| format!("addGlobalVariable({});", number(value))));
        statements
    }

    fn removals(&mut self) -> Vec<String> {
        let gone = |kind| self.left.existing(kind).filter(|element| element.twin.is_none());
        let mut statements: Vec<_> = gone(Kind::Arc).map(|arc| format!("removeArc({});", arc.id)).collect();
        for Element { id, item, twin } in self.left.existing(Kind::Hyperarc) {
            let Some(new) = twin else {
                statements.push(format!("rem({id});"));
                continue;
            };
            let staying = self.right.members(new);
            let is_kept = |member: &&str| self.right.existing(Kind::Node).any(|node| node.id == *member);
            let leaving =
                self.left.members(item).into_iter().filter(is_kept).filter(|member| !staying.contains(member));
            statements.extend(leaving.map(|member| format!("removeMember({id}, {member});")));
        }
        let nodes: Vec<_> = gone(Kind::Node).map(|node| (node.id.clone(), node.item.name.clone())).collect();
        for (id, name) in nodes {
            let embeddings = self.rule.embeddings.iter().filter(|it| it.gone.is_none() || it.gone == name);
            statements.extend(self.embedding_loop(&id, &embeddings.collect::<Vec<_>>()));
            statements.push(format!("removeVertex({id});"));
        }
        statements
    }

    fn embedding_loop(&mut self, gone: &str, embeddings: &[&Embedding]) -> Option<String> {
        embeddings.first()?;
        let head = format!("while(anyArc({gone}) != null)");
        let mut body = vec![format!("def ?-arc: Arc-? = anyArc({gone});")];
        for embedding in embeddings {
            let arguments = format!("arc, {gone}, {}, {}", self.heir(embedding), embedding.new_direction);
            let tests = self.embedding_tests(gone, embedding).join(" && ");
            match (embedding.duplicates, tests.is_empty()) {
                (true, true) => body.push(format!("copyArc({arguments});")),
                (true, false) => body.push(format!("if({tests}) {{ copyArc({arguments}); }}")),
                (false, false) => body.push(format!("if({tests}) {{ moveArc({arguments}); continue; }}")),
                (false, true) => {
                    body.push(format!("moveArc({arguments});"));
                    return Some(block(&head, &body));
                }
            }
        }
        body.push("removeArc(arc);".to_owned());
        Some(block(&head, &body))
    }

    fn heir(&mut self, embedding: &Embedding) -> String {
        let Some(name) = &embedding.heir else { return "null".to_owned() };
        let heir = self.right.existing(Kind::Node).find(|node| node.item.name.as_ref() == Some(name));
        heir.map(|node| node.id.clone()).unwrap_or_else(|| {
            let path = self.rule.path.display();
            self.context.warnings.push(format!("{path}: an embedding rule leaves arcs loose: R has no node `{name}`"));
            "null".to_owned()
        })
    }

    fn embedding_tests(&mut self, gone: &str, embedding: &Embedding) -> Vec<String> {
        let mut tests = self.context.arc_flags.conditions("arc", &embedding.arc_labels, &embedding.arc_negabels);
        if embedding.old_direction != 0 {
            tests.push(format!("target(arc) {} {gone}", if embedding.old_direction > 0 { "==" } else { "!=" }));
        }
        let labels = format!("neighbourLabels(arc, {gone})");
        if !embedding.neighbour_labels.is_empty() {
            let wanted = embedding.neighbour_labels.iter().map(|label| quoted(label));
            tests.push(format!("hasAll({labels}, array<string>[{}])", list(wanted)));
        }
        tests.extend(embedding.neighbour_negabels.iter().map(|label| format!("!({} in {labels})", quoted(label))));
        tests
    }
}

/// One line that removes the labels and variables of the left side, and appends those of the right.
fn relabelling(Element { id, item: new, twin }: &Element) -> Option<String> {
    let (labels, variables) = twin.map_or((&[][..], &[][..]), |old| (&old.labels[..], &old.variables[..]));
    let mut calls = Vec::new();
    if labels != new.labels {
        calls.extend(labels.iter().map(|label| format!("{id}.removeLabel({});", quoted(label))));
        calls.extend(new.labels.iter().map(|label| format!("{id}.addLabel({});", quoted(label))));
    }
    calls.extend(variables.iter().map(|&value| format!("{id}.removeVariable({});", number(value))));
    calls.extend(new.variables.iter().map(|&value| format!("{id}.variables.add({});", number(value))));
    (!calls.is_empty()).then(|| calls.join(" "))
}
