//! Both checkers against the definitions, on small random systems.

use proptest::prelude::*;

use super::{Formula, Logic, ctl, ltl};
use crate::space::{Progress, Route, Space, Transition};

/// For each state, its two propositions and its successors.
type System = Vec<([bool; 2], Vec<u32>)>;

#[derive(Debug, Clone)]
enum Tree {
    Atom(usize),
    Not(Box<Tree>),
    Join(&'static str, Box<Tree>, Box<Tree>),
    /// With whether it is about all paths, for CTL. X, F and G use only the second operand.
    Temporal(bool, char, Box<Tree>, Box<Tree>),
}

fn systems() -> impl Strategy<Value = System> {
    (1..5u32).prop_flat_map(|size| {
        prop::collection::vec((any::<[bool; 2]>(), prop::collection::vec(0..size, 0..3)), size as usize)
    })
}

fn trees() -> impl Strategy<Value = Tree> {
    (0..2usize).prop_map(Tree::Atom).prop_recursive(3, 10, 2, |inner| {
        let inner = inner.prop_map(Box::new).boxed();
        let (joins, operators) = (&["&&", "||", "->", "<->"][..], &['X', 'F', 'G', 'U', 'R', 'W'][..]);
        prop_oneof![
            1 => inner.clone().prop_map(Tree::Not),
            2 => (prop::sample::select(joins), inner.clone(), inner.clone()).prop_map(|(op, a, b)| Tree::Join(op, a, b)),
            4 => (any::<bool>(), prop::sample::select(operators), inner.clone(), inner)
                .prop_map(|(all, op, a, b)| Tree::Temporal(all, op, a, b)),
        ]
    })
}

impl Tree {
    fn text(&self, logic: Logic) -> String {
        match self {
            Self::Atom(atom) => ["p", "q"][*atom].to_owned(),
            Self::Not(a) => format!("!{}", a.text(logic)),
            Self::Join(op, a, b) => format!("({} {op} {})", a.text(logic), b.text(logic)),
            Self::Temporal(all, op, a, b) => {
                let quantifier = if logic == Logic::Linear { "" } else { ["E", "A"][usize::from(*all)] };
                match op {
                    'X' | 'F' | 'G' => format!("{quantifier}{op} {}", b.text(logic)),
                    _ => format!("{quantifier}[{} {op} {}]", a.text(logic), b.text(logic)),
                }
            }
        }
    }

    fn formula(&self, logic: Logic) -> Formula {
        Formula::parse(&self.text(logic), logic, &mut |name| Ok(usize::from(name == "q"))).unwrap()
    }

    /// By iterating each operator's equation. Where each state has one successor, this is also LTL.
    fn truths(&self, system: &System) -> Vec<bool> {
        let each = |test: &dyn Fn(usize) -> bool| (0..system.len()).map(test).collect::<Vec<_>>();
        match self {
            Self::Atom(atom) => each(&|state| system[state].0[*atom]),
            Self::Not(a) => a.truths(system).into_iter().map(|truth| !truth).collect(),
            Self::Join(op, a, b) => {
                let (a, b) = (a.truths(system), b.truths(system));
                each(&|s| match *op {
                    "&&" => a[s] && b[s],
                    "||" => a[s] || b[s],
                    "->" => !a[s] || b[s],
                    _ => a[s] == b[s],
                })
            }
            Self::Temporal(all, op, a, b) => {
                let (a, b) = (a.truths(system), b.truths(system));
                let next = |set: &[bool], state: usize| {
                    let mut futures = futures(system, state as u32).into_iter().map(|next| set[next as usize]);
                    if *all { futures.all(|truth| truth) } else { futures.any(|truth| truth) }
                };
                (0..=system.len()).fold(vec![!matches!(op, 'F' | 'U'); system.len()], |set, _| {
                    each(&|s| match op {
                        'X' => next(&b, s),
                        'F' => b[s] || next(&set, s),
                        'G' => b[s] && next(&set, s),
                        'R' => b[s] && (a[s] || next(&set, s)),
                        _ => b[s] || (a[s] && next(&set, s)),
                    })
                })
            }
        }
    }

