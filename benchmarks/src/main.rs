//! Times the project's grammars on `grw`, beside hand-written Rust and, where it is given, GrGen.NET.
//!
//! The grammar is compiled first. Then the whole process is timed: start, building the graph, rewriting and exit.
//! A run counts only if it prints the answers of the hand-written program. The results are printed as Markdown.

mod chart;
mod measure;
mod spaces;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::UNIX_EPOCH;
use std::{env, fs, io};

use clap::Parser;
use measure::{Cost, fastest};
use tempfile::TempDir;

const JOBS: [&str; 3] = ["sierpinski", "mutex", "triangles"];
/// Stands among the jobs for the waits before a run.
const WAITS: &str = "waits";
/// And this for the state spaces.
const SPACES: &str = "spaces";

/// Times Graphwright beside hand-written Rust and GrGen.NET
#[derive(Parser)]
struct Options {
    /// Run only these
    #[arg(value_parser = [JOBS[0], JOBS[1], JOBS[2], WAITS, SPACES])]
    jobs: Vec<String>,
    /// GrGen.NET's GrShell.exe, to be run with mono
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
    /// The command to time [default: a fresh release build]
    #[arg(long, value_name = "PATH")]
    grw: Option<PathBuf>,
    /// The fastest of this many runs counts
    #[arg(long, default_value_t = 3)]
    runs: u32,
    /// Draw the times in this SVG file
    #[arg(long, value_name = "PATH")]
    chart: Option<PathBuf>,
}

struct Row {
    tool: &'static str,
    cost: Cost,
}

/// The programs to time, by absolute paths.
struct Tools {
    grw: PathBuf,
    baseline: PathBuf,
    peer: Option<PathBuf>,
    runs: u32,
}

