/* Every thermodynamic property, from the jet of the Helmholtz energy density.
 *
 * The formulas hold in two phases too: there F is linear in rho, so F_rr is 0 and cp is inf.
 */
#ifndef CXT_PHYSICS_THERMO_H
#define CXT_PHYSICS_THERMO_H

#include "../numerics/polynomials.h"
#include "../record.h"

/* `v` is the specific volume. Once this is inlined, what a caller does not read is not computed. */
typedef struct {
    double T, rho, v, p, u, h, s, a, g, cv, cp, w, dp_drho, dp_dT;
} Basic;

/* A state variable, with its derivatives in T and in rho. */
typedef struct {
    double value, T, rho;
} Variable;

typedef struct {
    double T, rho;
} Step;

INLINE void energies(Basic *q, Jet jet) {
    q->s = -jet.F_T * q->v, q->h = jet.g + q->T * q->s;
    q->u = q->h - jet.p * q->v, q->a = jet.g - jet.p * q->v;
}

INLINE void slopes(Basic *q, Jet jet) {
    q->cv = -q->T * jet.F_TT * q->v, q->dp_drho = q->rho * jet.F_rr, q->dp_dT = q->rho * jet.F_Tr - jet.F_T;
}

INLINE void responses(Basic *q) {
    double thermal = q->T * (q->dp_dT * q->v) * (q->dp_dT * q->v);
    q->cp = q->cv + thermal / q->dp_drho, q->w = sqrt(q->dp_drho + thermal / q->cv);
}

/* For a caller that has v = 1 / rho already. */
INLINE Basic basic_with(double T, double rho, double v, Jet jet) {
    Basic q = {.T = T, .rho = rho, .v = v, .p = jet.p, .g = jet.g};
    energies(&q, jet), slopes(&q, jet), responses(&q);
    return q;
}

INLINE Basic basic_of(double T, double rho, Jet jet) { return basic_with(T, rho, 1.0 / rho, jet); }

/* One of T, rho, p, u, h and s. */
INLINE Variable variable(Field name, Basic q) {
    switch (name) {
    case FIELD_T: return (Variable){q.T, 1.0, 0.0};
    case FIELD_RHO: return (Variable){q.rho, 0.0, 1.0};
    case FIELD_P: return (Variable){q.p, q.dp_dT, q.dp_drho};
    case FIELD_U: return (Variable){q.u, q.cv, (q.p - q.T * q.dp_dT) * q.v * q.v};
    case FIELD_H: return (Variable){q.h, q.cv + q.v * q.dp_dT, q.v * (q.dp_drho - q.T * q.dp_dT * q.v)};
    default: return (Variable){q.s, q.cv / q.T, -q.dp_dT * q.v * q.v};
    }
}

/* The change of (T, rho) that brings two variables to a and b, if they are linear. */
INLINE Step newton_step(Variable first, Variable second, double a, double b) {
    double miss_a = a - first.value, miss_b = b - second.value;
    double per_determinant = 1.0 / (first.T * second.rho - first.rho * second.T);
    return (Step){(miss_a * second.rho - miss_b * first.rho) * per_determinant,
                  (miss_b * first.T - miss_a * second.T) * per_determinant};
}

/* The jet a short step further on. Second derivatives are right to first order, the rest to second. */
INLINE Jet carried(Jet jet, Third third, double rho, double dT, double drho) {
    double F_TT = jet.F_TT + third.F_TTT * dT + third.F_TTr * drho;
    double F_Tr = jet.F_Tr + third.F_TTr * dT + third.F_Trr * drho;
    double F_rr = jet.F_rr + third.F_Trr * dT + third.F_rrr * drho;
    double dF_T = 0.5 * ((jet.F_TT + F_TT) * dT + (jet.F_Tr + F_Tr) * drho);
    double dg = 0.5 * ((jet.F_Tr + F_Tr) * dT + (jet.F_rr + F_rr) * drho);
    double dp = (rho + 0.5 * drho) * dg - (jet.F_T + 0.5 * dF_T) * dT;
    return (Jet){jet.p + dp, jet.F_T + dF_T, jet.g + dg, F_TT, F_Tr, F_rr};
}

/* The mass fraction of vapour. */
INLINE double lever(double rho, double rho_l, double rho_v) {
    return (rho_l - rho) * rho_v / ((rho_l - rho_v) * rho);
}

/* F = rho g(T) - p(T), from the saturation values and their first two derivatives in T. */
INLINE Jet two_phase_jet(double rho, Curved p, Curved g) {
    return (Jet){p.value, rho * g.slope - p.slope, g.value, rho * g.curvature - p.curvature, g.slope, 0.0};
}

#endif
