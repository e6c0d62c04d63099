/* What the files show of a slice. */
#include "course.h"
#include "fields.h"

static const EymSlice *SliceOf(const EymEvolution *evolution)
{
  return &((const EymSliceCourse *)evolution)->slice;
}

static double ColumnW(const EymEvolution *evolution, ptrdiff_t i)
{
  return SliceOf(evolution)->u[i] - 1;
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

const EymPointColumn *EymSliceColumns(const EymEvolution *evolution)
{
  static const EymPointColumn columns[] = {{"W", ColumnW, .in_profile = true, .in_snapshots = true},
                                           {"compactness", ColumnCompactness, .in_snapshots = true},
                                           {"A", ColumnA, .in_profile = true},
                                           {"delta", ColumnDelta, .in_profile = true},
                                           {"m", ColumnM, .in_profile = true},
                                           {0}};
  return columns;
}
