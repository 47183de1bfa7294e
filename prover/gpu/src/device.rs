//! One card in use: which kernels it has, and whether it is still trusted.

use std::collections::HashMap;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::opencl::{Card, Connection, Program, Session};
use crate::pace::Pace;
use crate::runner::{self, Order};
use crate::shape::{Arithmetic, Layout, Shape};
use crate::source::Kernel;

/// After so many wrong results a device is given up.
const MOST_FAULTS: u64 = 3;
/// The numbers on each unit in the round by which kernels are compared.
const USUAL_CROWD: usize = 2;

/// Is told what a user should know of.
pub type Warn = Arc<dyn Fn(&str) + Send + Sync>;

/// What a device has done so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    /// Those that came back right.
    pub powers: u64,
    /// The bits of their exponents.
    pub squares: u64,
    /// The time that it was at work on rounds.
    pub seconds: f64,
    /// The ladders that came back right, and the time between rounds that it spent on ladders.
    pub ladders: u64,
    pub ladder_seconds: f64,
    /// Wrong results, and calls that failed.
    pub faults: u64,
}

/// What a device's thread shares with its users.
pub(crate) struct Device {
    pub card: Card,
    arithmetics: Vec<Arithmetic>,
    connection: OnceLock<Option<Arc<Connection>>>,
    /// `None` for one that did not compile.
    ladder_programs: Mutex<HashMap<Shape, Option<Arc<Program>>>>,
    orders: Sender<Order>,
    warn: Warn,
    state: Mutex<State>,
    kernel_settled: Condvar,
}

#[derive(Default)]
struct State {
    kernels: HashMap<Shape, Progress>,
    is_given_up: bool,
    tally: Tally,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Compiling,
    Ready(Pace),
    Failed,
}

impl Device {
    /// The thread sleeps until a size is asked for, and ends at [`Self::close`].
    pub fn start(
        card: Card,
        arithmetics: &[Arithmetic],
        warn: Warn,
    ) -> (Arc<Self>, JoinHandle<()>) {
        let (orders, inbox) = mpsc::channel();
        let device = Arc::new(Self {
            card,
            arithmetics: arithmetics.to_vec(),
            connection: OnceLock::new(),
            ladder_programs: Mutex::default(),
            orders,
            warn,
            state: Mutex::default(),
            kernel_settled: Condvar::new(),
        });
        let served = Arc::clone(&device);
        (
            device,
            std::thread::spawn(move || runner::serve(&served, &inbox)),
        )
    }

    pub fn close(&self) {
        self.send(Order::Close);
    }

    /// `None` if the device is lost, as for the next two.
    pub fn session(&self) -> Option<Session> {
        let connection = self.connection()?;
        self.unless_lost(|| connection.session())
    }

    pub fn compile(&self, kernel: Kernel, layout: Layout) -> Option<Result<Program, String>> {
        Some(self.connection()?.compile(kernel, layout))
    }

    fn connection(&self) -> Option<&Arc<Connection>> {
        let open = || self.unless_lost(|| self.card.open()).map(Arc::new);
        self.connection.get_or_init(open).as_ref()
    }

    /// The first to ask for a shape compiles it.
    pub fn ladder_program(&self, shape: Shape) -> Option<Arc<Program>> {
        let compile = || {
            let layouts = self.card.layouts(shape.arithmetic);
            let layout = layouts.into_iter().find(|layout| layout.shape == shape)?;
            let program = self.compile(Kernel::Ladder, layout)?;
            let complain = |cause| self.refuse(&mut self.state(), shape, cause);
            program.map(Arc::new).map_err(complain).ok()
        };
        let programs = self.ladder_programs.lock();
        let mut programs = programs.unwrap_or_else(PoisonError::into_inner);
        programs.entry(shape).or_insert_with(compile).clone()
    }

    pub fn most_bits(&self) -> Option<u32> {
        let each = self.arithmetics.iter();
        each.filter_map(|&arithmetic| self.card.most_bits(arithmetic))
            .max()
    }

    /// The quickest kernel for moduli of so many bits. If none is ready, it waits at most so long.
    pub fn kernel_for(&self, bits: u32, patience: Duration) -> Option<(Shape, Pace)> {
        let mut state = self.state();
        self.order_kernels(&mut state, bits);
        let is_coming = |state: &mut State| {
            let is_compiling = state.kernels.values().any(|p| *p == Progress::Compiling);
            is_compiling && !state.is_given_up && state.quickest(bits).is_none()
        };
        let waited = (self.kernel_settled).wait_timeout_while(state, patience, is_coming);
        let state = waited.unwrap_or_else(PoisonError::into_inner).0;
        state.quickest(bits).filter(|_| !state.is_given_up)
    }

