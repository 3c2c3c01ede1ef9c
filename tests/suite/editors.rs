//! `grw lsp` through the protocol, `grw fmt` on files, and `grw run --watch`.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use graphwright_tests::{Scratch, wait_until};
use serde_json::{Value, json};

const MODEL: &str = "\
// A place where *people* live.
node class Town { size:int; mood:Mood; function twice():int { return (size * 2); } }
node class Port extends Town { boats:int; }
edge class Road { size:int; }
enum Mood { calm, wild }
package Far { node class Town; }
";

const RULES: &str = "\
#using \"towns.gm\"
rule grow(var by:int) {
    /* 😀 */ a:Town -r:Road-> b:Far::Town;
    if { a.size < r.size && a.mood == Mood::calm; }
    modify {
        eval { a.size = a.twice() + by; }
    --- exec(visit(a));
    }
}
test visit(a:Town) { a -->; }
sequence all { grow(1)* }
";

const SCRIPT: &str = "\
new graph towns
new home:Town(size=3)
new home -:Road(size=9)-> home
exec grow(2) && visit(::home) # grow
show num nodes Town
";

/// An editor, as far as the server can tell.
struct Editor {
    scratch: Scratch,
    server: Child,
    answers: BufReader<ChildStdout>,
}

impl Editor {
    fn start() -> Self {
        let scratch = Scratch::default();
        scratch.write("my maps/towns.gm", MODEL).write("my maps/towns.grg", RULES).write("my maps/main.grs", SCRIPT);
        let mut command = scratch.command("grw");
        // Nothing may be compiled.
        command.arg("lsp").env("RUSTC", "none").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut editor = Self { answers: BufReader::new(server.stdout.take().unwrap()), server, scratch };
        let introduction = editor.request("initialize", json!({ "rootUri": editor.uri(""), "capabilities": {} }));
        assert_eq!(introduction["result"]["capabilities"]["hoverProvider"], true);
        editor.send(json!({ "method": "initialized", "params": {} }));
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}/my%20maps/{name}", self.scratch.path(".").canonicalize().unwrap().display())
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let text = message.to_string();
        write!(self.server.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }

    fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut head = String::new();
            (0..2).for_each(|_| _ = self.answers.read_line(&mut head).unwrap());
            let mut body = vec![0; head.trim().trim_start_matches("Content-Length: ").parse().unwrap()];
            self.answers.read_exact(&mut body).unwrap();
            let message = serde_json::from_slice(&body).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }

    fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.send(json!({ "id": 1, "method": method, "params": parameters }));
        self.receive(|message| message["id"] == 1)
    }

    /// Puts `text` into the buffer of `name`, and gives each diagnostic of `watched` as `line:column message`.
    fn type_in(&mut self, name: &str, text: &str, watched: &str) -> Vec<String> {
        let document = json!({ "uri": self.uri(name), "text": text });
        // What is still to come from an earlier change is read first.
        self.request("nothing", Value::Null);
        self.send(json!({ "method": "textDocument/didChange", "params": { "textDocument": document, "contentChanges": [document] } }));
        let uri = self.uri(watched);
        let published = self.receive(|message| message["params"]["uri"] == uri);
        let describe = |found: &Value| format!("{} {}", start(&found["range"]), found["message"].as_str().unwrap());
        published["params"]["diagnostics"].as_array().unwrap().iter().map(describe).collect()
    }

    /// Asks with the cursor where `marked` has its `^`. That is a part of `text`, which is the content of `name`.
    fn ask(&mut self, method: &str, (name, text): (&str, &str), marked: &str, new_name: &str) -> Value {
        let before = &text[..text.find(&marked.replace('^', "")).unwrap() + marked.find('^').unwrap()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let parameters = json!({
            "textDocument": { "uri": self.uri(name) }, "position": { "line": before.matches('\n').count(), "character": column },
            "context": { "includeDeclaration": true }, "newName": new_name,
        });
        let answer = self.request(&format!("textDocument/{method}"), parameters);
        answer.get("error").unwrap_or(&answer["result"]).clone()
    }

    /// Each as `file:line:column`.
    fn places(&mut self, method: &str, file: (&str, &str), marked: &str) -> String {
        let place =
            |it: &Value| format!("{}:{}", it["uri"].as_str().unwrap().rsplit('/').next().unwrap(), start(&it["range"]));
        self.ask(method, file, marked, "").as_array().unwrap().iter().map(place).collect::<Vec<_>>().join(" ")
    }

    fn completions(&mut self, name: &str, marked: &str) -> Vec<String> {
        let text = marked.replace('^', "");
        self.type_in(name, &text, name);
        let items = self.ask("completion", (name, &text), marked, "");
        items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
    }

    fn quit(mut self) {
        assert_eq!(self.request("shutdown", Value::Null)["result"], Value::Null);
        self.send(json!({ "method": "exit" }));
        assert!(self.server.wait().unwrap().success());
    }
}

