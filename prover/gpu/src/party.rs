//! Ladders that a device climbs side by side, whenever it has no round.
//!
//! They differ in length a hundredfold. So they go up in *stints*, between which those that are
//! done leave and others join.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rug::Integer;

use crate::device::Device;
use crate::ladder::{Climb, Ladder};
use crate::opencl::{Load, Program, Session};
use crate::pace::Pace;
use crate::power::Flaw;
use crate::runner::{LONGEST_SLICE, Order, Stint};
use crate::shape::Shape;

/// For each bit of the modulus, the squares whose time a stint takes: enough for a plain power.
const STINT: f64 = 1.8;
/// A round may have to wait for a slice, so a stint has at least this many.
const SLICES: u32 = 64;
/// So often is the owner of a party that is under way asked whether to go on.
const LOOK_AROUND: Duration = Duration::from_micros(200);

/// Ladders under way on one device, each with a key that its owner chose.
pub struct Party {
    device: Arc<Device>,
    shape: Shape,
    program: Arc<Program>,
    session: Arc<Mutex<Session>>,
    /// The slices of a whole stint, and the squares whose time each takes.
    slices: u32,
    squares: f64,
    climbs: Vec<(usize, Climb)>,
}

/// The key of a ladder, and its registers at the top. There are none if the device has failed it.
pub type Arrival = (usize, Option<Vec<Integer>>);

impl Party {
    pub(crate) fn new(device: &Arc<Device>, shape: Shape, pace: Pace, bits: u32) -> Option<Self> {
        let program = device.ladder_program(shape)?;
        let squares = STINT * f64::from(bits);
        let slices = SLICES.max((squares * pace.latency / LONGEST_SLICE) as u32);
        Some(Self {
            device: Arc::clone(device),
            shape,
            program,
            session: Arc::new(Mutex::new(device.session()?)),
            slices,
            squares: squares / f64::from(slices),
            climbs: Vec::new(),
        })
    }

    /// Says whether the device can take it.
    pub fn add(&mut self, key: usize, ladder: &Ladder) -> bool {
        let climb = Climb::new(ladder, self.shape).filter(|_| !self.device.is_given_up());
        climb.map(|climb| self.climbs.push((key, climb))).is_some()
    }

    /// Does a stint for at least one ladder, and returns the ladders that it ended. An error of `go_on` calls it off. That is
    /// asked all the while, and told how long this thread has slept since the last time.
    pub fn advance<E>(
        &mut self,
        mut go_on: impl FnMut(Duration) -> Result<(), E>,
    ) -> Result<Vec<Arrival>, E> {
        let needed =
            |(_, climb): &(_, Climb)| climb.bits_left.div_ceil(climb.bits_in(self.squares));
        let slices = self.climbs.iter().map(needed).max().unwrap_or(0);
        let (slices, (done, inbox)) = (slices.min(self.slices), mpsc::channel());
        if self.load().is_some() {
            let session = Arc::downgrade(&self.session);
            self.device.send(Order::Climb(Stint {
                session,
                slices: 0..slices,
                done,
            }));
        } else {
            drop(done);
        }
        let is_done = loop {
            let start = std::time::Instant::now();
            match inbox.recv_timeout(LOOK_AROUND) {
                Err(RecvTimeoutError::Timeout) => go_on(start.elapsed())?,
                news => break news.is_ok(),
            }
        };
        if !is_done || self.unload(slices).is_none() {
            return Ok(self.climbs.drain(..).map(|(key, _)| (key, None)).collect());
        }
        let arrived = self.climbs.extract_if(.., |(_, c)| c.bits_left == 0);
        let check = |(key, climb): (usize, Climb)| {
            let values = climb.values(self.shape);
            self.device.count(|tally| {
                tally.ladders += u64::from(values.is_ok());
                tally.faults += u64::from(values == Err(Flaw::Wrong));
            });
            (key, values.ok())
        };
        Ok(arrived.map(check).collect())
    }

    fn load(&self) -> Option<()> {
        let mut load = Load::default();
        for (_, climb) in &self.climbs {
            climb.add_to(&mut load, self.squares, self.shape);
        }
        self.with_session(|session| session.load(&self.program, &load))
    }

    fn unload(&mut self, slices: u32) -> Option<()> {
        let (digits, doubts) = self.with_session(Session::unload)?;
        let mut digits = digits.into_iter();
        for ((_, climb), is_doubted) in self.climbs.iter_mut().zip(doubts) {
            climb.digits = digits.by_ref().take(climb.digits.len()).collect();
            climb.is_doubted |= is_doubted;
            climb.bits_left =
                (climb.bits_left).saturating_sub(slices * climb.bits_in(self.squares));
        }
        Some(())
    }

    fn with_session<T>(&self, call: impl FnOnce(&mut Session) -> Result<T, String>) -> Option<T> {
        let mut session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
        self.device.unless_lost(|| call(&mut session))
    }
}
