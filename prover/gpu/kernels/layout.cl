// One work-group holds one number, as ROWS rows of 2^LOG_ROW points. Each thread holds 2^LOG_HELD
// points of every row. The host sets these, and the BITS of a digit.

#define ROW (1 << LOG_ROW)
#define POINTS (ROWS * ROW)
#define HELD (1 << LOG_HELD)
#define THREADS (ROW / HELD)
#define PASSES ((LOG_ROW + LOG_HELD - 1) / LOG_HELD)
// All the points of a thread. Between transforms, its point j is number `thread + j * THREADS`.
#define OWN (ROWS * HELD)

#define HALF_BASE (1 << (BITS - 1))
#define MASK ((1 << BITS) - 1)
// With this added, the two low digits of a coefficient are not negative.
#define CENTRE (HALF_BASE + ((long)HALF_BASE << BITS))

#define UNROLLED _Pragma("unroll")
#define EACH(j) UNROLLED for (int j = 0; j < OWN; j++)
#define INLINE static inline __attribute__((always_inline))
#define SYNC barrier(CLK_LOCAL_MEM_FENCE)

// The two rings of McLaughlin's product.
#define MOD_R 0
#define MOD_Q 1
