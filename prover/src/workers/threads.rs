//! The scheduler of one process, on the threads of rayon's current pool.
//!
//! There are two queues. A thread takes a batch if there is one, and otherwise a chore. In the
//! pauses of a chore it does the batches that no free thread is left for.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use ecpp_lanes::{Pause, Stopped};

use crate::chore::{Backlog, DoChore, Tools};
use crate::error::Error;

pub(super) type Batch = Box<dyn FnOnce(&Pause) + Send>;

/// The calling thread and its *helpers*, which go back to the pool when they have nothing to do.
pub(super) struct Threads<'a> {
    pub backlog: &'a dyn Backlog,
    do_chore: DoChore,
    tools: Tools<'a>,
    batches: Arc<Batches>,
    /// Waking a thread can take as long as a round, so an idle one may look for work this long.
    patience: Duration,
    /// Those at work or on their way.
    helpers: AtomicUsize,
    /// How often helpers have been called.
    calls: AtomicUsize,
    /// By the pool's index. A thread that waits within rayon must not become its own helper.
    is_present: Vec<AtomicBool>,
}

struct Batches {
    queue: Mutex<VecDeque<Batch>>,
    /// The queue's length, which every pause looks at.
    waiting: AtomicUsize,
    /// The threads that have neither a batch nor a chore.
    free: AtomicUsize,
    /// Stops all work.
    pause: Pause,
}

/// Stops all work when it is dropped, as by a panic.
struct Stopper<'a>(&'a Pause);

