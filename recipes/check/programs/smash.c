#include <signal.h>
#include <string.h>
#include <unistd.h>

static void caught(int signal) { _exit(write(1, "ok\n", 3) != 3); }

static volatile size_t too_much = 24;

__attribute__((noinline)) static void overflow(void) {
  char buffer[8];
  char *volatile start = buffer;
  memset(start, 'x', too_much);
}

/* glibc aborts when it finds the guard overwritten, and musl crashes on purpose. */
int main(void) {
  int signals[] = {SIGABRT, SIGSEGV, SIGILL, SIGTRAP};
  for (int i = 0; i < 4; i++) signal(signals[i], caught);
  overflow();
  return 1;
}
