//! What generated matchers search with.
//!
//! One level of a pattern is matched by generated loops. A match of it is a *submatch*: a row of words (element ids)
//! and a row of values. A rule without nested parts hands each submatch to [`Search::found`]. Otherwise `descent` or
//! `machine` completes it, by matching the parts. `choice` picks one of a rule's plans, `threads` shares out a large
//! search, and `agenda` keeps a repeated one to where the graph has changed.

mod agenda;
mod bindings;
mod candidates;
mod choice;
mod descent;
mod locks;
mod machine;
mod matches;
mod profile;
mod shape;
mod shared;
mod show;
mod symmetry;
#[cfg(test)]
mod tests;
mod threads;

pub use agenda::{Locality, Trigger};
pub use candidates::{Candidates, Hop};
pub use choice::{CostFactor, Plan};
pub use machine::{Cursors, Outcome};
pub use matches::{Matches, Submatch, Submatches};
pub use profile::{RuleProfile, count_step, profile_table};
pub use shape::*;

use crate::env::Env;
use crate::error::Result;
use crate::grammar::Code;
use crate::graph::{EdgeId, Element, Graph, NodeId, Side};
use crate::schema::RuleId;
use crate::value::Value;

/// A loop of the search that found the last match, and the element at which it stopped.
#[derive(Debug, Clone, Copy)]
enum ResumePoint {
    Node(NodeId),
    Edge(EdgeId),
    Link(EdgeId, Side),
    Equal(Element),
}

/// The working state of a search. One serves all rule calls of a run.
pub struct Search {
    code: Code,
    pub(crate) matches: Matches,
    limit: usize,
    /// Whether matches are stored, or only counted.
    keep: bool,
    pub(crate) skips_symmetric: bool,
    /// Whether it keeps its plans, and learns nothing from one search for the next.
    has_frozen_plans: bool,
    plan: usize,
    choices: Vec<choice::PlanChoice>,
    agendas: Vec<agenda::Agenda>,
    /// Present while the search goes by its rule's agenda.
    by_agenda: Option<&'static Locality>,
    resume_points: Vec<ResumePoint>,
    share: threads::WorkShare,
    locks: locks::Locks,
    stack: machine::Stack,
    /// By shape: how many more calls skip the descent.
    descent_pauses: Vec<u8>,
}

impl Search {
    pub fn new(code: Code) -> Box<Self> {
        Box::new(Self {
            code,
            matches: Matches::default(),
            limit: 0,
            keep: false,
            skips_symmetric: false,
            has_frozen_plans: false,
            plan: 0,
            choices: vec![choice::PlanChoice::default(); code.rules.len()],
            agendas: vec![agenda::Agenda::default(); code.rules.len()],
            by_agenda: None,
            resume_points: Vec::new(),
            share: threads::WorkShare::default(),
            locks: locks::Locks::default(),
            stack: machine::Stack::default(),
            descent_pauses: vec![0; code.shapes.len()],
        })
    }

    /// Settles for the plans that suit `graph`.
    pub(crate) fn freeze_plans(&mut self, graph: &Graph) {
        self.has_frozen_plans = true;
        for (choice, code) in self.choices.iter_mut().zip(self.code.rules).filter(|(_, code)| code.plans.len() > 1) {
            choice.plan = graph.choose_plan(code.plans);
        }
    }

    /// Leaves up to `limit` matches in `self.matches`. After an error this search must not be used again.
    #[inline(always)]
    pub(crate) fn run(
        &mut self,
        env: &mut Env,
        rule: RuleId,
        arguments: &[Value],
        limit: usize,
        keep: bool,
    ) -> Result<()> {
        let code = &self.code.rules[rule.index()];
        self.matches.begin(rule, code.shape, self.code.shapes);
        (self.limit, self.keep) = (limit, keep || code.yields.is_some());
        if !code.joins.is_empty() && !self.has_frozen_plans {
            env.graph_mut().expect_joins(code.joins);
        }
        let mut outcome = self.find(env, code, arguments);
        if code.yields.is_some() && outcome.is_ok() {
            outcome = self.yield_all(env, code);
        }
        if !code.joins.is_empty() {
            // The search may have built an index, which must hear of every change from now on.
            env.graph_mut().update_watched();
        }
        outcome?;
        self.note_where_to_resume(env.graph_mut());
        Ok(())
    }

