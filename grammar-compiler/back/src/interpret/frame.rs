//! The locals of one call, and the two forms in which values are held.

use graphwright_core::builtins;
use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{EdgeId, Element, NodeId};
use graphwright_core::schema::{ClassId, Type};
use graphwright_core::value::{ContainerKind, Value, coerce};

use super::{Code, Place};

/// Frames up to this size lie on the stack.
const INLINE_WORDS: usize = 16;
const INLINE_VALUES: usize = 4;

/// Searches and functions may only read the run. Rewrites and procedures may change it.
pub enum Access<'a> {
    Shared(&'a Env),
    Exclusive(&'a mut Env),
}

impl<'a> Access<'a> {
    #[inline(always)]
    pub fn get(&self) -> &Env {
        match self {
            Self::Shared(env) => env,
            Self::Exclusive(env) => env,
        }
    }

    #[inline(always)]
    pub fn get_mut(&mut self) -> Result<&mut Env> {
        match self {
            Self::Shared(_) => Err(misplaced("a change of the graph")),
            Self::Exclusive(env) => Ok(env),
        }
    }

    /// The run, for as long as it is shared rather than for as long as this is borrowed.
    #[inline(always)]
    pub fn shared(&self) -> Result<&'a Env> {
        if let Self::Shared(env) = self { Ok(env) } else { Err(misplaced("a search")) }
    }

    #[inline(always)]
    pub fn reborrow(&mut self) -> Access<'_> {
        match self {
            Self::Shared(env) => Access::Shared(env),
            Self::Exclusive(env) => Access::Exclusive(env),
        }
    }
}

/// For what the checker should have refused, and rustc would refuse in generated code.
#[cold]
pub fn misplaced(what: &str) -> Error {
    Error::new(format!("{what} cannot stand here. This is a bug in Graphwright; please report it with the grammar"))
}

pub struct Frame<'a> {
    pub env: Access<'a>,
    pub words: &'a mut [u64],
    pub values: &'a mut [Value],
}

impl Frame<'_> {
    #[inline(always)]
    pub fn env(&self) -> &Env {
        self.env.get()
    }

    #[inline(always)]
    pub fn id(&self, word: usize) -> u32 {
        self.words[word] as u32
    }

    #[inline(always)]
    pub fn node(&self, word: usize) -> NodeId {
        NodeId(self.id(word))
    }

    #[inline(always)]
    pub fn edge(&self, word: usize) -> EdgeId {
        EdgeId(self.id(word))
    }

    #[inline(always)]
    pub fn set_id(&mut self, word: usize, id: u32) {
        self.words[word] = id.into();
    }

    /// Writes a value that is known to be of the type `ty` to a slot for that type.
    #[inline]
    pub fn set(&mut self, slot: Slot, value: Value, ty: &Type) -> Result<()> {
        match slot {
            Slot::Word(word) => self.words[word] = to_word(&value, ty)?,
            Slot::Value(position) => self.values[position] = value,
        }
        Ok(())
    }

    /// Takes the content out of a slot for the type `ty`.
    #[inline]
    pub fn take(&mut self, slot: Slot, ty: &Type) -> Value {
        match slot {
            Slot::Word(word) => to_value(self.words[word], ty),
            Slot::Value(position) => std::mem::take(&mut self.values[position]),
        }
    }
}

#[inline(always)]
pub fn element(is_node: bool, id: u32) -> Element {
    if is_node { Element::Node(NodeId(id)) } else { Element::Edge(EdgeId(id)) }
}

#[derive(Debug, Clone, Copy)]
pub enum Slot {
    Word(usize),
    Value(usize),
}

