"""The two MPI stacks, other builds of PETSc, and installation."""

import os
import re
import shutil
import subprocess
import tarfile

import pytest

from harness import BUILD, ENVIRONMENT, EYM, ROOT, cells, command, execute, objects

STACKS = {"Open MPI": ROOT / "build", "MPICH": ROOT / "build/mpich"}
needs_both = pytest.mark.skipif(
    not all((build / "eym").exists() for build in STACKS.values()), reason="needs `make` and `make MPI=mpich`"
)
plain_build_only = pytest.mark.skipif("sanitize" in BUILD.parts, reason="compiles without sanitizers anyway")


def succeed(*words, **more):
    result = execute([str(word) for word in words], **more)
    assert result.code == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.stack
def test_only_one_mpi_is_linked(on_mpich):
    libraries = succeed("ldd", EYM)
    assert len(re.findall(r"^\s*libmpi(?:ch)?\.so", libraries, re.M)) == 1
    assert ("libopen-pal" in libraries) != on_mpich


def test_lone_runs_share_no_temporary_folder(tmp_path):
    """If they did, a parameter sweep would now and then lose a run to a neighbour that cleans up."""
    words = command(cells(100000), "-ts_monitor")
    with subprocess.Popen(words, stdout=subprocess.PIPE, env={**ENVIRONMENT, "TMPDIR": str(tmp_path)}) as process:
        started, created = process.stdout.readline(), list(tmp_path.iterdir())
        process.kill()
    assert started.startswith(b"0 TS")
    assert created == []


@needs_both
@pytest.mark.parametrize("options", [cells(400), "-eym_method newton", "-eym_solution soliton"])
@pytest.mark.stack
def test_both_stacks_agree(eym, options):
    one, other = (eym(options, program=build / "eym")["mass"] for build in STACKS.values())
    assert one == pytest.approx(other, abs=1e-9)


@needs_both
@pytest.mark.stack
def test_the_other_launcher_is_detected(on_mpich, tmp_path):
    launcher = STACKS["Open MPI" if on_mpich else "MPICH"] / "mpiexec"
    result = execute([str(launcher), "-n", "2", *command("-eym_output", tmp_path / "out")])
    assert result.code != 0
    refused_by_mpich = on_mpich and "Fatal error in internal_Init" in result.stderr  # as its release 5 does
    assert result.stderr.count("the launcher started 2 separate copies") == 1 or refused_by_mpich
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("macro", "message"), [("USE_COMPLEX", "real scalars"), ("USE_REAL_SINGLE", "double precision")]
)
def test_unsuitable_petsc_is_refused_at_compile_time(tmp_path, macro, message):
    (tmp_path / "petscconf.h").write_text(f"#define PETSC_{macro} 1\n")
    (tmp_path / "petscversion.h").touch()
    result = execute(["cc", "-fsyntax-only", "-I", str(tmp_path), str(ROOT / "include/base/compat.h")])
    assert result.code != 0
    assert f"eym needs PETSc {'with' if 'real' in message else 'in'} {message}" in result.stderr


@pytest.mark.parametrize("minor", [18, 19, 21, 22])
@pytest.mark.everyday("18", "22")
def test_the_largest_integer_is_known_in_every_release(tmp_path, minor):
    """With stand-ins for the headers, which define it as those releases do with 64-bit indices."""
    limits = "MAX_INT 9L" if minor == 18 else "INT_MAX 9L\n#define PETSC_MAX_INT PETSC_INT_MAX"
    (tmp_path / "petsc/private").mkdir(parents=True)
    for name in ("petscdmda.h", "petsc/private/petscimpl.h"):
        (tmp_path / name).touch()
    (tmp_path / "petscconf.h").write_text("#define PETSC_USE_REAL_DOUBLE 1\n")
    (tmp_path / "petscversion.h").write_text(f"#define PETSC_VERSION_LT(a, b, c) ({minor} < b)\n")
    (tmp_path / "petscts.h").write_text(f"#define PETSC_{limits}\n")
    (tmp_path / "use.c").write_text('#include "base/compat.h"\n_Static_assert(PETSC_INT_MAX == 9, "");\n')
    succeed("cc", "-Werror", "-fsyntax-only", "-I", tmp_path, "-I", ROOT / "include", tmp_path / "use.c")


def test_a_wrong_petsc_dir_is_not_ignored(tmp_path):
    result = execute(["make", "-C", str(ROOT), "MPI=", "SANITIZE=", f"PETSC_DIR={tmp_path}"])
    assert result.code != 0
    assert f"PETSC_DIR={tmp_path} has no" in result.stderr


