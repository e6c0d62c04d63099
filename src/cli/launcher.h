/* What the environment says about how the process was started. */
#pragma once
#include "base/message.h"

/* Call before MPI_Init. */
void EymQuickenLoneStart(void);

/* Call after MPI_Init. False if MPI has not joined the processes that a launcher started; then one of them gets `why`.
 */
bool EymCheckLauncher(int ranks, EymMessage *why);
