// Arithmetic in integers, which is exact for every input. A point is one digit modulo two 30-bit
// primes. It is kept below 4p on the way forward, and below 2p otherwise (Harvey's butterflies).
//
// R = X - 1 and Q = X + 1.

typedef uint2 point;
typedef uint4 root;  // w for each prime, then Shoup's quotients
typedef int digit;
typedef long whole;
typedef long spill;

#define SPILL convert_long
#define NARROW convert_int
#define WIDEN convert_long
#define TOP(d) (d)
#define BOTTOM(d) (d)

#define P ((uint2)(P1, P2))

INLINE point below(point x, point limit) { return min(x, x - limit); }
INLINE point sum(point x, point y) { return below(x + y, 2 * P); }
INLINE point difference(point x, point y) { return below(x - y + 2 * P, 2 * P); }

// Montgomery's product: xy/2^32.
INLINE point times(point x, point y) {
    return mul_hi(x, y) - mul_hi(x * y * (uint2)(P1_INVERSE, P2_INVERSE), P) + P;
}

INLINE point square(point x) { x = below(x, 2 * P); return times(x, x); }
INLINE point turn(point x, root w) { return x * w.lo - mul_hi(x, w.hi) * P; }
INLINE point weighed(point x, int weight) {
    long shifted = weight * 0x100000000L;
    return times(x, (point)((uint)(shifted % P1 + P1), (uint)(shifted % P2 + P2)));
}
INLINE point stored(point x) { return below(below(x, 2 * P), P); }

INLINE void split(point *x, point *y, root w) {
    point u = below(*x, 2 * P), v = turn(*y, w);
    *x = u + v, *y = u - v + 2 * P;
}

INLINE void join(point *x, point *y, root w) {
    point u = *x, v = *y;
    *x = sum(u, v), *y = turn(u - v + 2 * P, w);
}

INLINE point to_point(digit d, int ring) { return (uint)d + P; }

INLINE uint shoup(uint x, uint w, uint quotient, uint p) { return x * w - mul_hi(x, quotient) * p; }

// Garner's form of the Chinese remainder theorem, which also undoes the factors 2^-32 and POINTS.
INLINE whole to_whole(point x, int ring) {
    uint first = shoup(x.x, SCALE1, SCALE1_QUOTIENT, P1);
    first = min(first, first - P1);
    uint y = shoup(x.y, SCALE2, SCALE2_QUOTIENT, P2) - shoup(first, GARNER, GARNER_QUOTIENT, P2) + 2 * P2;
    y = min(y, y - 2 * P2), y = min(y, y - P2);
    return (long)(int)(y > P2 / 2 ? y - P2 : y) * (int)P1 + first;
}

INLINE bool is_doubtful(point x, int ring) { return false; }

// A carry out of the top, as it comes in at the bottom.
INLINE digit wrapped(digit d, int ring) { return ring == MOD_Q ? -d : d; }
