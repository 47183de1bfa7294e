use std::sync::Mutex;

use ecpp_lanes::Stopped;
use serde::{Deserialize, Serialize};

use super::*;
use crate::checkpoint::Checkpoint;
use crate::checkpoint::Keys;
use crate::chore::{Backlog, Chore, News, Task, Ticket, Tools};
use crate::error::Error;
use crate::format::Format;
use crate::job::Job;
use crate::observer::Observer;
use crate::proof::{Group, Link};

/// Multiplies by a factor, and notes the items that it is run on.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Scale {
    factor: u32,
    #[serde(skip)]
    computed: Arc<Mutex<Vec<u32>>>,
}

#[cfg(feature = "cluster")]
impl crate::job::Shipped for Scale {}

impl Job for Scale {
    const NAME: &'static str = "scale";
    type Item = u32;
    type Output = u32;

    fn run(&self, items: &[u32], _: Backend, _: &Pause) -> Result<Vec<u32>, Stopped> {
        self.computed.lock().unwrap().extend(items);
        Ok(items.iter().map(|item| item * self.factor).collect())
    }
}

fn workers() -> Workers {
    Workers::new(Default::default(), Place::Pool)
}

/// So many chores that square until they are stopped.
#[derive(Default)]
struct EndlessChores {
    left: Mutex<usize>,
    started: Mutex<usize>,
}

impl Backlog for EndlessChores {
    fn waiting(&self) -> usize {
        *self.left.lock().unwrap()
    }

    fn take(&self) -> Option<Chore> {
        let mut left = self.left.lock().unwrap();
        *left = left.checked_sub(1)?;
        let task = Task::Check {
            format: Format::Json,
        };
        Some(Chore {
            task,
            steps: Vec::new(),
        })
    }

    fn hear(&self, _: Ticket, _: News) {
        *self.started.lock().unwrap() += 1;
    }

    fn charge(&self, _: &Task, _: usize, _: f64) {}
}

fn square_for_minutes<T>(backend: Backend, pause: &Pause) -> Result<T, Stopped> {
    let ring = ecpp_lanes::Ring::new(backend, [&101.into()]);
    let exponent = rug::Integer::from(1) << 1_000_000u32;
    for _ in 0..4000 {
        ring.power(&ring.constant(2), &[&exponent], pause)?;
    }
    panic!("the work ran to its end");
}

fn with_chores<T>(
    workers: &Workers,
    chores: &EndlessChores,
    work: impl FnOnce(&Dispatcher) -> T,
) -> T {
    let do_chore = |_: &Chore, tools: Tools, pause: &Pause, tell: &dyn Fn(Ticket, News)| {
        tell(
            Ticket {
                depth: 0,
                serial: 0,
            },
            News::Checked(None),
        );
        square_for_minutes(tools.backend, pause)
    };
    workers.with_backlog(chores, do_chore, work)
}

fn map<J: Job>(
    workers: &Workers,
    job: &J,
    items: &[J::Item],
    size: usize,
) -> Result<Vec<J::Output>, Error> {
    with_chores(workers, &Default::default(), |dispatcher| {
        dispatcher.map(job, items, size)
    })
}

/// Asserts that every output is returned, and returns the items that were computed.
fn scale(workers: &Workers, factor: u32, items: &[u32]) -> Vec<u32> {
    let job = Scale {
        factor,
        ..Scale::default()
    };
    let outputs = map(workers, &job, items, 3).unwrap();
    assert!(
        outputs
            .iter()
            .copied()
            .eq(items.iter().map(|item| item * factor))
    );
    let mut computed = job.computed.lock().unwrap().clone();
    computed.sort_unstable();
    computed
}

#[test]
fn outputs_keep_the_order_of_their_items() {
    for threads in [1, 2, 7] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap().install(|| {
            for count in [0, 1, 3, 4, 1000] {
                let items = Vec::from_iter(0..count);
                assert_eq!(scale(&workers(), 5, &items), items);
            }
        });
    }
}

