//! One plan as nested loops, with each test a `continue`.

use std::collections::BTreeMap;

use graphwright_core::graph::Side;
use graphwright_core::schema::{AttributeId, Type};
use graphwright_front::ir::{Connection, Expr, IndexBound, LocalId, Origin, PatternId};
use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, Job, number};
use crate::plan::{Nesting, Plan, Sides, Step, Test};

/// What the loops are for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A rule's own level: they can be shared among threads, and note where they stopped.
    Rule,
    /// The same, where the first loop may go by the rule's agenda.
    LocalRule,
    /// A nested level: they can be entered again where they stood.
    Step,
    Check,
}

pub struct Loops<'e, 'a, 'p> {
    emitter: &'e Emitter<'a, 'p>,
    pattern: PatternId,
    purpose: Purpose,
    /// What gives up before the first loop.
    give_up: TokenStream,
    /// For each open loop: the code before it, and its head.
    open: Vec<(TokenStream, TokenStream)>,
    /// The body of the innermost loop so far.
    body: TokenStream,
    loops_in_all: usize,
    grows_with_graph: bool,
    /// The elements whose class the current link tells.
    linked: Vec<(LocalId, TokenStream)>,
    /// See [`Plan::neighbour_filters`]. Loops that are entered again have nowhere to keep one.
    neighbour_filters: BTreeMap<LocalId, usize>,
    /// For each node that a loop over one side of another has bound.
    arrivals: BTreeMap<LocalId, Arrival>,
    stops: TokenStream,
}

#[derive(Clone, Copy)]
struct Arrival {
    from: LocalId,
    side: Side,
    edge: LocalId,
    /// The number of loops around that loop.
    depth: usize,
}