impl Drop for Stopper<'_> {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl<'a> Threads<'a> {
    pub fn new(
        backlog: &'a dyn Backlog,
        do_chore: DoChore,
        tools: Tools<'a>,
        pause: Pause,
        patience: Duration,
    ) -> Self {
        let threads = rayon::current_num_threads();
        Self {
            backlog,
            do_chore,
            tools,
            batches: Arc::new(Batches {
                queue: Mutex::default(),
                waiting: 0.into(),
                free: threads.into(),
                pause,
            }),
            patience,
            helpers: 0.into(),
            calls: 0.into(),
            is_present: Vec::from_iter((0..threads).map(|_| false.into())),
        }
    }

    pub fn pause(&self) -> &Pause {
        &self.batches.pause
    }

    /// Does `work` on this thread, and then stops all that is still under way. `work` is given a
    /// function that calls helpers to whatever waits.
    pub fn beside<T>(&self, work: impl FnOnce(&dyn Fn()) -> T) -> T {
        rayon::in_place_scope(|scope| {
            let _stopper = Stopper(self.pause());
            (self.presence()).inspect(|is_present| is_present.store(true, Relaxed));
            work(&|| {
                self.calls.fetch_add(1, Relaxed);
                let room = self.is_present.len() - 1 - self.helpers.load(Relaxed);
                if room > 0 {
                    let waiting = self.batches.waiting.load(Relaxed) + self.backlog.waiting();
                    for _ in 0..room.min(waiting) {
                        self.helpers.fetch_add(1, Relaxed);
                        scope.spawn(|_| self.help());
                    }
                }
            })
        })
    }

    /// Does work during which this thread is not free for a batch.
    pub fn busy<T>(&self, work: impl FnOnce() -> T) -> T {
        self.batches.free.fetch_sub(1, Relaxed);
        let value = work();
        self.batches.free.fetch_add(1, Relaxed);
        value
    }

    pub fn submit(&self, batches: impl IntoIterator<Item = Batch>) {
        (self.batches).change(|queue| queue.extend(batches));
    }

    /// The results of `run` for 0, 1, …, count − 1, which start in that order. `tell` hears of each
    /// on this thread. After an error the caller must end its work.
    pub fn in_order<T: Send + 'static>(
        &self,
        count: usize,
        run: impl Fn(usize, &Pause) -> Result<T, Error> + Send + Sync + 'static,
        tell: impl Fn(&T),
        call_helpers: &dyn Fn(),
    ) -> Result<Vec<T>, Error> {
        let (run, (sender, receiver)) = (Arc::new(run), mpsc::channel());
        self.submit((0..count).map(move |index| -> Batch {
            let (run, sender) = (Arc::clone(&run), sender.clone());
            Box::new(move |pause| drop(sender.send((index, run(index, pause)))))
        }));
        call_helpers();
        let mut results = Vec::from_iter((0..count).map(|_| None));
        for _ in 0..count {
            let (index, result) = self.await_message(&receiver)?;
            tell(results[index].insert(result?));
        }
        Ok(results.into_iter().flatten().collect())
    }

    /// Does batches until it comes.
    fn await_message<T>(&self, receiver: &mpsc::Receiver<T>) -> Result<T, Stopped> {
        let mut idle_since = Instant::now();
        loop {
            match receiver.try_recv() {
                Ok(message) => return Ok(message),
                Err(_) if self.do_batch() => idle_since = Instant::now(),
                Err(_) if idle_since.elapsed() < self.patience => std::thread::yield_now(),
                // Only a panic drops a batch, and the scope passes that on.
                Err(_) => return receiver.recv().map_err(|_| Stopped),
            }
        }
    }

    fn presence(&self) -> Option<&AtomicBool> {
        self.is_present.get(rayon::current_thread_index()?)
    }

    fn help(&self) {
        if let Some(is_present) = self.presence().filter(|is| !is.swap(true, Relaxed)) {
            let on_panic = Stopper(self.pause());
            let mut heard = self.calls.load(Relaxed);
            while self.pause().ask().is_ok()
                && (self.do_batch() || self.do_chore() || self.await_call(&mut heard))
            {}
            std::mem::forget(on_panic);
            is_present.store(false, Relaxed);
        }
        self.helpers.fetch_sub(1, Relaxed);
    }

    /// Says whether a new call came in time. Meanwhile it does the pool's other tasks, such as tables.
    fn await_call(&self, heard: &mut usize) -> bool {
        let mut idle_since = Instant::now();
        loop {
            let calls = self.calls.load(Relaxed);
            if std::mem::replace(heard, calls) != calls {
                return true;
            }
            if idle_since.elapsed() >= self.patience || self.pause().ask().is_err() {
                return false;
            }
            match rayon::yield_now() {
                Some(rayon::Yield::Executed) => idle_since = Instant::now(),
                _ => std::thread::yield_now(),
            }
        }
    }

    /// Says whether there was one, as does the next.
    fn do_batch(&self) -> bool {
        let batch = self.batches.take_beyond(0);
        (batch.map(|batch| self.busy(|| batch(self.pause())))).is_some()
    }

    pub fn do_chore(&self) -> bool {
        let Some(chore) = self.backlog.take() else {
            return false;
        };
        let (start, lent_nanos) = (Instant::now(), Arc::new(AtomicU64::new(0)));
        let (batches, lent) = (Arc::clone(&self.batches), Arc::clone(&lent_nanos));
        let pause = Pause::new(move || {
            while let Some(batch) = batches.take_beyond(batches.free.load(Relaxed)) {
                let start = Instant::now();
                batch(&batches.pause);
                lent.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
            }
            batches.pause.ask().is_ok()
        });
        let tell = |ticket, news| self.backlog.hear(ticket, news);
        if let Ok(slept) = self.busy(|| (self.do_chore)(&chore, self.tools, &pause, &tell)) {
            let own = start.elapsed() - slept - Duration::from_nanos(lent_nanos.load(Relaxed));
            (self.backlog).charge(&chore.task, chore.steps.len(), own.as_secs_f64());
        }
        true
    }
}

impl Batches {
    fn change<T>(&self, change: impl FnOnce(&mut VecDeque<Batch>) -> T) -> T {
        let mut queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        let value = change(&mut queue);
        self.waiting.store(queue.len(), Relaxed);
        value
    }

    /// The first, if more than so many wait.
    fn take_beyond(&self, count: usize) -> Option<Batch> {
        (self.waiting.load(Relaxed) > count).then(|| self.change(VecDeque::pop_front))?
    }
}
