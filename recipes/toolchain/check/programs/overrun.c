#include <stdlib.h>

int main(int count, char **words) {
  volatile char *bytes = malloc(8);
  bytes[7 + count] = 1;
  return 0;
}
