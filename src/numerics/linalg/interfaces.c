#include "interfaces.h"
#include "numerics/linalg/band_lu.h"
#include "base/log.h"

/* A message has the pivots, the tips' values, and when the system is factored also their spikes. */
enum { SOUND, NEGATIVE_PIVOTS, VALUES };

enum { MOST_JOINS = 32 }; /* one for each doubling of the ranks */

/* The unknowns at one interface are the left stretch's last tips and the right one's first. */
typedef struct {
  PetscMPIInt partner;
  bool        is_right; /* this rank's stretch is the right one */
  EymBandLU   lu;
  double     *response; /* of the interface's unknowns to those outside both stretches, by columns */
  double     *spikes;   /* of the tips that remain, before the join */
  double     *alone;    /* the interface's unknowns if those outside were 0 */
} Join;

struct EymInterfaces {
  MPI_Comm    comm;
  PetscMPIInt tag;
  int         lower, upper, tips, joins;
  Join        join[MOST_JOINS];

  /* If the ranks are no power of 2, the first join makes pairs of some. The right rank of each then waits for the
   * result. */
  bool    is_paired;
  double *mine, *theirs, *rows;
};

static PetscErrorCode AddJoin(EymInterfaces *interfaces, PetscMPIInt rank, PetscMPIInt partner)
{
  const ptrdiff_t t = interfaces->tips;
  Join           *join = &interfaces->join[interfaces->joins++];

  PetscFunctionBeginUser;
  *join = (Join){partner, rank > partner, .lu = {.n = t, .lower = interfaces->tips - 1, .upper = interfaces->tips - 1}};
  PetscCall(PetscCalloc5(t * t, &join->lu.L, t * t, &join->lu.U, t * t, &join->response, t * t, &join->spikes, t,
                         &join->alone));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymInterfacesCreate(MPI_Comm comm, int lower, int upper, EymInterfaces **out)
{
  const ptrdiff_t t = lower + upper;
  EymInterfaces  *interfaces;
  PetscMPIInt     rank, ranks, stretches = 1;

  PetscFunctionBeginUser;
  PetscCheck(2 * t - 1 <= EYM_MOST_BANDS, PETSC_COMM_SELF, PETSC_ERR_SUP, "too many bands");
  PetscCall(PetscNew(out));
  interfaces = *out;
  *interfaces = (EymInterfaces){.lower = lower, .upper = upper, .tips = lower + upper};
  PetscCall(PetscCommDuplicate(comm, &interfaces->comm, &interfaces->tag));
  PetscCall(PetscCalloc3(VALUES + t + t * t, &interfaces->mine, VALUES + t + t * t, &interfaces->theirs,
                         t * (2 * t - 1), &interfaces->rows));
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  while (2 * stretches <= ranks) stretches *= 2;

  const PetscMPIInt pairs = ranks - stretches, stretch = rank < 2 * pairs ? rank / 2 : rank - pairs;
  interfaces->is_paired = rank < 2 * pairs;
  if (interfaces->is_paired) PetscCall(AddJoin(interfaces, rank, rank ^ 1));
  for (PetscMPIInt bit = 1; bit < stretches && !(interfaces->is_paired && rank % 2); bit *= 2) {
    const PetscMPIInt other = stretch ^ bit;
    PetscCall(AddJoin(interfaces, rank, other < pairs ? 2 * other : other + pairs));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymInterfacesDestroy(EymInterfaces **interfaces)
{
  PetscFunctionBeginUser;
  if (!*interfaces) PetscFunctionReturn(PETSC_SUCCESS);
  for (Join *join = (*interfaces)->join; join < (*interfaces)->join + (*interfaces)->joins; join++)
    PetscCall(PetscFree5(join->lu.L, join->lu.U, join->response, join->spikes, join->alone));
  PetscCall(PetscFree3((*interfaces)->mine, (*interfaces)->theirs, (*interfaces)->rows));
  PetscCall(PetscCommDestroy(&(*interfaces)->comm));
  PetscCall(PetscFree(*interfaces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the interface's unknowns contribute to a tip that remains. A first tip sees the right stretch's first unknowns,
   and a last tip the left one's last. */
static double ThroughInterface(const EymInterfaces *interfaces, const Join *join, ptrdiff_t tip, const double *unknowns)
{
  const bool is_first = tip < interfaces->upper;
  double     sum = 0;

  for (int k = is_first ? interfaces->lower : 0; k < (is_first ? interfaces->tips : interfaces->lower); k++)
    sum += join->spikes[tip * interfaces->tips + k] * unknowns[k];
  return sum;
}

/* Leaves the joined stretch's spikes in `joined`, which may be `left` or `right`. */
static bool Factor(const EymInterfaces *interfaces, Join *join, const double *left, const double *right, double *joined)
{
  const ptrdiff_t lower = interfaces->lower, upper = interfaces->upper, t = interfaces->tips;

  for (ptrdiff_t i = 0; i < t; i++) {
    const double *own = i < lower ? left + (upper + i) * t : right + (i - lower) * t;
    double       *row = interfaces->rows + i * (2 * t - 1) + t - 1 - i;

    for (ptrdiff_t k = 0; k < t; k++) {
      const bool looks_outward = (i < lower) == (k < lower);

      row[k] = looks_outward ? i == k : own[k];
      join->response[k * t + i] = looks_outward ? own[k] : 0;
    }
    memcpy(join->spikes + i * t, (i < upper ? left : right) + i * t, t * sizeof *left);
  }
  if (!EymBandLUFactor(&join->lu, interfaces->rows)) return false;
  for (ptrdiff_t k = 0; k < t; k++) {
    EymBandLUSolve(&join->lu, join->response + k * t, join->response + k * t);
    for (ptrdiff_t i = 0; i < t; i++)
      joined[i * t + k] = ((i < upper) == (k < lower) ? join->spikes[i * t + k] : 0) -
                          ThroughInterface(interfaces, join, i, join->response + k * t);
  }
  return true;
}

static void Unite(const EymInterfaces *interfaces, Join *join, bool factors)
{
  const double *left = join->is_right ? interfaces->theirs : interfaces->mine,
               *right = join->is_right ? interfaces->mine : interfaces->theirs;
  double   *joined = interfaces->mine;
  const int spikes = VALUES + interfaces->tips;

  joined[SOUND] = left[SOUND] != 0 && right[SOUND] != 0 &&
                  (!factors || Factor(interfaces, join, left + spikes, right + spikes, joined + spikes));
  if (joined[SOUND] == 0) return;
  if (factors) joined[NEGATIVE_PIVOTS] = left[NEGATIVE_PIVOTS] + right[NEGATIVE_PIVOTS] + join->lu.negative_pivots;
  memcpy(join->alone, left + VALUES + interfaces->upper, interfaces->lower * sizeof *left);
  memcpy(join->alone + interfaces->lower, right + VALUES, interfaces->upper * sizeof *right);
  EymBandLUSolve(&join->lu, join->alone, join->alone);
  for (int i = 0; i < interfaces->tips; i++)
    joined[VALUES + i] =
        (i < interfaces->upper ? left : right)[VALUES + i] - ThroughInterface(interfaces, join, i, join->alone);
}

/* From the unknowns outside the joined stretch to those outside this rank's part of it. */
static void Split(const EymInterfaces *interfaces, const Join *join, double *outside)
{
  const int first = join->is_right ? 0 : interfaces->lower,
            count = join->is_right ? interfaces->lower : interfaces->upper;

  for (int i = first; i < first + count; i++)
    for (ptrdiff_t k = 0; k < interfaces->tips; k++)
      join->alone[i] -= join->response[k * interfaces->tips + i] * outside[k];
  memcpy(outside + first, join->alone + first, count * sizeof *outside);
}

PetscErrorCode EymInterfacesSolve(EymInterfaces *interfaces, const double *spikes, EymPivots *pivots,
                                  const double *values, double *outside)
{
  const int t = interfaces->tips, length = VALUES + t + (spikes ? t * t : 0);
  double   *mine = interfaces->mine;

  PetscFunctionBeginUser;
  mine[SOUND] = pivots->sound;
  mine[NEGATIVE_PIVOTS] = pivots->negative_pivots;
  PetscCall(PetscArraycpy(mine + VALUES, values, t));
  if (spikes) PetscCall(PetscArraycpy(mine + VALUES + t, spikes, (size_t)t * t));
  for (Join *join = interfaces->join; join < interfaces->join + interfaces->joins; join++) {
    PetscCallMPI(MPI_Sendrecv(mine, length, MPI_DOUBLE, join->partner, interfaces->tag, interfaces->theirs, length,
                              MPI_DOUBLE, join->partner, interfaces->tag, interfaces->comm, MPI_STATUS_IGNORE));
    PetscCall(EymLogBegin(EYM_LOG_INTERFACES));
    Unite(interfaces, join, spikes);
    PetscCall(EymLogEnd(EYM_LOG_INTERFACES, (double)t * t * (spikes ? 4 * t : 4)));
  }

  PetscCall(PetscArrayzero(mine + VALUES, t)); /* nothing lies outside the whole */
  for (int k = interfaces->joins - 1; k >= interfaces->is_paired; k--)
    Split(interfaces, &interfaces->join[k], mine + VALUES);
  if (interfaces->is_paired) {
    if (interfaces->join->is_right)
      PetscCallMPI(MPI_Recv(mine, VALUES + t, MPI_DOUBLE, interfaces->join->partner, interfaces->tag, interfaces->comm,
                            MPI_STATUS_IGNORE));
    else
      PetscCallMPI(
          MPI_Send(mine, VALUES + t, MPI_DOUBLE, interfaces->join->partner, interfaces->tag, interfaces->comm));
    Split(interfaces, interfaces->join, mine + VALUES);
  }
  PetscCall(PetscArraycpy(outside, mine + VALUES, t));
  if (spikes) *pivots = (EymPivots){mine[SOUND] != 0, (int)mine[NEGATIVE_PIVOTS]};
  PetscFunctionReturn(PETSC_SUCCESS);
}
