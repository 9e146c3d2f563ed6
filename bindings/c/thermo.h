/* Every thermodynamic property, from the Helmholtz energy density F(T, rho) and its derivatives.
 * The formulas hold in two phases too: there F is linear in rho, so F_rr is 0 and cp is inf. */
#ifndef CXT_THERMO_H
#define CXT_THERMO_H

#include <math.h>

/* F to second order. The pressure stands in for F itself, and g is dF/drho. */
typedef struct {
    double p, F_T, g, F_TT, F_Tr, F_rr;
} jet;

typedef struct {
    double u, h, s, a, cv, dp_drho, dp_dT;
} properties;

/* For a caller that has v = 1 / rho already. */
static inline properties properties_with(double T, double rho, double v, jet f) {
    double s = -f.F_T * v, h = f.g + T * s;
    return (properties){h - f.p * v,         h, s, f.g - f.p * v, -T * f.F_TT * v, rho * f.F_rr,
                        rho * f.F_Tr - f.F_T};
}

static inline properties properties_of(double T, double rho, jet f) {
    return properties_with(T, rho, 1.0 / rho, f);
}

/* (cp - cv) dp/drho, which is also (w^2 - dp/drho) cv. */
static inline double thermal_term(double T, double v, properties q) {
    double per_mass = q.dp_dT * v;
    return T * per_mass * per_mass;
}

/* The mass fraction of vapour. */
static inline double lever(double rho, double rho_liquid, double rho_vapor) {
    return (rho_liquid - rho) * rho_vapor / ((rho_liquid - rho_vapor) * rho);
}

#endif
