/* A pencil's eigenvector as a function of r. */
#include "pencil.h"

/* A point of the profile this near to the horizon, as a fraction of its radius, is on it. */
static const double ON_HORIZON = 1e-12;

double complex EymPencilMode(const EymPencil *pencil, double distance)
{
  const EymPencilProblem *problem = &pencil->problem;
  const double           *edges = problem->mesh.edges;
  const int               element = (int)EymLastAtOrBelow(edges, problem->mesh.count, 1, distance);
  const bool              is_last = element == problem->mesh.count - 1;
  const EymNodes         *nodes = &problem->nodes[is_last];
  const double            beyond = distance - edges[element];
  const double            t = beyond / (is_last ? beyond + creal(problem->ray) : edges[element + 1] - edges[element]);
  const double complex   *values = pencil->x + (ptrdiff_t)element * problem->collocation.points;
  double complex          sum = 0;
  double                  basis[EYM_MOST_NODES];

  EymNodeBasis(nodes, t, basis);
  for (int k = 0; k < nodes->count; k++) sum += basis[k] * values[k];
  return sum;
}

PetscErrorCode EymSampleQuasinormalMode(EymPencil *pencil, const EymProfile *profile, EymMode *mode)
{
  const double   r_horizon = pencil->problem.r_horizon;
  double complex peak = 0;
  double        *parts[2];
  struct {
    double size;
    int    rank;
  } largest = {0};

  PetscFunctionBeginUser;
  EymPencilSettle(pencil, mode->im - I * mode->re);
  for (int k = 0; k < 2; k++) {
    PetscCall(EymProfileCreateVector(profile, &mode->parts[k]));
    PetscCall(VecGetArrayWrite(mode->parts[k], &parts[k]));
  }
  for (ptrdiff_t i = 0; i < profile->n; i++) {
    const double         distance = exp(profile->x[i]) - r_horizon;
    const double complex value = distance < -ON_HORIZON * r_horizon ? 0 : EymPencilMode(pencil, fmax(distance, 0));
    const double         size = creal(value * conj(value));

    parts[0][i] = creal(value);
    parts[1][i] = cimag(value);
    if (size > largest.size) peak = value;
    largest.size = fmax(largest.size, size);
  }
  PetscCallMPI(MPI_Comm_rank(profile->comm, &largest.rank));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, profile->comm));
  PetscCallMPI(MPI_Bcast(&peak, 2, MPI_DOUBLE, largest.rank, profile->comm));

  const double complex factor = conj(peak) / fmax(largest.size, 1e-300);
  for (ptrdiff_t i = 0; i < profile->n; i++) {
    const double complex value = factor * (parts[0][i] + I * parts[1][i]);

    parts[0][i] = creal(value);
    parts[1][i] = cimag(value);
  }
  for (int k = 0; k < 2; k++) PetscCall(VecRestoreArrayWrite(mode->parts[k], &parts[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
