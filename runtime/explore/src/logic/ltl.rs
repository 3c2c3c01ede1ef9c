//! LTL, by looking for a cycle in the product of the space with a tableau of the formula's opposite.
//!
//! A node of the product is a state with the terms that are owed there. An arc notes the `U` terms that it puts off.
//! A strongly connected part in which none is put off for ever holds a lasso that makes the opposite true.

use std::collections::BTreeSet;

use graphwright_core::error::{Error, Result};
use graphwright_core::isomorphism::canonical::Poll;
use rustc_hash::FxHashMap;

use super::{Formula, Id, Term};
use crate::space::{Route, Space, Ways};

/// The most ways to try for paying what is owed in one state.
const MOST_BRANCHES: usize = 1 << 16;
const NONE: u32 = u32::MAX;

/// A bit for each `U` term.
type Delays = u64;
type Debts = BTreeSet<Id>;

/// A lasso on which the formula fails. In an incomplete space it may be a route after which nothing can save it.
pub fn counterexample(formula: &Formula, space: &Space, poll: Poll) -> Result<Option<Route>> {
    let product = Product::new(&mut Tableau::new(formula)?, space, poll)?;
    let components = product.components();
    let mut delayed = vec![None; product.nodes.len()];
    for (node, &component) in (0..).zip(&components) {
        for &(_, delays) in product.arcs(node).iter().filter(|arc| components[arc.0 as usize] == component) {
            delayed[component as usize] = Some(delayed[component as usize].unwrap_or(delays) & delays);
        }
    }
    let way_to = |is_goal: &dyn Fn(u32) -> bool| {
        let next = |node| product.arcs(node).iter().map(|arc| arc.0);
        Ways::explore(product.nodes.len(), 0, next, is_goal).to_goal()
    };
    let states = |way: Vec<u32>| way.into_iter().map(|node| product.nodes[node as usize].0).collect::<Vec<_>>();
    let Some(mut way) = way_to(&|node| delayed[components[node as usize] as usize] == Some(0)) else {
        let doomed = way_to(&|node| product.is_paid_off[node as usize]);
        return Ok(doomed.map(|way| Route { states: states(way), loop_start: None }));
    };
    let start = way.len() - 1;
    product.go_round(&mut way, &components);
    Ok(Some(tightened(states(way), start, space)))
}

/// The same lasso, with its loop starting as early as it can, and a final state just once.
fn tightened(mut states: Vec<u32>, mut start: usize, space: &Space) -> Route {
    if let Some(end) = states.iter().position(|&state| space.is_final(state)) {
        states.truncate(end + 1);
        start = end;
    }
    while start > 0 && start < states.len() - 1 && states[start - 1] == states[states.len() - 2] {
        states.pop();
        start -= 1;
    }
    Route { states, loop_start: Some(start) }
}

struct Tableau<'a> {
    terms: &'a [Term],
    /// By term.
    bits: Vec<Delays>,
    debts: Vec<Debts>,
    numbers: FxHashMap<Debts, u32>,
}

#[derive(Clone, Default)]
struct Branch {
    open: Vec<Id>,
    done: Debts,
    next: Debts,
    delays: Delays,
}

impl<'a> Tableau<'a> {
    fn new(formula: &'a Formula) -> Result<Self> {
        let mut free = (0..Delays::BITS).map(|bit| 1 << bit);
        let bit = |term: &Term| if matches!(term, Term::Until(..)) { free.next() } else { Some(0) };
        let bits = formula.terms.iter().map(bit).collect::<Option<_>>().ok_or_else(too_complex)?;
        let mut tableau = Self { terms: &formula.terms, bits, debts: Vec::new(), numbers: FxHashMap::default() };
        tableau.number(Debts::from([formula.fails]));
        Ok(tableau)
    }

    fn number(&mut self, debts: Debts) -> u32 {
        *self.numbers.entry(debts).or_insert_with_key(|debts| {
            self.debts.push(debts.clone());
            self.debts.len() as u32 - 1
        })
    }

    /// The ways to pay in a state with these truths: what each leaves for the next state, and what it puts off.
    fn options(&mut self, debts: u32, truths: &[Option<bool>]) -> Result<Vec<(u32, Delays)>> {
        let open = self.debts[debts as usize].iter().copied().collect();
        let (mut branches, mut options) = (vec![Branch { open, ..Branch::default() }], Vec::<(Debts, Delays)>::new());
        for _ in 0..MOST_BRANCHES {
            let Some(mut branch) = branches.pop() else {
                return Ok(options.into_iter().map(|(next, delays)| (self.number(next), delays)).collect());
            };
            // An option that owes no less than another, and puts off no less, is of no use.
            let beats = |a: (&Debts, Delays), b: (&Debts, Delays)| a.1 & !b.1 == 0 && a.0.is_subset(b.0);
            if self.pay(&mut branch, truths, &mut branches)
                && !options.iter().any(|known| beats((&known.0, known.1), (&branch.next, branch.delays)))
            {
                options.retain(|known| !beats((&branch.next, branch.delays), (&known.0, known.1)));
                options.push((branch.next, branch.delays));
            }
        }
        Err(too_complex())
    }

