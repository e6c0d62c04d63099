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