    /// At first both arithmetics are tried. The quicker is kept to, one size ahead of the descent.
    fn order_kernels(&self, state: &mut State, bits: u32) {
        // The shortest that holds the size, and so many below it. One of three rows has a rival above.
        let around = |arithmetic: Arithmetic, below: usize| {
            let layouts = self.card.layouts(arithmetic);
            let shortest = layouts.iter().position(|l| l.shape.most_bits() >= bits);
            let places = shortest.map_or(0..0, |place| {
                place.saturating_sub(below)..place + 1 + usize::from(layouts[place].shape.rows > 1)
            });
            layouts.into_iter().take(places.end).skip(places.start)
        };
        let mut layouts: Vec<_> = match state.quickest(bits) {
            Some((quickest, _)) => around(quickest.arithmetic, 1).collect(),
            None => (self.arithmetics.iter().flat_map(|&a| around(a, 0))).collect(),
        };
        layouts.retain(|layout| !state.kernels.contains_key(&layout.shape));
        if !layouts.is_empty() && !state.is_given_up {
            let compiling = layouts
                .iter()
                .map(|layout| (layout.shape, Progress::Compiling));
            state.kernels.extend(compiling);
            self.send(Order::Compile(layouts));
        }
    }

    /// Takes in kernels that were ordered together, so that none is chosen before its rival is known.
    pub fn settle(&self, outcomes: Vec<(Shape, Result<Pace, String>)>) {
        let mut state = self.state();
        for (shape, outcome) in outcomes {
            let outcome = outcome.map_err(|cause| self.refuse(&mut state, shape, cause));
            (state.kernels).insert(shape, outcome.map_or(Progress::Failed, Progress::Ready));
        }
        self.kernel_settled.notify_all();
    }

    fn refuse(&self, state: &mut State, shape: Shape, cause: String) {
        let (points, arithmetic) = (shape.points(), shape.arithmetic.name());
        self.warn(&format!(
            "cannot use {points} points in {arithmetic}: {cause}"
        ));
        state.tally.faults += 1;
        self.give_up_if_faulty(state);
    }

    /// An order that comes too late is dropped, and with it the channel for its answer.
    pub fn send(&self, order: Order) {
        self.orders.send(order).ok();
    }

    pub fn is_given_up(&self) -> bool {
        self.state().is_given_up
    }

    pub fn tally(&self) -> Tally {
        self.state().tally.clone()
    }

    pub fn count(&self, update: impl FnOnce(&mut Tally)) {
        let mut state = self.state();
        update(&mut state.tally);
        self.give_up_if_faulty(&mut state);
    }

    /// Calls the driver, unless the device is given up. It is after any call that fails.
    pub fn unless_lost<T>(&self, call: impl FnOnce() -> Result<T, String>) -> Option<T> {
        let lose = |cause| {
            let mut state = self.state();
            state.tally.faults += u64::from(!state.is_given_up);
            self.give_up(&mut state, &format!("is lost ({cause})"));
        };
        (!self.is_given_up()).then(call)?.map_err(lose).ok()
    }

    fn give_up_if_faulty(&self, state: &mut State) {
        if let faults @ MOST_FAULTS.. = state.tally.faults {
            self.give_up(state, &format!("has had {faults} faults"));
        }
    }

    fn give_up(&self, state: &mut State, cause: &str) {
        if !std::mem::replace(&mut state.is_given_up, true) {
            self.warn(&format!(
                "{cause}, so the proof goes on without it; no work is lost"
            ));
            self.kernel_settled.notify_all();
        }
    }

    fn warn(&self, words: &str) {
        (self.warn)(&format!("the GPU \"{}\" {words}", self.card.name));
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn quickest(&self, bits: u32) -> Option<(Shape, Pace)> {
        let usable = self
            .kernels
            .iter()
            .filter_map(|(&shape, progress)| match progress {
                Progress::Ready(pace) if shape.most_bits() >= bits => Some((shape, *pace)),
                _ => None,
            });
        let usual_round = |pace: Pace| pace.seconds(USUAL_CROWD * pace.units);
        usable.min_by(|a, b| usual_round(a.1).total_cmp(&usual_round(b.1)))
    }
}
