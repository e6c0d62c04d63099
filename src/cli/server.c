/* Loading the libraries and starting MPI take most of a short run. A copy of a process that has done both is ready at
   once, and nothing of one run can reach the next.

   MPI_Init may have started a thread, which a copy does not get. That is safe here for three reasons. The thread only
   waits for messages from other processes, and none come to a lone one, so it holds no lock at the fork. A copy is the
   only rank, so its own messages never leave the calling thread. And a copy never makes the two calls that do need the
   thread: it ends without MPI_Finalize, and exits.c keeps MPI_Abort from reaching MPI.

   A request is its size in bytes and a line break, and then words that each end with a zero byte: the files for stdout
   and stderr, and the command line. The answer is two lines: the copy's process number, and its exit code or minus the
   signal that ended it. */
#include "server.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

bool EymIsServer(int argc, char **argv)
{
  return argc == 2 && !strcmp(argv[1], "-eym_serve");
}

/* NULL at the end of stdin. The words follow their pointers in one block. */
static char **ReadRequest(int *count)
{
  char         line[32];
  const size_t size = fgets(line, sizeof line, stdin) ? strtoul(line, NULL, 10) : 0;
  char       **words = size ? calloc(size + 1, sizeof *words + 1) : NULL;
  char        *bytes = words ? (char *)(words + size + 1) : NULL;

  *count = 0;
  if (bytes && fread(bytes, 1, size, stdin) == size)
    for (char *word = bytes; word < bytes + size; word += strlen(word) + 1) words[(*count)++] = word;
  if (*count > 2) return words;
  free(words);
  return NULL;
}

static void Redirect(int stream, const char *path, int mode)
{
  const int descriptor = open(path, mode);

  if (descriptor < 0 || dup2(descriptor, stream) < 0) _exit(EXIT_FAILURE);
  close(descriptor);
}

/* The copy holds the other end of `alive` for as long as it lives. If the caller ends first, the run is asked to stop.
 */
static int Await(pid_t copy, int alive)
{
  struct pollfd ends[] = {{STDIN_FILENO, .events = POLLIN}, {alive, .events = POLLIN}};
  int           status = 0;

  while (poll(ends, 2, -1) < 0 && errno == EINTR) continue;
  if (ends[0].revents) kill(copy, SIGUSR1);
  while (waitpid(copy, &status, 0) < 0)
    if (errno != EINTR) return -SIGKILL;
  return WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status);
}

static void Answer(long number)
{
  printf("%ld\n", number);
  (void)fflush(stdout);
}

bool EymServe(int *argc, char ***argv)
{
  int      alive[2], count;
  sigset_t none;

  /* The caller's choices were for its own process. An ignored SIGCHLD would lose the copies' exit codes. */
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  (void)signal(SIGCHLD, SIG_DFL);
  (void)signal(SIGPIPE, SIG_IGN);
  for (char **words; (words = ReadRequest(&count)); free(words)) {
    const pid_t copy = pipe(alive) ? -1 : fork();

    if (copy == 0) {
      (void)setsid();
      (void)fcntl(alive[1], F_SETFD, FD_CLOEXEC);
      Redirect(STDIN_FILENO, "/dev/null", O_RDONLY);
      Redirect(STDOUT_FILENO, words[0], O_WRONLY);
      Redirect(STDERR_FILENO, words[1], O_WRONLY);
      *argc = count - 2;
      *argv = words + 2;
      return true;
    }
    if (copy < 0) {
      free(words);
      break;
    }
    close(alive[1]);
    Answer(copy);
    Answer(Await(copy, alive[0]));
    close(alive[0]);
  }
  return false;
}