    /// Tells whether the branch works out. The alternatives on the way go to `others`.
    fn pay(&self, branch: &mut Branch, truths: &[Option<bool>], others: &mut Vec<Branch>) -> bool {
        while let Some(id) = branch.open.pop() {
            if !branch.done.insert(id) {
                continue;
            }
            let mut instead = |branch: &Branch, now: Id, later: Option<Id>| {
                let mut other = branch.clone();
                other.open.push(now);
                other.next.extend(later);
                other.delays |= self.bits[id];
                others.push(other);
            };
            match self.terms[id] {
                Term::Constant(true) => {}
                Term::Literal(atom, value) if truths[atom] == Some(value) => {}
                Term::And(a, b) => branch.open.extend([a, b]),
                Term::Or(a, b) => {
                    instead(branch, b, None);
                    branch.open.push(a);
                }
                Term::Next(a) => _ = branch.next.insert(a),
                Term::Until(a, b) => {
                    instead(branch, a, Some(id));
                    branch.open.push(b);
                }
                Term::Release(a, b) => {
                    instead(branch, b, Some(id));
                    branch.open.extend([b, a]);
                }
                _ => return false,
            }
        }
        true
    }
}

fn too_complex() -> Error {
    Error::new("an LTL formula is too complex to check; split it into several")
}

#[derive(Default)]
struct Product {
    /// A state and its debts.
    nodes: Vec<(u32, u32)>,
    /// Whether a node can pay all, and owe nothing after.
    is_paid_off: Vec<bool>,
    arcs: Vec<(u32, Delays)>,
    starts: Vec<usize>,
}

impl Product {
    fn new(tableau: &mut Tableau, space: &Space, poll: Poll) -> Result<Self> {
        let mut product = Self { nodes: vec![(0, 0)], starts: vec![0], ..Self::default() };
        let mut numbers = FxHashMap::from_iter([((0, 0), 0)]);
        let mut known = FxHashMap::<Vec<Option<bool>>, FxHashMap<u32, Vec<(u32, Delays)>>>::default();
        while let Some(&(state, debts)) = product.nodes.get(product.is_paid_off.len()) {
            poll()?;
            let truths: Vec<_> = space.truths.iter().map(|truths| truths[state as usize]).collect();
            let options = match known.entry(truths.clone()).or_default().entry(debts) {
                std::collections::hash_map::Entry::Occupied(entry) => entry.into_mut(),
                std::collections::hash_map::Entry::Vacant(entry) => entry.insert(tableau.options(debts, &truths)?),
            };
            for &(next, delays) in &*options {
                for target in space.futures(state) {
                    let node = *numbers.entry((target, next)).or_insert_with(|| {
                        product.nodes.push((target, next));
                        product.nodes.len() as u32 - 1
                    });
                    product.arcs.push((node, delays));
                }
            }
            product.starts.push(product.arcs.len());
            product.is_paid_off.push(options.iter().any(|option| tableau.debts[option.0 as usize].is_empty()));
        }
        Ok(product)
    }

    fn arcs(&self, node: u32) -> &[(u32, Delays)] {
        &self.arcs[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    /// For each node, the root of its strongly connected component, by Tarjan's method.
    fn components(&self) -> Vec<u32> {
        let (mut components, mut entries) = (vec![NONE; self.nodes.len()], vec![NONE; self.nodes.len()]);
        // Each node on the path with its arcs to come, and the earliest open node that it reaches.
        let (mut path, mut open) = (vec![(0, self.arcs(0).iter(), 0)], vec![0]);
        entries[0] = 0;
        while let Some((node, arcs, earliest)) = path.last_mut() {
            match arcs.next() {
                Some(&(next, _)) if entries[next as usize] == NONE => {
                    entries[next as usize] = open.len() as u32;
                    path.push((next, self.arcs(next).iter(), open.len() as u32));
                    open.push(next);
                }
                Some(&(next, _)) if components[next as usize] == NONE => {
                    *earliest = entries[next as usize].min(*earliest);
                }
                Some(_) => {}
                None => {
                    let (node, earliest) = (*node, *earliest);
                    path.pop();
                    if earliest == entries[node as usize] {
                        open.drain(earliest as usize..).for_each(|member| components[member as usize] = node);
                    } else if let Some(parent) = path.last_mut() {
                        parent.2 = parent.2.min(earliest);
                    }
                }
            }
        }
        components
    }

    /// Extends `way` by a cycle in the component of its end, on which nothing is put off throughout.
    fn go_round(&self, way: &mut Vec<u32>, components: &[u32]) {
        let entry = way[way.len() - 1];
        let inner =
            |node| self.arcs(node).iter().filter(|arc| components[arc.0 as usize] == components[entry as usize]);
        let go_to = |way: &mut Vec<u32>, is_goal: &dyn Fn(u32) -> bool| {
            let ways =
                Ways::explore(self.nodes.len(), way[way.len() - 1], |node| inner(node).map(|arc| arc.0), is_goal);
            way.extend(ways.to_goal().into_iter().flatten().skip(1));
        };
        let mut delayed = inner(entry).fold(0, |all, arc| all | arc.1);
        loop {
            let helps = |arc: &&(u32, Delays)| delayed == 0 || delayed & !arc.1 != 0;
            go_to(way, &|node| inner(node).any(|arc| helps(&arc)));
            let Some(&(next, delays)) = inner(way[way.len() - 1]).filter(helps).min_by_key(|arc| arc.0) else { break };
            way.push(next);
            delayed &= delays;
            if delayed == 0 {
                break;
            }
        }
        go_to(way, &|node| node == entry);
    }
}
