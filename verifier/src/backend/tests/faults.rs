//! Arithmetic that goes wrong once, and what the guard makes of it.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ecpp_certificate_format::read;
use ecpp_kernel::{AnyClaim, Failure, Halt, Natural, Rejection, check_with};

use super::{check, sift, true_claims};
use crate::backend::fourier::{Fourier, Plain};
use crate::backend::guard::{Arithmetic, Guarded, Limbs};
use crate::backend::ifma::Ifma;
use crate::backend::method::Method;
use crate::{Backend, Plan};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mistake {
    WrongLimbOfM,
    WrongLimbOfR,
    LostCarry,
    ZeroProduct,
    SwappedLanes,
    /// The limbs that the guard reads are right, and those that are used next are not.
    KeptOtherThanShown,
    WrongSum,
    WrongSelection,
    WrongImport,
    WrongExport,
    RadixSharesFactor,
}

use Mistake::*;

/// Each mistake, and how many chances to make it pass first.
const MISTAKES: [(Mistake, usize); 11] = [
    (WrongLimbOfM, 1000),
    (WrongLimbOfR, 2345),
    (LostCarry, 0),
    (ZeroProduct, 777),
    (SwappedLanes, 50),
    (KeptOtherThanShown, 1500),
    (WrongSum, 300),
    (WrongSelection, 40),
    (WrongImport, 1),
    (WrongExport, 0),
    (RadixSharesFactor, 0),
];

struct Faulty<A> {
    arithmetic: A,
    moduli: Vec<Natural>,
    /// The mistake that is still to be made, and the chances that pass first.
    planned: Cell<Option<(Mistake, usize)>>,
}

impl<A> Faulty<A> {
    fn is_time_for(&self, mistake: Mistake) -> bool {
        let Some((_, wait)) = self.planned.get().filter(|plan| plan.0 == mistake) else {
            return false;
        };
        (self.planned).set(wait.checked_sub(1).map(|wait| (mistake, wait)));
        wait == 0
    }
}

impl<A: Arithmetic<L>, const L: usize> Arithmetic<L> for Faulty<A> {
    type Number = A::Number;

    /// It goes wrong early, among the multiples that a power starts with.
    fn new(moduli: &[&Natural]) -> Self {
        Self {
            arithmetic: A::new(moduli),
            moduli: moduli.iter().map(|&n| n.clone()).collect(),
            planned: Cell::new(Some((ZeroProduct, 3))),
        }
    }

    fn radix(&self) -> Natural {
        match self.is_time_for(RadixSharesFactor) {
            true => self.moduli[1].clone(),
            false => self.arithmetic.radix(),
        }
    }

    fn layout(&self) -> (usize, usize) {
        self.arithmetic.layout()
    }

    fn import(&self, values: &[Natural]) -> A::Number {
        let mut values = values.to_vec();
        if self.is_time_for(WrongImport) {
            values[1] = values[1].clone() >> 1;
        }
        self.arithmetic.import(&values)
    }

    fn export(&self, product: &A::Number) -> Vec<Natural> {
        let mut values = self.arithmetic.export(product);
        if self.is_time_for(WrongExport) {
            values[1] = 0.into();
        }
        values
    }

    fn product<T>(
        &self,
        factors: [&A::Number; 2],
        read: impl Fn(&Limbs<L>) -> T,
    ) -> (A::Number, [T; 2]) {
        let (mut number, [mut m, mut r]) = self.arithmetic.product(factors, <[_]>::to_vec);
        m[3][1] ^= i64::from(self.is_time_for(WrongLimbOfM)) << 17;
        r[0][0] ^= i64::from(self.is_time_for(WrongLimbOfR));
        r[5][1] -= i64::from(self.is_time_for(LostCarry));
        if self.is_time_for(ZeroProduct) {
            number = self.arithmetic.import(&[]);
            m.iter_mut().chain(&mut r).for_each(|limb| *limb = [0; L]);
        }
        if self.is_time_for(SwappedLanes) {
            m.iter_mut().chain(&mut r).for_each(|limb| limb.swap(0, 1));
        }
        if self.is_time_for(KeptOtherThanShown) {
            number = self.arithmetic.import(&[1.into()]);
        }
        (number, [read(&m), read(&r)])
    }

    fn sum<const K: usize>(&self, mut terms: [(i8, &A::Number); K]) -> (A::Number, u8) {
        terms[0].0 -= i8::from(self.is_time_for(WrongSum));
        self.arithmetic.sum(terms)
    }

    fn select(&self, sources: &[&A::Number]) -> A::Number {
        let mut sources = sources.to_vec();
        if !std::ptr::eq(sources[0], sources[1]) && self.is_time_for(WrongSelection) {
            sources[1] = sources[0];
        }
        self.arithmetic.select(&sources)
    }
}

type Transforms = Fourier<Plain<2, false>, 2>;

/// Two true steps of about 300 digits.
fn claims() -> Vec<AnyClaim> {
    let all = true_claims(80).into_iter();
    all.filter(|claim| claim.n().bits() < 1100)
        .take(2)
        .collect()
}

fn each_mistake_is_caught<A: Arithmetic<L>, const L: usize>() {
    let claims = claims();
    let run = |plan| {
        let make_ring = |moduli: &[&Natural]| {
            let faulty = Faulty::<A>::new(moduli);
            faulty.planned.set(plan);
            Guarded::around(faulty, moduli)
        };
        check_with(&claims, make_ring).map(|implications| implications.len())
    };
    assert_eq!(run(None), Ok(2));
    for (mistake, wait) in MISTAKES {
        let halt = match mistake {
            RadixSharesFactor => Halt::Unfit,
            _ => Halt::Faulty,
        };
        let outcome = run(Some((mistake, wait)));
        assert_eq!(outcome, Err(Failure::Halted(halt)), "{mistake:?}");
    }
}

#[test]
fn the_guard_catches_each_mistake() {
    each_mistake_is_caught::<Transforms, 2>();
    each_mistake_is_caught::<Ifma<[i64; 8]>, 8>();
}

#[test]
fn after_a_mistake_the_kernel_gives_the_verdict() {
    static FAULTS: AtomicUsize = AtomicUsize::new(0);
    const FAULTY: Method = Method::guarded::<Faulty<Transforms>, 2>(|_| 0.0);
    let count = |_| _ = FAULTS.fetch_add(1, Relaxed);
    let backend = Backend::new(("faulty", &[FAULTY])).on_fault(count);

    let mut claims = claims();
    assert_eq!(check(backend, claims.clone()).unwrap().len(), 2);
    if let AnyClaim::Elliptic(claim) = &mut claims[1] {
        claim.x = claim.y.clone();
    }
    assert_eq!(sift(backend, &claims), [true, false]);
    let verdict = check(backend, claims).unwrap_err();
    assert_eq!(verdict, (1, Rejection::WrongOrder));

    // 3·2^66 + 1, whose witness must be searched for.
    let (_, certificate) = read("[221360928884514619393, [2]]".as_bytes()).unwrap();
    let claims = Plan::new(&certificate).unwrap().claims;
    assert_eq!(check(backend, claims).unwrap().len(), 1);

    let power = backend.power(&2.into(), &1_000_012.into(), &1_000_003.into());
    assert_eq!((power, FAULTS.load(Relaxed)), (1024.into(), 5));
}
