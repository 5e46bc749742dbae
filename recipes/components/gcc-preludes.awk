# Prints FILE.N for each source file that opens with the Nth of some comma-separated runs of headers: the longest one.
function report(   n, best) {
  for (n = 1; n <= count; n++)
    if (index(opening, runs[n] " ") == 1 && length(runs[n]) > length(runs[best])) best = n
  if (best) print stem "." best
}
BEGIN { count = split(preludes, runs, / *, */) - 1 }
FNR == 1 { report(); opening = ""; stem = substr(FILENAME, length(top) + 1); sub(/\.cc?$/, "", stem) }
/^#include "/ { split($0, quoted, "\""); opening = opening quoted[2] " "; next }
/^#define INCLUDE_[A-Z_]*$/ { opening = opening $2 " "; next }
/^[ \t]*#/ { nextfile }
END { report() }
