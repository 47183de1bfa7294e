//! The unit in which work is handed out, sent and remembered.

use std::sync::Arc;

use ecpp_gpu::{Flight, Pool, SmallPower};
use ecpp_lanes::{Backend, Pause, Stopped};
use rug::Integer;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::binary::Binary;

/// A signed prime and its square root.
pub(crate) type Root = Arc<(i32, Binary)>;

/// A pure function of many items. An item's output depends on the job and the item alone,
/// never on its batch or the back end, so it may be computed anywhere, or remembered.
pub(crate) trait Job:
    Shipped + Clone + Serialize + DeserializeOwned + Send + Sync + 'static
{
    /// Tells the jobs apart in messages and checkpoints.
    const NAME: &'static str;
    /// Not if its outputs are quicker to make than to write.
    const IS_WORTH_SAVING: bool = true;
    type Item: Clone + Serialize + DeserializeOwned + Send + Sync;
    type Output: Serialize + DeserializeOwned + Send;

    /// One output for each item, in order.
    fn run(
        &self,
        items: &[Self::Item],
        backend: Backend,
        pause: &Pause,
    ) -> Result<Vec<Self::Output>, Stopped>;
}

#[cfg(not(feature = "cluster"))]
pub(crate) trait Shipped {}
#[cfg(not(feature = "cluster"))]
impl<J> Shipped for J {}

/// How a job travels in a cluster. That is said of every job in one place, `shipping.rs`.
#[cfg(feature = "cluster")]
pub(crate) trait Shipped {
    /// Whether each part of the list of batches should go to the same ranks in every round.
    fn is_pinned(&self) -> bool {
        false
    }

    /// Roots that grow in number from round to round. They are no part of the job's encoding: each
    /// goes to a rank once.
    fn roots(&self) -> &[Root] {
        &[]
    }

    #[cfg(feature = "mpi")]
    fn set_roots(&mut self, _: &[Root]) {}
}

/// A job whose items are powers of small bases, which a GPU can take.
pub(crate) trait PowerJob: Job {
    /// The power that is nearly all the work on an item, if there is one.
    fn power(&self, item: &Self::Item) -> Option<SmallPower>;

    /// What [`Job::run`] makes of an item whose power has this value.
    fn output(&self, item: &Self::Item, value: Integer) -> Self::Output;

    fn launch(&self, items: &[Self::Item], pool: &Pool) -> Flight {
        pool.launch(&Vec::from_iter(items.iter().map(|item| self.power(item))))
    }

    /// There is no output for an item that the GPUs have left.
    fn land(&self, items: &[Self::Item], flight: &mut Flight) -> Vec<Option<Self::Output>> {
        let values = items.iter().zip(flight.values());
        Vec::from_iter(values.map(|(item, value)| Some(self.output(item, value?))))
    }
}

/// A job, its items or its outputs, as they are sent and remembered.
pub(crate) fn encode(value: &(impl Serialize + ?Sized)) -> Vec<u8> {
    postcard::to_stdvec(value).expect("jobs are plain data")
}

/// Undoes [`encode`] as done by this version of the program.
#[cfg(feature = "cluster")]
pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("the same program encoded it")
}
