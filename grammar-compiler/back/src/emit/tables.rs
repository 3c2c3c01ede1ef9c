//! Each rule's and subpattern's functions, and the tables that describe them to the runtime.

use graphwright_core::graph::Side;
use graphwright_core::schema::{AttributeId, RuleId};
use graphwright_core::search::{Member, Repeats};
use graphwright_front::ir::{LocalId, PatternId, Subpattern};
use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, Job, number};
use crate::lower::{PartShape, Shape};
use crate::plan::{Estimate, Hop, Locality, Sides};

impl Emitter<'_, '_> {
    /// A rule's functions, and its `RuleCode`.
    pub(super) fn rule(&self, rule: RuleId) -> (TokenStream, TokenStream) {
        let name = &self.program.schema.actions[rule].name;
        let rule = self.lowering.rule(rule);
        let id = rule.level;
        let yields = rule.yields.as_ref().map(|block| self.yield_function(block, &[]));
        let rewrite = rule.rewrite.as_ref().map(|block| self.rule_rewrite(block));
        let optional = |function: &Option<_>, job| match function.as_ref().map(|_| self.entry(job, id)) {
            Some(name) => quote!(Some(#name)),
            None => quote!(None),
        };
        let shape = number(rule.shape);
        let find = self.entry(Job::Find, id);
        let yields_entry = optional(&yields, Job::Yield);
        let rewrite_entry = optional(&rewrite, Job::Rewrite);
        let members = member_list(&rule.members);
        let plans = rule.costs.iter().map(|plan| plan.iter().map(|&estimate| self.cost_factor(estimate)));
        let plans: Vec<_> = plans.map(|factors| quote!(&[#(#factors),*])).collect();
        let joins: Vec<_> = rule.joins.iter().map(|&(element, attribute)| self.join_key(element, attribute)).collect();
        let is_pure = rule.is_pure;
        let locality = rule.locality.as_ref().map_or(quote!(None), |it| self.locality(it));
        let symmetries = proc_macro2::Literal::u64_unsuffixed(rule.symmetries);
        let code = quote! {
            RuleCode {
                shape: #shape, find: #find, yields: #yields_entry, rewrite: #rewrite_entry,
                members: #members, plans: &[#(#plans),*], joins: &[#(#joins),*], is_pure: #is_pure,
                locality: #locality, symmetries: #symmetries,
            }
        };
        let find = self.find(&rule);
        let nested = self.nested_matchers(id);
        let profile = self.function(Job::Profile, id);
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
        let yields = (!defs.is_empty() || self.lowering.has_yields(id))
            .then(|| self.yield_function(&self.lowering.yields(id, defs), defs));
        let rewrite = self.is_rewritten(subpattern).then(|| self.subpattern_rewrite(subpattern));
        let creation = self.is_created(subpattern).then(|| self.subpattern_creation(subpattern));
        quote!(#step #nested #yields #rewrite #creation)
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

    pub(super) fn shapes(&self) -> TokenStream {
        let shapes = self.lowering.shapes();
        let count = number(shapes.len());
        let shapes = shapes.iter().map(|shape| self.shape(shape));
        quote!(static SHAPES: [Shape; #count] = [#(#shapes),*];)
    }

    fn shape(&self, shape: &Shape) -> TokenStream {
        let Shape { name, elements, .. } = shape;
        let counts = [
            (quote!(inputs), shape.inputs),
            (quote!(nodes), shape.nodes),
            (quote!(edges), shape.edges),
            (quote!(cursors), shape.cursors),
            (quote!(words), shape.words),
            (quote!(values), shape.values),
        ];
        let (fields, counts): (Vec<_>, Vec<_>) =
            counts.into_iter().filter(|&(_, count)| count > 0).map(|(field, count)| (field, number(count))).unzip();
        let step = shape.has_step.then(|| self.function(Job::Step, shape.level)).map(|step| quote!(step: Some(#step),));
        let in_tree = shape.is_in_tree.then(|| {
            let [nodes, edges] = [&shape.locked_nodes, &shape.locked_edges].map(|words| number_list(words));
            let parts = shape.parts.iter().map(part_shape);
            let path = shape.keeps_path.then(|| quote!(keeps_path: true,));
            quote!(locked_nodes: #nodes, locked_edges: #edges, parts: &[#(#parts),*], #path)
        });
        quote!(Shape { name: #name, elements: #elements, #(#fields: #counts,)* #in_tree #step ..Shape::EMPTY })
    }
}

fn part_shape(part: &PartShape) -> TokenStream {
    let repeats = match part.repeats {
        Some(Repeats { least, most: u32::MAX }) => quote!(Some(Repeats { least: #least, most: u32::MAX })),
        Some(Repeats { least, most }) => quote!(Some(Repeats { least: #least, most: #most })),
        None => quote!(None),
    };
    let [cases, words, values] = [&part.cases, &part.words, &part.values].map(|numbers| number_list(numbers));
    quote!(PartShape { cases: #cases, repeats: #repeats, words: #words, values: #values })
}

fn number_list(numbers: &[usize]) -> TokenStream {
    let numbers = numbers.iter().copied().map(number);
    quote!(&[#(#numbers),*])
}

pub(super) fn member_list(members: &[Member]) -> TokenStream {
    let members = members.iter().map(|&member| {
        let (variant, position) = match member {
            Member::Node(word) => (quote!(Node), word),
            Member::Edge(word) => (quote!(Edge), word),
            Member::Value(position) => (quote!(Value), position),
        };
        let position = number(position.into());
        quote!(Member::#variant(#position))
    });
    quote!(&[#(#members),*])
}

pub(super) fn sides(sides: Sides) -> TokenStream {
    match sides {
        Sides::One(Side::Outgoing) => quote!(&[Side::Outgoing]),
        Sides::One(Side::Incoming) => quote!(&[Side::Incoming]),
        Sides::Both => quote!(&Side::BOTH),
    }
}
