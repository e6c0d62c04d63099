#pragma once
#include "evolve/agreement.h"

extern const EymAgreementRules EYM_POLAR_AGREEMENT;
