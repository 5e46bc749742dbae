#include <limits.h>
#include <stdint.h>

/* Needs a division routine from libgcc on most small CPUs. */
int64_t divide(int64_t dividend, int64_t divisor) { return dividend / divisor + INT_MAX; }
