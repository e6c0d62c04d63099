#include "options.h"
#include "io/text.h"
#include <strings.h>

static PetscBool OnGrid(const EymConfig *config)
{
  return config->method != EYM_SHOOT;
}

static PetscBool IsSmooth(const EymConfig *config)
{
  return config->solution.family != EYM_SHOCK;
}

static PetscBool IsBlackHole(const EymConfig *config)
{
  return config->solution.family == EYM_BLACK_HOLE;
}

static PetscBool UsesWeno(const EymConfig *config)
{
  return OnGrid(config) && config->scheme.kind == EYM_WENO;
}

static PetscBool IsLimited(const EymConfig *config)
{
  return UsesWeno(config) && config->scheme.weno4 == EYM_WENO4_LIMITED;
}

static PetscBool StartsFromTanh(const EymConfig *config)
{
  return OnGrid(config) && !strcmp(config->initial, "tanh");
}

static PetscBool WritesCheckpoints(const EymConfig *config)
{
  return OnGrid(config) && config->output[0];
}

static const Condition GRID = {"-eym_method march or newton", OnGrid},
                       SMOOTH = {"-eym_solution soliton or black_hole", IsSmooth},
                       BLACK_HOLE = {"-eym_solution black_hole", IsBlackHole},
                       WENO = {"-eym_scheme weno, and -eym_method march or newton", UsesWeno},
                       LIMITED = {"-eym_weno4 limited", IsLimited},
                       TANH = {"-eym_initial tanh, and -eym_method march or newton", StartsFromTanh},
                       CHECKPOINTS = {"-eym_output, and -eym_method march or newton", WritesCheckpoints};

const char *const EYM_SECTOR_NAMES[] = {"flow", "even", "odd", NULL};

#define FIELD(member) offsetof(EymConfig, member)
#define CHOICES(...)               \
  .choices = (const char *const[]) \
  {                                \
    __VA_ARGS__, NULL              \
  }

/* Choices are in the order of their enum. */
/* clang-format off */
const Option OPTIONS[] = {
  {"-eym_solution", KIND_CHOICE, OF_PROBLEM, FIELD(solution.family), "shock", NULL,
   "which static solution to find", CHOICES("shock", "soliton", "black_hole")},
  {"-eym_nodes", KIND_INTEGER, OF_PROBLEM, FIELD(solution.nodes), "1", &SMOOTH,
   "zeros of W; at most 6 for a black hole", .least = 1, .most = 8},
  {"-eym_horizon_radius", KIND_REAL, OF_PROBLEM, FIELD(solution.horizon_radius), "1", &BLACK_HOLE,
   "radius of the horizon", .least = 0.05, .most = 1000},
  {"-eym_method", KIND_CHOICE, OF_SOLVER, FIELD(method), NULL, NULL,
   "how to find it; the default is march for shock, and shoot otherwise", CHOICES("march", "newton", "shoot")},
  {"-da_grid_x", KIND_INTEGER, OF_RUN, FIELD(points), "3201", NULL,
   "grid points, which is cells + 1", .least = 2, .most = EYM_MOST_CELLS + 1},
  {"-da_refine", KIND_INTEGER, OF_RUN, FIELD(refine), "0", NULL,
   "how many times to halve the cells", .least = 0, .most = 24},
  {"-eym_xmin", KIND_REAL, OF_PROBLEM, FIELD(domain.xmin), NULL, NULL,
   "inner end of x = ln r; the default is -5, or a black hole's horizon", .least = -15, .most = 40},
  {"-eym_xmax", KIND_REAL, OF_PROBLEM, FIELD(domain.xmax), NULL, NULL,
   "outer end; the default is 5, or as far as a smooth solution needs", .least = -15, .most = 40},
  {"-eym_scheme", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.kind), "weno", &GRID,
   "discretisation", CHOICES("weno", "lax_friedrichs")},
  {"-eym_weno5", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.weno5), "z", &WENO,
   "weights of the convection", CHOICES("z", "js", "mapped")},
  {"-eym_weno4", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.weno4), "plain", &WENO,
   "weights of the diffusion", CHOICES("plain", "mapped", "limited")},
  {"-eym_weno4_xi", KIND_REAL, OF_PROBLEM, FIELD(scheme.xi), NULL, &LIMITED,
   "weights are linear where both indicators are below this; the default is h^2", .least = 0, .most = 100},
  {"-eym_quadrature", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.quadrature), "three_stencil", &WENO,
   "Adams rule of the constraint", CHOICES("three_stencil", "scaled", "two_stencil", "two_stencil_cell", "linear")},
  {"-eym_boundary", KIND_CHOICE, OF_PROBLEM, FIELD(boundary), NULL, &GRID,
   "boundary values; the default is vacuum, and exact for a black hole", CHOICES("vacuum", "exact")},
  {"-eym_initial", KIND_TEXT, OF_PROBLEM, FIELD(initial), NULL, &GRID,
   "tanh, exact, or a table's file name; the default is tanh for shock with a vacuum boundary, and exact otherwise", .choices = NULL},
  {"-eym_tanh_center", KIND_REAL, OF_PROBLEM, FIELD(tanh_center), "0.1", &TANH,
   "the start is W = tanh(slope (x - center))", .least = -15, .most = 40},
  {"-eym_tanh_slope", KIND_REAL, OF_PROBLEM, FIELD(tanh_slope), "10", &TANH,
   "its slope", .least = 1e-3, .most = 1e6},
  {"-eym_cfl", KIND_REAL, OF_SOLVER, FIELD(cfl), "0.5", &GRID,
   "Courant number; it scales the step of every integrator", .least = 1e-6, .most = 1000},
  {"-eym_steady_tol", KIND_REAL, OF_SOLVER, FIELD(steady_tol), NULL, &GRID,
   "steady means max |W_t| is at most this; the default is max(1e-10, 2e-15/h^2)", .least = 1e-300, .most = 1},
  {"-eym_error_range", KIND_RANGE, OF_RUN, FIELD(error_range), NULL, &GRID,
   "report the error against the exact solution on a <= x <= b", .least = -15, .most = 40},
  {"-eym_spectrum", KIND_LIST, OF_RUN, FIELD(sectors), NULL, NULL,
   "which kinds of stability to test, separated by commas", .choices = EYM_SECTOR_NAMES},
  {"-eym_output", KIND_TEXT, OF_RUN, FIELD(output), NULL, NULL,
   "folder for the result files; without it none are written", .choices = NULL},
  {"-eym_checkpoint_interval", KIND_INTEGER, OF_RUN, FIELD(checkpoint_interval), NULL, &CHECKPOINTS,
   "steps between checkpoints, or 0 for one at the end alone; the default is some minutes' worth", .least = 0, .most = 2e9},
  {"-eym_restart", KIND_TEXT, OF_RUN, FIELD(restart), NULL, &GRID,
   "checkpoint to continue from", .choices = NULL},

  {"-ts_dt", KIND_REAL, OF_PETSC, .least = 1e-300, .most = 1e12},
  {"-ts_time_step", KIND_REAL, OF_PETSC, .least = 1e-300, .most = 1e12},
  {"-ts_max_time", KIND_REAL, OF_PETSC, .least = 0, .most = 1e300},
  {"-ts_max_steps", KIND_INTEGER, OF_PETSC, .least = 0, .most = 2147483646},
  {"-snes_max_it", KIND_INTEGER, OF_PETSC, .least = 0, .most = 2e9},
  {"-eps_nev", KIND_INTEGER, OF_PETSC, .least = 1, .most = 1000},
  {NULL, .choices = NULL},
};
/* clang-format on */

