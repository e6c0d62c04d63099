#include "traits.h"
#include "theory/formulated.h"

#define BIT(choice) (1U << (choice))

/* Most traits are that an option has one of some choices, which gives both the test and the words. The others have
   theirs side by side. */
typedef struct {
  EymOptionName option;
  unsigned      choices;
  bool          holds;
  const char   *words;
} Definition;

static bool Holds(const Definition *trait, const EymCase *input)
{
  const Option  *option = &EYM_OPTIONS[trait->option];
  const unsigned value = *(const unsigned *)((const char *)input + option->offset);

  return trait->words ? trait->holds : (option->kind == KIND_LIST ? value : BIT(value)) & trait->choices;
}

static void AddWords(const Definition *trait, const char *joint, EymMessage *text)
{
  const Option *option = &EYM_OPTIONS[trait->option];
  int           left = 0, said = 0;

  if (text->text[0]) (void)PetscStrlcat(text->text, joint, sizeof text->text);
  (void)PetscStrlcat(text->text, trait->words ? trait->words : option->name, sizeof text->text);
  for (int k = 0; option->choices[k]; k++) left += (trait->choices & BIT(k)) != 0;
  for (int k = 0; option->choices[k]; k++) {
    if (!(trait->choices & BIT(k))) continue;
    (void)PetscStrlcat(text->text, !said++ ? " " : said < left ? ", " : " or ", sizeof text->text);
    (void)PetscStrlcat(text->text, option->choices[k], sizeof text->text);
  }
}

bool EymHasMeaning(const Option *option, const EymCase *input, EymMessage *lacking)
{
  const unsigned   smooth = BIT(EYM_SOLITON) | BIT(EYM_BLACK_HOLE), critical = BIT(EYM_ECHO) | BIT(EYM_SPIRAL);
  const unsigned   relaxes = BIT(EYM_MARCH) | BIT(EYM_NEWTON), gridless = BIT(EYM_SHOOT) | BIT(EYM_COLLOCATE);
  const EymTheory *theory = input->solution.theory;
  const bool       is_curved = EymCaseRegion(input)->free_limit;
  const bool       has_pulse = input->solution.family == EYM_PULSE || input->solution.family == EYM_KINK ||
                         EymCaseIsSet(input, EYM_OPT_PULSE_AMPLITUDE);
  /* clang-format off */
  const Definition traits[TRAITS] = {
    [TRAIT_SHOCK]        = {EYM_OPT_SOLUTION, .choices = BIT(EYM_SHOCK)},
    [TRAIT_SMOOTH]       = {EYM_OPT_SOLUTION, .choices = smooth},
    [TRAIT_SOLITON]      = {EYM_OPT_SOLUTION, .choices = BIT(EYM_SOLITON)},
    [TRAIT_BLACK_HOLE]   = {EYM_OPT_SOLUTION, .choices = BIT(EYM_BLACK_HOLE)},
    [TRAIT_PUSHABLE]     = {EYM_OPT_SOLUTION, .choices = smooth | BIT(EYM_PULSE)},
    [TRAIT_CRITICAL]     = {EYM_OPT_SOLUTION, .choices = critical},
    [TRAIT_NOT_CRITICAL] = {EYM_OPT_SOLUTION, .choices = ~critical},
    [TRAIT_WENO]         = {EYM_OPT_SCHEME,   .choices = BIT(EYM_WENO)},
    [TRAIT_LIMITED]      = {EYM_OPT_WENO4,    .choices = BIT(EYM_WENO4_LIMITED)},
    [TRAIT_CAPTURED]     = {EYM_OPT_FRONT,    .choices = BIT(EYM_CAPTURED)},
    [TRAIT_RELAXES]      = {EYM_OPT_METHOD,   .choices = relaxes},
    [TRAIT_STATIC]       = {EYM_OPT_METHOD,   .choices = relaxes | gridless},
    [TRAIT_STEPS]        = {EYM_OPT_METHOD,   .choices = relaxes | BIT(EYM_EVOLVE)},
    [TRAIT_GRIDLESS]     = {EYM_OPT_METHOD,   .choices = gridless},
    [TRAIT_EVOLVES]      = {EYM_OPT_METHOD,   .choices = BIT(EYM_EVOLVE)},
    [TRAIT_PENETRATES]   = {EYM_OPT_SLICING,  .choices = BIT(EYM_PENETRATING)},
    [TRAIT_RINGS]        = {EYM_OPT_SPECTRUM, .choices = BIT(EYM_RINGDOWN) | BIT(EYM_SCALAR) | BIT(EYM_MAXWELL)},
    [TRAIT_TEST_FIELD]   = {EYM_OPT_SPECTRUM, .choices = BIT(EYM_SCALAR) | BIT(EYM_MAXWELL)},
    [TRAIT_TANH]      = {.holds = input->start == EYM_TANH_START,           "-eym_initial tanh"},
    [TRAIT_CURVED]    = {.holds = is_curved,                                "a negative -eym_lambda"},
    [TRAIT_FLAT]      = {.holds = !is_curved,                               "-eym_lambda 0"},
    [TRAIT_HIGGS]     = {.holds = input->higgs_vev > 0 || (theory && theory->has_gauge_field), "a positive -eym_higgs_vev"},
    [TRAIT_THEORY]    = {.holds = theory,                                   "-eym_theory or -eym_fields"},
    [TRAIT_NODES]     = {.holds = !theory || EymUsesNodes(theory),          "the pure theory, or one whose formulas have hair or nodes"},
    [TRAIT_NO_TABLE]  = {.holds = !EymStartsFromTable(input),               "no table as -eym_initial"},
    [TRAIT_FORMULA]   = {.holds = has_pulse && !EymDataTable(input),        "a pulse, a kink or an -eym_pulse_amplitude without a table"},
    [TRAIT_TWISTED]   = {.holds = EymCaseIsSet(input, EYM_OPT_PULSE_TWIST), "an -eym_pulse_twist"},
    [TRAIT_OUTPUT]    = {.holds = input->output[0] != '\0',                 "-eym_output"},
    [TRAIT_SEARCH]    = {.holds = input->threshold.known,                   "-eym_threshold"},
    [TRAIT_NO_SEARCH] = {.holds = !input->threshold.known,                  "no -eym_threshold"},
    [TRAIT_BRANCH]    = {.holds = EymCaseIsSet(input, EYM_OPT_BRANCH),      "-eym_branch"},
    [TRAIT_BRANCH_AT] = {.holds = input->branch_at.known,                   "-eym_branch_at"},
    [TRAIT_HOLDS]     = {.holds = input->branch != EYM_VARY_W_INFINITY || input->branch_hold == EYM_HOLD_TEMPERATURE,
                         "the value temperature, or another -eym_branch than eym_w_infinity"}};
  /* clang-format on */
  uint64_t has = 0;

  if (!option->needs) return true;
  for (int k = 0; k < TRAITS; k++) has |= (uint64_t)Holds(&traits[k], input) << k;

  const uint64_t missing = option->needs->all & ~has, choice = option->needs->any & has ? 0 : option->needs->any;
  for (int k = 0; lacking && k < TRAITS; k++)
    if (choice >> k & 1) AddWords(&traits[k], ", or ", lacking);
  for (int k = 0; lacking && k < TRAITS; k++)
    if (missing >> k & 1) AddWords(&traits[k], ", and ", lacking);
  return !missing && !choice;
}
