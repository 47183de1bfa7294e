// The roots of unity that a thread needs in one ring.

// Those of one ring and direction: three for the threefold split, then a row's worth for each pass of each row.
#define TABLE (3 + PASSES * POINTS)

// In a pass, a thread holds points that lie `stride` apart.
INLINE int log_stride(int pass) { return max(LOG_ROW - LOG_HELD * (pass + 1), 0); }

// Where a thread finds the root of a node. In each row, the nodes of a pass count from 1, as in a heap.
// Threads read side by side.
INLINE int node_place(int pass, int row, int node) {
    int s = log_stride(pass);
    return 3 + (row * PASSES + pass) * ROW + node * (THREADS >> s) + (pass ? (int)get_local_id(0) >> s : 0);
}

#ifdef ROOTS_ARE_COMPLEX

// An inverse is a conjugate, and an odd node is a quarter turn on from its sibling. That leaves few
// enough roots for a thread's registers.
typedef struct { int ring; root of_rows[3], of_nodes[PASSES][OWN]; } tree;

INLINE void fetch_tree(tree *w, int ring, global const root *roots) {
    roots += ring * TABLE;
    w->ring = ring;
    UNROLLED for (int i = 0; i < 3; i++) w->of_rows[i] = roots[i];
    UNROLLED for (int pass = 0; pass < PASSES; pass++) {
        EACH(j) if (j % HELD == 1 || j % 2 == 0) w->of_nodes[pass][j] = roots[node_place(pass, j / HELD, j % HELD)];
    }
}

INLINE root directed(root w, bool is_forward) { return (root)(w.x, is_forward ? w.y : -w.y); }
INLINE root row_root(const tree *w, int i, bool is_forward) { return directed(w->of_rows[i], is_forward); }

INLINE root node_root(const tree *w, int pass, int row, int node, bool is_forward) {
    bool is_second = node > 1 && node % 2;
    root first = w->of_nodes[pass][row * HELD + node - is_second];
    return directed(is_second ? (root)(-first.y, first.x) : first, is_forward);
}

#else

typedef struct { int ring; global const root *roots; } tree;

INLINE void fetch_tree(tree *w, int ring, global const root *roots) { w->ring = ring, w->roots = roots + 2 * ring * TABLE; }
INLINE root row_root(const tree *w, int i, bool is_forward) { return w->roots[!is_forward * TABLE + i]; }

INLINE root node_root(const tree *w, int pass, int row, int node, bool is_forward) {
    return row_root(w, node_place(pass, row, node), is_forward);
}

#endif
