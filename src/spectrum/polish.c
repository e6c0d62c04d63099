/* Newton's method for one eigenvalue of a complex band pencil, which a PETSc with real numbers cannot solve. */
#include "pencil.h"

enum { MOST_ITERATIONS = 10 }; /* of Newton's method */

static const double CONVERGED = 1e-9;  /* a step of this fraction of |s| ends it */
static const double FARTHEST_MOVE = 2; /* at so many times |s| it has left for another eigenvalue */

static double Size(double complex value)
{
  return fabs(creal(value)) + fabs(cimag(value));
}

/* Row i of the factors, such that entry j belongs to column j. Pivoting widens the upper band twofold. */
static double complex *Row(const EymPencil *pencil, int i)
{
  return pencil->factors + (ptrdiff_t)i * 3 * pencil->band + pencil->band;
}

/* Puts T(s) into the factors, and T'(s) x into y. */
static void Evaluate(EymPencil *pencil, double complex s)
{
  memset(pencil->factors, 0, sizeof *pencil->factors * pencil->size * (3 * pencil->band + 1));
  for (int i = 0; i < pencil->size; i++) {
    const double complex *T_0 = EymPencilEntry(pencil, 0, i, 0), *T_1 = EymPencilEntry(pencil, 1, i, 0),
                         *T_2 = EymPencilEntry(pencil, 2, i, 0);
    double complex *row = Row(pencil, i), sum = 0;

    for (int j = PetscMax(i - pencil->band, 0); j <= PetscMin(i + pencil->band, pencil->size - 1); j++) {
      row[j] = T_0[j] + s * (T_1[j] + s * T_2[j]);
      sum += (T_1[j] + 2 * s * T_2[j]) * pencil->x[j];
    }
    pencil->y[i] = sum;
  }
}

static void Swap(double complex *a, double complex *b)
{
  const double complex first = *a;

  *a = *b;
  *b = first;
}

/* Gauss's elimination with partial pivoting, in place on y. A pivot that rounding has made 0 gets the size of that
   rounding, or the step would promise too much. */
static void Solve(EymPencil *pencil)
{
  const int       n = pencil->size;
  double complex *y = pencil->y;

  for (int k = 0; k < n; k++) {
    const int       last_row = PetscMin(k + pencil->band, n - 1);
    int             end = PetscMin(k + 2 * pencil->band + 1, n), best = k;
    double complex *pivot = Row(pencil, k);

    for (int i = k + 1; i <= last_row; i++)
      if (Size(Row(pencil, i)[k]) > Size(Row(pencil, best)[k])) best = i;
    for (int j = k; best != k && j < end; j++) Swap(&pivot[j], &Row(pencil, best)[j]);
    Swap(&y[k], &y[best]);
    while (end > k + 1 && pivot[end - 1] == 0) end--;
    pivot[k] = pivot[k] != 0 ? 1 / pivot[k] : 1 / PETSC_MACHINE_EPSILON;
    for (int i = k + 1; i <= last_row; i++) {
      double complex *restrict row = Row(pencil, i), factor = row[k] * pivot[k];

      if (factor == 0) continue;
      for (int j = k + 1; j < end; j++) row[j] -= factor * pivot[j];
      y[i] -= factor * y[k];
    }
  }
  for (int k = n - 1; k >= 0; k--) {
    for (int j = k + 1; j < PetscMin(k + 2 * pencil->band + 1, n); j++) y[k] -= Row(pencil, k)[j] * y[j];
    y[k] *= Row(pencil, k)[k];
  }
}

void EymPencilSolveStatic(EymPencil *pencil)
{
  memset(pencil->factors, 0, sizeof *pencil->factors * pencil->size * (3 * pencil->band + 1));
  for (int i = 0; i < pencil->size; i++)
    for (int j = PetscMax(i - pencil->band, 0); j <= PetscMin(i + pencil->band, pencil->size - 1); j++)
      Row(pencil, i)[j] = *EymPencilEntry(pencil, 0, i, j);
  Solve(pencil);
}

/* One step of inverse iteration. Gives the step in s that it suggests. */
static double complex Iterate(EymPencil *pencil, double complex s)
{
  double complex overlap = 0;
  double         norm = 0;

  Evaluate(pencil, s);
  Solve(pencil);
  for (int i = 0; i < pencil->size; i++) {
    overlap += conj(pencil->y[i]) * pencil->x[i];
    norm += creal(conj(pencil->y[i]) * pencil->y[i]);
  }
  if (!(norm > 0)) return INFINITY;
  for (int i = 0; i < pencil->size; i++) pencil->x[i] = pencil->y[i] / sqrt(norm);
  return -overlap / norm;
}

void EymPencilSettle(EymPencil *pencil, double complex s)
{
  for (int i = 0; i < pencil->size; i++) pencil->x[i] = 1;
  for (int k = 0; k < 2; k++) Iterate(pencil, s / pencil->unit);
}

double EymPencilPolish(EymPencil *pencil, double complex *s)
{
  const double complex start = *s / pencil->unit;
  double complex       now = start;
  double               size = INFINITY;

  if (!pencil->is_sound) return INFINITY;
  EymPencilSettle(pencil, *s);
  for (int k = 0; k < MOST_ITERATIONS && size > CONVERGED * cabs(now); k++) {
    const double complex step = Iterate(pencil, now);

    size = cabs(step);
    now += step;
    if (!(cabs(now - start) <= FARTHEST_MOVE * cabs(start))) return INFINITY;
  }
  *s = now * pencil->unit;
  return size * pencil->unit;
}
