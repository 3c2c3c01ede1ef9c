//! Backtracking over nested parts, on a stack of its own so that a pattern can recurse along a million nodes.
//!
//! Each submatch has a frame. A frame's generated step function finds its next submatch; the machine then turns to that
//! submatch's parts, and after them to what was to follow. Where a step fails, the latest frame is stepped again.
//!
//! An iterated is greedy: it ends only when no further instance leads to a match, and once an instance has led to one,
//! no other is tried in its place. The next instance is sought from the previous one on, since the order of instances
//! makes no difference; so a star with a million rays takes linear time.

use super::descent::Descent;
use super::matches::{chain, header};
use super::{Matches, PartShape, Search, Shape, Submatch};
use crate::env::Env;
use crate::error::{Error, Result};
use crate::graph::{EdgeId, NONE, NodeId};
use crate::value::Value;

/// Recursion counts as endless once there are this many more frames than the matched elements can explain.
const MOST_IDLE_FRAMES: usize = 1 << 21;
const MOST_FRAMES_PER_ELEMENT: usize = 32;

/// What a step function reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Matched,
    Exhausted,
    /// A `break negative` or `break independent` has failed.
    Broken,
}

/// Where a step function starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Start {
    #[default]
    Afresh,
    AtCursors,
    AfterCursors,
}

/// Leads the loops of a step function back to where they stood.
#[derive(Debug)]
pub struct Cursors<Positions> {
    saved: Positions,
    /// Whether all outer loops stand at their saved positions.
    on_track: bool,
    skips_saved: bool,
}

impl<Positions: AsRef<[u32]> + AsMut<[u32]>> Cursors<Positions> {
    /// For loops that are never entered again.
    pub fn unused(saved: Positions) -> Self {
        Self { saved, on_track: false, skips_saved: false }
    }

    /// Where a loop is to start, or [`NONE`] for its beginning.
    #[inline(always)]
    pub fn start(&self, depth: usize) -> u32 {
        if self.on_track { self.saved.as_ref()[depth] } else { NONE }
    }

    /// Notes where a loop stands.
    #[inline(always)]
    pub fn reach(&mut self, depth: usize, position: u32) {
        self.on_track &= self.saved.as_ref()[depth] == position;
        self.saved.as_mut()[depth] = position;
    }

    /// In the innermost loop: whether this is the submatch that was found last time.
    #[inline(always)]
    pub fn is_repeat(&self) -> bool {
        self.on_track && self.skips_saved
    }
}

/// A part to be matched next: of which frame, and after which instance.
#[derive(Debug, Clone, Copy)]
struct Goal {
    parent: u32,
    part: u32,
    previous: u32,
}

impl Goal {
    const DONE: Self = Self { parent: NONE, part: 0, previous: NONE };
}

#[derive(Debug, Clone, Copy)]
struct Frame {
    goal: Goal,
    /// What follows this submatch and its parts. Kept here so that the end of a deep recursion is one step.
    after: Goal,
    shape: u32,
    case: u32,
    /// For an instance, how many came before it.
    count: u32,
    words: u32,
    values: u32,
    locks: u32,
    /// How many matches had been found when it was made.
    solutions: u32,
}

impl Frame {
    #[inline(always)]
    fn submatch(&self) -> Submatch {
        Submatch { words: self.words as usize, values: self.values as usize }
    }
}

#[derive(Debug, Default)]
pub(super) struct Stack {
    frames: Vec<Frame>,
    pub words: Vec<u32>,
    pub values: Vec<Value>,
    pub stepping: Stepping,
}

impl Stack {
    #[inline(always)]
    pub fn next_submatch(&self) -> Submatch {
        Submatch { words: self.words.len() + header::LENGTH, values: self.values.len() }
    }

