#include <stdio.h>

int grid[64][64];

int main(void) {
  for (int column = 0; column < 64; column++)
    for (int row = 0; row < 64; row++) grid[row][column] = row * column;
  return *(volatile int *)&grid[7][6] != 42 || puts("ok") < 0;
}
