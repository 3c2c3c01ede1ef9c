//! The actions of yields and rewrites.

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{EdgeId, Element, NodeId};
use graphwright_core::schema::{ClassId, Type};
use graphwright_core::search::{Matches, Search, Submatch};
use graphwright_core::value::Value;
use graphwright_front::ir::{Expr, LocalId, PatternId, Redirection, Retyping, SubpatternId, Template};

use super::frame::{self, Access, Frame, Operand, Size, Slot, Typed, Word, admit, misplaced};
use super::loops::{Matching, Next, Progress};
use super::matchers::stop_if;
use super::routines::move_results;
use super::{Builder, Interpreted, leak, with_stack};
use crate::lower::{Action, Block, Matcher, Position, Selection};

/// The match that actions work on, with what only yields or only rewrites have.
enum Pass<'a> {
    Yield { search: &'a mut Search, found: &'a mut Matches },
    Rewrite { found: &'a Matches, results: &'a mut Vec<Value> },
}

impl Pass<'_> {
    #[inline(always)]
    fn found(&self) -> &Matches {
        match self {
            Self::Yield { found, .. } => found,
            Self::Rewrite { found, .. } => found,
        }
    }

    fn yielding(&mut self) -> Result<(&mut Search, &mut Matches)> {
        if let Self::Yield { search, found } = self { Ok((search, found)) } else { Err(misplaced("a yield")) }
    }

    #[inline(always)]
    fn give(&mut self, result: Value) -> Result<()> {
        let Self::Rewrite { results, .. } = self else { return Err(misplaced("a result")) };
        results.push(result);
        Ok(())
    }
}

type Act = Box<dyn Fn(&mut Frame, &mut Pass, Submatch) -> Result<()> + Send + Sync>;

fn act(work: impl Fn(&mut Frame, &mut Pass, Submatch) -> Result<()> + Send + Sync + 'static) -> Act {
    Box::new(work)
}

/// The actions of a block, with the loads of elements apart, since those are the most common.
struct Actions {
    /// Each word of the submatch, with its word in the frame.
    loads: Vec<(usize, usize)>,
    rest: Vec<Act>,
}

impl Actions {
    #[inline]
    fn run(&self, frame: &mut Frame, pass: &mut Pass, submatch: Submatch) -> Result<()> {
        let found = pass.found();
        self.loads.iter().for_each(|&(stored, word)| frame.set_id(word, found.node(submatch, stored).0));
        self.rest.iter().try_for_each(|action| action(frame, pass, submatch))
    }
}

pub struct Function {
    size: Size,
    /// The index of each parameter's slot.
    parameters: Vec<usize>,
    results: Vec<Slot>,
    actions: Actions,
}

impl Function {
    pub fn run_yields(&self, env: &Env, search: &mut Search, found: &mut Matches, root: Submatch) -> Result<()> {
        self.size.allocate(|words, values| {
            self.actions.run(
                &mut Frame { env: Access::Shared(env), words, values },
                &mut Pass::Yield { search, found },
                root,
            )
        })
    }

    #[inline]
    pub fn run_rewrite(&self, env: &mut Env, found: &Matches, root: Submatch, results: &mut Vec<Value>) -> Result<()> {
        self.size.allocate(|words, values| {
            self.actions.run(
                &mut Frame { env: Access::Exclusive(env), words, values },
                &mut Pass::Rewrite { found, results },
                root,
            )
        })
    }

    /// Calls the function of a subpattern, and moves its results to `targets`.
    fn call(
        &self,
        arguments: &[Typed],
        targets: &[Slot],
        frame: &mut Frame,
        pass: &mut Pass,
        submatch: Submatch,
    ) -> Result<()> {
        with_stack(|| {
            self.size.allocate(|words, values| {
                for (argument, &index) in arguments.iter().zip(&self.parameters) {
                    argument.pass(frame, index, words, values)?;
                }
                self.actions.run(&mut Frame { env: frame.env.reborrow(), words, values }, pass, submatch)?;
                for (&result, &target) in self.results.iter().zip(targets) {
                    move_results(&[(result, target)], words, values, frame);
                }
                Ok(())
            })
        })
    }
}

