/* The questions that -eym_spectrum can ask. */
#pragma once

/* More would need more points than an element of the ring-down has room for. */
enum { EYM_MOST_RINGDOWN_REFINEMENTS = 4 };

typedef enum { EYM_FLOW, EYM_EVEN, EYM_ODD, EYM_RINGDOWN, EYM_SECTORS } EymSector;

static const char *const EYM_SECTOR_NAMES[] = {"flow", "even", "odd", "ringdown", 0};
