#include "base/error.h"
#include <ctype.h>
#include <unistd.h>

static const double PATIENCE_SECONDS = 10;

PetscErrorCode EymShareFailure(MPI_Comm comm, EymMessage *why)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Bcast(why->text, sizeof why->text, MPI_CHAR, 0, comm));
  EymRequire(comm, !why->text[0], "%s", why->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRecordError(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                              PetscErrorType type, const char *message, void *context)
{
  EymError *error = context;

  if (type != PETSC_ERROR_INITIAL && error->code) return code;
  *error = (EymError){.code = code, .function = function, .file = file, .line = line};
  EymSay(&error->message, "%s", message ? message : "");
  for (char *c = error->message.text; *c; c++)
    if (*c == '\n') *c = ' ';
  return code;
}

PetscErrorCode EymRethrow(MPI_Comm comm, const EymError *error)
{
  if (!error->code) return PETSC_SUCCESS;
  return PetscError(comm, error->line, error->function, error->file, error->code, PETSC_ERROR_INITIAL, "%s",
                    error->message.text);
}

bool EymIsNumerical(const EymError *error)
{
  const PetscErrorCode codes[] = {PETSC_ERR_FP, PETSC_ERR_NOT_CONVERGED, PETSC_ERR_CONV_FAILED, PETSC_ERR_MAT_LU_ZRPVT,
                                  PETSC_ERR_MAT_CH_ZRPVT};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(codes); k++)
    if (error->code == codes[k]) return true;
  return false;
}

bool EymAllRanksArrive(MPI_Comm comm)
{
  const double deadline = MPI_Wtime() + PATIENCE_SECONDS;
  MPI_Request  request;
  int          done = 0;

  MPI_Ibarrier(comm, &request);
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done && MPI_Wtime() < deadline) usleep(1000);
  return done;
}

PetscErrorCode EymGivenOptions(json_t **options)
{
  const char *name = NULL;
  char       *all, *rest;

  PetscFunctionBeginUser;
  *options = json_object();
  PetscCall(PetscOptionsGetAll(NULL, &all)); /* PETSc lists its options only as one string */
  rest = all;
  for (char *word; (word = strsep(&rest, " "));) {
    const bool is_name = word[0] == '-' && isalpha((unsigned char)word[1]);
    for (char *c = word; is_name && *c; c++) *c = (char)tolower((unsigned char)*c);
    if (is_name || name)
      json_object_set_new_nocheck(*options, is_name ? word : name, json_string_nocheck(is_name ? "" : word));
    name = is_name ? word : NULL;
  }
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool Mentions(const char *text, const char *word)
{
  for (const char *at = text; *word && (at = strstr(at, word)); at++)
    if ((at == text || !isalnum((unsigned char)at[-1])) && !isalnum((unsigned char)at[strlen(word)])) return true;
  return false;
}

/* The suspects are the options that the message names, or else those whose value it does not know, or else all of
 * PETSc's. */
PetscErrorCode EymBlameOptions(MPI_Comm comm, const EymError *error)
{
  enum { BY_NAME, BY_VALUE, ALL };
  char        suspects[2000] = "";
  const char *name;
  json_t     *given, *value;

  PetscFunctionBeginUser;
  if (!error->code) PetscFunctionReturn(PETSC_SUCCESS);
  if (error->code == PETSC_ERR_MEM || (error->code == PETSC_ERR_USER_INPUT && error->message.text[0] == '-'))
    PetscCall(EymRethrow(comm, error));
  PetscCall(EymGivenOptions(&given));
  for (int pass = BY_NAME; pass <= ALL && !suspects[0]; pass++)
    json_object_foreach (given, name, value) {
      const char  *text = json_string_value(value);
      const size_t used = strlen(suspects);
      if (!strncmp(name, "-eym_", 5) || !strncmp(name, "-da_", 4) || !strncmp(name, "-options_", 9)) continue;
      if (pass == BY_VALUE && !strstr(error->message.text, "nknown") && !strstr(error->message.text, "nable to find"))
        continue;
      if (pass == ALL && (!strcmp(name, "-ts_max_steps") || !strcmp(name, "-ts_max_time"))) continue;
      if (pass != ALL && !Mentions(error->message.text, pass == BY_NAME ? name : text)) continue;
      (void)snprintf(suspects + used, sizeof suspects - used, "%s%s%s%s", used ? " " : "", name, *text ? " " : "",
                     text);
    }
  json_decref(given);
  if (!suspects[0]) PetscCall(EymRethrow(comm, error)); /* then it is not the user's doing */
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "%s: %s", suspects, error->message.text);
}
