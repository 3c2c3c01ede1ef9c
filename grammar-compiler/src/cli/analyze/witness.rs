//! A witness as JSON, and as a graph file.

use std::path::{Path, PathBuf};

use graphwright_analysis::graphs::Item;
use graphwright_analysis::pairs::Witness;
use graphwright_analysis::values::literal;
use graphwright_formats::format;
use graphwright_formats::grs::Omissions;
use serde_json::{Value as Json, json};

use crate::error::{Context, Error, Result};

/// In a host, an element keeps its name. Otherwise `1.a=2.b` is the first rule's `a` and the second rule's `b`.
fn name(witness: &Witness, item: Item, host_names: &[String]) -> String {
    let in_host = witness.example.sketch.label(item).and_then(|label| host_names.get(label as usize));
    let roles = [&witness.first, &witness.second].into_iter().zip(1..);
    let roles: Vec<_> =
        roles.filter_map(|(binding, number)| Some(format!("{number}.{}", binding.name_of(item)?))).collect();
    in_host.cloned().unwrap_or_else(|| if roles.is_empty() { format!("context{item}") } else { roles.join("=") })
}

/// Of a host, just what the two matches have.
fn shown(witness: &Witness) -> Vec<Item> {
    let sketch = &witness.example.sketch;
    let is_shown = |&item: &Item| {
        (sketch.has(item, 0) || sketch.has(item, witness.between))
            && (!sketch.is_closed || witness.first.holds(item) || witness.second.holds(item))
    };
    (0..sketch.size()).filter(is_shown).collect()
}

/// The reason, and for a host the critical elements.
pub fn sentence(witness: &Witness, host_names: &[String]) -> String {
    let mut sentence = format!("{}: {}", witness.kind, witness.reason);
    let shared = shown(witness).into_iter().filter(|&item| witness.first.holds(item) && witness.second.holds(item));
    let shared: Vec<_> =
        shared.map(|item| name(witness, item, host_names)).filter(|name| !name.contains("._")).collect();
    if !shared.is_empty() {
        sentence += &format!(" ({})", shared.join(", "));
    }
    if witness.is_certain { sentence } else { sentence + "; neither confirmed nor ruled out" }
}

pub fn to_json(witness: &Witness, host_names: &[String]) -> Json {
    let (example, sketch) = (&witness.example, &witness.example.sketch);
    let (model, mut lists) = (sketch.model(), [Vec::new(), Vec::new()]);
    for item in shown(witness) {
        let world = if sketch.has(item, 0) { 0 } else { witness.between };
        let class = &model[example.class(item, world)];
        let attributes = class.attributes().iter().filter_map(|&id| {
            Some((&model[id].name, literal(sketch.program, example.value(&sketch.get(item, Some(id), world)).value()?)))
        });
        let change =
            if world == 0 { (!sketch.has(item, witness.between)).then_some("deleted") } else { Some("created") };
        let mut element = json!({
            "id": item,
            "name": name(witness, item, host_names),
            "type": class.reported_name(),
            "first": witness.first.name_of(item),
            "second": witness.second.name_of(item),
            "critical": witness.critical.contains(&item),
            "change": change,
            "attributes": attributes.collect::<Json>(),
        });
        if let Some([source, target]) = sketch.ends(item) {
            (element["source"], element["target"]) = (source.into(), target.into());
            element["directed"] = (!sketch.is_undirected(&[example.class(item, world)])).into();
        }
        lists[usize::from(class.is_edge())].push(element);
    }
    let [nodes, edges] = lists;
    let mut json = json!({ "kind": witness.kind.to_string(), "reason": witness.reason, "certain": witness.is_certain });
    (json["graph"]["nodes"], json["graph"]["edges"]) = (nodes.into(), edges.into());
    json
}

/// Writes the graph before the two steps. `words` are names from the grammar, so only their harmless letters are kept.
pub fn save(witness: &Witness, host_names: &[String], folder: &Path, words: &[&str]) -> Result<PathBuf> {
    let harmless =
        |word: &&str| word.chars().take(60).map(|it| if it.is_alphanumeric() { it } else { '_' }).collect::<String>();
    let path = folder.join(words.iter().map(harmless).collect::<Vec<_>>().join("-") + ".grs");
    std::fs::create_dir_all(folder).cannot("create", folder)?;
    let (example, items) = (&witness.example, witness.example.sketch.items(0).collect::<Vec<_>>());
    let before = example.sketch.snapshot(0, &|term| example.value(&term));
    let written = before.to_graph(&|item| name(witness, items[item], host_names)).and_then(|graph| {
        let model = Some(graph.model().name.as_str());
        format::write_grs(&path, &graph, &Omissions::default(), |writer| writer.subgraph(&graph, &graph, model))
    });
    written.map(|_| path).map_err(Error::new)
}
