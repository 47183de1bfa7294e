//! One proof from start to end: resume, search, write, check.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use ecpp_certificate_format::{Certificate, Expression, limits};
use ecpp_lanes::Backend;
use ecpp_verifier::Plan;
use rug::Integer;

use crate::algorithms::screening::screen;
use crate::certificate::{self, Deduction};
use crate::checkpoint::{Checkpoint, factor_folder};
use crate::error::Error;
use crate::format::Format;
use crate::gmp;
use crate::gpu::Gpu;
use crate::number::{shortened, to_integer};
use crate::observer::Observer;
use crate::progress::{Parts, Progress};
use crate::proof::{Digest, Proof, is_small};
use crate::recorder::{Event, Recorder};
use crate::search::{Found, Search, Shortcut, Survey};
use crate::settings::{Clues, FactorFile, Settings, Strip};
use crate::stats::{Phase, Stats};
use crate::workers::{Place, Workers};

/// A shorter factor is proved in a moment: with no checkpoint, and by steps that any verifier reads.
const LONG_FACTOR_BITS: u32 = 512;

/// Proves numbers prime, on the threads of rayon's current pool.
///
/// Without a GPU, the same number, options, thread count and CPU give the same certificate.
///
/// A proof leaves no thread of its own behind. Rayon's threads do not survive `fork`, so a child
/// process must prove inside a pool that it has built itself.
#[derive(Clone, Debug, Default)]
pub struct Prover {
    format: Format,
    seed: u64,
    strip: Strip,
    clues: Clues,
    is_elliptic: bool,
    checkpoint: Option<PathBuf>,
    cancelled: Option<Arc<AtomicBool>>,
    backend: Backend,
    place: Place,
    gpu: Option<Gpu>,
    memory: Option<u64>,
}

impl Prover {
    /// A prover that writes Primo's format.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the certificate's format. The proof uses only steps that the format can express.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Sets the seed of all random choices. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Chooses the factoring methods that follow trial division of the group orders.
    #[must_use]
    pub fn strip(self, strip: Strip) -> Self {
        Self { strip, ..self }
    }

    /// Offers known factors of n − 1 and n + 1, which may make a descent needless.
    ///
    /// They need not be prime, nor even factors: what is of no use is passed over.
    ///
    /// ```
    /// use ecpp_prover::{Format, Integer, Prover};
    ///
    /// let q = (Integer::from(1) << 127u32) - 1u32;
    /// let n = Integer::from(Integer::u_pow_u(10, 60)) + 46u32;
    /// let n = n * &q - 1u32;
    /// let certificate = Prover::new().format(Format::Json).factors([q]).prove(&n)?;
    /// assert!(certificate.contains(r#""kind": "combined""#));
    /// # Ok::<(), ecpp_prover::Error>(())
    /// ```
    #[must_use]
    pub fn factors(mut self, factors: impl IntoIterator<Item = Integer>) -> Self {
        self.clues.factors = factors.into_iter().collect();
        self
    }

    /// Says how n is written, which may show factors of n ± 1, as `(10^317-1)/9` does.
    #[must_use]
    pub fn expression(mut self, expression: &Expression) -> Self {
        self.clues.expression = Some(Arc::new(expression.clone()));
        self
    }

    /// Keeps the proof to elliptic steps, which is all that CM's checker reads.
    #[must_use]
    pub fn elliptic(self, is_elliptic: bool) -> Self {
        Self {
            is_elliptic,
            ..self
        }
    }

    /// Saves the work in a folder as it goes, and carries on from what is already there.
    #[must_use]
    pub fn checkpoint(self, folder: impl Into<PathBuf>) -> Self {
        let checkpoint = Some(folder.into());
        Self { checkpoint, ..self }
    }

    /// Sends the prime tests, square roots and curves of long numbers to graphics cards.
    ///
    /// The certificate then depends on timing, and differs from run to run.
    #[must_use]
    pub fn gpu(self, gpu: Gpu) -> Self {
        let gpu = Some(gpu);
        Self { gpu, ..self }
    }

