//! A device's thread. It takes rounds in turn, fills the time between them with slices of ladders,
//! and has kernels compiled beside both.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Instant;

use crate::device::Device;
use crate::measure::measure;
use crate::opencl::{Program, Session};
use crate::pace::Pace;
use crate::power::{Answer, Loaded, Operand};
use crate::shape::{Layout, Shape};
use crate::source::Kernel;

/// The seconds of one launch. Between two a desktop is drawn, and work can be called off.
pub(crate) const LONGEST_SLICE: f64 = 0.05;

pub(crate) enum Order {
    Compile(Vec<Layout>),
    Adopt(Vec<(Shape, Result<Program, String>)>),
    Run(Round),
    Climb(Stint),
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

/// Some slices of the ladders that a session holds.
pub(crate) struct Stint {
    /// It goes when the stint is called off.
    pub session: Weak<Mutex<Session>>,
    pub slices: Range<u32>,
    pub done: Sender<()>,
}

struct Runner<'a> {
    device: &'a Device,
    session: Option<Session>,
    programs: HashMap<Shape, Arc<Program>>,
    rounds: Vec<Round>,
    stints: Vec<Stint>,
}

pub(crate) fn serve(device: &Device, inbox: &Receiver<Order>) {
    let mut runner = Runner {
        device,
        session: None,
        programs: HashMap::new(),
        rounds: Vec::new(),
        stints: Vec::new(),
    };
    std::thread::scope(|scope| {
        loop {
            let order = match runner.rounds.is_empty() && runner.stints.is_empty() {
                true => inbox.recv().ok(),
                false => inbox.try_recv().ok(),
            };
            match order {
                Some(Order::Close) => return,
                Some(Order::Run(round)) => runner.rounds.push(round),
                Some(Order::Climb(stint)) => runner.stints.push(stint),
                Some(Order::Compile(layouts)) => drop(scope.spawn(move || {
                    device.send(Order::Adopt(compile_at_once(device, &layouts)));
                })),
                Some(Order::Adopt(compiled)) => runner.adopt(compiled),
                None if runner.rounds.is_empty() => runner.climb(),
                None => runner.run(),
            }
        }
    });
}

fn compile_at_once(device: &Device, layouts: &[Layout]) -> Vec<(Shape, Result<Program, String>)> {
    std::thread::scope(|scope| {
        let start = |&layout: &Layout| scope.spawn(move || device.compile(Kernel::Power, layout));
        let threads = Vec::from_iter(layouts.iter().map(start));
        let crashed = |_| Some(Err("the compiler's thread panicked".into()));
        let outcomes = threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(crashed));
        let named = |(layout, outcome): (&Layout, Option<_>)| Some((layout.shape, outcome?));
        Vec::from_iter(layouts.iter().zip(outcomes).filter_map(named))
    })
}

impl Runner<'_> {
    fn adopt(&mut self, compiled: Vec<(Shape, Result<Program, String>)>) {
        self.session = self.session.take().or_else(|| self.device.session());
        let Some(session) = &mut self.session else {
            return;
        };
        let mut adopt = |shape, program: Result<Program, String>| {
            let program = self.programs.entry(shape).insert_entry(program?.into());
            measure(session, program.get(), self.device.card.units)
        };
        let outcomes = compiled
            .into_iter()
            .map(|(shape, p)| (shape, adopt(shape, p)));
        self.device.settle(outcomes.collect());
    }

    /// The proofs of a batch each send rounds. Those of one shape go together.
    fn run(&mut self) {
        let (shape, start) = (self.rounds[0].shape, Instant::now());
        let rounds = Vec::from_iter(self.rounds.extract_if(.., |round| round.shape == shape));
        let session = self.session.as_mut().expect("a round has a ready kernel");
        (self.device).unless_lost(|| run(session, &self.programs[&shape], &rounds));
        (self.device).count(|tally| tally.seconds += start.elapsed().as_secs_f64());
    }

    /// One slice of each stint. Each has a queue of its own, so that a card can do them at once.
    fn climb(&mut self) {
        let (start, mut launches) = (Instant::now(), Vec::new());
        self.stints.retain_mut(|stint| {
            let (Some(session), Some(slice)) = (stint.session.upgrade(), stint.slices.next())
            else {
                stint.done.send(()).ok();
                return false;
            };
            let session = session.lock().unwrap_or_else(PoisonError::into_inner);
            launches.extend(self.device.unless_lost(|| session.launch(&[slice])));
            true
        });
        for launch in launches {
            self.device.unless_lost(|| Session::wait_for(launch));
        }
        if self.device.is_given_up() {
            self.stints.clear();
        }
        (self.device).count(|tally| tally.ladder_seconds += start.elapsed().as_secs_f64());
    }
}

fn run(session: &mut Session, program: &Arc<Program>, rounds: &[Round]) -> Result<(), String> {
    let wanted = rounds
        .iter()
        .filter_map(|round| Some((round, round.operands.upgrade()?)));
    let (rounds, operands): (Vec<&Round>, Vec<_>) = wanted.unzip();
    let counts = Vec::from_iter(operands.iter().map(|operands| operands.len()));
    let Some(first) = rounds.first() else {
        return Ok(());
    };
    let all = Vec::from_iter(operands.iter().flat_map(|operands| operands.iter()));
    let mut loaded = Loaded::new(session, program, &all)?;
    let bits_a_slice = (LONGEST_SLICE / first.pace.seconds(all.len())) as u32 + 1;
    drop(operands);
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