fn start(range: &Value) -> String {
    format!("{}:{}", range["start"]["line"], range["start"]["character"])
}

const IN_MODEL: (&str, &str) = ("towns.gm", MODEL);
const IN_RULES: (&str, &str) = ("towns.grg", RULES);
const IN_SCRIPT: (&str, &str) = ("main.grs", SCRIPT);

#[test]
fn diagnostics_follow_the_typing() {
    let mut editor = Editor::start();
    let mut rules = |text: &str| editor.type_in("towns.grg", text, "towns.grg");
    assert_eq!(rules(&RULES.replace('\n', "\r\n")), [""; 0]);
    assert_eq!(rules(&RULES.replace("r:Road", "r:Raod")), ["2:23 unknown type `Raod`\nhelp: did you mean `Road`?"]);
    let unfinished = rules("#using \"towns.gm\"\nrule a {\n    x:Town;\n\nrule b { y:Twon; }\n");
    assert!(unfinished[0].starts_with("1:7 this `{` is never closed"), "{unfinished:?}");
    assert!(unfinished[1].starts_with("4:11 unknown type `Twon`"), "{unfinished:?}");
    rules(RULES);

    let script = editor.type_in(
        "main.grs",
        "new graph towns\nexec grwo(1)\nnew :Port(boots=1)\n! touch ran\nshwo\n",
        "main.grs",
    );
    let starts = [
        "1:5 there is no rule or sequence `grwo`",
        "2:10 `Port` has no attribute `boots`",
        "4:0 unknown command `shwo`",
    ];
    assert!(
        script.len() == 3 && script.iter().zip(starts).all(|(found, start)| found.starts_with(start)),
        "{script:?}"
    );
    assert!(!editor.scratch.path("ran").exists());
    let continued = editor.type_in("main.grs", "new graph towns\nexec all \\\n  && none\n", "main.grs");
    assert!(continued.len() == 1 && continued[0].starts_with("2:5 "), "{continued:?}");

    let dependent = editor.type_in("towns.gm", &MODEL.replace("boats:int", "boats:itn"), "towns.grg");
    assert!(dependent[0].starts_with("0:7 in towns.gm: unknown type `itn`"), "{dependent:?}");
    editor.scratch.write("my maps/whole.grg", "#using \"towns.gm\"\nrule r { a:Town;\n#include \"part.gri\"\n}");
    editor.type_in("towns.gm", MODEL, "towns.grg");
    assert_eq!(editor.type_in("part.gri", "a --> b;", "part.gri")[0][..23], *"0:6 `b` is not declared");
    assert_eq!(editor.type_in("part.gri", "a --> b:Port;", "part.gri"), [""; 0]);
    editor.quit();
}

