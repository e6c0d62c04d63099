/* The complex numbers of the kernels. Each kernel is compiled twice from one source, with `twisted` as a constant.
   Where it is false no imaginary part is loaded or stored, so the compiler drops all work on them. */
#pragma once
#include "evolve/stencils.h"
#include "slice.h"

typedef struct {
  double re, im;
} Complex;

KERNEL Complex Load(EymComplexArray array, ptrdiff_t i, bool twisted)
{
  return (Complex){array.re[i], twisted ? array.im[i] : 0};
}

KERNEL void Store(EymComplexArray array, ptrdiff_t i, Complex value, bool twisted)
{
  array.re[i] = value.re;
  if (twisted) array.im[i] = value.im;
}

KERNEL Complex Difference(EymComplexArray array, ptrdiff_t i, double inv_h, bool twisted)
{
  return (Complex){First6(array.re + i) * inv_h, twisted ? First6(array.im + i) * inv_h : 0};
}

/* The shortest waves, with the opposite sign. */
KERNEL Complex Ripple(EymComplexArray array, ptrdiff_t i, bool twisted)
{
  return (Complex){Eighth(array.re + i), twisted ? Eighth(array.im + i) : 0};
}

/* a x + b y */
KERNEL Complex Combine(double a, Complex x, double b, Complex y)
{
  return (Complex){a * x.re + b * y.re, a * x.im + b * y.im};
}

/* x + i a y */
KERNEL Complex AddTurn(Complex x, double a, Complex y)
{
  return (Complex){x.re - a * y.im, x.im + a * y.re};
}

/* Re(x* y) */
KERNEL double Dot(Complex x, Complex y, bool twisted)
{
  return twisted ? x.re * y.re + x.im * y.im : x.re * y.re;
}

/* Im(x* y) */
KERNEL double Cross(Complex x, Complex y)
{
  return x.re * y.im - x.im * y.re;
}
