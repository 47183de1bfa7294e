// From coefficients to signed digits. Each is cut in three, and two parts go to its neighbours.

#define HALF_BASE (1 << (BITS - 1))
#define MASK ((1 << BITS) - 1)

// The spill of the point that lies `back` before this thread's point j.
INLINE spill spill_behind(local slot *shared, int j, int back) {
    int i = (int)get_local_id(0) - back;
    return shared[j ? padded(i + THREADS) + padded((j - 1) * THREADS) : padded(i < 0 ? i + POINTS : i)].carry;
}

INLINE void carry(digit *d, const whole *c, int ring, local slot *shared, local int *top) {
    int t = get_local_id(0);
    EACH(j) {
        whole centred = c[j] + (HALF_BASE + ((long)HALF_BASE << BITS));
        d[j] = (NARROW(centred) & MASK) - HALF_BASE;
        shared[place(0, j)].carry = (spill){(NARROW(centred >> BITS) & MASK) - HALF_BASE, NARROW(centred >> 2 * BITS)};
    }
    if (ring == MOD_Q && t == THREADS - 1) *top = TOP(d[OWN - 1]);
    SYNC;
    EACH(j) {
        digit one = spill_behind(shared, j, 1).one_up, two = spill_behind(shared, j, 2).two_up;
        d[j] += (!j && t < 1 ? wrapped(one, ring) : one) + (!j && t < 2 ? wrapped(two, ring) : two);
    }
    // The result is far below Q, so its top digit shows which multiple of Q is still in it.
    if (ring == MOD_Q && (t == 0 || t == THREADS - 1)) {
        digit carried = shared[padded(POINTS - 2)].carry.one_up + shared[padded(POINTS - 3)].carry.two_up;
        int multiple = (*top + TOP(carried) + HALF_BASE) >> BITS;
        if (t == 0) BOTTOM(d[0]) -= multiple; else TOP(d[OWN - 1]) -= multiple << BITS;
    }
}
