//! Rule sets and rules as their files describe them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use graphwright_core::error::Result;
use graphwright_formats::exchange::gxml::{Design, Fields};
use graphwright_io::text;

/// The exits as a `.sets` file calls them. The elements are `generationAfter…`.
const EXITS: [&str; 5] = ["Normal", "Choice", "CycleLimit", "NoRules", "TriggerRule"];
/// With their defaults, in the order in which `hasShape` takes them.
const FREEDOMS: [(&str, &str); 6] = [
    ("Translate", "Independent"),
    ("Scale", "Independent"),
    ("Skew", "Prohibited"),
    ("Flip", "Prohibited"),
    ("Rotate", "Independent"),
    ("Projection", "Prohibited"),
];
const MOST_NAMED: usize = 5;

#[derive(Default)]
pub struct Grammar {
    pub sets: Vec<RuleSet>,
    pub rules: Vec<Rule>,
    pub warnings: Vec<String>,
    /// A file that several sets name is one rule.
    positions: HashMap<PathBuf, usize>,
}

#[derive(Default)]
pub struct RuleSet {
    pub name: String,
    /// Positions among the grammar's rules.
    pub rules: Vec<usize>,
    pub trigger: Option<usize>,
    /// Lines of a `.sets` file.
    pub settings: Vec<String>,
}

pub struct Rule {
    pub path: PathBuf,
    pub left: Design,
    pub right: Design,
    pub negated_labels: Vec<String>,
    pub no_other_labels: bool,
    pub has_ordered_labels: bool,
    pub is_induced: bool,
    pub is_spanning: bool,
    pub moves_kept_nodes: bool,
    /// Items of the model's `Freedom`, if the shape is restricted.
    pub freedoms: Option<Vec<&'static str>>,
    pub embeddings: Vec<Embedding>,
    pub recognizers: Vec<String>,
    pub appliers: Vec<String>,
}

pub struct Embedding {
    pub gone: Option<String>,
    pub heir: Option<String>,
    pub arc_labels: Vec<String>,
    pub arc_negabels: Vec<String>,
    pub neighbour_labels: Vec<String>,
    pub neighbour_negabels: Vec<String>,
    pub old_direction: i64,
    pub new_direction: i64,
    pub duplicates: bool,
}

/// The name of a file without its ending.
pub fn stem(path: &Path) -> String {
    let path = if text::has_gzip_ending(path) { Path::new(path.file_stem().unwrap_or_default()) } else { path };
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl Grammar {
    /// Rules that are named by themselves, one after the other, form one set.
    pub fn read(files: &[PathBuf]) -> Result<Self> {
        let mut grammar = Self::default();
        let is_rule = |path: &PathBuf| text::ending(path) == "grxml";
        for group in files.chunk_by(|a, b| is_rule(a) && is_rule(b)) {
            let set = if is_rule(&group[0]) {
                let rules = group.iter().map(|path| grammar.rule(path)).collect::<Result<_>>()?;
                RuleSet { name: stem(&group[0]), rules, ..RuleSet::default() }
            } else {
                grammar.set(&group[0])?
            };
            grammar.sets.push(set);
        }
        Ok(grammar)
    }

    fn set(&mut self, path: &Path) -> Result<RuleSet> {
        let fields = Fields::read(path, "ruleSet")?;
        let (mut set, mut missing) = (RuleSet { name: stem(path), ..RuleSet::default() }, Vec::new());
        for written in fields.texts("ruleFileNames") {
            let file = text::resolve(path.parent().unwrap_or(Path::new("")), written.trim());
            if file.is_file() { set.rules.push(self.rule(&file)?) } else { missing.push(format!("`{written}`")) }
        }
        if !missing.is_empty() {
            let more = missing.len().saturating_sub(MOST_NAMED);
            missing.truncate(MOST_NAMED);
            missing.extend((more > 0).then(|| format!("and {more} more")));
            let cause = format!("rule files that are not there are skipped: {}", missing.join(", "));
            self.warnings.push(fields.error(cause).to_string());
        }
        if let Ok(number @ 1..) = usize::try_from(fields.integer("TriggerRuleNum")?) {
            set.trigger = set.rules.get(number - 1).copied();
            let cause = format!("there is no rule {number} to be the trigger");
            self.warnings.extend(set.trigger.is_none().then(|| fields.error(cause).to_string()));
        }
        let marks = &["Unspecified", "Developing", "Feasible"][..];
        for (key, element, words) in [
            ("choice", "choiceMethod", &["Design", "Automatic"][..]),
            ("interim", "interimCandidates", marks),
            ("final", "finalCandidates", marks),
        ] {
            let word = |text: &str| words.iter().find(|word| word.eq_ignore_ascii_case(text));
            let word = fields.parsed(element, &format!("one of {}", words.join(", ")), word)?;
            set.settings.extend(word.map(|word| format!("{key} {word}")));
        }
        for exit in EXITS {
            let wanted = "Stop, Loop, GoToPrevious, GoToNext, GoToRuleSet with a number, or Unspecified";
            let action = fields.parsed(&format!("generationAfter{exit}"), wanted, action)?;
            set.settings.extend(action.map(|action| format!("after {exit} {action}")));
        }
        Ok(set)
    }

    fn rule(&mut self, path: &Path) -> Result<usize> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(&position) = self.positions.get(&identity) {
            return Ok(position);
        }
        let mut rule = Rule::read(path)?;
        self.warnings.extend(rule.left.warnings.drain(..).chain(rule.right.warnings.drain(..)));
        self.positions.insert(identity, self.rules.len());
        self.rules.push(rule);
        Ok(self.rules.len() - 1)
    }
}