fn main() -> ExitCode {
    run(&Options::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(options: &Options) -> io::Result<()> {
    let tools = Tools::prepare(options)?;
    let is_wanted = |job: &str| options.jobs.is_empty() || options.jobs.iter().any(|wanted| wanted == job);
    let mut results = Vec::new();
    for job in JOBS.into_iter().filter(|job| is_wanted(job)) {
        if results.is_empty() {
            println!("| Job | Tool | Seconds | Time against Graphwright | Peak MB |\n|---|---|--:|--:|--:|");
        }
        let rows = tools.time_job(job)?;
        for Row { tool, cost } in &rows {
            let ratio = cost.seconds / rows[0].cost.seconds;
            println!("| {job} | {tool} | {:.3} | {ratio:.2} | {:.0} |", cost.seconds, cost.megabytes);
        }
        results.push((job.to_owned(), rows));
    }
    if is_wanted(WAITS) {
        println!("\n| Loading the mutex grammar | Seconds |\n|---|--:|");
        tools.time_waits()?.iter().for_each(|Row { tool, cost }| println!("| {tool} | {:.3} |", cost.seconds));
    }
    if is_wanted(SPACES) {
        spaces::print_table(&tools)?;
    }
    options.chart.as_ref().map_or(Ok(()), |path| fs::write(path, chart::draw(&results)))
}

fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// A scratch copy of a grammar, with `load.grs`, which only loads it, and the benchmark's script as `main.grs`.
fn folder_for(job: &str) -> io::Result<TempDir> {
    let folder = TempDir::new()?;
    for name in [format!("{job}.gm"), format!("{job}.grg")] {
        fs::copy(project().join("grammars").join(job).join(&name), folder.path().join(&name))?;
    }
    let script = fs::read_to_string(project().join(format!("benchmarks/scripts/{job}.grs")))?;
    fs::write(folder.path().join("main.grs"), script + "quit\n")?;
    fs::write(folder.path().join("load.grs"), format!("new graph \"{job}.grg\"\nquit\n"))?;
    Ok(folder)
}

/// The numbers that a run's `show` commands printed.
fn answers(cost: &Cost) -> Vec<&str> {
    let shown = cost.output.lines().filter(|line| line.starts_with("Number of") || line.starts_with("The value of"));
    shown.filter_map(|line| line.rsplit(' ').next()).map(|number| number.trim_matches('"')).collect()
}

impl Tools {
    fn prepare(options: &Options) -> io::Result<Self> {
        if cfg!(debug_assertions) {
            return Err(io::Error::other("run the benchmarks with --release"));
        }
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.current_dir(project()).args(["build", "--release", "--bin=baseline"]);
        if !cargo.args(options.grw.is_none().then_some("--bin=grw")).status()?.success() {
            return Err(io::Error::other("the build failed"));
        }
        let built = env::current_exe()?;
        let grw = options.grw.as_ref().map_or(Ok(built.with_file_name("grw")), fs::canonicalize)?;
        let peer = options.peer.as_ref().map(fs::canonicalize).transpose()?;
        Ok(Self { grw, baseline: built.with_file_name("baseline"), peer, runs: options.runs })
    }

    fn grw(&self, folder: &TempDir, arguments: &[&str]) -> io::Result<Command> {
        let mut grw = Command::new(&self.grw);
        let tier = (!arguments.contains(&"--quick")).then_some("--native");
        grw.current_dir(folder).arg("run").args(tier).args(arguments);
        Ok(grw)
    }

    fn peer(shell: &Path, folder: &TempDir, script: &str) -> io::Result<Command> {
        let mut mono = Command::new("mono");
        // Mono's default nursery makes large graphs slower.
        mono.current_dir(folder).env("MONO_GC_PARAMS", "nursery-size=64m").arg(shell).args(["-N", script]);
        Ok(mono)
    }

    /// The first row is Graphwright as a user would run it.
    fn time_job(&self, job: &str) -> io::Result<Vec<Row>> {
        let folder = folder_for(job)?;
        let baseline = fastest(self.runs, || {
            let mut baseline = Command::new(&self.baseline);
            baseline.arg(job);
            Ok(baseline)
        })?;
        fastest(1, || self.grw(&folder, &["load.grs"]))?;
        let mut rows = vec![
            Row { tool: "Graphwright", cost: fastest(self.runs, || self.grw(&folder, &["main.grs"]))? },
            Row {
                tool: "Graphwright, one thread",
                cost: fastest(self.runs, || self.grw(&folder, &["--threads=1", "main.grs"]))?,
            },
            Row { tool: "hand-written Rust", cost: baseline },
        ];
        if let Some(shell) = &self.peer {
            fastest(1, || Self::peer(shell, &folder, "load.grs"))?;
            rows.push(Row { tool: "GrGen.NET", cost: fastest(self.runs, || Self::peer(shell, &folder, "main.grs"))? });
        }
        let wanted = answers(&rows[2].cost);
        if let Some(Row { tool, cost }) = rows.iter().find(|row| answers(&row.cost) != wanted) {
            return Err(io::Error::other(format!("{tool} answered {:?} to {job}, not {wanted:?}", answers(cost))));
        }
        Ok(rows)
    }

    fn time_waits(&self) -> io::Result<Vec<Row>> {
        let folder = folder_for("mutex")?;
        let path = folder.path().join("mutex.grg");
        let rules = fs::read_to_string(&path)?;
        // The time makes it an edit that no cache has seen.
        let edit = || {
            let now = UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
            fs::write(&path, format!("{rules}test edit{now} {{ }}\n"))
        };
        let after_edit = |arguments| fastest(self.runs, || edit().and_then(|()| self.grw(&folder, arguments)));
        fastest(1, || self.grw(&folder, &["load.grs"]))?;
        let mut rows = vec![
            Row { tool: "Graphwright, unchanged", cost: fastest(self.runs, || self.grw(&folder, &["load.grs"]))? },
            Row { tool: "Graphwright `--quick`, after an edit", cost: after_edit(&["--quick", "load.grs"])? },
            Row { tool: "Graphwright optimised, after an edit", cost: after_edit(&["load.grs"])? },
        ];
        if let Some(shell) = &self.peer {
            let load = || Self::peer(shell, &folder, "load.grs");
            let edited = fastest(self.runs, || edit().and_then(|()| load()))?;
            rows.push(Row { tool: "GrGen.NET, unchanged", cost: fastest(self.runs, load)? });
            rows.push(Row { tool: "GrGen.NET, after an edit", cost: edited });
        }
        Ok(rows)
    }
}