    /// Makes room for the next submatch, whose shape has the number `id`, and fills in its inputs.
    #[inline(always)]
    pub fn lay_out(&mut self, id: u32, shape: &Shape, part: &PartShape, parent: Submatch) {
        let Submatch { words: start, values } = self.next_submatch();
        let end = start + usize::from(shape.words);
        // Whole chunks are a few instructions, where an exact fill is a call.
        while self.words.len() < end {
            self.words.extend_from_slice(&[0; 16]);
        }
        self.words.truncate(end);
        self.words[start - header::SHAPE] = id;
        self.words[start - header::VALUES] = values as u32;
        for (word, &from) in part.words.iter().enumerate() {
            self.words[start + word] = self.words[parent.words + usize::from(from)];
        }
        if shape.values > 0 {
            for &from in part.values {
                self.values.push(self.values[parent.values + usize::from(from)].clone());
            }
            self.values.resize_with(values + usize::from(shape.values), || Value::Null);
        }
    }

    /// Sets the loops of the instance at `next` to where those of `previous` stood.
    #[inline(always)]
    pub fn follow_instance(
        &mut self,
        shape: &Shape,
        part: &PartShape,
        previous: usize,
        next: usize,
        used_nothing: bool,
    ) -> Start {
        for cursor in shape.link(0) - usize::from(shape.cursors)..shape.link(0) {
            self.words[next + cursor] = self.words[previous + cursor];
        }
        // An instance that used nothing up would be found for ever.
        let is_stuck = used_nothing && part.repeats.is_some_and(|repeats| repeats.most == u32::MAX);
        if is_stuck { Start::AfterCursors } else { Start::AtCursors }
    }

    #[inline(always)]
    pub fn drop_from(&mut self, first: Submatch) {
        self.words.truncate(first.words - header::LENGTH);
        if self.values.len() > first.values {
            self.values.truncate(first.values);
        }
    }
}

/// The frame whose step function is running.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Stepping {
    pub parent: Option<u32>,
    pub words: usize,
    pub values: usize,
    pub start: Start,
}

/// What step functions call.
impl Search {
    #[inline(always)]
    pub fn input_node(&self, word: usize) -> NodeId {
        NodeId(self.stack.words[self.stack.stepping.words + word])
    }

    #[inline(always)]
    pub fn input_edge(&self, word: usize) -> EdgeId {
        EdgeId(self.stack.words[self.stack.stepping.words + word])
    }

    #[inline(always)]
    pub fn input_value(&self, position: usize) -> &Value {
        &self.stack.values[self.stack.stepping.values + position]
    }

    /// The positions of the loops, which are stored from this word on.
    #[inline(always)]
    pub fn cursors<const N: usize>(&self, word: usize) -> Cursors<[u32; N]> {
        self.cursors_in(word, [NONE; N])
    }

    /// The same, for as many loops as `saved` has room for.
    #[inline(always)]
    pub fn cursors_in<Positions: AsMut<[u32]>>(&self, word: usize, mut saved: Positions) -> Cursors<Positions> {
        let Stepping { words, start, .. } = self.stack.stepping;
        let count = saved.as_mut().len();
        saved.as_mut().copy_from_slice(&self.stack.words[words + word..][..count]);
        Cursors { saved, on_track: start != Start::Afresh, skips_saved: start == Start::AfterCursors }
    }

    /// The shape of the submatch that is being looked for.
    pub(crate) fn current_shape(&self) -> u32 {
        self.stack.words[self.stack.stepping.words - header::SHAPE]
    }

    /// Stores the submatch: its words from this one on, and then the positions of its loops.
    #[inline(always)]
    pub fn store(&mut self, word: usize, words: &[u32], cursors: &Cursors<impl AsRef<[u32]>>) {
        let positions = cursors.saved.as_ref();
        let stored = &mut self.stack.words[self.stack.stepping.words + word..][..words.len() + positions.len()];
        stored[..words.len()].copy_from_slice(words);
        stored[words.len()..].copy_from_slice(positions);
    }

    #[inline]
    pub fn store_value(&mut self, position: usize, value: Value) {
        self.stack.values[self.stack.stepping.values + position] = value;
    }

    /// Whether an earlier submatch of this match has the node.
    #[inline(always)]
    pub fn has_node(&self, node: NodeId) -> bool {
        self.locks.has(0, node.0)
    }

