//! What a cluster must know of each job that a proof hands out.

use crate::algorithms::cornacchia::Cornacchia;
use crate::algorithms::factoring::Stripping;
use crate::algorithms::pocklington::Witnessing;
use crate::algorithms::prime_tests::PrimeTest;
use crate::algorithms::screening::{Primality, Screening};
use crate::algorithms::signed_primes::{FinishRoots, StartRoots};
use crate::algorithms::trial_division::TrialDivision;
use crate::job::{Root, Shipped};
use crate::search::{Listing, Splitting};
#[cfg(feature = "mpi")]
use crate::workers::cluster::mpi::JobType;

/// So that another rank can run a job by its name.
#[cfg(feature = "mpi")]
pub(crate) const JOBS: &[JobType] = &[
    JobType::of::<Screening>(),
    JobType::of::<Listing>(),
    JobType::of_powers::<StartRoots>(),
    JobType::of::<FinishRoots>(),
    JobType::of::<Cornacchia>(),
    JobType::of::<TrialDivision>(),
    JobType::of::<Stripping>(),
    JobType::of_powers::<PrimeTest>(),
    JobType::of::<Primality>(),
    JobType::of::<Splitting>(),
    JobType::of::<Witnessing>(),
];

impl Shipped for Cornacchia {
    fn roots(&self) -> &[Root] {
        &self.roots
    }

    #[cfg(feature = "mpi")]
    fn set_roots(&mut self, roots: &[Root]) {
        self.roots = roots.to_vec();
    }
}

impl Shipped for TrialDivision {
    fn is_pinned(&self) -> bool {
        self.division.shares() > 1
    }
}

impl Shipped for Screening {}
impl Shipped for Listing {}
impl Shipped for StartRoots {}
impl Shipped for FinishRoots {}
impl Shipped for Stripping {}
impl Shipped for PrimeTest {}
impl Shipped for Primality {}
impl Shipped for Splitting {}
impl Shipped for Witnessing {}
