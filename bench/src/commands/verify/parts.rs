//! Parts of checks that are too long to run whole: some steps of a proof, or a stretch of one
//! made-up step. Each runs on one thread, through the verifier's library, with the guard on.

use std::fmt::Display;
use std::fs::{self, File};
use std::num::NonZero;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};
use ecpp_kernel::{Claim, Elliptic, Natural};
use ecpp_verifier::Backend;
use rug::integer::Order;
use rug::{Integer, rand::RandState};
use rustix::time::{ClockId, clock_gettime};

use crate::machine::Machine;
use crate::pari::Pari;
use crate::table::{Cell, Table, bytes, cell, ratio, seconds};

const PARI: Pari = Pari { threads: 1 };

/// The products that fill the table of a scalar multiplication, in bits of its main loop.
const TABLE_BITS: f64 = 200.0;

#[derive(clap::Args)]
#[group(id = "parts")]
#[command(next_help_heading = "Parts of checks, in CPU time")]
pub struct Arguments {
    /// Time only K runs of neighbouring elliptic steps, spread evenly over each proof
    #[arg(long, value_name = "K")]
    sample: Option<NonZero<usize>>,
    /// Time a stretch of the scalar multiplication of made-up steps of these sizes
    #[arg(long, value_name = "DIGITS", value_delimiter = ',')]
    made_up: Vec<u32>,
    /// The length of that stretch times the digits, in millions
    #[arg(long, value_name = "W", default_value = "15")]
    stretch: f64,
    /// The back ends to time [default: the fastest]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    backends: Vec<Backend>,
}

impl Arguments {
    pub fn are_asked_for(&self) -> bool {
        self.sample.is_some() || !self.made_up.is_empty() || !self.backends.is_empty()
    }
}

pub fn run(arguments: &Arguments, files: &[PathBuf], with_rival: bool) -> Result<String> {
    let fastest = [Backend::fastest()];
    let backends = match &arguments.backends[..] {
        [] => &fastest,
        named => named,
    };
    let mut table = Table::default();
    for path in files {
        let width = |bits| backends.iter().map(|b| b.lanes(bits)).fold(1, usize::max);
        let runs = sample(
            path,
            arguments.sample.map_or(usize::MAX, NonZero::get),
            width,
        )
        .with_context(|| format!("while reading {}", path.display()))?;
        let mut row = Row::new(path.file_name().unwrap_or_default().display(), backends);
        // The programs take each run in turn, so that a busy spell slows them alike.
        for run in &runs {
            let steps = Vec::from_iter(run.iter().map(in_pari_form));
            let rival = with_rival.then(|| PARI.check_steps(&steps)).transpose()?;
            row.add(run.len(), rival, |backend| time_steps(backend, run))?;
        }
        table.push(row.cells());
    }
    for &digits in &arguments.made_up {
        let mut row = Row::new(format!("made up, {digits} digits"), backends);
        let n = integer(&made_up(digits, 0).n);
        let bits = f64::from(n.significant_bits());
        let stretch = (arguments.stretch * 1e6 / f64::from(digits)).min(bits / 2.0);
        let rival = with_rival.then(|| PARI.seconds_per_bit(&n, stretch as usize));
        let rival = rival.transpose()?.map(|per_bit| per_bit * bits);
        row.add(1, rival, |backend| time_stretch(backend, digits, stretch))?;
        table.push(row.cells());
    }
    Ok(format!(
        "{}. CPU time and peak memory.\n\n{table}",
        Machine::this_one(1)
    ))
}

/// The totals for one input.
struct Row {
    name: String,
    steps: usize,
    rival_seconds: f64,
    /// Each back end's seconds and peak bytes.
    ours: Vec<(Backend, f64, f64)>,
}

impl Row {
    fn new(name: impl Display, backends: &[Backend]) -> Self {
        eprintln!("{name}");
        Self {
            name: name.to_string(),
            steps: 0,
            rival_seconds: 0.0,
            ours: Vec::from_iter(backends.iter().map(|&backend| (backend, 0.0, 0.0))),
        }
    }

    fn add(
        &mut self,
        steps: usize,
        rival_seconds: Option<f64>,
        time: impl Fn(Backend) -> Result<f64>,
    ) -> Result<()> {
        self.steps += steps;
        self.rival_seconds += rival_seconds.unwrap_or(f64::NAN);
        for (backend, seconds, peak) in &mut self.ours {
            // This resets the peak to the present size.
            fs::write("/proc/self/clear_refs", "5")?;
            *seconds += time(*backend)?;
            *peak = peak.max(peak_bytes()?);
        }
        Ok(())
    }

