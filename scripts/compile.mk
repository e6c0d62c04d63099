# Compiles against one PETSc. The top-level makefile calls this with BUILD and ARCH.
include scripts/petsc.mk

# Those of the flags that this compiler takes.
accepts   = $(shell $(MPICC) -Werror $(1) -x c -c /dev/null -o /dev/null 2>/dev/null && echo yes)
supported = $(foreach flag,$(1),$(if $(call accepts,$(flag)),$(flag)))

ifeq ($(ARCH),portable)
  MACHINE :=
else ifeq ($(ARCH),native)
  MACHINE := $(call supported,-march=native -mprefer-vector-width=512)
else
  MACHINE := -march=$(ARCH) $(call supported,-mprefer-vector-width=512)
endif

# None of these changes how NaN and infinity propagate in real arithmetic.
ARITHMETIC := $(call supported,-fopenmp-simd -fno-trapping-math -fno-math-errno -fcx-limited-range)

ifdef SANITIZE
  OPTIMIZE := -O2 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
  OPTIMIZE += $(call supported,-fno-var-tracking-assignments)
else
  OPTIMIZE := -O3
endif

WARN     := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wno-unused-parameter $(if $(WERROR),-Werror)
# Clang warns of a simd loop that it leaves scalar, which is only slower.
WARN     += $(if $(call accepts,-Wpass-failed),-Wno-pass-failed)
LANGUAGE := -std=gnu11 -Iinclude -I$(BUILD)/generated $(INCLUDES)
FLAGS    := $(LANGUAGE) -g $(OPTIMIZE) $(MACHINE) $(ARITHMETIC) $(WARN) $(CFLAGS)

SOURCES := $(wildcard src/*/*.c src/*/*/*.c)
OBJECTS := $(SOURCES:%.c=$(BUILD)/objects/%.o)
UNITS   := $(wildcard tests/unit/*.c)
C_FILES := $(wildcard examples/*.c include/*/*.h include/*/*/*.h src/*.c src/*/*.[ch] src/*/*/*.[ch] tests/*.c tests/*/*.[ch])

.PHONY: requirements program tests lint format always
.SECONDARY:
.DELETE_ON_ERROR:

requirements:
	@$(MPICC) --version >/dev/null

program: $(BUILD)/eym $(BUILD)/mpiexec
	@:
tests: $(UNITS:tests/unit/%.c=$(BUILD)/tests/%) $(BUILD)/baseline $(BUILD)/count_mpi.so $(BUILD)/porous_medium
	@:

# Changes whenever the compiler or its flags do, and so rebuilds everything.
SETTINGS := $(MPICC) $(FLAGS) $(LIBS) $(MPIEXEC)
$(BUILD)/flags: always
	@mkdir -p $(@D)
	@echo '$(SETTINGS)' | cmp -s - $@ || echo '$(SETTINGS)' > $@

$(BUILD)/objects/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(MPICC) $(FLAGS) -MMD -MP -c $< -o $@

# The shipped theories are built into the program, each as its name and its lines without the comments.
THEORIES := $(shell grep -l '^-eym_fields' options/*.opts)
$(BUILD)/generated/shipped_theories.h: $(THEORIES) options
	@mkdir -p $(@D)
	@for file in $(THEORIES); do \
	  echo "{\"$$(basename $$file .opts)\","; sed -n '/^-/{s/["\\]/\\&/g;s/.*/"&\\n"/;p;}' $$file; echo '},'; \
	done > $@
$(BUILD)/objects/src/options/matter.o tidy/src/options/matter.c: $(BUILD)/generated/shipped_theories.h

$(BUILD)/eym: $(BUILD)/objects/src/main.o $(OBJECTS)
	@echo "  LD  $@"
	@$(MPICC) $(FLAGS) $^ -o $@ $(LIBS)

$(BUILD)/tests/%: $(BUILD)/objects/tests/unit/%.o $(OBJECTS)
	@mkdir -p $(@D)
	@$(MPICC) $(FLAGS) $^ -o $@ $(LIBS) -lcmocka

$(BUILD)/porous_medium: $(BUILD)/objects/examples/porous_medium.o
	@$(MPICC) $(FLAGS) $^ -o $@ $(LIBS)

# The launcher that fits this build. The variables let Open MPI run in a container and with more ranks than cores.
$(BUILD)/mpiexec: $(BUILD)/flags
	@echo '#!/bin/sh' > $@
	@echo 'export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1' >> $@
	@echo 'export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe' >> $@
	@echo 'exec $(MPIEXEC) "$$@"' >> $@
	@chmod +x $@

# With the flags that its own first lines ask for.
$(BUILD)/baseline: tests/bench/baseline.c
	@mkdir -p $(@D)
	@$(CC) -O3 -march=native $< -o $@ -lm

$(BUILD)/count_mpi.so: tests/bench/count_mpi.c $(BUILD)/flags
	@$(MPICC) -O2 $(WARN) -shared -fPIC $< -o $@

# One target for each file, so that they are linted side by side.
TIDY         := $(addprefix tidy/,$(filter %.c,$(C_FILES)))
MPI_INCLUDES  = $(patsubst -I%,-isystem %,$(filter -I%,$(shell $(MPICC) -show)))
.PHONY: $(TIDY)
$(TIDY): tidy/%:
	@clang-tidy --quiet $* -- $(LANGUAGE) $(MPI_INCLUDES) 2>&1 | { ! grep -v 'warnings\? generated'; }

lint: $(TIDY)
	@clang-format --dry-run --Werror $(C_FILES)

format:
	@clang-format -i $(C_FILES)

-include $(wildcard $(OBJECTS:.o=.d) $(BUILD)/objects/*/*.d $(BUILD)/objects/tests/*/*.d)