    fn holds_on(&self, system: &System, stem_and_loop: &[u32], loop_start: usize) -> bool {
        let next = |position: usize| if position + 1 == stem_and_loop.len() { loop_start } else { position + 1 };
        let line =
            stem_and_loop.iter().enumerate().map(|(at, &state)| (system[state as usize].0, vec![next(at) as u32]));
        self.truths(&line.collect())[0]
    }

    /// Tries every lasso that starts with `way` and has up to `length` states.
    fn fails_on_a_lasso(&self, system: &System, way: &mut Vec<u32>, length: usize) -> bool {
        futures(system, way[way.len() - 1]).into_iter().any(|next| {
            let closes = (0..way.len()).any(|start| way[start] == next && !self.holds_on(system, way, start));
            way.push(next);
            let fails = closes || (way.len() <= length && self.fails_on_a_lasso(system, way, length));
            way.pop();
            fails
        })
    }
}

fn futures(system: &System, state: u32) -> Vec<u32> {
    let targets = &system[state as usize].1;
    if targets.is_empty() { vec![state] } else { targets.clone() }
}

/// Nothing is known of the states from `known` on.
fn space(system: &System, known: usize) -> Space {
    let mut space = Space::new(Vec::new(), 2, false);
    for (state, (truths, targets)) in system.iter().enumerate() {
        space.add(state as u32, &[state as u8], 0);
        if state < known {
            let mut steps: Vec<_> = targets.iter().map(|&target| (Transition { target, action: 0 }, 1.0)).collect();
            space.set_transitions(state as u32, &mut steps, Progress::Closed);
            (0..2).for_each(|atom| space.truths[atom][state] = Some(truths[atom]));
        }
    }
    space
}

fn is_a_route(system: &System, Route { states, loop_start }: &Route) -> bool {
    let (last, end) = (states[states.len() - 1], states.len() - 1);
    states[0] == 0
        && states.windows(2).all(|pair| system[pair[0] as usize].1.contains(&pair[1]))
        && loop_start.is_none_or(|start| states[start] == last && (start < end || system[last as usize].1.is_empty()))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn ctl_agrees_with_its_equations(system in systems(), tree in trees(), known in 0..4usize) {
        let (formula, holds) = (tree.formula(Logic::Branching), tree.truths(&system)[0]);
        let found = ctl::counterexample(&formula, &space(&system, usize::MAX), &|| Ok(())).unwrap();
        prop_assert_eq!(found.is_none(), holds);
        prop_assert!(found.is_none_or(|route| is_a_route(&system, &route)));
        prop_assert!(!holds || ctl::counterexample(&formula, &space(&system, known), &|| Ok(())).unwrap().is_none());
    }

    #[test]
    fn ltl_agrees_with_trying_all_lassos(system in systems(), tree in trees(), known in 0..4usize) {
        let formula = tree.formula(Logic::Linear);
        if let Some(route) = ltl::counterexample(&formula, &space(&system, usize::MAX), &|| Ok(())).unwrap() {
            prop_assert!(is_a_route(&system, &route));
            let start = route.loop_start.unwrap();
            prop_assert!(!tree.holds_on(&system, &route.states[..(route.states.len() - 1).max(start + 1)], start));
        } else {
            prop_assert!(!tree.fails_on_a_lasso(&system, &mut vec![0], 6));
            prop_assert!(ltl::counterexample(&formula, &space(&system, known), &|| Ok(())).unwrap().is_none());
        }
    }
}

#[test]
fn mistakes_are_named_with_their_column() {
    let deep = format!("{}p", "!".repeat(500));
    for (text, logic, cause) in [
        ("p &&", Logic::Linear, "column 5: expected a proposition"),
        ("(p q", Logic::Linear, "column 4: expected `)`"),
        ("p ä q", Logic::Linear, "column 3: expected an operator"),
        ("p + q", Logic::Linear, "`+` means nothing here"),
        ("\"p", Logic::Linear, "never closed"),
        ("F p", Logic::Propositional, "no temporal operator"),
        ("AG p", Logic::Linear, "`A` is for CTL"),
        ("A G F p", Logic::Branching, "needs an A or E"),
        ("G p", Logic::Branching, "needs an A or E"),
        ("E p", Logic::Branching, "must be followed by"),
        (&deep, Logic::Linear, "nested over 100 deep"),
    ] {
        let error = Formula::parse(text, logic, &mut |_| Ok(0)).unwrap_err();
        assert!(error.message().contains(cause), "{text}: {error}");
    }
}