impl Slot {
    pub fn index(self) -> usize {
        let (Self::Word(index) | Self::Value(index)) = self;
        index
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Size {
    words: usize,
    values: usize,
}

impl Size {
    pub fn add_word(&mut self) -> usize {
        self.words += 1;
        self.words - 1
    }

    pub fn add_value(&mut self) -> usize {
        self.values += 1;
        self.values - 1
    }

    pub fn add(&mut self, ty: &Type) -> Slot {
        if is_word(ty) { Slot::Word(self.add_word()) } else { Slot::Value(self.add_value()) }
    }

    pub fn max(self, other: Self) -> Self {
        Self { words: self.words.max(other.words), values: self.values.max(other.values) }
    }

    /// Gives `work` the words and the values of a new frame.
    #[inline(always)]
    pub fn allocate<T>(self, work: impl FnOnce(&mut [u64], &mut [Value]) -> T) -> T {
        let mut few_words = [0; INLINE_WORDS];
        let mut many_words;
        let words = if self.words <= INLINE_WORDS {
            &mut few_words[..]
        } else {
            many_words = vec![0; self.words];
            &mut many_words[..]
        };
        let mut few_values;
        let mut many_values;
        let values = if self.values == 0 {
            &mut []
        } else if self.values <= INLINE_VALUES {
            few_values = [const { Value::Null }; INLINE_VALUES];
            &mut few_values[..]
        } else {
            many_values = vec![Value::Null; self.values];
            &mut many_values[..]
        };
        work(words, values)
    }
}

/// Whether values of the type are held as words, which have the same form as a scalar attribute in the graph.
pub fn is_word(ty: &Type) -> bool {
    ty.is_scalar() || *ty == Type::Class
}

#[inline]
pub fn to_value(word: u64, ty: &Type) -> Value {
    match *ty {
        Type::Boolean => Value::Bool(word != 0),
        Type::Byte => Value::Byte(word as i8),
        Type::Short => Value::Short(word as i16),
        Type::Long => Value::Long(word as i64),
        Type::Float => Value::Float(f32::from_bits(word as u32)),
        Type::Double => Value::Double(f64::from_bits(word)),
        Type::Enum(id) => Value::Enum(id, word as i32),
        Type::Class => Value::Class(ClassId(word as u16)),
        _ => Value::Int(word as i32),
    }
}

#[inline]
pub fn to_word(value: &Value, ty: &Type) -> Result<u64> {
    Ok(match ty {
        Type::Boolean => value.as_bool()?.into(),
        Type::Byte => value.as_byte()? as u64,
        Type::Short => value.as_short()? as u64,
        Type::Long => value.as_long()? as u64,
        Type::Float => value.as_float()?.to_bits().into(),
        Type::Double => value.as_double()?.to_bits(),
        Type::Class => value.as_class()?.0.into(),
        _ => value.as_int()? as u64,
    })
}

/// A value of unknown origin as one of the type `ty`, or an error.
pub fn admit(env: &Env, value: &Value, ty: &Type) -> Result<Value> {
    Ok(match *ty {
        _ if is_word(ty) => to_value(to_word(value, ty)?, ty),
        Type::String => value.as_text()?.into(),
        Type::Node(ClassId::NODE) => value.as_node()?.into(),
        Type::Edge(ClassId::ARBITRARY_EDGE) => value.as_edge()?.into(),
        Type::Node(class) => builtins::of_class(env, value.as_node()?, class)?.into(),
        Type::Edge(class) => builtins::of_class(env, value.as_edge()?, class)?.into(),
        _ => match ContainerKind::of(ty).zip(ty.item()) {
            Some((kind, item)) => builtins::container_of(
                env,
                value,
                kind,
                item,
                if let Type::Map(_, mapped) = ty { mapped } else { item },
            )?,
            None => coerce(env, value.clone(), ty)?,
        },
    })
}

/// An expression that gives a word. Leaves need no call.
pub enum Word {
    Constant(u64),
    Local(usize),
    Computed(Code<u64>),
}

impl Word {
    pub fn new(code: impl Fn(&mut Frame) -> Result<u64> + Send + Sync + 'static) -> Self {
        Self::Computed(Box::new(code))
    }

    #[inline(always)]
    pub fn get(&self, frame: &mut Frame) -> Result<u64> {
        match self {
            Self::Constant(word) => Ok(*word),
            Self::Local(word) => Ok(frame.words[*word]),
            Self::Computed(code) => code(frame),
        }
    }

    #[inline(always)]
    pub fn holds(&self, frame: &mut Frame) -> Result<bool> {
        self.get(frame).map(|word| word != 0)
    }

    #[inline(always)]
    pub fn int(&self, frame: &mut Frame) -> Result<i32> {
        self.get(frame).map(|word| word as i32)
    }
}

/// An expression that gives a value. One that is stored somewhere can be borrowed, which spares counting a reference.
pub enum Operand {
    Constant(Value),
    Local(usize),
    /// An attribute of the element whose id is in a word.
    Attribute {
        word: usize,
        is_node: bool,
        cell: u32,
    },
    Computed(Code<Value>),
}

impl Operand {
    pub fn new(code: impl Fn(&mut Frame) -> Result<Value> + Send + Sync + 'static) -> Self {
        Self::Computed(Box::new(code))
    }

    /// The first half of borrowing: evaluates it, if there is anything to evaluate.
    #[inline(always)]
    pub fn prepare(&self, frame: &mut Frame) -> Result<Option<Value>> {
        if let Self::Computed(code) = self { code(frame).map(Some) } else { Ok(None) }
    }

    /// The second half, given what [`Self::prepare`] gave.
    #[inline(always)]
    pub fn view<'v>(&'v self, frame: &'v Frame, prepared: &'v Option<Value>) -> &'v Value {
        match *self {
            Self::Constant(ref value) => value,
            Self::Local(position) => &frame.values[position],
            Self::Attribute { word, is_node, cell } => {
                frame.env().graph().boxed(element(is_node, frame.id(word)), cell)
            }
            Self::Computed(_) => prepared.as_ref().unwrap_or(const { &Value::Null }),
        }
    }

