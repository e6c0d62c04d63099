#include "launcher.h"
#include "base/version.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern char **environ;

/* The first whose size is set is the innermost: an mpiexec may itself have been started by srun. */
static const struct {
  const char *size, *rank, *owner, *cure;
} LAUNCHERS[] = {
    {"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "it belongs to Open MPI",
     "use that MPI's mpiexec (on Debian, mpiexec.mpich)"},
    {"PMI_SIZE", "PMI_RANK", "it belongs to MPICH or Slurm", "use that MPI's mpiexec (on Debian, mpiexec.openmpi)"},
    {"MPI_LOCALNRANKS", "PMI_ID", "it belongs to MPICH", "use that MPI's mpiexec (on Debian, mpiexec.openmpi)"},
    {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "srun did not connect them",
     "give srun an --mpi that fits, or unset SLURM_STEP_NUM_TASKS if each task has a problem of its own"},
};

static long EnvironmentNumber(const char *name)
{
  const char *value = getenv(name);
  return value ? strtol(value, NULL, 10) : 0;
}

/* Whatever the launcher, it has to reach MPI through one of these families of variables. The user's own
   settings, such as PMIX_MCA_gds, belong to none of them. */
static bool IsLaunched(void)
{
  static const char *const families[] = {"PMI_RANK=",  "PMI_FD=",       "PMI_PORT=",  "PMIX_RANK=", "PMIX_ID=",
                                         "OMPI_COMM_", "OMPI_MCA_ess=", "SLURM_STEP", "MPI_LOCAL",  "FLUX_",
                                         "ALPS_",      "PALS_",         "JSM_",       NULL};

  for (char **variable = environ; *variable; variable++)
    for (const char *const *family = families; *family; family++)
      if (!strncmp(*variable, *family, strlen(*family))) return true;
  return false;
}

/* Started alone, Open MPI would spend 0.4 s on a daemon and on probing networks. The user's settings stay. */
void EymQuickenLoneStart(void)
{
  if (IsLaunched()) return;
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0); /* lone runs would share one, and delete it under each other */
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
}

/* Under a launcher that does not fit, every process believes that it is alone, and all would solve the same thing. */
bool EymCheckLauncher(int ranks, EymMessage *why)
{
  for (size_t k = 0; ranks == 1 && k < sizeof LAUNCHERS / sizeof *LAUNCHERS; k++) {
    const long launched = EnvironmentNumber(LAUNCHERS[k].size);

    if (launched == 1) break;
    if (launched < 1) continue;
    if (EnvironmentNumber(LAUNCHERS[k].rank) > 0) {
      sleep(1); /* the launcher kills all when one ends, and the first has to speak */
      return false;
    }
    return EymFail(why, "the launcher started %ld separate copies, because %s and this eym was built with %s; %s",
                   launched, LAUNCHERS[k].owner, EymGetVersions().mpi, LAUNCHERS[k].cure);
  }
  return true;
}
