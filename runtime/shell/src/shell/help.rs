//! What `help` says. Completion and suggestions take their words from here too.

use graphwright_formats::script::{Parsed, unknown_name};

/// Each form of each command, and what it does.
const FORMS: &[(&str, &str)] = &[
    ("new graph FILE [NAME]", "Creates an empty graph for a rule file (.grg) or a model (.gm)."),
    (
        "new graph FILE persist with sqlite to DATABASE [PARAMETERS]",
        "Creates or opens a graph that is kept in an SQLite database.",
    ),
    ("new [VAR][:TYPE[($=NAME, ATTRIBUTE=VALUE, …)]]", "Creates a node."),
    ("new NODE -[VAR][:TYPE[(…)]]-> NODE", "Creates an edge; also with `<-…-` and `-…-`."),
    ("new CLASS@(%=NAME, ATTRIBUTE=VALUE, …)", "Creates an object."),
    ("new set profile on|off", "Counts the calls, matches and rewrites of each rule, for `show profile`."),
    ("exec SEQUENCE", "Runs a rewrite sequence. Ctrl-C stops it and keeps the graph."),
    ("xgrs SEQUENCE", "The same as `exec`."),
    ("eval EXPRESSION", "Prints the value of a sequence expression."),
    ("def NAME[(PARAMETERS)][:(RESULTS)] { SEQUENCE }", "Defines a sequence, or replaces one of the same signature."),
    ("show num nodes|edges [[only] TYPE]", "Counts elements."),
    ("show nodes|edges [[only] TYPE]", "Lists elements."),
    ("show node|edge|object|transient object ENTITY", "Prints all attributes of an entity."),
    ("show ENTITY.ATTRIBUTE", "Prints one attribute."),
    ("show var VAR", "Prints a variable."),
    ("show node|edge|object|transient object [super|sub] types [TYPE]", "Lists types."),
    ("show node|edge|object|transient object attributes [[only] TYPE]", "Lists attributes with their types."),
    ("show graphs|actions|backend", "Lists the open graphs or the rules, or names the engine."),
    ("show graph [FILE]", "Draws the graph in the browser, or into a .html, .svg, .png or .dot file."),
    ("gshow model|patterns", "Draws the types and the rules in the browser."),
    ("show profile [RULE]", "Prints what was counted since `new set profile on`."),
    ("show num from database", "Counts what the database of a persistent graph holds."),
    ("node type NODE is NODE", "Says whether the first one's type is a subtype of the second one's."),
    ("edge type EDGE is EDGE", "The same for edges."),
    ("object type OBJECT is OBJECT", "The same for objects."),
    ("transient object type OBJECT is OBJECT", "The same for transient objects."),
    ("validate [exitonfailure] [strict [only specified]]", "Checks the model's connection assertions."),
    ("validate [exitonfailure] exec SEQUENCE", "Checks that a sequence succeeds, and leaves the graph as it was."),
    ("retype NODE<TYPE>", "Changes a node's type; for an edge write `retype -EDGE<TYPE>->`."),
    ("redirect EDGE source|target NODE", "Moves one end of an edge."),
    ("redirect emit FILE|-", "Sends the text of `emit` to a file, or back to standard output."),
    ("rename ELEMENT NAME", "Gives a node or edge another name."),
    ("delete node|edge ELEMENT", "Deletes an element."),
    ("delete graph GRAPH", "Closes a graph, given by name or number."),
    ("clear graph [GRAPH]", "Deletes all elements."),
    ("select graph GRAPH", "Switches to another open graph, given by name or number."),
    ("select actions FILE", "Applies the rules of another file to the current graph."),
    ("add new graph NAME", "Creates a subgraph and enters it."),
    ("in NAME", "Enters a subgraph, or the host graph."),
    ("import [add] FILE… [MODEL|RULES]", "Reads a graph, as a new one or into the current one."),
    ("export FILE [nonewgraph] [skip/TYPE.ATTRIBUTE]…", "Writes the graph in the format that the ending names."),
    ("save graph FILE", "Writes a script that restores the graph, the variables and the styles."),
    ("record FILE [start|stop]", "Writes the graph, and then each change to it."),
    ("recordflush", "Waits until all recordings are on the disk."),
    ("replay FILE [from LINE] [to LINE]", "Runs a recording, or the part between two of its lines."),
    ("dump graph FILE", "Draws the graph as .html, .svg, .png or .dot, or else as VCG."),
    ("dump set node [only] TYPE color|textcolor|bordercolor|shape|labels VALUE", "Styles nodes."),
    ("dump set edge [only] TYPE color|textcolor|linestyle|thickness|labels VALUE", "Styles edges."),
    ("dump add node|edge [only] TYPE exclude", "Leaves elements out."),
    ("dump add node|edge [only] TYPE infotag|shortinfotag ATTRIBUTE", "Adds an attribute to the label."),
    (
        "dump add node [only] TYPE group [by [hidden] no|incoming|outgoing|any [[only] TYPE [with [only] TYPE]]]",
        "Draws a node's neighbours inside it.",
    ),
    ("dump add graph exclude", "Lets the debugger and films show only each match and what surrounds it."),
    ("dump set graph exclude option DEPTH", "Says how many edges far those surroundings reach."),
    ("dump reset", "Forgets all styles."),
    ("custom graph analyze", "Accepted; rules always choose their plan from the live graph."),
    ("custom graph statistics save FILE", "Writes the number of elements of each type."),
    ("custom actions gen_searchplan [RULE]…", "Accepted; rules always choose their plan from the live graph."),
    ("custom actions explain RULE", "Prints a rule's search plan."),
    ("custom actions set_max_matches NUMBER", "Limits the matches of `[r]`; 0 lifts the limit."),
    ("custom actions enable_assertions true|false", "Switches `assert` on or off."),
    ("custom actions adaptvariables true|false", "Whether a variable becomes null when its element is deleted."),
    ("external LINE", "Hands the line to the Rust code for `external emit class;`."),
    ("include FILE", "Runs a script."),
    ("if EXPRESSION", "Runs the commands up to `else` or `endif` only if the expression is true."),
    ("else", "Starts the commands for the other case."),
    ("endif", "Ends an `if`."),
    ("echo TEXT", "Prints a line."),
    ("askfor", "Waits for Enter; `VAR = askfor TYPE` reads a value."),
    ("silence [exec] on|off", "Hides the confirmations of changes, or the progress of sequences."),
    ("randomseed NUMBER|time", "Seeds the random choices."),
    ("debug exec|eval SEQUENCE", "Runs step by step in the debugger, where `?` lists the keys."),
    ("debug enable|disable", "Shows the live graph in the browser, and lets every sequence stop at breakpoints."),
    ("debug on match RULE break|continue [if CONDITION]", "Adds a watchpoint; `this` is the match."),
    (
        "debug on new|delete|retype|set attributes [only] TYPE|@(NAME) break [if CONDITION]",
        "Stops after such a change.",
    ),
    (
        "debug on add|rem|emit|halt|highlight equals|startsWith|endsWith|contains(TEXT) break|continue",
        "For `Debug::…`.",
    ),
    ("debug set layout Organic|Layered|Circular|Given", "Chooses the layout of all pictures."),
    ("pwd", "Prints the working folder."),
    ("ls", "Lists the working folder."),
    ("cd FOLDER", "Changes the working folder."),
    ("help [COMMAND]", "Lists the commands, or explains one."),
    ("quit", "Ends the shell."),
    ("exit", "The same as `quit`."),
];

