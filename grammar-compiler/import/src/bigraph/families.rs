//! One rule for the many instances of a parameterised one.
//!
//! `count(n) = C(n) -> C(n + 1)` for a thousand values of `n` should not be compiled a thousand times. Instances that
//! differ only in the arguments of controls become one rule, with guards on those of the redex and updates for those of
//! the reactum. That is done only where the one rule has exactly their matches.

use std::collections::HashSet;

use graphwright_formats::bigraph::{Scalar, Structure};
use indexmap::{IndexMap, IndexSet};

use super::expression::Expr;
use super::reaction::{Reaction, Update};

/// One argument of one node, through all instances.
struct Column {
    is_in_redex: bool,
    node: usize,
    attribute: String,
    values: Vec<Scalar>,
}

/// A column as a key's value, perhaps plus an integer.
type Derivation = (usize, i64);

pub fn merged(instances: Vec<Reaction>) -> Vec<Reaction> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for rule in instances {
        let conditions: Vec<_> = rule.conditions.iter().map(|it| shape(&it.pattern, true)).collect();
        let key =
            (shape(&rule.redex, false), shape(&rule.reactum, false), conditions, rule.chance.map(|it| it.1.to_bits()));
        groups.entry(key).or_default().push(rule);
    }
    groups.into_values().flat_map(merged_alike).collect()
}

fn shape(structure: &Structure, with_arguments: bool) -> String {
    let Structure { nodes, roots, sites, outer, inner, .. } = structure;
    let nodes =
        nodes.iter().map(|it| (it.control.name(), &it.children, &it.ports, with_arguments.then_some(&it.attributes)));
    format!("{:?}", (nodes.collect::<Vec<_>>(), roots, sites, outer, inner))
}

fn varying_columns(instances: &[Reaction]) -> Vec<Column> {
    let mut columns = Vec::new();
    for is_in_redex in [true, false] {
        let sides: Vec<_> =
            instances.iter().map(|rule| if is_in_redex { &rule.redex } else { &rule.reactum }).collect();
        for (node, first) in sides[0].nodes.iter().enumerate() {
            for (position, (attribute, value)) in first.attributes.iter().enumerate() {
                let values: Vec<_> = sides.iter().map(|side| side.nodes[node].attributes[position].1.clone()).collect();
                if values.iter().any(|other| other != value) {
                    columns.push(Column { is_in_redex, node, attribute: attribute.clone(), values });
                }
            }
        }
    }
    columns
}

fn derivation(column: &Column, keys: &[&Column]) -> Option<Derivation> {
    let difference = |pair: (&Scalar, &Scalar)| match pair {
        (Scalar::Int(own), Scalar::Int(key)) => own.checked_sub(*key),
        (own, key) => (own == key).then_some(0),
    };
    keys.iter().enumerate().find_map(|(position, key)| {
        let mut differences = column.values.iter().zip(&key.values).map(difference);
        let first = differences.next()??;
        differences.all(|other| other == Some(first)).then_some((position, first))
    })
}

fn merged_alike(instances: Vec<Reaction>) -> Vec<Reaction> {
    let (columns, redex) = (varying_columns(&instances), &instances[0].redex);
    // Two instances that swap the arguments of like nodes would cover the same nodes, and count as one occurrence.
    let is_alone = |node: usize| redex.nodes.iter().filter(|it| it.control == redex.nodes[node].control).count() == 1;
    if !columns.iter().all(|column| !column.is_in_redex || is_alone(column.node)) {
        return instances;
    }
    let (mut keys, mut derived, mut free) = (Vec::new(), Vec::new(), Vec::new());
    for column in &columns {
        match derivation(column, &keys) {
            Some(derivation) => derived.push((column, derivation)),
            None if column.is_in_redex => keys.push(column),
            None => free.push(column),
        }
    }
    let row = |columns: &[&Column], at: usize| columns.iter().map(|it| it.values[at].to_string()).collect::<Vec<_>>();
    let mut families = IndexMap::<_, Vec<_>>::new();
    (0..instances.len()).for_each(|at| families.entry(row(&free, at)).or_default().push(at));

    let mut rules = Vec::new();
    for members in families.into_values() {
        let domain = |key: &&Column| {
            let mut seen = HashSet::new();
            members.iter().map(|&at| key.values[at].clone()).filter(|value| seen.insert(value.to_string())).collect()
        };
        let domains: Vec<Vec<Scalar>> = keys.iter().map(domain).collect();
        let combinations = domains.iter().try_fold(1usize, |count, domain| count.checked_mul(domain.len()));
        let rows: IndexSet<_> = members.iter().map(|&at| row(&keys, at)).collect();
        if members.len() > 1 && combinations == Some(members.len()) && rows.len() == members.len() {
            rules.push(generalised(instances[members[0]].clone(), &keys, domains, &derived));
        } else {
            rules.extend(members.iter().map(|&at| instances[at].clone()));
        }
    }
    rules
}

fn generalised(
    mut rule: Reaction,
    keys: &[&Column],
    domains: Vec<Vec<Scalar>>,
    derived: &[(&Column, Derivation)],
) -> Reaction {
    for column in keys.iter().copied().chain(derived.iter().map(|pair| pair.0)) {
        let node = &mut (if column.is_in_redex { &mut rule.redex } else { &mut rule.reactum }).nodes[column.node];
        node.attributes.retain(|attribute| attribute.0 != column.attribute);
        node.name = Some(node.control.name().to_owned());
    }
    let read = |column: &Column| {
        Expr::Attribute(rule.redex.nodes[column.node].control.name().to_owned(), column.attribute.clone())
    };
    for (key, domain) in keys.iter().zip(domains) {
        let integers: Option<Vec<_>> =
            domain.iter().map(|it| if let Scalar::Int(it) = it { Some(*it) } else { None }).collect();
        let bounds = integers.and_then(|all| all.iter().copied().min().zip(all.iter().copied().max()));
        rule.guards.push(match bounds.filter(|(least, most)| most.abs_diff(*least) == domain.len() as u64 - 1) {
            Some((least, most)) => {
                let bound = |operator, bound: i64| Expr::binary(operator, read(key), Expr::Constant(bound.into()));
                Expr::binary("&&", bound(">=", least), bound("<=", most))
            }
            None => Expr::OneOf(Box::new(read(key)), domain),
        });
    }
    for &(column, (key, offset)) in derived {
        let value = if offset == 0 {
            read(keys[key])
        } else {
            Expr::binary("+", read(keys[key]), Expr::Constant(offset.into()))
        };
        if column.is_in_redex {
            rule.guards.push(Expr::binary("==", read(column), value));
        } else {
            rule.updates.push(Update { node: column.node, attribute: column.attribute.clone(), value });
        }
    }
    rule
}
