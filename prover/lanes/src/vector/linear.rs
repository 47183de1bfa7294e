//! The operations that make one pass over the limbs.

use super::{Multiplier, compiled, inlined, load};

/// Adds the running carry to a column, and returns the limb that this leaves.
#[inline(always)]
fn carried<V: Multiplier>(column: V, carry: &mut V) -> V {
    let total = column.plus(*carry);
    *carry = total.carry();
    total.low()
}

compiled! {
    fn clear<V: Multiplier>(columns: &mut [V]) {
        // A zero that the compiler knows would become a call of `memset`, which is slower.
        columns.fill(V::splat(std::hint::black_box(0)));
    }
}

compiled! {
    /// out = the value of the columns, which fits.
    fn carry_out<V: Multiplier>(out: &mut [V], columns: &[V]) {
        let mut carry = V::splat(0);
        for (limb, column) in out.iter_mut().zip(columns) {
            *limb = carried(*column, &mut carry);
        }
    }
}

/// Hands each limb of the high half of the columns to `finish`, and clears them all. That costs
/// nothing while each carry waits for the last.
#[inline(always)]
fn take_with<V: Multiplier>(out: &mut [V], columns: &mut [V], mut finish: impl FnMut(V) -> V) {
    let ((low, high), mut carry) = (columns.split_at_mut(out.len()), V::splat(0));
    let zero = V::splat(std::hint::black_box(0));
    for (limb, (low, high)) in out.iter_mut().zip(low.iter_mut().zip(high)) {
        *limb = finish(carried(*high, &mut carry));
        (*low, *high) = (zero, zero);
    }
}

compiled! {
    fn take<V: Multiplier>(out: &mut [V], columns: &mut [V]) {
        take_with(out, columns, #[inline(always)] |limb| limb);
    }
}

compiled! {
    fn take_scaled<V: Multiplier>(out: &mut [V], columns: &mut [V], factors: &[u64]) {
        take_with(out, columns, scaling(factors));
    }
}

/// Turns the limbs of a number, lowest first, into those of its product with the factors.
#[inline(always)]
fn scaling<V: Multiplier>(factors: &[u64]) -> impl FnMut(V) -> V {
    let factors = [load::<V>(factors).left()];
    let (mut high, mut carry) = (V::splat(0), V::splat(0));
    inlined(
        #[inline(always)]
        move |limb: V| {
            let mut pair = [high, V::splat(0)];
            V::add_row(&mut pair, &factors, limb.right());
            high = pair[1];
            carried(pair[0], &mut carry)
        },
    )
}

compiled! {
    fn add<V: Multiplier>(a: &mut [V], b: &[V]) {
        let mut carry = V::splat(0);
        for (a, b) in a.iter_mut().zip(b) {
            *a = carried(a.plus(*b), &mut carry);
        }
    }
}

compiled! {
    fn subtract<V: Multiplier>(a: &mut [V], b: &[V], offset: &[V]) {
        let mut carry = V::splat(0);
        for ((a, b), offset) in a.iter_mut().zip(b).zip(offset) {
            *a = carried(a.plus(*offset).minus(*b), &mut carry);
        }
    }
}

compiled! {
    fn scale<V: Multiplier>(a: &mut [V], factors: &[u64]) {
        let mut scaled = scaling(factors);
        for a in a {
            *a = scaled(*a);
        }
    }
}

compiled! {
    fn add_weighted<V: Multiplier>(columns: &mut [V], x: &[u64], lane: usize, weights: &[u64]) {
        let weights = [load::<V>(weights).left()];
        let mut high = V::splat(0);
        for (column, limbs) in columns.iter_mut().zip(x.chunks_exact(V::LANES)) {
            let mut pair = [column.plus(high), V::splat(0)];
            V::add_row(&mut pair, &weights, V::splat(limbs[lane]).right());
            [*column, high] = pair;
        }
    }
}

compiled! {
    /// sum = a[..h] + a[h..], in h + 1 limbs.
    fn add_halves<V: Multiplier>(sum: &mut [V], a: &[V]) {
        let h = sum.len() - 1;
        let (low, high) = a.split_at(h);
        let mut carry = V::splat(0);
        for ((limb, low), high) in sum.iter_mut().zip(low).zip(high) {
            *limb = carried(low.plus(*high), &mut carry);
        }
        for i in high.len()..h {
            sum[i] = carried(low[i], &mut carry);
        }
        sum[h] = carry;
    }
}

compiled! {
    /// columns −= long + short, with no carries.
    fn subtract_both<V: Multiplier>(columns: &mut [V], long: &[V], short: &[V]) {
        for ((column, long), short) in columns.iter_mut().zip(long).zip(short) {
            *column = column.minus(long.plus(*short));
        }
        for i in short.len()..long.len() {
            columns[i] = columns[i].minus(long[i]);
        }
    }
}

compiled! {
    /// columns += term. Each column of `term` but the last is split between its own place and
    /// the next, so that it adds little more than a limb to either.
    fn add_partly_carried<V: Multiplier>(columns: &mut [V], term: &[V]) {
        let top = term.len() - 1;
        let mut carry = V::splat(0);
        for (column, term) in columns.iter_mut().zip(&term[..top]) {
            *column = column.plus(term.low().plus(carry));
            carry = term.carry();
        }
        columns[top] = columns[top].plus(term[top].plus(carry));
    }
}
