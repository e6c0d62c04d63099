/* The questions that -eym_spectrum can ask. */
#pragma once
#include <stdbool.h>

/* More would need more points than an element of the ring-down has room for. */
enum { EYM_MOST_RINGDOWN_REFINEMENTS = 4 };

enum { EYM_MOST_RINGING_MODES = 40 }; /* that -eps_nev may ask of a ring-down */
enum { EYM_MOST_BOUND_MODES = 32 };   /* that it may ask of a soliton's oscillations */

typedef enum { EYM_FLOW, EYM_EVEN, EYM_ODD, EYM_RINGDOWN, EYM_SCALAR, EYM_MAXWELL, EYM_SECTORS } EymSector;

static const char *const EYM_SECTOR_NAMES[] = {"flow", "even", "odd", "ringdown", "scalar", "maxwell", 0};

/* These list quasinormal modes, and give no verdict. */
static inline bool EymRings(EymSector sector)
{
  return sector >= EYM_RINGDOWN;
}

/* A massless field that moves in the solution's metric, and leaves it as it is. */
static inline bool EymIsTestField(EymSector sector)
{
  return sector > EYM_RINGDOWN;
}