    /// Stops with [`Error::Cancelled`] soon after `flag` is raised, in any stage.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use std::sync::atomic::{AtomicBool, Ordering};
    /// use ecpp_prover::{Error, Integer, Prover};
    ///
    /// let flag = Arc::new(AtomicBool::new(false));
    /// let prime = (Integer::from(1) << 255) - 19;
    /// let result = Prover::new()
    ///     .cancel_on(flag.clone())
    ///     .prove_with_progress(&prime, |now| flag.store(now.steps > 0, Ordering::Relaxed));
    /// assert!(matches!(result, Err(Error::Cancelled)));
    /// ```
    #[must_use]
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        let cancelled = Some(flag);
        Self { cancelled, ..self }
    }

    /// The text of a certificate for n, which the verifier has accepted.
    pub fn prove(&self, n: &Integer) -> Result<String, Error> {
        self.prove_with_progress(n, |_| {})
    }

    /// As [`Self::prove`], and calls `report` after each step, from any of the pool's threads.
    ///
    /// ```
    /// use ecpp_prover::{Integer, Prover};
    ///
    /// let prime = (Integer::from(1) << 255) - 19;
    /// Prover::new().prove_with_progress(&prime, |now| {
    ///     eprintln!("{:?}: {} bits left", now.stage, now.bits_left);
    /// })?;
    /// # Ok::<(), ecpp_prover::Error>(())
    /// ```
    pub fn prove_with_progress(
        &self,
        n: &Integer,
        report: impl Fn(Progress) + Sync,
    ) -> Result<String, Error> {
        let listen = |event: Event| {
            if let Event::Advanced(progress) = event {
                report(progress);
            }
        };
        // Entering the pool makes the coordinator one of its threads.
        rayon::scope(|_| self.run(n, &listen, &mut Stats::default()))
    }

    /// Anybody's certificate in this prover's format. The verifier checks it before and after.
    ///
    /// ```
    /// use ecpp_prover::{Error, Format, Prover};
    ///
    /// let text = "[221360928884514619393, [2]]"; // 3·2^66 + 1, for PARI
    /// let (_, certificate) = ecpp_certificate_format::read(text.as_bytes())?;
    /// let convert = |format| Prover::new().format(format).convert(&certificate);
    /// assert!(convert(Format::Mpu)?.contains("Type BLS5"));
    /// assert!(matches!(convert(Format::Primo), Err(Error::Inexpressible(_))));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn convert(&self, original: &Certificate) -> Result<String, Error> {
        self.convert_with_progress(original, &|_| {})
    }

    /// `report` is told the share of the work that is done, as each of the two checks starts.
    pub(crate) fn convert_with_progress(
        &self,
        original: &Certificate,
        report: &(dyn Fn(f64) + Sync),
    ) -> Result<String, Error> {
        gmp::self_test()?;
        report(0.0);
        let plan = Plan::new(original).map_err(Error::Rejected)?;
        let n = certificate::verify(&plan, &[], &self.workers())?.map_err(Error::Rejected)?;
        report(0.5);
        let deductions = certificate::resolve(original).map_err(Error::Inexpressible)?;
        self.write(&to_integer(&n), deductions, &[], Error::Inexpressible)
    }

    /// The line and the value of each factor in a file, and the notices of its reader.
    #[doc(hidden)] // For the Python package, as is the next.
    pub fn read_factors(source: impl std::io::Read) -> Result<FactorFile, String> {
        Clues::read_factors(source)
    }

    /// How far the factors reach, if they will not spare a descent.
    #[doc(hidden)]
    pub fn remark(&self, n: &Integer) -> Result<Option<String>, Error> {
        let survey = self.glance(n)?;
        let verdict = match Shortcut::choose(n, &survey.primes, Format::Json.allowed()) {
            Some(_) if self.format != Format::Json => "which this format cannot use, but JSON can",
            _ => "too little to spare a descent",
        };
        let is_due = survey.shortcut.is_none() && survey.stripping == 0.0 && survey.is_made();
        Ok(is_due.then(|| {
            format!(
                "{}, {verdict}",
                survey.reach_of(n, self.clues.factors.iter())
            )
        }))
    }

    /// The tests that precede a proof. No composite is known to pass them.
    pub(crate) fn screen(&self, n: &Integer) -> Result<(), Error> {
        gmp::self_test()?;
        let pause = self.workers().pause();
        pause.ask()?;
        screen(n, self.backend, &pause)?.map_err(|why| confirmed(n, why.into()))
    }

    pub(crate) fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    pub(crate) fn memory(self, memory: Option<u64>) -> Self {
        Self { memory, ..self }
    }

    pub(crate) fn place(self, place: Place) -> Self {
        Self { place, ..self }
    }

    pub(crate) fn workers(&self) -> Workers {
        let mut workers = Workers::new(self.backend, self.place.clone());
        workers.cancelled = self.cancelled.clone();
        workers.gpu = self.gpu.clone();
        workers.memory = self.memory;
        workers
    }

    pub(crate) fn run(
        &self,
        n: &Integer,
        listen: &(dyn Fn(Event) + Sync),
        stats: &mut Stats,
    ) -> Result<String, Error> {
        self.run_surveyed(n, listen, &|_| {}, stats)
    }

    /// `tell` hears what is known of n − 1 and n + 1, and again after any long stripping.
    pub(crate) fn run_surveyed(
        &self,
        n: &Integer,
        listen: &(dyn Fn(Event) + Sync),
        tell: &dyn Fn(&Survey),
        stats: &mut Stats,
    ) -> Result<String, Error> {
        gmp::self_test()?;
        if u64::from(n.significant_bits()) > limits::BITS {
            return Err(Error::GaveUp(format!("the limit is {} bits", limits::BITS)));
        }
        let (recorder, mut whole) = self.find(n, self.settings(), listen, tell)?;
        *stats = std::mem::take(&mut whole.stats);
        match whole.is_chain {
            true => recorder.checking(),
            false => listen(Event::Advanced(Progress::checking(
                n,
                whole.deductions.len(),
            ))),
        }
        let start = Instant::now();
        let unchecked = whole.deductions.len().saturating_sub(whole.accepted.len());
        let text = self.write(n, whole.deductions, &whole.accepted, Error::SelfCheck)?;
        stats.charge(Phase::SelfCheck, start, unchecked);
        Ok(text)
    }

    /// What a proof of n would find of n ± 1 in a moment, without a test of n.
    pub(crate) fn glance(&self, n: &Integer) -> Result<Survey, Error> {
        struct Unobserved;
        impl Observer for Unobserved {}
        (self.search(&self.settings(), &self.workers(), &Unobserved)).glance(n, &self.clues)
    }

    pub(crate) fn chosen_format(&self) -> Format {
        self.format
    }

    pub(crate) fn settings(&self) -> Settings {
        let allowed = self.format.allowed();
        Settings {
            seed: self.seed,
            strip: self.strip.clone(),
            format: self.format,
            allowed: if self.is_elliptic {
                allowed.only_curves()
            } else {
                allowed
            },
        }
    }

    fn search<'a>(
        &self,
        settings: &'a Settings,
        workers: &'a Workers,
        observer: &'a dyn Observer,
    ) -> Search<'a> {
        let do_chore = certificate::do_chore;
        Search {
            settings,
            workers,
            do_chore,
            observer,
        }
    }

    /// The whole proof of n, and the recorder that holds its checkpoint.
    fn find<'a>(
        &self,
        n: &Integer,
        settings: Settings,
        listen: &'a (dyn Fn(Event) + Sync),
        tell: &dyn Fn(&Survey),
    ) -> Result<(Recorder<'a>, Whole), Error> {
        let (mut recorder, saved) =
            Recorder::start(n, self.checkpoint.as_ref(), &settings, listen)?;
        let mut workers = self.workers();
        workers.memo = recorder.checkpoint.as_ref().map(Checkpoint::memo);
        let search = self.search(&settings, &workers, &recorder);
        let found = search.find_proof_with(n, saved, &self.clues, tell);
        let found = found.map_err(|error| confirmed(n, error));
        if let Err(Error::NotPrime(_)) = found
            && let Some(checkpoint) = recorder.checkpoint.take()
        {
            checkpoint.discard();
        }
        let Found {
            proof,
            accepted,
            stats,
        } = found?;
        let mut whole = Whole {
            is_chain: matches!(proof, Proof::Chain(_)),
            deductions: Deduction::from_proof(n, proof),
            accepted,
            stats,
        };
        if !whole.is_chain {
            self.add_factors(&mut whole, &settings, listen)?;
        }
        Ok((recorder, whole))
    }

    /// Proves each large prime of a classical step, with a checkpoint inside that of n.
    fn add_factors(
        &self,
        whole: &mut Whole,
        settings: &Settings,
        listen: &(dyn Fn(Event) + Sync),
    ) -> Result<(), Error> {
        let premises = whole.deductions[0].premises().into_iter();
        let primes = Vec::from_iter(premises.filter(|prime| !is_small(prime)).cloned());
        let parts = Parts::of(&primes);
        for (index, q) in primes.iter().enumerate() {
            let (mut prover, mut settings) = (self.clone(), settings.clone());
            let is_long = q.significant_bits() >= LONG_FACTOR_BITS;
            let folder = self.checkpoint.as_ref().filter(|_| is_long);
            prover.checkpoint = folder.map(|folder| factor_folder(folder, q));
            settings.allowed.combined &= is_long;
            let steps = whole.deductions.len();
            let relay = |event: Event| match event {
                Event::Advanced(now) => listen(Event::Advanced(parts.overall(index, steps, now))),
                Event::ProbablePrime => {}
                event => listen(event),
            };
            let (_, part) =
                prover
                    .find(q, settings, &relay, &|_| {})
                    .map_err(|error| match error {
                        // That says nothing of n.
                        Error::NotPrime(why) => {
                            Error::GaveUp(format!("the factor {} is {why}", shortened(q)))
                        }
                        error => error,
                    })?;
            whole.add(part);
        }
        Ok(())
    }

    /// The checked text of a certificate. `refusal` makes the error if the format has none.
    fn write(
        &self,
        n: &Integer,
        deductions: Vec<Deduction>,
        accepted: &[Digest],
        refusal: fn(String) -> Error,
    ) -> Result<String, Error> {
        let (workers, pause) = (self.workers(), self.workers().pause());
        pause.ask()?;
        let text = certificate::write(n, deductions, self.format, self.backend, &pause)?;
        let text = text.map_err(refusal)?;
        certificate::self_check(&text, n, accepted, &workers).map(|()| text)
    }
}