    #[inline(always)]
    pub fn has_edge(&self, edge: EdgeId) -> bool {
        self.locks.has(1, edge.0)
    }

    /// The submatches that enclose the one being matched, innermost first.
    fn path(frames: &[Frame], parent: Option<u32>) -> impl Iterator<Item = &Frame> {
        let first = parent.map(|parent| &frames[parent as usize]);
        std::iter::successors(first, |frame| frames.get(frame.goal.parent as usize))
    }

    /// For `patternpath`: whether an enclosing submatch has this node or edge.
    pub fn is_on_path(&self, is_node: bool, slot: u32) -> bool {
        Self::path(&self.stack.frames, self.stack.stepping.parent).any(|frame| {
            let shape = &self.code.shapes[frame.shape as usize];
            let locked = if is_node { shape.locked_nodes } else { shape.locked_edges };
            locked.iter().any(|&word| self.stack.words[frame.words as usize + usize::from(word)] == slot)
        })
    }
}

/// What the code of rules and checks calls once their own level is matched.
impl Search {
    /// Takes each way of matching the parts of a rule, and tells whether the search is over.
    pub fn complete(&mut self, env: &Env, shape: u32, words: &[u32], values: &[Value]) -> Result<bool> {
        let wants_one = self.matches.len() + 1 == self.limit;
        self.extend(env, Root { shape, words, values, locks_path: false, wants_one }, &mut |search, words, values| {
            if search.keep {
                search.matches.push_tree(&search.stack.words[words..], &search.stack.values[values..]);
            }
            search.matches.count_one() == search.limit
        })
    }

    /// Whether the parts of a negative or an independent can be matched.
    pub fn exists(&mut self, env: &Env, shape: u32, words: &[u32], values: &[Value], locks_path: bool) -> Result<bool> {
        let root = Root { shape, words, values, locks_path, wants_one: true };
        crate::stack::guarded(|| self.extend(env, root, &mut |_, _, _| true))
    }

    /// The first way of matching the parts of an independent, for it to yield from.
    pub fn witness(&mut self, env: &Env, shape: u32, words: &[u32], values: &[Value]) -> Result<Option<Matches>> {
        let mut witness = Matches::default();
        let root = Root { shape, words, values, locks_path: false, wants_one: true };
        let is_found = self.extend(env, root, &mut |search, words, values| {
            witness.push_tree(&search.stack.words[words..], &search.stack.values[values..]);
            true
        })?;
        Ok(is_found.then_some(witness))
    }
}

/// A submatch whose parts are to be matched.
struct Root<'a> {
    shape: u32,
    words: &'a [u32],
    values: &'a [Value],
    locks_path: bool,
    /// Whether the first way of matching them ends the search.
    wants_one: bool,
}

/// Is told where the words and values of a complete match start, and tells whether to stop.
type Accept<'a> = &'a mut dyn FnMut(&mut Search, usize, usize) -> bool;

impl Search {
    /// Matches the parts of a root submatch in a space of their own. Tells whether `accept` asked to stop.
    fn extend(&mut self, env: &Env, root: Root, accept: Accept) -> Result<bool> {
        let Root { shape, words, values, locks_path, wants_one } = root;
        let stepping = self.stack.stepping;
        let base = self.stack.frames.len();
        let layout = self.shape(shape);
        self.locks.cover(env.graph());
        self.locks.space += 1;
        let root = self.new_frame(Goal { parent: stepping.parent.unwrap_or(NONE), ..Goal::DONE }, 0);
        self.stack.frames.push(Frame { shape, ..root });
        if locks_path {
            for frame in Self::path(&self.stack.frames, stepping.parent) {
                self.locks.lock(&self.code.shapes[frame.shape as usize], &self.stack.words[frame.words as usize..]);
            }
        }
        self.stack.words.extend([shape, 0, 0, root.values]);
        self.stack.words.extend_from_slice(words);
        self.stack.words.resize(root.words as usize + usize::from(layout.words), 0);
        self.stack.values.extend_from_slice(values);
        self.stack.values.resize(root.values as usize + usize::from(layout.values), Value::Null);
        self.locks.lock(layout, words);

        let stopped = match self.descend(env, shape, root.submatch(), wants_one)? {
            Descent::Matched => accept(self, root.words as usize - header::LENGTH, root.values as usize),
            Descent::Failed => false,
            Descent::GivenUp => self.backtrack(env, base, accept)?,
        };

        self.discard(base);
        self.locks.space -= 1;
        self.stack.stepping = stepping;
        Ok(stopped)
    }

