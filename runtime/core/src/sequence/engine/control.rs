//! Connectives, loops, random choices and transactions.

use super::Machine;
use crate::env::locks;
use crate::error::{Error, Result};
use crate::graph::Change;
use crate::sequence::program::{Expr, ForLoop, Link, Repeat, Slot, Source, Subsequence, SubsequenceKind};
use crate::sequence::syntax::ast::Connective;
use crate::stack;
use crate::value::{ContainerKind, Value};

impl Connective {
    /// Whether the result of the operand that ran first makes the other one needless.
    #[inline(always)]
    fn is_decided_by(self, first: bool) -> bool {
        self == if first { Self::LazyOr } else { Self::LazyAnd }
    }

    #[inline(always)]
    fn combine(self, left: bool, right: bool) -> bool {
        match self {
            Self::ThenLeft => left,
            Self::ThenRight => right,
            Self::LazyOr | Self::Or => left | right,
            Self::LazyAnd | Self::And => left & right,
            Self::Xor => left ^ right,
        }
    }
}

impl Machine<'_> {
    /// The steps of a typical inner loop are told apart in the caller, so they cost it no further call.
    #[inline(always)]
    pub(super) fn run(&mut self, step: &Subsequence) -> Result<bool> {
        match &step.kind {
            _ if self.env.is_watched() => self.run_watched(step),
            SubsequenceKind::Apply(call) => self.apply(call),
            SubsequenceKind::Chain(first, links) => self.chain(first, links),
            _ => self.run_any(step),
        }
    }

    #[inline(never)]
    pub(super) fn run_any(&mut self, step: &Subsequence) -> Result<bool> {
        self.dispatch(&step.kind).map_err(|error| self.blame(step.span, error))
    }

    #[inline(always)]
    fn dispatch(&mut self, kind: &SubsequenceKind) -> Result<bool> {
        match kind {
            SubsequenceKind::Apply(call) => self.apply(call),
            SubsequenceKind::Chain(first, links) => self.chain(first, links),
            SubsequenceKind::RandomChain(first, links) => self.random_chain(first, links),
            SubsequenceKind::Constant(result) => Ok(*result),
            SubsequenceKind::Not(operand) => self.run(operand).map(|result| !result),
            SubsequenceKind::Repeat(body, repeat) => self.repeat(body, repeat),
            SubsequenceKind::Store(operand, combine, slot) => self.store_result(operand, *combine, *slot),
            SubsequenceKind::Select(application) => self.select(application),
            SubsequenceKind::Invoke(invocation) => self.invoke(invocation),
            SubsequenceKind::Predicate(slot) => Ok(self.load(*slot).is_truthy()),
            SubsequenceKind::Compute(statements) => self.computation(statements),
            SubsequenceKind::If(condition, then, otherwise) => match (self.run(condition)?, otherwise) {
                (true, _) => self.run(then),
                (false, Some(otherwise)) => self.run(otherwise),
                (false, None) => Ok(true),
            },
            SubsequenceKind::For(each) => self.for_loop(each),
            SubsequenceKind::Multi(group) => self.multi(group),
            SubsequenceKind::Prefixed(group) => self.prefixed(group),
            SubsequenceKind::Backtrack(group, then) => self.backtrack(group, then.as_deref()),
            SubsequenceKind::SomeOf { random, rules } => self.some_of(*random, rules),
            SubsequenceKind::Shuffled(connective, operands) => self.shuffled(*connective, operands),
            SubsequenceKind::Weighted(choices) => self.weighted(choices),
            SubsequenceKind::Transaction(body) => self.transaction(|machine| machine.run(body)),
            SubsequenceKind::Pause(body) => self.paused(body),
            SubsequenceKind::DatabaseTransaction(body) => self.batch(body),
            SubsequenceKind::CommitAndRestart => {
                self.env.graph_mut().announce(Change::BatchEnded);
                self.env.graph_mut().announce(Change::BatchBegun);
                Ok(true)
            }
            SubsequenceKind::In(graph, body) => self.switched(graph, body),
            SubsequenceKind::Lock(object, body) => self.locked(object, body),
            SubsequenceKind::Parallel(parallel) => self.parallel(parallel),
        }
    }

    #[inline(never)]
    fn chain(&mut self, first: &Subsequence, links: &[Link]) -> Result<bool> {
        let mut result = self.run(first)?;
        for link in links {
            // Lazy connectives have a precedence of their own, so all links of such a chain are alike.
            if link.connective.is_decided_by(result) {
                break;
            }
            result = link.connective.combine(result, self.run(&link.operand)?);
        }
        Ok(result)
    }

    #[inline(never)]
    fn random_chain(&mut self, first: &Subsequence, links: &[Link]) -> Result<bool> {
        let Some((last, earlier)) = links.split_last() else { return self.run(first) };
        let starts_right = last.random && {
            let left = first.span.to(earlier.last().map_or(first.span, |link| link.operand.span));
            let right = last.operand.span;
            let drawn = self.env.random_below(2);
            self.settle_part(drawn, Some(right.start), [left, right].into_iter())? == 1
        };
        let mut side =
            |right| stack::guarded(|| if right { self.run(&last.operand) } else { self.random_chain(first, earlier) });
        let sooner = side(starts_right)?;
        if last.connective.is_decided_by(sooner) {
            return Ok(sooner);
        }
        let later = side(!starts_right)?;
        Ok(if starts_right { last.connective.combine(later, sooner) } else { last.connective.combine(sooner, later) })
    }

    #[inline(never)]
    fn store_result(&mut self, operand: &Subsequence, combine: Option<Connective>, slot: Slot) -> Result<bool> {
        let result = self.run(operand)?;
        let stored = combine.map_or(result, |connective| connective.combine(self.load(slot).is_truthy(), result));
        self.set(slot, stored.into());
        Ok(true)
    }

    /// The value of an expression that says how often or how many.
    pub(super) fn amount(&mut self, amount: &Expr) -> Result<u64> {
        let number = self.evaluate(amount)?.as_int()?;
        let negative =
            |_| self.blame(amount.span, Error::new(format!("a bound cannot be negative, but this is {number}")));
        u64::try_from(number).map_err(negative)
    }

    #[inline(never)]
    fn repeat(&mut self, body: &Subsequence, repeat: &Repeat) -> Result<bool> {
        let (least, most) = match repeat {
            Repeat::AtLeast(least) => (*least, u64::MAX),
            Repeat::Exactly(times) => self.amount(times).map(|times| (times, times))?,
            Repeat::Between(least, most) => {
                (self.amount(least)?, most.as_ref().map_or(Ok(u64::MAX), |most| self.amount(most))?)
            }
        };
        if least > most {
            return Err(Error::new(format!("the lower bound {least} is above the upper bound {most}")));
        }
        let mut done = 0;
        while done < most && self.run(body)? {
            self.env.poll()?;
            done += 1;
        }
        Ok(done >= least)
    }

    /// Every turn is taken, also after one has failed.
    #[inline(never)]
    fn for_loop(&mut self, each: &ForLoop) -> Result<bool> {
        let mut result = true;
        let values = match &each.source {
            Source::Container(values) | Source::Elements(values) => self.evaluate(values)?,
            Source::Range(first, last) => {
                let mut number = self.evaluate(first)?.as_int()?;
                let last = self.evaluate(last)?.as_int()?;
                loop {
                    result &= self.turn(each, number.into())?;
                    if number == last {
                        return Ok(result);
                    }
                    number += if number < last { 1 } else { -1 };
                }
            }
        };
        let container = values.as_container()?;
        if each.key.is_some() && container.kind() == ContainerKind::Set {
            return Err(values.unexpected("a map, an array or a deque"));
        }
        let mut cursor = container.cursor();
        let of_graph = matches!(each.source, Source::Elements(_));
        while let Some((key, value)) = cursor.next_pair() {
            let element = match &each.key {
                Some(destination) => self.store(destination, key).map(|()| value)?,
                None if container.kind().is_list() => value,
                None => key,
            };
            if !(of_graph && self.is_deleted(&element)) {
                result &= self.turn(each, element)?;
            }
        }
        Ok(result)
    }

    fn turn(&mut self, each: &ForLoop, element: Value) -> Result<bool> {
        self.env.poll()?;
        self.store(&each.element, element)?;
        self.run(&each.body)
    }

    fn is_deleted(&self, element: &Value) -> bool {
        !self.env.graph().locate(element).is_ok_and(|(graph, id)| graph.is_alive(id))
    }

    #[inline(never)]
    fn shuffled(&mut self, connective: Connective, operands: &[Subsequence]) -> Result<bool> {
        let mut order: Vec<_> = (0..operands.len()).collect();
        let mut result = matches!(connective, Connective::And | Connective::LazyAnd);
        for position in 0..operands.len() {
            if connective.is_decided_by(result) {
                break;
            }
            let left = &order[position..];
            let drawn = self.env.random_below(order.len() - position);
            let chosen = self.settle_part(drawn, None, left.iter().map(|&operand| operands[operand].span))?;
            order.swap(position, position + chosen);
            result = connective.combine(result, self.run(&operands[order[position]])?);
        }
        Ok(result)
    }

    #[inline(never)]
    fn weighted(&mut self, choices: &[(f64, Subsequence)]) -> Result<bool> {
        let mut left = self.env.random() * choices.iter().map(|(weight, _)| weight).sum::<f64>();
        let drawn = choices.iter().position(|(weight, _)| {
            left -= weight;
            left < 0.0
        });
        let Some(drawn) = drawn.or(choices.len().checked_sub(1)) else { return Ok(false) };
        let chosen = self.settle_part(drawn, None, choices.iter().map(|(_, choice)| choice.span))?;
        self.run(&choices[chosen].1)
    }

    /// Keeps the changes of `work` if it succeeds, and takes them back if it fails or ends in an error.
    #[inline]
    pub(super) fn transaction(&mut self, work: impl FnOnce(&mut Self) -> Result<bool>) -> Result<bool> {
        let id = self.env.start_transaction();
        let rewrites = self.env.sequences.counters.rewrites;
        let outcome = work(self);
        let closed = if let Ok(true) = outcome {
            self.env.commit(id)
        } else {
            self.env.sequences.counters.rewrites = rewrites;
            self.env.rollback(id)
        };
        outcome.and_then(|succeeded| closed.map(|()| succeeded))
    }

    #[inline(never)]
    fn paused(&mut self, body: &Subsequence) -> Result<bool> {
        self.env.pause();
        let outcome = self.run(body);
        self.env.resume();
        outcome
    }

    #[inline(never)]
    fn batch(&mut self, body: &Subsequence) -> Result<bool> {
        self.env.graph_mut().announce(Change::BatchBegun);
        let succeeded = self.run(body)?;
        self.env.graph_mut().announce(Change::BatchEnded);
        Ok(succeeded)
    }

    #[inline(never)]
    fn switched(&mut self, graph: &Expr, body: &Subsequence) -> Result<bool> {
        let graph = self.graph(graph)?;
        self.in_graph(&graph, |machine| machine.run(body))
    }

    #[inline(never)]
    fn locked(&mut self, object: &Expr, body: &Subsequence) -> Result<bool> {
        let object = self.evaluate(object)?;
        locks::enter(self.env, &object)?;
        let outcome = self.run(body);
        let released = locks::exit(self.env, &object);
        outcome.and_then(|succeeded| released.map(|()| succeeded))
    }
}
