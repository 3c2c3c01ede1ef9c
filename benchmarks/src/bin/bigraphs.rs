//! Times bigraphs on `grw`: rules on a very large and deep one, and the state spaces of systems in BiGGer's files.
//!
//! Each grammar is compiled first. The results are printed as Markdown.

#[path = "../measure.rs"]
mod measure;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{fs, io};

use clap::Parser;
use measure::fastest;
use tempfile::TempDir;

/// Times Graphwright on bigraphs
#[derive(Parser)]
struct Options {
    /// Folders to explore, each with host.xmi, sig.xmi, map.json, and NAME-lhs.xmi and NAME-rhs.xmi for each rule
    systems: Vec<PathBuf>,
    /// The command to time
    #[arg(long, value_name = "PATH", default_value = "target/release/grw")]
    grw: PathBuf,
    /// The fastest of this many runs counts
    #[arg(long, default_value_t = 3)]
    runs: u32,
}

const DEPTH: usize = 10_000;
const WIDTH: usize = 99;

const DECLARATIONS: &str = "
    ctrl Room = 0; ctrl Site = 0; atomic ctrl Thing = 0; atomic ctrl Agent = 0; atomic ctrl Key = 1; atomic ctrl Lock = 1;
    react absent = Room.(Thing | Lock{x} | id) || Key{x} -> Room.(Thing | id) || ({x} | 1);
    react inside = Site || Agent -> Site || 1;
    react climb = Room.(Agent | id) -> Room | Agent;
    react duplicate = Site -> Site | Site @ [0, 0];
    react discard = Site -> 1 @ [];
    big things = par(WIDTH, Thing);";

/// Each sequence, what it shows, and its number of rewrites.
const STEPS: [(&str, &str, usize); 5] = [
    ("absent", "no match, for lack of one control", 0),
    ("inside", "no match, since one region lies inside the other's site", 0),
    ("climb*", "a node climbs out, one level in each step", DEPTH),
    ("duplicate", "a site's content is copied: all nodes", 1),
    ("discard*", "both copies are discarded", 2),
];

fn main() -> ExitCode {
    let options = Options::parse();
    match fs::canonicalize(&options.grw).and_then(|grw| deep(&grw).and_then(|()| spaces(&grw, &options))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn call<S: AsRef<std::ffi::OsStr>>(grw: &Path, folder: &Path, arguments: &[S]) -> io::Result<Command> {
    let mut command = Command::new(grw);
    command.env("GRW_TIER", "native");
    command.current_dir(folder).args(arguments);
    Ok(command)
}

fn deep(grw: &Path) -> io::Result<()> {
    let (folder, declarations) = (TempDir::new()?, DECLARATIONS.replace("WIDTH", &WIDTH.to_string()));
    let state = format!("Site.{}Agent{}", "Room.(things | ".repeat(DEPTH), ")".repeat(DEPTH));
    let rules = "rules = [{absent, inside, climb, duplicate, discard}];";
    fs::write(folder.path().join("deep.big"), format!("{declarations}\nbegin brs init {state}; {rules} end\n"))?;
    let script: String = STEPS.iter().flat_map(|step| ["exec ", step.0, "\n"]).collect();
    fs::write(folder.path().join("main.grs"), format!("import host_graph.grs\n{script}"))?;

    let import = fastest(1, || call(grw, folder.path(), &["import", "deep.big"]))?;
    let run = fastest(1, || call(grw, folder.path(), &["run", "main.grs"]))?;
    let times = run.output.lines().filter_map(|line| line.split_once("done after ")?.1.split(' ').next());
    let rewrites: Vec<_> = run.output.lines().filter_map(|line| line.strip_suffix(" rewrites performed")).collect();
    if rewrites != STEPS.map(|step| format!(" - {}", step.2)) {
        return Err(io::Error::other(format!("the rules did not do what they should:\n{}", run.output)));
    }
    println!("| On {} nodes, nested {DEPTH} deep | Rewrites | Milliseconds |\n|---|--:|--:|", DEPTH * (WIDTH + 1) + 2);
    println!("| translating the `.big` file | | {:.0} |", import.seconds * 1000.0);
    STEPS.iter().zip(times).for_each(|((_, what, rewrites), time)| println!("| {what} | {rewrites} | {time} |"));
    Ok(())
}

fn spaces(grw: &Path, options: &Options) -> io::Result<()> {
    println!("\n| System | Threads | States | Transitions | Seconds | Peak MB |\n|---|--:|--:|--:|--:|--:|");
    for folder in &options.systems {
        let mut files = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
        files.sort();
        let rules = files.iter().filter_map(|file| file.to_str()?.strip_suffix("-lhs.xmi"));
        let fixed = ["explore", "--json", "--host=host.xmi", "--sig=sig.xmi", "--tracking=map.json"].map(String::from);
        let flags: Vec<_> =
            fixed.into_iter().chain(rules.map(|it| format!("--rule={it}:{it}-lhs.xmi,{it}-rhs.xmi"))).collect();
        let explore = |further: String| call(grw, folder, &[&flags[..], &[further]].concat());
        fastest(1, || explore("--max-depth=0".to_owned()))?;
        for threads in [1, std::thread::available_parallelism()?.get()] {
            let cost = fastest(options.runs, || explore(format!("--threads={threads}")))?;
            let figure = |key: &str| {
                let after = cost.output.split_once(&format!("\"{key}\":")).unwrap_or_default().1;
                after.split([',', '}']).next().unwrap_or_default().trim()
            };
            if figure("complete") != "true" {
                return Err(io::Error::other(format!("the space of {} is not complete", folder.display())));
            }
            let (name, states, transitions) =
                (folder.file_name().unwrap_or_default(), figure("states"), figure("transitions"));
            let measure::Cost { seconds, megabytes, .. } = cost;
            println!("| {} | {threads} | {states} | {transitions} | {seconds:.2} | {megabytes:.0} |", name.display());
        }
    }
    Ok(())
}
