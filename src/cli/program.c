#include "server.h"
#include "cli/program.h"
#include "base/version.h"
#include "exits.h"
#include "launcher.h"
#include "options/arguments.h"
#include <errno.h>
#include <slepcsys.h>
#include <unistd.h>

/* A signal handler has no other way to reach the solver. */
static volatile sig_atomic_t interrupted;

static void Interrupt(int signal_number)
{
  interrupted = signal_number;
}

/* Under nohup a hang-up stays ignored. */
static bool ignores_hangup;

static void NoteNohup(void)
{
  struct sigaction hangup;

  if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler == SIG_IGN) ignores_hangup = true;
}

/* UCX, which an MPI library may link, takes SIGHUP for itself as it is loaded. Only this section runs before that. */
#if defined(__ELF__)
__attribute__((section(".preinit_array"), used)) static void (*const before_the_libraries)(void) = NoteNohup;
#endif

static void CatchSignals(void)
{
  const int        signals[] = {SIGTERM, SIGINT, SIGUSR1, SIGHUP};
  struct sigaction action = {.sa_handler = Interrupt, .sa_flags = SA_RESTART};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(signals); k++) sigaction(signals[k], &action, NULL);
  if (ignores_hangup) (void)signal(SIGHUP, SIG_IGN);
  (void)signal(SIGPIPE, SIG_DFL); /* PETSc would report `eym | head` as a crash */
  (void)signal(SIGXFSZ, SIG_IGN); /* a file-size limit then fails the write, like a full disk */
}

/* PETSc cannot start without it, and would not say why. */
static bool HasWorkingFolder(EymMessage *why)
{
  char path[PETSC_MAX_PATH_LEN];

  return getcwd(path, sizeof path) || errno != ENOENT ||
         EymFail(why, "the working folder has been deleted; change to another one");
}

/* Rank 0 reads the options files. */
static bool GatherArguments(int argc, char **argv, int rank, EymArguments *arguments, EymMessage *why)
{
  const bool is_good = rank > 0 || (HasWorkingFolder(why) && EymParseCommandLine(argc - 1, argv + 1, arguments, why));
  long       size = is_good ? (long)arguments->size : -1;

  (void)MPI_Bcast(&size, 1, MPI_LONG, 0, MPI_COMM_WORLD);
  if (size <= 0) return size == 0;
  if (rank > 0) *arguments = (EymArguments){malloc((size_t)size), (size_t)size};
  (void)MPI_Bcast(arguments->bytes, (int)size, MPI_CHAR, 0, MPI_COMM_WORLD);
  return true;
}

/* -help is PETSc's, and lists every solver's options too. */
static bool WantsBriefHelp(int argc, char **argv)
{
  while (--argc > 0)
    if (!strcmp(argv[argc], "-h") || !strcmp(argv[argc], "--help")) return true;
  return false;
}

/* While PETSc starts it only reads and applies options, and its messages do not say from where. */
static void BlameStart(const EymArguments *arguments, EymError *error)
{
  const EymMessage cause = error->message;
  char             suspects[2000] = "";

  if (error->code == PETSC_ERR_MEM) return;
  for (int only_files = 1; only_files >= 0 && !suspects[0]; only_files--)
    for (const char *name = NULL, *value; EymNextArgument(arguments, &name, &value);) {
      const size_t used = strlen(suspects);

      if (only_files ? strncmp(name, "-options_", 9) != 0 : !strncmp(name, "-eym_", 5)) continue;
      (void)snprintf(suspects + used, sizeof suspects - used, "%s%s%s%s", used ? " " : "", name, *value ? " " : "",
                     value);
    }
  EymSay(&error->message, "%s: PETSc cannot start with %s: %.2000s",
         suspects[0] ? suspects : "PETSC_OPTIONS or .petscrc",
         strstr(suspects, "-options_") ? "what is in there" : "this", cause.text);
  error->code = EYM_ERR_INPUT;
}

