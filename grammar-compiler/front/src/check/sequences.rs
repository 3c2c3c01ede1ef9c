//! Sequence definitions and `exec`. Their text stays text, and the runtime's sequence checker judges it.

use graphwright_core::schema::{Exec, ExecId, SequenceDefinition, SequenceText, Variable};
use graphwright_core::sequence::{self, Outer, Report};

use super::Checker;
use super::levels::LevelKind;
use super::names::{Entity, Kind, Namespace, Site};
use crate::ir::{LocalId, Role, Stmt, StmtKind};
use crate::source::Span;
use crate::syntax::ast::{ActionKind, ItemKind};

/// The place in the file of a place in the sequence `text`.
fn within(text: Span, inner: sequence::Span) -> Span {
    Span { start: text.start + inner.start, end: text.start + inner.end, ..text }
}

impl Checker<'_> {
    /// Gives the place of each sequence's text, unless it is external.
    pub(super) fn declare_sequences(&mut self) -> Vec<Option<Span>> {
        let mut texts = Vec::new();
        self.for_items(|checker, item| {
            let ItemKind::Sequence(written) = item else { return };
            checker.declare(Namespace::Action, &written.declared.name);
            checker.check_distinct(
                written.parameters.iter().chain(&written.results).map(|variable| &variable.declared.name),
            );
            let definition = SequenceDefinition {
                name: checker.qualified(&written.declared.name),
                parameters: checker.signature_of(&written.parameters, true),
                results: checker.signature_of(&written.results, true),
                body: written.text.map(|text| checker.sequence_text(text)),
            };
            checker.program.schema.actions.sequences.push(definition);
            texts.push(written.text);
        });
        texts
    }

    fn sequence_text(&self, span: Span) -> SequenceText {
        let (place, text) = (self.place(span), self.diagnostics.sources.text(span).to_owned());
        SequenceText { text, package: self.context.package.clone(), file: place.file.to_string(), line: place.line }
    }

    pub(super) fn check_sequences(&mut self, texts: &[Option<Span>]) {
        for (id, text) in self.program.schema.actions.sequence_ids().zip(texts) {
            if let Some(text) = text {
                self.take_findings(&sequence::check_definition(&self.program.schema, id), *text);
            }
        }
    }

    /// Comes last, since findings are placed by their offset in the text as written.
    pub(super) fn unindent_sequences(&mut self) {
        let actions = &mut self.program.schema.actions;
        let defined = actions.sequences.iter_mut().filter_map(|definition| definition.body.as_mut());
        for body in defined.chain(actions.execs.iter_mut().map(|exec| &mut exec.body)) {
            body.text = crate::syntax::format::without_indentation(&body.text);
        }
    }

    fn take_findings(&mut self, report: &Report, text: Span) {
        for found in report.errors.iter().chain(&report.warnings) {
            self.diagnostics.add(found.clone().map_spans(|span| within(text, span)));
        }
    }

    fn is_deferred(&self) -> bool {
        self.context.level.is_some_and(|level| self.level(level).kind != LevelKind::Action(ActionKind::Rule))
    }

    /// An `exec` among other statements, which runs at once.
    pub(super) fn exec_statement(&mut self, text: Span, span: Span) -> Option<Stmt> {
        if !self.check_may_change(span, "run a sequence") {
            return None;
        }
        let place = match self.context.site {
            Site::Ordered => "an `evalhere` block",
            Site::Procedure if self.context.this.is_some() => "a method",
            _ if self.is_deferred() => "the `eval` block of a nested pattern or a subpattern",
            _ => return Some(self.exec(text, span)),
        };
        let in_rewrite = self.context.in_rewrite();
        let error = self.error(span, format!("{place} cannot run a sequence"));
        if in_rewrite {
            error.help("move the `exec` out of the block; it then runs when the whole rule has been applied");
        }
        None
    }

    pub(super) fn exec(&mut self, text: Span, span: Span) -> Stmt {
        let (deferred, body) = (self.is_deferred(), self.sequence_text(text));
        let entities = self.scopes().flat_map(|scope| scope.iter().rev());
        let named = entities.filter_map(
            |(name, (entity, _))| if let Entity::Local(local) = entity { Some((name, *local)) } else { None },
        );
        let (mut outer, mut locals): (Vec<_>, Vec<_>) = named
            .map(|(name, local)| {
                (
                    Outer {
                        name: name.clone(),
                        ty: self.program[local].ty.clone(),
                        yieldable: !deferred && self.takes_yields(local),
                    },
                    local,
                )
            })
            .unzip();
        outer.reverse();
        locals.reverse();
        let report = sequence::check_exec(&self.program.schema, &body.text, body.package.as_deref(), &outer);
        self.take_findings(&report, text);
        for used in &report.uses {
            let local = locals[used.index];
            self.check_readable(local, within(text, used.span));
            // Inside an `eval` block the deletions are still to come.
            if let Some(passed) = used.passed.filter(|_| self.context.blocks.is_empty()) {
                self.check_local_survives(local, within(text, passed), "passed on");
            }
        }
        let variable = |index: usize| Variable { name: outer[index].name.clone(), ty: outer[index].ty.clone() };
        let execs = &mut self.program.schema.actions.execs;
        execs.push(Exec { body, variables: report.uses.iter().map(|used| variable(used.index)).collect() });
        let kind = StmtKind::Exec {
            id: ExecId(execs.len() as u32 - 1),
            variables: report.uses.iter().map(|used| locals[used.index]).collect(),
            yields: report.uses.iter().filter(|used| used.yielded).map(|used| locals[used.index]).collect(),
            deferred,
        };
        self.stmt(kind, span)
    }

    fn takes_yields(&self, local: LocalId) -> bool {
        let info = self.info(local);
        self.program[local].role == Role::Variable && (info.kind != Kind::Def || info.in_rewrite)
    }
}
