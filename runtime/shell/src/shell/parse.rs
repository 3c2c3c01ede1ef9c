//! Reads one command of the shell. No word is reserved: a keyword counts as one only where a name could not stand.

use graphwright_formats::grs::parse as grs;
use graphwright_formats::grs::syntax::{Edit, Entity};
use graphwright_formats::script::{Diagnostic, Parsed, Scanner, Text, unknown_name};

use super::command::*;
use super::help;

const NEEDS_DOTNET: &str = "this command configures .NET or GrGen.NET's code generator, and has no effect here";

pub fn command<'a>(scanner: &mut Scanner<'a>) -> Parsed<Command<'a>> {
    let command = if scanner.eat("!") {
        Command::System(SystemCommand::Run(scanner.line()))
    } else if grs::starts_with_entity(scanner) {
        about_entity(scanner)?
    } else {
        let keyword = scanner.peek_word();
        scanner.keyword(keyword);
        after_keyword(scanner, keyword)?
    };
    // After a sequence, a comment ends the command: `exec r #§ show num nodes`.
    if !scanner.sees("#") {
        scanner.end()?;
    }
    Ok(command)
}

fn after_keyword<'a>(scanner: &mut Scanner<'a>, keyword: &'a str) -> Parsed<Command<'a>> {
    Ok(match keyword {
        "new" => new(scanner)?,
        "exec" | "xgrs" => Command::Exec(sequence(scanner)?),
        "eval" => Command::Eval(sequence(scanner)?),
        "def" => Command::Define(sequence(scanner)?),
        "if" => Command::If(sequence(scanner)?),
        "else" => Command::Else,
        "endif" => Command::EndIf,
        "show" => show(scanner)?,
        "node" | "edge" | "object" | "transient" => is_a(scanner, keyword)?,
        "validate" => validate(scanner)?,
        "select" => select(scanner)?,
        "delete" if scanner.keyword("graph") => Command::Graphs(GraphCommand::Delete(scanner.text("a graph")?)),
        "clear" => clear(scanner)?,
        "import" | "export" | "save" | "record" | "recordflush" | "replay" => Command::File(file(scanner, keyword)?),
        "dump" => dump(scanner)?,
        "debug" => debug(scanner)?,
        "gshow" => scanner.one_of(&["model", "patterns"]).map(|_| Command::ShowGrammar)?,
        "custom" => {
            Command::Custom { of_graph: scanner.one_of(&["graph", "actions"])? == "graph", words: words(scanner)? }
        }
        "silence" if scanner.keyword("exec") => Command::Set(Setting::SilenceExec(switch(scanner)?)),
        "silence" => Command::Set(Setting::Silence(switch(scanner)?)),
        "randomseed" => Command::Set(Setting::RandomSeed(seed(scanner)?)),
        "redirect" if scanner.keyword_if("emit", |after| !matches!(after.peek_word(), "source" | "target")) => {
            Command::Set(Setting::EmitTo(Some(scanner.path("a file name or `-`")?).filter(|&file| file != "-")))
        }
        "pwd" => Command::System(SystemCommand::PrintFolder),
        "ls" => Command::System(SystemCommand::ListFolder),
        "cd" => Command::System(SystemCommand::ChangeFolder(scanner.path("a folder")?)),
        "include" => Command::Include(scanner.path("a file name")?),
        "echo" => Command::Echo(scanner.path("a text")?),
        "askfor" => Command::Ask(None),
        "help" => Command::Help(words(scanner)?.first().copied()),
        "quit" | "exit" => Command::Quit,
        _ => match grs::after_keyword(scanner, keyword)? {
            Some(edit) => Command::Edit(edit),
            None => return Err(unknown_name("command", keyword, help::commands())),
        },
    })
}

fn about_entity<'a>(scanner: &mut Scanner<'a>) -> Parsed<Command<'a>> {
    if !scanner.sees_text() && !matches!(scanner.peek(), b'@' | b':') {
        return Err(scanner.expected("a command"));
    }
    let owner = grs::entity(scanner)?;
    let mut after = scanner.clone();
    if let Entity::Variable(variable) = owner
        && after.eat("=")
        && after.prefix("askfor")
    {
        *scanner = after;
        return Ok(Command::Ask(Some((variable, scanner.name("a type")?))));
    }
    let mut after = scanner.clone();
    if after.eat(".")
        && let Ok(attribute) = after.name("an attribute")
        && after.at_end()
    {
        *scanner = after;
        return Ok(Command::Show(Query::Attribute(owner, attribute)));
    }
    grs::change(scanner, owner).map(Command::Edit)
}

