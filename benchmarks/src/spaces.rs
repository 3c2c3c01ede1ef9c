//! Times `grw explore` on spaces whose sizes are known.

use std::io;
use std::process::Command;

use super::measure::fastest;
use super::{Tools, project};

struct Space {
    name: &'static str,
    grammar: &'static str,
    arguments: &'static [&'static str],
    /// A part of what must be printed.
    expected: &'static str,
}

const SPACES: [Space; 5] = [
    Space {
        name: "relations on 4 points",
        grammar: "census",
        arguments: &["-e", "point[4]", "--rules", "relate"],
        expected: "states: 3044,",
    },
    Space {
        name: "trees on 15 points",
        grammar: "census",
        arguments: &["-e", "seed(15)", "--rules", "sprout"],
        expected: "final: 7741,",
    },
    Space {
        name: "graphs on 8 points",
        grammar: "census",
        arguments: &["-e", "point[8]", "--rules", "join"],
        expected: "states: 12346,",
    },
    Space {
        name: "graphs on 9 points",
        grammar: "census",
        arguments: &["-e", "point[9]", "--rules", "join"],
        expected: "states: 274668,",
    },
    // The trace of the eleventh power of the matrix that says which phases neighbours can be in.
    Space {
        name: "11 philosophers, 22 nodes",
        grammar: "philosophers",
        arguments: &["-e", "table(11)"],
        expected: "states: 1169589,",
    },
];

/// The number that follows `before` in `text`.
fn figure(text: &str, before: &str) -> io::Result<f64> {
    let digits = text.split_once(before).and_then(|(_, rest)| rest.split([' ', ',']).next());
    digits.and_then(|digits| digits.parse().ok()).ok_or_else(|| io::Error::other(format!("no `{before}` in {text}")))
}

pub fn print_table(tools: &Tools) -> io::Result<()> {
    println!("\n| Space | States | Transitions | Seconds | Transitions a second | Bytes a state | Peak MB |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for Space { name, grammar, arguments, expected } in SPACES {
        let explore = |more: &[&str]| {
            let mut grw = Command::new(&tools.grw);
            grw.args(["explore", "--native"]).arg(project().join(format!("grammars/{grammar}/{grammar}.grg")));
            grw.args(arguments).args(more);
            Ok(grw)
        };
        fastest(1, || explore(&["--max-states=1"]))?;
        let cost = fastest(tools.runs, || explore(&["-vv"]))?;
        if !cost.output.contains(expected) {
            return Err(io::Error::other(format!("the {name} should have `{expected}`, but got {}", cost.output)));
        }
        let (states, transitions) = (figure(&cost.output, "states: ")?, figure(&cost.output, "transitions: ")?);
        let (rate, bytes) = (transitions / cost.seconds, figure(&cost.output, " s; ")? / states);
        let (seconds, megabytes) = (cost.seconds, cost.megabytes);
        println!("| {name} | {states} | {transitions} | {seconds:.3} | {rate:.0} | {bytes:.0} | {megabytes:.0} |");
    }
    Ok(())
}
