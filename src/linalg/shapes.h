/* The two band shapes that carry the work get code with their loops unrolled: five bands for the diffusion, and these.
 */
#pragma once
#include "band_lu.h"
#include "scheme/scheme.h"

enum { JACOBIAN_LOWER = 2 * EYM_HALO - 1, JACOBIAN_UPPER = 2 * EYM_START_REACH + 1 };

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 32")
