//! The table of conflicts or dependencies between rules. A cell opens the overlaps of its two rules.

use graphwright_front::ir::Program;
use graphwright_view::table::{self, Cell};
use graphwright_view::text::{shortened, wrapped};
use graphwright_view::{Diagram, Figure, Head, Label, Mark, Page, SLATE, Sheet, Style, Styles};
use serde_json::Value;

/// A cell shows the first of its overlaps, since each is laid out before the page is written.
const MOST_OVERLAPS: usize = 12;

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn members(object: &Value) -> impl Iterator<Item = (String, String)> {
    object.as_object().into_iter().flatten().map(|(key, value)| (key.clone(), text(value)))
}

/// `report` is what `grw analyze --json` prints.
pub fn page(program: &Program, report: &Value) -> Page {
    let (relation, names) = (text(&report["relation"]), items(&report["rules"]).iter().map(text).collect::<Vec<_>>());
    let counts = report.get(&relation).unwrap_or(&report["conflicts"]);
    let mut opened = Vec::new();
    let cell = |row: usize, column: usize| {
        let (first, second) = (&names[row], &names[column]);
        let pair = items(&report["pairs"]).iter().find(|pair| pair["first"] == **first && pair["second"] == **second);
        let doubts = members(&report["unknown"]).filter(|(rule, _)| rule == first || rule == second);
        let details = pair.into_iter().flat_map(|pair| members(&pair["kinds"])).chain(doubts).collect();
        opened.extend(pair.map(|pair| overlaps(program, pair)));
        Cell { count: counts[first][second].as_u64(), details, opens: pair.map(|_| opened.len()) }
    };
    let title: String = relation.chars().take(1).flat_map(char::to_uppercase).chain(relation.chars().skip(1)).collect();
    let caption = "the rule of the row is applied first".to_owned();
    let mut sheets = vec![Sheet { caption, ..table::square(&title, &names, cell) }];
    sheets.append(&mut opened);
    Page::new(title, sheets)
}

fn overlaps(program: &Program, pair: &Value) -> Sheet {
    let mut diagram = Diagram { styles: Styles::default().all(&program.schema.model), ..Diagram::default() };
    let plain = diagram.add_style(Style::new("", SLATE));
    let witnesses = items(&pair["witnesses"]);
    for (number, witness) in (1..).zip(witnesses).take(MOST_OVERLAPS) {
        let mut label = Label {
            title: format!("{number}. {}", text(&witness["kind"])),
            lines: wrapped(&text(&witness["reason"]), 48),
        };
        label.lines.extend((witness["certain"] == false).then(|| "(possible, not certain)".to_owned()));
        label.lines.extend(witness["joinable"].as_str().map(|answer| format!("joinable: {answer}")));
        let frame = diagram.add_node(Figure::new(format!("Overlap {number}"), plain, label), None);
        let nodes = items(&witness["graph"]["nodes"]);
        for node in nodes {
            diagram.add_node(figure(&diagram, pair, node, plain), Some(frame));
        }
        for edge in items(&witness["graph"]["edges"]) {
            let place = |end: &Value| nodes.iter().position(|node| node["id"] == *end).map(|at| frame + 1 + at);
            if let (Some(source), Some(target)) = (place(&edge["source"]), place(&edge["target"])) {
                let head = if edge["directed"] == false { Head::None } else { Head::Arrow };
                diagram.add_edge(figure(&diagram, pair, edge, plain), source, target, head);
            }
        }
    }
    let (first, second, shown) = (text(&pair["first"]), text(&pair["second"]), witnesses.len().min(MOST_OVERLAPS));
    let mut notes = vec![format!("① is matched by {first}, and ② by {second}.")];
    notes.extend(
        pair["count"]
            .as_u64()
            .filter(|&count| count > shown as u64)
            .map(|count| format!("These are {shown} of {count}.")),
    );
    Sheet { notes, ..Sheet::new(format!("{first} × {second}"), diagram, None) }.unlisted()
}

fn figure(diagram: &Diagram, pair: &Value, element: &Value, plain: usize) -> Figure {
    let class = text(&element["type"]);
    let style = diagram.styles.iter().position(|style| style.name == class).unwrap_or(plain);
    let roles = [("①", "first"), ("②", "second")]
        .into_iter()
        .filter_map(|(sign, side)| Some((sign, side, element[side].as_str()?)));
    let spelt = roles
        .clone()
        .map(|(sign, _, name)| if name.starts_with('_') { sign.to_owned() } else { format!("{sign} {name}") });
    let attributes = members(&element["attributes"]).map(|(name, value)| shortened(&format!("{name} = {value}"), 32));
    let lines =
        std::iter::once(spelt.collect::<Vec<_>>().join("  ")).filter(|line| !line.is_empty()).chain(attributes.take(4));
    let details = roles.map(|(_, side, name)| (format!("in {}", text(&pair[side])), name.to_owned()));
    Figure {
        details: details.chain(members(&element["attributes"])).collect(),
        mark: if element["critical"] == true { Mark::Critical } else { Mark::Plain },
        ..Figure::new(&class, style, Label { title: class.clone(), lines: lines.collect() })
    }
}
