//! One thread's working graph: a state is loaded into it, and each step is applied, looked at and taken back.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use graphwright_core::env::{Env, Output, Random, Settings, System};
use graphwright_core::error::Result;
use graphwright_core::grammar::Grammar;
use graphwright_core::graph::Graph;
use graphwright_core::schema::{GlobalId, annotation};
use graphwright_core::value::Value;

use super::coding::{Coder, Labels, Names};
use super::{Action, Control, EnabledStep, Offer};

/// What all workers of an exploration have in common.
pub(super) struct Blueprint {
    pub grammar: Arc<Grammar>,
    pub control: Arc<dyn Control>,
    pub labels: Arc<Labels>,
    pub first_code: Vec<u8>,
    pub first_names: Names,
    /// For each rule and then each of the control's own actions: its name, and its position among the distinct ones.
    names: Vec<String>,
    actions: Vec<u32>,
    globals: Vec<(Arc<str>, Value)>,
    settings: Settings,
    system: &'static dyn System,
    seed: u64,
}

impl Blueprint {
    /// Leaves the host as it was.
    pub fn new(host: &mut Env, control: Arc<dyn Control>, seed: u64) -> Result<Self> {
        let (grammar, labels, mut first_code) = (Arc::clone(host.grammar()), Arc::<Labels>::default(), Vec::new());
        let mut coder = Coder::new(Arc::clone(&labels), host.model());
        let transaction = host.start_transaction();
        let encoded = control.start(host).and_then(|memory| coder.encode(host, &memory, &mut first_code));
        let first_names = encoded.map(|()| coder.names(host.graph()));
        host.rollback(transaction)?;

        let rules = grammar.schema.actions.rules.iter();
        let mut kinds: Vec<_> =
            rules.map(|rule| (rule.reported_name().to_owned(), annotation(&rule.annotations, "action"))).collect();
        kinds.extend(control.own_actions().into_iter().map(|name| (name, None)));
        let mut firsts = rustc_hash::FxHashMap::default();
        let actions = (0..).zip(&kinds).map(|(position, kind)| *firsts.entry(kind).or_insert(position)).collect();
        let names = kinds.iter().map(|(name, _)| name.clone()).collect();

        // An element of the host means nothing in another state.
        let mut globals = host.globals();
        globals.retain(|(_, value)| !matches!(value, Value::Node(_) | Value::Edge(_)));
        let (first_names, settings) = (first_names?, Settings { threads: 1, most_matches: 0, ..host.settings });
        Ok(Self {
            grammar,
            control,
            labels,
            first_code,
            first_names,
            names,
            actions,
            globals,
            settings,
            system: host.system(),
            seed,
        })
    }

    pub fn action_names(&self) -> &[String] {
        &self.names
    }

    /// The first of the actions that report as one with this.
    pub fn action_of(&self, step: EnabledStep) -> u32 {
        self.actions[match step.action {
            Action::Rule(rule) => rule.index(),
            Action::Own(own) => self.grammar.schema.actions.rules.len() + own as usize,
        }]
    }
}

/// Where a step stands among those of its state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Turn {
    round: usize,
    position: usize,
}

/// After an error it must not be used again.
pub(super) struct Worker {
    pub env: Env,
    pub coder: Coder,
    pub offer: Offer,
    /// That of the loaded state, and that after the current step.
    pub memory: Vec<u32>,
    next_memory: Vec<u32>,
    control: Arc<dyn Control>,
    globals: Vec<(GlobalId, Value)>,
    seed: u64,
}

impl Worker {
    pub fn new(blueprint: &Blueprint, halt: Arc<AtomicBool>) -> Result<Self> {
        let (grammar, model) = (&blueprint.grammar, blueprint.grammar.model());
        let mut env = Env::new(Arc::clone(grammar), Graph::new(Arc::clone(model), "state"), blueprint.system);
        env.settings = blueprint.settings;
        env.set_interruption(halt);
        env.set_output(Arc::new(Mutex::new(Output::new(Box::new(std::io::sink())))));
        let mut globals: Vec<_> = grammar.schema.actions.global_ids().map(|id| (id, Value::Null)).collect();
        globals.extend(blueprint.globals.iter().map(|(name, value)| (env.global_id(name), value.detached())));
        let mut worker = Self {
            env,
            coder: Coder::new(Arc::clone(&blueprint.labels), model),
            offer: Offer::new(&grammar.schema.actions)?,
            memory: Vec::new(),
            next_memory: Vec::new(),
            control: Arc::clone(&blueprint.control),
            globals,
            seed: blueprint.seed,
        };
        worker.load(&blueprint.first_code, None)?;
        worker.env.freeze_plans();
        Ok(worker)
    }

    pub fn load(&mut self, code: &[u8], names: Option<&Names>) -> Result<()> {
        self.coder.load(code, names, self.env.graph_mut(), &mut self.memory)?;
        self.rewind();
        Ok(())
    }

    /// Resets what a rollback does not, so that no step depends on those tried before it.
    pub fn rewind(&mut self) {
        self.env.seed(self.seed);
        self.globals.iter().for_each(|(id, value)| self.env.set_global(*id, value.clone()));
    }

    pub fn is_candidate(&self) -> bool {
        self.control.is_candidate(&self.memory)
    }

    /// Appends the code of the state that the current step leads to.
    pub fn encode(&mut self, out: &mut Vec<u8>) -> Result<()> {
        self.coder.encode(&mut self.env, &self.next_memory, out)
    }

    /// Calls `visit` after each step that stands, for as long as it returns true; with `dice`, in a random order by
    /// weight. Tells whether any step stands.
    pub fn steps(
        &mut self,
        dice: Option<&Random>,
        visit: &mut dyn FnMut(&mut Self, EnabledStep, Turn) -> Result<bool>,
    ) -> Result<bool> {
        let mut round = 0;
        loop {
            let has_more = self.control.offer(&mut self.env, &self.memory, round, &mut self.offer)?;
            let mut has_stood = false;
            for position in 0.. {
                let drawn = dice.map(|dice| self.offer.draw(dice.unit()));
                let Some(step) = drawn.unwrap_or_else(|| self.offer.steps.get(position).copied()) else { break };
                self.env.poll()?;
                let transaction = self.env.start_transaction();
                let stands = self.take(step)?;
                let goes_on = !stands || visit(self, step, Turn { round, position })?;
                self.env.rollback(transaction)?;
                has_stood |= stands;
                if !goes_on {
                    break;
                }
            }
            self.offer.clear(&mut self.env);
            self.rewind();
            if has_stood || !has_more {
                return Ok(has_stood);
            }
            round += 1;
        }
    }

    fn take(&mut self, step: EnabledStep) -> Result<bool> {
        self.next_memory.clone_from(&self.memory);
        self.rewind();
        self.offer.take(&mut self.env, &*self.control, step, &mut self.next_memory)
    }

    /// Takes one step of the loaded state for good, and gives the names in the next.
    pub fn advance(&mut self, Turn { round, position }: Turn) -> Result<Names> {
        self.control.offer(&mut self.env, &self.memory, round, &mut self.offer)?;
        let transaction = self.env.start_transaction();
        self.take(self.offer.steps[position])?;
        self.encode(&mut Vec::new())?;
        self.env.commit(transaction)?;
        let names = self.coder.names(self.env.graph());
        self.offer.clear(&mut self.env);
        Ok(names)
    }
}
