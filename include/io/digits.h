/* Numbers as text, fast. */
#pragma once

enum { EYM_LONGEST_NUMBER = 32 };

/* Writes what printf's "%.17g" does, without a final zero byte, and returns the end. */
char *EymWriteDigits(double value, char text[EYM_LONGEST_NUMBER]);