_Static_assert(sizeof(EymMethod) == sizeof(unsigned), "choices are stored through a pointer to unsigned");

/* The fewest insertions, deletions and replacements that turn one into the other. */
static int EditDistance(const char *a, const char *b)
{
  const int n = (int)PetscMin(strlen(b), 63);
  int       row[64];

  for (int j = 0; j <= n; j++) row[j] = j;
  for (; *a; a++) {
    int diagonal = row[0]++;
    for (int j = 1; j <= n; j++) {
      const int replaced = diagonal + (*a != b[j - 1]);
      diagonal = row[j];
      row[j] = PetscMin(replaced, PetscMin(row[j], row[j - 1]) + 1);
    }
  }
  return row[n];
}

const Option *OptionNearest(const char *name, int *distance)
{
  const char   *own = strstr(name, "eym_");
  const Option *nearest = OPTIONS;

  *distance = INT_MAX;
  for (const Option *option = OPTIONS; option->name; option++) {
    /* The prefix may be missing, misplaced, or put before one of PETSc's names; the rest may be cut short. */
    const char *stem = own ? own + 4 : name + 1, *tail = strchr(option->name, '_') + 1;
    int         d = PetscMin(EditDistance(name, option->name),
                             PetscMin(EditDistance(stem, tail), EditDistance(stem, option->name + 1)));
    if (strlen(stem) >= 3 && strstr(tail, stem)) d = PetscMin(d, 1);
    if (d >= *distance) continue;
    *distance = d;
    nearest = option;
  }
  return nearest;
}