impl Interpreted {
    fn yields_of(&'static self, id: SubpatternId) -> Result<&'static Function> {
        self.function(&self.subpatterns[id.0 as usize].yields, |builder| {
            let subpattern = &builder.program[id];
            let block = leak(self.lowering.yields(subpattern.pattern, &subpattern.def_parameters));
            builder.action_function(block, &[], &subpattern.def_parameters)
        })
    }

    fn rewrite_of(&'static self, id: SubpatternId) -> Result<&'static Function> {
        self.function(&self.subpatterns[id.0 as usize].rewrite, |builder| {
            let subpattern = &builder.program[id];
            let defs = &subpattern.rewrite_def_parameters;
            let parameters = [&subpattern.rewrite_parameters[..], defs].concat();
            builder.action_function(leak(self.lowering.rewrite(subpattern.pattern)), &parameters, defs)
        })
    }

    fn creation_of(&'static self, id: SubpatternId) -> Result<&'static Function> {
        self.function(&self.subpatterns[id.0 as usize].creation, |builder| {
            let subpattern = &builder.program[id];
            builder.action_function(leak(self.lowering.creation(subpattern.pattern)), &subpattern.parameters, &[])
        })
    }
}

impl Builder {
    pub(super) fn action_function(
        &mut self,
        block: &'static Block<'static>,
        parameters: &[LocalId],
        results: &[LocalId],
    ) -> Function {
        self.owner = self.lowering.owner(block.level);
        let parameters = parameters.iter().map(|&local| self.slot(local).index()).collect();
        let results = self.slots_of(results);
        let actions = self.block(block);
        Function { size: self.size, parameters, results, actions }
    }

    fn slots_of(&mut self, locals: &[LocalId]) -> Vec<Slot> {
        locals.iter().map(|&local| self.slot(local)).collect()
    }

    fn block(&mut self, block: &'static Block<'static>) -> Actions {
        let mut actions = Actions { loads: Vec::new(), rest: Vec::new() };
        // How many deferred sequences belong to outer rules.
        let earlier = block.actions.iter().any(|it| matches!(it, Action::NoteDeferred)).then(|| self.size.add_word());
        for action in &block.actions {
            match *action {
                Action::Load(local, Position::Word(stored)) => actions.loads.push((stored, self.element_slot(local))),
                _ => actions.rest.push(self.action(block.level, action, earlier.unwrap_or_default())),
            }
        }
        actions
    }

    fn action(&mut self, level: PatternId, action: &'static Action<'static>, earlier: usize) -> Act {
        let interpreted = self.interpreted;
        match *action {
            Action::Load(local, Position::Word(position) | Position::Value(position)) => {
                let slot = self.slot(local);
                let ty = self.type_of(local);
                act(move |frame, pass, submatch| {
                    frame.set(slot, admit(frame.env(), pass.found().value(submatch, position), ty)?, ty)
                })
            }
            Action::Declare(local, initial) => {
                let value = match (initial, self.type_of(local)) {
                    (Some(initial), _) => self.expr(initial),
                    (None, Type::String) => Typed::Value(Operand::Constant("".into())),
                    (None, ty) => Typed::unset(ty),
                };
                let index = self.slot(local).index();
                act(move |frame, _, _| value.store(frame, index))
            }
            Action::CountInstances { count, link } => {
                let slot = self.slot(count);
                act(move |frame, pass, submatch| {
                    frame.set(slot, pass.found().count_instances(submatch, link).into(), &Type::Int)
                })
            }
            Action::Query { array, link, match_type, ref members } => {
                let slot = self.slot(array);
                act(move |frame, pass, submatch| {
                    frame.set(
                        slot,
                        pass.found().query(frame.env().graph(), submatch, link, match_type, members),
                        &Type::Any,
                    )
                })
            }
            Action::Statements(statements) => {
                let statements = self.statements(statements);
                act(move |frame, _, _| statements(frame).map(drop))
            }
            Action::Pinned(ref action) => {
                let action = self.action(level, action, earlier);
                act(move |frame, pass, submatch| {
                    let pin = frame.env.get_mut()?.graph_mut().pin();
                    action(frame, pass, submatch)?;
                    frame.env.get_mut().map(|env| env.graph_mut().unpin(pin))
                })
            }
            Action::ForEach { link, selection, ref blocks } => self.for_each_submatch(link, selection, blocks),
            Action::YieldSubpattern { subpattern, link, targets } => {
                let targets = self.slots_of(targets);
                act(move |frame, pass, submatch| {
                    let part = pass.found().part(submatch, link);
                    interpreted.yields_of(subpattern)?.call(&[], &targets, frame, pass, part)
                })
            }
            Action::YieldIndependent(ref matcher, ref block) => self.yield_independent(matcher, block),
            Action::KeepInstances { array, link, ref members } => {
                let array = self.slot(array).index();
                act(move |frame, pass, submatch| {
                    let (_, found) = pass.yielding()?;
                    found.keep_instances(frame.env().graph(), submatch, link, members, &frame.values[array])
                })
            }
            Action::Store { local, position } => {
                let value = self.read(local).into_operand(self.type_of(local));
                act(move |frame, pass, submatch| {
                    let value = value.get(frame)?;
                    pass.yielding().map(|(_, found)| found.set_value(submatch, position, value))
                })
            }
            Action::Create { element, template, name, ends } => self.create(level, element, template, name, ends),
            Action::Retype(retyping) => self.retype(level, retyping),
            Action::Redirect(redirection) => self.redirect(level, redirection),
            Action::Delete { element, may_be_retyped } => {
                let id = self.id_of(level, element);
                let is_node = self.lowering.facts.is_node(element);
                act(move |frame, _, _| {
                    let element = frame::element(is_node, id.get(frame)? as u32);
                    let graph = frame.env.get_mut()?.graph_mut();
                    match if may_be_retyped { graph.successor(element) } else { Some(element) } {
                        Some(Element::Node(node)) => graph.remove_node(node),
                        Some(Element::Edge(edge)) => graph.remove_edge(edge),
                        None => {}
                    }
                    Ok(())
                })
            }
            Action::DeletePart { link } => act(move |frame, pass, submatch| {
                frame.env.get_mut().map(|env| pass.found().delete(env.graph_mut(), pass.found().part(submatch, link)))
            }),
            Action::FollowRetyping(element) => {
                let word = self.element_slot(element);
                let is_node = self.lowering.facts.is_node(element);
                let class = self.lowering.facts.class(element);
                act(move |frame, _, _| {
                    frame.words[word] =
                        frame.env().graph().latest(frame::element(is_node, frame.id(word)), class).slot() as u64;
                    Ok(())
                })
            }
            Action::CreateSubpattern { subpattern, arguments } => {
                let arguments = self.arguments(level, arguments, &self.program[subpattern].parameters);
                act(move |frame, pass, submatch| {
                    interpreted.creation_of(subpattern)?.call(&arguments, &[], frame, pass, submatch)
                })
            }
            Action::RewriteSubpattern { subpattern, link, arguments, yields } => {
                let targets = self.slots_of(yields);
                let mut arguments = self.arguments(level, arguments, &self.program[subpattern].rewrite_parameters);
                arguments.extend(targets.iter().copied().map(Typed::in_slot));
                act(move |frame, pass, submatch| {
                    let part = pass.found().part(submatch, link);
                    interpreted.rewrite_of(subpattern)?.call(&arguments, &targets, frame, pass, part)
                })
            }
            Action::NoteDeferred => act(move |frame, _, _| {
                frame.words[earlier] = frame.env().deferred() as u64;
                Ok(())
            }),
            Action::RunDeferred => {
                act(move |frame, _, _| frame.env.get_mut()?.run_deferred(frame.words[earlier] as usize))
            }
            Action::Return(result) => {
                let result = self.operand(result);
                act(move |frame, pass, _| pass.give(result.get(frame)?))
            }
            Action::ReturnIfAlive(element) => {
                let word = self.element_slot(element);
                let is_node = self.lowering.facts.is_node(element);
                act(move |frame, pass, _| {
                    pass.give(frame.env().graph().value_if_alive(frame::element(is_node, frame.id(word))))
                })
            }
            Action::Fail(ref message) => {
                let at = self.at(&self.program[level].place);
                act(move |_, _, _| Err(at.blame(Error::new(message))))
            }
        }
    }

    fn arguments(&mut self, level: PatternId, arguments: &'static [Expr], parameters: &[LocalId]) -> Vec<Typed> {
        arguments
            .iter()
            .zip(parameters)
            .map(|(argument, &parameter)| self.argument(level, argument, parameter))
            .collect()
    }

    fn for_each_submatch(&mut self, link: usize, selection: Selection, blocks: &'static [Block<'static>]) -> Act {
        let blocks: Vec<_> =
            blocks.iter().map(|block| (self.lowering.shape_of(block.level) as u32, self.block(block))).collect();
        let visit = move |frame: &mut Frame, pass: &mut Pass, submatch| {
            let shape = pass.found().shape(submatch);
            blocks.iter().find(|(own, _)| *own == shape).map_or(Ok(()), |(_, block)| block.run(frame, pass, submatch))
        };
        act(move |frame, pass, parent| {
            let mut instances = match selection {
                Selection::Instances => pass.found().instances(parent, link),
                Selection::InstancesBackwards => pass.found().instances_backwards(parent, link),
                Selection::Case => {
                    let case = pass.found().part(parent, link);
                    return visit(frame, pass, case);
                }
            };
            while let Some(instance) = instances.next(pass.found()) {
                visit(frame, pass, instance)?;
            }
            Ok(())
        })
    }

    /// Loops that stop at a match leave its elements in the frame, where the block finds them.
    fn yield_independent(&mut self, matcher: &'static Matcher<'static>, block: &'static Block<'static>) -> Act {
        let innermost: Next = match self.lowering.layouts[block.level].shape {
            None => Box::new(|_, _| Ok(Progress::Stop)),
            Some(shape) => {
                let row = self.row(block.level, 0, 0);
                Box::new(move |frame, Matching { env, search, witness, .. }| {
                    *witness = row.with(frame, |words, values| search.witness(env, shape as u32, words, values))?;
                    Ok(stop_if(witness.is_some()))
                })
            }
        };
        let loops = self.loops(matcher, innermost);
        let block = self.block(block);
        act(move |frame, pass, submatch| {
            let (search, found) = pass.yielding()?;
            let mut matching = Matching::new(frame.env.shared()?, search, &[]);
            if loops(frame, &mut matching)? != Progress::Stop {
                return Ok(());
            }
            match matching.witness.take() {
                Some(mut witness) => {
                    let root = witness.root(0);
                    block.run(frame, &mut Pass::Yield { search, found: &mut witness }, root)
                }
                None => block.run(frame, &mut Pass::Yield { search, found }, submatch),
            }
        })
    }

    /// The class of a new or retyped element.
    fn class_for(&mut self, level: PatternId, element: LocalId, like: Option<LocalId>) -> Word {
        let Some(like) = like else { return Word::Constant(self.lowering.facts.class(element).0.into()) };
        let is_node = self.lowering.facts.is_node(like);
        let like = self.id_of(level, like);
        Word::new(move |frame| {
            let like = frame::element(is_node, like.get(frame)? as u32);
            Ok(frame.env().graph().class(like).0.into())
        })
    }

    fn create(
        &mut self,
        level: PatternId,
        element: LocalId,
        template: Template,
        name: Option<&'static Expr>,
        ends: Option<[LocalId; 2]>,
    ) -> Act {
        let word = self.element_slot(element);
        let at = self.at(&self.program[level].place);
        let class = self.class_for(level, element, template.like());
        let name = name.map(|name| self.operand(name));
        let ends = ends.map(|ends| ends.map(|end| self.id_of(level, end)));
        let original =
            if let Template::Copy { of, deep } = template { Some((self.id_of(level, of), deep)) } else { None };
        act(move |frame, _, _| {
            let class = ClassId(class.get(frame)? as u16);
            let name = name.as_ref().map(|name| name.get(frame)?.as_text()).transpose()?;
            let new: Element = if let Some([source, target]) = &ends {
                let (source, target) = (node(source, frame)?, node(target, frame)?);
                let graph = frame.env.get_mut()?.graph_mut();
                at.of(match &name {
                    Some(name) => graph.add_named_edge(class, source, target, name),
                    None => graph.add_edge(class, source, target),
                })?
                .into()
            } else {
                let graph = frame.env.get_mut()?.graph_mut();
                match &name {
                    Some(name) => at.of(graph.add_named_node(class, name))?.into(),
                    None => graph.add_node(class).into(),
                }
            };
            frame.words[word] = new.slot() as u64;
            if let Some((original, deep)) = &original {
                let original = frame::element(ends.is_none(), original.get(frame)? as u32);
                frame.env.get_mut()?.graph_mut().copy_attributes(original, new, *deep);
            }
            Ok(())
        })
    }

    fn retype(&mut self, level: PatternId, retyping: &Retyping) -> Act {
        let word = self.element_slot(retyping.local);
        let is_node = self.lowering.facts.is_node(retyping.local);
        let at = self.at(&self.program[level].place);
        let class = self.class_for(level, retyping.local, retyping.class_of);
        let old = self.id_of(level, retyping.old);
        let merged: Vec<_> = retyping.merged.iter().map(|&node| self.id_of(level, node)).collect();
        act(move |frame, _, _| {
            let class = ClassId(class.get(frame)? as u16);
            let old = old.get(frame)? as u32;
            let graph = frame.env.get_mut()?.graph_mut();
            let new = match is_node {
                true => at.of(graph.retype_node(NodeId(old), class))?.0,
                false => at.of(graph.retype_edge(EdgeId(old), class))?.0,
            };
            frame.set_id(word, new);
            for other in &merged {
                let other = node(other, frame)?;
                at.of(frame.env.get_mut()?.graph_mut().merge(NodeId(new), other))?;
            }
            Ok(())
        })
    }

    fn redirect(&mut self, level: PatternId, &Redirection { edge, source, target }: &Redirection) -> Act {
        let at = self.at(&self.program[level].place);
        let edge = self.id_of(level, edge);
        let [source, target] = [source, target].map(|end| end.map(|end| self.id_of(level, end)));
        act(move |frame, _, _| {
            let edge = EdgeId(edge.get(frame)? as u32);
            let source =
                if let Some(source) = &source { node(source, frame)? } else { frame.env().graph().source(edge) };
            let target =
                if let Some(target) = &target { node(target, frame)? } else { frame.env().graph().target(edge) };
            at.of(frame.env.get_mut()?.graph_mut().redirect(edge, source, target))
        })
    }
}

#[inline(always)]
fn node(id: &Word, frame: &mut Frame) -> Result<NodeId> {
    id.get(frame).map(|id| NodeId(id as u32))
}
