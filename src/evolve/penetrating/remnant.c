#include "remnant.h"
#include "fields.h"
#include "matter.h"
#include "static/collocate/collocate.h"
#include "theory/formulated.h"

enum { MOST_SAMPLES = 200 }; /* of a slice, that make a guess */

/* The near part of a slice, on every rank. The mass is kept as its gain over the distance, which keeps A positive. */
typedef struct {
  const EymScales *scales;
  int              fields;
  ptrdiff_t        n;
  double           r_horizon, columns[EYM_MOST_FIELDS + 2][MOST_SAMPLES]; /* the distance is the last */
} Guess;

enum { DISTANCE = EYM_MOST_FIELDS + 1 };

/* The points outside the horizon or the centre, up to where waves have left. They count over all ranks. */
static ptrdiff_t FirstNear(const EymSliceMeasures *measures)
{
  return PetscMax(measures->horizon + 1, 1);
}

static ptrdiff_t NearEnd(const EymSlice *slice)
{
  return (ptrdiff_t)((slice->map.near_p - slice->grid->domain.xmin) / slice->grid->h) + 1;
}

static PetscErrorCode GatherGuess(const EymSlice *slice, const EymSliceMeasures *measures, Guess *guess)
{
  const EymSliceMatter *matter = slice->matter;
  const ptrdiff_t       first = FirstNear(measures) + 1, count = PetscMax(NearEnd(slice) - first, 2);

  PetscFunctionBeginUser;
  guess->n = PetscMin(count, MOST_SAMPLES);
  for (ptrdiff_t k = 0; k < guess->n; k++) {
    const ptrdiff_t i = first + k * (count - 1) / (guess->n - 1) - slice->grid->first;

    if (i < 0 || i >= slice->grid->n) continue;
    guess->columns[DISTANCE][k] = matter->r[i] - guess->r_horizon;
    guess->columns[guess->fields][k] = (slice->m[i] - guess->r_horizon / 2) / guess->columns[DISTANCE][k];
    for (int f = 0; f < guess->fields; f++)
      guess->columns[f][k] = EymFieldAt(&matter->fields[f], i) - EymOffset(guess->scales, f);
  }
  PetscCall(EymGridReduce(slice->grid, (DISTANCE + 1) * MOST_SAMPLES, MPI_SUM, (double *)guess->columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Beyond the samples the fields fall like static tails, and before them they leave a centre with their own powers. */
static void GuessAt(const void *context, double d, double *unknowns)
{
  const Guess *guess = context;
  const double first = guess->columns[DISTANCE][0], last = guess->columns[DISTANCE][guess->n - 1],
               beyond = fmax(d, last);

  for (int f = 0; f <= guess->fields; f++)
    unknowns[f] =
        EymInterpolate(&(EymSamples){guess->n, (double *)guess->columns[DISTANCE], (double *)guess->columns[f]}, d);
  unknowns[guess->fields] *= fmin(d, last);
  for (int f = 0; f < guess->fields; f++) {
    const double centre = EymOriginOf(guess->scales, f) - EymOffset(guess->scales, f);

    unknowns[f] *= last / beyond * exp(-fmin(guess->scales->fields[f].mass * (beyond - last), 300));
    if (d < first && guess->r_horizon == 0)
      unknowns[f] = centre + (unknowns[f] - centre) * pow(d / first, guess->scales->fields[f].centre_power);
  }
}

/* The energy of a small wave with these values, slopes and momenta at one point, over r_p. Where the potential would
   lower that it counts as raising it, so that nothing can cancel. */
static double WaveEnergy(const EymMatterTerms *terms, int field, double N2, double value, double slope, double momentum)
{
  return terms->k[field].value * N2 * (Sq(slope) + Sq(momentum)) + fabs(terms->U.second[field][field]) * Sq(value) / 2;
}

/* Without a background the fields are at their limits. */
static PetscErrorCode Weigh(const EymSlice *slice, const EymSliceMeasures *measures, const EymSolution *solution,
                            EymRemnant *remnant)
{
  const EymSliceMatter *matter = slice->matter;
  const EymScales       scales = EymScalesOf(solution);
  const ptrdiff_t       end = PetscMin(NearEnd(slice) - slice->grid->first, slice->grid->n);
  double                sums[2] = {0};
  EymMatterBlock        block;

  PetscFunctionBeginUser;
  for (ptrdiff_t first = PetscMax(FirstNear(measures) - slice->grid->first, 0); first < end; first += MATTER_BLOCK) {
    EymMatterOfBlock(slice, first, end, &block);
    for (int n = 0; n < block.count; n++) {
      const double r = matter->r[first + n], r_p = matter->stretch[first + n], N2 = block.c[n] * r_p;
      EymPoint     point = {.r = r};

      for (int f = 0; f < matter->count; f++) point.phi[f] = EymOffset(&scales, f);
      if (remnant->background) point = EymBackgroundAtDistance(remnant->background, r - measures->r_horizon);
      const EymMatterTerms terms = EymMatterAt(solution, &point);
      for (int f = 0; f < matter->count; f++) {
        sums[0] += r_p * WaveEnergy(&terms, f, N2, EymFieldAt(&matter->fields[f], first + n) - point.phi[f],
                                    block.fields[f].slope[n] / r_p - terms.slope[f], block.fields[f].rate[n] / N2);
        sums[1] += r_p * WaveEnergy(&terms, f, N2, point.phi[f] - EymOffset(&scales, f), terms.slope[f], 0);
      }
    }
  }
  PetscCall(EymGridReduce(slice->grid, 2, MPI_SUM, sums));
  remnant->distance = slice->grid->h * sums[0];
  remnant->hair = slice->grid->h * sums[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static EymSolution SolutionOf(const EymSlice *slice, const EymSliceMeasures *measures)
{
  EymSolution solution = slice->matter->solution;

  solution.family = measures->horizon < 0 ? EYM_SOLITON : EYM_BLACK_HOLE;
  solution.horizon_radius = measures->r_horizon;
  solution.is_bald = false;
  solution.is_collocated = true;
  EymChooseLimits(measures->at_infinity, &solution);
  return solution;
}

bool EymHasVacuum(const EymSlice *slice, const EymSliceMeasures *measures)
{
  const EymSolution solution = SolutionOf(slice, measures);
  const EymScales   scales = EymScalesOf(&solution);
  bool              is_level = true;

  for (int f = 0; f < slice->matter->count; f++)
    is_level &= fabs(EymOriginOf(&scales, f) - EymOffset(&scales, f)) <= PETSC_SMALL;
  return is_level;
}

/* Every rank seeks it, and it only counts if all find it. A solver that breaks down has found none. */
static PetscErrorCode Seek(const EymSlice *slice, const EymSolution *solution, const Guess *guess,
                           EymBackground **background)
{
  EymAbsence absence;
  EymError   error = {0};

  PetscFunctionBeginUser;
  *background = NULL;
  if (EymIsSound(solution, &absence.message))
    EymCatch(&error, guess ? EymCollocateNear(*solution, (EymGuess){GuessAt, guess}, background)
                           : EymSeekByCollocation(PETSC_COMM_SELF, *solution, NULL, NULL, background, &absence));
  if (!EymIsNumerical(&error)) PetscCall(EymRethrow(slice->grid->comm, &error));

  double is_found = *background && (!guess || EymHasHair(*background));
  PetscCall(EymGridReduce(slice->grid, 1, MPI_MIN, &is_found));
  if (is_found == 0) PetscCall(EymBackgroundDestroy(background));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeStability(const EymSlice *slice, EymRemnant *remnant)
{
  EymModeCount count = {0};
  EymError     error = {0};

  PetscFunctionBeginUser;
  if (remnant->background) EymCatch(&error, EymCountGrowingModes(remnant->background, EYM_EVEN, &count));
  if (!EymIsNumerical(&error)) PetscCall(EymRethrow(slice->grid->comm, &error));

  double is_stable = remnant->is_found && !error.code && count.fewest == 0;
  PetscCall(EymGridReduce(slice->grid, 1, MPI_MIN, &is_stable));
  remnant->is_stable = is_stable > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFindRemnant(const EymSlice *slice, const EymSliceMeasures *measures, double enough,
                              EymRemnant *remnant)
{
  const EymSolution solution = SolutionOf(slice, measures);
  const EymScales   scales = EymScalesOf(&solution);
  EymSolution       bald = solution;
  EymRemnant        hairy = {0};

  PetscFunctionBeginUser;
  *remnant = (EymRemnant){.distance = INFINITY};
  bald.is_bald = true;
  if (measures->horizon >= 0) PetscCall(Seek(slice, &bald, NULL, &remnant->background));
  remnant->is_found = measures->horizon >= 0 ? remnant->background != NULL : EymHasVacuum(slice, measures);
  if (remnant->is_found) PetscCall(Weigh(slice, measures, &solution, remnant));
  remnant->hair = 0;
  if (remnant->distance > enough) {
    Guess guess = {&scales, slice->matter->count, .r_horizon = measures->r_horizon};

    PetscCall(GatherGuess(slice, measures, &guess));
    PetscCall(Seek(slice, &solution, &guess, &hairy.background));
  }
  hairy.is_found = hairy.background;
  if (hairy.is_found) PetscCall(Weigh(slice, measures, &solution, &hairy));

  const bool is_hairy = hairy.is_found && hairy.distance < remnant->distance;
  PetscCall(EymBackgroundDestroy(is_hairy ? &remnant->background : &hairy.background));
  if (is_hairy) *remnant = hairy;
  remnant->mass = remnant->background ? remnant->background->invariants.mass : 0;
  PetscCall(JudgeStability(slice, remnant));
  PetscFunctionReturn(PETSC_SUCCESS);
}
