//! One run of recognise, choose and apply.

use std::iter::Peekable;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};

use super::plan::{Plan, Position};
use super::recipe::Instruction;
use super::words::error;
use super::{Candidate, Choice, Chooser, Exit, Options, Recipe};
use crate::Offer;

type Instructions<'a> = Peekable<Box<dyn Iterator<Item = (String, Instruction)> + 'a>>;

/// Who decides.
pub enum Guide<'a> {
    Chooser(&'a mut dyn Chooser),
    /// It also says which match an `Automatic` set takes, and when calls are spent.
    Recipe(&'a Recipe),
}

/// The run as it was before a choice.
struct Checkpoint {
    transaction: i32,
    next_name: u32,
    position: Position,
    steps: u64,
    recipe_length: usize,
}

struct Generation<'a> {
    plan: &'a Plan,
    env: &'a mut Env,
    chooser: Option<&'a mut dyn Chooser>,
    instructions: Instructions<'a>,
    offer: Offer,
    has_passed_parameters: bool,
    position: Position,
    exit: Exit,
    steps: u64,
    recipe: Recipe,
    checkpoints: Vec<Checkpoint>,
}

/// After an interruption there is a candidate too, which says so.
pub fn generate(plan: &Plan, env: &mut Env, guide: Guide<'_>) -> Result<Candidate> {
    let (chooser, recipe): (Option<&mut dyn Chooser>, _) = match guide {
        Guide::Chooser(chooser) => (Some(chooser), None),
        Guide::Recipe(recipe) => (None, Some(recipe)),
    };
    let instructions: Box<dyn Iterator<Item = _>> =
        Box::new(recipe.into_iter().flat_map(Recipe::instructions).flatten());
    plan.pass(env, &[])?;
    let mut generation = Generation {
        plan,
        chooser,
        instructions: instructions.peekable(),
        offer: Offer::new(&env.schema().actions)?,
        has_passed_parameters: false,
        position: plan.start(),
        exit: Exit::Normal,
        steps: 0,
        recipe: Recipe::new(),
        checkpoints: Vec::new(),
        env,
    };
    let outcome = generation.run();
    generation.offer.clear(generation.env);
    if let Some(first) = generation.checkpoints.first() {
        generation.env.commit(first.transaction)?;
    }
    let was_interrupted = outcome?;
    if !was_interrupted
        && let Some((place, _)) = generation.instructions.find(|(_, it)| !matches!(it, Instruction::End))
    {
        return Err(error(&place, format!("the run has ended before this, by {}", generation.exit)));
    }
    let Generation { position, exit, steps, recipe, .. } = generation;
    let set = plan.sets[position.set].name.clone();
    Ok(Candidate { exit, set, status: position.status, steps, recipe, was_interrupted })
}

