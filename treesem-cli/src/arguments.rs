//! The command line.

use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  treesem check scopes.tsem                  Report mistakes, the class and the passes
  treesem translate scopes.tsem > scopes.ag  Turn traversals into an attribute grammar
  treesem sample scopes.ag > small.tree      Make up a tree
  treesem run scopes.ag small.tree           Evaluate it symbolically
  treesem graph scopes.ag | dot -Tsvg > g.svg
  treesem view src/main.rs small.tree -o page.html
  treesem fmt src                            Format the macro's calls

Exit status: 0 on success, 1 for a fault in the input, 2 for a wrong call.
Set NO_COLOR to turn colour off.";

/// Check, format, translate, run and draw TreeSem specifications and attribute grammars.
#[derive(Parser)]
#[command(name = "treesem", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report errors and warnings, the class of the grammar, its passes, and how it would run
    #[command(after_help = "Example:\n  treesem check --json src/main.rs")]
    Check {
        #[command(flatten)]
        spec: Spec,
        /// Print the report and the messages as JSON
        #[arg(long)]
        json: bool,
        /// List every pass, and each walk's variables and skipped symbols
        #[arg(long)]
        details: bool,
    },
    /// Translate traversals to an attribute grammar, or rules to traversals
    #[command(after_help = "Example:\n  treesem translate scopes.tsem -o scopes.ag")]
    Translate {
        #[command(flatten)]
        spec: Spec,
    },
    /// Evaluate a tree symbolically, and print every attribute
    #[command(after_help = "Example:\n  treesem sample scopes.ag | treesem run scopes.ag -")]
    Run {
        #[command(flatten)]
        spec: Spec,
        /// A tree file, or - for standard input
        tree: PathBuf,
        /// Print only the attributes of the root
        #[arg(long)]
        root: bool,
    },
    /// Print the Rust that the macro generates
    #[command(after_help = "Example:\n  treesem expand src/main.rs --module scopes")]
    Expand {
        #[command(flatten)]
        spec: Spec,
    },
    /// Print the dependency graph of each production, or of a tree, for Graphviz
    #[command(after_help = "Example:\n  treesem graph scopes.ag small.tree | dot -Tsvg > tree.svg")]
    Graph {
        #[command(flatten)]
        spec: Spec,
        /// A tree file, or - for standard input
        tree: Option<PathBuf>,
    },
    /// Make a web page that steps through the evaluation of a tree
    #[command(after_help = "Example:\n  treesem view scopes.tsem small.tree -o page.html")]
    View {
        #[command(flatten)]
        spec: Spec,
        /// A tree file, or - for standard input
        tree: PathBuf,
    },
    /// Print a random tree of the grammar
    #[command(after_help = "Example:\n  treesem sample scopes.tsem --seed 7 --size 50")]
    Sample {
        #[command(flatten)]
        spec: Spec,
        /// The same seed gives the same tree
        #[arg(long, default_value_t = 1)]
        seed: u64,
        /// The number of nodes to aim for
        #[arg(long, default_value_t = 25)]
        size: u64,
    },
    /// Format the calls of `treesem!` in Rust files
    #[command(after_help = "Example:\n  treesem fmt --check src tests")]
    Fmt(Format),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  treesem completions bash > \
                            ~/.local/share/bash-completion/completions/treesem")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Spec {
    /// A .tsem, .ag or .rs file, or - for standard input
    #[arg(value_name = "SPEC")]
    pub path: PathBuf,
    /// Which specification to take from a Rust file that has several
    #[arg(long, value_name = "NAME")]
    pub module: Option<String>,
    /// Write the result to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Format {
    /// Rust files and folders, or - to read standard input and print the result
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// Write nothing; print what would change, and fail if anything would
    #[arg(long)]
    pub check: bool,
    /// Format the rest of each file too, with rustfmt
    #[arg(long)]
    pub rustfmt: bool,
}
