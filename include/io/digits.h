/* Numbers as text, fast. */
#pragma once

enum { EYM_LONGEST_NUMBER = 40 }; /* in bytes */

/* Writes what printf's "%.17g" does, without a final zero byte, and returns the end. The room beyond that is scratch.
 */
char *EymWriteDigits(double value, char text[EYM_LONGEST_NUMBER]);
