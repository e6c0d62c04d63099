/* Theories that the program does not ship, added as docs/architecture.md says. One has no W, and both have weights that
   depend on the fields. The values are those of an independent program, by collocation at two degrees;
   the black hole's mode is from shooting with SciPy. */
#include "analysis/first_law.h"
#include "check.h"
#include "static/branch/walk.h"
#include "study/single/methods.h"
#include "theory/equations.h"
#include <slepcsys.h>

/* k = alpha (r^2 / 2 + s) and U = alpha s (1 + s / 2r^2), with s = sin^2 F. */
static void SkyrmeTerms(const double *alpha, int count, const EymPoint *points, EymMatterTerms *terms)
{
  for (int n = 0; n < count; n++) {
    const double r = points[n].r, F = points[n].phi[0], s = Sq(sin(F)), s_F = sin(2 * F), s_FF = 2 * cos(2 * F);

    terms[n].k[0] = (EymTerm){*alpha * (r * r / 2 + s), {*alpha * s_F, [EYM_IN_R] = *alpha * r}, {{*alpha * s_FF}}};
    terms[n].U = (EymTerm){*alpha * s * (1 + s / (2 * r * r)),
                           {*alpha * s_F * (1 + s / (r * r)), [EYM_IN_R] = -*alpha * s * s / (r * r * r)},
                           {{*alpha * (s_FF * (1 + s / (r * r)) + Sq(s_F / r))}}};
  }
}

static EymScales SkyrmeScales(const double *alpha)
{
  return (EymScales){{{EymKnown(M_PI), EymKnown(0), .unit = 1}}, .wavenumber = 1, .mass = 5 * *alpha};
}

static void SkyrmeGuess(const double *alpha, double r, double *F)
{
  *F = M_PI * (1 - r / hypot(r, 1.5));
}

static double SkyrmeStart(const double *alpha, double r_horizon)
{
  return fmin(*alpha, 0.01);
}

static const EymTheory SKYRME = {.soliton_name = "Skyrmion",
                                 .field_count = 1,
                                 .parameter_count = 1,
                                 .fields = {{"F", "psi", .centre_power = 1}},
                                 .parameters = {{"alpha", "-alpha", .is_scale = true}},
                                 .terms = SkyrmeTerms,
                                 .scales = SkyrmeScales,
                                 .guess = SkyrmeGuess,
                                 .start = SkyrmeStart};

/* The pure theory's k and U are multiplied by exp(2 gamma phi), and phi has k = r^2 / 2. */
static void DilatonTerms(const double *gamma, int count, const EymPoint *points, EymMatterTerms *terms)
{
  EYM_YANG_MILLS.terms(gamma, count, points, terms);
  for (int n = 0; n < count; n++) {
    const double  g = 2 * *gamma, e = exp(g * points[n].phi[1]), r = points[n].r;
    const EymTerm U = terms[n].U;

    terms[n].k[0] = (EymTerm){e, {0, g * e}, {[1] = {0, g * g * e}}};
    terms[n].k[1] = (EymTerm){r * r / 2, .first = {[EYM_IN_R] = r}};
    terms[n].U = (EymTerm){e * U.value,
                           {e * U.first[0], g * e * U.value, [EYM_IN_R] = e * U.first[EYM_IN_R]},
                           {{e * U.second[0][0], g * e * U.first[0]}, {g * e * U.first[0], g * g * e * U.value}}};
  }
}

static EymScales DilatonScales(const double *gamma)
{
  return (EymScales){{{EymKnown(-1), EymKnown(1), .unit = 1}, {.limit = EymKnown(0), .unit = 1}}, 1, .mass = 1};
}

static void DilatonGuess(const double *gamma, double r, double *phi)
{
  phi[0] = 1 - 2 / (1 + r * r / (1.5 + 0.6 * r));
  phi[1] = 0;
}

static double DilatonStart(const double *gamma, double r_horizon)
{
  return 0.1;
}

static const EymTheory DILATON = {.field_count = 2,
                                  .parameter_count = 1,
                                  .fields = {{"W", "psi", .centre_power = 2}, {"phi", "chi", .centre_power = 0}},
                                  .parameters = {{"gamma", "-gamma", .least = 0}},
                                  .terms = DilatonTerms,
                                  .scales = DilatonScales,
                                  .guess = DilatonGuess,
                                  .start = DilatonStart};

static EymBackground *Find(const EymTheory *theory, double parameter, double r_horizon, EymAbsence *absence)
{
  const EymSolution solution = {r_horizon > 0 ? EYM_BLACK_HOLE : EYM_SOLITON, .horizon_radius = r_horizon,
                                .theory = theory, .parameters = {parameter}};
  EymBackground    *background;

  assert_ok(EymSeekBackground(PETSC_COMM_SELF, solution, NULL, &background, absence));
  return background;
}

/* `omega2` is that of the one growing mode, or 0 if there is none. */
static EymInvariants Check(const EymTheory *theory, double parameter, double r_horizon, double mass, double omega2)
{
  const EymPath  path = {EYM_VARY_THEORY, .theory = theory};
  EymAbsence     absence;
  EymBackground *at = Find(theory, parameter, r_horizon, &absence), *sides[2];
  EymSpectrum    even = {0};
  double         defect;

  if (!at) {
    fail_msg("%s", absence.message.text);
    return (EymInvariants){0};
  }
  const EymInvariants found = at->invariants;
  assert_near(found.mass, mass, 3e-12);
  assert_ok(EymPhysicalSpectrum(at, EYM_EVEN, NULL, &even));
  assert_true(even.growing.known && even.growing.value == (omega2 < 0));
  if (omega2 < 0) assert_near(even.modes[0].re, omega2, 3e-10);
  for (int k = 0; k < 2; k++) assert_ok(at->ops->shift(&path, at, parameter * (k ? 1.0001 : 0.9999), &sides[k]));
  assert_ok(EymFirstLawDefect(sides[0], at, sides[1], 2e-4, &defect));
  assert_at_most(defect, 1e-6);
  for (int k = 0; k < 2; k++) assert_ok(EymBackgroundDestroy(&sides[k]));
  assert_ok(EymSpectrumDestroy(&even));
  assert_ok(EymBackgroundDestroy(&at));
  return found;
}

static void FindsSkyrmesSolutions(void **state)
{
  EymAbsence absence;

  assert_near(Check(&SKYRME, 0.02, 0, 0.108298387382, 0).sigma_0.value, 0.7940351933, 2e-10);
  assert_near(Check(&SKYRME, 0.02, 0.05, 0.127774389267, 0).at_horizon[0].value, 3.023844889, 2e-9);
  assert_null(Find(&SKYRME, 0.041, 0, &absence));
}

static void FindsTheDilatonsSolutions(void **state)
{
  assert_near(Check(&DILATON, 1, 0, 0.576985642321, -0.0883975222).at_centre[1].value, -0.93228388678, 2e-11);
  assert_near(Check(&DILATON, 1, 1, 0.836706302434, -0.0297672576).at_horizon[1].value, -0.4422712729, 2e-10);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(FindsSkyrmesSolutions),
                                     cmocka_unit_test(FindsTheDilatonsSolutions)};

  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscCall(EymRegisterAll());
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  PetscCall(SlepcFinalize());
  return failed;
}
