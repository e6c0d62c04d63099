/* A theory of matter: all that tells one from another. Its fields phi_i have the weights k_i(r, phi) and the potential
   U(r, phi). With ' = d/dr, p_i = k_i phi_i', K = sum p_i phi_i' and an index for a derivative in a field, a static
   solution obeys

     m' = A K + U,     sigma' = 2 sigma K / r,     A p_i' + (S - A) p_i / r = (A K_i + U_i) / 2,     S = 1 - Lambda r^2
   - 2U.
 */
#pragma once
#include "theory/solution.h"
#include <math.h>

enum { EYM_IN_R = EYM_MOST_FIELDS }; /* the index of a derivative in r, at fixed fields */

/* A function of r and the fields, with its derivatives. */
typedef struct {
  double value, first[EYM_IN_R + 1], second[EYM_IN_R + 1][EYM_MOST_FIELDS];
} EymTerm;

/* The matter at a point of a solution. The theory gives U and k, and EymMatterAlong the rest. */
typedef struct {
  EymTerm U, k[EYM_MOST_FIELDS];
  double  slope[EYM_MOST_FIELDS], k_slope[EYM_MOST_FIELDS]; /* of phi_i and of k_i, along the solution */
  double  K, S;
} EymMatterTerms;

/* What follows from the values of a theory's parameters. */
typedef struct {
  struct {
    EymOptional centre;       /* the field's value there. If that is free, the field has no slope instead */
    EymOptional limit;        /* unknown if it differs from one solution to another */
    double      centre_power; /* it leaves a fixed value at the centre like this power of r; 0 if it is free */
    double      unit;         /* its usual size, against which its errors count */
    bool        is_scalar_near, is_scalar_far; /* its weight goes like r^2 at that end, and not like a constant */
    double      mass;                          /* that it has by itself far out, with the other fields held */
  } fields[EYM_MOST_FIELDS];

  /* Far out the fields mix into as many tails. One falls like exp(-mass r), or without a mass like r^-power. */
  struct {
    double mass, power;
  } tails[EYM_MOST_FIELDS];
} EymScales;

/* Whether a power of r leaves a field smooth. */
static inline bool EymIsWhole(double power)
{
  return power == round(power);
}

typedef struct {
  const char *key, *label; /* in the summary, and in the report */
} EymNumberWords;

enum { EYM_CENTRE_POWERS = 3 }; /* whose factors are known. A third derivative would be too rough */

typedef struct {
  const char *name, *mode_name;                      /* of its columns in the profile, and in the even modes */
  const char *rate_name, *momentum_name, *news_name; /* of its columns in an evolution; the pure theory has its own */
  EymNumberWords at_horizon;
  EymNumberWords at_centre[EYM_CENTRE_POWERS]; /* of a free value, and of the factor of r or r^2 */
} EymTheoryField;

typedef struct {
  const char *name, *option;
  bool        is_used; /* in any formula */
} EymTheoryParameter;

struct EymTheory {
  const char        *name; /* of the shipped theory that it is or began as, or NULL */
  int                field_count, parameter_count;
  EymTheoryField     fields[EYM_MOST_FIELDS];
  EymTheoryParameter parameters[EYM_MOST_PARAMETERS];
  bool               has_gauge_field; /* the first field is W, and eym knows its magnetic charge and its odd sector */

  /* Sets what is not 0 of U and k, from each point's r and phi. */
  void (*terms)(const EymSolution *solution, int count, const EymPoint *points, EymMatterTerms *terms);
  EymScales (*scales)(const EymSolution *solution);
};

/* The pure theory has W alone. Only it has the series, and so shooting and the flow. */
extern const EymTheory EYM_YANG_MILLS;

static inline const EymTheory *EymTheoryOf(const EymSolution *solution)
{
  return EymIsPure(solution) ? &EYM_YANG_MILLS : solution->theory;
}

static inline EymScales EymScalesOf(const EymSolution *solution)
{
  return EymTheoryOf(solution)->scales(solution);
}

static inline bool EymHasMassiveField(const EymSolution *solution)
{
  return EymScalesOf(solution).tails[EymTheoryOf(solution)->field_count - 1].mass > 0;
}

static inline const char *EymSolitonName(const EymSolution *solution)
{
  return solution->theory && solution->theory->has_gauge_field ? "monopole" : "soliton";
}

void EymMatterAlong(const EymSolution *solution, int count, const EymPoint *points, EymMatterTerms *terms);

static inline EymMatterTerms EymMatterAt(const EymSolution *solution, const EymPoint *point)
{
  EymMatterTerms terms;

  EymMatterAlong(solution, 1, point, &terms);
  return terms;
}

/* What the weights add to phi_i'' in a field's equation: (k_i' phi_i' - K_i / 2) / k_i. */
static inline double EymDriftOf(const EymMatterTerms *matter, int fields, int i)
{
  double sum = matter->k_slope[i] * matter->slope[i];

  for (int j = 0; j < fields; j++) sum -= matter->k[j].first[i] * matter->slope[j] * matter->slope[j] / 2;
  return sum / matter->k[i].value;
}

/* An even mode makes int sigma [L_2 + sum V_ij dphi_i dphi_j] dr stationary, where L_2 is the quadratic part of A K at
   fixed A. This is V_ij, for real or complex terms. */
#define EYM_EVEN_POTENTIAL(U_ij, U_i, U_j, p_i, p_j, S, r) \
  ((U_ij) / 2 + (2 * ((U_i) * (p_j) + (p_i) * (U_j)) - 4 * (S) * (p_i) * (p_j) / (r)) / (r))

/* The pure theory's U with its derivatives in W, for complex r. */
typedef struct {
  double _Complex U, first, second;
} EymComplexPotential;

EymComplexPotential EymGaugePotential(double _Complex r, double _Complex W);
