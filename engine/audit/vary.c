/* Preloaded into an audit's rebuild: moves the clock on by SHIFT seconds, and lists every directory backwards. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

/* A system call rather than dlsym, which allocates: some allocators read the clock as they start. */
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
enum { MAX_DESCRIPTORS = 4096 };
static struct listing {
  DIR *directory;
  struct entry *given, *unread;
} listings[MAX_DESCRIPTORS];

static struct listing *listing_of(DIR *directory) {
  int fd = dirfd(directory);
  return fd >= 0 && fd < MAX_DESCRIPTORS ? &listings[fd] : NULL;
}

static void *take(struct listing *listing) {
  free(listing->given);
  listing->given = listing->unread;
  if (!listing->given) return NULL;
  listing->unread = listing->given->next;
  return listing->given->bytes;
}

static void forget(struct listing *listing) {
  if (!listing) return;
  while (take(listing)) continue;
  listing->directory = NULL;
}

#define BACKWARDS(function, type)                                         \
  type *function(DIR *directory) {                                        \
    static type *(*real)(DIR *);                                          \
    if (!real) real = dlsym(RTLD_NEXT, #function);                        \
    struct listing *listing = listing_of(directory);                      \
    if (!listing) return real(directory);                                 \
    if (listing->directory != directory) {                                \
      forget(listing);                                                    \
      listing->directory = directory;                                     \
      for (type *found; (found = real(directory));) {                     \
        int before = errno;                                               \
        struct entry *copy = malloc(sizeof *copy + found->d_reclen);      \
        if (!copy) abort();                                               \
        errno = before;                                                   \
        memcpy(copy->bytes, found, found->d_reclen);                      \
        copy->next = listing->unread;                                     \
        listing->unread = copy;                                           \
      }                                                                   \
    }                                                                     \
    return take(listing);                                                 \
  }

BACKWARDS(readdir, struct dirent)
#ifdef __GLIBC__
BACKWARDS(readdir64, struct dirent64)
#endif

void rewinddir(DIR *directory) {
  void (*real)(DIR *) = dlsym(RTLD_NEXT, "rewinddir");
  forget(listing_of(directory));
  real(directory);
}

int closedir(DIR *directory) {
  int (*real)(DIR *) = dlsym(RTLD_NEXT, "closedir");
  /* The header says that it is never null, but glibc allows that, so the test must not be optimised away. */
  DIR *volatile checked = directory;
  if (checked) forget(listing_of(checked));
  return real(directory);
}
