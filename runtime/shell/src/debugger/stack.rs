//! The sequences that are running, and the breakpoints and choice points in their texts.

use std::collections::BTreeMap;
use std::ops::Range;

use graphwright_core::schema::SequenceText;
use graphwright_core::sequence::{Local, Role, Span, Subsequence};
use graphwright_core::value::Value;
use rustc_hash::FxHashMap;

/// A part at which the debugger can stop.
pub struct StopPoint {
    pub span: Span,
    /// A breakpoint, perhaps with a condition.
    pub breaks: Option<Option<String>>,
    /// How it ended the last time.
    pub result: Option<bool>,
}

pub struct Source {
    pub text: SequenceText,
    locals: Vec<Local>,
    /// By their start.
    pub places: BTreeMap<u32, StopPoint>,
    /// For the offset of each random operator, whether the user decides there.
    pub choices: BTreeMap<u32, bool>,
}

pub struct Frame {
    source: usize,
    /// The parts that were open before it.
    base: usize,
    values: Vec<Value>,
    /// The rule whose `exec` it is.
    pub rule: Option<String>,
}

#[derive(Default)]
pub struct Stack {
    /// Each text once, so that what the user has set in it lasts.
    sources: Vec<Source>,
    by_text: FxHashMap<String, usize>,
    pub frames: Vec<Frame>,
    /// The parts that have begun, in all frames.
    pub open: Vec<(Span, Role)>,
    /// The outermost sequence, which is still shown after its end.
    outermost: Option<usize>,
}

/// A run of a sequence's text that looks alike.
pub struct Piece {
    pub text: String,
    pub is_current: bool,
    /// The number of the place that it belongs to, counted from 1.
    pub place: Option<usize>,
    pub breaks: bool,
    pub result: Option<bool>,
}

impl Source {
    fn new(text: &SequenceText, locals: &[Local], body: Option<&Subsequence>) -> Self {
        let (mut places, mut waiting) = (BTreeMap::new(), Vec::from_iter(body));
        while let Some(step) = waiting.pop() {
            waiting.extend(step.parts());
            let is_marked = match step.role() {
                Role::Rules { is_marked } => is_marked,
                Role::Invocation | Role::Simple => text.text[step.span.range()].starts_with('%'),
                Role::Loop | Role::Other => continue,
            };
            places.insert(
                step.span.start,
                StopPoint { span: step.span, breaks: is_marked.then_some(None), result: None },
            );
        }
        let (mut choices, mut in_string, mut is_escaped) = (BTreeMap::new(), false, false);
        for (offset, character) in text.text.char_indices() {
            let after = &text.text[offset + character.len_utf8()..];
            in_string ^= character == '"' && !is_escaped;
            is_escaped = character == '\\' && !is_escaped;
            // `$(n)` and `$%(T)` give values, and `@($1)` names an element.
            let is_operator = !after.trim_start_matches('%').starts_with('(') && !text.text[..offset].ends_with("@(");
            if character == '$' && !in_string && is_operator {
                choices.insert(offset as u32, after.starts_with('%'));
            }
        }
        Self { text: text.clone(), locals: locals.to_vec(), places, choices }
    }

    pub fn quote(&self, span: Span) -> String {
        self.text.text[span.range()].split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// `file:line`, if it comes from a rule file.
    pub fn origin(&self) -> Option<String> {
        (!self.text.file.is_empty()).then(|| format!("{}:{}", self.text.file, self.text.line))
    }

    pub fn pieces(&self, current: Option<Span>) -> Vec<Piece> {
        let text = &self.text.text;
        let spans = self.places.values().map(|place| place.span).chain(current);
        let mut cuts: Vec<_> = spans.flat_map(|span| [span.start, span.end]).chain([0, text.len() as u32]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let piece = |Range { start, end }: Range<u32>| {
            let covers = |span: Span| span.start <= start && end <= span.end;
            let place = self.places.values().zip(1..).filter(|(place, _)| covers(place.span)).last();
            Piece {
                text: text[start as usize..end as usize].to_owned(),
                is_current: current.is_some_and(covers),
                place: place.map(|(_, number)| number),
                breaks: place.is_some_and(|(place, _)| place.breaks.is_some()),
                result: place.and_then(|(place, _)| place.result),
            }
        };
        cuts.windows(2).map(|cut| piece(cut[0]..cut[1])).collect()
    }
}

impl Stack {
    pub fn clear(&mut self) {
        (self.frames, self.open, self.outermost) = (Vec::new(), Vec::new(), None);
        self.sources.iter_mut().flat_map(|source| source.places.values_mut()).for_each(|place| place.result = None);
    }

    pub fn enter(&mut self, text: &SequenceText, locals: &[Local], body: Option<&Subsequence>, rule: Option<String>) {
        let key = format!("{}:{}:{}", text.file, text.line, text.text);
        let source = *self.by_text.entry(key).or_insert(self.sources.len());
        if source == self.sources.len() {
            self.sources.push(Source::new(text, locals, body));
        }
        self.outermost.get_or_insert(source);
        self.frames.push(Frame { source, base: self.open.len(), values: Vec::new(), rule });
    }

    pub fn begin(&mut self, span: Span, role: Role, values: &[Value]) {
        self.open.push((span, role));
        self.frames.last_mut().into_iter().for_each(|frame| values.clone_into(&mut frame.values));
    }

    pub fn end(&mut self, result: bool) {
        self.place().into_iter().for_each(|place| place.result = Some(result));
        self.open.pop();
    }

    /// The innermost sequence.
    pub fn source(&mut self) -> Option<&mut Source> {
        Some(&mut self.sources[self.frames.last().map(|frame| frame.source).or(self.outermost)?])
    }

    /// The innermost open part, if it is one to stop at.
    pub fn place(&mut self) -> Option<&mut StopPoint> {
        let span = self.current(self.frames.len().checked_sub(1)?)?;
        self.source()?.places.get_mut(&span.start).filter(|place| place.span == span)
    }

    /// The innermost open part of a frame.
    pub fn current(&self, frame: usize) -> Option<Span> {
        let end = self.frames.get(frame + 1).map_or(self.open.len(), |inner| inner.base);
        self.open.get(self.frames.get(frame)?.base..end)?.last().map(|part| part.0)
    }

    /// The sequences, outermost first, each with its current part and the rule that it is embedded in.
    pub fn listing(&self) -> Vec<(&Source, Option<Span>, Option<&str>)> {
        if self.frames.is_empty() {
            return self.outermost.iter().map(|&source| (&self.sources[source], None, None)).collect();
        }
        let frames = self.frames.iter().enumerate();
        frames.map(|(at, frame)| (&self.sources[frame.source], self.current(at), frame.rule.as_deref())).collect()
    }

    /// The variables that a frame's current part can see.
    pub fn locals(&self, frame: usize) -> Vec<(String, Value)> {
        let (Some(span), Some(frame)) = (self.current(frame), self.frames.get(frame)) else { return Vec::new() };
        let all = self.sources[frame.source].locals.iter().zip(&frame.values);
        all.filter(|(local, _)| local.scope.contains(&span.start))
            .map(|(local, value)| (local.name.clone(), value.clone()))
            .collect()
    }

    pub fn innermost_locals(&self) -> Vec<(String, Value)> {
        self.locals(self.frames.len().saturating_sub(1))
    }
}
