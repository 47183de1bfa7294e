// From coefficients to signed digits. Each is cut in three, and the upper two, its spill, go to its neighbours.

INLINE digit balanced(digit low) { return (low & MASK) - HALF_BASE; }
INLINE digit one_up(spill s) { return balanced(NARROW(s)); }
INLINE digit two_up(spill s) { return NARROW(s >> BITS); }

// The spill of the point that lies `back` before this thread's point j.
INLINE spill spill_behind(local const spill *spills, int j, int back) {
    int i = (int)get_local_id(0) - back;
    return spills[j || i >= 0 ? i + j * THREADS : i + POINTS];
}

INLINE void carry(digit *d, const whole *c, int ring, local point *shared, local int *top) {
    local spill *spills = (local spill *)shared;
    int t = get_local_id(0);
    SYNC;
    EACH(j) {
        whole centred = c[j] + CENTRE;
        d[j] = balanced(NARROW(centred));
        spills[t + j * THREADS] = SPILL(centred >> BITS);
    }
    if (ring == MOD_Q && t == THREADS - 1) *top = TOP(d[OWN - 1]);
    SYNC;
    EACH(j) {
        digit one = one_up(spill_behind(spills, j, 1)), two = two_up(spill_behind(spills, j, 2));
        d[j] += (!j && t < 1 ? wrapped(one, ring) : one) + (!j && t < 2 ? wrapped(two, ring) : two);
    }
    // The result is far below Q, so its top digit shows which multiple of Q is still in it.
    if (ring == MOD_Q) {
        digit carried = one_up(spills[POINTS - 2]) + two_up(spills[POINTS - 3]);
        int multiple = (*top + TOP(carried) + HALF_BASE) >> BITS;
        BOTTOM(d[0]) -= t == 0 ? multiple : 0;
        TOP(d[OWN - 1]) -= t == THREADS - 1 ? multiple << BITS : 0;
    }
}
