//! Plans as text, for `grw explain`.

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Graph, Side};
use graphwright_core::suggest::nearest;
use graphwright_front::ir::{LocalId, Origin, Part, PatternId};

use super::{Estimate, Facts, Plan, Plans, Sides, Step, Test};

/// The plans of one rule or subpattern, or of all. The error is for a name that is neither.
///
/// With a `host`, each rule's plans are weighed against that graph, as they would be in a run.
pub fn explain(plans: &Plans, only: Option<&str>, host: Option<&Graph>) -> Result<String> {
    let program = plans.facts.program;
    let rules = program.schema.actions.rules.iter().zip(&program.rules);
    let rules =
        rules.map(|(rule, body)| (if rule.is_test { "test" } else { "rule" }, rule.name.as_str(), body.pattern));
    let all: Vec<_> =
        rules.chain(program.subpatterns.iter().map(|it| ("pattern", it.name.as_str(), it.pattern))).collect();
    if let Some(only) = only.filter(|only| all.iter().all(|(_, name, _)| name != only)) {
        let hint = nearest(only, all.iter().map(|&(_, name, _)| name)).map(|name| format!("; did you mean `{name}`?"));
        return Err(Error::new(format!("there is no rule or subpattern `{only}`{}", hint.unwrap_or_default())));
    }
    let mut text = Text { plans, host, facts: &plans.facts, lines: Vec::new() };
    for (keyword, name, pattern) in all.into_iter().filter(|(_, name, _)| only.is_none_or(|only| only == *name)) {
        text.lines.push(format!("{keyword} {name} ({})", program[pattern].place));
        text.level(pattern, 1);
        text.lines.push(String::new());
    }
    Ok(text.lines.join("\n"))
}

struct Text<'a, 'p> {
    plans: &'a Plans<'p>,
    facts: &'a Facts<'p>,
    host: Option<&'a Graph>,
    lines: Vec<String>,
}

impl Text<'_, '_> {
    fn line(&mut self, depth: usize, line: impl AsRef<str>) {
        self.lines.push(format!("{}{}", "  ".repeat(depth), line.as_ref()));
    }

    fn name(&self, local: LocalId) -> &str {
        &self.facts.program[local].name
    }

    fn typed(&self, local: LocalId) -> String {
        format!("{}:{}", self.name(local), self.facts.program.schema.type_name(&self.facts.program[local].ty))
    }

    fn level(&mut self, id: PatternId, depth: usize) {
        let program = self.facts.program;
        let plans = self.plans.of(id);
        let verdicts = self.host.filter(|_| self.plans.are_weighed(id)).map(|host| self.weigh(plans, host));
        for (number, plan) in (1..).zip(plans) {
            let purpose = plan.given.map(|given| format!(" if `{}` is passed", self.name(given))).unwrap_or_default();
            let title =
                if plans.len() > 1 { format!("plan {number} of {}{purpose}", plans.len()) } else { "plan".to_owned() };
            match &verdicts {
                Some(verdicts) => self.line(depth, format!("{title}, {}", verdicts[number - 1])),
                None => self.line(depth, format!("{title}, estimated cost {:.0}", self.cost(plan))),
            }
            plan.steps.iter().for_each(|step| self.step(step, depth + 1));
        }
        for part in &program[id].parts {
            if let Part::Use(used) = part {
                self.line(depth, format!("then the subpattern {}:{}", used.name, program[used.subpattern].name));
            }
            for &nested in part.nested() {
                let kind = if matches!(part, Part::Iterated(_)) { "then the iterated" } else { "then the case" };
                self.line(depth, format!("{kind} {} ({})", program[nested].name, program[nested].place));
                self.level(nested, depth + 1);
            }
        }
    }

    fn weigh(&self, plans: &[Plan], host: &Graph) -> Vec<String> {
        let steps = |plan: &Plan| &*Vec::from_iter(plan.estimates(self.facts).into_iter().map(Estimate::leak)).leak();
        let plans: Vec<_> = plans.iter().map(steps).collect();
        let chosen = (plans.len() > 1).then(|| host.choose_plan(&plans));
        let verdict = |(position, steps)| {
            format!(
                "cost on this graph {:.0}{}",
                host.cost_of(steps),
                if chosen == Some(position) { ": chosen" } else { "" }
            )
        };
        plans.into_iter().enumerate().map(verdict).collect()
    }

