#include "launcher.h"
#include "base/version.h"
#include <stdlib.h>
#include <unistd.h>

static long EnvironmentNumber(const char *name)
{
  const char *value = getenv(name);
  return value ? strtol(value, NULL, 10) : 0;
}

/* Started without a launcher, Open MPI would spend 0.4 s on a daemon and on probing networks. The user's settings stay.
 */
void EymQuickenLoneStart(void)
{
  if (getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_RANK") || getenv("PMIX_RANK") || getenv("SLURM_STEP_ID")) return;
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0); /* lone runs would share one, and delete it under each other */
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("UCX_TLS", "self", 0);
}

/* Under another MPI's launcher every process believes that it is alone, and all would solve and write the same thing.
 */
bool EymCheckLauncher(int ranks, EymMessage *why)
{
  const long open_mpi = EnvironmentNumber("OMPI_COMM_WORLD_SIZE"),
             launched = open_mpi ? open_mpi : EnvironmentNumber("PMI_SIZE");

  if (ranks > 1 || launched <= 1) return true;
  if (EnvironmentNumber(open_mpi ? "OMPI_COMM_WORLD_RANK" : "PMI_RANK") > 0) {
    sleep(1); /* the launcher kills all when one ends, and the first has to speak */
    return false;
  }
  return EymFail(why,
                 "the launcher started %ld separate copies, because it belongs to %s and this eym was built with %s; "
                 "use that MPI's "
                 "mpiexec (on Debian, %s)",
                 launched, open_mpi ? "Open MPI" : "MPICH or Slurm", EymGetVersions().mpi,
                 open_mpi ? "mpiexec.mpich" : "mpiexec.openmpi");
}
