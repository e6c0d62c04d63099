/* Every option of eym, and when it has a meaning. */
#include "traits.h"

/* clang-format off */
#define RELAXING (HAS(RELAXES) | HAS(NOT_CRITICAL))
#define CAPTURING (RELAXING | HAS(CAPTURED))
#define NEEDS(...) &(const Condition){.all = __VA_ARGS__}
#define FIELD(member) offsetof(EymCase, member)
#define CHOICES(...) .choices = (const char *const[]){__VA_ARGS__, NULL}

/* Choices are in the order of their enum. */
const Option EYM_OPTIONS[EYM_OPTION_COUNT + 1] = {
  [EYM_OPT_SOLUTION] = {"-eym_solution", KIND_CHOICE, OF_PROBLEM, FIELD(solution.family), "shock", NULL,
   "which solution to find, or which data to evolve", CHOICES("shock", "soliton", "black_hole", "pulse", "kink", "echo", "spiral"),
   .heading = "The problem"},
  [EYM_OPT_NODES] = {"-eym_nodes", KIND_INTEGER, OF_PROBLEM, FIELD(solution.nodes), "1", NEEDS(HAS(SMOOTH) | HAS(FLAT) | HAS(NODES)),
   "zeros of W; a black hole has at most 6, and with 0 is Schwarzschild's. In a theory's formulas they are those of hair", .least = 0, .most = 8},
  [EYM_OPT_HORIZON_RADIUS] = {"-eym_horizon_radius", KIND_REAL, OF_PROBLEM, FIELD(solution.horizon_radius), "1", NEEDS(HAS(BLACK_HOLE)),
   "radius of the horizon; in the pure theory from 0.05 to 1000", .least = 1e-5, .most = 1e6},
  [EYM_OPT_LAMBDA] = {"-eym_lambda", KIND_REAL, OF_PROBLEM, FIELD(solution.lambda), "0", NULL,
   "the cosmological constant; if negative, -eym_w_infinity, -eym_b or -eym_w_horizon picks the solution", .least = -1e4, .most = 0},
  [EYM_OPT_W_INFINITY] = {"-eym_w_infinity", KIND_OPTIONAL, OF_PROBLEM, FIELD(solution.w_infinity), NULL, NEEDS(HAS(SMOOTH) | HAS(CURVED)),
   "W at infinity, on the branch that joins the vacuum", .least = -100, .most = 100},
  [EYM_OPT_B] = {"-eym_b", KIND_OPTIONAL, OF_PROBLEM, FIELD(solution.b), NULL, NEEDS(HAS(SOLITON) | HAS(CURVED)),
   "W = -1 + b r^2 at the centre", .least = -1e4, .most = 1e4},
  [EYM_OPT_W_HORIZON] = {"-eym_w_horizon", KIND_OPTIONAL, OF_PROBLEM, FIELD(solution.w_horizon), NULL, NEEDS(HAS(BLACK_HOLE), .any = HAS(CURVED) | HAS(HIGGS)),
   "W at the horizon; with a Higgs field only 0, for the hole without hair", .least = -100, .most = 100},
  [EYM_OPT_THEORY] = {"-eym_theory", KIND_TEXT, OF_PROBLEM, FIELD(theory_name), NULL, NULL,
   "a shipped theory, whose lines other options override: dilaton, monopole, proca, scalar, scalarised, skyrme, sphaleron or su3", .choices = NULL},
  [EYM_OPT_BALD] = {"-eym_bald", KIND_SWITCH, OF_PROBLEM, FIELD(bald), NULL, NEEDS(HAS(BLACK_HOLE) | HAS(THEORY)),
   "the black hole whose fields all have their values at infinity; it needs no value", CHOICES("true", "false")},
  [EYM_OPT_HIGGS_VEV] = {"-eym_higgs_vev", KIND_REAL, OF_PROBLEM, FIELD(higgs_vev), "0", NULL,
   "alpha, the Higgs field's vacuum value; above 0 a soliton is a monopole, and a black hole lies inside one", .least = 0, .most = 100},
  [EYM_OPT_HIGGS_MASS] = {"-eym_higgs_mass", KIND_REAL, OF_PROBLEM, FIELD(higgs_mass), "0", NEEDS(HAS(HIGGS)),
   "beta, the Higgs field's mass over that of W", .least = 0, .most = 30},

  [EYM_OPT_METHOD] = {"-eym_method", KIND_CHOICE, OF_SOLVER, FIELD(method), NULL, NULL,
   "by default evolve for a pulse, a kink, a twist or a slicing, march for shock, newton for echo and spiral, collocate with a theory, and shoot otherwise",
   CHOICES("march", "newton", "shoot", "evolve", "collocate"), .heading = "Method and grid"},
  [EYM_OPT_FRONT] = {"-eym_front", KIND_CHOICE, OF_PROBLEM, FIELD(front), "captured", NEEDS(RELAXING | HAS(SHOCK)),
   "whether the jump lies within a fixed grid, or the grid ends at it", CHOICES("captured", "fitted")},
  [EYM_OPT_DA_GRID_X] = {"-da_grid_x", KIND_INTEGER, OF_RUN, FIELD(points), NULL, NULL,
   "grid points, which is cells + 1; by default 3201, 801 if fitted, and to evolve as many as the data need",
   .least = 2, .most = EYM_MOST_CELLS + 1},
  [EYM_OPT_DA_REFINE] = {"-da_refine", KIND_INTEGER, OF_RUN, FIELD(refine), "0", NULL,
   "how many times to halve the cells", .least = 0, .most = 24},
  [EYM_OPT_XMIN] = {"-eym_xmin", KIND_OPTIONAL, OF_PROBLEM, FIELD(xmin), NULL, NEEDS(HAS(STATIC) | HAS(NOT_CRITICAL)),
   "inner end of x = ln r; the default is -5, or a black hole's horizon", .least = -15, .most = 40},
  [EYM_OPT_XMAX] = {"-eym_xmax", KIND_OPTIONAL, OF_PROBLEM, FIELD(xmax), NULL, NEEDS(HAS(STATIC) | HAS(NOT_CRITICAL)),
   "outer end; the default is 5, or as far as a smooth solution needs", .least = -15, .most = 40},
  [EYM_OPT_SCHEME] = {"-eym_scheme", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.kind), "weno", NEEDS(CAPTURING),
   "discretisation", CHOICES("weno", "lax_friedrichs"), .heading = "Relaxation"},
  [EYM_OPT_WENO5] = {"-eym_weno5", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.weno5), "z", NEEDS(CAPTURING | HAS(WENO)),
   "weights of the convection", CHOICES("z", "js", "mapped")},
  [EYM_OPT_WENO4] = {"-eym_weno4", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.weno4), "plain", NEEDS(CAPTURING | HAS(WENO)),
   "weights of the diffusion", CHOICES("plain", "mapped", "limited")},
  [EYM_OPT_WENO4_XI] = {"-eym_weno4_xi", KIND_OPTIONAL, OF_PROBLEM, FIELD(scheme.xi), NULL, NEEDS(CAPTURING | HAS(WENO) | HAS(LIMITED)),
   "weights are linear where both indicators are below this; the default is h^2", .least = 0, .most = 100},
  [EYM_OPT_QUADRATURE] = {"-eym_quadrature", KIND_CHOICE, OF_PROBLEM, FIELD(scheme.quadrature), "three_stencil", NEEDS(CAPTURING | HAS(WENO)),
   "rule of the constraint", CHOICES("three_stencil", "scaled", "two_stencil", "two_stencil_cell", "linear",
                                     "gauss")},
  [EYM_OPT_BOUNDARY] = {"-eym_boundary", KIND_CHOICE, OF_PROBLEM, FIELD(boundary), NULL, NEEDS(RELAXING),
   "boundary values; by default vacuum, regular if fitted or with Lambda, and exact for a black hole",
   CHOICES("vacuum", "exact", "regular")},
  [EYM_OPT_INITIAL] = {"-eym_initial", KIND_TEXT, OF_PROBLEM, FIELD(initial), NULL, NEEDS(0, .any = HAS(STEPS) | HAS(THEORY)),
   "the start: tanh, exact, or a table's file name, and with a theory an earlier solution's folder; the default suits the solution", .choices = NULL},
  [EYM_OPT_TANH_CENTER] = {"-eym_tanh_center", KIND_REAL, OF_PROBLEM, FIELD(tanh_center), NULL, NEEDS(RELAXING | HAS(TANH)),
   "where the start has its front; by default 0.1, 0 if fitted, and ln 2l with Lambda", .least = -15, .most = 40},
  [EYM_OPT_TANH_SLOPE] = {"-eym_tanh_slope", KIND_REAL, OF_PROBLEM, FIELD(tanh_slope), NULL, NEEDS(CAPTURING | HAS(TANH)),
   "a captured start goes like tanh(slope (x - center)); by default 10, and 1 with Lambda", .least = 1e-3, .most = 1e6},
  [EYM_OPT_CFL] = {"-eym_cfl", KIND_REAL, OF_SOLVER, FIELD(cfl), "0.5", NEEDS(HAS(STEPS)),
   "Courant number; it scales the step of every integrator. Without it, the paper's march also takes long steps once the jump is at rest", .least = 1e-6, .most = 1000},
  [EYM_OPT_STEADY_TOL] = {"-eym_steady_tol", KIND_OPTIONAL, OF_SOLVER, FIELD(steady_tol), NULL, NEEDS(RELAXING),
   "steady means max |W_t| is at most this; the default is max(1e-10, 2e-15/h^2)", .least = 1e-300, .most = 1},
  [EYM_OPT_SLICING] = {"-eym_slicing", KIND_CHOICE, OF_PROBLEM, FIELD(slicing), NULL, NEEDS(HAS(EVOLVES)),
   "penetrating slices cross horizons and reach infinity; they are the default for a black hole, a twist, a theory, and with Lambda",
   CHOICES("polar", "penetrating"), .heading = "Evolution"},
  [EYM_OPT_UNTIL] = {"-eym_until", KIND_CHOICE, OF_RUN, FIELD(until), "rest", NEEDS(HAS(EVOLVES) | HAS(NO_SEARCH)),
   "end at rest, once the fate or also the final vacuum is certain, or only at a limit of yours",
   CHOICES("rest", "fate", "vacuum", "limit")},
  [EYM_OPT_TOLERANCE] = {"-eym_tolerance", KIND_REAL, OF_SOLVER, FIELD(tolerance), "1e-5", NEEDS(0, .any = HAS(EVOLVES) | HAS(CRITICAL)),
   "the relative error allowed in an evolution's results, or the error in the echo's and the spiral's; it sets the grid, unless the cells are given", .least = 1e-8, .most = 0.1},
  [EYM_OPT_PULSE_AMPLITUDE] = {"-eym_pulse_amplitude", KIND_REAL, OF_PROBLEM, FIELD(pulse.amplitude), NULL, NEEDS(HAS(EVOLVES) | HAS(PUSHABLE) | HAS(NO_TABLE)),
   "what the pulse adds to its field at its radius; by default 0.3, 0 on a soliton or a black hole, and 1 for a shape", .least = -10, .most = 10},
  [EYM_OPT_PULSE_RADIUS] = {"-eym_pulse_radius", KIND_REAL, OF_PROBLEM, FIELD(pulse.radius), "3", NEEDS(HAS(EVOLVES), .any = HAS(FORMULA) | HAS(TWISTED)),
   "where the pulse or the kink starts", .least = 1e-3, .most = 1e4},
  [EYM_OPT_PULSE_WIDTH] = {"-eym_pulse_width", KIND_REAL, OF_PROBLEM, FIELD(pulse.width), "1", NEEDS(HAS(EVOLVES), .any = HAS(FORMULA) | HAS(TWISTED)),
   "its width in r", .least = 1e-3, .most = 1e4},
  [EYM_OPT_PULSE_SHAPE] = {"-eym_pulse_shape", KIND_TEXT, OF_PROBLEM, FIELD(shape), NULL, NEEDS(HAS(EVOLVES) | HAS(PUSHABLE) | HAS(NO_TABLE)),
   "a table of r, W and perhaps Pi, or of a theory's fields and their Pi_NAME, which is added to the start in place of the pulse's formula", .choices = NULL},
  [EYM_OPT_PULSE_FIELD] = {"-eym_pulse_field", KIND_TEXT, OF_PROBLEM, FIELD(pulse_field_name), NULL, NEEDS(HAS(EVOLVES) | HAS(THEORY)),
   "the field that gets the pulse, or a table's column without a field's name; by default the first", .choices = NULL},
  [EYM_OPT_PULSE_TWIST] = {"-eym_pulse_twist", KIND_REAL, OF_PROBLEM, FIELD(twist), "0", NEEDS(HAS(EVOLVES)),
   "a phase of this amplitude and the pulse's shape turns the data; the general field is then evolved", .least = -10, .most = 10},
  [EYM_OPT_PERTURBATION] = {"-eym_perturbation", KIND_REAL, OF_PROBLEM, FIELD(perturbation), "0", NEEDS(HAS(SMOOTH) | HAS(EVOLVES) | HAS(NO_TABLE)),
   "this multiple of a soliton's or a black hole's first even mode is added to it", .least = -1, .most = 1},
  [EYM_OPT_RMAX] = {"-eym_rmax", KIND_OPTIONAL, OF_PROBLEM, FIELD(rmax), NULL, NEEDS(HAS(EVOLVES) | HAS(FLAT)),
   "where polar slices end, and penetrating ones bend to infinity; the default suits the data",
   .least = 1e-3, .most = 1e9},
  [EYM_OPT_CORE] = {"-eym_core", KIND_OPTIONAL, OF_PROBLEM, FIELD(core), NULL, NEEDS(HAS(EVOLVES)),
   "the evolution's grid is about uniform inside this radius; the default suits the data", .least = 1e-9, .most = 1e9},
  [EYM_OPT_SIGNAL_INTERVAL] = {"-eym_signal_interval", KIND_OPTIONAL, OF_PROBLEM, FIELD(signal_interval), NULL, NEEDS(HAS(EVOLVES) | HAS(PENETRATES)),
   "the time between the rows of signal.csv; the default suits the data", .least = 1e-9, .most = 1e9},
  [EYM_OPT_THRESHOLD] = {"-eym_threshold", KIND_RANGE, OF_PROBLEM, FIELD(threshold), NULL, NULL,
   "search between these values for the one at which the outcome changes", .least = -1e12, .most = 1e12,
   .heading = "Thresholds"},
  [EYM_OPT_THRESHOLD_OF] = {"-eym_threshold_of", KIND_TEXT, OF_PROBLEM, FIELD(threshold_of), "eym_pulse_amplitude", NEEDS(HAS(SEARCH)),
   "the numeric option to vary, named without its dash", .choices = NULL},
  [EYM_OPT_THRESHOLD_TOL] = {"-eym_threshold_tol", KIND_REAL, OF_SOLVER, FIELD(threshold_tol), "1e-6", NEEDS(HAS(SEARCH)),
   "width of the last bracket; 1e-11 also gives the critical exponents", .least = 1e-14, .most = 1},
  [EYM_OPT_EDGE_SPEED] = {"-eym_edge_speed", KIND_REAL, OF_PROBLEM, FIELD(edge_speed), "0.8", NEEDS(HAS(CRITICAL)),
   "the speed of light at the edge of the echoing solution's grid; it only chooses the coordinates", .least = 0.6, .most = 0.95},
  [EYM_OPT_BRANCH] = {"-eym_branch", KIND_TEXT, OF_PROBLEM, FIELD(branch_of), NULL, NEEDS(HAS(BRANCH) | HAS(SMOOTH) | HAS(NO_SEARCH), .any = HAS(GRIDLESS) | HAS(BRANCH_AT)),
   "follow the solution both ways, through any folds, as this option changes",
   CHOICES("eym_horizon_radius", "eym_w_infinity", "eym_lambda", "eym_higgs_vev", "eym_higgs_mass", "eym_parameter_NAME"), .heading = "Branches"},
  [EYM_OPT_BRANCH_RANGE] = {"-eym_branch_range", KIND_RANGE, OF_PROBLEM, FIELD(branch_range), NULL, NEEDS(HAS(BRANCH)),
   "the branch ends where that option leaves this range; by default it is the option's own, or for a theory a hundredth to a hundred times the start", .least = -1e12, .most = 1e12},
  [EYM_OPT_BRANCH_HOLD] = {"-eym_branch_hold", KIND_CHOICE, OF_PROBLEM, FIELD(branch_hold), NULL, NEEDS(HAS(BRANCH) | HAS(CURVED) | HAS(HOLDS)),
   "the number that keeps its first value; by default the one that picked the solution",
   CHOICES("w_infinity", "w_horizon", "b", "temperature")},
  [EYM_OPT_BRANCH_AT] = {"-eym_branch_at", KIND_PAIR, OF_PROBLEM, FIELD(branch_at), NULL, NEEDS(HAS(BRANCH), .any = HAS(GRIDLESS) | HAS(EVOLVES)),
   "the run's solution is the one where the branch's option is v, after n folds; the way sets out upward, for n < 0 downward, and for 0 towards v",
   CHOICES("v,n"), .least = -1e12, .most = 1e12},

  [EYM_OPT_CONVERGENCE] = {"-eym_convergence", KIND_SWITCH, OF_RUN, FIELD(convergence), NULL, NEEDS(HAS(STEPS)),
   "estimate the errors from runs on a half and a quarter of the cells; it needs no value", CHOICES("true", "false"),
   .heading = "Analysis and files"},
  [EYM_OPT_ERROR_RANGE] = {"-eym_error_range", KIND_RANGE, OF_RUN, FIELD(error_range), NULL, NEEDS(RELAXING),
   "report the error against the exact solution on a <= x <= b", .least = -15, .most = 40},
  [EYM_OPT_SPECTRUM] = {"-eym_spectrum", KIND_LIST, OF_RUN, FIELD(sectors), NULL, NEEDS(HAS(STATIC) | HAS(NOT_CRITICAL)),
   "which kinds of stability to test, or whose quasinormal modes to list; a list with commas", .choices = EYM_SECTOR_NAMES},
  [EYM_OPT_RINGDOWN_REFINE] = {"-eym_ringdown_refine", KIND_INTEGER, OF_RUN, FIELD(ringdown_refine), "0", NEEDS(HAS(RINGS)),
   "more points and another mesh for the ring-down, to check its errors", .least = 0, .most = EYM_MOST_RINGDOWN_REFINEMENTS},
  [EYM_OPT_MULTIPOLE] = {"-eym_multipole", KIND_INTEGER, OF_RUN, FIELD(multipole), "2", NEEDS(HAS(TEST_FIELD)),
   "the l of a test field; at least 1 for maxwell", .least = 0, .most = 30},
  [EYM_OPT_GEOMETRY] = {"-eym_geometry", KIND_SWITCH, OF_RUN, FIELD(geometry), NULL, NEEDS(HAS(GRIDLESS)),
   "find the light rings, the shadow and the marginal orbits, and write the curvature; it needs no value", CHOICES("true", "false")},
  [EYM_OPT_INTERIOR] = {"-eym_interior", KIND_SWITCH, OF_RUN, FIELD(interior), NULL, NEEDS(HAS(BLACK_HOLE) | HAS(GRIDLESS)),
   "follow a black hole inward from its horizon; it needs no value", CHOICES("true", "false")},
  [EYM_OPT_OUTPUT] = {"-eym_output", KIND_TEXT, OF_RUN, FIELD(output), NULL, NULL,
   "folder for the result files; without it none are written", .choices = NULL},
  [EYM_OPT_CHECKPOINT_INTERVAL] = {"-eym_checkpoint_interval", KIND_INTEGER, OF_RUN, FIELD(checkpoint_interval), NULL, NEEDS(HAS(OUTPUT) | HAS(NOT_CRITICAL), .any = HAS(STEPS) | HAS(SEARCH)),
   "steps between checkpoints, or 0 for the last alone; the default is some minutes' worth", .least = 0, .most = 2e9},
  [EYM_OPT_RESTART] = {"-eym_restart", KIND_TEXT, OF_RUN, FIELD(restart), NULL, NEEDS(HAS(NOT_CRITICAL), .any = HAS(STEPS) | HAS(SEARCH)),
   "checkpoint, or output folder, to continue from", .choices = NULL},
  [EYM_OPT_SWEEP] = {"-eym_sweep", KIND_TEXT, OF_SWEEP, .help = "run once for each value of this numeric option, named without its dash",
   .heading = "Sweeps"},
  [EYM_OPT_SWEEP_VALUES] = {"-eym_sweep_values", KIND_TEXT, OF_SWEEP, .help = "its values", CHOICES("a,b,..."), .least = -1e300, .most = 1e300},
  [EYM_OPT_SWEEP_RANGE] = {"-eym_sweep_range", KIND_TEXT, OF_SWEEP, .help = "or so many evenly spaced ones, at most 10000",
   CHOICES("a,b,count"), .least = -1e300, .most = 1e300},
  [EYM_OPT_SWEEP_LOG] = {"-eym_sweep_log", KIND_SWITCH, OF_SWEEP, .help = "space these evenly in their logarithm; it needs no value",
   CHOICES("true", "false")},
  [EYM_OPT_SWEEP_TABLE] = {"-eym_sweep_table", KIND_TEXT, OF_SWEEP, .help = "or run each row of this table, whose header names options"},
  [EYM_OPT_SWEEP_KEEP] = {"-eym_sweep_keep", KIND_CHOICE, OF_SWEEP, .fallback = "all", .help = "which of each case's files are written",
   CHOICES("all", "summary")},

  [EYM_OPT_FIELDS] = {"-eym_fields", KIND_TEXT, OF_THEORY, .help = "the names of up to 4 fields, of letters and digits", CHOICES("a,b,..."),
   .heading = "Your own theory"},
  [EYM_OPT_POTENTIAL] = {"-eym_potential", KIND_TEXT, OF_THEORY, .fallback = "0", .help = "U, in r, the fields and the parameters", CHOICES("formula")},
  [EYM_OPT_FIELD_WEIGHT] = {"-eym_field_NAME_weight", KIND_TEXT, OF_THEORY, .help = "the factor k of the field's squared slope, likewise", CHOICES("formula")},
  [EYM_OPT_FIELD_CENTRE] = {"-eym_field_NAME_centre", KIND_TEXT, OF_THEORY, .help = "its value at a regular centre, in the parameters; without it that is free", CHOICES("formula")},
  [EYM_OPT_FIELD_INFINITY] = {"-eym_field_NAME_infinity", KIND_TEXT, OF_THEORY, .fallback = "0", .help = "its value at infinity, in the parameters and hair", CHOICES("formula")},
  [EYM_OPT_FIELD_GUESS] = {"-eym_field_NAME_guess", KIND_TEXT, OF_THEORY, .help = "its rough shape, in r, the parameters, rh, hair and nodes; without it eym tries its own", CHOICES("formula")},
  [EYM_OPT_PARAMETER_START] = {"-eym_parameter_NAME_start", KIND_TEXT, OF_THEORY, .help = "the parameter's value at which the guess is good, in the parameters, rh and nodes", CHOICES("formula")},
  [EYM_OPT_PARAMETER] = {"-eym_parameter_NAME", KIND_REAL, OF_THEORY, .help = "one of up to 16 parameters", .least = -1e12, .most = 1e12},

  [EYM_OPT_TS_DT] = {"-ts_dt", KIND_REAL, OF_PETSC, .least = 1e-300, .most = 1e12},
  [EYM_OPT_TS_TIME_STEP] = {"-ts_time_step", KIND_REAL, OF_PETSC, .least = 1e-300, .most = 1e12},
  [EYM_OPT_TS_MAX_TIME] = {"-ts_max_time", KIND_REAL, OF_PETSC, .least = 0, .most = 1e300},
  [EYM_OPT_TS_MAX_STEPS] = {"-ts_max_steps", KIND_INTEGER, OF_PETSC, .least = 0, .most = 2147483646},
  [EYM_OPT_SNES_MAX_IT] = {"-snes_max_it", KIND_INTEGER, OF_PETSC, .least = 0, .most = 2e9},
  [EYM_OPT_EPS_NEV] = {"-eps_nev", KIND_INTEGER, OF_PETSC, .least = 1, .most = 1000},
};
/* clang-format on */

_Static_assert(sizeof(EymMethodKind) == sizeof(unsigned), "choices are stored through a pointer to unsigned");

const char *EymNameOf(EymOptionName option)
{
  return EYM_OPTIONS[option].name;
}

static bool Matches(const Option *option, const char *name)
{
  const char *blank = option->role == OF_THEORY ? strstr(option->name, "NAME") : NULL;

  if (!blank) return !strcmp(option->name, name);
  const char  *ending = blank + strlen("NAME");
  const size_t before = (size_t)(blank - option->name), length = strlen(name);
  return length > before + strlen(ending) && !strncmp(name, option->name, before) &&
         !strcmp(name + length - strlen(ending), ending);
}

const Option *EymOptionFind(const char *name)
{
  for (const Option *option = EYM_OPTIONS; option->name; option++)
    if (Matches(option, name)) return option;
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
    if (option->heading) (void)fprintf(out, " %s\n", option->heading);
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
