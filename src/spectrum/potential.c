/* The WKB method, which is the better the larger l is. A peak U_0 has modes with

     omega^2 = U_0 - i (n + 1/2) sqrt(-2 U_rho,rho),

   and a well has one whenever the integral of sqrt(omega^2 - U) d rho across it has grown by pi. */
#include "candidates.h"
#include "theory/equations.h"

enum { RHO, POTENTIAL };

/* The potential is sampled so often in each element of the mesh, and with Lambda the last one reaches the wall. */
enum { SAMPLES = 32 };

static const double PHASE_STEP = PETSC_PI / 2; /* half of that between a well's modes, whose first is unsure */
enum { BISECTIONS = 30 };                      /* for each guess */

static PetscErrorCode Sample(const EymPencilProblem *problem, EymRecord *samples)
{
  const EymMesh *mesh = &problem->mesh;
  double         row[2] = {0}, last = 0, last_slowness = 0;

  PetscFunctionBeginUser;
  for (int k = 1; k < SAMPLES * (mesh->count - !problem->tortoise->reflects); k++) {
    const int    element = k / SAMPLES;
    const double t = (double)(k % SAMPLES) / SAMPLES, from = mesh->edges[element];
    const double distance =
        from + t * (element < mesh->count - 1 ? mesh->edges[element + 1] - from : creal(problem->ray) / (1 - t));
    const EymLocal local = EymTortoiseAtDistance(problem->tortoise, distance);
    const double   slowness = 1 / (local.sigma * local.point.A);
    const double   S = EymMatterAt(&problem->tortoise->background->solution, &local.point).S;

    row[RHO] += (distance - last) * sqrt(slowness * last_slowness);
    row[POTENTIAL] = Sq(local.k) / 2 * EYM_TEST_BRACKET(problem->waves, S, local.point.A);
    PetscCall(EymRecordAppend(samples, 2, row));
    last = distance;
    last_slowness = slowness;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double PotentialAt(const EymRecord *samples, int i)
{
  return EymRecordAt(samples, i)[POTENTIAL];
}

static PetscErrorCode AddGuess(double complex omega2, EymRecord *candidates)
{
  const double complex s = -I * csqrt(omega2);
  return EymRecordAppend(candidates, 2, (const double[]){creal(s), cimag(s)});
}

static PetscErrorCode GuessAtPeak(const EymRecord *samples, int top, int wanted, EymRecord *candidates)
{
  double rho[3], weights[3][3], bend = 0;

  PetscFunctionBeginUser;
  for (int k = 0; k < 3; k++) rho[k] = EymRecordAt(samples, top - 1 + k)[RHO];
  EymLagrangeBasis(3, rho, rho[1], weights[0], weights[1], weights[2]);
  for (int k = 0; k < 3; k++) bend += weights[2][k] * PotentialAt(samples, top - 1 + k);
  for (int n = 0; n <= wanted; n++)
    PetscCall(AddGuess(PotentialAt(samples, top) - I * (n + 0.5) * sqrt(fmax(-2 * bend, 0)), candidates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const EymRecord *samples;
  int              bottom;
  double           phase; /* of the guess that is sought */
} Well;

/* The well reaches as far as the potential rises on either side. */
static double ExcessPhase(const void *context, double omega2)
{
  const Well      *well = context;
  const EymRecord *samples = well->samples;
  double           phase = -well->phase;

  for (int side = -1; side <= 1; side += 2)
    for (int i = well->bottom;
         i + side >= 0 && i + side < samples->rows && PotentialAt(samples, i + side) >= PotentialAt(samples, i);
         i += side) {
      const double *here = EymRecordAt(samples, i), *next = EymRecordAt(samples, i + side);

      phase += fabs(next[RHO] - here[RHO]) * sqrt(fmax(omega2 - (here[POTENTIAL] + next[POTENTIAL]) / 2, 0));
    }
  return phase;
}

static PetscErrorCode GuessInWell(const EymRecord *samples, int bottom, int wanted, EymRecord *candidates)
{
  double low = PotentialAt(samples, bottom);

  PetscFunctionBeginUser;
  for (int n = 1; n <= 2 * (wanted + 1) && low > 0; n++) {
    const Well well = {samples, bottom, n * PHASE_STEP};
    double     high = 2 * low;

    for (int k = 0; k < BISECTIONS && ExcessPhase(&well, high) < 0; k++) high *= 2;
    low = EymBisect(ExcessPhase, &well, low, high, BISECTIONS);
    PetscCall(AddGuess(low, candidates));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGuessFromPotential(const EymPencil *pencil, int wanted, EymRecord *candidates)
{
  EymRecord samples = {0};

  PetscFunctionBeginUser;
  PetscCall(Sample(&pencil->problem, &samples));
  for (int i = 1; i < samples.rows; i++) {
    const bool is_last = i == samples.rows - 1, has_risen = PotentialAt(&samples, i) > PotentialAt(&samples, i - 1);
    const bool will_rise =
        is_last ? pencil->problem.tortoise->reflects : PotentialAt(&samples, i + 1) > PotentialAt(&samples, i);

    if (has_risen && !will_rise && !is_last) PetscCall(GuessAtPeak(&samples, i, wanted, candidates));
    if (!has_risen && will_rise) PetscCall(GuessInWell(&samples, i, wanted, candidates));
    if (has_risen && will_rise && is_last) PetscCall(GuessInWell(&samples, i, wanted, candidates));
  }
  PetscCall(EymRecordDestroy(&samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}