    #[inline(always)]
    fn find(&mut self, env: &mut Env, code: &RuleCode, arguments: &[Value]) -> Result<()> {
        // A search that skips symmetric matches would take start nodes off the agenda that do have one.
        let Some(locality) = code.locality.filter(|_| !self.skips_symmetric && !self.has_frozen_plans) else {
            return self.find_everywhere(env, code, arguments).map(drop);
        };
        let rule = self.matches.rule().index();
        if self.agendas[rule].is_ready(env.graph(), locality) {
            (self.plan, self.by_agenda) = (locality.plan, Some(locality));
            (code.find)(env, arguments, self)?;
            self.by_agenda = None;
            self.agendas[rule].end(env.graph_mut(), self.matches.len());
        } else {
            let candidates = self.find_everywhere(env, code, arguments)?;
            self.agendas[rule].account(env.graph_mut(), locality, candidates, self.matches.len());
        }
        Ok(())
    }

    /// Tells how many candidates the first loop had.
    #[inline(always)]
    fn find_everywhere(&mut self, env: &Env, code: &RuleCode, arguments: &[Value]) -> Result<usize> {
        let wants_all = self.limit == usize::MAX;
        let before = self.share.candidates();
        self.plan = 0;
        if self.has_frozen_plans {
            self.plan = self.choices[self.matches.rule().index()].plan;
        } else if code.plans.len() > 1 || (wants_all && !code.plans.is_empty()) {
            let choice = &mut self.choices[self.matches.rule().index()];
            choice.update(env.graph(), code.plans);
            self.plan = choice.plan;
            if wants_all && code.is_pure && choice.cost > threads::WORTH_SHARING {
                self.find_on_all_cores(env, code, arguments)?;
                return Ok(code.locality.map_or(0, |locality| env.graph().count_of(locality.starts)));
            }
        }
        (code.find)(env, arguments, self)?;
        Ok(self.share.candidates() - before)
    }

    #[inline(never)]
    fn yield_all(&mut self, env: &Env, code: &RuleCode) -> Result<()> {
        let Some(yields) = code.yields.filter(|_| !self.matches.is_empty()) else { return Ok(()) };
        let mut matches = std::mem::take(&mut self.matches);
        for index in 0..matches.len() {
            let root = matches.root(index);
            yields(env, self, &mut matches, root)?;
        }
        self.matches = matches;
        Ok(())
    }

    /// Whether one match is enough of those that differ only by a symmetry of the pattern.
    #[inline(always)]
    pub fn skips_symmetric(&self) -> bool {
        self.skips_symmetric
    }

    /// Which of the rule's plans to follow.
    #[inline(always)]
    pub fn plan(&self) -> usize {
        self.plan
    }

    /// Takes a match of a rule without parts, and tells whether the search is over.
    #[inline(always)]
    pub fn found<const N: usize>(&mut self, words: [u32; N]) -> bool {
        if self.keep {
            self.matches.push_words(&words);
        }
        self.matches.count_one() == self.limit
    }

    /// The same for a match with values.
    #[inline]
    pub fn found_with<const N: usize>(&mut self, words: [u32; N], values: &[Value]) -> bool {
        if self.keep {
            self.matches.push_values(values);
        }
        self.found(words)
    }

    /// The same for any number of words. A rule without values or `def` entities passes no `values`.
    #[inline]
    pub fn found_any(&mut self, words: &[u32], values: Option<&[Value]>) -> bool {
        if self.keep {
            values.into_iter().for_each(|values| self.matches.push_values(values));
            self.matches.push_words(words);
        }
        self.matches.count_one() == self.limit
    }

    /// Whether matches are stored, or only counted.
    #[inline(always)]
    pub fn keeps_matches(&self) -> bool {
        self.keep
    }

    /// The search ended at this node of a class's ring.
    #[inline]
    pub fn stopped_at_node(&mut self, node: NodeId) {
        self.resume_points.push(ResumePoint::Node(node));
    }

    #[inline]
    pub fn stopped_at_edge(&mut self, edge: EdgeId) {
        self.resume_points.push(ResumePoint::Edge(edge));
    }

    /// The search ended at this element, which it had looked up by an attribute.
    #[inline]
    pub fn stopped_at_equal(&mut self, element: Element) {
        self.resume_points.push(ResumePoint::Equal(element));
    }

    /// The search ended at this edge, on this side of `node`.
    #[inline]
    pub fn stopped_at_link(&mut self, graph: &Graph, node: NodeId, side: Side, edge: EdgeId) {
        if graph.is_hub(node, side) {
            self.resume_points.push(ResumePoint::Link(edge, side));
        }
    }

    /// Lets the next search go on where this one stopped.
    #[inline(always)]
    fn note_where_to_resume(&mut self, graph: &mut Graph) {
        while let Some(stop) = self.resume_points.pop() {
            match stop {
                _ if self.has_frozen_plans => {}
                ResumePoint::Node(node) => graph.resume_after_node(node),
                ResumePoint::Edge(edge) => graph.resume_after_edge(edge),
                ResumePoint::Equal(element) => graph.resume_after_equal(element),
                ResumePoint::Link(edge, side) => graph.resume_after_link(edge, side),
            }
        }
    }
}
