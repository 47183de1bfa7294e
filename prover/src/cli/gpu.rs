//! `--gpu` and its options.

use std::f64::consts::LOG2_10;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ecpp_gpu::{Arithmetic, Card};

use super::console::{Console, harmless};
use super::failure::Failure;
use crate::Prover;
use crate::gpu::{Gpu, WHAT_TO_INSTALL, cards};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct GpuOptions {
    /// Use every GPU too, or the OpenCL devices with these numbers; --gpu=list prints them
    #[arg(long, value_name = "0,2|list", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "all", value_parser = parse_choice)]
    gpu: Option<Choice>,

    /// Give the GPUs every round from this size, whatever it costs
    #[arg(long, value_name = "DIGITS", requires = "gpu")]
    gpu_from: Option<u32>,

    /// What the GPUs compute in [default: the one that is measured to be quicker]
    #[arg(long, value_name = "KIND", requires = "gpu", value_parser = arithmetic_parser())]
    gpu_arithmetic: Option<Arithmetic>,
}

#[derive(Clone)]
enum Choice {
    All,
    Numbered(Vec<usize>),
    List,
}

impl GpuOptions {
    /// The table of `--gpu=list`, if that is asked for.
    pub fn list(&self) -> Option<Result<String, Failure>> {
        matches!(self.gpu, Some(Choice::List)).then(|| match &Card::all()[..] {
            [] => Err(Failure::bad_input(format!(
                "there is no OpenCL device; {WHAT_TO_INSTALL}"
            ))),
            cards => Ok(cards.iter().enumerate().map(describe).collect()),
        })
    }

    /// Adds the devices that are asked for. A rank may have none, since the nodes of a cluster differ.
    pub fn apply(
        &self,
        prover: Prover,
        is_rank: bool,
        console: Console,
    ) -> Result<Prover, Failure> {
        let found = match &self.gpu {
            None | Some(Choice::List) => return Ok(prover),
            Some(Choice::All) => cards(None),
            Some(Choice::Numbered(numbers)) => cards(Some(numbers)),
        };
        let cards = match found {
            Err(_) if is_rank => Vec::new(),
            found => found.map_err(|error| Failure::bad_input(format!("--gpu: {error}")))?,
        };
        let arithmetics = match &self.gpu_arithmetic {
            Some(only) => std::slice::from_ref(only),
            None => &Arithmetic::ALL,
        };
        let is_unfit = |card: &&Card| arithmetics.iter().all(|&a| card.most_bits(a).is_none());
        if let Some(Card { name, .. }) = cards.iter().find(is_unfit) {
            let kinds = Vec::from_iter(arithmetics.iter().map(|a| a.name())).join(" or ");
            let message = format!("--gpu: \"{name}\" cannot compute in {kinds}");
            return Err(Failure::bad_input(message));
        }
        let gpu = Gpu::new(
            cards,
            arithmetics,
            Arc::new(move |words| console.alert(words)),
        );
        // Its end would wait for a compiler whose work is no longer wanted.
        std::mem::forget(gpu.clone());
        Ok(prover.gpu(match self.gpu_from {
            Some(digits) => gpu.always_from(digits),
            None => gpu,
        }))
    }

    /// A driver's threads may still be at work, and would crash if its library were taken down.
    pub fn exit_if_used(&self, status: u8) {
        if self.gpu.is_some() {
            ecpp_lanes::process::exit_at_once(status);
        }
    }
}

#[cfg(feature = "mpi")]
pub(super) fn ensure_some_rank_has_one(workers: &crate::workers::Workers) -> Result<(), Failure> {
    match workers.gpu_tallies() {
        Some(devices) if devices.is_empty() => Err(Failure::bad_input(format!(
            "--gpu: no rank that works has such a device; {WHAT_TO_INSTALL}"
        ))),
        _ => Ok(()),
    }
}

fn describe((number, card): (usize, &Card)) -> String {
    let limit = |arithmetic: Arithmetic| {
        let digits = (f64::from(card.most_bits(arithmetic)?) / LOG2_10) as u32;
        Some(format!("{digits} digits in {}", arithmetic.name()))
    };
    let limits = Vec::from_iter(Arithmetic::ALL.into_iter().filter_map(limit)).join(", ");
    let kind = if card.is_gpu { "GPU" } else { "no GPU" };
    let (name, units) = (harmless(&card.name), card.units);
    format!("{number}\t{name}\t{kind}, {units} units; up to {limits}\n")
}

fn parse_choice(text: &str) -> Result<Choice, &'static str> {
    match text {
        "all" => Ok(Choice::All),
        "list" => Ok(Choice::List),
        _ => Result::from_iter(text.split(',').map(|number| number.trim().parse()))
            .map(Choice::Numbered)
            .map_err(|_| "expected list, or the numbers of devices, such as 0,2"),
    }
}

fn arithmetic_parser() -> impl TypedValueParser<Value = Arithmetic> {
    PossibleValuesParser::new(Arithmetic::ALL.map(Arithmetic::name)).map(|given| {
        let named = Arithmetic::ALL.into_iter().find(|a| a.name() == given);
        named.expect("clap has checked the name")
    })
}