    /// The candidates that the plan would look at, by the planner's guesses.
    fn cost(&self, plan: &Plan) -> f64 {
        let mut cost = 1.0;
        let mut partial_matches = 1.0;
        for step in &plan.steps {
            let fan_out = step.fan_out(self.facts);
            cost += if step.loops(self.facts) > 0 { partial_matches * fan_out.max(1.0) } else { 0.0 };
            partial_matches *= fan_out;
        }
        cost
    }

    fn arrow(&self, edge: &str, sides: Sides) -> String {
        match sides {
            Sides::One(Side::Outgoing) => format!("-{edge}->"),
            Sides::One(Side::Incoming) => format!("<-{edge}-"),
            Sides::Both => format!("?-{edge}-?"),
        }
    }

    fn step(&mut self, step: &Step, depth: usize) {
        let model = &self.facts.program.schema.model;
        let line = match *step {
            Step::Argument(element) => format!("take {} from the call", self.typed(element)),
            Step::Lookup(element) => format!("look up each {}", self.typed(element)),
            Step::Join { element, attribute, .. } => {
                format!("look up each {} by its {}", self.typed(element), model[attribute].name)
            }
            Step::Fetch(element) => format!("take {} from {}", self.typed(element), self.origin(element)),
            Step::Reach { node, from, ref path } => {
                format!("reach each {} from {} over {} edges", self.typed(node), self.name(from), path.len())
            }
            Step::Follow { edge, from, sides, to } => {
                let to = to.map(|to| self.typed(to)).unwrap_or_default();
                format!("follow each {} {} {to}", self.name(from), self.arrow(&self.typed(edge), sides))
            }
            Step::Close { edge, from, sides, to } => {
                format!("close each {} {} {}", self.name(from), self.arrow(&self.typed(edge), sides), self.name(to))
            }
            Step::Ends { connection, ref binds } => {
                let end = |end: Option<_>| match end {
                    Some(end) if binds.contains(&end) => self.typed(end),
                    end => end.map_or("", |end| self.name(end)).to_owned(),
                };
                let sides = if connection.either_way { Sides::Both } else { Sides::One(Side::Outgoing) };
                let arrow = self.arrow(self.name(connection.edge), sides);
                format!("take the ends {} {arrow} {}", end(connection.source), end(connection.target))
            }
            Step::Test(ref test) => return self.test(test, depth),
        };
        self.line(depth, line.trim_end());
    }

    fn origin(&self, element: LocalId) -> String {
        match self.facts.origin(element) {
            Origin::Cast(original) => self.name(*original).to_owned(),
            Origin::Index { ranges, .. } => {
                format!("the index {}", self.facts.program.schema.model[ranges[0].index].name)
            }
            Origin::Storage(_) | Origin::MapEntry { .. } => "its storage".to_owned(),
            _ => "its name, id or variable".to_owned(),
        }
    }

    fn test(&mut self, test: &Test, depth: usize) {
        let line = match *test {
            // It goes without saying, next to the step that names the class.
            Test::Class(_) => return,
            Test::ClassOf(element, other) => {
                format!("test typeof({}) >= typeof({})", self.name(element), self.name(other))
            }
            Test::Distinct(a, b) => format!("test {} != {}", self.name(a), self.name(b)),
            Test::Before(a, b) => format!("under \\auto, test that {} comes before {}", self.name(a), self.name(b)),
            Test::Unused { element, .. } => format!("test that {} is not matched yet", self.name(element)),
            Test::OffPath(element) => format!("test that {} is not on the pattern path", self.name(element)),
            Test::AsGiven(element) => format!("test that {} is the argument, if there is one", self.name(element)),
            Test::Condition(condition) => format!("test the condition at {}", condition.place),
            Test::Check(check) => {
                let kind = if check.is_negative { "negative" } else { "independent" };
                self.line(depth, format!("test the {kind} at {}", self.facts.program[check.pattern].place));
                return self.level(check.pattern, depth + 1);
            }
        };
        self.line(depth, line);
    }
}
