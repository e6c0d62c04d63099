/* Each stretch first runs as if nothing came before it. The recurrences forget their start exponentially, so that only
   its first rows need mending with what really enters it. Where they do not forget, each mending settles one more
   stretch, and the result is still the serial one. */
#include "lanes.h"
#include <float.h>
#include <math.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))

enum { BANDS = 2 * NARROW + 1 }; /* with the diagonal */
enum { LAST = EYM_LANES - 1 };   /* of the lanes */

enum { LOOK = 8 };              /* mending the factors looks at every so many rows to see whether it is done */
enum { LOOK_IN_SOLUTION = 32 }; /* likewise, when a solution is mended */

_Static_assert(EYM_LANES == 4, "vectors are spelled out below");

typedef struct {
  Lanes far, near, inverse;
} RowOfL;

typedef struct {
  Lanes near, far;
} RowOfU;

/* What leaves a stretch enters the next one, forwards or backwards. */
#define TO_NEXT(lanes) ((Lanes){0, (lanes)[0], (lanes)[1], (lanes)[2]})
#define TO_PREVIOUS(lanes) ((Lanes){(lanes)[1], (lanes)[2], (lanes)[3], 0})

/* Factors row j of every stretch. `before` holds the two rows of U before it, the nearer first, and moves on by one. */
INLINE void FactorRow(EymBandLU *lu, const double *matrix, ptrdiff_t length, ptrdiff_t j, RowOfU before[2])
{
  static const double identity[BANDS] = {[NARROW] = 1};
  const double       *first = matrix + j * BANDS, *second = first + length * BANDS, *third = second + length * BANDS;
  const double       *fourth = LAST * length + j < lu->n ? third + length * BANDS : identity;
  Lanes               row[BANDS];

#pragma GCC unroll 5
  for (int k = 0; k < BANDS; k++) row[k] = (Lanes){first[k], second[k], third[k], fourth[k]};
  const Lanes  near = row[1] - row[0] * before[1].near;
  const Lanes  inverse = 1 / ((row[2] - row[0] * before[1].far) - near * before[0].near);
  const RowOfU U = {(row[3] - near * before[0].far) * inverse, row[4] * inverse};

  ((RowOfL *)lu->L)[j] = (RowOfL){row[0], near, inverse};
  ((RowOfU *)lu->U)[j] = U;
  before[1] = before[0];
  before[0] = U;
}

static bool Agree(const RowOfU *one, const RowOfU *other)
{
  bool agree = true;

  for (int s = 0; s < EYM_LANES; s++)
    agree &= fabs(one->near[s] - other->near[s]) + fabs(one->far[s] - other->far[s]) <= 4 * DBL_EPSILON;
  return agree;
}

/* Factors the stretches anew, until two rows of U come out as they were. False if that takes them to their ends. */
static bool MendFactors(EymBandLU *lu, const double *matrix, ptrdiff_t length)
{
  const RowOfU *U = (RowOfU *)lu->U, *end = U + length;
  RowOfU    before[] = {{TO_NEXT(end[-1].near), TO_NEXT(end[-1].far)}, {TO_NEXT(end[-2].near), TO_NEXT(end[-2].far)}};
  ptrdiff_t j = 0;

  while (j + LOOK < length - 1) {
    const RowOfU old[] = {U[j + LOOK - 1], U[j + LOOK - 2]};

    for (int k = 0; k < LOOK; k++) FactorRow(lu, matrix, length, j++, before);
    if (Agree(&old[0], &U[j - 1]) && Agree(&old[1], &U[j - 2])) return true;
  }
  for (; j < length; j++) FactorRow(lu, matrix, length, j, before);
  return false;
}

static bool CheckPivots(EymBandLU *lu, ptrdiff_t length)
{
  typedef int64_t Counts __attribute__((vector_size(sizeof(Lanes))));
  const RowOfL   *L = (RowOfL *)lu->L;
  Counts          negative = {0}, normal = {0};
  bool            sound = true;

  for (ptrdiff_t j = 0; j < length; j++) { /* a comparison of vectors gives -1 for true */
    const Lanes size = (Lanes)((Counts)L[j].inverse & INT64_MAX);
    negative -= L[j].inverse < 0;
    normal -= (size >= DBL_MIN) & (size <= DBL_MAX);
  }
  lu->negative_pivots = 0;
  for (int s = 0; s < EYM_LANES; s++) {
    lu->negative_pivots += (int)negative[s];
    sound &= normal[s] == length;
  }
  return sound;
}

