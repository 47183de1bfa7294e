//! Progress and cancelling within a batch, by counting the products of any ring.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::Arc;

use ecpp_kernel::{Halt, Natural, Ring};

/// Is told what fraction of a batch is done, and may stop it.
pub type Watch = Arc<dyn Fn(f64) -> ControlFlow<()> + Send + Sync>;

/// How often a watch is told, as products times bits.
#[derive(Clone, Copy)]
pub enum Pace {
    /// Every few milliseconds.
    Usual = 1 << 21,
    /// Every few tens of microseconds.
    Close = 1 << 15,
}

/// The products of a batch, which may take several rings.
pub struct Tally<'a> {
    watch: &'a Watch,
    expected: f64,
    between_reports: u64,
    done: Cell<u64>,
    next_report: Cell<u64>,
    is_stopped: Cell<bool>,
}

impl<'a> Tally<'a> {
    /// For about so many products of so many bits.
    pub fn new(watch: &'a Watch, pace: Pace, expected: f64, bits: usize) -> Self {
        let between_reports = pace as u64 / bits.max(1) as u64;
        Self {
            watch,
            expected,
            between_reports,
            done: Cell::new(0),
            next_report: Cell::new(between_reports),
            is_stopped: Cell::new(false),
        }
    }

    /// A ring whose products are counted here.
    pub fn ring<R: Ring>(&self, moduli: &[&Natural]) -> Watched<'_, R> {
        let (ring, tally) = (R::new(moduli), Some(self));
        Watched { ring, tally }
    }

    #[inline]
    fn count(&self) {
        let done = self.done.get() + 1;
        self.done.set(done);
        if done >= self.next_report.get() {
            self.next_report.set(done + self.between_reports);
            let answer = (self.watch)((done as f64 / self.expected).min(1.0));
            self.is_stopped.set(answer.is_break());
        }
    }
}

/// R, which also halts if its watch says so. Once it has halted, for any reason, it computes no
/// more: its answers are copies that the kernel discards.
pub struct Watched<'a, R> {
    ring: R,
    tally: Option<&'a Tally<'a>>,
}

impl<R: Ring> Watched<'_, R> {
    /// Counts a product, unless the ring has halted.
    fn may_multiply(&self) -> bool {
        let is_running = self.status().is_ok();
        if is_running && let Some(tally) = self.tally {
            tally.count();
        }
        is_running
    }
}

impl<R: Ring> Ring for Watched<'_, R> {
    const LANES: usize = R::LANES;
    type Element = R::Element;

    /// With no watch.
    fn new(moduli: &[&Natural]) -> Self {
        let (ring, tally) = (R::new(moduli), None);
        Self { ring, tally }
    }

    fn status(&self) -> Result<(), Halt> {
        match self.tally.is_some_and(|tally| tally.is_stopped.get()) {
            true => Err(Halt::Stopped),
            false => self.ring.status(),
        }
    }

    fn element(&self, values: &[&Natural]) -> R::Element {
        self.ring.element(values)
    }

    fn residues(&self, a: &R::Element) -> Vec<Natural> {
        self.ring.residues(a)
    }

    fn mul(&self, a: &R::Element, b: &R::Element) -> R::Element {
        match self.may_multiply() {
            true => self.ring.mul(a, b),
            false => a.clone(),
        }
    }

    fn square(&self, a: &R::Element) -> R::Element {
        match self.may_multiply() {
            true => self.ring.square(a),
            false => a.clone(),
        }
    }

    fn sum<const K: usize>(&self, terms: [(i8, &R::Element); K]) -> R::Element {
        match (self.status(), terms.first()) {
            (Err(_), Some(&(_, a))) => a.clone(),
            _ => self.ring.sum(terms),
        }
    }

    fn select<'a>(&'a self, source: impl Fn(usize) -> &'a R::Element) -> R::Element {
        self.ring.select(source)
    }
}
