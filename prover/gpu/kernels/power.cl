// A slice of a power with a small base, by McLaughlin's form of Montgomery's product:
//
//     m = -a^2/n mod R,    result = a^2 + mn mod Q, up to a unit.
//
// Each half is a convolution that needs no padding, so a square takes seven transforms.
//
// For each group, `powers` has the digits of the power so far, and `moduli` those of -1/n mod R and
// of n. `spectra` is room for their transforms. The slice is the bits below `high`, down to `low`.
kernel __attribute__((reqd_work_group_size(THREADS, 1, 1)))
void power(global digit *powers, global int *doubts, global point *spectra, global const digit *moduli,
           global const int *bases, global const uint *exponents, global const root *roots, local point *shared,
           int words, int high, int low) {
    local int top;
    int t = get_local_id(0), group = get_group_id(0), base = bases[group];
    powers += (size_t)group * POINTS + t;
    moduli += (size_t)group * 2 * POINTS + t;
    spectra += (size_t)group * 2 * POINTS + t;
    exponents += (size_t)group * words;
    digit a[OWN], m[OWN];
    point x[OWN], y[OWN];
    whole c[OWN];
    tree w;
    bool is_doubted = false;

    _Pragma("unroll 1") for (int ring = MOD_R; ring <= MOD_Q; ring++) {
        fetch_tree(&w, ring, roots);
        EACH(j) m[j] = moduli[ring * POINTS + j * THREADS];
        forward(x, m, &w, shared);
        EACH(j) spectra[ring * POINTS + j * THREADS] = stored(x[j]);
    }

    EACH(j) a[j] = powers[j * THREADS];
    for (int bit = high - 1; bit >= low; bit--) {
        int is_set = exponents[bit / 32] >> (bit % 32) & 1, is_two = base == 2;
        fetch_tree(&w, MOD_R, roots);
        EACH(j) m[j] = a[j];
        _Pragma("unroll 1") for (int is_quotient = 0; is_quotient < 2; is_quotient++) {
            forward(x, m, &w, shared);
            if (is_quotient) { EACH(j) x[j] = times(x[j], spectra[j * THREADS]); }
            else { EACH(j) x[j] = square(x[j]); }
            is_doubted |= backward(c, x, &w, shared);
            carry(m, c, MOD_R, shared, &top);
        }
        fetch_tree(&w, MOD_Q, roots);
        forward(y, m, &w, shared);
        EACH(j) y[j] = times(y[j], spectra[POINTS + j * THREADS]);
        forward(x, a, &w, shared);
        EACH(j) x[j] = sum(square(x[j]), y[j]);
        is_doubted |= backward(c, x, &w, shared);

        // The coefficients have room for a doubling. Any other base takes a second carry.
        EACH(j) c[j] <<= is_set & is_two;
        carry(a, c, MOD_Q, shared, &top);
        if (is_set & !is_two) {
            EACH(j) c[j] = WIDEN(a[j]) * base;
            carry(a, c, MOD_Q, shared, &top);
        }
    }
    EACH(j) powers[j * THREADS] = a[j];
    if (is_doubted) doubts[group] = 1;
}
