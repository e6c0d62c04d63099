#include "cuts.h"
#include "linalg/band_lu.h"
#include "base/log.h"

/* A message has the pivots, the tips' values, and when the system is factored also their spikes. */
enum { SOUND, NEGATIVE_PIVOTS, VALUES };

enum { MOST_JOINS = 32 };

/* The unknowns at one cut are the left stretch's last tips and the right one's first. */
typedef struct {
  PetscMPIInt partner;
  bool        is_right; /* this rank's stretch is the right one */
  EymBandLU   lu;
  double     *response; /* of the cut's unknowns to those outside both stretches, by columns */
  double     *spikes;   /* of the tips that remain, before the join */
  double     *alone;    /* the cut's unknowns if those outside were 0 */
} Join;

struct EymCuts {
  MPI_Comm    comm;
  PetscMPIInt tag;
  int         lower, upper, tips, joins;
  Join        join[MOST_JOINS];

  /* If the ranks are no power of 2, the first join makes pairs of some. The right rank of each then waits for the
   * result. */
  bool    is_paired;
  double *mine, *theirs, *rows;
};

static PetscErrorCode AddJoin(EymCuts *cuts, PetscMPIInt rank, PetscMPIInt partner)
{
  const ptrdiff_t t = cuts->tips;
  Join           *join = &cuts->join[cuts->joins++];

  PetscFunctionBeginUser;
  *join = (Join){partner, rank > partner, .lu = {.n = t, .lower = cuts->tips - 1, .upper = cuts->tips - 1}};
  PetscCall(PetscCalloc5(t * t, &join->lu.L, t * t, &join->lu.U, t * t, &join->response, t * t, &join->spikes, t,
                         &join->alone));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCutsCreate(MPI_Comm comm, int lower, int upper, EymCuts **out)
{
  const ptrdiff_t t = lower + upper;
  EymCuts        *cuts;
  PetscMPIInt     rank, ranks, stretches = 1;

  PetscFunctionBeginUser;
  PetscCheck(2 * t - 1 <= EYM_MOST_BANDS, PETSC_COMM_SELF, PETSC_ERR_SUP, "too many bands");
  PetscCall(PetscNew(out));
  cuts = *out;
  *cuts = (EymCuts){.lower = lower, .upper = upper, .tips = lower + upper};
  PetscCall(PetscCommDuplicate(comm, &cuts->comm, &cuts->tag));
  PetscCall(
      PetscCalloc3(VALUES + t + t * t, &cuts->mine, VALUES + t + t * t, &cuts->theirs, t * (2 * t - 1), &cuts->rows));
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  while (2 * stretches <= ranks) stretches *= 2;

  const PetscMPIInt pairs = ranks - stretches, stretch = rank < 2 * pairs ? rank / 2 : rank - pairs;
  cuts->is_paired = rank < 2 * pairs;
  if (cuts->is_paired) PetscCall(AddJoin(cuts, rank, rank ^ 1));
  for (PetscMPIInt bit = 1; bit < stretches && !(cuts->is_paired && rank % 2); bit *= 2) {
    const PetscMPIInt other = stretch ^ bit;
    PetscCall(AddJoin(cuts, rank, other < pairs ? 2 * other : other + pairs));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCutsDestroy(EymCuts **cuts)
{
  PetscFunctionBeginUser;
  if (!*cuts) PetscFunctionReturn(PETSC_SUCCESS);
  for (Join *join = (*cuts)->join; join < (*cuts)->join + (*cuts)->joins; join++)
    PetscCall(PetscFree5(join->lu.L, join->lu.U, join->response, join->spikes, join->alone));
  PetscCall(PetscFree3((*cuts)->mine, (*cuts)->theirs, (*cuts)->rows));
  PetscCall(PetscCommDestroy(&(*cuts)->comm));
  PetscCall(PetscFree(*cuts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the cut's unknowns contribute to a tip that remains. A first tip sees the right stretch's first unknowns, and a
   last tip the left one's last. */
static double ThroughCut(const EymCuts *cuts, const Join *join, ptrdiff_t tip, const double *unknowns)
{
  const bool is_first = tip < cuts->upper;
  double     sum = 0;

  for (int k = is_first ? cuts->lower : 0; k < (is_first ? cuts->tips : cuts->lower); k++)
    sum += join->spikes[tip * cuts->tips + k] * unknowns[k];
  return sum;
}

/* Leaves the joined stretch's spikes in `joined`, which may be `left` or `right`. */
static bool Factor(const EymCuts *cuts, Join *join, const double *left, const double *right, double *joined)
{
  const ptrdiff_t lower = cuts->lower, upper = cuts->upper, t = cuts->tips;

  for (ptrdiff_t i = 0; i < t; i++) {
    const double *own = i < lower ? left + (upper + i) * t : right + (i - lower) * t;
    double       *row = cuts->rows + i * (2 * t - 1) + t - 1 - i;

    for (ptrdiff_t k = 0; k < t; k++) {
      const bool looks_outward = (i < lower) == (k < lower);

      row[k] = looks_outward ? i == k : own[k];
      join->response[k * t + i] = looks_outward ? own[k] : 0;
    }
    memcpy(join->spikes + i * t, (i < upper ? left : right) + i * t, t * sizeof *left);
  }
  if (!EymBandLUFactor(&join->lu, cuts->rows)) return false;
  for (ptrdiff_t k = 0; k < t; k++) {
    EymBandLUSolve(&join->lu, join->response + k * t, join->response + k * t);
    for (ptrdiff_t i = 0; i < t; i++)
      joined[i * t + k] = ((i < upper) == (k < lower) ? join->spikes[i * t + k] : 0) -
                          ThroughCut(cuts, join, i, join->response + k * t);
  }
  return true;
}

static void Unite(const EymCuts *cuts, Join *join, bool factors)
{
  const double *left = join->is_right ? cuts->theirs : cuts->mine, *right = join->is_right ? cuts->mine : cuts->theirs;
  double       *joined = cuts->mine;
  const int     spikes = VALUES + cuts->tips;

  joined[SOUND] = left[SOUND] != 0 && right[SOUND] != 0 &&
                  (!factors || Factor(cuts, join, left + spikes, right + spikes, joined + spikes));
  if (joined[SOUND] == 0) return;
  if (factors) joined[NEGATIVE_PIVOTS] = left[NEGATIVE_PIVOTS] + right[NEGATIVE_PIVOTS] + join->lu.negative_pivots;
  memcpy(join->alone, left + VALUES + cuts->upper, cuts->lower * sizeof *left);
  memcpy(join->alone + cuts->lower, right + VALUES, cuts->upper * sizeof *right);
  EymBandLUSolve(&join->lu, join->alone, join->alone);
  for (int i = 0; i < cuts->tips; i++)
    joined[VALUES + i] = (i < cuts->upper ? left : right)[VALUES + i] - ThroughCut(cuts, join, i, join->alone);
}

/* From the unknowns outside the joined stretch to those outside this rank's part of it. */
static void Split(const EymCuts *cuts, const Join *join, double *outside)
{
  const int first = join->is_right ? 0 : cuts->lower, count = join->is_right ? cuts->lower : cuts->upper;

  for (int i = first; i < first + count; i++)
    for (ptrdiff_t k = 0; k < cuts->tips; k++) join->alone[i] -= join->response[k * cuts->tips + i] * outside[k];
  memcpy(outside + first, join->alone + first, count * sizeof *outside);
}

PetscErrorCode EymCutsSolve(EymCuts *cuts, const double *spikes, EymPivots *pivots, const double *values,
                            double *outside)
{
  const int t = cuts->tips, length = VALUES + t + (spikes ? t * t : 0);
  double   *mine = cuts->mine;

  PetscFunctionBeginUser;
  mine[SOUND] = pivots->sound;
  mine[NEGATIVE_PIVOTS] = pivots->negative_pivots;
  PetscCall(PetscArraycpy(mine + VALUES, values, t));
  if (spikes) PetscCall(PetscArraycpy(mine + VALUES + t, spikes, (size_t)t * t));
  for (Join *join = cuts->join; join < cuts->join + cuts->joins; join++) {
    PetscCallMPI(MPI_Sendrecv(mine, length, MPI_DOUBLE, join->partner, cuts->tag, cuts->theirs, length, MPI_DOUBLE,
                              join->partner, cuts->tag, cuts->comm, MPI_STATUS_IGNORE));
    PetscCall(EymLogBegin(EYM_LOG_CUTS));
    Unite(cuts, join, spikes);
    PetscCall(EymLogEnd(EYM_LOG_CUTS, (double)t * t * (spikes ? 4 * t : 4)));
  }

  PetscCall(PetscArrayzero(mine + VALUES, t)); /* nothing lies outside the whole */
  for (int k = cuts->joins - 1; k >= cuts->is_paired; k--) Split(cuts, &cuts->join[k], mine + VALUES);
  if (cuts->is_paired) {
    if (cuts->join->is_right)
      PetscCallMPI(
          MPI_Recv(mine, VALUES + t, MPI_DOUBLE, cuts->join->partner, cuts->tag, cuts->comm, MPI_STATUS_IGNORE));
    else PetscCallMPI(MPI_Send(mine, VALUES + t, MPI_DOUBLE, cuts->join->partner, cuts->tag, cuts->comm));
    Split(cuts, cuts->join, mine + VALUES);
  }
  PetscCall(PetscArraycpy(outside, mine + VALUES, t));
  if (spikes) *pivots = (EymPivots){mine[SOUND] != 0, (int)mine[NEGATIVE_PIVOTS]};
  PetscFunctionReturn(PETSC_SUCCESS);
}
