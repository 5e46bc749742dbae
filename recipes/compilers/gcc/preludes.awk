# Prints FILE:N-KIND for each source file that opens with the Nth of some comma-separated runs of headers.
# A file takes the first run that fits it and enough others of its kind to repay precompiling.
BEGIN { count = split(preludes, runs, / *, */) - 1; enough = 7 }
FNR == 1 {
  stem = substr(FILENAME, length(top) + 1); sub(/\.cc?$/, "", stem)
  stems[++files] = stem
  kind[files] = index(" " frontend " ", " " stem ".o ") ? "frontend" : "backend"
}
/^#include "/ { split($0, quoted, "\""); opening[files] = opening[files] quoted[2] " "; next }
/^#define INCLUDE_[A-Z_]*$/ && index(" " standard " ", " " $2 " ") { sub(/end$/, "end-std", kind[files]); next }
/^[ \t]*#/ { nextfile }
END {
  for (n = 1; n <= count; n++) {
    for (file = 1; file <= files; file++) if (index(opening[file], runs[n] " ") == 1) users[n, kind[file]]++
    for (file = 1; file <= files; file++)
      if (index(opening[file], runs[n] " ") == 1 && users[n, kind[file]] >= enough) {
        print stems[file] ":" n "-" kind[file]
        opening[file] = ""
      }
  }
}
