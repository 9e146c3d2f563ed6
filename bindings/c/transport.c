/* Viscosity and thermal conductivity: backgrounds, and the critical enhancement of Perkins et al. (2013),
 * whose equation numbers these are. lookup/kernels/transport.py describes the section `k`. */
#include "table.h"

#define PI 3.14159265358979323846
#define BOLTZMANN 1.3806488e-23 /* CODATA 2010, with which the backgrounds were fitted */
#define TINY 1e-300

enum { RHO_C, T_REFERENCE, R_D, XI_0, CHI_0, XI_POWER, CUTOFF };
enum {
    VISCOSITY_POWER = CUTOFF + 1,
    LENGTH_C,
    LENGTH_D,
    SERIES_END,
    REFERENCE,
    VISCOSITY,
    CONDUCTIVITY,
    HEAD
};
enum { SUM, DIVISOR, IAPWS, EUCKEN };

typedef struct {
    double T, rho, log_T, log_rho, cbrt_T;
} arguments;

static double power_sum(const double *body, int length, const arguments *at) {
    double total = 0.0;
    for (const double *row = body; row < body + length; row += 4)
        total += row[0] * exp(row[1] * at->log_T + row[2] * at->log_rho + row[3] * at->cbrt_T);
    return total;
}

static double iapws_factor(const double *body, int length, const arguments *at) {
    double u = body[0] / at->T - 1.0, d = at->rho / body[1], total = 0.0;
    int columns = (int)body[2];
    for (int row = length - columns; row > 2; row -= columns) {
        double inner = 0.0;
        for (int i = row + columns - 1; i >= row; i--) inner = inner * (d - 1.0) + body[i];
        total = total * u + inner;
    }
    return exp(d * total);
}

static double eucken_factor(const double *body, int length, double T) {
    double internal = body[2] - 1.5;
    for (int i = 3; i < length; i += 2) {
        double x = 0.5 * body[i + 1] / T, ratio = x / sinh(x);
        internal += body[i] * ratio * ratio;
    }
    return 3.75 + (body[0] + body[1] / T) * internal;
}

/* A sum of products. NaN past a pole or a zero of its correlation. */
static double background(const double *next, const arguments *at) {
    double total = 0.0;
    for (int products = (int)*next++; products; products--) {
        double product = *next++;
        for (int factors = (int)*next++; factors; factors--) {
            int form = (int)*next++, length = (int)*next++;
            switch (form) {
            case SUM: product *= power_sum(next, length, at); break;
            case DIVISOR: product /= power_sum(next, length, at); break;
            case IAPWS: product *= iapws_factor(next, length, at); break;
            default: product *= eucken_factor(next, length, at->T);
            }
            next += length;
        }
        total += product;
    }
    return total > 0.0 ? total : NAN;
}

/* dp/drho on the reference isotherm, by Clenshaw's recurrence. */
static double reference_slope(const double *series, double rho) {
    double z = 2.0 * rho / series[0] - 1.0, last = 0.0, before = 0.0;
    for (int i = 1 + (int)series[1]; i > 2; i--) {
        double next = series[i] + 2.0 * z * last - before;
        before = last, last = next;
    }
    return series[2] + z * last - before;
}

/* (27) and (28). It is 0 far from the critical point. */
static double correlation_length(const double *k, const cxt_state *s) {
    double reference = s->rho / reference_slope(k + (int)k[REFERENCE], s->rho);
    double excess = s->rho / s->dp_drho - reference * k[T_REFERENCE] / s->T;
    return excess > 0.0 ? k[XI_0] * pow(excess / k[CHI_0], k[XI_POWER]) : 0.0;
}

/* (11) to (13). With expm1 it falls smoothly to 0 with xi, and needs no threshold. */
static double enhancement(const double *k, const cxt_state *s, double viscosity, double xi) {
    double y = xi / k[CUTOFF], share = s->cv / s->cp, spread = y * k[RHO_C] / s->rho;
    double tail = expm1(-y / (1.0 + y * spread * spread / 3.0));
    double crossover = 2.0 / PI * ((1.0 - share) * atan(y) + share * y + tail);
    return s->rho * s->cp * k[R_D] * BOLTZMANN * s->T / (6.0 * PI * viscosity) * (crossover / (xi + TINY));
}

