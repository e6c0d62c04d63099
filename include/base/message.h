/* A sentence for the user, from code that has no PETSc to raise an error with. */
#pragma once
#include <stdbool.h>

typedef struct {
  char text[5000];
} EymMessage;

void EymSay(EymMessage *why, const char *format, ...) __attribute__((format(printf, 2, 3)));
#define EymFail(...) (EymSay(__VA_ARGS__), false)
