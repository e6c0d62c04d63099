/* All eigenvalues of a small complex pencil, which a SLEPc with real numbers cannot find. With a shift s_0 and
   mu = 1 / (s - s_0), they are those of the matrix with the rows (0, 1) and -T(s_0)^-1 (T_2, T'(s_0)). */
#include "candidates.h"

static const double SHIFT = 0.7071;   /* in the pencil's unit. No rate of growth is likely to meet it */
static const double DEFLATED = 1e-10; /* candidates need few digits */
enum { MOST_SWEEPS = 60 };            /* of the QR method for one eigenvalue */

static double Size(double complex value)
{
  return fabs(creal(value)) + fabs(cimag(value));
}

static void Subtract(int count, double complex factor, const double complex *restrict from,
                     double complex *restrict row)
{
  for (int j = 0; j < count; j++) row[j] -= factor * from[j];
}

static void SwapAll(int count, ptrdiff_t stride, double complex *a, double complex *b)
{
  for (ptrdiff_t j = 0; j < count * stride && a != b; j += stride) {
    const double complex first = a[j];

    a[j] = b[j];
    b[j] = first;
  }
}

/* Gauss and Jordan's elimination on the rows (T(s_0), T_2, T'(s_0)), which are `width` long. */
static void Eliminate(int n, ptrdiff_t width, double complex *rows)
{
  for (int k = 0; k < n; k++) {
    double complex *pivot = rows + k * width, *best = pivot;

    for (double complex *row = pivot; row < rows + n * width; row += width)
      if (Size(row[k]) > Size(best[k])) best = row;
    SwapAll((int)width, 1, pivot, best);
    const double complex inverse = pivot[k] != 0 ? 1 / pivot[k] : 1 / PETSC_MACHINE_EPSILON;
    for (int j = k; j < width; j++) pivot[j] *= inverse;
    for (double complex *row = rows; row < rows + n * width; row += width)
      if (row != pivot && row[k] != 0) Subtract((int)width - k, row[k], pivot + k, row + k);
  }
}

/* By similar eliminations, which leave one diagonal below the main one. */
static void MakeHessenberg(int n, double complex (*M)[n], double complex *factors)
{
  for (int k = 1; k < n - 1; k++) {
    int best = k;

    for (int i = k; i < n; i++)
      if (Size(M[i][k - 1]) > Size(M[best][k - 1])) best = i;
    SwapAll(n, 1, M[k], M[best]);
    SwapAll(n, n, &M[0][k], &M[0][best]);
    if (M[k][k - 1] == 0) continue;
    for (int i = k + 1; i < n; i++) {
      factors[i] = M[i][k - 1] / M[k][k - 1];
      Subtract(n - k + 1, factors[i], M[k] + k - 1, M[i] + k - 1);
    }
    for (int j = 0; j < n; j++) {
      double complex sum = 0;

      for (int i = k + 1; i < n; i++) sum += M[j][i] * factors[i];
      M[j][k] += sum;
    }
  }
}

/* One step of the QR method on the block from `first` to `last`, with the shift from its last corner. */
static void Sweep(int n, double complex (*M)[n], int first, int last)
{
  const double complex half = (M[last - 1][last - 1] - M[last][last]) / 2,
                       product = M[last][last - 1] * M[last - 1][last];
  const double complex root = csqrt(half * half + product),
                       larger = Size(half + root) > Size(half - root) ? half + root : half - root;
  double complex x = M[first][first] - M[last][last] + (larger != 0 ? product / larger : 0), y = M[first + 1][first];

  for (int k = first; k < last; k++) {
    const double         norm = fmax(sqrt(creal(x * conj(x) + y * conj(y))), 1e-150);
    const double complex c = x / norm, s = y / norm;

    for (int j = PetscMax(k - 1, first); j <= last; j++) {
      const double complex upper = M[k][j], lower = M[k + 1][j];

      M[k][j] = conj(c) * upper + conj(s) * lower;
      M[k + 1][j] = c * lower - s * upper;
    }
    for (int i = first; i <= PetscMin(k + 2, last); i++) {
      const double complex left = M[i][k], right = M[i][k + 1];

      M[i][k] = c * left + s * right;
      M[i][k + 1] = conj(c) * right - conj(s) * left;
    }
    x = M[k + 1][k];
    y = k + 2 <= last ? M[k + 2][k] : 0;
  }
}

PetscErrorCode EymFindTurnedEigenvalues(const EymPencil *pencil, EymRecord *eigenvalues)
{
  const int       size = pencil->size, n = 2 * size;
  const ptrdiff_t width = 3 * (ptrdiff_t)size;
  double complex *rows, *storage;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(size * width, &rows, (size_t)n * n, &storage));
  double complex(*M)[n] = (double complex(*)[n])storage;
  for (int i = 0; i < size; i++)
    for (int j = PetscMax(i - pencil->band, 0); j <= PetscMin(i + pencil->band, size - 1); j++) {
      const double complex T_1 = *EymPencilEntry(pencil, 1, i, j), T_2 = *EymPencilEntry(pencil, 2, i, j);

      rows[i * width + j] = *EymPencilEntry(pencil, 0, i, j) + SHIFT * (T_1 + SHIFT * T_2);
      rows[i * width + size + j] = -T_2;
      rows[i * width + n + j] = -T_1 - 2 * SHIFT * T_2;
    }
  Eliminate(size, width, rows);
  for (int i = 0; i < size; i++) {
    M[i][size + i] = 1;
    memcpy(M[size + i], rows + i * width + size, sizeof *M);
  }
  MakeHessenberg(n, M, rows);
  for (int last = n - 1, sweeps = 0; last >= 0;) {
    int first = last;

    while (first > 0 && Size(M[first][first - 1]) > DEFLATED * (Size(M[first][first]) + Size(M[first - 1][first - 1])))
      first--;
    if (first < last && sweeps++ < MOST_SWEEPS) {
      Sweep(n, M, first, last);
      continue;
    }
    if (Size(M[last][last]) > PETSC_SMALL) {
      const double complex s = pencil->unit * (SHIFT + 1 / M[last][last]);

      PetscCall(EymRecordAppend(eigenvalues, 2, (const double[]){creal(s), cimag(s)}));
    }
    last--;
    sweeps = 0;
  }
  PetscCall(PetscFree2(rows, storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}
