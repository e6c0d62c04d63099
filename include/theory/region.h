/* The outer region: flat space without Lambda, and anti-de Sitter space with a negative one. All that differs between
   the two is a column of this table, or of a table that `kind` indexes. */
#pragma once
#include <stdbool.h>

typedef enum { EYM_FLAT, EYM_ANTI_DE_SITTER, EYM_REGIONS } EymRegionKind;

/* Places in x = ln r. */
typedef struct {
  double xmin, xmax;   /* the default domain of a solution with a centre */
  double last_xmin;    /* the series about the centre serves as a boundary condition up to here */
  double first_xmax;   /* and that about infinity from here on */
  double front, slope; /* of a tanh start */
} EymRegionDomain;

typedef struct {
  EymRegionKind kind;

  /* W may have any limit, so solutions form families, and a series about infinity gives the outer boundary values.
     Otherwise W tends to 1 or -1, and its zeros pick the solution. */
  bool free_limit;

  /* Light reaches infinity in a finite time, and comes back. */
  bool reflects;

  /* m = r (1 - Lambda r^2 / 3 - A) / 2 magnifies the error in A, so beyond this x it is integrated by itself. */
  double last_x_for_mass;

  /* `length` is that of EymInvariants, and `r_horizon` is 0 without a horizon. */
  EymRegionDomain (*domain)(double lambda, double length, double r_horizon);
} EymRegion;

const EymRegion *EymRegionOf(double lambda);
