//! One matcher as nested loops, with each test a `continue`.

use graphwright_core::graph::Side;
use graphwright_core::schema::Type;
use graphwright_front::ir::{Expr, IndexBound, IndexRange, LocalId, PatternId};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Emitter, Job, number};
use crate::lower::{End, Matcher, Operation, Purpose, Resume, Source};
use crate::plan::{Sides, Test};

impl Emitter<'_, '_> {
    /// The loops around what is done with each match. `give_up` is what a failure does before the first loop.
    pub(super) fn loops(&self, matcher: &Matcher, give_up: TokenStream, innermost: TokenStream) -> TokenStream {
        let mut loops = Loops {
            emitter: self,
            pattern: matcher.level,
            purpose: matcher.purpose,
            fail: give_up,
            open: Vec::new(),
            body: TokenStream::new(),
            bindings: TokenStream::new(),
            linked: Vec::new(),
        };
        matcher.operations.iter().for_each(|operation| loops.operation(operation));
        loops.body.extend(innermost);
        loops.open.into_iter().rev().fold(loops.body, |body, (before, head)| quote!(#before #head { #body }))
    }

    /// Tells the search where a loop stands.
    pub(super) fn resume(&self, resume: Resume) -> TokenStream {
        match resume {
            Resume::Instance(element) => {
                let stop = if self.facts.is_node(element) { quote!(stopped_at_node) } else { quote!(stopped_at_edge) };
                let name = self.local(element);
                quote!(search.#stop(#name);)
            }
            Resume::Equal(element) => {
                let name = self.local(element);
                quote!(search.stopped_at_equal(#name.into());)
            }
            Resume::Link { edge, from, sides } => {
                let side = self.side(sides, edge);
                let [edge, from] = [edge, from].map(|it| self.local(it));
                quote!(search.stopped_at_link(graph, #from, #side, #edge);)
            }
        }
    }

    /// The side on which a loop looks for `edge`.
    fn side(&self, sides: Sides, edge: LocalId) -> TokenStream {
        match sides {
            Sides::One(Side::Outgoing) => quote!(Side::Outgoing),
            Sides::One(Side::Incoming) => quote!(Side::Incoming),
            Sides::Both => {
                let side = format_ident!("side_of_{}", self.local(edge));
                quote!(#side)
            }
        }
    }
}

struct Loops<'e, 'a, 'p> {
    emitter: &'e Emitter<'a, 'p>,
    pattern: PatternId,
    purpose: Purpose,
    /// What a failure does.
    fail: TokenStream,
    /// For each open loop: the code before it, and its head.
    open: Vec<(TokenStream, TokenStream)>,
    /// The body of the innermost loop so far.
    body: TokenStream,
    /// The variables of the innermost loop, which wait until its candidate is known not to be skipped.
    bindings: TokenStream,
    /// The elements whose class the current link tells.
    linked: Vec<(LocalId, TokenStream)>,
}

impl Loops<'_, '_, '_> {
    fn reject_if(&mut self, condition: TokenStream) {
        let fail = &self.fail;
        self.body.extend(quote!(if #condition { #fail; }));
    }

    fn filter_for(&self, edge: LocalId) -> Ident {
        format_ident!("filter_for_{}", self.emitter.local(edge))
    }

    fn operation(&mut self, operation: &Operation) {
        let emitter = self.emitter;
        match *operation {
            Operation::Argument { element, position } => {
                let name = emitter.local(element);
                let position = number(position);
                let or_fail = emitter.or_fail(self.pattern);
                let id_of = if emitter.facts.is_node(element) { quote!(node_argument) } else { quote!(edge_argument) };
                self.body.extend(quote!(let #name = env.#id_of(&arguments[#position]) #or_fail;));
            }
            Operation::Alias { element, original } => {
                let [name, original] = [element, original].map(|it| emitter.local(it));
                self.body.extend(quote!(let #name = #original;));
            }
            Operation::Fetch { element, value, key } => self.fetch(element, value, key),
            Operation::Loop { ref source, depth } => self.open(source, depth),
            Operation::End { edge, end, node, binds } => self.end(edge, end, node, binds),
            Operation::Require(ref tests) => {
                let failures = tests.iter().map(|test| self.failure(test));
                self.reject_if(quote!(#(#failures)||*));
            }
            Operation::Break(check) => {
                let failure = self.failure(&Test::Check(check));
                self.body.extend(quote!(if #failure { return Ok(Outcome::Broken); }));
            }
            Operation::SkipRepeat => self.reject_if(quote!(cursors.is_repeat())),
            Operation::SkipIfClaimed => self.reject_if(quote!(search.skips(env)?)),
            Operation::Count => {
                self.body.extend(emitter.profile.then(|| quote!(count_step();)));
                self.body.extend(std::mem::take(&mut self.bindings));
            }
            Operation::MakeFilter { edge, node, sides } => {
                let filter = self.filter_for(edge);
                let node = emitter.local(node);
                let sides = super::tables::sides(sides);
                self.body.extend(quote!(let #filter = graph.neighbour_filter(#node, #sides);));
            }
            Operation::UseFilter { edge, far } => {
                let filter = self.filter_for(edge);
                let far = emitter.local(far);
                self.reject_if(quote!(#filter.rules_out(#far)));
            }
            Operation::ReadAhead { node, side, edge, onward } => {
                let node = emitter.local(node);
                let class = emitter.classes.one(emitter.facts.class(edge));
                let [side, onward] = [side, onward].map(|side| emitter.side(Sides::One(side), edge));
                self.body.extend(quote!(graph.read_ahead(#node, #side, #class, #onward);));
            }
        }
    }

    fn open(&mut self, source: &Source, depth: usize) {
        let depth = number(depth);
        let is_step = self.purpose == Purpose::Step;
        self.linked.clear();
        let (head, position) = self.head(source, &if is_step { quote!(cursors.start(#depth)) } else { quote!(NONE) });
        self.open.push((std::mem::take(&mut self.body), head));
        self.fail = quote!(continue);
        self.body.extend(is_step.then(|| quote!(cursors.reach(#depth, #position);)));
    }

    /// The head of a loop that begins at the position `start`, and the position of its current candidate.
    fn head(&mut self, source: &Source, start: &TokenStream) -> (TokenStream, TokenStream) {
        let emitter = self.emitter;
        let is_step = self.purpose == Purpose::Step;
        match *source {
            Source::Instances(element) => {
                let skip = is_step.then(|| quote!(.starting_at(#start)));
                let instances = self.instances(element);
                self.over_elements(element, quote!(#instances #skip))
            }
            Source::Starts(node) => {
                let instances = self.instances(node);
                self.body.extend(quote!(let mut starts = #instances;));
                let name = emitter.local(node);
                (quote!(while let Some(#name) = search.next_start(graph, &mut starts)), quote!(#name.0))
            }
            Source::Equal { element, attribute, key } => {
                let instances = self.instances(element);
                let join = emitter.join_key(element, attribute);
                let value = emitter.expr(self.pattern, key);
                let hash = if key.ty == Type::String { quote!(hash_text(&(#value))) } else { quote!((#value) as u64) };
                self.over_elements(element, quote!(graph.equal(#instances, #join, #hash, #start)))
            }
            Source::Sides(edge) => {
                let side = emitter.side(Sides::Both, edge);
                let sides = if is_step { quote!(Side::both_from(#start)) } else { quote!(&Side::BOTH) };
                (quote!(for &#side in #sides), quote!(#side as u32))
            }
            Source::Links { edge, from, sides, to } => {
                let side = emitter.side(sides, edge);
                let class = emitter.classes.one(emitter.facts.class(edge));
                let from = emitter.local(from);
                let links = match is_step {
                    true => quote!(graph.links_from(#from, #side, #class, #start)),
                    false => quote!(graph.links(#from, #side, #class)),
                };
                self.over_links(edge, to, links)
            }
            Source::Between { edge, from, sides, to } => {
                let side = emitter.side(sides, edge);
                let class = emitter.classes.one(emitter.facts.class(edge));
                let [from, to] = [from, to].map(|it| emitter.local(it));
                self.over_links(edge, None, quote!(graph.between(#from, #side, #to, #class, #start)))
            }
            Source::Reached { node, from, ref path } => {
                let from = emitter.local(from);
                let hops = path.iter().map(|&hop| emitter.hop(hop));
                self.over_candidates(node, quote!(Candidates::reached(graph, #from, &[#(#hops),*], #start)))
            }
            Source::Storage { element, storage } => {
                let storage = emitter.value(self.pattern, storage);
                let is_node = emitter.facts.is_node(element);
                let or_fail = emitter.or_fail(self.pattern);
                self.over_candidates(element, quote!(Candidates::stored(graph, &(#storage), #is_node, #start) #or_fail))
            }
            Source::Index { element, ranges, descending } => {
                let ranges: Vec<_> = ranges.iter().map(|range| self.index_range(range)).collect();
                self.over_candidates(element, quote!(Candidates::indexed(graph, &[#(#ranges),*], #descending, #start)))
            }
        }
    }

    fn instances(&self, element: LocalId) -> TokenStream {
        let all = if self.emitter.facts.is_node(element) { quote!(nodes_in) } else { quote!(edges_in) };
        let list = self.emitter.classes.list(self.emitter.facts.classes(element));
        quote!(graph.#all(#list))
    }

    fn over_elements(&self, element: LocalId, elements: TokenStream) -> (TokenStream, TokenStream) {
        let name = self.emitter.local(element);
        (quote!(for #name in #elements), quote!(#name.0))
    }

    fn over_links(&mut self, edge: LocalId, to: Option<LocalId>, links: TokenStream) -> (TokenStream, TokenStream) {
        self.linked.push((edge, quote!(link.edge_class())));
        self.linked.extend(to.map(|to| (to, quote!(link.node_class))));
        let name = self.emitter.local(edge);
        self.bindings = match to.map(|to| self.emitter.local(to)) {
            Some(to) => quote!(let (#name, #to) = (link.edge, link.node);),
            None => quote!(let #name = link.edge;),
        };
        (quote!(for link in #links), quote!(link.edge.0))
    }

    fn over_candidates(&mut self, element: LocalId, candidates: TokenStream) -> (TokenStream, TokenStream) {
        let name = self.emitter.local(element);
        let ty = self.emitter.rust_type(element);
        self.bindings = quote!(let #name = #ty(slot););
        (quote!(for (position, slot) in #candidates), quote!(position))
    }

    fn index_range(&self, range: &IndexRange) -> TokenStream {
        let bound = |bound: &Option<IndexBound>| {
            let Some(bound) = bound else { return quote!(Bound::Unbounded) };
            let value = self.emitter.value(self.pattern, &bound.value);
            if bound.inclusive { quote!(Bound::Included(&(#value))) } else { quote!(Bound::Excluded(&(#value))) }
        };
        let index = number(range.index.index());
        let [from, to] = [&range.from, &range.to].map(bound);
        quote!((IndexId(#index), #from, #to))
    }

    fn end(&mut self, edge: LocalId, end: End, node: LocalId, binds: bool) {
        let side = self.emitter.side(Sides::Both, edge);
        let [edge, name] = [edge, node].map(|it| self.emitter.local(it));
        let end = match end {
            End::Source => quote!(graph.source(#edge)),
            End::Target => quote!(graph.target(#edge)),
            End::Near => quote!(graph.end(#edge, #side)),
            End::Far => quote!(graph.end(#edge, #side.opposite())),
        };
        if binds {
            self.body.extend(quote!(let #name = #end;));
        } else {
            self.reject_if(quote!(#end.0 != #name.0));
        }
    }

    fn fetch(&mut self, element: LocalId, value: &Expr, key: Option<&Expr>) {
        let emitter = self.emitter;
        let mut single = emitter.value(self.pattern, value);
        if let Some(key) = key.map(|key| emitter.value(self.pattern, key)) {
            let or_fail = emitter.or_fail(self.pattern);
            single = quote!((#single).as_container() #or_fail .get(&(#key)).unwrap_or_default());
        }
        let name = emitter.local(element);
        let find = if emitter.facts.is_node(element) { quote!(node_in) } else { quote!(edge_in) };
        let fail = &self.fail;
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
                let position = number(emitter.lowering.argument_position(self.pattern, element));
                let argument = quote!(arguments[#position]);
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
