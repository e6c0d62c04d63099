/* Any theory's fields on the slices. Each has a pi, a rate R and a flux F as W has. With the weights k and the
   potential U, an index for a derivative, and n_ij = c (phi_i,p phi_j,p - pi_i pi_j):

     m_t = 2 sigma sum k R F       sigma_p = 2 sigma sum k (pi^2 + phi_p^2 + pi phi_p w / N) / (r r_p) - r_p w_t / N^3
     pi_i,t = (sigma F_i)_p + sigma G_i       k_i G_i = r_p (k_i,r F_i - U_i / 2) + sum (k_i,j n_ij - k_j,i n_jj / 2)

   That is singular at an end where a weight goes like r^2. So the unknown is chi = g (phi - f). The factor g(r) goes
   like r at such an end, and f(r) takes the field's values at the ends. chi has its own pi, R and F, and in place of G

     g G - 2 g' r_p F + g r_p [A (f'' + 2 f' g' / g - chi g'' / g^2) + e (1 - 2U - A) / r],      e = f' - chi g' / g^2.
 */
#pragma once
#include "slice.h"
#include "theory/formula.h"

enum { MATTER_BLOCK = 128 }; /* points that are worked on at once; their arrays then stay in the first cache */

/* Its arrays are on this rank's points and its halo. */
typedef struct {
  double *chi, *pi, *rate, *flux, *force;
  double *inv_g, *g_slope, *g_bend; /* the last two are g' / g and g'' / g */
  double *f, *f_slope, *f_bend;
  double *softening; /* the factor on U_i that keeps a massive field's frequency within the time step's reach */
  bool    is_plain;  /* g is 1, and f is constant */
} EymSliceField;

struct EymSliceMatter {
  EymSolution   solution;
  EymScales     scales;
  int           count;
  bool          is_massive;
  EymSliceField fields[EYM_MOST_FIELDS];
  EymField      layout[EYM_MOST_UNKNOWNS];
  EymProgram    program;
  double       *r, *inv_r, *stretch; /* the last is r_p itself. It is 0 at the two ends, where no force is needed */
  double       *flow;                /* m_t / sigma */
};

/* The first field's two unknowns come before m, as W's do. */
static inline int EymUnknownOf(int field)
{
  return 2 * field + (field > 0);
}

/* The slice's layout and its further arrays come first, and their values once it has a grid. */
PetscErrorCode EymMatterCreate(const EymSolution *solution, EymSlice *slice, EymLayout *layout, int *count,
                               double **arrays[]);
void           EymMatterSetCoefficients(const EymSlice *slice);
PetscErrorCode EymMatterDestroy(EymSlice *slice);

/* The factor on the step that the fields' forces allow beside a centre, where that of W is 1. */
double EymMatterCentralStep(const EymSliceMatter *matter);

static inline double EymFieldAt(const EymSliceField *field, ptrdiff_t i)
{
  return field->f[i] + field->chi[i] * field->inv_g[i];
}

/* What the two kinds of pointwise work do for a theory. The first stores the rates and fluxes, and sigma's terms. */
void EymMatterStorePointwise(const EymSlice *slice, double s, double s_t);
void EymMatterStoreRates(const EymSlice *slice, double *u_t);

/* The fields themselves at some neighbouring points, for the state that sigma was last solved for. The program's rows
   then hold U and the weights there. */
typedef struct {
  ptrdiff_t first;
  int       count;
  double    c[MATTER_BLOCK], lean[MATTER_BLOCK]; /* the second is w / N */
  double    A[MATTER_BLOCK], tilting[MATTER_BLOCK];
  struct {
    const double *pi, *flux, *rate;
    double        slope[MATTER_BLOCK], e[MATTER_BLOCK], own[3][MATTER_BLOCK];
  } fields[EYM_MOST_FIELDS];
} EymMatterBlock;

/* From point `first` on, but short of `end`. */
void EymMatterOfBlock(const EymSlice *slice, ptrdiff_t first, ptrdiff_t end, EymMatterBlock *block);

/* m_p as the constraint has it at the block's point n, and the part of that which the fields' rates have. */
double EymMatterDensity(const EymSlice *slice, const EymMatterBlock *block, int n, double *motion);

/* The rate at which the massless fields take mass to infinity, on the rank that has that. */
double EymMatterLuminosity(const EymSlice *slice);
