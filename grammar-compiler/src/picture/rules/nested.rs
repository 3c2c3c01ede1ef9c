//! What lies inside a pattern: checks, iterated patterns, cases and uses of subpatterns.

use graphwright_core::schema::Type;
use graphwright_front::ir::{Check, Expr, Part, Pattern, PatternId};
use graphwright_view::text::shortened;
use graphwright_view::{Figure, Head, Label, Mark};

use super::{Drawer, Item, Level};
use crate::picture::source::{Speller, without_casts};

impl Drawer<'_> {
    pub(super) fn checks(&mut self, pattern: &Pattern, level: &Level) {
        let program = self.program;
        // `dpo`, `exact` and `induced` have become negatives, which would only clutter the picture.
        let is_implied =
            |id: PatternId| matches!(&program[id].elements[..], [edge] if program[edge.local].name == "_further");
        let (implied, written): (Vec<_>, Vec<_>) = pattern.checks.iter().partition(|check| is_implied(check.pattern));
        let ends = |check: &&Check| {
            let nodes =
                program[check.pattern].context.iter().filter(|&&local| matches!(program[local].ty, Type::Node(_)));
            nodes.map(|&local| &*program[local].name).collect::<Vec<_>>().join("–")
        };
        if !implied.is_empty() {
            self.note(
                level,
                format!("no further edges at {}", implied.iter().map(ends).collect::<Vec<_>>().join(", ")),
            );
        }
        for (number, check) in (1..).zip(&written) {
            let (mark, word) =
                if check.is_negative { (Mark::Forbidden, "negative") } else { (Mark::Required, "independent") };
            let has_peers = written.iter().filter(|other| other.is_negative == check.is_negative).count() > 1;
            let name = if has_peers { format!("{word} {number}") } else { word.to_owned() };
            let tag = match (level.mark, has_peers) {
                (Mark::Plain, false) => String::new(),
                (Mark::Plain, true) => format!("({number})"),
                _ => format!("{name} inside {}", level.prefix.trim_end_matches([':', ' '])),
            };
            self.level(
                check.pattern,
                &Level { mark, tag, prefix: format!("{}{name}: ", level.prefix), frame: level.frame },
            );
        }
    }

    /// Gives the node of a subpattern use.
    pub(super) fn part(&mut self, part: &Part, level: &Level) -> Option<usize> {
        let program = self.program;
        let mut framed = |id: PatternId, title: String| {
            let has_nodes =
                program[id].elements.iter().any(|element| matches!(program[element.local].ty, Type::Node(_)));
            let figure =
                Figure::new(&title, self.frame_style, Label { title: String::new(), lines: vec![title.clone()] });
            let frame = has_nodes.then(|| self.diagram.add_node(figure, level.frame));
            let known = self.diagram.edges.len();
            let prefix = format!("{}{title}: ", level.prefix);
            self.level(id, &Level { prefix, frame: frame.or(level.frame), tag: String::new(), ..*level });
            // An edge that does not touch the frame would not be seen to belong to it.
            for edge in known..self.diagram.edges.len() {
                let ends = [self.diagram.edges[edge].source, self.diagram.edges[edge].target];
                if !ends.into_iter().any(|end| self.diagram.outwards(end).any(|outer| Some(outer) == frame)) {
                    self.diagram.edges[edge].figure.label.lines.push(format!("({title})"));
                }
            }
        };
        match part {
            Part::Use(used) => return Some(self.usage(&program[used.subpattern].name, &used.arguments, level)),
            Part::Alternative { cases } => {
                cases.iter().for_each(|&case| framed(case, format!("case {}", program[case].name)))
            }
            Part::Iterated(iterated) => framed(
                iterated.pattern,
                match (iterated.least, iterated.most) {
                    (0, None) => "iterated".to_owned(),
                    (1, None) => "multiple".to_owned(),
                    (0, Some(1)) => "optional".to_owned(),
                    (least, most) => {
                        format!("{least} to {} times", most.map_or("any".to_owned(), |most| most.to_string()))
                    }
                },
            ),
        }
        None
    }

    pub(super) fn usage(&mut self, name: &str, arguments: &[Expr], level: &Level) -> usize {
        let title = shortened(&format!("{name}({})", Speller::new(self.program, None).list(arguments)), 40);
        let node = self
            .diagram
            .add_node(Figure { mark: level.mark, ..Figure::new(name, self.use_style, Label::new(title)) }, level.frame);
        for argument in arguments.iter().filter_map(|argument| without_casts(argument).as_local()) {
            if let Some(&Item::Node(end)) = self.items.get(&argument) {
                self.diagram.add_edge(
                    Figure::new("argument", self.frame_style, Label::default()),
                    end,
                    node,
                    Head::None,
                );
            }
        }
        node
    }
}
