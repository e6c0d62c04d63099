/* The command line and its options files as one clean list of options, in their order. Plain C without PETSc or MPI.

   PETSc on its own misreads or silently skips much that people write: byte-order marks, UTF-16, old Mac line ends,
   -name=value, --name, typographic dashes and spaces, and words that belong to no option. */
#pragma once
#include "io/text.h"

enum { EYM_OPTIONS_BYTES = 1 << 20 }; /* the largest options file */
enum { EYM_OPTIONS_LINE = 4000 };     /* its longest line */

/* The values of a sweep, as one list. */
enum { EYM_LONGEST_LIST = 1 << 18 };

/* `bytes` holds a name and a value for each option, each ended by a zero. An option without a value has an empty one.
 */
typedef struct {
  char  *bytes;
  size_t size;
} EymArguments;

/* Both append to `arguments`, whose bytes come from malloc. */
bool EymParseCommandLine(int count, char *const *words, EymArguments *arguments, EymMessage *why);
bool EymParseOptionsText(const char *name, char *text, int depth, EymArguments *arguments, EymMessage *why);

/* A monitor or a viewer takes a place to write, but people also switch it with true and false. This gives the value
   that PETSc understands for that: empty for on, and NULL for off. Any other value is returned as it is. */
const char *EymViewerValue(const char *name, const char *value);

/* Steps through the list; start with *name = NULL. */
bool EymNextArgument(const EymArguments *arguments, const char **name, const char **value);
bool EymHasArgument(const EymArguments *arguments, const char *wanted);

/* Such a value may begin like an option, as -pi does. */
bool EymTakesFormula(const char *name);
