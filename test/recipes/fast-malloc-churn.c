// Allocates, resizes and frees at random. Each block is filled with its slot's number, so an overlap shows.
#include <assert.h>
#include <malloc.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SLOTS = 255, THREADS = 3 };
static struct slot { unsigned char *block; size_t size; } slots[THREADS][SLOTS];
static unsigned seeds[THREADS];

static void expect_filled(const unsigned char *block, size_t size, int byte) {
  for (size_t at = 0; at < size; at++) assert(block[at] == byte);
}

static void *churn(void *number) {
  unsigned *seed = &seeds[(uintptr_t)number];
  for (int round = 0; round < 4000; round++) {
    int index = rand_r(seed) % SLOTS, way = rand_r(seed) % 4;
    struct slot *slot = &slots[(uintptr_t)number][index];
    // Sizes gather where one class ends and the next begins.
    size_t size = ((size_t)(1 + rand_r(seed) % 8) << rand_r(seed) % 15) + rand_r(seed) % 3;
    size -= size > 1;
    expect_filled(slot->block, slot->size, index + 1);
    if (way == 0) {
      slot->block = realloc(slot->block, size);
      expect_filled(slot->block, size < slot->size ? size : slot->size, index + 1);
    } else {
      free(slot->block);
      slot->block = way == 1 ? calloc(size, 1) : way == 2 ? malloc(size) : memalign(64, size);
      if (way == 1) expect_filled(slot->block, size, 0);
    }
    assert((uintptr_t)slot->block % 16 == 0 && malloc_usable_size(slot->block) >= size);
    slot->size = malloc_usable_size(slot->block);
    memset(slot->block, index + 1, slot->size);
  }
  return 0;
}

int main(int count, char **words) {
  pthread_t threads[THREADS];
  for (uintptr_t number = 0; number < THREADS; number++) {
    seeds[number] = atoi(words[1]) * THREADS + number;
    churn((void *)number);
  }
  // Other threads take over blocks of this one's, and then it takes theirs.
  for (uintptr_t number = 1; number < THREADS; number++) pthread_create(&threads[number], 0, churn, (void *)number);
  churn(0);
  for (uintptr_t number = 1; number < THREADS; number++) {
    pthread_join(threads[number], 0);
    churn((void *)number);
  }
  volatile size_t half = SIZE_MAX / 2 + 1;
  assert(!calloc(half, 2) && !malloc(half));
  printf("a block of 16 bytes holds %zu\n", malloc_usable_size(malloc(16)));
}
