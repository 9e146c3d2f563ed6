/* The saturation curve, read from its piecewise polynomials in T - Tc. */
#ifndef CXT_PHYSICS_DOME_H
#define CXT_PHYSICS_DOME_H

#include "../layout.h"
#include "thermo.h"

#define FLOOR 0x1p-54 /* the double next below Tc lies outside bin 0 */
#define ON_EDGE                                                                                              \
    1e-9 /* a density this near a saturated one, relatively, needs care to get its phase right               \
          */
enum { OCTAVES = 55 };
enum { CURVE_RHO_L, CURVE_RHO_V, CURVE_P, CURVE_G, CURVES };

/* An octave of (Tc - T) / span, in 2^depth segments. */
typedef struct {
    int32_t first_segment, depth;
} Octave;

/* The CURVES, as polynomials in T - Tc - centre. */
typedef struct {
    double centre, unused[3], terms[ORDER * CURVES];
} Segment;

/* The coexisting densities at one T, and their common p and g with two derivatives along the curve. */
typedef struct {
    double rho_l, rho_v;
    Curved p, g;
} Dome;

/* Only at such a temperature may the curve be read. */
INLINE int has_dome(const cxt_table *table, double T) { return table->range.T_min <= T && T < table->Tc; }

/* The highest temperature in range that has a dome. */
INLINE double top_of_dome(const cxt_table *table) {
    return smaller(table->range.T_max, from_bits(bits(table->Tc) - 1));
}

INLINE uint64_t curve_key(double Tc, double span, double T) { return octave_key((Tc - T) / span, FLOOR); }

INLINE const Segment *segment_of(const cxt_table *table, uint64_t key) {
    Octave octave = ((const Octave *)section(table, CURVE_INDEX))[(key >> FRACTION_BITS) - ZERO_BIN];
    return (const Segment *)section(table, CURVE) + octave.first_segment + subdivision(key, octave.depth);
}

/* Write the CURVES at Tc + dT. */
INLINE void segment_curves(const Segment *segment, double dT, Curved *found) {
    curve_derivatives(segment->terms, dT - segment->centre, found);
}

INLINE void curves(const cxt_table *table, double T, Curved *found) {
    segment_curves(segment_of(table, curve_key(table->Tc, table->curve_span, T)), T - table->Tc, found);
}

INLINE Dome dome_of(const Segment *segment, double dT) {
    Curved found[CURVES];
    segment_curves(segment, dT, found);
    return (Dome){found[CURVE_RHO_L].value, found[CURVE_RHO_V].value, found[CURVE_P], found[CURVE_G]};
}

INLINE Dome saturation_curve(const cxt_table *table, double T) {
    return dome_of(segment_of(table, curve_key(table->Tc, table->curve_span, T)), T - table->Tc);
}

/* The mixture of the saturated phases that has this density. */
INLINE Record two_phase_record(double T, double rho, Dome dome) {
    return (Record){T, rho, two_phase_jet(rho, dome.p, dome.g), lever(rho, dome.rho_l, dome.rho_v)};
}

INLINE double density_of_quality(double rho_l, double rho_v, double quality) {
    return smaller(larger(rho_l * rho_v / (rho_v + quality * (rho_l - rho_v)), rho_v), rho_l);
}

/* The state of a quality, from the `curves` at T. Writes the derivative of its density in T at that quality.
 */
INLINE Basic line_of_quality(const Curved *found, double T, double quality, double *slope) {
    Curved liquid = found[CURVE_RHO_L], vapor = found[CURVE_RHO_V];
    double rho = density_of_quality(liquid.value, vapor.value, quality), l = rho / liquid.value,
           v = rho / vapor.value;
    *slope = (1.0 - quality) * liquid.slope * (l * l) + quality * vapor.slope * (v * v);
    return basic_of(T, rho, two_phase_jet(rho, found[CURVE_P], found[CURVE_G]));
}

/* Whether p is so near the vapour pressure that the caller's choice of phase decides. */
INLINE int is_tie(const cxt_table *table, double p, double T) {
    return has_dome(table, T) && fabs(p - saturation_curve(table, T).p.value) <= table->tie * p;
}

/* The saturation curve, but with both densities at rho_c where there is no dome. */
KERNEL Dome dome_edges(const cxt_table *table, double T) {
    return has_dome(table, T) ? saturation_curve(table, T)
                              : (Dome){.rho_l = table->rho_c, .rho_v = table->rho_c};
}

#endif
