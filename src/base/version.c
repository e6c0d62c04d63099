#include "base/version.h"
#include <ctype.h>
#include <slepcsys.h>

EymVersions EymGetVersions(void)
{
  EymVersions versions;
  char        library[MPI_MAX_LIBRARY_VERSION_STRING], *out = versions.mpi;
  PetscInt    v[2][3] = {0};
  int         length;

  (void)PetscGetVersionNumber(&v[0][0], &v[0][1], &v[0][2], NULL);
  (void)SlepcGetVersionNumber(&v[1][0], &v[1][1], &v[1][2], NULL);
  (void)snprintf(versions.petsc, sizeof versions.petsc, "%d.%d.%d", (int)v[0][0], (int)v[0][1], (int)v[0][2]);
  (void)snprintf(versions.slepc, sizeof versions.slepc, "%d.%d.%d", (int)v[1][0], (int)v[1][1], (int)v[1][2]);
  MPI_Get_library_version(library, &length);
  for (const char *in = library; *in && !strchr(",\n", *in) && out < versions.mpi + sizeof versions.mpi - 1; in++)
    if (!isspace((unsigned char)*in)) *out++ = *in;
    else if (!isspace((unsigned char)in[1])) *out++ = ' ';
  *out = '\0';
  return versions;
}
