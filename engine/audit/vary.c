/* Preloaded into an audit's rebuild: moves the clock on by SHIFT seconds, and lists every directory backwards. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

/* A system call, which does not allocate: some allocators read the clock as they start. */
int clock_gettime(clockid_t clock, struct timespec *now) {
  int status = syscall(SYS_clock_gettime, clock, now);
  if (status == 0 && (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE)) now->tv_sec += SHIFT;
  return status;
}

time_t time(time_t *result) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  if (result) *result = now.tv_sec;
  return now.tv_sec;
}

/* Under another name, since C libraries disagree on the type of its second parameter. */
int shifted_gettimeofday(struct timeval *result, struct timezone *zone) __asm__("gettimeofday");
int shifted_gettimeofday(struct timeval *result, struct timezone *zone) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  if (result) *result = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
  if (zone) memset(zone, 0, sizeof *zone);
  return 0;
}

struct entry {
  struct entry *next;
  long long bytes[];
};

/* By descriptor, so that threads need no lock. An entry that was handed out stays valid until the next is. */
enum { MAX_DESCRIPTORS = 65536 };
static struct listing {
  DIR *directory;
  struct entry *given, *unread;
} listings[MAX_DESCRIPTORS];

static void *take(struct listing *listing) {
  free(listing->given);
  listing->given = listing->unread;
  if (!listing->given) return NULL;
  listing->unread = listing->given->next;
  return listing->given->bytes;
}

/*
 * It reads through readdir_r and not dlsym, which an old glibc keeps in libdl: the loader of an emulator from the
 * machine would not find that. A stream at its start has just been opened or rewound.
 */
#define BACKWARDS(function, type)                                             \
  type *function(DIR *directory) {                                            \
    struct listing *listing = &listings[dirfd(directory) % MAX_DESCRIPTORS];  \
    if (listing->directory != directory || telldir(directory) == 0) {         \
      while (take(listing)) continue;                                         \
      listing->directory = directory;                                         \
      int before = errno, error;                                              \
      type one, *found;                                                       \
      while (!(error = function##_r(directory, &one, &found)) && found) {     \
        struct entry *copy = malloc(sizeof *copy + sizeof one);               \
        if (!copy) abort();                                                   \
        memcpy(copy->bytes, &one, sizeof one);                                \
        copy->next = listing->unread;                                         \
        listing->unread = copy;                                               \
      }                                                                       \
      errno = error ? error : before;                                         \
    }                                                                         \
    return take(listing);                                                     \
  }

BACKWARDS(readdir, struct dirent)
#ifdef __GLIBC__
BACKWARDS(readdir64, struct dirent64)
#endif
