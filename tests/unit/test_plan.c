/* Choosing and scaling a grid. */
#include "check.h"
#include "evolve/survey.h"
#include "study/single/methods.h"
#include "study/single/single.h"

static void ScalingLeavesTheUsersLengths(void **state)
{
  EymGridPlan grid = EymScaleGrid((EymGridPlan){.cells = 675, .core = 3, .rmax = 10}, 1.5, 1. / 3, 2);

  assert_near(grid.cells, 1013, 0);
  assert_near(grid.core, 1, 1e-15);
  assert_near(grid.rmax, 20, 0);
  grid.chosen = (EymChosen){true, true, true};
  grid = EymScaleGrid(grid, 1 / 1.5, 5, 5);
  assert_near(grid.cells, 675, 0);
  assert_near(grid.core, 1, 1e-15);
  assert_near(grid.rmax, 20, 0);
  assert_true(grid.chosen.cells && grid.chosen.core && grid.chosen.rmax);
}

/* The grid for a pulse with one more option. It has no cells if it is refused. */
static EymGridPlan Proposed(const char *slicing, const char *name, const char *value, double core_fraction)
{
  EymSettings settings = {0};
  EymCase     input;
  EymProblem  problem;

  assert_ok(EymSettingsSet(&settings, "-eym_solution", "pulse"));
  assert_ok(EymSettingsSet(&settings, "-eym_slicing", slicing));
  assert_ok(EymSettingsSet(&settings, name, value));
  assert_ok(EymCaseCreate(PETSC_COMM_SELF, &settings, NULL, &input));
  assert_ok(EymProblemCreate(&input, (EymContext){0}, core_fraction, &problem));

  const EymGridPlan grid = problem.failure.code == EYM_ERR_INPUT ? (EymGridPlan){0} : problem.grid;
  assert_ok(EymProblemDestroy(&problem));
  assert_ok(EymSettingsDestroy(&settings));
  return grid;
}

static void AProposalFollowsTheDataAndKeepsWhatWasChosen(void **slicing)
{
  const EymGridPlan usual = Proposed(*slicing, "-eym_pulse_width", "1", 1);
  const EymGridPlan thin = Proposed(*slicing, "-eym_pulse_width", "0.05", 1);
  const EymGridPlan own_core = Proposed(*slicing, "-eym_core", "0.7", 0.25);
  const EymGridPlan own_cells = Proposed(*slicing, "-da_grid_x", "201", 1);

  assert_false(usual.chosen.cells || usual.chosen.core || usual.chosen.rmax);
  assert_true(thin.cells > usual.cells && thin.core < usual.core);
  assert_near(Proposed(*slicing, "-eym_pulse_width", "1", 0.25).core, usual.core / 4, 0);
  assert_true(own_core.core == 0.7 && own_core.chosen.core && !own_core.chosen.rmax);
  assert_true(own_cells.cells == 200 && own_cells.chosen.cells && own_cells.rmax <= usual.rmax &&
              own_cells.rmax >= usual.rmax / EYM_OUTWARD - 1e-12);
  assert_near(Proposed(*slicing, "-eym_rmax", "17", 1).rmax, 17, 0);
  assert_near(Proposed(*slicing, "-eym_rmax", "2", 1).cells, 0, 0);
  assert_near(Proposed(*slicing, "-da_grid_x", "17", 1).cells, 0, 0);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(ScalingLeavesTheUsersLengths),
      cmocka_unit_test_prestate(AProposalFollowsTheDataAndKeepsWhatWasChosen, "polar"),
      cmocka_unit_test_prestate(AProposalFollowsTheDataAndKeepsWhatWasChosen, "penetrating")};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(EymRegisterAll());
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  PetscCall(PetscFinalize());
  return failed;
}
