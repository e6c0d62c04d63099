/* What the files show of a slice. */
#include "evolution.h"
#include "fields.h"
#include "matter.h"

static const EymSlice *SliceOf(const EymEvolution *evolution)
{
  return &((const EymPenetratingEvolution *)evolution)->slice;
}

static double ColumnW(const EymEvolution *evolution, ptrdiff_t i)
{
  const EymSlice *slice = SliceOf(evolution);
  return Shown(WAt(slice, i, slice->twisted), slice->twisted);
}

static double ColumnCompactness(const EymEvolution *evolution, ptrdiff_t i)
{
  return fmax(CompactnessAt(SliceOf(evolution), i), 0);
}

static double ColumnA(const EymEvolution *evolution, ptrdiff_t i)
{
  const EymSlice *slice = SliceOf(evolution);
  const double    r = EymSliceRadius(&slice->map, EymGridX(slice->grid, i));

  return EymVacuumA(-slice->map.lambda * r * r) * (1 - CompactnessAt(slice, i));
}

static double ColumnDelta(const EymEvolution *evolution, ptrdiff_t i)
{
  return -log(fmax(EymSliceSigma(SliceOf(evolution), i), 1e-300));
}

static double ColumnM(const EymEvolution *evolution, ptrdiff_t i)
{
  return SliceOf(evolution)->m[i];
}

/* The angle from the vacuum W = -1, which the centre has. */
static double ColumnPhase(const EymEvolution *evolution, ptrdiff_t i)
{
  const Complex W = WAt(SliceOf(evolution), i, true);
  return atan2(-W.im, -W.re);
}

static double ColumnQ(const EymEvolution *evolution, ptrdiff_t i)
{
  return SliceOf(evolution)->Q[i];
}

/* A table with this column is refused as a start, which it could not be without the slice's tilt. */
static double ColumnRate(const EymEvolution *evolution, ptrdiff_t i)
{
  const EymSlice *slice = SliceOf(evolution);

  return EymSliceSigma(slice, i) * ShownChange(slice, i, Load(slice->rate, i, slice->twisted));
}

/* clang-format off */
#define USUAL_COLUMNS                                       \
  {"W", ColumnW, .in_profile = true, .in_snapshots = true}, \
  {"compactness", ColumnCompactness, .in_snapshots = true}, \
  {"A", ColumnA, .in_profile = true},                       \
  {"delta", ColumnDelta, .in_profile = true},               \
  {"m", ColumnM, .in_profile = true}

static const EymPointColumn REAL_COLUMNS[] = {USUAL_COLUMNS, {"W_t", ColumnRate, .in_profile = true}, {0}};

static const EymPointColumn TWISTED_COLUMNS[] = {
  USUAL_COLUMNS,
  {"phase", ColumnPhase, .in_profile = true, .in_snapshots = true},
  {"Q", ColumnQ, .in_profile = true},
  {"W_t", ColumnRate, .in_profile = true},
  {0}};
/* clang-format on */

/* A field that is free at the centre is even there, and so follows from the first three points. */
static double ColumnOfField(const EymEvolution *evolution, int field, ptrdiff_t i)
{
  const EymSlice      *slice = SliceOf(evolution);
  const EymSliceField *own = &slice->matter->fields[field];

  if (i > 0 || !EymOwnsCentre(&slice->unknowns)) return EymFieldAt(own, i);
  return EymValueOr(slice->matter->scales.fields[field].centre,
                    1.5 * EymFieldAt(own, 1) - 0.6 * EymFieldAt(own, 2) + 0.1 * EymFieldAt(own, 3));
}

static double ColumnOfRate(const EymEvolution *evolution, int field, ptrdiff_t i)
{
  const EymSlice *slice = SliceOf(evolution);

  return EymSliceSigma(slice, i) * slice->matter->fields[field].rate[i] * slice->matter->fields[field].inv_g[i];
}

/* They are in the order of a static solution's, and the rates follow. */
void EymListMatterColumns(EymPenetratingEvolution *penetrating)
{
  enum { METRIC_COLUMNS = 4 };
  const EymTheory *theory = penetrating->slice.matter->solution.theory;
  EymPointColumn  *columns = penetrating->columns;

  memcpy(columns + 1, REAL_COLUMNS + 1, METRIC_COLUMNS * sizeof *columns);
  for (int k = 0; k < theory->field_count; k++) {
    columns[k ? METRIC_COLUMNS + k : 0] =
        (EymPointColumn){theory->fields[k].name, .in_profile = true, .in_snapshots = true, .field = k, ColumnOfField};
    columns[METRIC_COLUMNS + theory->field_count + k] =
        (EymPointColumn){theory->fields[k].rate_name, .in_profile = true, .field = k, ColumnOfRate};
  }
}

const EymPointColumn *EymSliceColumns(const EymEvolution *evolution)
{
  if (SliceOf(evolution)->matter) return ((const EymPenetratingEvolution *)evolution)->columns;
  return SliceOf(evolution)->twisted ? TWISTED_COLUMNS : REAL_COLUMNS;
}