bool EymFactorInLanes(EymBandLU *lu, const double *matrix)
{
  const ptrdiff_t length = StretchLength(lu);
  RowOfU          before[2] = {0};

  for (ptrdiff_t j = 0; j < length; j++) FactorRow(lu, matrix, length, j, before);
  for (int settled = 1; settled < EYM_LANES && !MendFactors(lu, matrix, length);) settled++;
  return CheckPivots(lu, length);
}

/* A substitution's two latest unknowns. The very latest enters each sum last, so that only one operation waits for it.
 */
typedef struct {
  Lanes last, second;
} Latest;

INLINE void Forward(const RowOfL *L, const Lanes *b, Latest *x)
{
  const Lanes partial = *b * L->inverse - (L->far * L->inverse) * x->second, weight = L->near * L->inverse;
  *x = (Latest){partial - weight * x->last, x->last};
}

INLINE void Backward(const RowOfU *U, const Lanes *b, Latest *x)
{
  const Lanes partial = *b - U->far * x->second;
  *x = (Latest){partial - U->near * x->last, x->last};
}

static bool HasDiedOut(Latest response, Latest entering)
{
  bool small = true;

  for (int s = 0; s < EYM_LANES; s++)
    small &= fabs(response.last[s]) + fabs(response.second[s]) <=
             DBL_EPSILON / 4 * (fabs(entering.last[s]) + fabs(entering.second[s]));
  return small;
}

/* Adds to each stretch its response to the unknowns that leave the one before it in the substitution. */
INLINE void MendSolution(const EymBandLU *lu, bool forwards, Latest leaving, Lanes *x)
{
  const ptrdiff_t length = StretchLength(lu);
  const Lanes     zero = {0};

  for (int settled = 1; settled < EYM_LANES; settled++) {
    const Latest entering = forwards ? (Latest){TO_NEXT(leaving.last), TO_NEXT(leaving.second)}
                                     : (Latest){TO_PREVIOUS(leaving.last), TO_PREVIOUS(leaving.second)};
    Latest       response = entering;

    for (ptrdiff_t k = 0; k < length; k++) {
      const ptrdiff_t j = forwards ? k : length - 1 - k;

      if (k % LOOK_IN_SOLUTION == 0 && HasDiedOut(response, entering)) return;
      if (forwards) Forward((RowOfL *)lu->L + j, &zero, &response);
      else Backward((RowOfU *)lu->U + j, &zero, &response);
      x[j] += response.last;
    }
    leaving = response;
  }
}

void EymSolveInLanes(const EymBandLU *lu, const double *b, double *x)
{
  const ptrdiff_t length = StretchLength(lu), in_last = lu->n - LAST * length;
  Lanes          *y = (Lanes *)lu->work;
  Latest          latest = {0};

  for (ptrdiff_t j = 0; j < length; j++) {
    const Lanes side = {b[j], b[length + j], b[2 * length + j], j < in_last ? b[LAST * length + j] : 0};
    Forward((RowOfL *)lu->L + j, &side, &latest);
    y[j] = latest.last;
  }
  MendSolution(lu, true, latest, y);

  latest = (Latest){0};
  for (ptrdiff_t j = length - 1; j >= 0; j--) {
    Backward((RowOfU *)lu->U + j, y + j, &latest);
    y[j] = latest.last;
  }
  MendSolution(lu, false, latest, y);

  for (ptrdiff_t j = 0; j < in_last; j++)
    for (int s = 0; s < EYM_LANES; s++) x[s * length + j] = lu->work[j * EYM_LANES + s];
  for (ptrdiff_t j = in_last; j < length; j++)
    for (int s = 0; s < LAST; s++) x[s * length + j] = y[j][s];
}
