/* What a case must be like for an option to have a meaning in it. */
#pragma once
#include "options.h"

/* clang-format off */
typedef enum {
  TRAIT_SHOCK, TRAIT_SMOOTH, TRAIT_SOLITON, TRAIT_BLACK_HOLE, TRAIT_PUSHABLE, TRAIT_CRITICAL, TRAIT_NOT_CRITICAL,
  TRAIT_WENO, TRAIT_LIMITED, TRAIT_CAPTURED, TRAIT_TANH, TRAIT_RELAXES, TRAIT_STATIC, TRAIT_STEPS, TRAIT_GRIDLESS,
  TRAIT_EVOLVES, TRAIT_PENETRATES, TRAIT_RINGS, TRAIT_TEST_FIELD, TRAIT_CURVED, TRAIT_FLAT, TRAIT_HIGGS,
  TRAIT_THEORY, TRAIT_NODES, TRAIT_NO_TABLE, TRAIT_FORMULA, TRAIT_TWISTED, TRAIT_OUTPUT, TRAIT_SEARCH, TRAIT_NO_SEARCH, TRAIT_BRANCH,
  TRAIT_BRANCH_AT, TRAIT_HOLDS, TRAITS
} Trait;
/* clang-format on */

#define HAS(name) (1ULL << TRAIT_##name)

/* If not, and `lacking` is not NULL, that gets the words for what is missing. */
bool EymHasMeaning(const Option *option, const EymCase *input, EymMessage *lacking);
