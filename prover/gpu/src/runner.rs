//! A device's thread. It takes rounds in turn, and has kernels compiled beside them.

use std::collections::{HashMap, VecDeque};
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Weak};
use std::time::Instant;

use crate::device::Device;
use crate::measure::measure;
use crate::opencl::Kernel;
use crate::pace::Pace;
use crate::power::{Answer, Operand};
use crate::shape::{Layout, Shape};

/// The seconds of one launch. Between two a desktop is drawn, and a round can be called off.
const SLICE: f64 = 0.05;

pub(crate) enum Order {
    Compile(Vec<Layout>),
    Adopt(Vec<(Shape, Result<Kernel, String>)>),
    Run(Round),
    Close,
}

/// A device's share of a round.
pub(crate) struct Round {
    pub shape: Shape,
    pub pace: Pace,
    /// They go when the round is called off.
    pub operands: Weak<Vec<Operand>>,
    pub answers: Sender<Vec<Answer>>,
}

pub(crate) fn serve(device: &Arc<Device>, inbox: &Receiver<Order>) {
    let (mut session, mut kernels) = (None, HashMap::new());
    let mut waiting = VecDeque::<Round>::new();
    std::thread::scope(|scope| {
        loop {
            let order = match waiting.is_empty() {
                true => inbox.recv().ok(),
                false => inbox.try_recv().ok(),
            };
            match order {
                Some(Order::Close) => return,
                Some(Order::Run(round)) => waiting.push_back(round),
                Some(Order::Compile(layouts)) => {
                    match session.get_or_insert_with(|| device.card.open()).clone() {
                        Ok(session) => drop(scope.spawn(move || {
                            let compile = |layout: Layout| (layout.shape, session.compile(layout));
                            device.send(Order::Adopt(layouts.into_iter().map(compile).collect()));
                        })),
                        Err(cause) => device.lose(&cause),
                    }
                }
                Some(Order::Adopt(compiled)) => {
                    let mut adopt = |shape, kernel: Result<Kernel, String>| {
                        let kernel = kernels.entry(shape).insert_entry(kernel?).into_mut();
                        measure(kernel, shape, device.card.units)
                    };
                    let outcomes = compiled
                        .into_iter()
                        .map(|(shape, k)| (shape, adopt(shape, k)));
                    device.settle(outcomes.collect());
                }
                // The proofs of a batch each send rounds. Those of one shape go together.
                None => {
                    let shape = waiting[0].shape;
                    let rounds: VecDeque<_>;
                    (rounds, waiting) = waiting.into_iter().partition(|round| round.shape == shape);
                    let kernel = kernels.get_mut(&shape).expect("a round has a ready kernel");
                    let start = Instant::now();
                    if !device.is_given_up() {
                        run(kernel, &Vec::from(rounds)).unwrap_or_else(|cause| device.lose(&cause));
                    }
                    device.count(|tally| tally.seconds += start.elapsed().as_secs_f64());
                }
            }
        }
    });
}

fn run(kernel: &mut Kernel, rounds: &[Round]) -> Result<(), String> {
    let wanted = rounds
        .iter()
        .filter_map(|round| Some((round, round.operands.upgrade()?)));
    let (rounds, operands): (Vec<&Round>, Vec<_>) = wanted.unzip();
    let counts = Vec::from_iter(operands.iter().map(|operands| operands.len()));
    let Some(first) = rounds.first() else {
        return Ok(());
    };
    let mut loaded = kernel.load(&Vec::from_iter(operands.iter().flat_map(|o| o.iter())))?;
    drop(operands);
    let bits_a_slice = (SLICE / first.pace.seconds(counts.iter().sum())) as u32 + 1;
    while loaded.bits_left > 0 {
        if rounds
            .iter()
            .all(|round| round.operands.strong_count() == 0)
        {
            return Ok(());
        }
        loaded.advance(bits_a_slice)?;
    }
    let mut answers = loaded.answers()?.into_iter();
    for (round, count) in rounds.iter().zip(counts) {
        round
            .answers
            .send(answers.by_ref().take(count).collect())
            .ok();
    }
    Ok(())
}
