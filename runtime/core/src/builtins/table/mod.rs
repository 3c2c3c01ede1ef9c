//! The table of built-ins. The overloads of a name are tried in the order in which they stand here.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::{Entry, Generic, Returns, Row, Usage};
use crate::error::{Error, Result};
use crate::value::Value;

/// Unpacks one argument in the way that [`Slot::passing`] promises. So rustc checks each row against its function.
#[rustfmt::skip]
macro_rules! take {
    (Boolean, $env:ident, $value:expr) => { $value.as_bool()? };
    (Byte, $env:ident, $value:expr) => { $value.as_byte()? };
    (Short, $env:ident, $value:expr) => { $value.as_short()? };
    (Int, $env:ident, $value:expr) => { $value.as_int()? };
    (Long, $env:ident, $value:expr) => { $value.as_long()? };
    (Float, $env:ident, $value:expr) => { $value.as_float()? };
    (Double, $env:ident, $value:expr) => { $value.as_double()? };
    (String, $env:ident, $value:expr) => { $value.as_str()? };
    (Node, $env:ident, $value:expr) => { $value.as_node()? };
    (Edge, $env:ident, $value:expr) => { $value.as_edge()? };
    (NodeClass, $env:ident, $value:expr) => { node_class($env, $value)? };
    (EdgeClass, $env:ident, $value:expr) => { edge_class($env, $value)? };
    (Index, $env:ident, $value:expr) => { index_id($value)? };
    (NodeIndex, $env:ident, $value:expr) => { index_id($value)? };
    (EdgeIndex, $env:ident, $value:expr) => { index_id($value)? };
    (CountIndex, $env:ident, $value:expr) => { index_id($value)? };
    ($other:ident, $env:ident, $value:expr) => { $value };
}

/// Packs a result in the way that [`Returns::is_typed`] promises.
#[rustfmt::skip]
macro_rules! give {
    (Nothing, $result:expr) => {{ let () = $result; Value::Null }};
    (Boolean, $result:expr) => { Value::Bool($result) };
    (Byte, $result:expr) => { Value::Byte($result) };
    (Short, $result:expr) => { Value::Short($result) };
    (Int, $result:expr) => { Value::Int($result) };
    (Long, $result:expr) => { Value::Long($result) };
    (Float, $result:expr) => { Value::Float($result) };
    (Double, $result:expr) => { Value::Double($result) };
    (String, $result:expr) => { <Value as From<crate::value::Text>>::from($result) };
    (Node, $result:expr) => { <Value as From<crate::graph::NodeRef>>::from($result) };
    (ThatNode, $result:expr) => { give!(Node, $result) };
    (ThatEdge, $result:expr) => { <Value as From<crate::graph::EdgeRef>>::from($result) };
    ($other:ident, $result:expr) => { $result };
}

/// Calls `$function` with the leading arguments and then those unpacked from `$values`.
macro_rules! unpacked {
    ($function:ident($($lead:expr),*), $env:ident, $values:expr, ($($required:ident),*) [$($optional:ident),*] {$($repeated:ident),*}) => {{
        let values = &mut Values($values);
        unpacked!(@call $function($($lead,)* $(take!($required, $env, values.required()?),)*
            $(match values.optional() { Some(value) => Some(take!($optional, $env, value)), None => None },)*) values $($repeated)*)
    }};
    (@call $function:ident($($argument:expr,)*) $values:ident) => {{ let _ = &$values; $function($($argument),*) }};
    (@call $function:ident($($argument:expr,)*) $values:ident $($repeated:ident)+) => { $function($($argument,)* $values.0) };
}

