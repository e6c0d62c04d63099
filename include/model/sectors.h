/* The questions that -eym_spectrum can ask. */
#pragma once

typedef enum { EYM_FLOW, EYM_EVEN, EYM_ODD, EYM_RINGDOWN, EYM_SECTORS } EymSector;

static const char *const EYM_SECTOR_NAMES[] = {"flow", "even", "odd", "ringdown", 0};
