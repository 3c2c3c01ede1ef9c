//! A graph as two CSV tables, one of nodes and one of edges, read as spreadsheets save them.

mod rows;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Graph};
use graphwright_io::text;
pub use rows::Cell;
use rows::{Row, Rows};

use super::builder::{Builder, Record};
use super::datum::{Datum, is_portable};
use super::view::View;
use super::{FileLine, RESERVED, Warnings, key_of};

/// How far down the header is looked for, past titles and empty rows.
const MOST_TITLE_LINES: u64 = 20;

/// The tables that `path` stands for. `a.csv` means `a.nodes.csv` and `a.edges.csv`; a name that ends in `nodes` or
/// `edges` means itself and its partner.
fn tables(path: &Path) -> [PathBuf; 2] {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (stem, ending) = name.split_at(name.to_ascii_lowercase().rfind(".csv").unwrap_or(name.len()));
    let is_table = ["nodes", "edges"].iter().any(|word| stem.to_ascii_lowercase().ends_with(word));
    let start = if is_table { stem[..stem.len() - "nodes".len()].to_owned() } else { format!("{stem}.") };
    ["nodes", "edges"].map(|word| text::resolve(path.parent().unwrap_or(path), &format!("{start}{word}{ending}")))
}

/// A table may also stand alone. The ends of the edges are then the nodes.
pub fn read(path: &Path, graph: &mut Graph) -> Result<Warnings> {
    let mut found: Vec<_> = tables(path).into_iter().filter(|table| table.exists()).collect();
    let is_path = |table: &PathBuf| table.canonicalize().ok() == path.canonicalize().ok();
    if let Some(table) = found.first().filter(|_| path.exists() && !found.iter().any(is_path)) {
        return Err(Error::new(format!("both {} and {} exist; rename one", path.display(), table.display())));
    }
    if found.is_empty() {
        found.push(path.to_owned());
    }
    Builder::fill(graph, |builder| {
        let mut totals = Vec::new();
        found.iter().try_for_each(|table| read_table(table, found.len() == 1, &mut totals, builder))?;
        for Record { place, .. } in totals {
            let cause = "this last row is left out as a total; if it is an element, fill in its `type`";
            builder.warnings.add(place.error(cause).to_string());
        }
        Ok(())
    })
}

/// Whether a row starts as spreadsheets start the one with their sums.
fn has_total_label(row: &Row) -> bool {
    const LABELS: [&str; 12] = [
        "total",
        "totals",
        "grand total",
        "sum",
        "summe",
        "gesamt",
        "ergebnis",
        "gesamtergebnis",
        "somme",
        "suma",
        "totale",
        "totaal",
    ];
    let label = row.iter().flatten().find(|cell| !cell.is_empty());
    label.is_some_and(|label| LABELS.iter().any(|it| it.eq_ignore_ascii_case(label.trim_end_matches([':', ' ']))))
}

/// A last row that looks like a total waits in `totals`, and becomes a node only if an edge names it.
fn read_table<'a>(
    path: &'a Path,
    is_alone: bool,
    totals: &mut Vec<Record<'a>>,
    builder: &mut Builder<'_, 'a>,
) -> Result<()> {
    let mut rows = Rows::open(path)?;
    let header = Header::find(&mut rows)?;
    builder.implies_nodes = is_alone;
    builder.decimal_comma = Some(header.delimiter == ';');
    let add = |record, builder: &mut Builder<'_, 'a>| match header.has_edges {
        true => builder.edge(record),
        false => builder.node(record).map(drop),
    };
    let mut held = None;
    while let Some(row) = rows.next_row(header.delimiter)? {
        if row.iter().flatten().all(String::is_empty) {
            continue;
        }
        held.take().map_or(Ok(()), |record| add(record, builder))?;
        let has_total_label = has_total_label(&row);
        if !has_total_label && row.len() < header.keys.iter().rposition(Option::is_some).map_or(0, |last| last + 1) {
            builder.warnings.add(rows.place.error("this row has fewer cells than the header").to_string());
        }
        let mut record = Record::at(rows.place);
        for (index, cell) in row.into_iter().enumerate().filter_map(|(index, cell)| Some((index, cell?))) {
            match header.keys.get(index).and_then(Option::as_ref) {
                Some(key) if cell.is_empty() && RESERVED.contains(&&**key) => {}
                Some(key) => record.put(key, Datum::Text(cell)),
                None if cell.is_empty() => {}
                None => {
                    return Err(rows
                        .place
                        .error(format!("`{cell:.60}` is in column {}, which has no heading", index + 1)));
                }
            }
        }
        let is_end = |total: &mut Record| total.id.is_some() && [&record.source, &record.target].contains(&&total.id);
        if let Some(node) = totals.pop_if(is_end) {
            builder.node(node)?;
        }
        let is_element = match header.has_edges {
            true => record.source.is_some() && record.target.is_some(),
            false => record.id.is_some() && record.class.is_some(),
        };
        if has_total_label && !is_element { held = Some(record) } else { add(record, builder)? }
    }
    totals.extend(held);
    Ok(())
}

