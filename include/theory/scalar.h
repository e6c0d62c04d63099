/* The number type of the kernels. They are compiled twice from one source: with doubles for a residual, and with
   complex numbers for its derivative, where Im F(W + i e v) / e = F'(W) v to rounding. Branches look at the real part
   alone. */
#pragma once
#include <math.h>

/* Inlining everything is what lets the compiler vectorise the loops over a tile. */
#define KERNEL static inline __attribute__((always_inline, unused))

#ifdef EYM_COMPLEX_STEP
#include <complex.h>
typedef double complex Scalar;

KERNEL double Re(Scalar v)
{
  return creal(v);
}

/* Far below the smallest scale on which anything bends, and a power of two, so that dividing by it is exact. */
static const double COMPLEX_STEP = 0x1p-100;

KERNEL Scalar Perturbed(double value)
{
  return __builtin_complex(value, COMPLEX_STEP);
}

/* The derivative of a result by what was perturbed. */
KERNEL double Slope(Scalar result)
{
  return cimag(result) * (1 / COMPLEX_STEP);
}

/* Imaginary parts are infinitesimal, so a function needs only its value and slope. */
KERNEL Scalar Inv(Scalar v)
{
  const double inverse = 1 / creal(v);
  return __builtin_complex(inverse, -(cimag(v) * inverse) * inverse);
}

KERNEL Scalar Sq(Scalar v)
{
  return __builtin_complex(creal(v) * creal(v), 2 * creal(v) * cimag(v));
}

KERNEL Scalar Exp(Scalar v)
{
  const double value = exp(creal(v));
  return __builtin_complex(value, value * cimag(v));
}

KERNEL Scalar Select(int condition, Scalar a, Scalar b)
{
  return __builtin_complex(condition ? creal(a) : creal(b), condition ? cimag(a) : cimag(b));
}
#else
typedef double Scalar;

KERNEL double Re(Scalar v)
{
  return v;
}

KERNEL Scalar Inv(Scalar v)
{
  return 1 / v;
}

KERNEL Scalar Sq(Scalar v)
{
  return v * v;
}

KERNEL Scalar Exp(Scalar v)
{
  return exp(v);
}

KERNEL Scalar Select(int condition, Scalar a, Scalar b)
{
  return condition ? a : b;
}
#endif

/* Both pass on a NaN in their first argument. */
KERNEL Scalar Min(Scalar a, Scalar b)
{
  return Select(Re(b) < Re(a), b, a);
}

KERNEL Scalar Max(Scalar a, Scalar b)
{
  return Select(Re(b) > Re(a), b, a);
}

/* The functions below hold to rounding for |v| <= SMALL_EXPONENT. Unlike a call of exp(), they vectorise. */
static const double SMALL_EXPONENT = 0.125;

/* (e^v - 1 - v) / v^2 */
KERNEL Scalar ExpTailSmall(Scalar v)
{
  const Scalar v2 = Sq(v), v4 = Sq(v2);
  const Scalar low = 1. / 2 + v * (1. / 6) + v2 * (1. / 24 + v * (1. / 120));
  const Scalar mid = 1. / 720 + v * (1. / 5040) + v2 * (1. / 40320 + v * (1. / 362880));
  return low + v4 * (mid + v4 * (1. / 3628800));
}

/* (e^v - 1) / v, without its cancellation */
KERNEL Scalar ExpSlopeSmall(Scalar v)
{
  return 1 + v * ExpTailSmall(v);
}

KERNEL Scalar ExpSmall(Scalar v)
{
  return 1 + (v + Sq(v) * ExpTailSmall(v));
}
