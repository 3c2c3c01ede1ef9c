//! Ordering and thinning out by keys, on positions alone. Arrays share this with matches that are not values yet.

use std::cmp::Ordering;
use std::mem::discriminant;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::value::{Value, order};

/// A way to pick items by their keys. Items with equal keys keep their order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Picking {
    Ascending,
    Descending,
    /// Items with equal keys move up to the first of them.
    Grouped,
    OneForEach,
    SameAsFirst,
    SameAsLast,
}

impl Picking {
    /// The picking that a function of `by_member` does.
    pub(crate) fn of(function: &str) -> Option<Self> {
        Some(match function {
            "order_ascending_by" => Self::Ascending,
            "order_descending_by" => Self::Descending,
            "group_by" => Self::Grouped,
            "keep_one_for_each_by" => Self::OneForEach,
            "keep_same_as_first" => Self::SameAsFirst,
            "keep_same_as_last" => Self::SameAsLast,
            _ => return None,
        })
    }

    /// The positions that are left, in their new order. Only an ordering looks beyond the first column of keys.
    pub(crate) fn positions(self, columns: &[Vec<Value>]) -> Vec<usize> {
        let keys = &columns[0][..];
        let same_as = |wanted: Option<&Value>| (0..keys.len()).filter(|&it| Some(&keys[it]) == wanted).collect();
        match self {
            Self::Ascending => sorted(columns, false),
            Self::Descending => sorted(columns, true),
            Self::Grouped => groups(keys).concat(),
            Self::OneForEach => {
                let mut seen = FxHashSet::default();
                (0..keys.len()).filter(|&position| seen.insert(&keys[position])).collect()
            }
            Self::SameAsFirst => same_as(keys.first()),
            Self::SameAsLast => same_as(keys.last()),
        }
    }
}

/// The positions of equal keys, for each key in the order of first occurrence.
pub(super) fn groups(keys: &[Value]) -> Vec<Vec<usize>> {
    let mut numbers = FxHashMap::default();
    let mut groups = Vec::new();
    for (position, key) in keys.iter().enumerate() {
        let number = *numbers.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(position);
    }
    groups
}

fn sorted(columns: &[Vec<Value>], descends: bool) -> Vec<usize> {
    if let [keys] = columns
        && let Some(mut ranked) = ranks(keys, descends)
    {
        ranked.sort_by_key(|&(rank, _)| rank);
        return ranked.into_iter().map(|(_, position)| position).collect();
    }
    let mut positions: Vec<_> = (0..columns[0].len()).collect();
    positions.sort_by(|&a, &b| {
        let (a, b) = if descends { (b, a) } else { (a, b) };
        columns.iter().map(|keys| order(&keys[a], &keys[b])).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    });
    positions
}

/// For numbers of one type, integers in the same order, which sort several times faster; each with its position.
fn ranks(keys: &[Value], descends: bool) -> Option<Vec<(i64, usize)>> {
    let of_real = |real: f64| {
        let magnitude = real.abs().to_bits().cast_signed();
        if real.is_nan() {
            i64::MIN
        } else if real < 0.0 {
            -magnitude
        } else {
            magnitude
        }
    };
    let ranked = keys.iter().enumerate().map(|(position, key)| {
        let rank = key.to_long().or_else(|| key.to_double().map(of_real))?;
        (discriminant(key) == discriminant(&keys[0])).then_some((if descends { !rank } else { rank }, position))
    });
    ranked.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_sort_as_values_do() {
        let reals = [1.5, f64::NAN, -0.0, f64::INFINITY, 0.0, -2.0, f64::NEG_INFINITY, 1.5, -0.0, f64::NAN, -1e-300];
        let longs = [3, i64::MIN, -1, 3, i64::MAX, 0];
        for keys in [reals.map(Value::Double).to_vec(), longs.map(Value::Long).to_vec()] {
            for descends in [false, true] {
                let by_ranks = sorted(std::slice::from_ref(&keys), descends);
                assert_eq!(by_ranks, sorted(&[keys.clone(), keys.clone()], descends));
            }
        }
    }
}
