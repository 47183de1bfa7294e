// The transform is the remainder tree of x^POINTS - X. With three rows, its first split is threefold.
// A pass takes a thread's points through LOG_HELD levels, and then the threads exchange points.

typedef struct __attribute__((aligned(sizeof(point)))) { digit one_up, two_up; } spill;
typedef union { point value; spill carry; } slot;

// The roots of one ring and direction: three for the threefold split, then a row's worth for each pass of each row.
#define TABLE (3 + PASSES * POINTS)

// In a pass, a thread holds points that lie `stride` apart. The padding avoids bank conflicts.
INLINE int log_stride(int pass) { return max(LOG_ROW - LOG_HELD * (pass + 1), 0); }
INLINE int padded(int i) { return i + (i >> LOG_HELD); }
INLINE int place(int pass, int j) {
    int t = get_local_id(0), s = log_stride(pass);
    int first = (t >> s << (s + LOG_HELD)) + (t & ((1 << s) - 1));
    return padded(first) + padded(j / HELD * ROW + (j % HELD << s));
}

INLINE void exchange(point *x, local slot *shared, int from, int to) {
    EACH(j) shared[place(from, j)].value = x[j];
    SYNC;
    EACH(j) x[j] = shared[place(to, j)].value;
}

// The values of u + vx + zx^2 at 1, omega and omega^2, which is -1 - omega.
INLINE void at_cube_roots(point *u, point *v, point *z, root omega) {
    point a = *u, b = *v, c = *z, turned = turn(difference(b, c), omega);
    *u = sum(a, sum(b, c)), *v = sum(difference(a, c), turned), *z = difference(difference(a, b), turned);
}

INLINE void mix_rows(point *x, global const root *roots, bool is_forward) {
#if ROWS == 3
    UNROLLED for (int j = 0; j < HELD; j++) {
        point *u = x + j, *v = u + HELD, *z = v + HELD;
        if (is_forward) *v = turn(*v, roots[1]), *z = turn(*z, roots[2]);
        at_cube_roots(u, v, z, roots[0]);
        if (!is_forward) *v = turn(*v, roots[1]), *z = turn(*z, roots[2]);
    }
#endif
}

// One level of the tree. The roots are ordered so that threads read side by side.
INLINE void level(point *x, global const root *roots, int pass, int l, bool is_forward) {
    int s = log_stride(pass), groups = THREADS >> s, half_width = HELD >> (l + 1);
    // The last pass may overlap the one before.
    if (pass == PASSES - 1 && l < PASSES * LOG_HELD - LOG_ROW) return;
    roots += 3 + pass * ROW + ((int)get_local_id(0) >> s);
    EACH(j) if (!(j & half_width)) {
        root w = roots[j / HELD * PASSES * ROW + ((1 << l) + (j % HELD >> (LOG_HELD - l))) * groups];
        if (is_forward) split(&x[j], &x[j + half_width], w); else join(&x[j], &x[j + half_width], w);
    }
}

INLINE void forward(point *x, const digit *d, int ring, global const root *roots, local slot *shared) {
    roots += 2 * ring * TABLE;
    EACH(j) x[j] = to_point(d[j], ring);
    mix_rows(x, roots, true);
    SYNC;
    UNROLLED for (int pass = 0; pass < PASSES; pass++) {
        if (pass) exchange(x, shared, pass - 1, pass);
        UNROLLED for (int l = 0; l < LOG_HELD; l++) level(x, roots, pass, l, true);
    }
}

// Returns whether a rounding was doubtful. An error spreads over all the points, so one in each thread tells.
INLINE bool backward(whole *c, point *x, int ring, global const root *roots, local slot *shared) {
    roots += (2 * ring + 1) * TABLE;
    UNROLLED for (int pass = PASSES - 1; pass >= 0; pass--) {
        UNROLLED for (int l = LOG_HELD - 1; l >= 0; l--) level(x, roots, pass, l, false);
        if (pass) exchange(x, shared, pass, pass - 1);
    }
    mix_rows(x, roots, false);
    EACH(j) c[j] = to_whole(x[j], ring);
    return is_doubtful(x[0], ring);
}