#[test]
fn names_lead_to_their_declarations_and_uses() {
    let mut editor = Editor::start();
    for (file, marked, wanted) in [
        (IN_RULES, "a:T^own -r", "towns.gm:1:11"),
        (IN_RULES, "Far::^Town", "towns.gm:5:25"),
        (IN_RULES, "a.^size <", "towns.gm:1:18"),
        (IN_RULES, "r.size^", "towns.gm:3:18"),
        (IN_RULES, "Mood::^calm", "towns.gm:4:12"),
        (IN_RULES, "a.^twice", "towns.gm:1:48"),
        (IN_RULES, "+ ^by", "towns.grg:1:14"),
        (IN_RULES, "visit(^a))", "towns.grg:2:13"),
        (IN_RULES, "^visit(a))", "towns.grg:9:5"),
        (IN_RULES, "tow^ns.gm", "towns.gm:0:0"),
        (IN_RULES, "^modify", ""),
        (IN_SCRIPT, "^grow(2)", "towns.grg:1:5"),
        (IN_SCRIPT, "^size=9", "towns.gm:3:18"),
        (IN_SCRIPT, "::^home", "main.grs:1:4"),
        (IN_SCRIPT, "graph ^towns", "towns.grg:0:0"),
    ] {
        assert_eq!(editor.places("definition", file, marked), wanted, "{marked}");
    }
    let sizes = "main.grs:1:14 towns.gm:1:18 towns.gm:1:70 towns.grg:3:11 towns.grg:5:17";
    assert_eq!(editor.places("references", IN_MODEL, "^size:int; mood"), sizes);
    assert_eq!(editor.places("references", IN_RULES, "^grow(var"), "main.grs:3:5 towns.grg:1:5 towns.grg:10:15");

    let hover = editor.ask("hover", IN_SCRIPT, "nodes ^Town", "");
    assert_eq!(hover["contents"]["value"], "```grg\nnode class Town\n```\nA place where \\*people\\* live\\.");
    let outline = editor.ask("documentSymbol", IN_MODEL, "^node", "");
    let names = |list: &Value| list.as_array().unwrap().iter().map(|it| it["name"].clone()).collect::<Vec<_>>();
    assert_eq!(names(&outline), ["Town", "Port", "Road", "Mood", "Far"]);
    assert_eq!(names(&outline[0]["children"]), ["size", "mood", "twice"]);
    assert_eq!(editor.request("textDocument/unheardOf", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.request("textDocument/hover", json!({ "position": "here" }))["error"]["code"], -32602);
    editor.quit();
}

#[test]
fn renaming_reaches_every_file_or_is_refused() {
    let mut editor = Editor::start();
    let changes = editor.ask("rename", IN_RULES, "a:^Town -r", "City")["changes"].clone();
    let edits =
        |name| changes[editor.uri(name)].as_array().unwrap().iter().map(|it| start(&it["range"])).collect::<Vec<_>>();
    assert_eq!(edits("towns.gm"), ["1:11", "2:24"]);
    assert_eq!(edits("towns.grg"), ["2:15", "9:13"]);
    assert_eq!(edits("main.grs"), ["1:9", "4:15"]);

    let mut refusal = |file, marked, name| editor.ask("rename", file, marked, name)["message"].to_string();
    assert!(refusal(IN_RULES, "^r:Road", "b").contains("`b` is declared twice"));
    assert!(refusal(IN_RULES, "^r:Road", "two words").contains("is not a name"));
    editor.scratch.write("my maps/other.grs", "new graph towns\neval ::any.size\n");
    assert!(editor.ask("rename", IN_RULES, "r.^size", "width")["message"].to_string().contains("other.grs:2 may mean"));
    editor.quit();
}

#[test]
fn completion_knows_types_and_scopes_in_an_unfinished_file() {
    let mut editor = Editor::start();
    let head = "#using \"towns.gm\"\ntest other { hidden:Town; }\nrule r {\n    p:Port -way:Road-> t:Town;\n    ";
    let mut offered = |rest: &str| editor.completions("new.grg", &format!("{head}{rest}"));
    assert_eq!(offered("if { p.^"), ["boats", "mood", "size", "twice"]);
    assert_eq!(offered("if { way.si^ }\n}"), ["size"]);
    assert_eq!(offered("if { p.mood == Mood::^"), ["calm", "wild"]);
    assert_eq!(offered("}\nfunction f(ref m:match<r>) : int { return (m.^"), ["p", "t", "way"]);
    assert_eq!(offered("}\nfunction f(ref m:match<r>) : int { return (m.way.^"), ["size"]);
    assert_eq!(offered("// p.^"), [""; 0]);
    let has = |offered: Vec<String>, names: &[&str]| {
        names.iter().map(|name| offered.contains(&name.to_string())).collect::<Vec<_>>()
    };
    assert_eq!(has(offered("x:^"), &["Port", "Far::Town", "int", "way", "negative"]), [true, true, true, false, false]);
    assert_eq!(has(offered("^"), &["way", "negative", "adjacent", "hidden"]), [true, true, true, false]);
    assert_eq!(has(editor.completions("main.grs", "new graph towns\nexec gr^"), &["grow", "all"]), [true, true]);
    assert_eq!(has(editor.completions("main.grs", "new graph towns\n^"), &["exec", "grow"]), [true, false]);
    editor.quit();
}

#[test]
fn no_beginning_of_a_file_troubles_the_server() {
    let mut editor = Editor::start();
    for (name, whole) in [IN_RULES, IN_MODEL, IN_SCRIPT] {
        for text in whole.char_indices().step_by(7).map(|(end, _)| &whole[..end]) {
            let document = json!({ "uri": editor.uri(name), "text": text });
            editor.send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }));
            for method in ["completion", "hover", "formatting"] {
                assert!(editor.ask(method, (name, text), &format!("{text}^"), "").get("code").is_none(), "{text}");
            }
        }
    }
    editor.type_in("towns.grg", "test  t{}", "towns.grg");
    assert_eq!(editor.ask("formatting", ("towns.grg", ""), "^", "")[0]["newText"], "test t {}\n");
    editor.quit();
}

