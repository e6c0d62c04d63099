/* Text as people save it. Plain C without PETSc or MPI; results come from malloc. */
#pragma once
#include "base/message.h"
#include <stddef.h>

/* UTF-8 with "\n" for line ends, from UTF-8, UTF-16 or UTF-32, marked or not, or else Windows-1252. NULL if that fails.
   `name` is for messages. */
char *EymDecodeText(const char *name, const char *bytes, size_t size, EymMessage *why);
char *EymReadText(const char *path, size_t most_bytes, EymMessage *why);

/* A copy that is valid UTF-8 whatever the bytes. */
char *EymValidUTF8(const char *bytes);

/* That, or reading a text file, may have changed the bytes of a file's name. If no file has this name, but one has it
   in the older encodings, gives that one; otherwise NULL. */
char *EymPathAsOnDisk(const char *path);

/* Cuts the next line off *cursor. NULL at the end. */
char *EymNextLine(char **cursor);

/* The ASCII character that a word processor's space, dash or quotation mark at `text` stands for, or text[0]; and its
 * length. */
char EymPlainCharacter(const char *text, int *length);

/* The whole of `text` as a decimal number, also as Fortran (1.0D-3, 1.0-100) and Mathematica (1.*^-3) write it.
   NaN and infinity count as numbers, and both read as infinite. */
bool EymParseNumber(const char *text, double *value);