/* Y of IAPWS R12-08. */
static double viscosity_crossover(const double *k, double xi) {
    double a = xi / k[LENGTH_C], b = xi / k[LENGTH_D];
    if (xi <= k[SERIES_END])
        return 0.2 * a * b * (b * b) * (b * b) * (1.0 - a + a * a - 765.0 / 504.0 * b * b);
    double cosine = 1.0 / sqrt(1.0 + b * b), sine = b * cosine, gap = fabs(a * a - 1.0);
    double w = sqrt(fabs(a - 1.0) / (a + 1.0)) * sine / (1.0 + cosine);
    /* The logarithm is 2 artanh(w), with 1 - w^2 written out: w nears 1 as xi grows. */
    double L = a > 1.0 ? log((1.0 + w) * (1.0 + w) * (a + 1.0) * (1.0 + cosine) / (2.0 + 2.0 * a * cosine))
                       : 2.0 * atan(w);
    double sines = sine * (1.0 / (a * a) - 1.0 - sine * sine / 3.0 - 0.5 * cosine / a);
    return sines - ((1.0 - 1.5 * a * a) * atan(b) - gap * sqrt(gap) * L) / (a * a * a);
}

cxt_transport cxt_transport_at(const cxt_table *table, const cxt_state *state) {
    int status = table && state && table->sections[TRANSPORT].bytes ? state->status : CXT_BAD_INPUT;
    if (cxt_failed(status) || state->phase == CXT_TWO_PHASE)
        return (cxt_transport){NAN, NAN, NAN, NAN, NAN, status};
    const double *k = table->sections[TRANSPORT].start;
    double log_T = log(state->T), xi = correlation_length(k, state);
    arguments at = {state->T, state->rho, log_T, log(state->rho), exp(log_T / 3.0)};
    double viscosity = background(k + (int)k[VISCOSITY], &at);
    if (k[VISCOSITY_POWER] != 0.0) viscosity *= exp(k[VISCOSITY_POWER] * viscosity_crossover(k, xi));
    double conductivity = background(k + (int)k[CONDUCTIVITY], &at) + enhancement(k, state, viscosity, xi);
    return (cxt_transport){viscosity,
                           conductivity,
                           xi,
                           conductivity / (state->rho * state->cp),
                           viscosity * state->cp / conductivity,
                           status};
}

/* Reads a section's counts without leaving it. After a fault, `sound` is 0 and every count is 0. */
typedef struct {
    const double *numbers;
    int count, at, sound;
} cursor;

/* The next number, as a count of things that must follow it. */
static int take_count(cursor *c) {
    c->sound = c->sound && c->at < c->count && is_whole(c->numbers[c->at], 0, c->count - c->at - 1);
    return c->sound ? (int)c->numbers[c->at++] : 0;
}

static int body_is_sound(int form, const double *body, int length) {
    if (form == SUM || form == DIVISOR) return length % 4 == 0;
    if (form == EUCKEN) return length >= 3 && length % 2 == 1;
    return form == IAPWS && length > 3 && is_whole(body[2], 1, length) && (length - 3) % (int)body[2] == 0;
}

static void skip_background(cursor *c) {
    for (int products = take_count(c); c->sound && products; products--) {
        c->at++;
        for (int factors = take_count(c); c->sound && factors; factors--) {
            int form = take_count(c), length = take_count(c);
            c->sound = c->sound && body_is_sound(form, c->numbers + c->at, length);
            c->at += length;
        }
    }
}

int cxti_transport_is_sound(const double *numbers, size_t count) {
    if (count <= HEAD || numbers[REFERENCE] != HEAD) return 0;
    cursor c = {numbers, (int)count, HEAD + 1, 1};
    int terms = take_count(&c);
    c.at += terms;
    for (int part = VISCOSITY; part <= CONDUCTIVITY; part++) {
        if (numbers[part] != c.at) return 0;
        skip_background(&c);
    }
    return c.sound && terms && c.at == c.count;
}
