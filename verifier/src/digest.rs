//! The hashes by which receipts know a proof, and a memory knows a step.
//!
//! Every list is led by its length, so different contents never give the same bytes.

use ecpp_kernel::{AnyClaim, Combined, Elliptic, NPlusOne, Natural};
use sha2::{Digest, Sha256};

use crate::Plan;

/// SHA-256 of n and of each claim with its position.
pub fn of_plan(plan: &Plan) -> String {
    let mut hasher = Sha256::new();
    absorb(&mut hasher, plan.n.limbs());
    for (claim, place) in plan.claims.iter().zip(&plan.places) {
        absorb_claim(&mut hasher, place.position, claim);
    }
    format!("{:x}", hasher.finalize())
}

/// SHA-256 of one claim, wherever it stands.
pub fn of_claim(claim: &AnyClaim) -> [u8; 32] {
    let mut hasher = Sha256::new();
    absorb_claim(&mut hasher, 0, claim);
    hasher.finalize().into()
}

fn absorb_claim(hasher: &mut Sha256, position: usize, claim: &AnyClaim) {
    let count;
    let (kind, numbers) = match claim {
        AnyClaim::Elliptic(Elliptic { n, a, x, y, s, q }) => (0, vec![n, a, x, y, s, q]),
        AnyClaim::NPlusOne(NPlusOne {
            n,
            q,
            lucas_p,
            lucas_q,
        }) => (1, vec![n, q, lucas_p, lucas_q]),
        AnyClaim::Combined(Combined {
            n,
            minus,
            plus,
            lucas_p,
        }) => {
            let pairs = minus.iter().flat_map(|factor| [&factor.q, &factor.witness]);
            count = Natural::from(plus.len() as u64);
            match plus.is_empty() {
                // Saved steps and receipts know an N−1 step by this.
                true => (2, pairs.chain([n]).collect()),
                false => (3, pairs.chain(plus).chain([&count, lucas_p, n]).collect()),
            }
        }
        _ => unreachable!("the verifier makes no other kind of claim"),
    };
    absorb(hasher, &[position as u64, kind, numbers.len() as u64]);
    for number in numbers {
        absorb(hasher, number.limbs());
    }
}

fn absorb(hasher: &mut Sha256, words: &[u64]) {
    hasher.update((words.len() as u64).to_le_bytes());
    for word in words {
        hasher.update(word.to_le_bytes());
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use ecpp_kernel::Factor;

    use super::*;

    fn digest(minus: &[[u64; 2]], plus: &[u64], lucas_p: u64) -> String {
        let factor = |&[q, witness]: &[u64; 2]| Factor {
            q: q.into(),
            witness: witness.into(),
        };
        let claim = AnyClaim::Combined(Combined {
            n: 31.into(),
            minus: minus.iter().map(factor).collect(),
            plus: plus.iter().map(|&q| q.into()).collect(),
            lucas_p: lucas_p.into(),
        });
        of_claim(&claim).map(|byte| format!("{byte:02x}")).concat()
    }

    #[test]
    fn a_claim_on_n_minus_1_alone_has_the_digest_that_is_in_saved_steps() {
        let saved = "93ba0fb136c12d9b2ac05ab264a7a5a04c196cbdf6c02d349aca0348a0bbdde4";
        assert_eq!(digest(&[[2, 3], [5, 7]], &[], 0), saved);
    }

    #[test]
    fn the_same_numbers_in_other_roles_have_other_digests() {
        let digests = [
            digest(&[[2, 3], [5, 7]], &[], 4),
            digest(&[[2, 3], [5, 7]], &[2], 4),
            digest(&[[2, 3]], &[5, 7, 2], 4),
            digest(&[[2, 3]], &[5, 7, 2], 3),
        ];
        assert_eq!(BTreeSet::from(digests).len(), 4);
    }
}
