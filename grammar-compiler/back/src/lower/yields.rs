//! The pass over a complete match that works out its `def` entities.
//!
//! A nested level is a block inside its parent's, so an outer `def` variable is simply in scope. A subpattern is a
//! function that returns its `def` parameters.

use graphwright_front::ir::{LocalId, Part, Pattern, PatternId};

use super::actions::Agenda;
use super::{Action, Block, Cell, Lowering, Purpose, Selection};

impl<'p> Lowering<'_, 'p> {
    /// Whether the level, or anything within it, has something to yield or to yield to.
    pub fn has_yields(&self, level: PatternId) -> bool {
        let passes_out = |part: &Part| matches!(part, Part::Use(used) if !used.yields.is_empty());
        let yields = |it: &Pattern| !it.defs.is_empty() || !it.yields.is_empty() || it.parts.iter().any(passes_out);
        self.layouts[level].values.len() > self.layouts[level].first_def || self.facts.within(level).any(yields)
    }

    /// For a rule or a nested level, or for a subpattern with these `def` parameters.
    pub fn yields(&self, level: PatternId, def_parameters: &[LocalId]) -> Block<'p> {
        self.with_loads(level, false, self.yield_actions(level, def_parameters))
    }

    fn yield_actions(&self, level: PatternId, def_parameters: &[LocalId]) -> Vec<Action<'p>> {
        let pattern = &self.program[level];
        let layout = &self.layouts[level];
        let mut agenda = Agenda::default();
        agenda.extend(def_parameters.iter().map(|&local| Action::Declare(local, None)));
        agenda.extend(pattern.defs.iter().map(|def| Action::Declare(def.local, def.initial.as_ref())));
        agenda.extend(layout.parts.iter().filter_map(|&position| self.yield_part(level, position)));
        for check in pattern.checks.iter().filter(|check| !check.is_negative && self.has_yields(check.pattern)) {
            let block = Block { level: check.pattern, actions: self.yield_actions(check.pattern, &[]) };
            agenda.push(Action::YieldIndependent(self.only_matcher(check.pattern, Purpose::Check), block));
        }
        self.offer_queries(level, &mut agenda);
        agenda.extend(self.statements(&pattern.yields));
        for (position, part) in pattern.parts.iter().enumerate() {
            let Part::Iterated(iterated) = part else { continue };
            let Some(query) = iterated.query.as_ref().filter(|query| query.is_filtered) else { continue };
            let members = self.members(iterated.pattern, &query.members);
            agenda.push(Action::KeepInstances { array: query.array, link: layout.link(position), members });
        }
        for (position, &cell) in layout.values.iter().enumerate().skip(layout.first_def) {
            if let Cell::Local(local) = cell {
                agenda.push(Action::Store { local, position });
            }
        }
        agenda.finish(self)
    }

    fn yield_part(&self, level: PatternId, position: usize) -> Option<Action<'p>> {
        let Part::Use(used) = &self.program[level].parts[position] else {
            return self.for_each(level, position, Selection::InstancesBackwards, |nested| self.yields(nested, &[]));
        };
        let link = self.layouts[level].link(position);
        (!used.yields.is_empty() || self.has_yields(self.program[used.subpattern].pattern))
            .then_some(Action::YieldSubpattern { subpattern: used.subpattern, link, targets: &used.yields })
    }
}
