# Read after gcc/Makefile, to build the same compiler sooner.

# Nobody reads the warnings of a released compiler.
override WARN_CXXFLAGS = -Wno-narrowing

# Generated files are a few huge functions, on which -O2 spends minutes and gains next to nothing.
generated_code = gimple-match%.o generic-match%.o insn-emit%.o insn-recog%.o insn-output.o insn-extract.o gtype-desc.o
# Code that an ordinary compile never runs, or runs once.
seldom_run = analyzer/%.o text-art/%.o selftest%.o %-tests.o sel-sched%.o insn-opinit.o
ALL_CPPFLAGS += $(if $(filter $(seldom_run),$@),-Og,$(if $(filter $(generated_code),$@),-O1))
override BUILD_CXXFLAGS += -O1

# Most files open with one of these runs of headers, so each run is precompiled as that file's "config.h".
prelude-1 = config.h system.h coretypes.h
prelude-2 = $(prelude-1) backend.h
prelude-3 = $(prelude-2) target.h rtl.h tree.h
prelude-4 = $(prelude-2) tree.h gimple.h
prelude-5 = $(prelude-2) rtl.h tree.h
prelude-6 = config.h INCLUDE_MEMORY system.h coretypes.h
prelude-7 = $(prelude-6) tree.h
preludes = $(foreach number,1 2 3 4 5 6 7,$(prelude-$(number)) ,)

# system.h reads IN_GCC_FRONTEND, so front ends need headers of their own.
prelude_directory = pch/$(2)$(if $(filter $(1),$(ALL_HOST_FRONTEND_OBJS)),.frontend)
define use_prelude
CFLAGS-$(1) += -I$(2)
$(1): | $(2)/config.h.gch
endef
sources = $(wildcard $(ALL_HOST_OBJS:%.o=$(srcdir)/%.cc) $(ALL_HOST_OBJS:%.o=$(srcdir)/%.c))
matches := $(shell awk -v preludes='$(preludes)' -v top='$(srcdir)/' -f $(tuning)/preludes.awk $(sources))
use_match = $(call use_prelude,$(basename $(1)).o,$(call prelude_directory,$(basename $(1)).o,$(subst .,,$(suffix $(1)))))
$(foreach match,$(matches),$(eval $(call use_match,$(match))))

# The plain config.h beside it serves a second #include, the preprocessor alone, and any file that it does not fit.
pch/%/config.h.gch: | $(generated_files)
	mkdir -p $(@D)
	echo '#include "../../config.h"' >$(@D)/config.h
	printf '%s\n' $(prelude-$(basename $*)) | sed 's/.*\.h/#include "&"/; s/^INCLUDE/#define &/' >$(@D)/prelude.h
	CCACHE_DISABLE=1 $(COMPILE.base) $(if $(suffix $*),-DIN_GCC_FRONTEND) -x c++-header $(@D)/prelude.h
