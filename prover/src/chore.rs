//! The work on steps that the descent has left behind. It can wait, so it fills idle workers.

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
    /// The second try, after a failure, is made in exact arithmetic.
    FindWitnesses { seed: u64, is_second_try: bool },
    /// The verifier checks each step as this format spells it.
    Check { format: Format },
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
    Checked(Option<Digest>),
}

/// Does a chore, and tells of each unit as it is finished.
pub(crate) type DoChore = fn(&Chore, Backend, &Pause, &dyn Fn(Ticket, News)) -> Result<(), Stopped>;

/// Where workers get their chores.
pub(crate) trait Backlog: Sync {
    /// About how many chores could be taken now.
    fn waiting(&self) -> usize;
    fn take(&self) -> Option<Chore>;
    fn hear(&self, ticket: Ticket, news: News);
    /// A chore is over, and had its thread for so long.
    fn charge(&self, task: &Task, steps: usize, seconds: f64);
}

#[cfg(feature = "cluster")]
impl News {
    /// That of its task.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Floor(_) | Self::Witness(_) => "witness",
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