@plain_build_only
@pytest.mark.parametrize("source", ["tarball", "clone"])
@pytest.mark.exhaustive
def test_installed_program_works_without_its_sources(tmp_path, source):
    """The switches of the calling make, such as MPI, reach these through MAKEFLAGS."""
    tree, stage, elsewhere = tmp_path / "source", tmp_path / "stage", tmp_path / "elsewhere"
    if source == "tarball":
        succeed("make", "-C", ROOT, "dist")
        with tarfile.open(ROOT / f"build/eym-{succeed(EYM, '-version').split()[1]}.tar.gz") as tarball:
            tarball.extractall(tmp_path)
        next(tmp_path.glob("eym-*")).rename(tree)
    elif (ROOT / ".git").exists():
        succeed("git", "clone", "--quiet", ROOT.as_uri(), tree)
    else:
        pytest.skip("not a git checkout")
    succeed(
        "make",
        "-C",
        tree,
        "install",
        "PREFIX=/opt/eym",
        "CFLAGS=-g0",
        f"DESTDIR={stage}",
        "ARCH=portable" if source == "clone" else "ARCH=native",
    )
    shutil.rmtree(tree)

    prefix = stage / "opt/eym"
    elsewhere.mkdir()
    here = {"cwd": elsewhere, "environment": {"PATH": f"{prefix}/bin:{os.environ['PATH']}", "PYTHONPATH": ""}}
    assert "0.39553250" in succeed(
        "eym", "-options_file", prefix / "share/eym/options/paper.opts", "-eym_output", "paper", **here
    )
    succeed("eym-plot", "paper", **here)
    assert (elsewhere / "paper/eym-plot.png").stat().st_size > 10000
    assert ".TH EYM 1" in (prefix / "share/man/man1/eym.1").read_text()

    # This build's flags name the folder `include`, which here is the installed one.
    compiler, *flags, _ = (BUILD / "flags").read_text().split()
    succeed(compiler, "share/eym/porous_medium.c", *flags, "-o", elsewhere / "porous_medium", cwd=prefix)
    assert "l1_error 3.2" in succeed(elsewhere / "porous_medium", "-da_grid_x", 201)


@plain_build_only
def test_a_libiconv_that_hides_the_systems_is_linked(tmp_path):
    """With a stand-in for what conda puts beside its jansson: a header that renames the functions."""
    (tmp_path / "iconv.h").write_text(
        "#define iconv_open libiconv_open\nvoid *iconv_open(const char *, const char *);\n"
    )
    (tmp_path / "jansson.pc").write_text(f"Name: jansson\nDescription:\nVersion: 2\nCflags: -I{tmp_path}\n")
    for folder, expected in ((tmp_path, True), ("", False)):
        succeed(
            "make",
            "-C",
            ROOT,
            "-f",
            "scripts/compile.mk",
            "ARCH=portable",
            f"BUILD={tmp_path}",
            tmp_path / "flags",
            environment={"PKG_CONFIG_PATH": str(folder)},
        )
        assert ("-liconv" in (tmp_path / "flags").read_text()) == expected


def test_the_slurm_example_starts_and_resumes(tmp_path):
    """With a stand-in for srun that asks for --mpi, and runs the other arguments."""
    (tmp_path / "srun").write_text('#!/bin/sh\n[ "$1" = --mpi=pmix ] && shift && exec "$@"\n')
    (tmp_path / "srun").chmod(0o755)
    environment = {"PATH": f"{tmp_path}:{BUILD}:{os.environ['PATH']}", "POINTS": "201"}
    for resumed in (False, True):
        assert "evolution: stable\n" in succeed(
            "bash", ROOT / "examples/slurm.sbatch", cwd=tmp_path, environment=environment
        )
        assert ("-eym_restart" in (tmp_path / "eym-run/summary.json").read_text()) == resumed


def test_released_paths_still_work():
    assert (ROOT / "options/slurm.sbatch").read_text() == (ROOT / "examples/slurm.sbatch").read_text()
    assert "usage: eym-plot" in succeed(ROOT / "src/plot/eym_plot.py", "--help")


def test_every_symbol_carries_the_prefix():
    listing = succeed("nm", "--defined-only", "--extern-only", *objects().values())
    names = re.findall(r"^\w+ \w (\w+)$", listing, re.M)
    assert len(names) > 100
    assert [name for name in names if not name.startswith(("Eym", "EYM_", "__odr_asan"))] == ["MPI_Abort"]