    fn cells(self) -> Vec<Cell> {
        let mut cells = vec![
            cell("Input", self.name),
            cell("Steps", self.steps),
            cell("PARI", seconds(self.rival_seconds)),
        ];
        for (backend, time, peak) in self.ours {
            cells.extend([
                cell(backend, seconds(time)),
                cell("Ratio", ratio(self.rival_seconds / time)),
                cell("Memory", bytes(peak)),
            ]);
        }
        cells
    }
}

fn peak_bytes() -> Result<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kibibytes = peak.context("no VmHWM")?.trim_end_matches("kB").trim();
    Ok(1024.0 * kibibytes.parse::<f64>()?)
}

/// The runs of steps in the middles of `count` equal parts of a proof.
fn sample(path: &Path, count: usize, width: impl Fn(usize) -> usize) -> Result<Vec<Vec<Elliptic>>> {
    let (_, certificate) = ecpp_certificate_format::read(File::open(path)?)?;
    let (n, claims) = ecpp_verifier::unchecked_claims(&certificate).context("it is no proof")?;
    let elliptic = |claim| match claim {
        Claim::Elliptic(claim) => Some(claim),
        _ => None,
    };
    let steps = Vec::from_iter(claims.into_iter().filter_map(elliptic));
    let runs: Vec<&[Elliptic]> = steps.chunks(width(n.bits())).collect();
    let count = count.min(runs.len());
    let middle = |part: usize| runs[(2 * part + 1) * runs.len() / (2 * count)].to_vec();
    Ok((0..count).map(middle).collect())
}

fn time_steps(backend: Backend, steps: &[Elliptic]) -> Result<f64> {
    let start = cpu_seconds();
    for batch in steps.chunks(backend.lanes(steps[0].n.bits())) {
        let claims = batch.iter().cloned().map(Claim::Elliptic).collect();
        let checked = backend.check(claims, Arc::new(|_| ControlFlow::Continue(())));
        ensure!(
            checked.is_some_and(|checked| checked.is_ok()),
            "{backend} refuses a step"
        );
    }
    Ok(cpu_seconds() - start)
}

/// The seconds for one whole step with all the lanes full: the time until the table is built, and
/// the rest at the rate of the next `stretch` bits.
fn time_stretch(backend: Backend, digits: u32, stretch: f64) -> Result<f64> {
    let bits = made_up(digits, 0).n.bits();
    let lanes = backend.lanes(bits);
    let claims = (0..lanes)
        .map(|seed| Claim::Elliptic(made_up(digits, seed)))
        .collect();
    let (from, length) = (
        TABLE_BITS.min(bits as f64 / 4.0) / bits as f64,
        stretch / bits as f64,
    );
    let marks = Arc::new(Mutex::new(Vec::new()));
    let (shared, start) = (marks.clone(), cpu_seconds());
    let watch = move |done: f64| {
        let mut marks = shared.lock().expect("there is one thread");
        marks.extend((done >= from).then(|| (done, cpu_seconds() - start)));
        match marks.first() {
            Some((first, _)) if done >= first + length => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    };
    backend.check(claims, Arc::new(watch));
    let whole = cpu_seconds() - start;
    let batch = match marks.lock().expect("there is one thread")[..] {
        [(first, before), .., (last, after)] => {
            before + (after - before) / (last - first) * (1.0 - first)
        }
        _ => whole,
    };
    Ok(batch / lanes as f64)
}

/// A step of random numbers that passes the checks of size.
fn made_up(digits: u32, seed: usize) -> Elliptic {
    let mut random = RandState::new();
    random.seed(&seed.into());
    let least = Integer::from(Integer::u_pow_u(10, digits - 1));
    let mut draw = || {
        let x: Integer = least.clone() + least.clone().random_below(&mut random);
        Natural::from_limbs((x / 6_u32 * 6_u32 + 7_u32).to_digits(Order::Lsf))
    };
    let [n, a, x, y, q] = [(); 5].map(|()| draw());
    let s = 1.into();
    Elliptic { n, a, x, y, s, q }
}

fn in_pari_form(step: &Elliptic) -> String {
    let [n, a, x, y, s, q] = [&step.n, &step.a, &step.x, &step.y, &step.s, &step.q].map(integer);
    let t = n.clone() + 1 - q * &s;
    format!("[{n},{t},{s},{a},[{x},{y}]]")
}

fn integer(x: &Natural) -> Integer {
    Integer::from_digits(x.limbs(), Order::Lsf)
}

fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
