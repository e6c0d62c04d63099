#include "options.h"
#include "spectrum/spectrum.h"
#include <ctype.h>

#define REQUIRE(condition, ...) PetscCheck(condition, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, __VA_ARGS__)

enum { FEWEST_CELLS = 2 * EYM_HALO, MOST_BLACK_HOLE_NODES = 6 };

/* Below the first, rounding hides the residual; above the second, nothing is resolved. */
static const double FINEST_SPACING = 5e-7, COARSEST_SPACING = 1;

/* NULL if the option is not given, and "" if it has no value. */
static PetscErrorCode UserText(const char *name, const char **text)
{
  PetscBool given;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsFindPair(NULL, NULL, name, text, &given));
  if (!given) *text = NULL;
  else if (!*text) *text = "";
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ToOptionName(const char *word, char name[256])
{
  (void)snprintf(name, 256, "-%s", word);
  for (char *c = name; *c; c++) *c = (char)tolower((unsigned char)*c);
}

PetscErrorCode EymConfigCheckNames(char restart[PETSC_MAX_PATH_LEN])
{
  const char *text;
  char      **names, **values, name[256];
  PetscInt    count;
  int         distance;

  PetscFunctionBeginUser;
  for (const Option *option = OPTIONS; option->name; option++)
    if (!strncmp(option->name, "-eym_", 5)) PetscCall(UserText(option->name, &text)); /* marks it as used */
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt k = 0; k < count; k++) {
    ToOptionName(names[k], name);
    const Option   *nearest = OptionNearest(name, &distance);
    const PetscBool is_typo =
        !strncmp(nearest->name, "-eym_", 5) && name[1] == 'e' && strncmp(name, "-eps_", 5) != 0 && distance <= 2;
    REQUIRE(!strstr(name, "eym") && !is_typo, "%s is not an option of eym; the nearest is %s", name, nearest->name);
    /* Looking these up would hide that no solver used them. */
    for (const Option *option = OPTIONS; option->name; option++)
      if (option->role == OF_PETSC && !strcmp(name, option->name))
        PetscCall(OptionParse(option, values[k] ? values[k] : "", NULL));
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscCall(UserText("-eym_restart", &text));
  PetscCall(PetscStrncpy(restart, text ? text : "", PETSC_MAX_PATH_LEN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOption(const Option *option, const json_t *stored, EymConfig *config)
{
  const json_t *old = option->role <= OF_SOLVER ? json_object_get(stored, option->name) : NULL;
  const char   *text;
  char          old_text[PETSC_MAX_PATH_LEN];

  PetscFunctionBeginUser;
  OptionTextFromJSON(old, old_text);
  PetscCall(UserText(option->name, &text));
  PetscCall(OptionParse(option, text ? text : old ? old_text : option->fallback, config));
  if (!stored || !text || option->role != OF_PROBLEM) PetscFunctionReturn(PETSC_SUCCESS);
  json_t   *given = OptionToJSON(option, config);
  const int same = json_equal(given, old);
  json_decref(given);
  REQUIRE(same, "%s %s conflicts with the checkpoint, which was made %s%s", option->name, text,
          old ? "with " : "without it", old_text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IsSet(const char *name, const json_t *stored, PetscBool *set)
{
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, name, set));
  if (json_object_get(stored, name)) *set = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WorkOutDefaults(const json_t *stored, EymConfig *config)
{
  const EymFamily family = config->solution.family;
  PetscBool       set;

  PetscFunctionBeginUser;
  PetscCall(IsSet("-eym_method", stored, &set));
  if (!set) config->method = family == EYM_SHOCK ? EYM_MARCH : EYM_SHOOT;
  PetscCall(IsSet("-eym_boundary", stored, &set));
  if (!set) config->boundary = family == EYM_BLACK_HOLE ? EYM_EXACT_BOUNDARY : EYM_VACUUM;
  if (!config->initial[0])
    PetscCall(PetscStrncpy(config->initial, family == EYM_SHOCK && config->boundary == EYM_VACUUM ? "tanh" : "exact",
                           sizeof config->initial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountCells(const json_t *stored, EymConfig *config)
{
  const double old = json_number_value(json_object_get(stored, "-da_grid_x")) - 1;
  double       cells = ldexp((double)config->points - 1, (int)config->refine);
  PetscBool    has_points, has_refine;
  PetscMPIInt  ranks;

  PetscFunctionBeginUser;
  PetscCall(IsSet("-da_grid_x", NULL, &has_points));
  PetscCall(IsSet("-da_refine", NULL, &has_refine));
  if (stored && !has_points && !has_refine) cells = old;
  REQUIRE(!stored || cells == old,
          "-da_grid_x and -da_refine give %.0f cells, which conflicts with the checkpoint's %.0f", cells, old);
  REQUIRE(cells <= EYM_MOST_CELLS, "-da_grid_x and -da_refine give %.0f cells; the limit is %d", cells, EYM_MOST_CELLS);
  REQUIRE(cells >= FEWEST_CELLS, "-da_grid_x gives %.0f cells; the stencils need at least %d", cells, FEWEST_CELLS);
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  REQUIRE(cells + 1 >= (double)EYM_HALO * ranks, "-da_grid_x gives %.0f points, too few for %d ranks: each needs %d",
          cells + 1, ranks, EYM_HALO);
  config->domain.cells = (PetscInt)cells;
  config->points = config->domain.cells + 1;
  config->refine = 0;
  if (config->checkpoint_interval < 0)
    config->checkpoint_interval = (PetscInt)fmin(ceil((config->method == EYM_MARCH ? 4e9 : 4e8) * ranks / cells), 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCombinations(const EymConfig *config)
{
  const EymFamily family = config->solution.family;
  const char     *text;

  PetscFunctionBeginUser;
  for (const Option *option = OPTIONS; option->name; option++) {
    if (!option->needs || option->needs->holds(config)) continue;
    PetscCall(UserText(option->name, &text));
    REQUIRE(!text, "%s has no meaning in this run; it needs %s", option->name, option->needs->text);
  }
  REQUIRE(family != EYM_BLACK_HOLE || config->solution.nodes <= MOST_BLACK_HOLE_NODES,
          "-eym_nodes %" PetscInt_FMT ": the limit for a black hole is %d", config->solution.nodes,
          MOST_BLACK_HOLE_NODES);
  REQUIRE(family != EYM_BLACK_HOLE || config->boundary == EYM_EXACT_BOUNDARY,
          "-eym_boundary vacuum describes a regular centre, which a black hole lacks");
  REQUIRE(family == EYM_SHOCK || strcmp(config->initial, "tanh") != 0,
          "-eym_initial tanh cannot lead to a soliton or a black hole, since they are unstable; use exact or a table");
  REQUIRE(family != EYM_SHOCK || !(config->sectors & (1U << EYM_EVEN | 1U << EYM_ODD)),
          "-eym_spectrum even and odd are not defined for -eym_solution shock: W jumps and delta diverges at its "
          "horizon, so it is no "
          "classical "
          "solution of Einstein's equations, and has no physical time in which to linearise them");
  REQUIRE(config->method != EYM_SHOOT || !(config->sectors & 1U << EYM_FLOW),
          "-eym_spectrum flow is about a steady state of the grid equations; add -eym_method newton");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A restarted march keeps its integrator, but not the first run's limits and monitors. */
static PetscErrorCode InheritIntegrator(const json_t *stored)
{
  static const char *const passing[] = {"monitor", "view", "trajectory", "_max_time", "_max_steps", "final_time"};
  const json_t            *old_type = json_object_get(stored, "-ts_type");
  const char              *name, *type;
  json_t                  *value;

  PetscFunctionBeginUser;
  PetscCall(UserText("-ts_type", &type));
  if (type && strcmp(type, json_is_string(old_type) ? json_string_value(old_type) : TSARKIMEX) != 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  json_object_foreach((json_t *)stored, name, value)
  {
    PetscBool skip = strncmp(name, "-ts_", 4) != 0;
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(passing); k++) skip = skip || strstr(name, passing[k]);
    if (!strcmp(name, EYM_TIME_STEP_ALIAS)) name = EYM_TIME_STEP_OPTION;
    if (!skip) PetscCall(PetscOptionsHasName(NULL, NULL, name, &skip));
    if (!skip) PetscCall(PetscOptionsSetValue(NULL, name, json_string_value(value)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymConfigFromOptions(const json_t *stored, EymConfig *config)
{
  const char *dt;

  PetscFunctionBeginUser;
  for (const Option *option = OPTIONS; option->role != OF_PETSC; option++)
    PetscCall(ReadOption(option, stored, config));
  PetscCall(WorkOutDefaults(stored, config));
  PetscCall(CheckCombinations(config));
  PetscCall(CountCells(stored, config));
  PetscCall(UserText(EYM_TIME_STEP_ALIAS, &dt));
  if (dt) {
    PetscCall(PetscOptionsSetValue(NULL, EYM_TIME_STEP_OPTION, dt));
    PetscCall(PetscOptionsClearValue(NULL, EYM_TIME_STEP_ALIAS));
  }
  if (stored && config->method == EYM_MARCH) PetscCall(InheritIntegrator(stored));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool EymConfigNeedsExact(const EymConfig *config)
{
  return config->method == EYM_SHOOT || config->solution.family != EYM_SHOCK ||
         config->boundary == EYM_EXACT_BOUNDARY || !strcmp(config->initial, "exact") || !isnan(config->error_range[0]);
}

PetscErrorCode EymConfigSetDomain(EymConfig *config, const EymExact *exact)
{
  const PetscBool on_grid = config->method != EYM_SHOOT, black_hole = config->solution.family == EYM_BLACK_HOLE;
  const double    horizon = log(config->solution.horizon_radius), *range = config->error_range;
  EymDomain      *domain = &config->domain;

  PetscFunctionBeginUser;
  /* |W| is within 1 % of 1 from r = e^5 c on. */
  if (isnan(domain->xmax))
    domain->xmax = config->solution.family == EYM_SHOCK ? 5 : fmax(5, ceil(log(EymExactInvariants(exact).c) + 5));
  if (isnan(domain->xmin))
    domain->xmin =
        !black_hole ? -5 : horizon + (on_grid ? fmax(0.1, 4 * (domain->xmax - horizon) / (double)domain->cells) : 0);
  REQUIRE(domain->xmin < domain->xmax, "-eym_xmin %g must be below -eym_xmax %g", domain->xmin, domain->xmax);

  const double h = EymSpacing(*domain), innermost = horizon + (on_grid ? EYM_REACH * h : 0);
  REQUIRE(!black_hole || domain->xmin >= innermost, "-eym_xmin %g is below %.17g, where the horizon%s", domain->xmin,
          innermost, on_grid ? " leaves room for the ghost points" : " is");
  REQUIRE(!on_grid || (h >= FINEST_SPACING && h <= COARSEST_SPACING),
          "-da_grid_x, -eym_xmin and -eym_xmax give a spacing of %g; it must be from %g to %g", h, FINEST_SPACING,
          COARSEST_SPACING);
  REQUIRE(!on_grid || strcmp(config->initial, "tanh") != 0 ||
              (config->tanh_center > domain->xmin && config->tanh_center < domain->xmax),
          "-eym_tanh_center %g lies outside the domain, -eym_xmin %g to -eym_xmax %g", config->tanh_center,
          domain->xmin, domain->xmax);
  REQUIRE(isnan(range[0]) || fmin(range[1], domain->xmax) - fmax(range[0], domain->xmin) >= h,
          "-eym_error_range %g,%g holds no cell of the domain, %g to %g", range[0], range[1], domain->xmin,
          domain->xmax);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc lists its options only as one string, in which a value may look like a name; looking each up sorts that out. */
static PetscErrorCode AddPetscOptions(json_t *options)
{
  const char *text;
  char       *all, *rest;
  PetscBool   used;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetAll(NULL, &all));
  rest = all;
  for (char *name; (name = strsep(&rest, " "));) {
    if (name[0] != '-' || !isalpha((unsigned char)name[1]) || !strncmp(name, "-eym_", 5) ||
        json_object_get(options, name))
      continue;
    PetscCall(PetscOptionsUsed(NULL, name + 1, &used));
    if (!used) continue;
    PetscCall(UserText(name, &text));
    json_object_set_new(options, name, text && *text ? EymJSONText(text) : json_true());
  }
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymConfigToJSON(const EymConfig *config, json_t **options)
{
  PetscFunctionBeginUser;
  *options = json_object();
  for (const Option *option = OPTIONS; option->role != OF_PETSC; option++)
    if (!option->needs || option->needs->holds(config))
      json_object_set_new(*options, option->name, OptionToJSON(option, config)); /* skips NULL */
  PetscCall(AddPetscOptions(*options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymConfigPrintHelp(void)
{
  static const char *const placeholders[] = {[KIND_RANGE] = "a,b", [KIND_TEXT] = "name"};
  PetscMPIInt              rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  printf("----------------------------------------\nOptions of eym:\n");
  for (const Option *option = OPTIONS; option->role != OF_PETSC; option++) {
    printf("  %s <", option->name);
    for (int k = 0; option->choices && option->choices[k]; k++) printf("%s%s", k ? "|" : "", option->choices[k]);
    if (option->kind == KIND_INTEGER || option->kind == KIND_REAL)
      printf("%.10g to %.10g", option->least, option->most);
    else if (!option->choices) printf("%s", placeholders[option->kind]);
    printf(">: %s", option->help);
    if (option->fallback) printf("; the default is %s", option->fallback);
    printf("\n");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymConfigReportUnused(void)
{
  /* PETSc reads these when it finalises. */
  static const char *const late[] = {"-options_",     "-log_",      "-malloc_", "-memory_view",
                                     "-objects_dump", "-citations", "-mpidump", "-get_total_flops"};
  char                   **names, **values, name[256];
  PetscInt                 count;
  int                      distance;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt k = 0; k < count; k++) {
    PetscBool is_late = PETSC_FALSE;
    ToOptionName(names[k], name);
    for (size_t j = 0; j < PETSC_STATIC_ARRAY_LENGTH(late); j++)
      is_late = is_late || !strncmp(name, late[j], strlen(late[j]));
    if (is_late) continue;
    const char *nearest = OptionNearest(name, &distance)->name;
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, stderr, "eym: warning: the option %s was not used%s%s\n", name,
                           distance <= 2 ? "; the nearest is " : "", distance <= 2 ? nearest : ""));
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