const WITHOUT_KEYWORD: &str = "\
VAR = VALUE                 sets a variable, which sequences know as ::VAR
ENTITY.ATTRIBUTE = VALUE    sets an attribute; also [KEY] = VALUE, .add(…) and .rem(…)
! PROGRAM ARGUMENTS         runs a program
An entity is a variable, @(NAME) for a node or edge, or @@(NAME) for an object.";

fn first_word(form: &str) -> &str {
    form.split(' ').next().unwrap_or_default()
}

/// The words that start a command, each once.
pub fn commands() -> impl Iterator<Item = &'static str> {
    FORMS.chunk_by(|a, b| first_word(a.0) == first_word(b.0)).map(|forms| first_word(forms[0].0))
}

/// The keywords that occur in the forms of `command`.
pub fn keywords(command: &str) -> impl Iterator<Item = &'static str> {
    let forms = FORMS.iter().filter(move |(form, _)| first_word(form) == command);
    let words = forms.flat_map(|(form, _)| form.split(|c: char| !c.is_alphabetic() && c != '_').skip(1));
    words.filter(|word| word.starts_with(char::is_lowercase))
}

pub fn text(topic: Option<&str>) -> Parsed<String> {
    let Some(topic) = topic else {
        let names: Vec<_> = commands().collect();
        let rows = names.chunks(8).map(|row| row.iter().map(|name| format!("  {name:<11}")).collect::<String>());
        let table: Vec<_> = rows.map(|row| row.trim_end().to_owned()).collect();
        return Ok(format!("Commands (`help COMMAND` explains one):\n{}\n\n{WITHOUT_KEYWORD}", table.join("\n")));
    };
    let forms = FORMS.iter().filter(|(form, _)| first_word(form) == topic);
    let lines: Vec<_> = forms.map(|(form, meaning)| format!("{form}\n    {meaning}")).collect();
    if lines.is_empty() { Err(unknown_name("command", topic, commands())) } else { Ok(lines.join("\n")) }
}
