/* A pencil's eigenvector as a function of r. */
#include "pencil.h"

/* A point of the profile this near to the horizon, as a fraction of its radius, is on it. */
static const double ON_HORIZON = 1e-12;

double complex EymPencilMode(const EymPencil *pencil, int field, double distance)
{
  const EymPencilProblem *problem = &pencil->problem;
  const double           *edges = problem->mesh.edges;
  const int               element = (int)EymLastAtOrBelow(edges, problem->mesh.count, 1, distance);
  const bool              is_last = element == problem->mesh.count - 1;
  const EymNodes         *nodes = &problem->nodes[is_last];
  const double            beyond = distance - edges[element];
  const double            t = beyond / (is_last ? beyond + creal(problem->ray) : edges[element + 1] - edges[element]);
  const double complex *values = pencil->x + (ptrdiff_t)element * problem->collocation.points * pencil->fields + field;
  double complex        sum = 0;
  double                basis[EYM_MOST_NODES];

  if (problem->collocation.angle != 0 && element >= problem->mesh.turn) return 0;
  EymNodeBasis(nodes, t, basis);
  for (ptrdiff_t k = 0; k < nodes->count; k++) sum += basis[k] * values[k * pencil->fields];
  return sum;
}

PetscErrorCode EymSampleQuasinormalMode(EymPencil *pencil, const EymProfile *profile, EymMode *mode)
{
  const double   r_horizon = pencil->problem.r_horizon;
  double complex peak = 0;
  const int      count = 2 * pencil->fields;
  double        *parts[EYM_MOST_PARTS];
  struct {
    double size;
    int    rank;
  } largest = {0};

  PetscFunctionBeginUser;
  EymPencilSettle(pencil, mode->im - I * mode->re);
  for (int k = 0; k < count; k++) {
    PetscCall(EymProfileCreateVector(profile, &mode->parts[k]));
    PetscCall(VecGetArrayWrite(mode->parts[k], &parts[k]));
  }
  for (int k = 0; k < count; k += 2)
    for (ptrdiff_t i = 0; i < profile->n; i++) {
      const double         distance = exp(profile->x[i]) - r_horizon;
      const double complex value =
          distance < -ON_HORIZON * r_horizon ? 0 : EymPencilMode(pencil, k / 2, fmax(distance, 0));
      const double size = creal(value * conj(value));

      parts[k][i] = creal(value);
      parts[k + 1][i] = cimag(value);
      if (size > largest.size) peak = value;
      largest.size = fmax(largest.size, size);
    }
  PetscCallMPI(MPI_Comm_rank(profile->comm, &largest.rank));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, profile->comm));
  PetscCallMPI(MPI_Bcast(&peak, 2, MPI_DOUBLE, largest.rank, profile->comm));

  const double complex factor = conj(peak) / fmax(largest.size, 1e-300);
  for (int k = 0; k < count; k += 2)
    for (ptrdiff_t i = 0; i < profile->n; i++) {
      const double complex value = factor * (parts[k][i] + I * parts[k + 1][i]);

      parts[k][i] = creal(value);
      parts[k + 1][i] = cimag(value);
    }
  for (int k = 0; k < count; k++) PetscCall(VecRestoreArrayWrite(mode->parts[k], &parts[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
