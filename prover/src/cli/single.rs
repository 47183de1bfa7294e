//! `prove N`: one number.

use std::path::Path;
use std::time::Duration;

use ecpp_certificate_format::Expression;

use super::arguments::Arguments;
use super::console::Console;
use super::factors::Known;
use super::failure::Failure;
use super::hints::{self, Reader};
use super::narrator::Narrator;
use super::outputs::{Output, ensure_apart};
use super::report::Report;
use super::saving::{CheckpointFolder, explain};
use super::{inputs, plot, signals, threads};
use crate::files::Durability;
use crate::number::{evaluate, shortened};
use crate::stats::Stats;
use crate::{Error, Integer, Prover, checkpoint};

/// A certificate that took longer than this is synced to the disk.
const WORTH_SYNCING: Duration = Duration::from_secs(5);

pub(super) fn run(arguments: &Arguments, prover: Prover, console: Console) -> Result<(), Failure> {
    let Subject {
        n,
        known,
        mut prover,
    } = Subject::read(arguments, &prover, console)?;
    let outputs = Outputs::open(arguments)?;
    let folder = match &arguments.checkpoint {
        Some(path) => Some(CheckpointFolder::named(path)),
        None => CheckpointFolder::default_for(&n, console),
    };
    let advice = match &folder {
        Some(folder) => {
            outputs.certificate.remove_drafts_beside();
            prover = prover.checkpoint(&folder.path);
            folder.advice()
        }
        None => "nothing was saved: --checkpoint DIR makes a run that can resume".into(),
    };
    signals::stop_on_signal(console, advice);

    let mut stats = Stats::default();
    let narrator = Narrator::new(&n, &prover, &known, console);
    let proved = narrator.during(|| {
        let tell = |survey: &_| narrator.tell_survey(survey);
        prover.run_surveyed(&n, &|event| narrator.tell(event), &tell, &mut stats)
    });
    console.clear_bar();
    let certificate = proved.map_err(|error| explain(&n, error, folder.as_ref(), console))?;
    deliver(&certificate, &outputs.certificate, folder.as_ref(), console)?;
    if let Some(caveat) = arguments.format.caveat(&certificate) {
        console.alert(&caveat);
    }

    let report = Report::new(&n, &prover.workers(), console.elapsed(), stats);
    console.detail(|| report.phase_table());
    console.remark(|| format!("{} is prime: {}", shortened(&n), report.summary()));
    if let Some(output) = outputs.stats {
        output.write(&report.to_json(), Durability::Cached)?;
    }
    if let Some(output) = outputs.plot {
        output.write(&plot::draw(&report), Durability::Cached)?;
    }
    Ok(())
}

/// The number, and a prover that has all that is known of it.
pub(super) struct Subject {
    pub n: Integer,
    pub known: Known,
    pub prover: Prover,
}

impl Subject {
    pub fn read(arguments: &Arguments, prover: &Prover, console: Console) -> Result<Self, Failure> {
        let is_given = arguments.number.is_some() || arguments.input.is_some();
        let expression = match arguments.checkpoint.as_deref().filter(|_| !is_given) {
            Some(folder) => saved_number(folder, arguments)?,
            None => read_expression(arguments, console)?,
        };
        let known = arguments.forms.read(console)?;
        let n = evaluate(&expression)
            .map_err(|error| Failure::bad_input(format!("{}: {error}", source_name(arguments))))?;
        let prover = known.prover_for(prover, &n, &expression);
        known.name_unused(console);
        Ok(Self { n, known, prover })
    }
}

/// The number of a checkpoint, which keeps neither its expression nor its given factors.
fn saved_number(folder: &Path, arguments: &Arguments) -> Result<Expression, Failure> {
    let n = checkpoint::number_in(folder)?;
    if arguments.forms.factors.is_empty() && !checkpoint::Status::of(folder)?.factors.is_empty() {
        return Err(Failure::bad_input(format!(
            "the proof in {} rests on factors of N ± 1: give N as it was first written, and any \
             --factors again",
            folder.display()
        )));
    }
    Expression::parse(&format!("{n:#x}")).map_err(Failure::bad_input)
}

fn read_expression(arguments: &Arguments, console: Console) -> Result<Expression, Failure> {
    let expression = match &arguments.input {
        Some(path) => inputs::read(path, |source| Expression::read(source))
            .map_err(|failure| failure.with_advice(Reader::Input.alternative(path)))?,
        None => {
            let text = arguments.number.as_deref().unwrap_or_default();
            Expression::parse(text).map_err(|error| {
                Failure::bad_input(format!("{}: {error}", source_name(arguments)))
                    .with_advice(hints::for_number(text))
            })?
        }
    };
    let place = (arguments.input.as_deref()).map(|path| inputs::name(path) + ": ");
    for notice in expression.notices() {
        console.alert(&format!("{}{notice}", place.as_deref().unwrap_or_default()));
    }
    Ok(expression)
}

/// What stands before an error in the number.
fn source_name(arguments: &Arguments) -> String {
    (arguments.input.as_deref()).map_or("cannot read N".into(), inputs::name)
}

struct Outputs {
    certificate: Output,
    stats: Option<Output>,
    plot: Option<Output>,
}

impl Outputs {
    fn open(arguments: &Arguments) -> Result<Self, Failure> {
        // The outputs may lie in the checkpoint's folder.
        let checkpoint = arguments.checkpoint.as_deref();
        if let Some(folder) = checkpoint {
            std::fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
        }
        let open = |path: Option<&Path>| path.map(|path| Output::open(Some(path))).transpose();
        let certificate = Output::open(arguments.output.as_deref())?;
        let stats = open(arguments.stats.as_deref())?;
        let plot = open(arguments.plot.as_deref())?;
        let all = [Some(&certificate), stats.as_ref(), plot.as_ref()];
        let all = Vec::from_iter(all.into_iter().flatten());
        let factors = arguments.forms.factors.iter().map(Some);
        for input in factors.chain([arguments.input.as_ref()]) {
            let input = input.and_then(|path| inputs::id(path));
            ensure_apart(&all, input, checkpoint)?;
        }
        Ok(Self {
            certificate,
            stats,
            plot,
        })
    }
}

/// Writes the certificate, and lets the checkpoint go if that has made the proof safe.
fn deliver(
    certificate: &str,
    output: &Output,
    folder: Option<&CheckpointFolder>,
    console: Console,
) -> Result<(), Failure> {
    let durability = if folder.is_some() || console.elapsed() > WORTH_SYNCING {
        Durability::Synced
    } else {
        Durability::Cached
    };
    let written = output.write(certificate, durability);
    written.map_err(|failure| failure.with_advice(folder.map(CheckpointFolder::advice)))?;
    match folder {
        Some(folder) if folder.temporary && output.is_terminal() => {
            // A rank always writes to a terminal, wherever mpirun's own output goes.
            let (place, advice) = match threads::mpi_rank() {
                Some(_) => (
                    "went to mpirun, and `prove` cannot see where from there",
                    "with -o FILE it would be removed",
                ),
                None => (
                    "is only on the screen",
                    "to get a file, run the same command again with -o FILE",
                ),
            };
            let folder = folder.path.display();
            console.alert(&format!(
                "the certificate {place}, so the checkpoint in {folder} is kept; {advice}"
            ));
        }
        Some(folder) => folder.release(console),
        None => {}
    }
    Ok(())
}
