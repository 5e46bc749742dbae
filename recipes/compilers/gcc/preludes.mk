# Read after tuning.mk, to precompile GCC's headers.

# Most files open with one of these runs of headers, so each run is precompiled as that file's "config.h".
basics = config.h system.h coretypes.h
prelude-1 = $(basics) backend.h target.h rtl.h tree.h gimple.h
prelude-2 = $(basics) backend.h target.h rtl.h tree.h
prelude-3 = $(basics) backend.h target.h rtl.h
prelude-4 = $(basics) backend.h target.h tree.h gimple.h
prelude-5 = $(basics) backend.h rtl.h tree.h gimple.h
prelude-6 = $(basics) backend.h rtl.h tree.h
prelude-7 = $(basics) backend.h rtl.h
prelude-8 = $(basics) backend.h tree.h gimple.h
prelude-9 = $(basics) backend.h
prelude-10 = $(basics) make-unique.h tree.h
prelude-11 = $(basics) target.h
prelude-12 = $(basics) tm.h
prelude-13 = $(basics) tree.h
prelude-14 = $(basics)
preludes = $(foreach number,1 2 3 4 5 6 7 8 9 10 11 12 13 14,$(prelude-$(number)) ,)

# system.h reads these, so files that set them need headers of their own. One that asks for any of these gets all.
standard = $(addprefix INCLUDE_,ALGORITHM ARRAY FUNCTIONAL LIST MAP MEMORY SET STRING VECTOR)
standard_flags = $(if $(findstring -std,$(1)),$(standard:%=-D%=))
prelude_flags = $(if $(findstring -frontend,$*),-DIN_GCC_FRONTEND) $(call standard_flags,$*) \
  $(filter -O0 -O1,$(subst -O, -O,$*)) -x c++-header

ifeq ($(uses_clang),yes)
# Clang takes a header only at the level that it was compiled at.
kind_for = $(2)$(call level_of,$(1))
use_flags = -include-pch pch/$(1)/config.h.gch
make_flags = -fpch-instantiate-templates -Xclang -fno-pch-timestamp
list_macros = CCACHE_DISABLE=1 $(COMPILER) -E -dM $(ALL_COMPILERFLAGS) $(ALL_CPPFLAGS) $(prelude_flags) $(@D)/prelude.h -o $(@D)/macros.h
export CCACHE_PREFIX_CPP = sh $(tuning)/preprocess.sh
cache_mode = CCACHE_DIRECT = 1
else
kind_for = $(2)
use_flags = -Ipch/$(1) -fpch-preprocess $(if $(2),-include pch/$(1)/config.h)
# With no list of macros among a file's headers, ccache must always preprocess.
cache_mode = CCACHE_NODIRECT = 1
endif

# With these settings ccache preprocesses only what follows the prelude, and knows the prelude by its .sum file.
# That covers declarations and not macros.
define use_kind
CFLAGS-$(1) += $(call use_flags,$(2),$(3)) $(call standard_flags,$(2))
$(1): export $(cache_mode)
$(1): export CCACHE_PCH_EXTSUM = 1
$(1): export CCACHE_SLOPPINESS = pch_defines,time_macros,include_file_mtime,include_file_ctime
$(1): | pch/$(2)/config.h.gch
endef
# A file's own macros could change what the headers mean, and Clang would not notice.
own_macros = $(filter-out -DIN_GCC_FRONTEND,$(filter -D%,$(CFLAGS-$(1))))
use_prelude = $(if $(call own_macros,$(1)),,$(call use_kind,$(1),$(call kind_for,$(1),$(2)),$(3)))
sources = $(sort $(wildcard $(ALL_HOST_OBJS:%.o=$(srcdir)/%.cc) $(ALL_HOST_OBJS:%.o=$(srcdir)/%.c) $(srcdir)/*-match-head.*))
matches := $(shell awk -v preludes='$(preludes)' -v standard='$(standard)' -v top='$(srcdir)/' \
  -v frontend='$(strip $(ALL_HOST_FRONTEND_OBJS))' -f $(tuning)/preludes.awk $(sources))
kind_of_match = $(call kind_for,$(word 1,$(1)).o,$(word 2,$(1)))
kinds := $(foreach match,$(matches),$(call kind_of_match,$(subst :, ,$(match))))
# Fewer than four files at one level would not repay a header of their own.
use_match = $(if $(word 4,$(filter $(call kind_of_match,$(1)),$(kinds))),$(call use_prelude,$(word 1,$(1)).o,$(word 2,$(1))))
$(foreach match,$(matches),$(eval $(call use_match,$(subst :, ,$(match)))))

# The generated matchers open with their head file, inside which a precompiled header would be ignored.
matchers = $(filter-out %-exports.o,$(filter $(1:%-head=%)%.o,$(ALL_HOST_OBJS)))
use_head = $(foreach object,$(call matchers,$(word 1,$(1))),\
  $(eval $(call use_prelude,$(object),$(word 2,$(1)),first)))
$(foreach match,$(filter gimple-match-head:% generic-match-head:%,$(matches)),$(call use_head,$(subst :, ,$(match))))

# The plain config.h beside it serves a second #include, and any file that it does not fit.
pch/%/config.h.gch: | $(generated_files)
	mkdir -p $(@D)
	echo '#include "../../config.h"' >$(@D)/config.h
	printf '#include "%s"\n' $(prelude-$(word 1,$(subst -, ,$*))) >$(@D)/prelude.h
	CCACHE_DISABLE=1 $(COMPILER) -E $(ALL_COMPILERFLAGS) $(ALL_CPPFLAGS) $(prelude_flags) $(@D)/prelude.h -o $@.sum
	$(list_macros)
	sha256sum <$@.sum >$@.new && mv $@.new $@.sum
	CCACHE_DISABLE=1 $(COMPILE.base) $(make_flags) $(prelude_flags) $(@D)/prelude.h
