// Work for the vectoriser: maps, reductions, stencils and interleaved data, for each type.
#include <stdint.h>

#define LOOPS(T) \
  void scale_##T(T *a, const T *b, const T *c, T k, int n) { \
    for (int i = 0; i < n; i++) a[i] = b[i] * k + c[i]; \
  } \
  T dot_##T(const T *a, const T *b, int n) { \
    T sum = 0; \
    for (int i = 0; i < n; i++) sum += a[i] * b[i]; \
    return sum; \
  } \
  void clamp_##T(T *a, const T *b, T low, T high, int n) { \
    for (int i = 0; i < n; i++) a[i] = b[i] < low ? low : b[i] > high ? high : b[i]; \
  } \
  void blur_##T(int n, T out[n][n], const T in[n][n]) { \
    for (int y = 1; y < n - 1; y++) \
      for (int x = 1; x < n - 1; x++) out[y][x] = (in[y - 1][x] + in[y + 1][x] + in[y][x - 1] + in[y][x + 1]) / 4; \
  } \
  void grey_##T(T *restrict out, const uint8_t *restrict rgb, int n) { \
    for (int i = 0; i < n; i++) out[i] = (rgb[3 * i] * 77 + rgb[3 * i + 1] * 150 + rgb[3 * i + 2] * 29) >> 8; \
  } \
  void rotate_##T(T *restrict z, const T *restrict w, int n) { \
    for (int i = 0; i < 2 * n; i += 2) { \
      T real = z[i] * w[i] - z[i + 1] * w[i + 1]; \
      z[i + 1] = z[i] * w[i + 1] + z[i + 1] * w[i]; \
      z[i] = real; \
    } \
  } \
  void multiply_##T(int n, T c[restrict n][n], const T a[n][n], const T b[n][n]) { \
    for (int i = 0; i < n; i++) \
      for (int j = 0; j < n; j++) \
        for (int k = 0; k < n; k++) c[i][j] += a[i][k] * b[k][j]; \
  }

LOOPS(int8_t)
LOOPS(uint8_t)
LOOPS(int16_t)
LOOPS(uint16_t)
LOOPS(int32_t)
LOOPS(uint32_t)
LOOPS(int64_t)
LOOPS(uint64_t)
LOOPS(float)
LOOPS(double)
