/* The data of an evolution, as functions of r, whatever the slices and the grid. They are a start, which is the vacuum,
   a kink, a static solution or a table, plus pushes: a pulse, a mode and a twist. */
#pragma once
#include "base/message.h"
#include "evolve/radial.h"
#include "run/run.h"

/* A field's rise is counted from its value at a regular centre, or from its limit if it is free there. So W's is W + 1,
   before any twist. Pi is 0 for a field at rest. */
typedef struct {
  EYM_FIELD_ARRAY(double, rises, rise);
  EYM_FIELD_ARRAY(double, momenta, Pi);
  double Q, Q_r;
} EymDatum;

/* Gauss's law gives the part of the momentum that turns W. */
static inline double EymTurningMomentum(EymDatum datum)
{
  return datum.Q_r == 0 ? 0 : datum.Q_r / (2 * (datum.rise - 1));
}

/* The fields' rises, their momenta, and the electric charge within r. */
enum { EYM_RADIAL_PARTS = 2 * EYM_MOST_FIELDS + 1 };
typedef union {
  struct {
    EYM_FIELD_ARRAY(EymRadial, rises, W);
    EYM_FIELD_ARRAY(EymRadial, momenta, Pi);
    EymRadial Q;
  };
  EymRadial parts[EYM_RADIAL_PARTS];
} EymRadialField;

struct EymData {
  EymSolution solution;
  EymScales   scales;
  int         fields, pulse_field;
  EymDatum (*start)(const EymData *data, double r);
  EymBackground *background; /* the soliton or black hole that is the start, or NULL */

  /* The user's table is either the start or the pulse's shape. */
  EymTable       table;
  EymRadialField field;
  double         checksum;
  double         table_fraction; /* the field is added this many times */
  double         displacement;   /* it is moved by this multiple of its uncertainty, to show what that costs */

  EymPulse       pulse; /* a kink and a twist have its place and width too */
  double         twist, perturbation;
  EymRadialField mode;

  /* Of a kink and the pushes, or 0: the radius within which most of them lies, and that beyond which nothing is left.
   */
  double span, edge;

  const char *noun, *option; /* for messages: what they are, and the option that makes them strong */
  double      size, extent;  /* the smallest length on which W is known to change, and the largest */
  double      innermost;     /* the least radius at which they are known: 0, or a little inside a horizon */
  EymOptional outermost;     /* the radius beyond which they are only continued */

  /* From the survey. */
  double    mass, min_A, r_min_A;
  double    mass_uncertainty; /* from that of the table */
  EymRecord masses;           /* rows of r and m */
  EymPush   push;
};

/* Reads the table, or finds the static solution unless it is `known`. The data must be destroyed, also after an error.
 */
PetscErrorCode EymDataCreate(const EymCase *input, EymBackground *known, EymInterrupt *interrupt, EymData *data);
PetscErrorCode EymDataDestroy(EymData *data);

EymDatum EymDataAt(const EymData *data, double r);
double   EymPulseAt(EymPulse pulse, double r);

static inline double EymOriginOf(const EymScales *scales, int field)
{
  return scales->fields[field].centre.value;
}

/* Whether the field's rise changes its sign with r. Around a black hole that has no meaning. */
static inline bool EymIsOdd(const EymScales *scales, int field)
{
  return fmod(scales->fields[field].centre_power, 2) == 1;
}

static inline EymInside EymCentreOf(const EymScales *scales, int field)
{
  return EymIsOdd(scales, field)              ? EYM_ODD_CENTRE
         : scales->fields[field].centre.known ? EYM_REGULAR_CENTRE
                                              : EYM_FREE_CENTRE;
}

bool EymHasMomentum(const EymData *data);

/* On a tilted slice a field at rest has the momentum -(w / N) times its slope. A shape with a momentum of its own does
   not get that part, and this is its slope. */
double EymMovingSlope(const EymData *data, int field, double r);

/* A smaller uncertainty is below what all bounds allow for rounding. */
static const double EYM_NEGLIGIBLE_UNCERTAINTY = 1e-10;

/* The relative errors of the table's values, and of their second derivatives. */
double EymTableUncertainty(const EymData *data);
double EymTableBendUncertainty(const EymData *data);

/* Names a gap in the table or a guessed tail, if that is the largest of its errors. The text is empty otherwise. */
void EymNameGuess(const EymData *data, EymMessage *guess);

/* The phase that turns W and its momentum, and its derivative in r. */
double EymTwistAt(const EymData *data, double r, double *theta_r);

/* W + 1 as a complex number, once W is turned. */
static inline void EymTurn(double rise, double theta, double *real, double *imaginary)
{
  const double half = sin(theta / 2);

  *real = rise * cos(theta) + 2 * half * half;
  *imaginary = (rise - 1) * sin(theta);
}

/* The tilt w of a black hole's first slice, from the vacuum's A and the compactness z. Other data begin with none. */
static inline double EymHorizonTilt(double root_A0, double z)
{
  return root_A0 * z * z / 2;
}
