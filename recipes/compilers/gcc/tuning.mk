# Read after gcc/Makefile, to build the same compiler sooner.

# Nobody reads the warnings of a released compiler.
override WARN_CXXFLAGS = -Wno-narrowing

# Code that an ordinary compile never runs, or barely.
seldom_run = analyzer/%.o text-art/%.o selftest%.o %-tests.o sel-sched%.o modulo-sched.o insn-opinit.o insn-emit%.o \
  omp-%.o c-family/c-omp.o graphite%.o tree-parloops.o %san.o sanopt.o trans-mem.o gimple-harden%.o ipa-strub.o \
  %-pretty-print.o print-%.o diagnostic-%.o godump.o c-family/c-ada-spec.o c/gimple-parser.o gimple-lower-bitint.o \
  auto-profile.o lto/lto-lang.o lto-wrapper.o
# Generated files are a few huge functions, on which -O2 spends minutes and gains next to nothing.
# Each of the others had under 0.2 % of the samples in a profile of C and C++ compiles, from -O0 to -O3.
lightly_run = gimple-match%.o generic-match%.o insn-recog%.o insn-output.o insn-extract.o gtype-desc.o \
  tree-vect-%.o tree-if-conv.o tree-predcom.o tree-data-ref.o tree-loop-%.o gimple-loop-%.o loop-%.o \
  $(patsubst %,tree-ssa-%.o,loop-split loop-unswitch loop-prefetch loop-ch math-opts strlen phiopt reassoc) \
  $(patsubst %,gimple-ssa-%.o,sprintf warn-restrict warn-access store-merging strength-reduction) \
  $(patsubst %,ipa-%.o,cp devirt sra split param-manipulation) tree-switch-conversion.o tree-complex.o tree-nested.o \
  $(patsubst %,c-family/c-%.o,format attribs common warn cppbuiltin) cp/coroutines.o cp/contracts.o cp/module.o \
  internal-fn.o builtins.o optabs.o expmed.o ifcvt.o bb-reorder.o range-op-float.o %profile.o value-prof.o \
  options%.o gcc.o gcov%.o aarch64-sve-builtins-%.o
ALL_CPPFLAGS += $(if $(filter $(seldom_run),$@),-Og,$(if $(filter $(lightly_run),$@),-O1))
override BUILD_CXXFLAGS += -O1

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
prelude_flags = $(if $(findstring -frontend,$*),-DIN_GCC_FRONTEND) $(call standard_flags,$*) -x c++-header

# With these settings ccache preprocesses only what follows the prelude, and knows the prelude by its .sum file.
# That covers declarations and not macros, so ccache must always preprocess.
define use_prelude
CFLAGS-$(1) += -Ipch/$(2) -fpch-preprocess $(call standard_flags,$(2))
$(1): export CCACHE_NODIRECT = 1
$(1): export CCACHE_PCH_EXTSUM = 1
$(1): export CCACHE_SLOPPINESS = pch_defines,time_macros,include_file_mtime,include_file_ctime
$(1): | pch/$(2)/config.h.gch
endef
sources = $(sort $(wildcard $(ALL_HOST_OBJS:%.o=$(srcdir)/%.cc) $(ALL_HOST_OBJS:%.o=$(srcdir)/%.c) $(srcdir)/*-match-head.*))
matches := $(shell awk -v preludes='$(preludes)' -v standard='$(standard)' -v top='$(srcdir)/' \
  -v frontend='$(strip $(ALL_HOST_FRONTEND_OBJS))' -f $(tuning)/preludes.awk $(sources))
use_match = $(call use_prelude,$(word 1,$(1)).o,$(word 2,$(1)))
$(foreach match,$(matches),$(eval $(call use_match,$(subst :, ,$(match)))))

# The generated matchers open with their head file, inside which a precompiled header would be ignored.
matchers = $(filter-out %-exports.o,$(filter $(1:%-head=%)%.o,$(ALL_HOST_OBJS)))
use_head = $(foreach object,$(call matchers,$(word 1,$(1))),\
  $(eval $(call use_prelude,$(object),$(word 2,$(1))))$(eval CFLAGS-$(object) += -include pch/$(word 2,$(1))/config.h))
$(foreach match,$(filter gimple-match-head:% generic-match-head:%,$(matches)),$(call use_head,$(subst :, ,$(match))))

# The plain config.h beside it serves a second #include, and any file that it does not fit.
pch/%/config.h.gch: | $(generated_files)
	mkdir -p $(@D)
	echo '#include "../../config.h"' >$(@D)/config.h
	printf '#include "%s"\n' $(prelude-$(word 1,$(subst -, ,$*))) >$(@D)/prelude.h
	CCACHE_DISABLE=1 $(COMPILER) -E $(ALL_COMPILERFLAGS) $(ALL_CPPFLAGS) $(prelude_flags) $(@D)/prelude.h -o $@.sum
	sha256sum <$@.sum >$@.new && mv $@.new $@.sum
	CCACHE_DISABLE=1 $(COMPILE.base) $(prelude_flags) $(@D)/prelude.h