fn action(text: &str) -> Option<String> {
    match text {
        "Stop" | "Unspecified" | "-4" | "-5" => Some("Stop".to_owned()),
        "Loop" | "-3" => Some("Loop".to_owned()),
        "GoToPrevious" | "-2" => Some("GoToPrevious".to_owned()),
        "GoToNext" | "-1" => Some("GoToNext".to_owned()),
        _ => text.trim_start_matches("GoToRuleSet").parse().ok().map(|set: u32| format!("GoToRuleSet {set}")),
    }
}

fn freedom(text: &str) -> Option<&'static str> {
    match text {
        "Prohibited" | "false" => Some("Prohibited"),
        "OnlyX" => Some("OnlyX"),
        "OnlyY" => Some("OnlyY"),
        "OnlyZ" | "true" => Some("OnlyZ"),
        "XYZUniform" | "BothUniform" => Some("Uniform"),
        "XYZIndependent" | "BothIndependent" => Some("Independent"),
        _ => None,
    }
}

impl Rule {
    fn read(path: &Path) -> Result<Self> {
        let fields = Fields::read(path, "grammarRule")?;
        let side = |name| fields.parts(name).last().map_or_else(|| Ok(Design::default()), Design::of);
        let freedoms = FREEDOMS.iter().map(|&(name, default)| {
            let wanted = "Prohibited, OnlyX, OnlyY, OnlyZ, XYZUniform or XYZIndependent";
            fields.parsed(name, wanted, freedom).map(|freedom| freedom.unwrap_or(default))
        });
        let names = |list| fields.texts(list).iter().map(|name| name.trim().to_owned()).collect();
        let mut rule = Self {
            path: path.to_owned(),
            left: side("L")?,
            right: side("R")?,
            negated_labels: fields.texts("negateLabels"),
            no_other_labels: fields.flag("containsAllGlobalLabels")?,
            has_ordered_labels: fields.flag("OrderedGlobalLabels")?,
            is_induced: fields.flag("induced")?,
            is_spanning: fields.flag("spanning")?,
            moves_kept_nodes: fields.flag_or("TransformNodePositions", true)?,
            freedoms: fields.flag("UseShapeRestrictions")?.then(|| freedoms.collect()).transpose()?,
            embeddings: fields.parts("embeddingRules").map(Embedding::of).collect::<Result<_>>()?,
            recognizers: names("recognizeFunctions"),
            appliers: names("applyFunctions"),
        };
        rule.spread_absence();
        Ok(rule)
    }

    /// An arc at a node that must not exist can only be part of the negative pattern.
    fn spread_absence(&mut self) {
        for Design { nodes, arcs, .. } in [&mut self.left, &mut self.right] {
            for arc in arcs {
                arc.demands.must_not_exist |= arc.ends.iter().flatten().any(|&end| nodes[end].demands.must_not_exist);
            }
        }
    }
}

impl Embedding {
    fn of(fields: &Fields) -> Result<Self> {
        let wanted = |list, old_single| {
            let labels = [fields.texts(list), fields.texts(old_single)].concat();
            if labels.iter().any(|label| label == "<any>") { Vec::new() } else { labels }
        };
        Ok(Self {
            gone: fields.text("LNodeName"),
            heir: fields.text("RNodeName"),
            arc_labels: wanted("freeArcLabels", "freeArcLabel"),
            arc_negabels: fields.texts("freeArcNegabels"),
            neighbour_labels: wanted("neighborNodeLabels", "neighborNodeLabel"),
            neighbour_negabels: fields.texts("neighborNodeNegabels"),
            old_direction: fields.integer("originalDirection")?.signum(),
            new_direction: fields.integer("newDirection")?.signum(),
            duplicates: fields.flag("allowArcDuplication")?,
        })
    }
}