fn sequence<'a>(scanner: &mut Scanner<'a>) -> Parsed<&'a str> {
    if scanner.at_end() { Err(scanner.expected("a sequence")) } else { Ok(scanner.foreign_text()) }
}

fn words<'a>(scanner: &mut Scanner<'a>) -> Parsed<Vec<&'a str>> {
    std::iter::from_fn(|| (!scanner.at_end()).then(|| scanner.path("a word"))).collect()
}

fn skipped<'a>(scanner: &mut Scanner<'a>, reason: &'static str) -> Command<'a> {
    scanner.foreign_text();
    Command::Note(reason)
}

fn switch(scanner: &mut Scanner<'_>) -> Parsed<bool> {
    Ok(scanner.one_of(&["on", "off"])? == "on")
}

fn seed(scanner: &mut Scanner<'_>) -> Parsed<Option<i64>> {
    if scanner.keyword("time") {
        return Ok(None);
    }
    let number = scanner.number().ok_or_else(|| scanner.expected("a number or `time`"))?;
    number.parse().map(Some).map_err(|_| Diagnostic::at(number, "a seed is a whole number of at most 64 bits"))
}

fn new<'a>(scanner: &mut Scanner<'a>) -> Parsed<Command<'a>> {
    // Grammars are cached by content, so `new new` has nothing to force.
    scanner.keyword_if("new", |after| after.peek_word() == "graph");
    if grs::graph_keyword(scanner) {
        return new_graph(scanner).map(Command::Graphs);
    }
    if scanner.prefix("set") {
        let options = ["keepdebug", "profile", "nodebugevents", "noevents", "lazynic", "noinline", "statistics"];
        return match scanner.one_of(&options)? {
            "profile" => Ok(Command::Set(Setting::Profile(switch(scanner)?))),
            "statistics" => scanner.path("a file name").map(|_| Command::Note(NEEDS_DOTNET)),
            _ => switch(scanner).map(|_| Command::Note(NEEDS_DOTNET)),
        };
    }
    if scanner.prefix("add") {
        scanner.one_of(&["reference"])?;
        return scanner.path("a file name").map(|_| Command::Note(NEEDS_DOTNET));
    }
    grs::creation(scanner).map(Command::Edit)
}

fn new_graph<'a>(scanner: &mut Scanner<'a>) -> Parsed<GraphCommand<'a>> {
    let grammar = scanner.path("a rule or model file")?;
    let persists = |scanner: &mut Scanner<'a>| scanner.keyword_if("persist", |after| after.peek_word() == "with");
    let (mut name, mut database) = (None, None);
    let mut persistent = persists(scanner);
    if !persistent && !scanner.at_end() {
        name = Some(scanner.text("a name for the graph")?);
        persistent = persists(scanner);
    }
    if persistent {
        scanner.one_of(&["with"])?;
        let provider = scanner.path("a persistence provider")?;
        scanner.one_of(&["to"])?;
        let connection = scanner.path("a connection string")?;
        let parameters = if scanner.at_end() { "" } else { scanner.path("parameters")? };
        database = Some(Database { provider, connection, parameters });
    }
    Ok(GraphCommand::New { grammar, name, database })
}

fn select<'a>(scanner: &mut Scanner<'a>) -> Parsed<Command<'a>> {
    Ok(match scanner.one_of(&["graph", "actions", "backend"])? {
        "graph" => Command::Graphs(GraphCommand::Select(scanner.text("a graph")?)),
        "actions" => Command::Graphs(GraphCommand::SelectActions(scanner.path("a rule file")?)),
        _ => skipped(scanner, NEEDS_DOTNET),
    })
}

fn clear<'a>(scanner: &mut Scanner<'a>) -> Parsed<Command<'a>> {
    scanner.one_of(&["graph"])?;
    if scanner.at_end() {
        return Ok(Command::Edit(Edit::Clear));
    }
    Ok(Command::Graphs(GraphCommand::Clear(scanner.text("a graph")?)))
}

fn kind(scanner: &mut Scanner<'_>, keyword: &str) -> Parsed<Kind> {
    match keyword {
        "node" | "nodes" => Ok(Kind::Node),
        "edge" | "edges" => Ok(Kind::Edge),
        "object" => Ok(Kind::Object),
        _ => scanner.one_of(&["object"]).map(|_| Kind::TransientObject),
    }
}

fn classes<'a>(scanner: &mut Scanner<'a>) -> Parsed<Classes<'a>> {
    Ok(Classes { only: scanner.prefix("only"), name: scanner.name("a type")? })
}

