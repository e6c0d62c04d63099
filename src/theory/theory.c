#include "theory/theory.h"
#include "theory/equations.h"

void EymMatterAlong(const EymSolution *solution, int count, const EymPoint *points, EymMatterTerms *terms)
{
  const EymTheory *theory = EymTheoryOf(solution);

  for (int n = 0; n < count; n++) {
    terms[n].U = (EymTerm){0};
    for (int i = 0; i < theory->field_count; i++) terms[n].k[i] = (EymTerm){0};
  }
  theory->terms(solution, count, points, terms);
  for (const EymPoint *point = points; point < points + count; point++, terms++) {
    terms->S = EymSource(2 * terms->U.value, -solution->lambda * point->r * point->r);
    terms->K = 0;
    for (int i = 0; i < theory->field_count; i++) terms->slope[i] = point->phi_x[i] / point->r;
    for (int i = 0; i < theory->field_count; i++) {
      terms->K += terms->k[i].value * Sq(terms->slope[i]);
      terms->k_slope[i] = terms->k[i].first[EYM_IN_R];
      for (int j = 0; j < theory->field_count; j++) terms->k_slope[i] += terms->k[i].first[j] * terms->slope[j];
    }
  }
}
