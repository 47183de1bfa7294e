//! The work on steps that the descent has left behind. It can wait, so it fills idle workers.

use std::time::Duration;

use ecpp_gpu::Pool;
use ecpp_lanes::{Backend, Pause, Stopped};
use serde::{Deserialize, Serialize};

use crate::binary::Binary;
use crate::format::Format;
use crate::proof::{Digest, OpenStep, Witness};

#[derive(Serialize, Deserialize)]
pub(crate) struct Chore {
    pub task: Task,
    /// Neighbours, which share the lanes.
    pub steps: Vec<(Ticket, OpenStep)>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Task {
    FindWitnesses {
        seed: u64,
        means: Means,
    },
    /// The verifier checks each step as this format spells it.
    Check {
        format: Format,
    },
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Means {
    Lanes,
    /// Or the lanes, on a rank that has none.
    Gpu,
    /// For the second try, after a failure.
    ExactArithmetic,
}

/// Tells a step from one that stood at the same depth before a backtrack.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Ticket {
    pub depth: usize,
    pub serial: u64,
}

/// A finished unit of work on a step. `None` is a failure.
#[derive(Serialize, Deserialize)]
pub(crate) enum News {
    /// The root on the next floor of the step's tower.
    Floor(Binary),
    Witness(Option<Witness>),
    /// A point on each twist of the step's curve. The self-check tells which is the witness.
    Twins([Witness; 2]),
    Checked(Option<Digest>),
}

/// What a process has for its chores.
#[derive(Clone, Copy)]
pub(crate) struct Tools<'a> {
    pub backend: Backend,
    pub gpu: Option<&'a Pool>,
}

/// Does a chore, tells of each unit as it is finished, and returns how long it slept.
pub(crate) type DoChore =
    fn(&Chore, Tools, &Pause, &dyn Fn(Ticket, News)) -> Result<Duration, Stopped>;

/// Where workers get their chores.
pub(crate) trait Backlog: Sync {
    /// About how many chores could be taken now.
    fn waiting(&self) -> usize;
    fn take(&self) -> Option<Chore>;
    fn hear(&self, ticket: Ticket, news: News);
    /// A chore is over, and kept its thread at work for so long.
    fn charge(&self, task: &Task, steps: usize, seconds: f64);
}

#[cfg(feature = "cluster")]
impl News {
    /// That of its task.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Floor(_) | Self::Witness(_) | Self::Twins(_) => "witness",
            Self::Checked(_) => "self-check",
        }
    }
}

#[cfg(feature = "cluster")]
impl Task {
    /// Its name in `--stats`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::FindWitnesses { .. } => "witness",
            Self::Check { .. } => "self-check",
        }
    }
}
