//! The multiplicities of a model: connection assertions, `[min=n, max=n]` on node classes, `[parallel=false]` on edge classes.

use std::sync::Arc;

use graphwright_core::schema::{ClassId, Model, annotation};
use graphwright_core::value::Value;
use graphwright_front::ir::BinaryOperator;

use crate::graphs::{Item, Sketch, World};
use crate::values::{Classes, Term};

#[derive(Default)]
pub struct Bounds {
    nodes: Vec<(Classes, Counts)>,
    ends: Vec<End>,
    /// The edge classes that join two nodes at most once.
    simple: Vec<Classes>,
}

#[derive(Clone, Copy)]
struct Counts {
    least: u64,
    most: Option<u64>,
}

/// How many edges of one class a node has to nodes of some classes.
struct End {
    near: Classes,
    edge: Classes,
    far: Classes,
    /// The position of the node among the edge's ends, unless both count.
    side: Option<usize>,
    counts: Counts,
}

impl Bounds {
    pub fn of(model: &Model) -> Self {
        let (mut bounds, concrete) = (Self::default(), |class: ClassId| Classes::from(model[class].concrete()));
        for id in model.class_ids() {
            let (class, exactly) = (&model[id], Classes::from([id]));
            let number = |key| annotation(&class.annotations, key).and_then(|text| text.parse().ok());
            if class.is_node() && number("min").or(number("max")).is_some() {
                bounds.nodes.push((concrete(id), Counts { least: number("min").unwrap_or(0), most: number("max") }));
            }
            if class.is_edge() && annotation(&class.annotations, "parallel") == Some("false") {
                bounds.simple.push(Arc::clone(&exactly));
            }
            for connection in &class.connections {
                let ends = [&connection.source, &connection.target];
                for (side, near) in ends.iter().enumerate().filter(|(_, end)| end.least > 0 || end.most.is_some()) {
                    bounds.ends.push(End {
                        near: concrete(near.class),
                        edge: Arc::clone(&exactly),
                        far: concrete(ends[1 - side].class),
                        side: (!connection.both_directions).then_some(side),
                        counts: Counts { least: near.least, most: near.most },
                    });
                }
            }
        }
        bounds
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.ends.is_empty() && self.simple.is_empty()
    }

    /// When no maximum is exceeded.
    pub(crate) fn maxima_hold(&self, sketch: &Sketch, world: World) -> Term {
        let at_most =
            |count: Term, most: u64| compare(sketch, count, Term::Value(Value::Long(most.min(i64::MAX as u64) as i64)));
        let mut terms = Vec::new();
        for (classes, most) in self.nodes.iter().filter_map(|(classes, counts)| Some((classes, counts.most?))) {
            terms.push(at_most(count(sketch, sketch.items(world).map(|item| sketch.fits(item, world, classes))), most));
        }
        for (end, most) in self.ends.iter().filter_map(|end| Some((end, end.counts.most?))) {
            for node in sketch.items(world).filter(|&node| sketch.may_be(node, world, &end.near)) {
                terms.push(Term::any([
                    !sketch.fits(node, world, &end.near),
                    at_most(end.count(sketch, node, world), most),
                ]));
            }
        }
        for class in &self.simple {
            for edge in sketch.items(world).filter(|&edge| sketch.may_be(edge, world, class)) {
                let Some([source, target]) = sketch.ends(edge) else { continue };
                let is_twin = |other: &Item| {
                    sketch.ends(*other).is_some_and(|ends| {
                        ends == [source, target] || ends == [target, source] && sketch.is_undirected(class)
                    })
                };
                let twins = sketch.edges_at(source, world).filter(is_twin);
                terms.push(at_most(count(sketch, twins.map(|twin| sketch.fits(twin, world, class))), 1));
            }
        }
        Term::all(terms)
    }

    /// Whether a step on a known graph lowers a count to less than its minimum.
    pub(crate) fn falls_short(&self, sketch: &Sketch, before: World, after: World) -> bool {
        let falls = |counts: Counts, count: &dyn Fn(World) -> Term| {
            let [before, after] = [before, after].map(|world| count(world).value().and_then(Value::to_long));
            after < before && after < i64::try_from(counts.least).ok()
        };
        let of_nodes = |(classes, counts): &(Classes, Counts)| {
            falls(*counts, &|world| count(sketch, sketch.items(world).map(|item| sketch.fits(item, world, classes))))
        };
        let of_edges = |end: &End| {
            let mut kept = sketch.items(before).filter(|&node| sketch.may_be(node, after, &end.near));
            end.counts.least > 0 && kept.any(|node| falls(end.counts, &|world| end.count(sketch, node, world)))
        };
        self.nodes.iter().any(of_nodes) || self.ends.iter().any(of_edges)
    }
}

impl End {
    fn count(&self, sketch: &Sketch, node: Item, world: World) -> Term {
        let fitting = sketch.edges_at(node, world).filter_map(|edge| {
            let ends = sketch.ends(edge)?;
            let side = (0..2).find(|&side| ends[side] == node && self.side.is_none_or(|only| only == side))?;
            Some(Term::all([sketch.fits(edge, world, &self.edge), sketch.fits(ends[1 - side], world, &self.far)]))
        });
        count(sketch, fitting)
    }
}

fn compare(sketch: &Sketch, count: Term, most: Term) -> Term {
    Term::binary(sketch.program, BinaryOperator::LessOrEqual, count, most)
}

/// How many of `tests` hold.
fn count(sketch: &Sketch, tests: impl Iterator<Item = Term>) -> Term {
    let number = |number| Term::Value(Value::Long(number));
    let ones = tests.filter(|test| !test.is_false()).map(|test| Term::choose(test, number(1), number(0)));
    ones.fold(number(0), |sum, one| Term::binary(sketch.program, BinaryOperator::Add, sum, one))
}
