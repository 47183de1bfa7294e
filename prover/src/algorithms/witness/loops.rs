//! The long loops that a witness takes, and how several steps share lanes or a GPU for them.
//!
//! The work on one step is written as an `async` function that asks its [`Desk`] for each loop. No
//! runtime is involved: [`side_by_side`] lets every step run until it asks, and then serves them together.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use ecpp_gpu::Party;
use ecpp_lanes::{Backend, Pause, Power, Stopped, powers};
use rug::Integer;

use super::cantor_zassenhaus::HalfPower;
use super::ladders;
use crate::algorithms::jacobian::{Question, is_killed};
use crate::algorithms::modular::{Lucas, lucas_values};

/// The value of each is a list of numbers.
pub(super) enum Loop<'a> {
    /// The coefficients.
    HalfPower(HalfPower<'a>),
    Lucas(Lucas<'a>),
    Power(Power<'a>),
    /// Zero for yes.
    Question(Question<'a>),
}

/// Where one step leaves a loop, and finds its value.
#[derive(Default)]
pub(crate) struct Desk<'a> {
    asked: Cell<Option<Loop<'a>>>,
    value: Cell<Option<Vec<Integer>>>,
}

impl<'a> Desk<'a> {
    pub async fn half_power(&self, half_power: HalfPower<'a>) -> Vec<Integer> {
        self.ask(Loop::HalfPower(half_power)).await
    }

    pub async fn lucas(&self, lucas: Lucas<'a>) -> Integer {
        self.ask(Loop::Lucas(lucas)).await.swap_remove(0)
    }

    pub async fn power(&self, power: Power<'a>) -> Integer {
        self.ask(Loop::Power(power)).await.swap_remove(0)
    }

    pub async fn is_killed(&self, question: Question<'a>) -> bool {
        self.ask(Loop::Question(question)).await[0] == 0
    }

    async fn ask(&self, asked: Loop<'a>) -> Vec<Integer> {
        self.asked.set(Some(asked));
        std::future::poll_fn(|_| self.value.take().map_or(Poll::Pending, Poll::Ready)).await
    }
}

/// Runs the work at each desk to its end. The CPU does the loops that the party fails or cannot take.
/// Returns how long this thread slept.
pub(super) fn side_by_side(
    desks: &[Desk],
    work: impl Iterator<Item: Future<Output = Result<(), Stopped>>>,
    mut party: Option<Party>,
    backend: Backend,
    pause: &Pause,
) -> Result<Duration, Stopped> {
    let mut work = Vec::from_iter(work.map(Box::pin));
    let (mut on_cpu, mut on_gpu) = (BTreeMap::new(), BTreeMap::new());
    let (mut due, mut slept) = (Vec::from_iter(0..desks.len()), Duration::ZERO);
    loop {
        for place in due.drain(..) {
            let context = &mut Context::from_waker(Waker::noop());
            if work[place].as_mut().poll(context)?.is_pending() {
                let asked = desks[place]
                    .asked
                    .take()
                    .expect("work waits only at its desk");
                match (party.as_mut()).is_some_and(|party| party.add(place, &ladders::of(&asked))) {
                    true => on_gpu.insert(place, asked),
                    false => on_cpu.insert(place, asked),
                };
            }
        }
        let mut answer = |place: usize, value| {
            desks[place].value.set(Some(value));
            due.push(place);
        };
        if !on_cpu.is_empty() {
            let (places, loops): (Vec<_>, Vec<_>) = take_first_kind(&mut on_cpu).unzip();
            for (place, value) in places.into_iter().zip(in_lanes(loops, backend, pause)?) {
                answer(place, value);
            }
        } else if let Some(party) = party.as_mut().filter(|_| !on_gpu.is_empty()) {
            let go_on = |nap| {
                slept += nap;
                pause.ask()
            };
            for (place, registers) in party.advance(go_on)? {
                let asked = on_gpu.remove(&place).expect("it was added");
                match registers {
                    Some(registers) => answer(place, ladders::value(&asked, registers)),
                    None => drop(on_cpu.insert(place, asked)),
                }
            }
        } else {
            return Ok(slept);
        }
    }
}

/// A step's loops come mostly in the order of their kinds, so the later kinds wait to fill the lanes.
fn take_first_kind<'a>(
    waiting: &mut BTreeMap<usize, Loop<'a>>,
) -> impl Iterator<Item = (usize, Loop<'a>)> {
    let kind = |asked: &Loop| match asked {
        Loop::HalfPower(_) => 0,
        Loop::Lucas(_) => 1,
        Loop::Power(_) => 2,
        Loop::Question(_) => 3,
    };
    // A polynomial has the lanes to itself, and its floor should be saved before the next starts.
    let first = waiting.values().map(kind).min();
    let most = if first == Some(0) { 1 } else { usize::MAX };
    (waiting.extract_if(.., move |_, asked| Some(kind(asked)) == first)).take(most)
}

/// For loops of one kind.
fn in_lanes(
    loops: Vec<Loop>,
    backend: Backend,
    pause: &Pause,
) -> Result<Vec<Vec<Integer>>, Stopped> {
    let (mut values, mut sequences, mut bases, mut questions) = Default::default();
    for asked in loops {
        match asked {
            Loop::HalfPower(half_power) => Vec::push(&mut values, half_power.run(backend, pause)?),
            Loop::Lucas(lucas) => Vec::push(&mut sequences, lucas),
            Loop::Power(power) => Vec::push(&mut bases, power),
            Loop::Question(question) => Vec::push(&mut questions, question),
        }
    }
    let answers = is_killed(backend, &questions, pause)?.into_iter();
    let numbers = (lucas_values(backend, &sequences, pause)?.into_iter())
        .chain(powers(backend, &bases, pause)?)
        .chain(answers.map(|is_yes| Integer::from(!is_yes)));
    values.extend(numbers.map(|number| vec![number]));
    Ok(values)
}

/// The result of one piece of work, on the CPU.
#[cfg(test)]
pub(crate) fn alone<'a, T>(backend: Backend, work: impl AsyncFnOnce(&Desk<'a>) -> T) -> T {
    let (desks, mut result) = ([Desk::default()], None);
    let work = async {
        result = Some(work(&desks[0]).await);
        Ok(())
    };
    ecpp_lanes::to_the_end(|pause| side_by_side(&desks, [work].into_iter(), None, backend, pause));
    result.unwrap()
}
