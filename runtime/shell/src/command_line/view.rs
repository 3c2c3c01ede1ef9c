//! The options of `view` and `debug`.

use std::path::PathBuf;

use clap::Args;

use super::RunOptions;

#[derive(Args)]
#[group(skip)]
pub struct ViewOptions {
    /// Write the picture there: .html, .svg, .png, .dot or .vcg [default: open a page in the browser]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Of a grammar, draw only this rule or subpattern, or "types"; may be repeated
    #[arg(long, value_name = "NAME", conflicts_with_all = ["host", "graph", "exec", "around"])]
    pub only: Vec<String>,
    /// Of another tool's grammar, draw the start graph instead of the rules
    #[arg(long)]
    pub graph: bool,
    /// Draw the graph as this sequence leaves it
    #[arg(short, long, value_name = "SEQUENCE", allow_hyphen_values = true)]
    pub exec: Option<String>,
    /// Draw only what surrounds the node of this name
    #[arg(long, value_name = "NAME")]
    pub around: Option<String>,
    /// How many edges away from that node to go
    #[arg(long, value_name = "N", default_value_t = 2, requires = "around")]
    pub depth: usize,
    /// How to arrange the nodes
    #[arg(long, value_name = "NAME", value_parser = ["organic", "layered", "circular", "given"], ignore_case = true)]
    pub layout: Option<String>,
    /// Draw on a dark background
    #[arg(long)]
    pub dark: bool,
}

#[derive(Args)]
#[group(skip)]
pub struct DebugOptions {
    /// Debug in the browser, with the live graph
    #[arg(long)]
    pub web: bool,
    #[command(flatten)]
    pub run: RunOptions,
}