impl Generation<'_> {
    /// Tells whether it was interrupted.
    fn run(&mut self) -> Result<bool> {
        while !self.position.has_ended {
            // Between two steps the graph is that of the recipe.
            if self.env.poll().is_err() {
                self.end();
                return Ok(true);
            }
            let exit = self.cycle()?;
            self.offer.clear(self.env);
            if let Some(exit) = exit {
                self.exit = exit;
                self.plan.leave(&mut self.position, exit)?;
            }
        }
        Ok(false)
    }

    fn end(&mut self) {
        self.recipe.note("end");
        (self.exit, self.position.has_ended) = (Exit::Choice, true);
    }

    /// There is no exit after an undo, or when the run has been ended.
    fn cycle(&mut self) -> Result<Option<Exit>> {
        let set = self.position.set;
        let is_at_limit =
            self.instructions.next_if(|(_, next)| matches!(next, Instruction::Limit(it) if *it == set)).is_some();
        if is_at_limit || self.plan.is_spent(&self.position) {
            self.recipe.note(&format!("limit {set}"));
            return Ok(Some(Exit::CycleLimit));
        }
        let is_automatic = self.plan.sets[set].is_automatic;
        self.recognise(if is_automatic { 1 } else { usize::MAX })?;
        if self.offer.steps.is_empty() {
            return Ok(Some(Exit::NoRules));
        }
        match if is_automatic { self.choose_automatically()? } else { self.choose()? } {
            Choice::Apply(option, parameters) => self.apply(option, &parameters).map(Some),
            Choice::Stop => {
                self.recipe.note("stop");
                Ok(Some(Exit::Choice))
            }
            Choice::Undo => self.undo().map(|()| None),
            Choice::End => {
                self.end();
                Ok(None)
            }
        }
    }

    fn recognise(&mut self, most: usize) -> Result<()> {
        let set = &self.plan.sets[self.position.set];
        self.offer.clear(self.env);
        for &rule in &set.rules {
            let matches = self.env.find(rule, &[], most)?;
            let was_cut = matches.len() == most;
            // A first match whose weight is 0 says nothing of the others.
            let offered = match self.offer.matches(self.env, matches, 0)? {
                0 if was_cut => self.offer.rule(self.env, rule, 0)?,
                offered => offered,
            };
            if offered > 0 && set.is_automatic {
                break;
            }
        }
        Ok(())
    }

    fn options(&self) -> Options<'_> {
        let (set, can_undo) = (&self.plan.sets[self.position.set].name, !self.checkpoints.is_empty());
        Options { env: self.env, offer: &self.offer, set, can_undo }
    }

    fn choose_automatically(&mut self) -> Result<Choice> {
        let (actions, rules) = (&self.env.schema().actions, &self.plan.sets[self.position.set].rules);
        // A recipe may leave automatic steps out.
        let is_for_this_step = |(_, next): &(String, Instruction)| match next {
            Instruction::Step { rule, .. } => rules.iter().any(|&own| actions[own].reported_name() == rule),
            other => matches!(other, Instruction::End),
        };
        let Some((place, instruction)) = self.instructions.next_if(is_for_this_step) else {
            return Ok(Choice::Apply(0, Vec::new()));
        };
        if let Some(choice) = instruction.choice(&self.options()) {
            return Ok(choice);
        }
        self.recognise(usize::MAX)?;
        self.follow(&place, &instruction)
    }

    fn follow(&self, place: &str, instruction: &Instruction) -> Result<Choice> {
        let options = self.options();
        instruction.choice(&options).ok_or_else(|| {
            error(place, format!("this is none of the {} options of the set `{}`", options.count(), options.set()))
        })
    }

    fn choose(&mut self) -> Result<Choice> {
        let Some(chooser) = self.chooser.take() else {
            let next = self.instructions.next();
            return next.map_or(Ok(Choice::End), |(place, instruction)| self.follow(&place, &instruction));
        };
        if chooser.may_undo() {
            // A person sees what the rules have emitted before choosing.
            self.env.flush()?;
        }
        let choice = chooser.choose(&self.options())?;
        if chooser.may_undo() && matches!(choice, Choice::Apply(..) | Choice::Stop) {
            self.checkpoints.push(Checkpoint {
                transaction: self.env.start_transaction(),
                next_name: self.env.graph().next_name(),
                position: self.position.clone(),
                steps: self.steps,
                recipe_length: self.recipe.length(),
            });
        }
        self.chooser = Some(chooser);
        Ok(choice)
    }

    fn apply(&mut self, option: usize, parameters: &[f64]) -> Result<Exit> {
        let options = Options { env: self.env, offer: &self.offer, set: "", can_undo: false };
        let Some((matches, index)) = self.offer.steps.get(option).and_then(|&step| self.offer.match_of(step)) else {
            return Err(Error::new(format!("the chooser asks for option {option}, but there are {}", options.count())));
        };
        self.recipe.note_step(&options, option, parameters);
        if std::mem::replace(&mut self.has_passed_parameters, !parameters.is_empty()) || !parameters.is_empty() {
            self.plan.pass(self.env, parameters)?;
        }
        self.env.rewrite(matches, index, &mut Vec::new())?;
        self.steps += 1;
        Ok(self.plan.count_call(&mut self.position, matches.rule()))
    }

    fn undo(&mut self) -> Result<()> {
        let before =
            self.checkpoints.pop().ok_or_else(|| Error::new("the chooser asks to undo, but there is nothing to"))?;
        self.offer.clear(self.env);
        self.env.rollback(before.transaction)?;
        // The elements of later steps must get the names that they will get when the recipe is replayed.
        self.env.graph_mut().rewind_names(before.next_name);
        self.recipe.truncate(before.recipe_length);
        (self.position, self.steps) = (before.position, before.steps);
        Ok(())
    }
}
