/* Every option of eym, and when it has a meaning. */
#include "options.h"
#include "io/checkpoint.h"
#include "spectrum/spectrum.h"

static bool Relaxes(const EymCase *input)
{
  return input->method == EYM_MARCH || input->method == EYM_NEWTON;
}

static bool Evolves(const EymCase *input)
{
  return input->method == EYM_EVOLVE;
}

static bool IsStatic(const EymCase *input)
{
  return !Evolves(input);
}

static bool Steps(const EymCase *input)
{
  return input->method != EYM_SHOOT;
}

static bool IsPulse(const EymCase *input)
{
  return input->solution.family == EYM_PULSE && !EymStartsFromTable(input);
}

static bool IsOnePulse(const EymCase *input)
{
  return IsPulse(input) && !input->threshold.known;
}

static bool Searches(const EymCase *input)
{
  return input->threshold.known;
}

static bool EvolvesSoliton(const EymCase *input)
{
  return Evolves(input) && input->solution.family == EYM_SOLITON && !EymStartsFromTable(input);
}

static bool HasFront(const EymCase *input)
{
  return Relaxes(input) && input->solution.family == EYM_SHOCK;
}

static bool Captures(const EymCase *input)
{
  return Relaxes(input) && input->front == EYM_CAPTURED;
}

static bool IsCurved(const EymCase *input)
{
  return input->solution.lambda < 0;
}

static bool IsCurvedSoliton(const EymCase *input)
{
  return IsCurved(input) && input->solution.family == EYM_SOLITON;
}

static bool IsCurvedBlackHole(const EymCase *input)
{
  return IsCurved(input) && input->solution.family == EYM_BLACK_HOLE;
}

static bool HasNodes(const EymCase *input)
{
  return !IsCurved(input) && (input->solution.family == EYM_SOLITON || input->solution.family == EYM_BLACK_HOLE);
}

static bool IsBlackHole(const EymCase *input)
{
  return input->solution.family == EYM_BLACK_HOLE;
}

static bool UsesWeno(const EymCase *input)
{
  return Captures(input) && input->scheme.kind == EYM_WENO;
}

static bool IsLimited(const EymCase *input)
{
  return UsesWeno(input) && input->scheme.weno4 == EYM_WENO4_LIMITED;
}

static bool StartsFromTanh(const EymCase *input)
{
  return Relaxes(input) && !strcmp(input->initial, "tanh");
}

static bool CapturesTanh(const EymCase *input)
{
  return Captures(input) && StartsFromTanh(input);
}

static bool WritesCheckpoints(const EymCase *input)
{
  return Steps(input) && input->output[0];
}

static const Condition RELAX = {"-eym_method march or newton", Relaxes};
static const Condition FRONT = {"-eym_solution shock, and -eym_method march or newton", HasFront};
static const Condition CAPTURED = {"-eym_front captured, and -eym_method march or newton", Captures};
static const Condition NODES = {"-eym_solution soliton or black_hole, and -eym_lambda 0", HasNodes};
static const Condition CURVED = {"a negative -eym_lambda", IsCurved};
static const Condition CURVED_SOLITON = {"-eym_solution soliton, and a negative -eym_lambda", IsCurvedSoliton};
static const Condition CURVED_HOLE = {"-eym_solution black_hole, and a negative -eym_lambda", IsCurvedBlackHole};
static const Condition BLACK_HOLE = {"-eym_solution black_hole", IsBlackHole};
static const Condition WENO = {"-eym_scheme weno, -eym_front captured, and -eym_method march or newton", UsesWeno};
static const Condition LIMITED = {"-eym_weno4 limited", IsLimited};
static const Condition TANH = {"-eym_initial tanh, and -eym_method march or newton", StartsFromTanh};
static const Condition SLOPE = {"-eym_initial tanh, -eym_front captured, and -eym_method march or newton",
                                CapturesTanh};