fn optional_classes<'a>(scanner: &mut Scanner<'a>) -> Parsed<Option<Classes<'a>>> {
    if scanner.at_end() { Ok(None) } else { classes(scanner).map(Some) }
}

fn is_a<'a>(scanner: &mut Scanner<'a>, keyword: &str) -> Parsed<Command<'a>> {
    let kind = kind(scanner, keyword)?;
    scanner.one_of(&["type"])?;
    let first = grs::entity(scanner)?;
    scanner.one_of(&["is"])?;
    Ok(Command::Show(Query::IsA(kind, first, grs::entity(scanner)?)))
}

fn show<'a>(scanner: &mut Scanner<'a>) -> Parsed<Command<'a>> {
    const TOPICS: [&str; 13] = [
        "num",
        "nodes",
        "edges",
        "node",
        "edge",
        "object",
        "transient",
        "var",
        "graph",
        "graphs",
        "actions",
        "backend",
        "profile",
    ];
    if !scanner.at_end() && grs::starts_with_entity(scanner) {
        let owner = grs::entity(scanner)?;
        scanner.expect(".")?;
        return Ok(Command::Show(Query::Attribute(owner, scanner.name("an attribute")?)));
    }
    Ok(Command::Show(match scanner.one_of(&TOPICS)? {
        "num" => match scanner.one_of(&["nodes", "edges", "from"])? {
            "from" => scanner.one_of(&["database"]).map(|_| Query::DatabaseCounts)?,
            elements => Query::Count(kind(scanner, elements)?, optional_classes(scanner)?),
        },
        elements @ ("nodes" | "edges") => Query::Elements(kind(scanner, elements)?, optional_classes(scanner)?),
        "var" => Query::Variable(grs::variable(scanner)?),
        "graph" => {
            let word = if scanner.at_end() { None } else { Some(scanner.path("a file or a viewer")?) };
            scanner.foreign_text();
            return Ok(Command::ShowGraph(word));
        }
        "graphs" => Query::Graphs,
        "actions" => Query::Actions,
        "backend" => Query::Backend,
        "profile" => Query::Profile(if scanner.at_end() { None } else { Some(scanner.name("a rule")?) }),
        keyword => kind(scanner, keyword).and_then(|kind| show_of_kind(scanner, kind))?,
    }))
}

fn show_of_kind<'a>(scanner: &mut Scanner<'a>, kind: Kind) -> Parsed<Query<'a>> {
    let mut relatives =
        |word| scanner.keyword_if(word, |after| after.peek_word() == "types") && scanner.keyword("types");
    Ok(if relatives("super") {
        Query::SuperTypes(kind, scanner.name("a type")?)
    } else if relatives("sub") {
        Query::SubTypes(kind, scanner.name("a type")?)
    } else if scanner.keyword("types") {
        Query::Types(kind)
    } else if scanner.keyword("attributes") {
        Query::AttributeTypes(kind, optional_classes(scanner)?)
    } else {
        Query::Attributes(kind, grs::entity(scanner)?)
    })
}

fn validate<'a>(scanner: &mut Scanner<'a>) -> Parsed<Command<'a>> {
    let exit_on_failure = scanner.keyword("exitonfailure");
    let check = if scanner.at_end() {
        Check::Connections(Strictness::None)
    } else if scanner.one_of(&["strict", "exec", "xgrs"])? != "strict" {
        Check::Sequence(sequence(scanner)?)
    } else if scanner.keyword("only") {
        scanner.one_of(&["specified"]).map(|_| Check::Connections(Strictness::Specified))?
    } else {
        Check::Connections(Strictness::All)
    };
    Ok(Command::Validate { exit_on_failure, check })
}

fn file<'a>(scanner: &mut Scanner<'a>, keyword: &str) -> Parsed<FileCommand<'a>> {
    let add = keyword == "import" && scanner.keyword_if("add", |after| after.after_blank() && !after.at_end());
    match keyword {
        "recordflush" => return Ok(FileCommand::RecordFlush),
        "save" => _ = scanner.one_of(&["graph"])?,
        _ => {}
    }
    let file = scanner.path("a file name")?;
    Ok(match keyword {
        "import" => FileCommand::Import { add, files: [vec![file], words(scanner)?].concat() },
        "export" => FileCommand::Export { file, options: words(scanner)? },
        "save" => FileCommand::Save(file),
        "record" if scanner.at_end() => FileCommand::Record { file, start: None },
        "record" => FileCommand::Record { file, start: Some(scanner.one_of(&["start", "stop"])? == "start") },
        _ => {
            let mut line = |word| scanner.keyword(word).then(|| scanner.path("the text of a line")).transpose();
            FileCommand::Replay { file, from: line("from")?, to: line("to")? }
        }
    })
}

