//! A round between its launch and its landing.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use rug::Integer;

use crate::device::Device;
use crate::pace::Pace;
use crate::power::{Answer, Flaw, Modulus, Operand, SmallPower};
use crate::runner::{Order, Round};
use crate::shape::Shape;

/// Patterns spoil a few powers of a round. A device that doubts more than these and a quarter of
/// the rest is at fault.
const USUAL_DOUBTS: usize = 4;

/// Powers that devices are at work on. Dropping it calls them off.
pub struct Flight {
    pub(crate) count: usize,
    pub(crate) shares: Vec<Share>,
}

/// The part of a flight that one device has.
pub(crate) struct Share {
    device: Arc<Device>,
    shape: Shape,
    /// Of each operand, in the whole round.
    places: Vec<usize>,
    operands: Arc<Vec<Operand>>,
    inbox: Receiver<Vec<Answer>>,
    /// Empty if the device was lost.
    answers: Option<Vec<Answer>>,
}

impl Share {
    /// `None` if the device can take none of the powers.
    pub fn launch(
        device: &Arc<Device>,
        (shape, pace): (Shape, Pace),
        powers: &[(usize, &SmallPower)],
    ) -> Option<Self> {
        let by_modulus = Vec::from_iter(powers.chunk_by(|a, b| a.1.modulus == b.1.modulus));
        let moduli = Vec::from_iter(by_modulus.iter().map(|alike| &alike[0].1.modulus));
        let moduli = map_on_the_pool(&moduli, |part| Modulus::of_each(part, shape));
        let operands = by_modulus
            .into_iter()
            .zip(moduli)
            .flat_map(|(alike, modulus)| {
                let modulus = modulus.map(Arc::new);
                (alike.iter()).filter_map(move |&(place, power)| {
                    Some((place, Operand::new(power, modulus.clone()?)?))
                })
            });
        let (places, operands): (Vec<_>, Vec<_>) = operands.unzip();
        let (operands, (answers, inbox)) = (Arc::new(operands), mpsc::channel());
        operands.first()?;
        device.send(Order::Run(Round {
            shape,
            pace,
            operands: Arc::downgrade(&operands),
            answers,
        }));
        Some(Self {
            device: Arc::clone(device),
            shape,
            places,
            operands,
            inbox,
            answers: None,
        })
    }

    fn has_landed(&mut self, patience: Duration) -> bool {
        if self.answers.is_none() {
            self.answers = match self.inbox.recv_timeout(patience) {
                Ok(answers) => Some(answers),
                Err(RecvTimeoutError::Disconnected) => Some(Vec::new()),
                Err(RecvTimeoutError::Timeout) => None,
            };
        }
        self.answers.is_some()
    }

    /// Checks the answers, and tells the device how it did.
    fn values(self) -> impl Iterator<Item = (usize, Option<Integer>)> {
        let (operands, shape) = (&self.operands[..], self.shape);
        let pairs = Vec::from_iter(operands.iter().zip(self.answers.unwrap_or_default()));
        let value = |(operand, answer): &(&Operand, _)| operand.value(answer, shape);
        let values = map_on_the_pool(&pairs, |part| part.iter().map(value).collect());
        let count = |flaw| values.iter().filter(|value| **value == Err(flaw)).count();
        let has_too_many_doubts = count(Flaw::Doubted) > USUAL_DOUBTS + values.len() / 4;
        self.device.count(|tally| {
            tally.faults += count(Flaw::Wrong) as u64 + u64::from(has_too_many_doubts);
            for (operand, _) in operands
                .iter()
                .zip(&values)
                .filter(|(_, value)| value.is_ok())
            {
                tally.powers += 1;
                tally.squares += u64::from(operand.exponent.significant_bits());
            }
        });
        self.places
            .into_iter()
            .zip(values.into_iter().map(Result::ok))
    }
}

impl Flight {
    /// Whether all the devices are done, after waiting at most about so long for each.
    pub fn has_landed(&mut self, patience: Duration) -> bool {
        self.shares
            .iter_mut()
            .all(|share| share.has_landed(patience))
    }

    /// The value of each power, in [0, modulus), once it has landed. There is none for a power that
    /// no device could take, or that came back doubted or wrong.
    pub fn values(&mut self) -> Vec<Option<Integer>> {
        self.has_landed(Duration::MAX);
        let mut values = vec![None; self.count];
        for (place, value) in self.shares.drain(..).flat_map(Share::values) {
            values[place] = value;
        }
        values
    }
}

/// No thread but this one waits for another. One that waited within a parallel iterator could take up
/// some long task of the pool meanwhile, and the round would wait for that.
fn map_on_the_pool<T: Sync, U: Send>(items: &[T], map: impl Fn(&[T]) -> Vec<U> + Sync) -> Vec<U> {
    let size = items
        .len()
        .div_ceil(2 * rayon::current_num_threads())
        .max(1);
    let (mut parts, map) = (Vec::from_iter(items.chunks(size).map(|_| Vec::new())), &map);
    rayon::in_place_scope(|scope| {
        for (part, items) in parts.iter_mut().zip(items.chunks(size)) {
            scope.spawn(move |_| *part = map(items));
        }
    });
    parts.into_iter().flatten().collect()
}