static PetscErrorCode ParseNumber(const Option *option, const char *text, const char *whole, double *value)
{
  const char *const digits = text + (*text == '-' || *text == '+');

  PetscFunctionBeginUser;
  PetscCheck(EymParseNumber(text, value) && isfinite(*value), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "%s %.80s: '%.80s' is not a finite number%s", option->name, whole, text,
             strchr(text, ',') ? "; the decimal mark is a point" : "");
  PetscCheck(option->kind != KIND_INTEGER || !digits[strspn(digits, "0123456789")], PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT, "%s %.80s: the value must be a whole number, in digits", option->name, whole);
  PetscCheck(*value >= option->least && *value <= option->most, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "%s %.80s: the value must be from %.10g to %.10g", option->name, whole, option->least, option->most);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParseChoice(const Option *option, const char *text, const char *whole, unsigned *choice)
{
  char all[256] = "";

  PetscFunctionBeginUser;
  for (*choice = 0; option->choices[*choice]; ++*choice) {
    if (!strcasecmp(text, option->choices[*choice])) PetscFunctionReturn(PETSC_SUCCESS);
    if (*choice) PetscCall(PetscStrlcat(all, ", ", sizeof all));
    PetscCall(PetscStrlcat(all, option->choices[*choice], sizeof all));
  }
  SETERRQ(PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s %.80s: choose from %s", option->name, whole, all);
}

static PetscErrorCode ParseItems(const Option *option, const char *text, void *field)
{
  char copy[256], *rest = copy;
  int  count = 0;

  PetscFunctionBeginUser;
  PetscCheck(strlen(text) < sizeof copy, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s: the value is too long",
             option->name);
  PetscCall(PetscStrncpy(copy, text, sizeof copy));
  for (char *item; (item = strsep(&rest, ",")); count++) {
    unsigned choice;
    item += strspn(item, " ");
    if (option->kind == KIND_LIST) {
      PetscCall(ParseChoice(option, item, text, &choice));
      *(unsigned *)field |= 1U << choice;
    } else if (count < 2) PetscCall(ParseNumber(option, item, text, (double *)field + count));
  }
  PetscCheck(option->kind == KIND_LIST || (count == 2 && ((double *)field)[0] < ((double *)field)[1]), PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT, "%s %s: give two numbers a,b with a < b", option->name, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OptionParse(const Option *option, const char *text, EymConfig *config)
{
  double number = -1, unused;
  void  *field = option->role == OF_PETSC ? (void *)&unused : (char *)config + option->offset;

  PetscFunctionBeginUser;
  PetscCheck(!text || *text, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s needs a value", option->name);
  switch (option->kind) {
  case KIND_CHOICE:
    *(unsigned *)field = 0;
    if (text) PetscCall(ParseChoice(option, text, text, field));
    break;
  case KIND_LIST:
    *(unsigned *)field = 0;
    if (text) PetscCall(ParseItems(option, text, field));
    break;
  case KIND_RANGE:
    ((double *)field)[0] = ((double *)field)[1] = NAN;
    if (text) PetscCall(ParseItems(option, text, field));
    break;
  case KIND_INTEGER:
    if (text) PetscCall(ParseNumber(option, text, text, &number));
    if (option->role != OF_PETSC) *(PetscInt *)field = (PetscInt)number;
    break;
  case KIND_REAL:
    *(double *)field = NAN;
    if (text) PetscCall(ParseNumber(option, text, text, field));
    break;
  case KIND_TEXT:
    PetscCheck(!text || strlen(text) < PETSC_MAX_PATH_LEN, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
               "%s: the value is too long", option->name);
    PetscCall(PetscStrncpy(field, text ? text : "", PETSC_MAX_PATH_LEN));
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

json_t *EymJSONText(const char *bytes)
{
  char   *text = EymValidUTF8(bytes);
  json_t *string = json_string(text);

  free(text);
  return string;
}

json_t *OptionToJSON(const Option *option, const EymConfig *config)
{
  const void   *field = (const char *)config + option->offset;
  const double *real = field;
  json_t       *list;

  switch (option->kind) {
  case KIND_CHOICE: return json_string(option->choices[*(const unsigned *)field]);
  case KIND_INTEGER: return *(const PetscInt *)field < 0 ? NULL : json_integer(*(const PetscInt *)field);
  case KIND_REAL: return json_real(*real); /* NULL for NaN */
  case KIND_RANGE: return isnan(*real) ? NULL : json_pack("[ff]", real[0], real[1]);
  case KIND_TEXT: return *(const char *)field ? EymJSONText(field) : NULL;
  default:
    list = *(const unsigned *)field ? json_array() : NULL;
    for (unsigned k = 0; option->choices[k]; k++)
      if (*(const unsigned *)field >> k & 1) json_array_append_new(list, json_string(option->choices[k]));
    return list;
  }
}

void OptionTextFromJSON(const json_t *value, char text[PETSC_MAX_PATH_LEN])
{
  if (json_is_number(value)) (void)snprintf(text, PETSC_MAX_PATH_LEN, "%.17g", json_number_value(value));
  else (void)snprintf(text, PETSC_MAX_PATH_LEN, "%s", json_is_string(value) ? json_string_value(value) : "");
}