#[test]
fn fmt_keeps_line_ends_and_leaves_broken_files_alone() {
    let scratch = Scratch::default();
    scratch.write("a/WIN.GRG", "\u{feff}rule r\r\n{\r\n\tmodify{}\r\n}").write("a/broken.gm", "node  class;");
    scratch.write("a/tidy.gm", "node class A;\n").write("a/notes.txt", "rule  r{}");
    let checked = scratch.grw(&["fmt", "--check", "a"]);
    assert_eq!((checked.status, &*checked.out), (1, "a/WIN.GRG\n"));
    assert!(scratch.grw(&["fmt"]).failure().contains("broken.gm:1:"));
    assert_eq!(scratch.read("a/WIN.GRG"), "rule r {\r\n    modify {}\r\n}\r\n");
    assert_eq!([scratch.read("a/broken.gm"), scratch.read("a/notes.txt")], ["node  class;", "rule  r{}"]);
    assert!(scratch.grw(&["fmt", "a/notes.txt"]).failure().contains("only .grg"));
}

#[test]
fn watch_runs_again_when_a_file_of_the_run_is_saved() {
    let scratch = Scratch::default();
    scratch
        .write("main.grs", "include part.grs\nnew graph m.gm\n")
        .write("part.grs", "echo first\n")
        .write("m.gm", "node klass");
    let log = File::create(scratch.path("log")).unwrap();
    let mut command = scratch.command("grw");
    command.args(["run", "--watch", "main.grs"]).stdout(log.try_clone().unwrap()).stderr(log);
    let mut watcher = command.spawn().unwrap();
    let rounds = |count| wait_until(|| scratch.read("log").matches("Waiting for a change").count() == count);
    rounds(1);
    fs::write(scratch.path("part.grs"), "echo second\n").unwrap();
    rounds(2);
    fs::write(scratch.path("m.gm"), "node class A extends Missing;").unwrap();
    rounds(3);
    watcher.kill().and_then(|()| watcher.wait()).unwrap();
    let log = scratch.read("log");
    assert!(log.matches("second\n").count() == 2 && log.contains("unknown type `Missing`"), "{log}");
}