/// A proof with those of all its primes.
struct Whole {
    is_chain: bool,
    deductions: Vec<Deduction>,
    /// The claims that the verifier has accepted on the way.
    accepted: Vec<Digest>,
    stats: Stats,
}

impl Whole {
    fn add(&mut self, part: Self) {
        self.deductions.extend(part.deductions);
        self.accepted.extend(part.accepted);
        let before = self.stats.steps.len();
        self.stats.steps.extend(part.stats.steps);
        self.stats.steps_resumed += part.stats.steps_resumed;
        for mut backtrack in part.stats.backtracks {
            backtrack.depth += before;
            self.stats.backtracks.push(backtrack);
        }
        for (phase, more) in part.stats.phases {
            let total = self.stats.phases.entry(phase).or_default();
            total.seconds += more.seconds;
            total.items += more.items;
            total.lanes += more.lanes;
        }
    }
}

/// No number is called composite on the word of our own arithmetic.
fn confirmed(n: &Integer, error: Error) -> Error {
    match error {
        Error::NotPrime(claim) if !claim.is_confirmed(n) => Error::Arithmetic(
            "the prover's arithmetic and the verifier's disagree on whether it is prime, so this \
             build or this machine is faulty; try --backend gmp, or build the program here"
                .into(),
        ),
        error => error,
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;
    use crate::Stage;
    use crate::not_prime::{NotPrime, Reason};

    #[test]
    fn a_verdict_that_the_verifier_does_not_confirm_is_withheld() {
        let verdict = |n: u32| confirmed(&n.into(), NotPrime(Reason::MillerRabin).into());
        assert!(matches!(verdict(91), Error::NotPrime(_)));
        assert!(matches!(verdict(97), Error::Arithmetic(_)));
    }

    #[test]
    fn a_safe_prime_is_cancelled_in_every_stage_and_resumes_through_its_half() {
        let (p, folder) = (
            (Integer::from(1) << 512) - 38117,
            tempfile::tempdir().unwrap(),
        );
        let prover = Prover::new().checkpoint(folder.path());
        for stage in [Stage::Descent, Stage::Curves, Stage::SelfCheck] {
            let flag = Arc::new(AtomicBool::new(false));
            let cancel = |now: Progress| {
                flag.fetch_or(now.stage == stage && now.steps > 0, Relaxed);
            };
            let cancellable = prover.clone().cancel_on(flag.clone());
            let result = cancellable.prove_with_progress(&p, cancel);
            assert!(matches!(result, Err(Error::Cancelled)), "{stage:?}");
        }
        assert!(prover.prove(&p).unwrap().contains("[1]\nS=$2\nB="));
    }
}