static const Condition CHECKPOINTS = {"-eym_output, and -eym_method march, newton or evolve", WritesCheckpoints};
static const Condition STATIC = {"-eym_method march, newton or shoot", IsStatic};
static const Condition STEPS = {"-eym_method march, newton or evolve", Steps};
static const Condition EVOLVE = {"-eym_method evolve", Evolves};
static const Condition PULSE = {"-eym_solution pulse, and no table", IsPulse};
static const Condition ONE_PULSE = {"-eym_solution pulse, and no table or -eym_threshold", IsOnePulse};
static const Condition SEARCH = {"-eym_threshold", Searches};
static const Condition PERTURBED = {"-eym_solution soliton, -eym_method evolve, and no table", EvolvesSoliton};

/* clang-format off */
#define FIELD(member) offsetof(EymCase, member)
#define CHOICES(...) .choices = (const char *const[]){__VA_ARGS__, NULL}

/* Choices are in the order of their enum. */
const Option EYM_OPTIONS[] = {
  {"-eym_solution", KIND_CHOICE, OF_PROBLEM, FIELD(solution.family), "shock", NULL,
   "which solution to find, or which data to evolve", CHOICES("shock", "soliton", "black_hole", "pulse")},
  {"-eym_nodes", KIND_INTEGER, OF_PROBLEM, FIELD(solution.nodes), "1", &NODES,
   "zeros of W; at most 6 for a black hole", .least = 1, .most = 8},
  {"-eym_horizon_radius", KIND_REAL, OF_PROBLEM, FIELD(solution.horizon_radius), "1", &BLACK_HOLE,
   "radius of the horizon", .least = 0.05, .most = 1000},
  {"-eym_lambda", KIND_REAL, OF_PROBLEM, FIELD(solution.lambda), "0", NULL,
   "the cosmological constant; if it is negative, one of the next three picks the solution", .least = -1e4, .most = 0},
  {"-eym_w_infinity", KIND_OPTIONAL, OF_PROBLEM, FIELD(solution.w_infinity), NULL, &CURVED,
   "W at infinity, on the branch that joins the vacuum", .least = -100, .most = 100},
  {"-eym_b", KIND_OPTIONAL, OF_PROBLEM, FIELD(solution.b), NULL, &CURVED_SOLITON,
   "W = -1 + b r^2 at the centre", .least = -1e4, .most = 1e4},
  {"-eym_w_horizon", KIND_OPTIONAL, OF_PROBLEM, FIELD(solution.w_horizon), NULL, &CURVED_HOLE,
   "W at the horizon", .least = -100, .most = 100},
  {"-eym_method", KIND_CHOICE, OF_SOLVER, FIELD(method), NULL, NULL,
   "by default march for shock, evolve for pulse, and shoot otherwise",
   CHOICES("march", "newton", "shoot", "evolve")},
  {"-eym_front", KIND_CHOICE, OF_PROBLEM, FIELD(front), "captured", &FRONT,
   "whether the jump lies within a fixed grid, or the grid ends at it", CHOICES("captured", "fitted")},
  {"-da_grid_x", KIND_INTEGER, OF_RUN, FIELD(points), NULL, NULL,
   "grid points, which is cells + 1; by default 3201, 1601 to evolve, and 801 if fitted or for a threshold",
   .least = 2, .most = EYM_MOST_CELLS + 1},
  {"-da_refine", KIND_INTEGER, OF_RUN, FIELD(refine), "0", NULL,
   "how many times to halve the cells", .least = 0, .most = 24},
  {"-eym_xmin", KIND_OPTIONAL, OF_PROBLEM, FIELD(xmin), NULL, &STATIC,
   "inner end of x = ln r; the default is -5, or a black hole's horizon", .least = -15, .most = 40},
  {"-eym_xmax", KIND_OPTIONAL, OF_PROBLEM, FIELD(xmax), NULL, &STATIC,
   "outer end; the default is 5, or as far as a smooth solution needs", .least = -15, .most = 40},
  {"-eym_scheme", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.kind), "weno", &CAPTURED,
   "discretisation", CHOICES("weno", "lax_friedrichs")},
  {"-eym_weno5", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.weno5), "z", &WENO,
   "weights of the convection", CHOICES("z", "js", "mapped")},
  {"-eym_weno4", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.weno4), "plain", &WENO,
   "weights of the diffusion", CHOICES("plain", "mapped", "limited")},
  {"-eym_weno4_xi", KIND_OPTIONAL, OF_PROBLEM, FIELD(scheme.xi), NULL, &LIMITED,
   "weights are linear where both indicators are below this; the default is h^2", .least = 0, .most = 100},
  {"-eym_quadrature", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.quadrature), "three_stencil", &WENO,
   "rule of the constraint", CHOICES("three_stencil", "scaled", "two_stencil", "two_stencil_cell", "linear",
                                     "gauss")},
  {"-eym_boundary", KIND_CHOICE, OF_PROBLEM, FIELD(boundary), NULL, &RELAX,
   "boundary values; by default vacuum, regular if fitted or with Lambda, and exact for a black hole",
   CHOICES("vacuum", "exact", "regular")},
  {"-eym_initial", KIND_TEXT, OF_PROBLEM, FIELD(initial), NULL, &STEPS,
   "the start: tanh, exact, or a table's file name; the default suits the solution", .choices = NULL},
  {"-eym_tanh_center", KIND_REAL, OF_PROBLEM, FIELD(tanh_center), NULL, &TANH,
   "where the start has its front; by default 0.1, 0 if fitted, and ln 2l with Lambda", .least = -15, .most = 40},
  {"-eym_tanh_slope", KIND_REAL, OF_PROBLEM, FIELD(tanh_slope), NULL, &SLOPE,
   "a captured start goes like tanh(slope (x - center)); by default 10, and 1 with Lambda", .least = 1e-3, .most = 1e6},
  {"-eym_cfl", KIND_REAL, OF_SOLVER, FIELD(cfl), "0.5", &STEPS,
   "Courant number; it scales the step of every integrator", .least = 1e-6, .most = 1000},
  {"-eym_steady_tol", KIND_OPTIONAL, OF_SOLVER, FIELD(steady_tol), NULL, &RELAX,
   "steady means max |W_t| is at most this; the default is max(1e-10, 2e-15/h^2)", .least = 1e-300, .most = 1},
  {"-eym_pulse_amplitude", KIND_REAL, OF_PROBLEM, FIELD(pulse.amplitude), "0.3", &ONE_PULSE,
   "W + 1 at the pulse's radius", .least = -10, .most = 10},
  {"-eym_pulse_radius", KIND_REAL, OF_PROBLEM, FIELD(pulse.radius), "3", &PULSE,
   "where the pulse starts", .least = 1e-3, .most = 1e4},
  {"-eym_pulse_width", KIND_REAL, OF_PROBLEM, FIELD(pulse.width), "1", &PULSE,
   "the pulse's width in r", .least = 1e-3, .most = 1e4},
  {"-eym_perturbation", KIND_REAL, OF_PROBLEM, FIELD(perturbation), "0", &PERTURBED,
   "this multiple of the soliton's first even mode is added to W", .least = -1, .most = 1},
  {"-eym_rmax", KIND_OPTIONAL, OF_PROBLEM, FIELD(rmax), NULL, &EVOLVE,
   "outer end of the evolution's grid; the default suits the data", .least = 1e-3, .most = 1e9},
  {"-eym_core", KIND_OPTIONAL, OF_PROBLEM, FIELD(core), NULL, &EVOLVE,
   "that grid is r = core sinh(xi), so it is uniform inside this; the default suits the data",
   .least = 1e-9, .most = 1e9},
  {"-eym_threshold", KIND_RANGE, OF_PROBLEM, FIELD(threshold), NULL, &PULSE,
   "search between these amplitudes for the threshold of collapse", .least = -10, .most = 10},
  {"-eym_threshold_tol", KIND_REAL, OF_SOLVER, FIELD(threshold_tol), "1e-6", &SEARCH,
   "width of the last bracket; 1e-11 also gives the critical exponents", .least = 1e-14, .most = 1},
  {"-eym_error_range", KIND_RANGE, OF_RUN, FIELD(error_range), NULL, &RELAX,
   "report the error against the exact solution on a <= x <= b", .least = -15, .most = 40},
  {"-eym_spectrum", KIND_LIST, OF_RUN, FIELD(sectors), NULL, &STATIC,
   "which kinds of stability to test, separated by commas", .choices = EYM_SECTOR_NAMES},
  {"-eym_output", KIND_TEXT, OF_RUN, FIELD(output), NULL, NULL,
   "folder for the result files; without it none are written", .choices = NULL},
  {"-eym_checkpoint_interval", KIND_INTEGER, OF_RUN, FIELD(checkpoint_interval), NULL, &CHECKPOINTS,
   "steps between checkpoints, or 0 for the last alone; the default is some minutes' worth", .least = 0, .most = 2e9},
  {"-eym_restart", KIND_TEXT, OF_RUN, FIELD(restart), NULL, &STEPS,
   "checkpoint, or output folder, to continue from", .choices = NULL},
  {"-eym_sweep", KIND_TEXT, OF_SWEEP, .help = "run once for each value of this numeric option, named without its dash"},
  {"-eym_sweep_values", KIND_TEXT, OF_SWEEP, .help = "its values", CHOICES("a,b,..."), .least = -1e300, .most = 1e300},
  {"-eym_sweep_range", KIND_TEXT, OF_SWEEP, .help = "or so many evenly spaced ones, at most 10000",
   CHOICES("a,b,count"), .least = -1e300, .most = 1e300},
  {"-eym_sweep_log", KIND_TEXT, OF_SWEEP, .help = "space these evenly in their logarithm; it needs no value",
   CHOICES("true", "false")},

  {"-ts_dt", KIND_REAL, OF_PETSC, .least = 1e-300, .most = 1e12},
  {"-ts_time_step", KIND_REAL, OF_PETSC, .least = 1e-300, .most = 1e12},
  {"-ts_max_time", KIND_REAL, OF_PETSC, .least = 0, .most = 1e300},
  {"-ts_max_steps", KIND_INTEGER, OF_PETSC, .least = 0, .most = 2147483646},
  {"-snes_max_it", KIND_INTEGER, OF_PETSC, .least = 0, .most = 2e9},
  {"-eps_nev", KIND_INTEGER, OF_PETSC, .least = 1, .most = 1000},
  {NULL, .choices = NULL},
};
/* clang-format on */

