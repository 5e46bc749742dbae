# Read after gdb/Makefile. From gdb 15 on every file is compiled with defs.h, so that is precompiled.
ifdef GDB_INCLUDED_HEADER
GDB_INCLUDED_HEADER = -include pch/defs.h
$(all_object_files): | pch/defs.h.gch
pch/defs.h.gch: | $(generated_files)
	mkdir -p pch
	echo '#include "$(srcdir)/defs.h"' >pch/defs.h
	: >pch/empty.h
	$(COMPILE.pre) $(INTERNAL_CFLAGS) $(CXXFLAGS) -x c++-header -c -o $@ pch/empty.h
endif
