/* Theories that are given as formulas. */
#pragma once
#include "base/error.h"
#include "theory/theory.h"

/* `lines` are the theory's options, with an empty value for each parameter. `name` is that of the shipped theory that
   they began as, or NULL. A theory is made once, and lasts until PETSc ends. */
PetscErrorCode     EymTheoryOfLines(MPI_Comm comm, const char *name, bool has_gauge_field, const EymSettings *lines,
                                    const EymTheory **theory);
const EymSettings *EymLinesOf(const EymTheory *theory);

/* Whether any formula has `hair` or `nodes`, and whether a field has a guess. */
bool EymUsesNodes(const EymTheory *theory);
bool EymUsesHair(const EymTheory *theory);
bool EymHasGuess(const EymTheory *theory, int field);

/* The guesses at r, where the pure theory's W is `hair`. A field that has none keeps its value in `phi`. */
void EymGuessFields(const EymSolution *solution, double r, double hair, double *phi);

/* The solution with each parameter where the guess is good. */
EymSolution EymStartOf(const EymSolution *solution);

/* Whether the theory, with these parameters, can have a solution of this kind with a finite mass. */
bool EymIsSound(const EymSolution *solution, EymMessage *why);
