/* A theory of matter: all that tells one from another. Its fields phi_i have the weights k_i(r, phi) and the potential
   U(r, phi). With ' = d/dr, p_i = k_i phi_i', K = sum p_i phi_i' and an index for a derivative in a field, a static
   solution obeys

     m' = A K + U,     sigma' = 2 sigma K / r,     A p_i' + (S - A) p_i / r = (A K_i + U_i) / 2,     S = 1 - Lambda r^2
   - 2U.
 */
#pragma once
#include "theory/solution.h"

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
    EymOptional centre; /* the field's value there. If that is free, the field has no slope instead */
    EymOptional limit;  /* unknown if it differs from one solution to another */
    double      mass;   /* the field nears its limit like exp(-mass r), or without a mass like 1 / r */
    double      unit;   /* its usual size, against which its errors count */
  } fields[EYM_MOST_FIELDS];
  double wavenumber; /* 1 over the size of a soliton, or 0 if only the solution tells that */
  double mass;       /* the usual mass of a soliton, or infinity likewise */
} EymScales;

typedef struct {
  const char *key, *label; /* in the summary, and in the report */
} EymNumberWords;

typedef struct {
  const char    *name, *mode_name; /* of its column in the profile, and a Greek letter's for its part of an even mode */
  int            centre_power;     /* it leaves a fixed value at the centre like this power of r */
  EymNumberWords at_horizon;
  EymNumberWords at_centre; /* of the factor of that power, or of a free value */
} EymTheoryField;

typedef struct {
  const char *name, *option;
  double      least, most;
  double      weakest;  /* by default a branch goes down to here */
  bool        is_scale; /* it is positive, and a branch takes steps in its logarithm */
} EymTheoryParameter;

struct EymTheory {
  const char        *soliton_name, *matter_name; /* for the report, and for messages */
  int                field_count, parameter_count;
  EymTheoryField     fields[EYM_MOST_FIELDS];
  EymTheoryParameter parameters[EYM_MOST_PARAMETERS];
  bool               has_gauge_field; /* the first field is W, so there is a magnetic charge and an odd sector */

  /* Sets what is not 0 of U and k, from each point's r and phi. */
  void (*terms)(const double *parameters, int count, const EymPoint *points, EymMatterTerms *terms);
  EymScales (*scales)(const double *parameters);

  /* The fields' rough shape. It is good enough for Newton's method once the first parameter is at `start`, from where
     eym follows the branch. */
  void (*guess)(const double *parameters, double r, double *phi);
  double (*start)(const double *parameters, double r_horizon);
};

/* The pure theory has W alone. Only it has the series, and so shooting, the flow and the evolutions. */
extern const EymTheory EYM_YANG_MILLS;

static inline const EymTheory *EymTheoryOf(const EymSolution *solution)
{
  return EymIsPure(solution) ? &EYM_YANG_MILLS : solution->theory;
}

static inline EymScales EymScalesOf(const EymSolution *solution)
{
  return EymTheoryOf(solution)->scales(solution->parameters);
}

void EymMatterAlong(const EymSolution *solution, int count, const EymPoint *points, EymMatterTerms *terms);

static inline EymMatterTerms EymMatterAt(const EymSolution *solution, const EymPoint *point)
{
  EymMatterTerms terms;

  EymMatterAlong(solution, 1, point, &terms);
  return terms;
}

/* Far out U is this over 2 r^2. */
double EymSquaredCharge(const EymSolution *solution);

/* An even mode makes int sigma [L_2 + sum V_ij dphi_i dphi_j] dr stationary, where L_2 is the quadratic part of A K at
   fixed A. This is V_ij, for real or complex terms. */
#define EYM_EVEN_POTENTIAL(U_ij, U_i, U_j, p_i, p_j, S, r) \
  ((U_ij) / 2 + (2 * ((U_i) * (p_j) + (p_i) * (U_j)) - 4 * (S) * (p_i) * (p_j) / (r)) / (r))

/* The pure theory's U with its derivatives in W, for complex r. */
typedef struct {
  double _Complex U, first, second;
} EymComplexPotential;

EymComplexPotential EymGaugePotential(double _Complex r, double _Complex W);