/* PETSc opens this viewer only as it ends, and would object after the solve. */
static PetscErrorCode CheckLogViewer(const EymArguments *arguments)
{
  PetscViewer viewer = NULL;
  EymError    error;

  PetscFunctionBeginUser;
  for (const char *name = NULL, *value; EymNextArgument(arguments, &name, &value);) {
    if (strcmp(name, "-log_view") != 0 || !*value || strchr(value, ',')) continue;
    EymCatch(&error, PetscOptionsCreateViewer(PETSC_COMM_WORLD, NULL, NULL, name, &viewer, NULL, NULL));
    EymRequire(PETSC_COMM_WORLD, !error.code, "%s %s: %s", name, value, error.message.text);
    PetscCall(PetscViewerDestroy(&viewer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int ReportError(const EymError *error, MPI_Comm comm, int rank)
{
  const int  exit_code = error->code == EYM_ERR_INPUT ? EYM_EXIT_BAD_INPUT : EYM_EXIT_FAILED;
  const bool together = EymAllRanksArrive(comm);

  if ((rank == 0 || !together) && error->code) {
    (void)fflush(stdout);
    if (exit_code == EYM_EXIT_BAD_INPUT) (void)fprintf(stderr, "eym: %s\n", error->message.text);
    else if (EymIsNumerical(error) || error->code == PETSC_ERR_MEM)
      (void)fprintf(stderr, "eym: failed: %s\n", error->message.text);
    else
      (void)fprintf(stderr, "eym: internal error: %s (PETSc error %d in %s, %s:%d)\n", error->message.text,
                    (int)error->code, error->function, error->file, error->line);
  }
  if (!together) MPI_Abort(MPI_COMM_WORLD, exit_code);
  close(STDERR_FILENO); /* MPICH would go on to list the objects that the error left undestroyed */
  return exit_code;
}

static int RunWithSlepc(char *program, const EymArguments *arguments, int rank, const char *help, EymMain *body)
{
  char   **words = calloc(arguments->size + 2, sizeof *words);
  int      count = 0, exit_code = EYM_EXIT_FAILED;
  EymError error = {0};
  MPI_Comm errors;

  if (!words) return EYM_EXIT_FAILED;
  words[count++] = program;
  for (const char *name = NULL, *value; EymNextArgument(arguments, &name, &value);) {
    if (EymTakesFormula(name)) continue;
    words[count++] = (char *)name;
    if (*value) words[count++] = (char *)value;
  }
  MPI_Comm_dup(MPI_COMM_WORLD, &errors);
  PetscErrorCode code = PetscPushErrorHandler(EymRecordError, &error);
  if (!code) code = SlepcInitialize(&count, &words, NULL, help);
  if (code) BlameStart(arguments, &error);
  for (const char *name = NULL, *value; !code && EymNextArgument(arguments, &name, &value);)
    if (EymTakesFormula(name)) code = PetscOptionsSetValue(NULL, name, value); /* PETSc would take -pi for an option */
  CatchSignals();
  EymWatchExits(arguments);
  if (!code) code = CheckLogViewer(arguments);
  if (!code) code = body(PETSC_COMM_WORLD, &interrupted, &exit_code);
  if (!code) code = SlepcFinalize();
  EymWatchExits(NULL);
  if (code) exit_code = ReportError(&error, errors, rank);
  MPI_Comm_free(&errors);
  free(words);
  return exit_code;
}

static int RunCommand(int argc, char **argv, const char *about, EymMain *body)
{
  EymArguments arguments = {0};
  EymMessage   why = {""};
  char        *help = EymOptionsHelp(about);
  int          rank, ranks, exit_code = EYM_EXIT_BAD_INPUT;

  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (WantsBriefHelp(argc, argv)) {
    if (rank == 0) printf("%sPETSc's and SLEPc's options work too; -help lists them. See also: man eym.\n", help);
    exit_code = EYM_EXIT_SUCCESS;
  } else if (!EymCheckLauncher(ranks, &why) || !GatherArguments(argc, argv, rank, &arguments, &why)) {
    if (why.text[0]) (void)fprintf(stderr, "eym: %s\n", why.text);
  } else if (EymHasArgument(&arguments, "-version")) {
    const EymVersions versions = EymGetVersions();
    if (rank == 0)
      printf("eym %s\nPETSc %s\nSLEPc %s\n%s\n", EYM_VERSION, versions.petsc, versions.slepc, versions.mpi);
    exit_code = EYM_EXIT_SUCCESS;
  } else exit_code = RunWithSlepc(argv[0], &arguments, rank, help, body);
  free(arguments.bytes);
  free(help);
  return exit_code;
}

int EymRunProgram(int argc, char **argv, const char *about, EymMain *body)
{
  int exit_code = EYM_EXIT_SUCCESS;

  NoteNohup();
  EymQuickenLoneStart();
  MPI_Init(&argc, &argv);
  if (!EymIsServer(argc, argv)) exit_code = RunCommand(argc, argv, about, body);
  else if (EymServe(&argc, &argv)) {
    EymAbortAlone();
    exit_code = RunCommand(argc, argv, about, body);
    (void)fflush(NULL);
    _exit(exit_code);
  }
  MPI_Finalize();
  return exit_code;
}
