#include <limits.h>
#include <stdio.h>

/* The compiler's own limits.h must pass on to the C library's. */
int main(void) { return PATH_MAX < 256 || puts("ok") < 0; }
