/* Guesses for the fitted problem. They need only be near enough for a damped Newton's method. */
#include "fit.h"

/* How far W has risen at the foot of the generic guess. Anything from 0.6 to 1 leads to the same solution. */
static const double GENERIC_RISE = 0.78;

static const double SMEARED_CELLS = 4;    /* over which a captured jump smears W */
static const double SMEARED_WIDTH = 0.02; /* a fine one is still rough this far from it in x */

typedef struct {
  double   x_s;
  EymCurve curve;   /* W inside, if there is more to go on than the front's position */
  double   trusted; /* up to this x */
} Guess;

/* A regular centre, a simple zero of A, and a square root in W. */
static EymFields Generic(double x, double x_s)
{
  const double A = -expm1(2 * (x - x_s)), c = sqrt(A);
  return (EymFields){-1 + GENERIC_RISE * (1 - c) * (1 + c / 4), A};
}

/* Beyond the trusted part W goes on with the generic shape. */
static EymFields GuessAt(const Guess *guess, double x)
{
  const EymCurve curve = guess->curve;
  EymFields      fields = Generic(x, guess->x_s);

  if (!curve.at) return fields;
  const double edge = fmin(x, guess->trusted);
  fields.W += curve.at(curve.context, edge).W - Generic(edge, guess->x_s).W;
  return fields;
}

static PetscErrorCode Sample(const EymFront *front, const Guess *guess, Vec *U)
{
  double *u;

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(front->grid->da, U));
  PetscCall(VecGetArrayWrite(*U, &u));
  for (ptrdiff_t i = 0; i < front->grid->n; i++) {
    const EymFields fields = GuessAt(guess, EymFrontX(front, guess->x_s, i));
    u[i * FIT_FIELDS + FIT_A] = fields.A;
    u[i * FIT_FIELDS + FIT_W] = fields.W + 1;
    u[i * FIT_FIELDS + FIT_FRONT] = guess->x_s;
  }
  PetscCall(VecRestoreArrayWrite(*U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The front is where W rises most from one row to the next. */
static Guess GuessFromTable(const EymTable *table)
{
  const EymSamples *samples = &table->samples;
  const double     *x = samples->x, *W = samples->W;
  ptrdiff_t         jump = 1;

  for (ptrdiff_t i = 2; i < samples->n; i++)
    if (W[i] - W[i - 1] > W[jump] - W[jump - 1]) jump = i;
  return (Guess){x[jump - 1], EymTableCurve(table),
                 x[jump - 1] - fmax(SMEARED_CELLS * (x[jump] - x[jump - 1]), SMEARED_WIDTH)};
}

PetscErrorCode EymFitStart(EymRun *run, const EymFront *front, Vec *U)
{
  const EymCase  *input = run->input;
  const EymDomain domain = input->domain;
  Guess           guess = {.x_s = input->tanh_center};
  EymTable        table = {0};

  PetscFunctionBeginUser;
  if (input->start == EYM_EXACT_START) {
    PetscCall(EymNeedExact(run));
    const double x_s = log(run->exact->invariants.r_horizon.value);
    guess = (Guess){x_s, EymExactCurve(run), x_s - SMEARED_WIDTH};
  } else if (input->start != EYM_TANH_START) {
    PetscCall(EymReadInitialTable(run, (EymTableFrame){domain.xmin, domain.xmax, -1, 1, .in_time = false}, &table));
    guess = GuessFromTable(&table);
  }
  EymRequire(input->comm, guess.x_s > domain.xmin && guess.x_s < domain.xmax,
             "-eym_initial %s has its front at x = %g, outside the domain", input->initial, guess.x_s);
  PetscCall(Sample(front, &guess, U));
  EymTableFree(&table);
  PetscFunctionReturn(PETSC_SUCCESS);
}
