//! Benchmarks and soak runs of `prove` and `verify`, with PARI/GP as the rival.
//!
//! Tables go to standard output as Markdown, and progress to standard error.

mod commands;
mod machine;
mod pari;
mod primes;
mod process;
mod programs;
mod prover_stats;
mod statistics;
mod table;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use commands::{
    awkward, batch, forms, minimal, plot, predictions, prove, scaling, simulate, soak, variants,
    verify,
};

/// Benchmarks and soak runs of prove and verify. Prints Markdown tables.
#[derive(Parser)]
#[command(name = "ecpp-bench")]
enum Command {
    /// Time prove against PARI/GP's primecert
    Prove(prove::Arguments),
    /// Print the tables of `prove` again, from one or more saved runs
    Tables(prove::SavedRuns),
    /// Draw time against digits from saved runs, as SVG
    Plot(plot::Arguments),
    /// Time verify against PARI/GP's primecertisvalid
    Verify(verify::Arguments),
    /// Time verify-minimal against PARI/GP's primecertisvalid, on one thread each
    Minimal(minimal::Arguments),
    /// Time special forms against PARI/GP's ispseudoprime
    Forms(forms::Arguments),
    /// Time long lists and large trees against a tenth of them
    Scaling(scaling::Arguments),
    /// Prove and verify thousands of primes, and report the spread of times
    Soak(soak::Arguments),
    /// Time the same primes under several sets of options
    Variants(variants::Arguments),
    /// Time named primes against random primes of their size
    Awkward(awkward::Arguments),
    /// Count primes per second of prove --batch and of PARI/GP's parapply
    Batch(batch::Arguments),
    /// Run the search and the scheduler on a virtual clock, at any size and on any cores
    Simulate(simulate::Arguments),
    /// Set the heuristics of Bosma, Cator, Járai and Kiss beside measurements
    Predictions(predictions::Arguments),
}

fn main() -> ExitCode {
    match run(Command::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("ecpp-bench: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result<()> {
    let report = match command {
        Command::Prove(arguments) => prove::run(&arguments),
        Command::Tables(saved) => prove::reprint(&saved),
        Command::Plot(arguments) => return plot::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Minimal(arguments) => minimal::run(&arguments),
        Command::Forms(arguments) => forms::run(&arguments),
        Command::Scaling(arguments) => scaling::run(&arguments),
        Command::Soak(arguments) => soak::run(&arguments),
        Command::Variants(arguments) => variants::run(&arguments),
        Command::Awkward(arguments) => awkward::run(&arguments),
        Command::Batch(arguments) => batch::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments),
        Command::Predictions(arguments) => predictions::run(&arguments),
    }?;
    Ok(writeln!(io::stdout(), "{}", report.trim_end())?)
}
