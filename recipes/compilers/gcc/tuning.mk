# Read after gcc/Makefile, to build the same compiler sooner.

# Nobody reads the warnings of a released compiler.
override WARN_CXXFLAGS = -w -Wno-narrowing

# Clang is slow to start, so g++ still serves `configure` and the small libraries. It also links.
ifeq ($(uses_clang),yes)
# Only g++ sees that a condition such as `x && 0` is constant, which rids the compiler of patterns that never match.
plain_compiler := $(COMPILER_FOR_BUILD)
build/gencondmd.o: private override COMPILER_FOR_BUILD = $(plain_compiler)
override COMPILER := clang++ -Qunused-arguments $(filter -%,$(COMPILER))
override COMPILER_FOR_BUILD := clang++ -Qunused-arguments $(filter -%,$(COMPILER_FOR_BUILD))
low_level = -O1
lowest_level = -O0
# At -O1 a third of Clang's time goes on machine code, which these make sooner and hardly worse.
quick_code = $(addprefix -mllvm=-,fast-isel enable-misched=0 disable-lsr disable-machine-licm disable-machine-sink)
else
low_level = -Og
lowest_level = -Og
endif

# Long functions that run once, or only fill in fields.
barely_run = insn-emit%.o insn-opinit.o lto/lto-lang.o gengtype%.o
# Code that an ordinary compile never runs, or barely.
seldom_run = analyzer/%.o text-art/%.o selftest%.o %-tests.o sel-sched%.o modulo-sched.o \
  omp-%.o c-family/c-omp.o graphite%.o tree-parloops.o %san.o sanopt.o trans-mem.o gimple-harden%.o ipa-strub.o \
  %-pretty-print.o print-%.o diagnostic-%.o godump.o c-family/c-ada-spec.o c/gimple-parser.o gimple-lower-bitint.o \
  auto-profile.o lto-wrapper.o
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
level_of = $(firstword $(if $(filter $(barely_run),$(1)),$(lowest_level)) \
  $(if $(filter $(seldom_run),$(1)),$(low_level)) $(if $(filter $(lightly_run),$(1)),-O1))
ALL_CPPFLAGS += $(call level_of,$@) $(if $(filter -O1,$(call level_of,$@)),$(quick_code))
override BUILD_CXXFLAGS += -O1
