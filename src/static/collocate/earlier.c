/* An earlier solution, read from its functions.json as analysis/functions.c describes that. */
#include "static/collocate/collocate.h"
#include "io/json.h"
#include <libgen.h>

static double Member(const json_t *object, const char *key)
{
  return json_number_value(json_object_get(object, key));
}

/* d is the distance from the first piece's origin. */
static double ValueOf(const json_t *pieces, const char *name, double d)
{
  const double  r = Member(json_array_get(pieces, 0), "origin") + d;
  const json_t *piece = json_array_get(pieces, 0);

  for (size_t k = 1; k < json_array_size(pieces) && Member(json_array_get(pieces, k), "from") <= r; k++)
    piece = json_array_get(pieces, k);

  const json_t *function = json_object_get(piece, name), *c = json_object_get(function, "c"),
               *ends = json_object_get(piece, "ends");
  const double first = json_number_value(json_array_get(ends, 0)), last = json_number_value(json_array_get(ends, 1));
  const double t = 2 * (pow(d, Member(piece, "power")) - first) / (last - first) - 1;
  double       sum = 0, T = 1, T_before = t;

  for (size_t k = 0; k < json_array_size(c); k++) {
    const double T_next = 2 * t * T - T_before;

    sum += json_number_value(json_array_get(c, k)) * T;
    T_before = T;
    T = T_next;
  }
  return pow(d, Member(function, "scale")) * sum;
}

void EymEarlierAt(const EymEarlier *earlier, double d, double *fields, double *gain)
{
  const json_t *pieces = json_object_get(earlier->functions, "pieces");

  for (int i = 0; i < earlier->theory->field_count; i++)
    if (earlier->has_field[i]) fields[i] = ValueOf(pieces, earlier->theory->fields[i].name, d) - earlier->limits[i];
  *gain = ValueOf(pieces, "m", d) - earlier->first_mass;
}

PetscErrorCode EymReadEarlier(MPI_Comm comm, const char *path, const EymTheory *theory, EymEarlier *earlier)
{
  char        copy[PETSC_MAX_PATH_LEN];
  PetscMPIInt rank;
  bool        has_any = false;

  PetscFunctionBeginUser;
  *earlier = (EymEarlier){.theory = theory};
  PetscCall(PetscStrncpy(copy, path, sizeof copy));
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  const bool is_file = !strcmp(basename(copy), EymFileName(EYM_FILE_PROFILE)) ||
                       !strcmp(basename(copy), EymFileName(EYM_FILE_FUNCTIONS));
  if (rank == 0) earlier->functions = EymLoadJSON(is_file ? dirname(copy) : path, EYM_FILE_FUNCTIONS);
  PetscCall(EymShareJSON(comm, &earlier->functions));

  const json_t *pieces = json_object_get(earlier->functions, "pieces"), *first = json_array_get(pieces, 0);
  EymRequire(comm, first && Member(earlier->functions, "format") == 1,
             "-eym_initial %s: with a theory, give the output folder of a static solution; this has no functions.json "
             "that eym can read",
             path);
  for (int i = 0; i < theory->field_count; i++) {
    has_any |= earlier->has_field[i] = json_object_get(first, theory->fields[i].name);
    earlier->limits[i] = ValueOf(pieces, theory->fields[i].name, INFINITY);
  }
  earlier->first_mass = ValueOf(pieces, "m", 0);
  EymRequire(comm, has_any, "-eym_initial %s: that solution has none of this theory's fields, such as %s", path,
             theory->fields[0].name);
  PetscFunctionReturn(PETSC_SUCCESS);
}