    #[inline(always)]
    pub fn with<T>(&self, frame: &mut Frame, work: impl FnOnce(&Env, &Value) -> Result<T>) -> Result<T> {
        let prepared = self.prepare(frame)?;
        work(frame.env(), self.view(frame, &prepared))
    }

    #[inline(always)]
    pub fn with_other<T>(
        &self,
        other: &Self,
        frame: &mut Frame,
        work: impl FnOnce(&Env, &Value, &Value) -> Result<T>,
    ) -> Result<T> {
        let first = self.prepare(frame)?;
        let second = other.prepare(frame)?;
        work(frame.env(), self.view(frame, &first), other.view(frame, &second))
    }

    #[inline]
    pub fn get(&self, frame: &mut Frame) -> Result<Value> {
        if let Self::Computed(code) = self { code(frame) } else { Ok(self.view(frame, &None).clone()) }
    }

    /// Fails at `place` unless `test` accepts the value.
    pub fn tested(self, place: Place, test: impl Fn(&Value) -> Result<()> + Send + Sync + 'static) -> Self {
        Self::new(move |frame| self.get(frame).and_then(|value| place.of(test(&value)).map(|()| value)))
    }
}

pub fn all(operands: &[Operand], frame: &mut Frame) -> Result<Vec<Value>> {
    operands.iter().map(|operand| operand.get(frame)).collect()
}

/// Gives `work` the values of the operands. A few need no allocation.
#[inline(always)]
pub fn with_all<T>(
    operands: &[Operand],
    frame: &mut Frame,
    work: impl FnOnce(&mut Frame, &[Value]) -> Result<T>,
) -> Result<T> {
    let mut few = [const { Value::Null }; 3];
    let many;
    let values = if let Some(few) = few.get_mut(..operands.len()) {
        for (value, operand) in few.iter_mut().zip(operands) {
            *value = operand.get(frame)?;
        }
        &*few
    } else {
        many = all(operands, frame)?;
        &many
    };
    work(frame, values)
}

/// An expression in the form that its type has.
pub enum Typed {
    Word(Word),
    Value(Operand),
}

impl Typed {
    /// An expression of the type `ty`, from one that gives it as a value.
    pub fn of_value(ty: &'static Type, code: impl Fn(&mut Frame) -> Result<Value> + Send + Sync + 'static) -> Self {
        match is_word(ty) {
            true => Self::Word(Word::new(move |frame| to_word(&code(frame)?, ty))),
            false => Self::Value(Operand::new(code)),
        }
    }

    pub fn in_slot(slot: Slot) -> Self {
        match slot {
            Slot::Word(word) => Self::Word(Word::Local(word)),
            Slot::Value(position) => Self::Value(Operand::Local(position)),
        }
    }

    /// The content of a temporary slot, which is read only once and then holds nothing.
    pub fn moved_from(slot: Slot) -> Self {
        match slot {
            Slot::Word(word) => Self::Word(Word::Local(word)),
            Slot::Value(position) => {
                Self::Value(Operand::new(move |frame| Ok(std::mem::take(&mut frame.values[position]))))
            }
        }
    }

    /// Zero or null.
    pub fn unset(ty: &Type) -> Self {
        if is_word(ty) { Self::Word(Word::Constant(0)) } else { Self::Value(Operand::Constant(Value::Null)) }
    }

    pub fn into_word(self, ty: &'static Type) -> Word {
        match self {
            Self::Word(word) => word,
            Self::Value(operand) => Word::new(move |frame| operand.with(frame, |_, value| to_word(value, ty))),
        }
    }

    pub fn into_operand(self, ty: &'static Type) -> Operand {
        match self {
            Self::Word(Word::Constant(word)) => Operand::Constant(to_value(word, ty)),
            Self::Word(word) => Operand::new(move |frame| Ok(to_value(word.get(frame)?, ty))),
            Self::Value(operand) => operand,
        }
    }

    /// Evaluates it in `frame`, and writes it to the slot at `index` among `words` or `values`.
    #[inline(always)]
    pub fn pass(&self, frame: &mut Frame, index: usize, words: &mut [u64], values: &mut [Value]) -> Result<()> {
        match self {
            Self::Word(word) => words[index] = word.get(frame)?,
            Self::Value(operand) => values[index] = operand.get(frame)?,
        }
        Ok(())
    }

    /// Evaluates it, and writes it to the slot at `index` of the same frame.
    #[inline(always)]
    pub fn store(&self, frame: &mut Frame, index: usize) -> Result<()> {
        match self {
            Self::Word(word) => frame.words[index] = word.get(frame)?,
            Self::Value(operand) => frame.values[index] = operand.get(frame)?,
        }
        Ok(())
    }
}
