/* The table of options, and one option's way between text, its field in EymCase, and JSON. */
#pragma once
#include "options/case.h"

#define REQUIRE(condition, ...) EymRequire(input->comm, condition, __VA_ARGS__)

typedef enum {
  KIND_CHOICE,
  KIND_SWITCH,
  KIND_LIST,
  KIND_INTEGER,
  KIND_REAL,
  KIND_OPTIONAL,
  KIND_RANGE,
  KIND_PAIR, /* as a range, but in any order */
  KIND_TEXT
} OptionKind;

typedef enum {
  OF_PROBLEM, /* a restart takes it from the checkpoint, and refuses another value */
  OF_SOLVER,  /* a restart takes it from the checkpoint, unless it is given */
  OF_RUN,     /* a restart does not look at the checkpoint's */
  OF_SWEEP,   /* it is about many runs, so it has no field; its choices only show its form in the help */
  OF_THEORY,  /* a line of a theory, which has no field. NAME stands for any name */
  OF_PETSC    /* PETSc reads it; eym only checks it, and it has no field */
} OptionRole;

/* Sets of the traits in traits.h. A case must have all of one, and any of the other unless that is empty. */
typedef struct {
  uint64_t all, any;
} Condition;

typedef struct {
  const char        *name;
  OptionKind         kind;
  OptionRole         role;
  size_t             offset;
  const char        *fallback; /* the default, or NULL if it is worked out or there is none */
  const Condition   *needs;    /* NULL if it always has a meaning */
  const char        *help;
  const char *const *choices;
  double             least, most;
  const char        *heading; /* of the options from this one on, in the help */
} Option;

/* Those of a sweep and a theory come after those with a field, and those of PETSc last. It ends with an entry that has
 * no name. */
extern const Option EYM_OPTIONS[];

static const double SMALLEST_LAMBDA = 1e-12; /* a smaller size of Lambda is lost in rounding */

static const double LEAST_HIGGS_VEV = 1e-4;   /* with a smaller one, a monopole's mass is lost beside a horizon's */
static const double LEAST_PURE_RADIUS = 0.05; /* of a horizon for which shooting is known to hold */
static const double MOST_PURE_RADIUS = 1000;  /* likewise */

PetscErrorCode EymChooseTheory(EymCase *input);
void           EymAddTheoryToJSON(const EymCase *input, json_t *options);

/* The number of the theory's parameter that has this option, or -1. */
int EymParameterNamed(const EymCase *input, const char *option);

/* These refuse what eym cannot do with the theory, and with the echo or the spiral. */
PetscErrorCode EymCheckTheory(const EymCase *input);

/* Refuses what only the pure theory evolves, and finds the pulse's field and vacuum. */
PetscErrorCode EymCompleteTheoryEvolution(EymCase *input);
PetscErrorCode EymCheckCritical(const EymCase *input);

/* The first finds the branch's parameter. The other gives it its defaults, and refuses what the solution lacks. */
PetscErrorCode EymChooseBranch(EymCase *input);
PetscErrorCode EymCompleteBranch(EymCase *input);

/* NULL if there is no such option. */
const Option *EymOptionFind(const char *name);

/* The reason why one of PETSc's options is refused with this value, or NULL. */
const char *EymWhyUnsuitable(const char *name, const char *value);

/* With text NULL, the field gets its "no value". */
PetscErrorCode EymOptionParse(const Option *option, const char *text, EymCase *input);

/* One number of the option's value `text`, within its range. */
PetscErrorCode EymOptionNumber(MPI_Comm comm, const Option *option, const char *text, const char *item, double *value);

/* NULL if the field has no value. */
json_t *EymOptionToJSON(const Option *option, const EymCase *input);
