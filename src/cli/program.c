#include "cli/program.h"
#include <ctype.h>
#include <slepcsys.h>
#include <unistd.h>

/* A signal handler has no other way to reach the solver. */
static volatile sig_atomic_t interrupted;

static void Interrupt(int signal_number)
{
  interrupted = signal_number;
}

static void CatchSignals(void)
{
  const int        signals[] = {SIGTERM, SIGINT, SIGUSR1};
  struct sigaction action = {.sa_handler = Interrupt, .sa_flags = SA_RESTART};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(signals); k++) sigaction(signals[k], &action, NULL);
  (void)signal(SIGPIPE, SIG_DFL); /* PETSc would report `eym | head` as a crash */
  (void)signal(SIGXFSZ, SIG_IGN); /* a file-size limit then fails the write, like a full disk */
}

EymVersions EymGetVersions(void)
{
  EymVersions versions;
  char        library[MPI_MAX_LIBRARY_VERSION_STRING], *out = versions.mpi;
  PetscInt    v[2][3] = {0};
  int         length;

  (void)PetscGetVersionNumber(&v[0][0], &v[0][1], &v[0][2], NULL);
  (void)SlepcGetVersionNumber(&v[1][0], &v[1][1], &v[1][2], NULL);
  (void)snprintf(versions.petsc, sizeof versions.petsc, "%d.%d.%d", (int)v[0][0], (int)v[0][1], (int)v[0][2]);
  (void)snprintf(versions.slepc, sizeof versions.slepc, "%d.%d.%d", (int)v[1][0], (int)v[1][1], (int)v[1][2]);
  MPI_Get_library_version(library, &length);
  for (const char *in = library; *in && !strchr(",\n", *in) && out < versions.mpi + sizeof versions.mpi - 1; in++)
    if (!isspace((unsigned char)*in)) *out++ = *in;
    else if (!isspace((unsigned char)in[1])) *out++ = ' ';
  *out = '\0';
  return versions;
}

PetscErrorCode EymShareFailure(MPI_Comm comm, EymMessage *why)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Bcast(why->text, sizeof why->text, MPI_CHAR, 0, comm));
  PetscCheck(!why->text[0], comm, PETSC_ERR_USER_INPUT, "%s", why->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static long EnvironmentNumber(const char *name)
{
  const char *value = getenv(name);
  return value ? strtol(value, NULL, 10) : 0;
}

/* Started without a launcher, Open MPI would spend 0.4 s on a daemon and on probing networks. The user's settings stay.
 */
static void QuickenLoneStart(void)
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
static bool CheckLauncher(int ranks, EymMessage *why)
{
  const long open_mpi = EnvironmentNumber("OMPI_COMM_WORLD_SIZE"),
             launched = PetscMax(open_mpi, EnvironmentNumber("PMI_SIZE"));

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

/* Rank 0 reads the options files. */
static bool GatherArguments(int argc, char **argv, int rank, EymArguments *arguments, EymMessage *why)
{
  long size = rank > 0 || EymParseCommandLine(argc - 1, argv + 1, arguments, why) ? (long)arguments->size : -1;

  (void)MPI_Bcast(&size, 1, MPI_LONG, 0, MPI_COMM_WORLD);
  if (size <= 0) return size == 0;
  if (rank > 0) *arguments = (EymArguments){malloc((size_t)size), (size_t)size};
  (void)MPI_Bcast(arguments->bytes, (int)size, MPI_CHAR, 0, MPI_COMM_WORLD);
  return true;
}

static bool HasArgument(const EymArguments *arguments, const char *wanted)
{
  for (const char *name = NULL, *value; EymNextArgument(arguments, &name, &value);)
    if (!strcmp(name, wanted)) return true;
  return false;
}

typedef struct {
  PetscErrorCode code;
  EymMessage     message;
  char           place[256];
} Error;

/* In place of PETSc's traceback. */
static PetscErrorCode RecordError(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                  PetscErrorType type, const char *message, void *context)
{
  Error *error = context;

  if (type != PETSC_ERROR_INITIAL) return code;
  error->code = code;
  EymSay(&error->message, "%s", message ? message : "");
  for (char *c = error->message.text; *c; c++)
    if (*c == '\n') *c = ' ';
  (void)snprintf(error->place, sizeof error->place, "%s, %s:%d", function, file, line);
  return code;
}

/* PETSc objects to a wrong option with one of these. */
static bool IsBadInput(PetscErrorCode code)
{
  const PetscErrorCode codes[] = {
      PETSC_ERR_USER_INPUT,     PETSC_ERR_USER,       PETSC_ERR_ARG_UNKNOWN_TYPE, PETSC_ERR_ARG_WRONG,
      PETSC_ERR_ARG_OUTOFRANGE, PETSC_ERR_ARG_INCOMP, PETSC_ERR_ARG_WRONGSTATE,   PETSC_ERR_SUP,
      PETSC_ERR_SUP_SYS,        PETSC_ERR_FILE_OPEN,  PETSC_ERR_FILE_UNEXPECTED};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(codes); k++)
    if (code == codes[k]) return true;
  return false;
}

static bool Mentions(const char *text, const char *word)
{
  for (const char *at = text; *word && (at = strstr(at, word)); at++)
    if ((at == text || !isalnum((unsigned char)at[-1])) && !isalnum((unsigned char)at[strlen(word)])) return true;
  return false;
}

/* PETSc's messages seldom name the option. The suspects are those whose value they quote, or else all that are not
 * eym's. */
static void PrintSuspects(const EymArguments *arguments, const char *message)
{
  for (int pass = 0, found = 0; pass < 2 && !found; pass++) {
    for (const char *name = NULL, *value; EymNextArgument(arguments, &name, &value);) {
      if (!strncmp(name, "-eym_", 5) || !strncmp(name, "-da_", 4) || (pass == 0 && !Mentions(message, value))) continue;
      (void)fprintf(stderr, "%s%s%s%s", found++ ? " " : "", name, *value ? " " : "", value);
    }
    if (found) (void)fputs(": ", stderr);
  }
}

/* An error may strike all ranks or only some, and the others may be stuck in a collective call. */
static bool AllRanksArrive(MPI_Comm comm)
{
  const double deadline = MPI_Wtime() + 10;
  MPI_Request  request;
  int          done = 0;

  MPI_Ibarrier(comm, &request);
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done && MPI_Wtime() < deadline) usleep(1000);
  return done;
}

