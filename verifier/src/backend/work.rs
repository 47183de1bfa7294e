//! About how many products the kernel needs for a batch of claims.

use std::collections::BTreeMap;

use ecpp_kernel::{AnyClaim, Natural};

/// The products that these claims need in so many lanes, with those side by side counted once.
pub fn products(claims: &[AnyClaim], lanes: usize) -> f64 {
    let (mut multiples, mut minus, mut plus) = (vec![], vec![], vec![]);
    for claim in claims {
        let bits = claim.n().bits() as f64;
        let additions = bits / (bits.log2() / 2.0).clamp(1.0, 7.0);
        match claim {
            AnyClaim::Combined(claim) => {
                let mut primes_of = BTreeMap::<_, Vec<_>>::new();
                for factor in &claim.minus {
                    let primes = primes_of.entry(&factor.witness).or_default();
                    primes.push(&factor.q);
                }
                let tree = |primes| Tree::new(bits, 1.0 + additions / bits, primes);
                minus.extend(primes_of.into_values().map(tree));
                if !claim.plus.is_empty() {
                    plus.push(Tree::new(bits, 2.0, claim.plus.iter().collect()));
                }
            }
            AnyClaim::NPlusOne(_) => multiples.push(4.0 * bits + 5.0 * additions),
            // Doubling a point takes 8, and an addition 18.
            _ => multiples.push(8.0 * bits + 18.0 * additions),
        }
    }
    let spread = |trees: &[Tree]| {
        let each = |tree: &Tree| tree.products((lanes / trees.len()).max(1));
        Vec::from_iter(trees.iter().map(each))
    };
    let in_batches = |tasks: &[f64]| {
        let longest = |batch: &[f64]| batch.iter().copied().fold(0.0, f64::max);
        tasks.chunks(lanes).map(longest).sum::<f64>()
    };
    in_batches(&multiples) + in_batches(&spread(&minus)) + in_batches(&spread(&plus))
}

/// The powers of one witness.
struct Tree {
    bits: f64,
    products_per_bit: f64,
    primes: usize,
    bits_of_primes: f64,
}

impl Tree {
    fn new(bits: f64, products_per_bit: f64, primes: Vec<&Natural>) -> Self {
        Self {
            bits,
            products_per_bit,
            primes: primes.len(),
            bits_of_primes: primes.iter().map(|q| q.bits() as f64).sum(),
        }
    }

    /// A lane takes one whole power, and at each level of its tree the power of all its primes.
    fn products(&self, lanes: usize) -> f64 {
        let levels = (self.primes.div_ceil(lanes) as f64).log2();
        self.products_per_bit * (self.bits + levels * self.bits_of_primes / lanes as f64)
    }
}
