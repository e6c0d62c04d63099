#pragma once
#include "evolve/agreement.h"

extern const EymAgreementRules EYM_PENETRATING_AGREEMENT;
