/* An evolution on penetrating slices: what it knows of its past, and how it ends. */
#pragma once
#include "evolve/signal.h"
#include "matter.h"

/* The sums cost about as much as a stage, and hardly change while light crosses five cells, so every eighth step has
 * them. */
enum { EYM_JUDGING_STEPS = 8 };

typedef struct {
  EymEvolution     common;
  EymSlice         slice;
  EymSliceMeasures measures;
  EymSliceSums     sums;

  /* Its own diagnostics, with the slice's map and cut. */
  double      field_mass;                        /* outside a horizon, at the start */
  double      passing_time;                      /* by which all of the data have had the time to reach the centre */
  double      defect, gauss_defect, most_motion; /* the largest so far */
  bool        rough_in_core; /* most of the largest defect lay there, up to the time when it became too large */
  EymOptional quiet_since;
  double      birth_time, birth_radius; /* 0 until a horizon forms */

  /* A theory's run looks from time to time for the static solution that it has come near. */
  double      next_look, last_compactness; /* the second is the largest up to the last look */
  EymOptional last_unsettled;
  bool        is_beside_unstable;
  EymIntegral escaped; /* the mass that massless fields have taken to infinity, if there are massive ones */

  EymPointColumn columns[2 * EYM_MOST_FIELDS + 5]; /* of a theory */

  double signal_interval;
  bool   is_thinned;                                                 /* that interval has had to grow */
  double last_signal[SIGNAL_COLUMNS], signal_before[SIGNAL_COLUMNS]; /* of the last two steps */
} EymPenetratingEvolution;

static inline bool EymAwaitsBirth(const EymPenetratingEvolution *penetrating)
{
  return penetrating->slice.map.first_p == 0 && penetrating->birth_radius == 0;
}

/* Massive fields never reach infinity, but their remains on the grid may. So only the others count against the mass. */
static inline void EymCountEscaped(EymPenetratingEvolution *penetrating)
{
  EymEvolution *evolution = &penetrating->common;

  if (penetrating->slice.matter && penetrating->slice.matter->is_massive && evolution->diagnostics.mass > 0)
    evolution->measures.mass = evolution->diagnostics.mass - penetrating->escaped.value;
}

/* Both take in the measured state, which is `dt` after the last; 0 for a run's first. EymSliceJudge ends the run if it
 * shows a blow-up or a fate. */
PetscErrorCode EymSliceKeepSignal(EymPenetratingEvolution *penetrating, double dt, EymState *state);
PetscErrorCode EymSliceJudge(EymEvolution *evolution, double dt, bool risky, EymState *state);

/* For a theory. The first may give the run a fate, and the second gives the result the static solution that is left. */
PetscErrorCode EymJudgeRemnant(const EymCase *input, EymPenetratingEvolution *penetrating, EymState *state);
PetscErrorCode EymConcludeRemnant(const EymPenetratingEvolution *penetrating, EymResult *result);

/* Whether a checkpoint's signal can be one of this slice. */
bool           EymSliceSignalFits(const EymSlice *slice, const EymRecord *signal);
PetscErrorCode EymSliceWarnOfSignal(EymPenetratingEvolution *penetrating);

void                  EymListMatterColumns(EymPenetratingEvolution *penetrating);
const EymPointColumn *EymSliceColumns(const EymEvolution *evolution);