struct Header {
    delimiter: char,
    keys: Vec<Option<String>>,
    has_edges: bool,
}

impl Header {
    fn find(rows: &mut Rows) -> Result<Self> {
        while let Some(line) = rows.next_line()?.filter(|_| rows.place.line <= MOST_TITLE_LINES) {
            let candidates = ['|', '\t', ';', ','].into_iter().filter_map(|delimiter| Self::parse(&line, delimiter));
            let Some(header) = candidates.max_by_key(|header| header.keys.len()) else { continue };
            let mut keys: Vec<_> = header.keys.iter().flatten().collect();
            keys.sort_unstable();
            return match keys.windows(2).find(|pair| pair[0] == pair[1]) {
                Some(pair) => Err(rows.place.error(format!("there are two columns `{}`", pair[0]))),
                None => Ok(header),
            };
        }
        let cause = "found no header: a table of nodes needs a column `id`, and one of edges `source` and `target`";
        Err(FileLine { line: 1, ..rows.place }.error(cause))
    }

    fn parse(line: &str, delimiter: char) -> Option<Self> {
        let normal = |key: String| {
            let reserved = RESERVED.into_iter().find(|reserved| reserved.eq_ignore_ascii_case(key.trim()));
            Some(reserved.unwrap_or(key.trim()).to_owned()).filter(|key| !key.is_empty())
        };
        let keys: Vec<_> = rows::split(line, delimiter)?.into_iter().map(|key| key.and_then(normal)).collect();
        let has = |wanted: &str| keys.iter().flatten().any(|key| key == wanted);
        let has_edges = has("source") && has("target");
        (has_edges || has("id")).then_some(Self { delimiter, keys, has_edges })
    }
}

pub fn write(path: &Path, graph: &Graph) -> Result<Warnings> {
    let view = View::new(graph);
    let (mut warnings, [nodes, edges]) = (view.unportable(), tables(path));
    // One within the other, so that neither table is replaced before both are written.
    super::replace(&nodes, |out| {
        write_table(out, &view, "id,type", &view.nodes, &mut warnings)?;
        out.flush()?;
        super::replace(&edges, |out| write_table(out, &view, "source,target,id,type", &view.edges, &mut warnings))
            .map_err(io::Error::other)
    })?;
    Ok(warnings)
}

fn write_table(
    out: &mut impl Write,
    view: &View,
    structure: &str,
    elements: &[Element],
    warnings: &mut Warnings,
) -> io::Result<()> {
    let mut columns: Vec<&str> = Vec::new();
    let mut column_of = vec![0; view.model.attributes.len()];
    for id in view.attributes_among(elements).into_iter().filter(|&id| is_portable(&view.model[id].ty)) {
        let name = &view.model[id].name;
        column_of[id.index()] = columns.iter().position(|column| column == name).unwrap_or_else(|| {
            columns.push(name);
            columns.len() - 1
        });
    }
    writeln!(out, "{structure}{}", columns.iter().map(|name| format!(",{}", key_of(name))).collect::<String>())?;

    let mut cells = vec![Datum::Null; columns.len()];
    for &element in elements {
        for end in view.ends(element).into_iter().flatten() {
            write!(out, "{},", Cell(&view.name(end)))?;
        }
        write!(out, "{},{}", Cell(&view.name(element)), view.model[view.class(element)].name)?;
        view.values_without_null(element).for_each(|(id, datum)| cells[column_of[id.index()]] = datum);
        for (cell, column) in cells.iter_mut().zip(&columns) {
            match std::mem::replace(cell, Datum::Null) {
                Datum::Null => write!(out, ",")?,
                Datum::Word(word) => write!(out, ",{word}")?,
                other => {
                    let text = other.to_string();
                    if text.contains('\r') {
                        warnings.add(format!("a carriage return in `{column}` will be read back as a line feed"));
                    }
                    write!(out, ",{}", Cell(&text))?;
                }
            }
        }
        writeln!(out)?;
    }
    Ok(())
}