_Static_assert(sizeof(EymMethodKind) == sizeof(unsigned), "choices are stored through a pointer to unsigned");
_Static_assert(sizeof EYM_OPTIONS / sizeof *EYM_OPTIONS <= 64, "EymCase has one bit for each option");

const Option *EymOptionFind(const char *name)
{
  for (const Option *option = EYM_OPTIONS; option->name; option++)
    if (!strcmp(option->name, name)) return option;
  return NULL;
}

char *EymOptionsHelp(const char *about)
{
  static const char *const placeholders[] = {[KIND_RANGE] = "a,b", [KIND_TEXT] = "name"};
  char                    *text = NULL;
  size_t                   size;
  FILE                    *out = open_memstream(&text, &size);

  if (!out) return NULL;
  (void)fprintf(out, "%sOptions of eym:\n", about);
  for (const Option *option = EYM_OPTIONS; option->role != OF_PETSC; option++) {
    (void)fprintf(out, "  %s <", option->name);
    for (int k = 0; option->choices && option->choices[k]; k++)
      (void)fprintf(out, "%s%s", k ? "|" : "", option->choices[k]);
    if (option->kind == KIND_INTEGER || option->kind == KIND_REAL || option->kind == KIND_OPTIONAL)
      (void)fprintf(out, "%.10g to %.10g", option->least, option->most);
    else if (!option->choices) (void)fputs(placeholders[option->kind], out);
    (void)fprintf(out, ">: %s%s%s\n", option->help, option->fallback ? "; the default is " : "",
                  option->fallback ? option->fallback : "");
  }
  (void)fclose(out);
  return text;
}
