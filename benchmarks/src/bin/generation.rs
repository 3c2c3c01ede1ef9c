//! Steps a second of random generation, on GraphSynth's `route` and Sierpinski examples at two sizes each.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{fs, io};

use clap::Parser;

/// Times random generation on two of GraphSynth's grammars
#[derive(Parser)]
struct Options {
    /// GraphSynth's RouteGetToSpanningRuleSet.rsxml, with its rules beside it
    route: PathBuf,
    /// GraphSynth's "Sierpinski string rules.rsxml", with its rules beside it
    sierpinski: PathBuf,
    /// The command to time
    #[arg(long, value_name = "PATH", default_value = "target/release/grw")]
    grw: PathBuf,
    /// The fastest of this many runs counts
    #[arg(long, default_value_t = 3)]
    runs: u32,
}

struct Job<'a> {
    title: String,
    set: &'a Path,
    /// The content of the seed's `designGraph`.
    seed: String,
    steps: usize,
    /// The options that all steps together must list.
    options: usize,
}

/// Spans `towns` towns. No rule can use the `others`, once there is a first road.
fn route(set: &Path, towns: usize, others: usize) -> Job<'_> {
    let mut seed = "<globalLabels><string>H</string></globalLabels><nodes>".to_owned();
    for number in 0..towns + others {
        let label = if number == 0 {
            "a"
        } else if number < towns {
            ""
        } else {
            "lake"
        };
        let (x, y) = (number * 37 % 1009, number * 101 % 997);
        let labels = format!("<localLabels><string>{label}</string></localLabels>");
        let _ = writeln!(seed, "<node><name>n{number}</name>{labels}<X>{x}</X><Y>{y}</Y></node>");
    }
    let title = format!("route, {towns} towns and {others} other nodes");
    let options = (1..towns).map(|reached| reached * (towns - reached)).sum();
    Job { title, set, seed: seed + "</nodes>", steps: towns - 1, options }
}

/// Each step adds four symbols, so the word grows to a little less than twice its length.
fn sierpinski(set: &Path, symbols: usize) -> Job<'_> {
    let word = "<string>A</string><string>+</string><string>B</string><string>+</string>\n".repeat(symbols / 4);
    let (title, steps) = (format!("Sierpinski, {symbols} symbols"), symbols / 5);
    Job { title, set, seed: format!("<globalLabels>{word}</globalLabels>"), steps, options: steps }
}

/// The seconds that `grw` reports, which leave out reading the seed.
fn time(options: &Options, job: &Job, seed: &Path) -> io::Result<f64> {
    let mut grw = Command::new(&options.grw);
    grw.env("GRW_TIER", "native");
    let ended = grw.arg("run").arg(job.set).arg("--host").arg(seed).arg(format!("--calls={}", job.steps)).output()?;
    let report = String::from_utf8_lossy(&ended.stdout);
    let time = report.strip_prefix(&format!("{} steps in ", job.steps)).and_then(|rest| rest.split_once(" ms"));
    let milliseconds = time.and_then(|(number, _)| number.parse::<f64>().ok());
    let failure = || io::Error::other(format!("{grw:?} printed:\n{report}{}", String::from_utf8_lossy(&ended.stderr)));
    milliseconds.map(|milliseconds| milliseconds / 1000.0).ok_or_else(failure)
}

fn run(options: &Options) -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    let seed = folder.path().join("seed.gxml");
    println!("| Seed | Steps a second | Options a second |\n|---|--:|--:|");
    for job in [
        sierpinski(&options.sierpinski, 100_000),
        sierpinski(&options.sierpinski, 1_000_000),
        route(&options.route, 50, 0),
        route(&options.route, 500, 0),
        route(&options.route, 500, 10_000),
        route(&options.route, 500, 100_000),
    ] {
        fs::write(&seed, format!("<designGraph>{}</designGraph>", job.seed))?;
        let mut seconds = f64::INFINITY;
        for _ in 0..options.runs.max(1) {
            seconds = seconds.min(time(options, &job, &seed)?);
        }
        println!("| {} | {:.0} | {:.0} |", job.title, job.steps as f64 / seconds, job.options as f64 / seconds);
    }
    Ok(())
}

fn main() -> ExitCode {
    run(&Options::parse())
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
