// Arithmetic in doubles. A point is a complex number that holds two digits.
//
// R = X^2 - X + 1 and Q = X^2 + 1, with X standing for a sixth or a fourth root of unity.
// The digits suit random numbers, so the roundings are watched.

#pragma OPENCL EXTENSION cl_khr_fp64 : enable

typedef double2 point;
typedef double2 root;
typedef int2 digit;
typedef long2 whole;
// That of a coefficient past 2^(31 + BITS) wraps round, which the planted check catches.
typedef int2 spill;

#define ROOTS_ARE_COMPLEX
#define SPILL convert_int2
#define NARROW convert_int2
#define WIDEN convert_long2
#define TOP(d) (d).y
#define BOTTOM(d) (d).x

#define SINE 0.86602540378443864676
// Adding this leaves the nearest whole number in the low bits, and saves the carry an addition.
#define ROUNDER (0x1.8p52 + CENTRE)
#define DOUBTFUL 0.2

INLINE point sum(point x, point y) { return x + y; }
INLINE point difference(point x, point y) { return x - y; }
INLINE point times(point x, point y) { return (point)(fma(x.x, y.x, -x.y * y.y), fma(x.x, y.y, x.y * y.x)); }
INLINE point square(point x) { return times(x, x); }
INLINE point turn(point x, root w) { return times(x, w); }
INLINE point weighed(point x, int weight) { return x * (double)weight; }
INLINE point stored(point x) { return x; }

INLINE void split(point *x, point *y, root w) {
    point u = *x, v = *y;
    *x = (point)(fma(v.x, w.x, fma(-v.y, w.y, u.x)), fma(v.x, w.y, fma(v.y, w.x, u.y)));
    *y = fma((point)2.0, u, -*x);
}

INLINE void join(point *x, point *y, root w) {
    point u = *x, v = *y;
    *x = u + v, *y = times(u - v, w);
}

INLINE point to_point(digit d, int ring) {
    point x = convert_double2(d);
    return ring == MOD_Q ? x : (point)(fma(0.5, x.y, x.x), SINE * x.y);
}

// Modulo Q this also multiplies by X, which divides by R.
INLINE point coefficients(point x, int ring) {
    return ring == MOD_Q ? (point)(-x.y, x.x) : (point)(fma(-0.5 / SINE, x.y, x.x), x.y * (1 / SINE));
}

INLINE point rounded(point x) { return fma(x, (point)(1.0 / POINTS), (point)ROUNDER); }
INLINE whole to_whole(point x, int ring) { return as_long2(rounded(coefficients(x, ring))) - as_long(ROUNDER); }

INLINE bool is_doubtful(point x, int ring) {
    x = coefficients(x, ring);
    point error = fabs(fma(x, (point)(1.0 / POINTS), ROUNDER - rounded(x)));
    return error.x > DOUBTFUL || error.y > DOUBTFUL;
}

// A carry out of the top, as it comes in at the bottom.
INLINE digit wrapped(digit d, int ring) { return (digit)(-d.y, ring == MOD_Q ? d.x : d.x + d.y); }
