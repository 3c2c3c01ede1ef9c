//! Snapshots of the generated code and of the plans. That the code also works is shown by the end-to-end tests.

use std::path::Path;

use graphwright_front::check::check_with;
use graphwright_front::ir::Program;

const MODEL: &str = "
node class Task { name:string; hours:int = 1; }
node class Milestone extends Task;
node class Person { wants:string; }
edge class needs;
edge class does;
undirected edge class knows;
";

const FLAT: &str = "
rule skip(start:Task) : (Task) {
    start -old:needs-> middle:Task -:needs-> end:Task;
    if { middle.hours == 0; }
    negative { start -:needs-> end; }
    modify { delete(old); start -:needs-> end; return(end); }
}
rule finish { t:Task \\ Milestone; negative { t -:needs->; } modify { m:Milestone<t>; } }
";

const JOINED: &str = "
rule assign { p:Person; t:Task; if { p.wants == t.name; } modify { p -:does-> t; } }
test colleagues { a:Person; b:Person; independent { a -:does-> :Task <-:does- b; } negative { a -:knows- b; } }
";

const NESTED: &str = "
pattern Work(t:Task --- def var total:int) {
    iterated {
        t -:needs-> part:Task;
        below:Work(part --- yield hours);
    ---
        def var hours:int;
        yield { yield total = total + hours + part.hours; }
        modify { below(); eval { part.hours = 0; } }
    }
    modify { }
}
rule settle(goal:Milestone) {
    work:Work(goal --- yield total);
---
    def var total:int;
    modify { work(); eval { goal.hours = total; } }
}
";

fn checked(rules: &str) -> Program {
    let read = |path: &Path| {
        Ok(if path.ends_with("work.gm") { MODEL.to_owned() } else { format!("#using \"work.gm\"{rules}") })
    };
    let (program, diagnostics) = check_with(Path::new("work.grg"), &read);
    program.unwrap_or_else(|| panic!("{diagnostics}"))
}

#[test]
fn flat_rules() {
    insta::assert_snapshot!(crate::generate(&checked(FLAT), false));
}

#[test]
fn nested_patterns() {
    insta::assert_snapshot!(crate::generate(&checked(NESTED), false));
}

#[test]
fn plans() {
    insta::assert_snapshot!(crate::explain(&checked(&[FLAT, JOINED, NESTED].concat()), None, None).unwrap());
}
