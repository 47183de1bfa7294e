// A slice of a ladder: for each bit of a scalar, one of two lists of sums of products.
//
// A register is kept as digits, and as its transform in both rings. So a product is pointwise, and
// a whole sum takes one reduction, as in `power.cl`. A thread reads only the points that it wrote.
// The registers MOD_R and MOD_Q hold -1/n mod R and n.

// Where a group's parts start in the tables. The rung for the bit b ends where the next one starts.
typedef struct { int first_register, registers, rungs[3], scalar, bits, bits_a_slice; } plan;
// Only the last term of a sum has a target. That of the others is negative.
typedef struct { int weight, left, right, target; } term;

#define SPECTRUM(r, ring, j) spectra[(2 * (r) + (ring)) * POINTS + (j) * THREADS]

INLINE void transform(const digit *d, int r, global point *spectra, global const root *roots, local point *shared) {
    point x[OWN];
    tree w;
    _Pragma("unroll 1") for (int ring = MOD_R; ring <= MOD_Q; ring++) {
        fetch_tree(&w, ring, roots);
        forward(x, d, &w, shared);
        EACH(j) SPECTRUM(r, ring, j) = stored(x[j]);
    }
}

// Adds the sum that starts at term i, and returns the place of its last.
INLINE int add_terms(point *x, global const term *terms, int i, int ring, global const point *spectra) {
    for (;; i++) {
        term next = terms[i];
        EACH(j) {
            point product = times(SPECTRUM(next.left, ring, j), SPECTRUM(next.right, ring, j));
            x[j] = sum(x[j], weighed(product, next.weight));
        }
        if (next.target >= 0) return i;
    }
}

kernel __attribute__((reqd_work_group_size(THREADS, 1, 1)))
void ladder(global digit *values, global int *doubts, global point *spectra, global const plan *plans,
            global const term *terms, global const uint *scalars, global const root *roots, local point *shared,
            int slice) {
    local int top;
    int t = get_local_id(0), group = get_group_id(0);
    global const plan *own = plans + group;
    values += (size_t)own->first_register * POINTS + t;
    spectra += (size_t)own->first_register * 2 * POINTS + t;
    scalars += own->scalar;
    digit d[OWN];
    point x[OWN];
    whole c[OWN];
    tree w;
    bool is_doubted = false;

    for (int r = slice ? 0 : own->registers; r--;) {
        EACH(j) d[j] = values[r * POINTS + j * THREADS];
        transform(d, r, spectra, roots, shared);
    }

    int high = own->bits - slice * own->bits_a_slice, low = max(high - own->bits_a_slice, 0);
    for (int bit = high - 1; bit >= low; bit--) {
        int is_set = scalars[bit / 32] >> (bit % 32) & 1;
        for (int i = own->rungs[is_set]; i < own->rungs[is_set + 1]; i++) {
            // The sum mod R, the quotient m, and the sum plus mn mod Q. A loop keeps the code short.
            _Pragma("unroll 1") for (int stage = 0, first = i; stage < 3; stage++) {
                int ring = stage == 2 ? MOD_Q : MOD_R;
                fetch_tree(&w, ring, roots);
                if (stage) {
                    forward(x, d, &w, shared);
                    EACH(j) x[j] = times(x[j], SPECTRUM(ring, ring, j));
                } else {
                    EACH(j) x[j] = (point)0;
                }
                if (stage != 1) i = add_terms(x, terms, first, ring, spectra);
                is_doubted |= backward(c, x, &w, shared);
                carry(d, c, ring, shared, &top);
            }
            int target = terms[i].target;
            EACH(j) values[target * POINTS + j * THREADS] = d[j];
            transform(d, target, spectra, roots, shared);
        }
    }
    if (is_doubted) doubts[group] = 1;
}
