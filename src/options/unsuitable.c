/* PETSc's options that cannot work on eym's problems, and on which PETSc itself would crash, hang, object only after
   the solve, or not give the reason. */
#include "options.h"
#include <strings.h>

/* In place of a list of values. */
static const char ANY[] = "";

/* A name also matches behind any prefix. Without values, it is refused with any that does not switch it off. */
static const struct {
  const char *names, *values, *reason;
} UNSUITABLE[] = {
    {"ts_rhs_jacobian_test_mult ts_rhs_jacobian_test_mult_transpose ts_monitor_sp_eig", NULL,
     "the explicit terms have no Jacobian; -snes_test_jacobian tests that of the implicit ones"},
    {"snes_fd snes_fd_color snes_fd_function ts_fd_color", NULL,
     "eym's Jacobians are exact, and not stored in a form that differences can fill; -snes_test_jacobian compares "
     "them"},
    {"snes_mf", NULL, "without the band solver these stiff systems do not converge; -snes_mf_operator keeps it"},
    {"snes_grid_sequence", NULL, "Newton's method has its own sequence of grids"},
    {"ts_time_span ts_eval_times", NULL,
     "eym keeps no states at listed times; use -ts_max_time and -eym_restart, or a sweep"},
    {"ts_init_time ts_init_step", NULL, "the clock starts at 0, or where the checkpoint has it"},
    {"ts_exact_final_time", "unspecified", "choose stepover, interpolate or matchstep"},
    {"ts_adapt_type", "glee", "it only serves -ts_type glee, which does not suit these problems"},
    {"ts_adjoint_solve ts_adjoint_monitor ts_adjoint_monitor_sensi ts_adjoint_monitor_draw_sensi", NULL,
     "there is no cost function to take the adjoint of"},
    {"ts_convergence_estimate snes_convergence_estimate ts_monitor_error ts_monitor_lg_error ts_monitor_draw_error "
     "ts_monitor_draw_solution_function ksp_monitor_error",
     NULL, "PETSc is not given an exact solution; use -eym_error_range, or -eym_sweep da_grid_x"},
    {"ts_monitor_sp_swarm ts_monitor_hg_swarm ts_dmswarm_monitor_moments", NULL, "there are no particles"},
    {"ts_monitor_draw_solution_phase", NULL, "it is for two unknowns in all"},
    {"snes_monitor_field snes_monitor_fields", NULL, "it needs a DM with sections, which a DMDA is not"},
    {"snes_type", "vinewtonrsls vinewtonssls", "the unknowns have no bounds"},
    {"snes_type", "shell", "it needs a function for SNESShellSetSolve, which eym does not supply"},
    {"pc_type", "mg hmg",
     "the band matrix has no hierarchy of grids, and its direct solve costs no more than one sweep"},
    {"ksp_diagonal_scale ksp_diagonal_scale_fix ksp_view_diagonal_scale", NULL,
     "the band solver works on the unscaled rows"},
    {"ksp_type", "pipelcg pipecg2", "it needs a symmetric positive matrix, and hangs or breaks down on these"},
    {"pc_type", "telescope mpi", "the band matrix stays on the ranks that own its rows; redundant gathers it"},
    {"pc_type", "mat lmvm", "it needs an approximate inverse that eym does not supply"},
    {"schur_pc_type", NULL,
     "that is the exact inverse through the band system; drop the prefix to choose that system's solver"},
    {"pc_factor_mat_ordering_type", "wbm", "it needs a library without which PETSc aborts"},
    {"eps_interval eps_all pep_interval pep_all", NULL,
     "eym chooses the part of the spectrum that decides stability; -eps_nev gives more modes"},
    {"eps_hermitian eps_gen_hermitian eps_non_hermitian eps_gen_non_hermitian eps_pos_gen_non_hermitian "
     "eps_gen_indefinite eps_bse eps_hamiltonian eps_lrep",
     NULL, "the type of each eigenproblem follows from its equations"},
    {"eps_which_user eps_conv_user eps_stop_user", NULL, "it needs a function that eym does not supply"},
    {"shoot_ts_max_steps shoot_ts_run_steps shoot_ts_max_time shoot_ts_exact_final_time interior_ts_max_steps "
     "interior_ts_run_steps interior_ts_max_time interior_ts_exact_final_time count_ts_max_steps count_ts_run_steps "
     "count_ts_max_time count_ts_exact_final_time",
     ANY, "the solution itself decides where this integration ends"},
    {"shoot_ts_dt shoot_ts_time_step interior_ts_dt interior_ts_time_step count_ts_dt count_ts_time_step", ANY,
     "these steps follow from a tolerance; with the same prefix, use ts_rtol and ts_atol, or ts_adapt_dt_max"},
    {"shoot_snes_atol shoot_snes_rtol shoot_snes_stol shoot_snes_max_funcs shoot_snes_divergence_tolerance "
     "shoot_snes_convergence_test collocate_snes_atol collocate_snes_rtol collocate_snes_stol collocate_snes_max_funcs "
     "collocate_snes_divergence_tolerance collocate_snes_convergence_test",
     ANY, "the error bounds need this solve to go on until only rounding is left; snes_max_it limits its steps"},
    {"eps_error_backward", NULL, "the flow's Jacobian has no stored norm; use -eps_error_relative"},
};

/* Whether one of the words, which blanks separate, is `text` or its last part after an underscore. */
static bool EndsWithAny(const char *text, const char *words)
{
  for (size_t size = strlen(text), length; *words; words += length + (words[length] == ' ')) {
    length = strcspn(words, " ");
    if (length <= size && !strncasecmp(text + size - length, words, length) &&
        (length == size || text[size - length - 1] == '_'))
      return true;
  }
  return false;
}

static bool IsAmong(const char *value, const char *values)
{
  return values ? values == ANY || EndsWithAny(value, values) : !EndsWithAny(value, "false no off 0");
}

const char *EymWhyUnsuitable(const char *name, const char *value)
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(UNSUITABLE); k++)
    if (EndsWithAny(name + 1, UNSUITABLE[k].names) && IsAmong(value, UNSUITABLE[k].values)) return UNSUITABLE[k].reason;
  return NULL;
}
