# Compiles against one PETSc. The top-level makefile calls this with BUILD and ARCH.
pkg_dirs = $(if $(1),$(1)/$(PETSC_ARCH)/lib/pkgconfig:$(1)/lib/pkgconfig:)
PKG := PKG_CONFIG_PATH="$(call pkg_dirs,$(PETSC_DIR))$(call pkg_dirs,$(SLEPC_DIR))$(PKG_CONFIG_PATH)" pkg-config

# A PETSC_DIR without a .pc file must not fall back on the system's PETSc.
require = $(if $(2),$(if $(wildcard $(addsuffix /$(3).pc,$(subst :, ,$(call pkg_dirs,$(2))))),,\
          $(error $(1)=$(2) has no lib/pkgconfig/$(3).pc; if it is not installed, set PETSC_ARCH too)))
$(call require,PETSC_DIR,$(PETSC_DIR),petsc)
$(call require,SLEPC_DIR,$(SLEPC_DIR),slepc)
PACKAGES := slepc petsc jansson zlib
ifneq ($(shell $(PKG) --exists $(PACKAGES) && echo found),found)
  $(error pkg-config does not find all of $(PACKAGES); run `make setup`, or set PETSC_DIR and SLEPC_DIR)
endif

# The compiler and launcher that PETSc was built with. On Debian a bare `mpicc` may have been switched to the other MPI since.
PETSC_PREFIX := $(shell $(PKG) --variable=prefix petsc)
PETSC_HOME   := $(if $(wildcard $(PETSC_PREFIX)/lib/petsc/conf/petscvariables),$(PETSC_PREFIX),$(PETSC_DIR)/$(PETSC_ARCH))
FLAVOUR      := $(if $(shell grep -sE 'PETSC_HAVE_(OMPI_MAJOR_VERSION|OPENMPI)' $(PETSC_HOME)/include/petscconf.h),openmpi,mpich)
own          = $(if $(and $(filter $(2) /usr/bin/$(2),$(1)),$(filter /usr/bin/$(2),$(shell command -v $(1))),$(wildcard /usr/bin/$(2).$(FLAVOUR))),$(2).$(FLAVOUR),$(1))
MPICC   ?= $(call own,$(shell $(PKG) --variable=ccompiler petsc),mpicc)
MPIEXEC ?= $(call own,$(firstword $(shell sed -n 's/^MPIEXEC = //p' $(PETSC_HOME)/lib/petsc/conf/petscvariables)),mpiexec)
MPICC   := $(MPICC)

supported = $(foreach flag,$(1),$(shell $(MPICC) -Werror $(flag) -x c -c /dev/null -o /dev/null 2>/dev/null && echo $(flag)))

# None of these flags changes how NaN and infinity propagate in real arithmetic.
MACHINE    := $(if $(filter portable,$(ARCH)),,$(if $(filter native,$(ARCH)),$(call supported,-march=native),-march=$(ARCH)) $(call supported,-mprefer-vector-width=512))
ARITHMETIC := $(call supported,-fopenmp-simd -fno-trapping-math -fno-math-errno -fcx-limited-range)
OPTIMIZE   := -O3 $(MACHINE) $(ARITHMETIC)
WARN       := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wno-unused-parameter $(if $(WERROR),-Werror)
ifdef SANITIZE
  OPTIMIZE := -O2 $(MACHINE) $(ARITHMETIC) -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer \
              $(call supported,-fno-var-tracking-assignments)
endif
INCLUDES := -std=gnu11 -Iinclude $(patsubst -I%,-isystem %,$(shell $(PKG) --cflags-only-I $(PACKAGES)))
FLAGS    := $(INCLUDES) -g $(OPTIMIZE) $(WARN) $(CFLAGS)
comma    := ,
LIBS     := $(shell $(PKG) --libs $(PACKAGES)) $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(shell $(PKG) --libs-only-L $(PACKAGES))) -lm $(LDFLAGS)

SOURCES := $(wildcard src/*/*.c)
OBJECTS := $(SOURCES:%.c=$(BUILD)/objects/%.o)
UNITS   := $(wildcard tests/unit/*.c)
C_FILES := $(wildcard include/*/*.h src/*.c src/*/*.[ch] tests/*.c tests/*/*.[ch])

.PHONY: requirements program tests lint format always
.SECONDARY:
.DELETE_ON_ERROR:

requirements:
	@$(MPICC) --version >/dev/null

program: $(BUILD)/eym $(BUILD)/mpiexec
	@:
tests: $(UNITS:tests/unit/%.c=$(BUILD)/tests/%) $(BUILD)/baseline $(BUILD)/count_mpi.so
	@:

# Changes whenever the compiler or its flags do, and so rebuilds everything.
$(BUILD)/flags: always
	@mkdir -p $(@D)
	@echo '$(MPICC) $(FLAGS) $(LIBS) $(MPIEXEC)' | cmp -s - $@ || echo '$(MPICC) $(FLAGS) $(LIBS) $(MPIEXEC)' > $@

$(BUILD)/objects/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(MPICC) $(FLAGS) -MMD -MP -c $< -o $@

$(BUILD)/eym: $(BUILD)/objects/src/main.o $(OBJECTS)
	@echo "  LD  $@"
	@$(MPICC) $(FLAGS) $^ -o $@ $(LIBS)

$(BUILD)/tests/%: $(BUILD)/objects/tests/unit/%.o $(OBJECTS)
	@mkdir -p $(@D)
	@$(MPICC) $(FLAGS) $^ -o $@ $(LIBS) -lcmocka

# The launcher that fits this build. The variables let Open MPI run in a container and with more ranks than cores.
$(BUILD)/mpiexec: $(BUILD)/flags
	@printf '#!/bin/sh\nexport %s %s\nexec %s "$$@"\n' 'OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1' \
	  'OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe' '$(MPIEXEC)' > $@
	@chmod +x $@

# With the flags that its own first lines ask for.
$(BUILD)/baseline: tests/bench/baseline.c
	@mkdir -p $(@D)
	@$(CC) -O3 -march=native $< -o $@ -lm

$(BUILD)/count_mpi.so: tests/bench/count_mpi.c $(BUILD)/flags
	@$(MPICC) -O2 $(WARN) -shared -fPIC $< -o $@

TIDY := $(filter %.c,$(C_FILES))
.PHONY: $(TIDY:%=tidy/%)
$(TIDY:%=tidy/%): tidy/%:
	@clang-tidy --quiet $* -- $(INCLUDES) $(patsubst -I%,-isystem %,$(filter -I%,$(shell $(MPICC) -show))) 2>&1 | { ! grep -v 'warnings\? generated'; }

lint: $(TIDY:%=tidy/%)
	@clang-format --dry-run --Werror $(C_FILES)

format:
	@clang-format -i $(C_FILES)

-include $(wildcard $(BUILD)/objects/*/*.d $(BUILD)/objects/*/*/*.d)
