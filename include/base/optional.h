/* A number that may be absent. NaN cannot stand for that, because comparing with it stops a run under -fp_trap. */
#pragma once
#include <stdbool.h>

typedef struct {
  bool   known;
  double value;
} EymOptional;

static inline EymOptional EymKnown(double value)
{
  return (EymOptional){true, value};
}

static inline double EymValueOr(EymOptional number, double fallback)
{
  return number.known ? number.value : fallback;
}
