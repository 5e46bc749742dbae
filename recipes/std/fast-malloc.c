// Stands in front of glibc's malloc in a compiler, which asks for millions of short-lived blocks. It keeps a list of
// free blocks for each size, and leaves to glibc what it does not serve.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

#if defined __GLIBC__ && defined __LP64__
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t), __libc_free(void *);
#pragma weak dlsym

enum { RUN = 64 << 10, SPAN = 1 << 30, GROWTH = 2 << 20, CLASSES = 48 };

// Every block lies in one span of addresses, in a run of blocks of its own size.
static char *start;
static size_t span;
static unsigned char class_of_run[SPAN / RUN];

// Only the first thread takes runs, so nothing needs a lock.
static __thread __attribute__((tls_model("initial-exec"))) struct {
  void *freed[CLASSES];
  char *unused[CLASSES], *run_end[CLASSES], *next_run;
} own;

// Sizes go in steps of 16 bytes up to 256, and then in four steps to each doubling.
static inline unsigned class_for(size_t size) {
  unsigned last = size - (size != 0);
  if (last < 256) return last / 16;
  unsigned bits = 31 - __builtin_clz(last);
  return 4 * bits - 20 + (last >> (bits - 2));
}

static inline size_t size_of(unsigned class) {
  return class < 16 ? 16 * (class + 1) : (5 + class % 4) << (class / 4 + 2);
}

static inline int is_ours(void *block) { return (uintptr_t)block - (uintptr_t)start < span; }
static inline unsigned class_of(void *block) { return class_of_run[((char *)block - start) / RUN]; }

__attribute__((constructor)) static void reserve(void) {
  struct rlimit limit;
  // The span costs no memory, but `ulimit -v` would count it.
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY) return;
  char *pages = mmap(0, SPAN, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) return;
  own.next_run = start = pages;
  span = SPAN;
}

static int take_run(unsigned class) {
  char *run = own.next_run;
  if (!is_ours(run)) return 0;
  if ((run - start) % GROWTH == 0 && mprotect(run, GROWTH, PROT_READ | PROT_WRITE) != 0) return 0;
  class_of_run[(run - start) / RUN] = class;
  own.unused[class] = run;
  own.run_end[class] = own.next_run = run + RUN;
  return 1;
}

static __attribute__((noinline)) void *take_unused(unsigned class) {
  size_t size = size_of(class);
  if ((size_t)(own.run_end[class] - own.unused[class]) < size && !take_run(class)) return __libc_malloc(size);
  return (own.unused[class] += size) - size;
}

void *malloc(size_t size) {
  if (size > RUN) return __libc_malloc(size);
  unsigned class = class_for(size);
  void *block = own.freed[class];
  if (!block) return take_unused(class);
  own.freed[class] = *(void **)block;
  return block;
}

void free(void *block) {
  if (!is_ours(block)) return __libc_free(block);
  *(void **)block = own.freed[class_of(block)];
  own.freed[class_of(block)] = block;
}

void *calloc(size_t count, size_t size) {
  if (count > RUN || size > RUN || count * size > RUN) return __libc_calloc(count, size);
  void *block = malloc(count * size);
  return block ? memset(block, 0, count * size) : block;
}

void *realloc(void *block, size_t size) {
  if (!block) return malloc(size);
  if (!is_ours(block)) return __libc_realloc(block, size);
  size_t had = size_of(class_of(block));
  if (size <= had) return block;
  void *larger = malloc(size);
  if (!larger) return larger;
  memcpy(larger, block, had);
  free(block);
  return larger;
}

// GCC does not call this, but a plugin may.
size_t malloc_usable_size(void *block) {
  if (is_ours(block)) return size_of(class_of(block));
  return ((size_t (*)(void *))dlsym(RTLD_NEXT, "malloc_usable_size"))(block);
}
#endif
