#include <stdio.h>

/* Too large for any CPU's atomic instructions. */
struct wide { long parts[8]; };
_Atomic struct wide shared;

int main(void) {
  shared = (struct wide){{[7] = 42}};
  struct wide copy = shared;
  return copy.parts[7] != 42 || puts("ok") < 0;
}
