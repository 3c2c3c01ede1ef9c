//! Each rule's and subpattern's functions, and the tables that describe them to the runtime.

use graphwright_core::graph::Side;
use graphwright_core::schema::{AttributeId, RuleId};
use graphwright_front::ir::{LocalId, Part, PatternId, Subpattern};
use proc_macro2::TokenStream;
use quote::quote;

use super::layout::{Cell, argument_cell};
use super::{Emitter, Job, number};
use crate::plan::{Estimate, Hop, Locality, Nesting, Sides, Step};

impl Emitter<'_, '_> {
    /// A rule's functions, and its `RuleCode`.
    pub(super) fn rule(&self, rule: RuleId) -> (TokenStream, TokenStream) {
        let body = &self.program.rules[rule.index()];
        let id = body.pattern;
        let yields = self.has_yields(id).then(|| self.yield_function(id, &[]));
        let rewrite = self.rule_rewrite(rule);
        let optional = |function: &Option<_>, job| match function.as_ref().map(|_| self.entry(job, id)) {
            Some(name) => quote!(Some(#name)),
            None => quote!(None),
        };
        let shape = self.layouts[id].shape.map(number);
        let find = self.entry(Job::Find, id);
        let yields_entry = optional(&yields, Job::Yield);
        let rewrite_entry = optional(&rewrite, Job::Rewrite);
        let members = self.members(id, &body.members);
        let plans = self.costs(id);
        let joins = self.joins(id);
        let is_pure = self.facts.is_pure(id);
        let locality = self.plans.locality(rule).map_or(quote!(None), |it| self.locality(&it));
        let symmetries = proc_macro2::Literal::u64_unsuffixed(self.plans.symmetries[rule.index()]);
        let code = quote! {
            RuleCode {
                shape: #shape, find: #find, yields: #yields_entry, rewrite: #rewrite_entry,
                members: #members, plans: &[#(#plans),*], joins: &[#(#joins),*], is_pure: #is_pure,
                locality: #locality, symmetries: #symmetries,
            }
        };
        let find = self.find(rule);
        let nested = self.nested_matchers(id);
        let profile = self.function(Job::Profile, id);
        let name = &self.program.schema.actions[rule].name;
        let profile = self.profile.then(|| quote!(static #profile: RuleProfile = RuleProfile::new(#name);));
        (quote!(#find #nested #yields #rewrite #profile), code)
    }

    /// What the runtime calls for one of a rule's jobs: its function, or for a profile that function measured.
    fn entry(&self, job: Job, id: PatternId) -> TokenStream {
        let function = self.function(job, id);
        let profile = self.function(Job::Profile, id);
        match job {
            _ if !self.profile => quote!(#function),
            Job::Find => {
                quote!(|env, arguments, search| #profile.find(search, |search| #function(env, arguments, search)))
            }
            Job::Yield => {
                quote!(|env, search, matches, root| #profile.search(|| #function(env, search, matches, root)))
            }
            _ => quote!(|env, matches, root, results| #profile.rewrite(|| #function(env, matches, root, results))),
        }
    }

    pub(super) fn subpattern(&self, subpattern: &Subpattern) -> TokenStream {
        let id = subpattern.pattern;
        let defs = &subpattern.def_parameters;
        let step = self.step(id);
        let nested = self.nested_matchers(id);
        let yields = (!defs.is_empty() || self.has_yields(id)).then(|| self.yield_function(id, defs));
        let rewrite = self.is_rewritten(subpattern).then(|| self.subpattern_rewrite(subpattern));
        let creation = self.is_created(subpattern).then(|| self.subpattern_creation(subpattern));
        quote!(#step #nested #yields #rewrite #creation)
    }

    /// A `&[Member]`.
    pub(super) fn members(&self, id: PatternId, members: &[LocalId]) -> TokenStream {
        let layout = &self.layouts[id];
        let members = members.iter().map(|&local| match layout.word(Cell::Local(local)).map(number) {
            Some(word) if self.facts.is_node(local) => quote!(Member::Node(#word)),
            Some(word) => quote!(Member::Edge(#word)),
            None => {
                let position = layout.value(Cell::Local(local)).map(number);
                quote!(Member::Value(#position))
            }
        });
        quote!(&[#(#members),*])
    }

    pub(super) fn hop(&self, hop: Hop) -> TokenStream {
        let sides = sides(hop.sides);
        let edges = self.classes.list(hop.edges);
        let nodes = self.classes.list(hop.nodes);
        quote!(Hop { sides: #sides, edges: #edges, nodes: #nodes })
    }

    fn locality(&self, locality: &Locality) -> TokenStream {
        let triggers = locality.triggers().map(|trigger| {
            let classes = self.classes.list(trigger.classes);
            let sides = trigger.sides.map_or(quote!(&[]), sides);
            let attributes = trigger.attributes.iter().map(|attribute| number(attribute.index()));
            let is_forbidden = trigger.is_forbidden;
            let path = trigger.path.iter().map(|&hop| self.hop(hop));
            quote! {
                Trigger {
                    classes: #classes, sides: #sides, attributes: &[#(AttributeId(#attributes)),*],
                    is_forbidden: #is_forbidden, path: &[#(#path),*],
                }
            }
        });
        let plan = number(locality.plan);
        let starts = self.classes.list(self.facts.classes(locality.start));
        quote!(Some(&Locality { plan: #plan, starts: #starts, triggers: &[#(#triggers),*] }))
    }

    /// What the runtime needs to choose among a rule's plans, and to decide on threads.
    fn costs(&self, id: PatternId) -> Vec<TokenStream> {
        let plans = self.plans.of(id);
        if !self.plans.are_weighed(id) {
            return Vec::new();
        }
        let factors = plans.iter().map(|plan| plan.estimates(self.facts).into_iter().map(|it| self.cost_factor(it)));
        factors.map(|factors| quote!(&[#(#factors),*])).collect()
    }

    fn cost_factor(&self, estimate: Estimate) -> TokenStream {
        let list = |classes| self.classes.list(classes);
        match estimate {
            Estimate::Nodes(classes) => {
                let classes = list(classes);
                quote!(CostFactor::Nodes(#classes))
            }
            Estimate::Edges { edges, sources, targets } => {
                let [edges, sources, targets] = [edges, sources, targets].map(list);
                quote!(CostFactor::Edges { edges: #edges, sources: #sources, targets: #targets })
            }
            Estimate::Equal { classes, attribute, hash } => {
                let classes = list(classes);
                let attribute = number(attribute.index());
                let key = quote!(JoinKey { classes: #classes, attribute: AttributeId(#attribute) });
                quote!(CostFactor::Equal { key: #key, hash: #hash })
            }
            Estimate::Follow { from, hop } => {
                let from = list(from);
                let hop = self.hop(hop);
                quote!(CostFactor::Follow { from: #from, hop: #hop })
            }
            Estimate::Close { from, hop, is_filtered } => {
                let from = list(from);
                let hop = self.hop(hop);
                quote!(CostFactor::Close { from: #from, hop: #hop, is_filtered: #is_filtered })
            }
            Estimate::Condition => quote!(CostFactor::Condition),
        }
    }

    pub(super) fn join_key(&self, element: LocalId, attribute: AttributeId) -> TokenStream {
        let classes = self.classes.list(self.facts.classes(element));
        let attribute = number(attribute.index());
        quote!(JoinKey { classes: #classes, attribute: AttributeId(#attribute) })
    }

    fn joins(&self, id: PatternId) -> Vec<TokenStream> {
        let steps = self.facts.ids_within(id).flat_map(|id| self.plans.of(id)).flat_map(|plan| &plan.steps);
        let joins = steps.filter_map(|step| match *step {
            Step::Join { element, attribute, .. } => Some((element, attribute)),
            _ => None,
        });
        let joins: indexmap::IndexSet<_> = joins.collect();
        joins.into_iter().map(|(element, attribute)| self.join_key(element, attribute)).collect()
    }

    pub(super) fn shapes(&self) -> TokenStream {
        let locks_path = |id| matches!(self.facts.nesting(id), Some(Nesting::Check { check, .. }) if check.locks_path);
        let keeps_path = (0..).map(PatternId).take(self.program.patterns.len()).any(locks_path);
        let count = number(self.layouts.shaped.len());
        let shapes = self.layouts.shaped.iter().map(|&id| self.shape(id, keeps_path));
        quote!(static SHAPES: [Shape; #count] = [#(#shapes),*];)
    }

    fn shape(&self, id: PatternId, keeps_path: bool) -> TokenStream {
        let pattern = &self.program[id];
        let layout = &self.layouts[id];
        let nesting = self.facts.nesting(id);
        let locals =
            layout.words.iter().filter_map(|&cell| if let Cell::Local(local) = cell { Some(local) } else { None });
        let label = |local| format!("{}{}", if self.facts.is_node(local) { "" } else { "-" }, self.program[local].name);
        let name = &pattern.name;
        let elements = locals.clone().map(label).collect::<Vec<_>>().join(" ");
        let counts = [
            (quote!(inputs), layout.input_words),
            (quote!(nodes), layout.nodes),
            (quote!(edges), layout.edges),
            (quote!(cursors), layout.cursors),
            (quote!(words), layout.words.len() + layout.cursors + layout.parts.len()),
            (quote!(values), layout.values.len()),
        ];
        let (fields, counts): (Vec<_>, Vec<_>) =
            counts.into_iter().filter(|&(_, count)| count > 0).map(|(field, count)| (field, number(count))).unzip();

        let is_step = matches!(nesting, Some(Nesting::Subpattern(_) | Nesting::Part { .. }));
        let step = (is_step && !self.finds_nothing(id))
            .then(|| self.function(Job::Step, id))
            .map(|step| quote!(step: Some(#step),));
        let in_tree = (is_step || !layout.parts.is_empty()).then(|| {
            // A check starts a match of its own, to which the outer elements that it names belong.
            let is_own =
                |position, local| position >= layout.input_words || (!is_step && pattern.context.contains(&local));
            let locked = locals
                .enumerate()
                .filter(|&(position, local)| is_own(position, local) && !self.facts.is_unlocked(local));
            let (nodes, edges): (Vec<_>, Vec<_>) = locked.partition(|&(_, local)| self.facts.is_node(local));
            let [nodes, edges] = [nodes, edges].map(|locked| locked.into_iter().map(|(position, _)| number(position)));
            let parts = layout.parts.iter().map(|&position| self.part_shape(id, position));
            let path = keeps_path.then(|| quote!(keeps_path: true,));
            quote!(locked_nodes: &[#(#nodes),*], locked_edges: &[#(#edges),*], parts: &[#(#parts),*], #path)
        });
        quote!(Shape { name: #name, elements: #elements, #(#fields: #counts,)* #in_tree #step ..Shape::EMPTY })
    }

    fn part_shape(&self, id: PatternId, position: usize) -> TokenStream {
        let program = self.program;
        let layout = &self.layouts[id];
        let part = &self.program[id].parts[position];
        let inputs_of = |case: PatternId| {
            let case = &self.layouts[case];
            [&case.words[..case.input_words], &case.values[..case.input_values]].concat()
        };
        let (cases, inputs) = match part {
            Part::Use(used) => {
                let subpattern = &program[used.subpattern];
                let arguments = used.arguments.iter().zip(&subpattern.parameters).enumerate();
                let cells = arguments
                    .map(|(index, (it, &parameter))| argument_cell(self.facts, it, parameter, position, index));
                (vec![subpattern.pattern], cells.collect())
            }
            Part::Alternative { cases } => (cases.clone(), cases.first().map(|&it| inputs_of(it)).unwrap_or_default()),
            Part::Iterated(it) => (vec![it.pattern], inputs_of(it.pattern)),
        };
        let repeats = match part {
            Part::Iterated(it) => {
                let least = it.least;
                let most = it.most.map_or(quote!(u32::MAX), |most| quote!(#most));
                quote!(Some(Repeats { least: #least, most: #most }))
            }
            _ => quote!(None),
        };
        let cases = cases.iter().map(|&case| self.layouts[case].shape.map(number));
        let words = inputs.iter().filter_map(|&cell| layout.word(cell)).map(number);
        let values = inputs.iter().filter_map(|&cell| layout.value(cell)).map(number);
        quote!(PartShape {  cases: &[#(#cases),*], repeats: #repeats, words: &[#(#words),*], values: &[#(#values),*] })
    }
}

pub(super) fn sides(sides: Sides) -> TokenStream {
    match sides {
        Sides::One(Side::Outgoing) => quote!(&[Side::Outgoing]),
        Sides::One(Side::Incoming) => quote!(&[Side::Incoming]),
        Sides::Both => quote!(&Side::BOTH),
    }
}
