#include "io/json.h"
#include "io/text.h"

json_t *EymJSONText(const char *bytes)
{
  char   *text = EymValidUTF8(bytes);
  json_t *string = json_string(text);

  free(text);
  return string;
}

PetscErrorCode EymWriteJSON(EymFolder *folder, EymFile file, const json_t *value)
{
  FILE *stream;

  PetscFunctionBeginUser;
  PetscCall(EymFolderBegin(folder, file, &stream));
  if (stream && !json_dumpf(value, stream, JSON_INDENT(2))) (void)fputs("\n", stream);
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetText(EymSettings *settings, const char *name, const char *text)
{
  char *path = EymNamesInput(name) ? EymPathAsOnDisk(text) : NULL;

  PetscFunctionBeginUser;
  PetscCall(EymSettingsSet(settings, name, path ? path : text));
  free(path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSettingsFromJSON(const json_t *object, const char *prefix, EymSettings *settings)
{
  const char *key;
  json_t     *value;

  PetscFunctionBeginUser;
  json_object_foreach ((json_t *)object, key, value) {
    char name[256], text[PETSC_MAX_PATH_LEN] = "";

    for (size_t k = 0; k < (json_is_array(value) ? json_array_size(value) : 1); k++) {
      const json_t *item = json_is_array(value) ? json_array_get(value, k) : value;
      const size_t  used = strlen(text), room = sizeof text - used;

      if (json_is_number(item)) (void)snprintf(text + used, room, "%s%.17g", k ? "," : "", json_number_value(item));
      else if (json_is_string(item)) (void)snprintf(text + used, room, "%s%s", k ? "," : "", json_string_value(item));
    }
    (void)snprintf(name, sizeof name, "%s%s", prefix, key);
    PetscCall(json_is_string(value) ? SetText(settings, name, json_string_value(value))
                                    : EymSettingsSet(settings, name, text));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

json_t *EymLoadJSON(const char *folder, EymFile file)
{
  char path[2 * PETSC_MAX_PATH_LEN];

  (void)snprintf(path, sizeof path, "%s/%s", folder, EymFileName(file));
  return json_load_file(path, 0, NULL);
}

/* One rank's object, for all. */
static PetscErrorCode Broadcast(MPI_Comm comm, int root, const json_t *object, json_t **copy)
{
  PetscMPIInt rank;
  char       *text;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  int size = rank == root && object ? (int)json_dumpb(object, NULL, 0, JSON_COMPACT) : 0;
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, root, comm));
  PetscCall(PetscMalloc1(size + 1, &text));
  if (rank == root && object) json_dumpb(object, text, size, JSON_COMPACT);
  PetscCallMPI(MPI_Bcast(text, size, MPI_CHAR, root, comm));
  if (copy) *copy = json_loadb(text, size, 0, NULL);
  PetscCall(PetscFree(text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymShareJSON(MPI_Comm comm, json_t **object)
{
  json_t *mine = *object;

  PetscFunctionBeginUser;
  PetscCall(Broadcast(comm, 0, mine, object));
  json_decref(mine);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGatherJSON(MPI_Comm comm, json_t *object)
{
  PetscMPIInt rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  for (int root = 1; root < ranks; root++) {
    json_t *theirs = NULL;

    PetscCall(Broadcast(comm, root, object, rank == 0 ? &theirs : NULL));
    json_object_update(object, theirs);
    json_decref(theirs);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
