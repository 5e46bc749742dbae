#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CAUGHT = 42 };

static void caught(int signal) { _exit(CAUGHT); }

static volatile size_t too_much = 24;

__attribute__((noinline)) static void overflow(void) {
  char buffer[8];
  char *volatile start = buffer;
  memset(start, 'x', too_much);
}

/* glibc aborts when it finds the guard overwritten, musl crashes on purpose, and uClibc-ng kills the process. */
int main(void) {
  int signals[] = {SIGABRT, SIGSEGV, SIGILL, SIGTRAP}, status = 0;
  for (int i = 0; i < 4; i++) signal(signals[i], caught);
  if (fork() == 0) {
    overflow();
    _exit(1);
  }
  wait(&status);
  if (WIFSIGNALED(status) ? WTERMSIG(status) != SIGKILL : WEXITSTATUS(status) != CAUGHT) return 1;
  return write(1, "ok\n", 3) != 3;
}
