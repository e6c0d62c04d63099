# `make help` lists the targets and the switches.
VERSION := $(shell sed -n 's/^\#define EYM_VERSION "\(.*\)"/\1/p' include/base/version.h)
PREFIX  ?= /usr/local
ARCH    ?= native
JOBS    ?= auto
TARBALL ?= build/eym-$(VERSION).tar.gz
PYTHON  ?= $(shell scripts/find-python)

ifeq ($(MPI),mpich)
  BUILD := build/mpich
  override PETSC_DIR  := $(shell scripts/build-mpich-stack --prefix)
  override SLEPC_DIR  := $(PETSC_DIR)
  override PETSC_ARCH :=
else ifeq ($(filter-out openmpi,$(MPI)),)
  BUILD := build
else
  $(error MPI=$(MPI): the choices are mpich and openmpi; for any other MPI, set PETSC_DIR to a PETSc built with it)
endif
ifdef SANITIZE
  BUILD := $(BUILD)/sanitize
endif
export PETSC_DIR PETSC_ARCH SLEPC_DIR

.PHONY: all setup run test check lint format figures bench fuzz install dist clean help unit-tests requirements
.NOTPARALLEL:

# Compiling happens in a second make, which looks for PETSc only after `setup` has had its turn.
COMPILE = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell getconf _NPROCESSORS_ONLN)) \
          -f scripts/compile.mk BUILD=$(BUILD) ARCH=$(ARCH)
TOOLS   = EYM_BUILD=$(BUILD) PYTHONPATH=tests:python

all: ## build the program
	+@$(COMPILE) program

setup: ## install what is missing
	@MPI=$(MPI) scripts/setup

run: all ## solve the paper's problem as the paper does, then accurately, and test its stability
	$(BUILD)/eym -options_file options/paper.opts -eym_output runs/paper $(ARGS)
	$(BUILD)/eym -options_file options/fitted.opts -eym_initial runs/paper/profile.csv -eym_output runs/fitted

# Succeeds if all that `all` needs is there.
requirements:
	+@$(COMPILE) requirements

unit-tests:
	+@$(COMPILE) program tests

test: unit-tests ## run the everyday tests; ARGS goes to pytest
	$(TOOLS) $(PYTHON) -m pytest -n $(JOBS) $(ARGS)

check: ## run the long checks: every test, and other compilers, MPIs and builds of PETSc
	scripts/check

figures: unit-tests ## rerun the studies; draw docs/figures and fill in the tables of docs/results
	$(TOOLS) $(PYTHON) -m studies $(ARGS)

bench: unit-tests ## measure speed, memory and messages beside the plain C baseline
	$(TOOLS) $(PYTHON) -m bench $(ARGS)

fuzz: ## fuzz the text parsers under sanitizers; needs clang
	scripts/fuzz $(ARGS)

lint: ## check formatting, lints and types
	+@$(COMPILE) lint
	@scripts/lint-python check

format: ## format the sources
	+@$(COMPILE) format
	@scripts/lint-python format

install: all ## install under PREFIX, staged in DESTDIR
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/share/eym/options" "$(DESTDIR)$(PREFIX)/share/man/man1"
	install -d "$(DESTDIR)$(PREFIX)/include/eym"
	install -m 755 $(BUILD)/eym "$(DESTDIR)$(PREFIX)/bin/eym"
	$(PYTHON) -m zipapp python --main eym.cli:main --python "$(PYTHON)" --output "$(DESTDIR)$(PREFIX)/bin/eym-plot"
	chmod 755 "$(DESTDIR)$(PREFIX)/bin/eym-plot"
	install -m 644 options/* "$(DESTDIR)$(PREFIX)/share/eym/options"
	install -m 644 include/eym/weno.h "$(DESTDIR)$(PREFIX)/include/eym"
	install -m 644 LICENSE examples/slurm.sbatch examples/porous_medium.c "$(DESTDIR)$(PREFIX)/share/eym"
	install -m 644 docs/eym.1 "$(DESTDIR)$(PREFIX)/share/man/man1"

dist: ## pack the sources into build/eym-VERSION.tar.gz, or into TARBALL
	@mkdir -p build
	tar czf "$(TARBALL)" --transform 's|^|eym-$(VERSION)/|S' --owner=0 --group=0 --sort=name \
	  --exclude=__pycache__ --exclude=*.egg-info --exclude=runs $(wildcard .ci .clang-* .gitignore) \
	  CITATION.cff LICENSE MANIFEST.in README.md makefile pyproject.toml setup.py docs examples include options output python scripts src tests

clean: ## remove what was built
	rm -rf build

help: ## show this
	@sed -n 's/^\([a-z]*\):.*## /\1|/p' makefile | awk -F'|' '{printf "  make %-9s%s\n", $$1, $$2}'
	@echo "Switches:"
	@echo "  MPI=mpich             use MPICH and a current PETSc, built once in ~/.cache/eym (or EYM_CACHE)"
	@echo "  PETSC_DIR, SLEPC_DIR  use your own PETSc and SLEPc (with PETSC_ARCH if they are not installed)"
	@echo "  ARCH=portable         run on any processor of this kind; or any value of -march"
	@echo "  JOBS=4                run this many tests side by side; the default is one a core"
	@echo "  EXHAUSTIVE=1          also run the long sweeps, searches and installs among the tests"
	@echo "  SANITIZE=1            build with AddressSanitizer and UBSan, in build/sanitize"