fn debug<'a>(scanner: &mut Scanner<'a>) -> Parsed<Command<'a>> {
    let mut whole = scanner.clone();
    Ok(match scanner.one_of(&["exec", "xgrs", "eval", "enable", "disable", "set", "get", "layout", "with", "on"])? {
        "exec" | "xgrs" => Command::Debug(Box::new(Command::Exec(sequence(scanner)?))),
        "with" => Command::ChooseViewer(scanner.one_of(&["yComp", "MSAGL", "MSAGLExt"])?),
        "eval" => Command::Debug(Box::new(Command::Eval(sequence(scanner)?))),
        "set" if scanner.keyword_if("layout", |after| !after.at_end() && after.peek_word() != "option") => {
            Command::Style(StyleCommand::Layout(scanner.foreign_text().trim_matches(['"', '\''])))
        }
        _ => {
            scanner.foreign_text();
            Command::Debugger(whole.foreign_text())
        }
    })
}

fn dump<'a>(scanner: &mut Scanner<'a>) -> Parsed<Command<'a>> {
    let verb = match scanner.one_of(&["graph", "set", "add", "reset"])? {
        "graph" => return Ok(Command::File(FileCommand::Dump(scanner.path("a file name")?))),
        "reset" => return Ok(Command::Style(StyleCommand::Reset)),
        verb => verb,
    };
    let only = scanner.keyword("only");
    let kind = match scanner.one_of(&["node", "edge", "graph"])? {
        "graph" => return graph_style(scanner).map(Command::Style),
        keyword => kind(scanner, keyword)?,
    };
    let mut classes = classes(scanner)?;
    classes.only |= only;
    let aspects: &[_] = match (verb, kind) {
        ("set", Kind::Node) => &["color", "textcolor", "bordercolor", "shape", "labels"],
        ("set", _) => &["color", "textcolor", "linestyle", "thickness", "labels"],
        (_, Kind::Node) => &["exclude", "group", "infotag", "shortinfotag"],
        _ => &["exclude", "infotag", "shortinfotag"],
    };
    let aspect = scanner.one_of(aspects).and_then(|keyword| aspect(scanner, keyword))?;
    Ok(Command::Style(StyleCommand::Set { kind, classes, aspect }))
}

fn graph_style<'a>(scanner: &mut Scanner<'a>) -> Parsed<StyleCommand<'a>> {
    scanner.one_of(&["exclude"])?;
    if !scanner.keyword("option") {
        return Ok(StyleCommand::ExcludeGraph);
    }
    let depth = scanner.number().ok_or_else(|| scanner.expected("a depth"))?;
    depth
        .parse()
        .map(StyleCommand::ContextDepth)
        .map_err(|_| Diagnostic::at(depth, "a depth is a whole number from 0 up"))
}

fn aspect<'a>(scanner: &mut Scanner<'a>, keyword: &str) -> Parsed<Aspect<'a>> {
    Ok(match keyword {
        "color" => Aspect::Color(scanner.name("a colour")?),
        "textcolor" => Aspect::TextColor(scanner.name("a colour")?),
        "bordercolor" => Aspect::BorderColor(scanner.name("a colour")?),
        "shape" => Aspect::Shape(scanner.name("a shape")?),
        "linestyle" => Aspect::LineStyle(scanner.name("a line style")?),
        "thickness" => Aspect::Thickness(scanner.name("a number")?),
        "labels" if scanner.keyword("on") => Aspect::Label(None),
        "labels" if scanner.keyword("off") => Aspect::Label(Some(Text::plain(""))),
        "labels" => Aspect::Label(Some(scanner.text("`on`, `off` or a text")?)),
        "exclude" => Aspect::Exclude,
        "group" if scanner.at_end() => Aspect::Group { hidden: false, mode: "incoming", edges: None, neighbours: None },
        "group" => {
            scanner.one_of(&["by"])?;
            let hidden = scanner.keyword("hidden");
            let mode = scanner.one_of(&["no", "incoming", "outgoing", "any"])?;
            let edges = optional_classes(scanner)?;
            let neighbours = if scanner.keyword("with") { Some(classes(scanner)?) } else { None };
            Aspect::Group { hidden, mode, edges, neighbours }
        }
        _ => Aspect::InfoTag { attribute: scanner.name("an attribute")?, short: keyword == "shortinfotag" },
    })
}