static int ReportError(const Error *error, const EymArguments *arguments, MPI_Comm comm, int rank)
{
  const int  exit_code = IsBadInput(error->code) ? EYM_EXIT_BAD_INPUT : EYM_EXIT_FAILED;
  const bool together = AllRanksArrive(comm);

  if ((rank == 0 || !together) && error->code) {
    (void)fflush(stdout);
    (void)fputs("eym: ", stderr);
    if (exit_code == EYM_EXIT_BAD_INPUT && (error->code != PETSC_ERR_USER_INPUT || !strstr(error->message.text, "-")))
      PrintSuspects(arguments, error->message.text);
    (void)fputs(error->message.text, stderr);
    if (exit_code == EYM_EXIT_FAILED && error->code != PETSC_ERR_NOT_CONVERGED)
      (void)fprintf(stderr, " (PETSc error %d in %s)", (int)error->code, error->place);
    (void)fputs("\n", stderr);
  }
  if (!together) MPI_Abort(MPI_COMM_WORLD, exit_code);
  close(STDERR_FILENO); /* MPICH would go on to list the objects that the error left undestroyed */
  return exit_code;
}

static int RunWithSlepc(char *program, const EymArguments *arguments, int rank, const char *help, EymMain *body)
{
  char   **words = calloc(arguments->size + 2, sizeof *words);
  int      count = 0, exit_code = EYM_EXIT_FAILED;
  Error    error = {0};
  MPI_Comm errors;

  if (!words) return EYM_EXIT_FAILED;
  words[count++] = program;
  for (const char *name = NULL, *value; EymNextArgument(arguments, &name, &value);) {
    words[count++] = (char *)name;
    if (*value) words[count++] = (char *)value;
  }
  MPI_Comm_dup(MPI_COMM_WORLD, &errors);
  PetscErrorCode code = PetscPushErrorHandler(RecordError, &error);
  if (!code) code = SlepcInitialize(&count, &words, NULL, help);
  CatchSignals();
  if (!code) code = body(&interrupted, &exit_code);
  if (!code) code = SlepcFinalize();
  if (code) exit_code = ReportError(&error, arguments, errors, rank);
  MPI_Comm_free(&errors);
  free(words);
  return exit_code;
}

int EymRunProgram(int argc, char **argv, const char *help, EymMain *body)
{
  EymArguments arguments = {0};
  EymMessage   why = {""};
  int          rank, ranks, exit_code = EYM_EXIT_BAD_INPUT;

  QuickenLoneStart();
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (!CheckLauncher(ranks, &why) || !GatherArguments(argc, argv, rank, &arguments, &why)) {
    if (why.text[0]) (void)fprintf(stderr, "eym: %s\n", why.text);
  } else if (HasArgument(&arguments, "-version")) {
    const EymVersions versions = EymGetVersions();
    if (rank == 0)
      printf("eym %s\nPETSc %s\nSLEPc %s\n%s\n", EYM_VERSION, versions.petsc, versions.slepc, versions.mpi);
    exit_code = EYM_EXIT_SUCCESS;
  } else exit_code = RunWithSlepc(argv[0], &arguments, rank, help, body);
  free(arguments.bytes);
  MPI_Finalize();
  return exit_code;
}
