// The transform is the remainder tree of x^POINTS - X. With three rows, its first split is threefold.
// A pass takes a thread's points through LOG_HELD levels, and then the threads exchange points.

// So many points lie side by side in the banks of local memory.
#define BANKS (128 / (int)sizeof(point))

// Whatever the stride, neighbouring threads then use different banks.
INLINE int scattered(int i) { return i ^ (i >> LOG_HELD & (BANKS - 1)); }

// Of the thread's point j. What j adds above the banks stays a constant.
INLINE int place(int pass, int j) {
    int t = get_local_id(0), s = log_stride(pass);
    int first = (t >> s << (s + LOG_HELD)) + (t & ((1 << s) - 1)), offset = scattered(j % HELD << s);
    return (scattered(first) ^ offset % BANKS) + offset / BANKS * BANKS + j / HELD * ROW;
}

INLINE void exchange(point *x, local point *shared, int from, int to) {
    EACH(j) shared[place(from, j)] = x[j];
    SYNC;
    EACH(j) x[j] = shared[place(to, j)];
}

// The values of u + vx + zx^2 at 1, omega and omega^2, which is -1 - omega.
INLINE void at_cube_roots(point *u, point *v, point *z, root omega) {
    point a = *u, b = *v, c = *z, turned = turn(difference(b, c), omega);
    *u = sum(a, sum(b, c)), *v = sum(difference(a, c), turned), *z = difference(difference(a, b), turned);
}

INLINE void mix_rows(point *x, const tree *w, bool is_forward) {
#if ROWS == 3
    root omega = row_root(w, 0, is_forward), once = row_root(w, 1, is_forward), twice = row_root(w, 2, is_forward);
    UNROLLED for (int j = 0; j < HELD; j++) {
        point *u = x + j, *v = u + HELD, *z = v + HELD;
        if (is_forward) *v = turn(*v, once), *z = turn(*z, twice);
        at_cube_roots(u, v, z, omega);
        if (!is_forward) *v = turn(*v, once), *z = turn(*z, twice);
    }
#endif
}

// One level of the tree.
INLINE void level(point *x, const tree *w, int pass, int l, bool is_forward) {
    int half_width = HELD >> (l + 1);
    // The last pass may overlap the one before.
    if (pass == PASSES - 1 && l < PASSES * LOG_HELD - LOG_ROW) return;
    EACH(j) if (!(j & half_width)) {
        root r = node_root(w, pass, j / HELD, (HELD + j % HELD) >> (LOG_HELD - l), is_forward);
        if (is_forward) split(&x[j], &x[j + half_width], r); else join(&x[j], &x[j + half_width], r);
    }
}

INLINE void forward(point *x, const digit *d, const tree *w, local point *shared) {
    EACH(j) x[j] = to_point(d[j], w->ring);
    mix_rows(x, w, true);
    SYNC;
    UNROLLED for (int pass = 0; pass < PASSES; pass++) {
        if (pass) exchange(x, shared, pass - 1, pass);
        UNROLLED for (int l = 0; l < LOG_HELD; l++) level(x, w, pass, l, true);
    }
}

// Returns whether a rounding was doubtful. An error spreads over all the points, so one in each thread tells.
INLINE bool backward(whole *c, point *x, const tree *w, local point *shared) {
    UNROLLED for (int pass = PASSES - 1; pass >= 0; pass--) {
        UNROLLED for (int l = LOG_HELD - 1; l >= 0; l--) level(x, w, pass, l, false);
        if (pass) exchange(x, shared, pass, pass - 1);
    }
    mix_rows(x, w, false);
    EACH(j) c[j] = to_whole(x[j], w->ring);
    return is_doubtful(x[0], w->ring);
}
