/* Recurrences that decay end in subnormal numbers and stay there, and x86 computes with those a hundred times slower.
   Between these two calls they are rounded to zero. NaN and infinity behave as always. */
#pragma once

#if defined(__SSE2__)
#include <xmmintrin.h>

static inline unsigned EymFlushSubnormals(void)
{
  const unsigned saved = _mm_getcsr();
  _mm_setcsr(saved | _MM_FLUSH_ZERO_ON);
  return saved;
}

static inline void EymRestoreSubnormals(unsigned saved)
{
  _mm_setcsr(saved);
}
#else
static inline unsigned EymFlushSubnormals(void)
{
  return 0;
}

static inline void EymRestoreSubnormals(unsigned saved)
{
  (void)saved;
}
#endif