    fn backtrack(&mut self, env: &Env, base: usize, accept: Accept) -> Result<bool> {
        let root = self.stack.frames[base];
        let mut goal = Some(self.goal_from(base as u32, 0));
        let mut solutions = 0u32;
        loop {
            let start = match goal {
                Some(Goal { parent: NONE, .. }) => {
                    if accept(self, root.words as usize - header::LENGTH, root.values as usize) {
                        return Ok(true);
                    }
                    (goal, solutions) = (None, solutions.wrapping_add(1));
                    continue;
                }
                Some(goal) => self.push(goal, solutions)?,
                None if self.retreat(base, solutions) => {
                    env.poll()?;
                    Start::AfterCursors
                }
                None => return Ok(false),
            };
            goal = self.step(env, base, start)?;
        }
    }

    #[inline(always)]
    pub(super) fn shape(&self, shape: u32) -> &'static Shape {
        &self.code.shapes[shape as usize]
    }

    #[inline(always)]
    fn part(&self, goal: Goal) -> &'static PartShape {
        &self.shape(self.stack.frames[goal.parent as usize].shape).parts[goal.part as usize]
    }

    /// This part of a frame or, if it has no more, what follows the frame.
    #[inline(always)]
    fn goal_from(&self, parent: u32, part: u32) -> Goal {
        let frame = &self.stack.frames[parent as usize];
        if (part as usize) < self.shape(frame.shape).parts.len() {
            Goal { parent, part, previous: NONE }
        } else {
            frame.after
        }
    }

    #[inline(always)]
    fn new_frame(&self, goal: Goal, solutions: u32) -> Frame {
        Frame {
            goal,
            after: Goal::DONE,
            shape: 0,
            case: 0,
            count: 0,
            words: (self.stack.words.len() + header::LENGTH) as u32,
            values: self.stack.values.len() as u32,
            locks: self.locks.len() as u32,
            solutions,
        }
    }

    #[inline(always)]
    fn push(&mut self, goal: Goal, solutions: u32) -> Result<Start> {
        let index = self.stack.frames.len();
        if index > MOST_IDLE_FRAMES + MOST_FRAMES_PER_ELEMENT * self.locks.len() {
            let name = self.shape(self.stack.frames[goal.parent as usize].shape).name;
            return Err(Error::new(format!("the pattern `{name}` recurses without end, matching no further element")));
        }
        let part = self.part(goal);
        let previous = self.stack.frames.get(goal.previous as usize).copied();
        let count = previous.map_or(0, |previous| previous.count + 1);
        let after = match part.repeats {
            Some(repeats) if count + 1 < repeats.most => Goal { previous: index as u32, ..goal },
            _ => self.goal_from(goal.parent, goal.part + 1),
        };
        let frame = Frame { after, count, shape: part.cases[0], ..self.new_frame(goal, solutions) };
        crate::memory::push(&mut self.stack.frames, frame);
        self.lay_out(&frame, part);
        let Some(previous) = previous else { return Ok(Start::Afresh) };
        let used_nothing = previous.locks == frame.locks;
        Ok(self.stack.follow_instance(
            self.shape(frame.shape),
            part,
            previous.words as usize,
            frame.words as usize,
            used_nothing,
        ))
    }

    /// Lays out the submatch of the top frame, and links it into the tree.
    #[inline(always)]
    fn lay_out(&mut self, frame: &Frame, part: &PartShape) {
        let parent = self.stack.frames[frame.goal.parent as usize].submatch();
        self.stack.lay_out(frame.shape, self.shape(frame.shape), part, parent);
        self.link(frame.goal, Some(frame.words as usize));
    }

    /// Runs the step function of `shape`. A level with nothing to find matches once.
    #[inline(always)]
    pub(super) fn find_submatch(&mut self, env: &Env, shape: &Shape, start: Start) -> Result<Outcome> {
        let once = if start == Start::AfterCursors { Outcome::Exhausted } else { Outcome::Matched };
        shape.step.map_or(Ok(once), |step| step(env, self))
    }

    #[inline(always)]
    fn link(&mut self, goal: Goal, submatch: Option<usize>) {
        let parent = &self.stack.frames[goal.parent as usize];
        let link = self.code.shapes[parent.shape as usize].link(goal.part as usize);
        let previous = self.stack.frames.get(goal.previous as usize).map(|previous| previous.words as usize);
        chain(&mut self.stack.words, parent.words as usize, link, previous, submatch);
    }

    /// Finds the top frame's next submatch, and gives the goal after it; or nothing, to go back.
    #[inline(always)]
    fn step(&mut self, env: &Env, base: usize, mut start: Start) -> Result<Option<Goal>> {
        let top = self.stack.frames.len() - 1;
        loop {
            let mut frame = self.stack.frames[top];
            let shape = self.shape(frame.shape);
            let words = frame.words as usize;
            self.stack.stepping =
                Stepping { parent: Some(frame.goal.parent), words, values: frame.values as usize, start };
            match self.find_submatch(env, shape, start)? {
                Outcome::Matched => {
                    self.locks.lock(shape, &self.stack.words[words..]);
                    return Ok(Some(if shape.parts.is_empty() {
                        frame.after
                    } else {
                        Goal { parent: top as u32, ..Goal::DONE }
                    }));
                }
                Outcome::Broken => {
                    self.discard(self.start_of_iterated(base, top));
                    return Ok(None);
                }
                Outcome::Exhausted => {}
            }
            let part = self.part(frame.goal);
            self.stack.drop_from(frame.submatch());
            if let Some(&next_case) = part.cases.get(frame.case as usize + 1) {
                (frame.shape, frame.case, start) = (next_case, frame.case + 1, Start::Afresh);
                self.stack.frames[top] = frame;
                self.lay_out(&frame, part);
            } else if part.repeats.is_some_and(|repeats| frame.count >= repeats.least) {
                self.stack.frames.pop();
                self.link(frame.goal, None);
                return Ok(Some(self.goal_from(frame.goal.parent, frame.goal.part + 1)));
            } else {
                self.stack.frames.pop();
                return Ok(None);
            }
        }
    }

    /// The first instance of the iterated nearest around `frame`, or `frame` itself if there is none.
    #[cold]
    fn start_of_iterated(&self, base: usize, frame: usize) -> usize {
        let goal = |frame: usize| self.stack.frames[frame].goal;
        let outwards = std::iter::successors(Some(frame), |&frame| (frame > base).then(|| goal(frame).parent as usize));
        let instance = outwards.filter(|&frame| frame > base).find(|&frame| self.part(goal(frame)).repeats.is_some());
        let earlier = |&frame: &usize| Some(goal(frame).previous).filter(|&it| it != NONE).map(|it| it as usize);
        std::iter::successors(instance, earlier).last().unwrap_or(frame)
    }

    /// Goes back to the latest frame that may have another submatch, and tells whether there is one.
    #[inline(always)]
    fn retreat(&mut self, base: usize, solutions: u32) -> bool {
        while self.stack.frames.len() > base + 1 {
            let top = self.stack.frames.len() - 1;
            let frame = self.stack.frames[top];
            if frame.solutions != solutions && self.part(frame.goal).repeats.is_some() {
                self.discard(top);
            } else {
                self.locks.unwind(frame.locks as usize);
                return true;
            }
        }
        false
    }

    /// Drops the frames from `first` on, with their submatches and locks.
    #[inline(always)]
    fn discard(&mut self, first: usize) {
        let frame = self.stack.frames[first];
        self.locks.unwind(frame.locks as usize);
        self.stack.drop_from(frame.submatch());
        self.stack.frames.truncate(first);
    }
}
