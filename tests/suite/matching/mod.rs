//! The generated matchers against a brute-force matcher, on random patterns and random graphs.
//!
//! Each rule adds a hash of every piece that it rewrites to a sum, so the matches themselves are compared, and not only
//! their number. `GRW_SEED` picks other patterns and graphs.

mod agreement;
mod brute_force;
mod host;
mod pattern;
mod symmetry;

use std::fmt::Write;

use graphwright_tests::Scratch;
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use host::Host;
use pattern::{Grammar, Level};

const RULES: usize = 160;

pub struct Dice(TestRng);

impl Dice {
    pub fn seeded() -> Self {
        let seed: u64 = std::env::var("GRW_SEED").map_or(1, |seed| seed.parse().expect("a number"));
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}

/// Asks for each rule that brute force can manage, and notes the answers that it gives.
fn ask(grammar: &Grammar, wanted: fn(&Level) -> bool, host: &Host, script: &mut String, expected: &mut Vec<String>) {
    for (number, rule) in grammar.rules.iter().enumerate().filter(|(_, rule)| wanted(rule)) {
        let Some((count, sum)) = brute_force::all_matches(grammar, rule, host) else { continue };
        let results = format!(r#"emit("r{number} ", ::any, " ", ::count, " ", ::sum, "\n")"#);
        writeln!(script, "exec {{::sum = 0L}} ;> ?r{number} => ::any ;> count[r{number}] => ::count ;> {{{results}}}")
            .unwrap();
        expected.push(format!("r{number} {} {count} {sum}", if count > 0 { "True" } else { "False" }));
    }
}

/// Brute force needs no more than a moment for these, even on a larger graph.
fn is_simple(rule: &Level) -> bool {
    rule.nodes.len() < 3 && rule.parts.is_empty()
}

#[test]
fn generated_matchers_find_what_brute_force_finds() {
    let mut dice = Dice::seeded();
    let grammar = Grammar::random(&mut dice, RULES);
    let (mut script, mut expected) = (String::new(), Vec::new());
    // Small and dense; large enough for plans to be chosen and attributes indexed; and with a hub.
    for (nodes, edges, has_hub) in [(3, 7, false), (6, 14, false), (40, 70, false), (14, 90, true)] {
        script += "new graph \"rules.grg\"\nsilence on\n";
        let mut host = Host::random(&mut dice, nodes, edges, has_hub, &mut script);
        ask(&grammar, |_| true, &host, &mut script, &mut expected);
        host.disturb(&mut dice, (nodes + edges) / 3, &mut script);
        ask(&grammar, |_| true, &host, &mut script, &mut expected);
    }

    // Many searches with few changes in between, which makes rules keep an agenda.
    script += "new graph \"rules.grg\"\nsilence on\n";
    let mut host = Host::random(&mut dice, 56, 48, false, &mut script);
    for _ in 0..16 {
        ask(&grammar, is_simple, &host, &mut script, &mut expected);
        host.disturb(&mut dice, 4, &mut script);
    }

    let (scratch, rules) = (Scratch::default(), grammar.text());
    scratch.write("model.gm", host::MODEL).write("rules.grg", &rules).write("main.grs", script);
    let [output, native] =
        ["interpreted", "native"].map(|tier| scratch.grw_on(tier, &["run", "--quick", "main.grs"]).success());
    let untimed = |text: &str| text.lines().filter(|line| !line.contains(" ms")).map(str::to_owned).collect::<Vec<_>>();
    assert!(untimed(&output) == untimed(&native), "the tiers print different things");
    let found: Vec<_> = output.lines().filter(|line| line.starts_with('r')).collect();
    for (found, expected) in found.iter().zip(&expected) {
        let heading = format!("rule {} ", expected.split(' ').next().unwrap());
        assert_eq!(found, expected, "for {}", rules.lines().find(|line| line.starts_with(&heading)).unwrap());
    }
    assert_eq!(found.len(), expected.len());
    let with_matches = expected.iter().filter(|line| line.contains("True")).count();
    assert!(with_matches > RULES * 2 && expected.len() - with_matches > RULES, "the cases are too one-sided");
}