macro_rules! entry {
    (total $function:ident $returns:ident [] [] $($slots:tt)*) => {
        Entry::Total(Box::new(|values| Ok(give!($returns, unpacked!($function(), none, values, $($slots)*)))))
    };
    (pure $function:ident $returns:ident [] [] $($slots:tt)*) => {
        Entry::Pure(Box::new(|values| Ok(give!($returns, unpacked!($function(), none, values, $($slots)*)?))))
    };
    (function $function:ident $returns:ident [$($preset:expr)?] [] $($slots:tt)*) => {
        Entry::Function(Box::new(move |env, _, values| {
            Ok(give!($returns, unpacked!($function(env $(, $preset)?), env, values, $($slots)*)?))
        }))
    };
    (function $function:ident $returns:ident [] [$generic:ident] $($slots:tt)*) => {
        Entry::Function(Box::new(|env, generic, values| {
            Ok(give!($returns, unpacked!($function(env, generic), env, values, $($slots)*)?))
        }))
    };
    (procedure $function:ident $returns:ident [$($preset:expr)?] [] $($slots:tt)*) => {
        Entry::Procedure(Box::new(|env, values| {
            Ok(give!($returns, unpacked!($function(env $(, $preset)?), env, values, $($slots)*)?))
        }))
    };
    (edit $function:ident $returns:ident [] [] ($receiver:ident $(, $required:ident)*) $($slots:tt)*) => {
        Entry::Edit(Box::new(|values| unpacked!($function(), none, &values[1..], ($($required),*) $($slots)*)))
    };
}

/// Adds rows: `shape name<generic>(required)[optional]{repeated} -> result = function(preset) as intrinsic;`
///
/// A name that starts with a dot is a method's. `loop` or `filter` before the name limits the row to that usage.
macro_rules! rows {
    ($table:ident: $($shape:ident $name:literal $(<$generic:ident>)? ($($required:ident),*) $([$($optional:ident),*])? $({$($repeated:ident),*})?
        -> $returns:ident = $function:ident $(($preset:expr))? $(as $intrinsic:ident)?;)*) => {$(
        let entry = entry!($shape $function $returns [$($preset)?] [$($generic)?] ($($required),*) [$($($optional),*)?] {$($($repeated),*)?});
        $table.push(Row {
            generic: [$(Generic::$generic,)? Generic::None][0],
            required: &[$(Slot::$required),*],
            optional: &[$($(Slot::$optional),*)?],
            repeated: &[$($(Slot::$repeated),*)?],
            preset: None$(.or(Some(Preset::from($preset))))?,
            intrinsic: None$(.or(Some(Intrinsic::$intrinsic)))?,
            ..row(&format!($name), Returns::$returns, stringify!($function), entry)
        });
    )*};
}

mod graphs;
mod values;

/// The arguments that have not been unpacked yet.
struct Values<'a>(&'a [Value]);

impl<'a> Values<'a> {
    fn optional(&mut self) -> Option<&'a Value> {
        self.0.split_off_first()
    }

    fn required(&mut self) -> Result<&'a Value> {
        self.optional().ok_or_else(|| Error::new("an argument is missing"))
    }
}

/// A row without parameters.
fn row(name: &str, returns: Returns, function: &'static str, entry: Entry) -> Row {
    let (usage, name) = match (name.split_once(' '), &entry) {
        (Some(("loop", name)), _) => (Usage::Loop, name),
        (Some((_, name)), _) => (Usage::Filter, name),
        (None, Entry::Procedure(_) | Entry::Edit(_)) => (Usage::Procedure, name),
        (None, _) => (Usage::Function, name),
    };
    let is_method = name.starts_with('.');
    let name = name.trim_start_matches('.').to_owned();
    Row {
        name,
        usage,
        is_method,
        generic: Generic::None,
        required: &[],
        optional: &[],
        repeated: &[],
        repeats: None,
        returns,
        function,
        preset: None,
        intrinsic: None,
        entry,
    }
}

static TABLE: LazyLock<FxHashMap<String, Vec<Row>>> = LazyLock::new(|| {
    let (mut rows, mut table) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
    values::add(&mut rows);
    graphs::add(&mut rows);
    rows.into_iter().for_each(|row| table.entry(row.name.clone()).or_default().push(row));
    table
});

pub(super) fn named(name: &str) -> &'static [Row] {
    TABLE.get(name).map_or(&[], Vec::as_slice)
}

/// In no particular order.
pub fn all() -> impl Iterator<Item = &'static Row> {
    TABLE.values().flatten()
}
