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

json_t *EymJSONList(json_t *object, const char *name)
{
  if (!json_is_array(json_object_get(object, name))) json_object_set_new(object, name, json_array());
  return json_object_get(object, name);
}

double EymJSONEntry(const json_t *rows, size_t row, size_t column)
{
  return json_number_value(json_array_get(json_array_get(rows, row), column));
}
