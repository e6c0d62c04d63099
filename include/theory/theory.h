/* The matter: all that tells one theory from another. Its fields phi_i have the weights k_i and the potential U(r,
   phi). With ' = d/dr, p_i = k_i phi_i' and K = sum p_i phi_i', a static solution obeys

     m' = A K + U,      sigma' = 2 sigma K / r,      A p_i' + (S - A) p_i / r = U_i / 2,      S = 1 - Lambda r^2 - 2U.
 */
#pragma once
#include "theory/solution.h"

/* The first is always W. */
enum { EYM_MATTER_FIELDS = 2 };

typedef struct {
  const char *name;
  double      weight; /* k is this times r^weight_power */
  int         weight_power;
  double      at_centre; /* near a regular centre it is this, plus a multiple of r^centre_power */
  int         centre_power;
} EymMatterField;

/* U, its derivative in r at fixed fields, and its first two in the fields. */
typedef struct {
  double U, U_r, first[EYM_MATTER_FIELDS], second[EYM_MATTER_FIELDS][EYM_MATTER_FIELDS];
  double in_W2; /* the derivative in W^2, which is what a phase of W feels */
} EymPotentialTerms;

/* Far out a field tends to its limit like exp(-mass r), or without a mass like 1 / r. */
typedef struct {
  EymOptional limit; /* unknown if it differs from one solution to another */
  double      mass;
} EymFarField;

typedef struct {
  int            count;
  EymMatterField fields[EYM_MATTER_FIELDS];
  EymPotentialTerms (*potential)(const EymSolution *solution, double r, const double *phi);
  EymFarField (*far)(const EymSolution *solution, int field);
} EymMatter;

const EymMatter *EymMatterOf(const EymSolution *solution);

/* The matter at a point of a solution. */
typedef struct {
  EymPotentialTerms potential;
  double            k[EYM_MATTER_FIELDS], slope[EYM_MATTER_FIELDS];
  double            K, S;
  double            tension; /* the tangential pressure, times 4 pi r^2 */
} EymMatterTerms;

EymMatterTerms EymMatterAt(const EymSolution *solution, const EymPoint *point);

/* An even mode makes int sigma [A sum k_i dphi_i'^2 + sum V_ij dphi_i dphi_j] dr stationary. This is V_ij, for real or
   complex terms. */
#define EYM_EVEN_POTENTIAL(U_ij, U_i, U_j, p_i, p_j, S, r) \
  ((U_ij) / 2 + (2 * ((U_i) * (p_j) + (p_i) * (U_j)) - 4 * (S) * (p_i) * (p_j) / (r)) / (r))

/* The part of U that W has by itself, with its derivatives in W. It also serves for complex r. */
typedef struct {
  double _Complex U, first, second;
} EymComplexPotential;

EymComplexPotential EymGaugePotential(double _Complex r, double _Complex W);
