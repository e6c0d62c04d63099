/* The one place that knows how PETSc releases differ, and which builds of PETSc can run eym. */
#pragma once
#include <petscconf.h>
#include <petscversion.h>

#if defined(PETSC_USE_COMPLEX)
#error "eym needs PETSc with real scalars; this one has complex scalars (configure it with --with-scalar-type=real)"
#endif
#if !defined(PETSC_USE_REAL_DOUBLE)
#error "eym needs PETSc in double precision (configure it with --with-precision=double)"
#endif
#if PETSC_VERSION_LT(3, 18, 0)
#error "eym needs PETSc 3.18 or later"
#endif

#include <petscdmda.h>
#include <petscts.h>
#include <stdbool.h>

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

/* "Leave this setting as it is." */
#if PETSC_VERSION_LT(3, 22, 0)
#define PETSC_CURRENT PETSC_DEFAULT
#define PETSC_UNLIMITED (-1)
#define PetscOptionsCreateViewer PetscOptionsGetViewer
#endif

/* From 3.19 on it is PETSC_MAX_INT that is defined by the other. */
#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_INT_MAX PETSC_MAX_INT
#endif

#if PETSC_VERSION_LT(3, 25, 0)
#define SNES_DIVERGED_FUNCTION_NANORINF SNES_DIVERGED_FNORM_NAN
#endif

#if PETSC_VERSION_LT(3, 26, 0)
#define KSPOrthogonalizationSetCGSRefinementType KSPGMRESSetCGSRefinementType
#define KSP_ORTHOGONALIZATION_CGS_REFINE_ALWAYS KSP_GMRES_CGS_REFINE_ALWAYS
#endif

/* A counter that changes whenever the vector does. */
#if PETSC_VERSION_LT(3, 22, 0)
#include <petsc/private/petscimpl.h>
#define VecGetState(vec, state) PetscObjectStateGet((PetscObject)(vec), state)
#endif

#if PETSC_VERSION_LT(3, 24, 0)
#define EYM_MAT_OPERATION(function) ((void (*)(void))(function))
#else
#define EYM_MAT_OPERATION(function) ((PetscErrorCodeFn *)(function))
#endif

/* A limit on this run's own steps. Before it existed, the name ends a list. */
#if PETSC_VERSION_LT(3, 24, 0)
#define EYM_RUN_STEPS_OPTION NULL
#else
#define EYM_RUN_STEPS_OPTION "-ts_run_steps"
#endif

/* The time step's option has two names. eym takes either and hands PETSc the one it knows. */
#if PETSC_VERSION_LT(3, 25, 0)
#define EYM_TIME_STEP_OPTION "-ts_dt"
#define EYM_TIME_STEP_ALIAS "-ts_time_step"
#else
#define EYM_TIME_STEP_OPTION "-ts_time_step"
#define EYM_TIME_STEP_ALIAS "-ts_dt"
#endif

/* Before a loop whose arrays do not overlap. GCC needs the hint to vectorise it, and Clang does not know it. */
#if defined(__GNUC__) && !defined(__clang__)
#define EYM_INDEPENDENT_POINTS _Pragma("GCC ivdep")
#else
#define EYM_INDEPENDENT_POINTS
#endif