impl<'e, 'a, 'p> Loops<'e, 'a, 'p> {
    pub fn new(
        emitter: &'e Emitter<'a, 'p>,
        pattern: PatternId,
        plan: &Plan,
        purpose: Purpose,
        give_up: TokenStream,
    ) -> Self {
        let mut loops = Self {
            emitter,
            pattern,
            purpose,
            give_up,
            open: Vec::new(),
            body: TokenStream::new(),
            loops_in_all: plan.steps.iter().map(|step| step.loops(emitter.facts)).sum(),
            grows_with_graph: plan.has_lookup(),
            linked: Vec::new(),
            neighbour_filters: if purpose == Purpose::Step {
                BTreeMap::new()
            } else {
                plan.neighbour_filters(emitter.facts)
            },
            arrivals: BTreeMap::new(),
            stops: TokenStream::new(),
        };
        loops.skip_repeat();
        for steps in plan.steps.chunk_by(are_tested_together) {
            if let [step] = steps {
                loops.step(step);
            } else {
                let tests = steps
                    .iter()
                    .filter_map(|step| if let Step::Test(test) = step { Some(loops.failure(test)) } else { None });
                loops.reject_if(quote!(#(#tests)||*));
            }
        }
        loops
    }

    /// Tells the search where the loops stand.
    pub fn stops(&self) -> &TokenStream {
        &self.stops
    }

    /// Closes the loops around what is done with each match.
    pub fn around(mut self, innermost: TokenStream) -> TokenStream {
        self.body.extend(innermost);
        self.open.into_iter().rev().fold(self.body, |body, (before, head)| quote!(#before #head { #body }))
    }

    fn fail(&self) -> TokenStream {
        if self.open.is_empty() { self.give_up.clone() } else { quote!(continue) }
    }

    fn reject_if(&mut self, condition: TokenStream) {
        let fail = self.fail();
        self.body.extend(quote!(if #condition { #fail; }));
    }

    fn skip_repeat(&mut self) {
        if self.purpose == Purpose::Step && self.open.len() == self.loops_in_all {
            self.reject_if(quote!(cursors.is_repeat()));
        }
    }

    /// The position at which the next loop starts.
    fn start(&self) -> TokenStream {
        let depth = number(self.open.len());
        if self.purpose == Purpose::Step { quote!(cursors.start(#depth)) } else { quote!(NONE) }
    }

    fn open(&mut self, head: TokenStream, position: TokenStream) {
        let depth = number(self.open.len());
        self.open.push((std::mem::take(&mut self.body), head));
        self.linked.clear();
        match self.purpose {
            Purpose::Step => self.body.extend(quote!(cursors.reach(#depth, #position);)),
            Purpose::Rule | Purpose::LocalRule if self.open.len() == 1 && self.grows_with_graph => {
                self.reject_if(quote!(search.skips(env)?))
            }
            _ => {}
        }
        self.skip_repeat();
        self.body.extend(self.emitter.profile.then(|| quote!(count_step();)));
    }

    /// The side as an expression, after opening a loop if it is to be each in turn.
    fn side(&mut self, sides: Sides, edge: LocalId) -> TokenStream {
        match sides {
            Sides::One(Side::Outgoing) => quote!(Side::Outgoing),
            Sides::One(Side::Incoming) => quote!(Side::Incoming),
            Sides::Both => {
                let side = quote::format_ident!("side_of_{}", self.emitter.local(edge));
                let start = self.start();
                let sides =
                    if self.purpose == Purpose::Step { quote!(Side::both_from(#start)) } else { quote!(&Side::BOTH) };
                self.open(quote!(for &#side in #sides), quote!(#side as u32));
                quote!(#side)
            }
        }
    }

    fn step(&mut self, step: &Step) {
        let emitter = self.emitter;
        match *step {
            Step::Argument(element) => {
                let name = emitter.local(element);
                let argument = self.argument(element);
                let or_fail = emitter.or_fail(self.pattern);
                let id_of = if emitter.facts.is_node(element) { quote!(node_argument) } else { quote!(edge_argument) };
                self.body.extend(quote!(let #name = env.#id_of(&#argument) #or_fail;));
            }
            Step::Lookup(element) => self.lookup(element, None),
            Step::Join { element, attribute, key } => self.lookup(element, Some((attribute, key))),
            Step::Fetch(element) => self.fetch(element),
            Step::Reach { node, from, ref path } => {
                let from = emitter.local(from);
                let hops = path.iter().map(|&hop| emitter.hop(hop));
                let start = self.start();
                self.candidates(node, quote!(Candidates::reached(graph, #from, &[#(#hops),*], #start)));
            }
            Step::Follow { edge, from, sides, to } => self.follow(edge, from, sides, to),
            Step::Close { edge, from, sides, to } => {
                self.neighbour_filter(edge, from, sides, to);
                let side = self.side(sides, edge);
                let class = emitter.classes.one(emitter.facts.class(edge));
                let name = emitter.local(edge);
                let from = emitter.local(from);
                let to = emitter.local(to);
                let start = self.start();
                self.open(quote!(for link in graph.between(#from, #side, #to, #class, #start)), quote!(link.edge.0));
                self.body.extend(quote!(let #name = link.edge;));
                self.linked.push((edge, quote!(link.edge_class())));
            }
            Step::Ends { connection, ref binds } => self.ends(connection, binds),
            Step::Test(Test::Check(check)) if check.breaks && self.purpose == Purpose::Step => {
                let failure = self.failure(&Test::Check(check));
                self.body.extend(quote!(if #failure { return Ok(Outcome::Broken); }));
            }
            Step::Test(ref test) => self.reject_if(self.failure(test)),
        }
    }

    fn neighbour_filter(&mut self, edge: LocalId, from: LocalId, sides: Sides, to: LocalId) {
        if let Some(&depth) = self.neighbour_filters.get(&edge) {
            let neighbour_filter = quote::format_ident!("filter_for_{}", self.emitter.local(edge));
            let from = self.emitter.local(from);
            let sides = super::tables::sides(sides);
            let far = self.emitter.local(to);
            self.open[depth].0.extend(quote!(let #neighbour_filter = graph.neighbour_filter(#from, #sides);));
            self.reject_if(quote!(#neighbour_filter.rules_out(#far)));
            self.read_ahead(to);
        }
    }

    /// Such a search spends most of its time waiting for the links of the last step but one.
    fn read_ahead(&mut self, node: LocalId) {
        let Some(last) = self.arrivals.remove(&node) else { return };
        let Some(&Arrival { from, side, edge, depth }) = self.arrivals.get(&last.from) else { return };
        let from = self.emitter.local(from);
        let class = self.emitter.classes.one(self.emitter.facts.class(edge));
        let [side, onward] = [side, last.side].map(|side| self.side(Sides::One(side), edge));
        self.open[depth].0.extend(quote!(graph.read_ahead(#from, #side, #class, #onward);));
    }

    fn argument(&self, parameter: LocalId) -> TokenStream {
        let Some(Nesting::Rule(rule)) = self.emitter.facts.nesting(self.pattern) else { return quote!(Value::Null) };
        let parameters = &self.emitter.program.rules[rule.index()].parameters;
        let position = number(parameters.iter().take_while(|&&it| it != parameter).count());
        quote!(arguments[#position])
    }

    fn lookup(&mut self, element: LocalId, equal: Option<(AttributeId, &Expr)>) {
        let emitter = self.emitter;
        let name = emitter.local(element);
        let start = self.start();
        let classes = emitter.facts.classes(element);
        let (all, stop) = match emitter.facts.is_node(element) {
            true => (quote!(nodes_in), quote!(stopped_at_node)),
            false => (quote!(edges_in), quote!(stopped_at_edge)),
        };
        let list = emitter.classes.list(classes);
        let mut instances = quote!(graph.#all(#list));
        self.stops.extend(quote!(search.#stop(#name);));
        if let Some((attribute, key)) = equal {
            let join = emitter.join_key(element, attribute);
            let value = emitter.expr(self.pattern, key);
            let hash = if key.ty == Type::String { quote!(hash_text(&(#value))) } else { quote!((#value) as u64) };
            instances = quote!(graph.equal(#instances, #join, #hash, #start));
            self.stops.extend(quote!(search.stopped_at_equal(#name.into());));
        } else if self.purpose == Purpose::Step {
            instances.extend(quote!(.starting_at(#start)));
        } else if self.purpose == Purpose::LocalRule && self.open.is_empty() {
            self.body.extend(quote!(let mut starts = #instances;));
            return self.open(quote!(while let Some(#name) = search.next_start(graph, &mut starts)), quote!(#name.0));
        }
        self.open(quote!(for #name in #instances), quote!(#name.0));
    }

    fn follow(&mut self, edge: LocalId, from: LocalId, sides: Sides, to: Option<LocalId>) {
        let emitter = self.emitter;
        if let (Sides::One(side), Some(to)) = (sides, to) {
            self.arrivals.insert(to, Arrival { from, side, edge, depth: self.open.len() });
        }
        let side = self.side(sides, edge);
        let class = emitter.classes.one(emitter.facts.class(edge));
        let name = emitter.local(edge);
        let from = emitter.local(from);
        let start = self.start();
        let links = match self.purpose {
            Purpose::Step => quote!(graph.links_from(#from, #side, #class, #start)),
            _ => quote!(graph.links(#from, #side, #class)),
        };
        self.open(quote!(for link in #links), quote!(link.edge.0));
        self.stops.extend(quote!(search.stopped_at_link(graph, #from, #side, #name);));
        self.linked.push((edge, quote!(link.edge_class())));
        self.linked.extend(to.map(|to| (to, quote!(link.node_class))));
        self.body.extend(match to.map(|to| emitter.local(to)) {
            Some(to) => quote!(let (#name, #to) = (link.edge, link.node);),
            None => quote!(let #name = link.edge;),
        });
    }

    fn ends(&mut self, connection: Connection, binds: &[LocalId]) {
        let edge = self.emitter.local(connection.edge);
        let ends = if connection.either_way {
            let side = self.side(Sides::Both, connection.edge);
            [quote!(graph.end(#edge, #side)), quote!(graph.end(#edge, #side.opposite()))]
        } else {
            [quote!(graph.source(#edge)), quote!(graph.target(#edge))]
        };
        let mut unbound = binds.to_vec();
        for (node, end) in [connection.source, connection.target].into_iter().zip(ends) {
            let Some(node) = node else { continue };
            let name = self.emitter.local(node);
            if unbound.contains(&node) {
                unbound.retain(|&it| it != node);
                self.body.extend(quote!(let #name = #end;));
            } else {
                self.reject_if(quote!(#end.0 != #name.0));
            }
        }
    }

    fn candidates(&mut self, element: LocalId, candidates: TokenStream) {
        let name = self.emitter.local(element);
        let ty = self.emitter.rust_type(element);
        self.open(quote!(for (position, slot) in #candidates), quote!(position));
        self.body.extend(quote!(let #name = #ty(slot);));
    }

    fn fetch(&mut self, element: LocalId) {
        let emitter = self.emitter;
        let pattern = self.pattern;
        let name = emitter.local(element);
        let is_node = emitter.facts.is_node(element);
        let or_fail = emitter.or_fail(pattern);
        let value = |expr| emitter.value(pattern, expr);
        let start = self.start();
        let single = match emitter.facts.origin(element) {
            Origin::Graph | Origin::Parameter { .. } => return,
            Origin::Cast(original) => {
                let original = emitter.local(*original);
                return self.body.extend(quote!(let #name = #original;));
            }
            Origin::Storage(storage) => {
                let storage = value(storage);
                return self
                    .candidates(element, quote!(Candidates::stored(graph, &(#storage), #is_node, #start) #or_fail));
            }
            Origin::Index { ranges, descending } => {
                let bound = |bound: &Option<IndexBound>| match bound
                    .as_ref()
                    .map(|it| (it.inclusive, emitter.value(pattern, &it.value)))
                {
                    Some((true, value)) => quote!(Bound::Included(&(#value))),
                    Some((false, value)) => quote!(Bound::Excluded(&(#value))),
                    None => quote!(Bound::Unbounded),
                };
                let ranges = ranges.iter().map(|range| {
                    let index = number(range.index.index());
                    let from = bound(&range.from);
                    let to = bound(&range.to);
                    quote!((IndexId(#index), #from, #to))
                });
                return self
                    .candidates(element, quote!(Candidates::indexed(graph, &[#(#ranges),*], #descending, #start)));
            }
            Origin::MapEntry { map, key } => {
                let map = value(map);
                let key = value(key);
                quote!((#map).as_container() #or_fail .get(&(#key)).unwrap_or_default())
            }
            Origin::Value(expr) => value(expr),
        };
        let find = if is_node { quote!(node_in) } else { quote!(edge_in) };
        let fail = self.fail();
        self.body.extend(quote!(let Some(#name) = graph.#find(&(#single)) else { #fail };));
    }

    /// The condition under which the test fails.
    fn failure(&self, test: &Test) -> TokenStream {
        let emitter = self.emitter;
        let name = |local| emitter.local(local);
        let is_node = |local| emitter.facts.is_node(local);
        match *test {
            Test::Class(element) => {
                let name = name(element);
                let linked = self.linked.iter().find(|(it, _)| *it == element);
                let class = linked.map_or_else(|| quote!(graph.class(#name)), |(_, class)| class.clone());
                emitter.classes.is_none_of(&class, emitter.facts.classes(element))
            }
            Test::ClassOf(element, other) => {
                let element = name(element);
                let other = emitter.id_of(self.pattern, other);
                quote!(!graph.is_a(#element, graph.class(#other)))
            }
            Test::Distinct(a, b) => {
                let a = name(a);
                let b = name(b);
                quote!(#a.0 == #b.0)
            }
            Test::Before(a, b) => {
                let a = name(a);
                let b = name(b);
                quote!(#a.0 > #b.0 && search.skips_symmetric())
            }
            Test::Unused { element, ref except } => {
                let has = if is_node(element) { quote!(has_node) } else { quote!(has_edge) };
                let element = name(element);
                let except = except.iter().map(|&it| name(it));
                except.fold(quote!(search.#has(#element)), |test, other| quote!(#test && #element.0 != #other.0))
            }
            Test::OffPath(element) => {
                let is_node = is_node(element);
                let element = name(element);
                quote!(search.is_on_path(#is_node, #element.0))
            }
            Test::AsGiven(element) => {
                let find = if is_node(element) { quote!(node_in) } else { quote!(edge_in) };
                let argument = self.argument(element);
                let element = name(element);
                quote!(!#argument.is_null() && graph.#find(&#argument) != Some(#element))
            }
            Test::Condition(condition) => {
                let condition = emitter.expr(self.pattern, condition);
                quote!(!(#condition))
            }
            Test::Check(check) => {
                let function = emitter.function(Job::Has, check.pattern);
                let inputs = emitter.facts.needs(check.pattern).iter().map(|&local| emitter.copy_of(local));
                let not = (!check.is_negative).then(|| quote!(!));
                quote!(#not #function(env, search #(, #inputs)*)?)
            }
        }
    }
}

/// Short tests of one kind share an `if`.
fn are_tested_together(a: &Step, b: &Step) -> bool {
    use Test::{Class, Distinct, Unused};
    let (Step::Test(a), Step::Test(b)) = (a, b) else { return false };
    matches!((a, b), (Class(_), Class(_)) | (Distinct(..), Distinct(..)) | (Unused { .. }, Unused { .. }))
}