/// No item is done until all have started.
#[derive(Clone, Serialize, Deserialize)]
struct Meeting {
    #[serde(skip)]
    barrier: Option<Arc<std::sync::Barrier>>,
}

#[cfg(feature = "cluster")]
impl crate::job::Shipped for Meeting {}

impl Job for Meeting {
    const NAME: &'static str = "meeting";
    type Item = ();
    type Output = bool;

    fn run(&self, _: &[()], _: Backend, _: &Pause) -> Result<Vec<bool>, Stopped> {
        Ok(vec![self.barrier.as_ref().unwrap().wait().is_leader()])
    }
}

#[test]
fn idle_threads_take_chores_and_break_off_for_a_round() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build();
    let chores = EndlessChores {
        left: 9.into(),
        ..Default::default()
    };
    let rounds = |dispatcher: &Dispatcher| {
        while *chores.started.lock().unwrap() < 3 {
            dispatcher.map(&Scale::default(), &[1], 1).unwrap();
        }
        let barrier = Some(Arc::new(std::sync::Barrier::new(4)));
        dispatcher.map(&Meeting { barrier }, &[(); 4], 1)
    };
    let leaders = pool
        .unwrap()
        .install(|| with_chores(&workers(), &chores, rounds));
    assert_eq!((leaders.unwrap().len(), chores.waiting()), (4, 6));
}

#[test]
fn a_panic_in_a_helper_reaches_the_caller() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build();
    let chores = EndlessChores {
        left: 1.into(),
        ..Default::default()
    };
    let rounds =
        |dispatcher: &Dispatcher| while dispatcher.map(&Scale::default(), &[1], 1).is_ok() {};
    let prove = || workers().with_backlog(&chores, |_, _, _, _| panic!("a fault"), rounds);
    let outcome = std::thread::scope(|scope| scope.spawn(|| pool.unwrap().install(prove)).join());
    assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&"a fault"));
}

#[test]
fn a_resumed_step_computes_only_what_is_new() {
    let folder = tempfile::tempdir().unwrap();
    let n = rug::Integer::from(23);
    let resume = || {
        let (checkpoint, _) = Checkpoint::open(folder.path(), &n, Format::Json.allowed()).unwrap();
        let memo = Some(checkpoint.memo());
        (checkpoint, Workers { memo, ..workers() })
    };
    let keys = Keys::of(&Scale {
        factor: 5,
        ..Scale::default()
    });
    resume()
        .0
        .memo()
        .remember(&keys, &[2u32, 4], &[10u32, 20])
        .unwrap();

    assert_eq!(scale(&resume().1, 5, &[1, 2, 3, 4, 5, 6]), [1, 3, 5, 6]);
    assert_eq!(scale(&resume().1, 5, &[7, 6, 5, 4, 3, 2, 1]), [7]);
    assert_eq!(scale(&resume().1, 6, &[1, 2]), [1, 2], "another job");

    let link = Link {
        n: n.clone(),
        group: Group::NMinusOne,
        q: 11.into(),
    };
    resume().0.link_found(0, &link).unwrap();
    assert_eq!(scale(&resume().1, 5, &[1, 2]), [1, 2], "another step");
}

/// Raises the flag, and would then square for minutes.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Endless {
    #[serde(skip)]
    flag: Arc<AtomicBool>,
}

#[cfg(feature = "cluster")]
impl crate::job::Shipped for Endless {}

impl Job for Endless {
    const NAME: &'static str = "endless";
    type Item = ();
    type Output = ();

    fn run(&self, _: &[()], backend: Backend, pause: &Pause) -> Result<Vec<()>, Stopped> {
        self.flag.store(true, Relaxed);
        square_for_minutes(backend, pause)
    }
}

#[test]
fn cancelling_stops_the_batches_that_have_started() {
    let job = Endless::default();
    let mut workers = workers();
    workers.cancelled = Some(job.flag.clone());
    let result = map(&workers, &job, &[(); 8], 1);
    assert!(matches!(result, Err(Error::Cancelled)));
}
