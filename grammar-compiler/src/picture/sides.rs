//! Nesting in the picture of a rule. A node can be drawn in one place only, so a rule that changes what is inside
//! what gets two sides.

use graphwright_core::schema::{ClassId, Model};
use graphwright_view::style::has_flag;
use graphwright_view::{Diagram, Figure, Head, Label, Mark, SLATE, Style};

/// Draws the edges with `[contains]` or `[inside]` as nesting.
pub fn nested(flat: Diagram, model: &Model) -> Diagram {
    let has =
        |figure: &Figure, key| figure.style < model.classes.len() && has_flag(model, ClassId(figure.style as u16), key);
    let nests = |figure: &Figure| has(figure, "contains") || has(figure, "inside");
    let is_changed = |figure: &Figure| matches!(figure.mark, Mark::Created | Mark::Deleted);
    let mut diagram = Diagram { styles: flat.styles.clone(), ..Diagram::default() };
    let mut sides = vec![(None, None)];
    if flat.edges.iter().any(|edge| nests(&edge.figure) && is_changed(&edge.figure)) {
        let style = diagram.add_style(Style::new("", SLATE));
        let [before, after] =
            ["before", "after"].map(|name| diagram.add_node(Figure::new(name, style, Label::new(name)), None));
        diagram.add_edge(Figure::new("becomes", style, Label::default()), before, after, Head::Arrow);
        sides = vec![
            (Some(before), Some(&[Mark::Created][..])),
            (Some(after), Some(&[Mark::Deleted, Mark::Forbidden, Mark::Required][..])),
        ];
    }
    for (frame, left_out) in sides {
        let is_seen = |figure: &Figure| !left_out.is_some_and(|marks| marks.contains(&figure.mark));
        let first = diagram.nodes.len();
        let nodes =
            flat.nodes.iter().map(|node| is_seen(&node.figure).then(|| diagram.add_node(node.figure.clone(), None)));
        let numbers: Vec<_> = nodes.collect();
        for edge in flat.edges.iter().filter(|edge| is_seen(&edge.figure)) {
            let (Some(source), Some(target)) = (numbers[edge.source], numbers[edge.target]) else { continue };
            let (member, group) = if has(&edge.figure, "inside") { (source, target) } else { (target, source) };
            let is_a_check = matches!(edge.figure.mark, Mark::Forbidden | Mark::Required);
            let may_nest =
                nests(&edge.figure) && (!is_a_check || diagram.nodes[member].figure.mark == edge.figure.mark);
            if !(may_nest && diagram.nest(member, group)) {
                diagram.add_edge(edge.figure.clone(), source, target, edge.head);
            }
        }
        for (node, number) in flat.nodes.iter().zip(&numbers) {
            if let (Some(member), Some(group)) = (*number, node.parent.and_then(|parent| numbers[parent])) {
                diagram.nest(member, group);
            }
        }
        diagram.nodes[first..].iter_mut().for_each(|node| node.parent = node.parent.or(frame));
    }
    diagram.contract_joints();
    diagram
}
