//! The kernel's side of the tie to its model in Coq. `scripts/check/proof` compares the two.
//!
//! A line of input is a case: `label,n,claim,claim,…`. A claim is `elliptic n a x y s q`,
//! `n-1 n q witness q witness …`, `n+1 n q P Q` or `combined n P q witness q witness …`, where the
//! witness 0 marks a factor of n + 1. Numbers are hexadecimal. Each case is run in one lane and in
//! four. A line of output has the label, the lanes, the verdict, the sum of all the products in the
//! ring, and every residue that the kernel read, as `modulus:residue`.

use std::cell::RefCell;
use std::iter::zip;

use ecpp_kernel::{
    AnyClaim, Claim, Combined, Elliptic, Factor, Failure, Gap, Montgomery, NMinusOne, NPlusOne,
    Natural, Ring, check_with, join,
};

thread_local! {
    static PRODUCTS: RefCell<Natural> = RefCell::new(0.into());
    static READ: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// The kernel's own ring in each lane. It notes what it returns.
struct Spy<const LANES: usize>(Vec<(Natural, Montgomery)>);

type Limbs = Vec<u64>;

impl<const LANES: usize> Spy<LANES> {
    fn each<T>(&self, operation: impl Fn(&Montgomery, usize) -> T) -> Vec<T> {
        let in_lane = |(lane, (_, ring)): (usize, &(_, _))| operation(ring, lane);
        self.0.iter().enumerate().map(in_lane).collect()
    }

    fn values(&self, a: &[Limbs]) -> Vec<Natural> {
        self.each(|ring, lane| ring.residues(&a[lane]).remove(0))
    }

    fn note_product(&self, product: Vec<Limbs>) -> Vec<Limbs> {
        for value in self.values(&product) {
            PRODUCTS.with_borrow_mut(|sum| *sum = value + sum);
        }
        product
    }
}

impl<const LANES: usize> Ring for Spy<LANES> {
    const LANES: usize = LANES;
    type Element = Vec<Limbs>;

    fn new(moduli: &[&Natural]) -> Self {
        let lane = |&n: &&Natural| (n.clone(), Montgomery::new(&[n]));
        Self(moduli.iter().map(lane).collect())
    }

    fn element(&self, values: &[&Natural]) -> Self::Element {
        self.each(|ring, lane| ring.element(&[values[lane]]))
    }

    fn residues(&self, a: &Self::Element) -> Vec<Natural> {
        let values = self.values(a);
        for ((modulus, _), value) in zip(&self.0, &values) {
            READ.with_borrow_mut(|read| read.push(format!(" {}:{}", hex(modulus), hex(value))));
        }
        values
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.note_product(self.each(|ring, lane| ring.mul(&a[lane], &b[lane])))
    }

    fn square(&self, a: &Self::Element) -> Self::Element {
        self.note_product(self.each(|ring, lane| ring.square(&a[lane])))
    }

    fn sum<const K: usize>(&self, terms: [(i8, &Self::Element); K]) -> Self::Element {
        self.each(|ring, lane| ring.sum(terms.map(|(c, a)| (c, &a[lane]))))
    }

    fn select<'a>(&'a self, source: impl Fn(usize) -> &'a Self::Element) -> Self::Element {
        self.each(|_, lane| source(lane)[lane].clone())
    }
}

fn hex(number: &Natural) -> String {
    let mut limbs = number.limbs().iter().rev();
    let top = format!("{:x}", limbs.next().unwrap_or(&0));
    limbs.fold(top, |text, limb| text + &format!("{limb:016x}"))
}

fn number(text: &str) -> Natural {
    let limb = |digits| u64::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
    let limbs: Option<_> = text.as_bytes().rchunks(16).map(limb).collect();
    Natural::from_limbs(limbs.unwrap_or_else(|| panic!("not a number: {text}")))
}

fn factors(pairs: &[Natural]) -> Vec<Factor> {
    let factor = |pair: &[Natural]| Factor {
        q: pair[0].clone(),
        witness: pair[1].clone(),
    };
    pairs.chunks(2).map(factor).collect()
}

fn claim(text: &str) -> AnyClaim {
    let mut words = text.split(' ');
    let kind = words.next();
    let numbers: Vec<_> = words.map(number).collect();
    match (kind, &numbers[..]) {
        (Some("elliptic"), [n, a, x, y, s, q]) => {
            let [n, a, x, y, s, q] = [n, a, x, y, s, q].map(Natural::clone);
            AnyClaim::Elliptic(Elliptic { n, a, x, y, s, q })
        }
        (Some("n-1"), [n, pairs @ ..]) => {
            let (n, factors) = (n.clone(), factors(pairs));
            Claim::NMinusOne(NMinusOne { n, factors }).into()
        }
        (Some("combined"), [n, lucas_p, pairs @ ..]) => {
            let is_plus = |factor: &Factor| factor.witness.is_zero();
            let (plus, minus): (Vec<_>, _) = factors(pairs).into_iter().partition(is_plus);
            AnyClaim::Combined(Combined {
                n: n.clone(),
                minus,
                plus: plus.into_iter().map(|factor| factor.q).collect(),
                lucas_p: lucas_p.clone(),
            })
        }
        (Some("n+1"), [n, q, lucas_p, lucas_q]) => AnyClaim::NPlusOne(NPlusOne {
            n: n.clone(),
            q: q.clone(),
            lucas_p: lucas_p.clone(),
            lucas_q: lucas_q.clone(),
        }),
        _ => panic!("not a claim: {text}"),
    }
}

fn verdict<R: Ring>(n: &Natural, claims: &[AnyClaim]) -> String {
    match check_with(claims, R::new).map(|implications| join(n, &implications)) {
        Err(Failure::Rejected(index, why)) => format!("{why:?} {index}"),
        Err(Failure::Halted(_)) => unreachable!("the spy never halts"),
        Ok(Ok(prime)) => format!("Prime {}", hex(prime.value())),
        Ok(Err(Gap { number, needed_by })) => match needed_by {
            None => format!("Unproved {}", hex(&number)),
            Some(index) => format!("Gap {} {index}", hex(&number)),
        },
    }
}

fn report<const LANES: usize>(label: &str, n: &Natural, claims: &[AnyClaim]) {
    let verdict = verdict::<Spy<LANES>>(n, claims);
    let (products, mut read) = (PRODUCTS.replace(0.into()), READ.take());
    read.sort();
    let (products, read) = (hex(&products), read.concat());
    println!("{label},{LANES},{verdict},{products},{read}");
}

fn main() -> std::io::Result<()> {
    for line in std::io::stdin().lines() {
        let line = line?;
        let [label, n, claims @ ..] = &Vec::from_iter(line.split(','))[..] else {
            panic!("not a case: {line}");
        };
        let claims: Vec<_> = claims.iter().copied().map(claim).collect();
        report::<1>(label, &number(n), &claims);
        report::<4>(label, &number(n), &claims);
    }
    Ok(())
}
