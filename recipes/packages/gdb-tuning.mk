# Read after gdb/Makefile. From gdb 15 on every file is compiled with defs.h, so that is precompiled.
ifdef GDB_INCLUDED_HEADER
# Found through -I, since ccache gives up on a command that names a precompiled header's own path.
GDB_INCLUDED_HEADER = -Ipch -include prelude.h
$(all_object_files): | pch/prelude.h.gch
pch/prelude.h.gch: | $(generated_files)
	mkdir -p pch
	echo '#include "$(srcdir)/defs.h"' >pch/prelude.h
	: >pch/empty.h
	CCACHE_DISABLE=1 $(COMPILE.pre) $(INTERNAL_CFLAGS) $(CXXFLAGS) -x c++-header -c -o $@ pch/empty.h
endif
