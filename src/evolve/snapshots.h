/* The fields of an evolution as the files show them: a few points at many times, and all points at the end. */
#pragma once
#include "evolve/evolution.h"

/* Whether a checkpoint's are of this grid and these columns. */
bool EymSnapshotsFit(const EymEvolution *evolution, const EymRecord *snapshots);

/* Keeps one, if that is due or `forced`. When they get too many, every second one goes, and the interval doubles. */
PetscErrorCode EymKeepSnapshot(EymEvolution *evolution, bool forced, EymState *state);

/* Makes the table for snapshots.csv. */
PetscErrorCode EymTabulateSnapshots(const EymEvolution *evolution, EymResult *result);

/* The profile's points are those that are evolved, without the centre and infinity, where x has no value. */
PetscErrorCode EymMakeProfile(const EymEvolution *evolution, EymProfile *profile);
