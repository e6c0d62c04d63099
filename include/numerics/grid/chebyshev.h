/* Polynomials on an element, whose own coordinate t runs from 0 to 1. One is given by its values at Chebyshev's points,
   which lie `stride` doubles apart, or by its coefficients in Chebyshev's polynomials T_k(2t - 1). */
#pragma once
#include <stddef.h>

enum { EYM_MOST_NODES = 96 }; /* the ring-down's finest element has no more */

/* The extremes of Chebyshev's polynomial include the element's ends, and its zeros do not. */
typedef enum { EYM_EXTREMES, EYM_ZEROS } EymNodeKind;

typedef struct {
  int    count;
  double t[EYM_MOST_NODES];       /* rising */
  double weights[EYM_MOST_NODES]; /* of the barycentric formula. They also give the last coefficient, up to its sign */
} EymNodes;

void EymChebyshevNodes(int count, EymNodeKind kind, EymNodes *nodes);

/* The polynomials that are 1 at one node and 0 at the others, at t. EymLagrangeBasis has their derivatives too. */
void EymNodeBasis(const EymNodes *nodes, double t, double *basis);

/* The size of the last two coefficients, which shows whether the nodes resolve a function. */
double EymTailOf(const EymNodes *nodes, const double *values, ptrdiff_t stride);

/* For zeros: all coefficients of several functions. Both tables have a column for each. */
void EymChebyshevSeries(const EymNodes *nodes, ptrdiff_t columns, const double *values, double *coefficients);

/* For extremes: the weights of the integral from 0 to each node, over the polynomial through the inner nodes. A node's
   row begins `stride` doubles after the last one's. */
void EymIntegralWeights(const EymNodes *nodes, ptrdiff_t stride, double *rows);
