/* Newton's method inside a bracket, one step at a time, for a residual that crosses zero upward. */
#ifndef CXT_NUMERICS_BRACKET_H
#define CXT_NUMERICS_BRACKET_H

#include "../machine/compiler.h"

#define NOISE 1e-10 /* steps below this fraction of the value may fail to shrink through rounding alone */

/* Across a jump in the surface the slope misleads, and Newton's method creeps: later steps only bisect. */
enum { NEWTON_STEPS = 40, BRACKET_MAX_STEPS = 200 };

/* AT_BOUND says that the root lies beyond the bound that `value` holds. */
typedef enum { SEARCHING, FOUND, AT_BOUND } Outcome;

typedef struct {
    double value, low, high, last_step;
    int tried_low, tried_high, steps;
} Search;

INLINE Search bracket_start(double guess, double low, double high) {
    return (Search){
        isfinite(guess) ? held(guess, low, high) : 0.5 * (low + high), low, high, INFINITY, 0, 0, 0};
}

/* Take the residual at the search's value. That value changes only while the outcome is SEARCHING, and
 * goes to a bound only when a step points past it. A jump across zero counts as a root. */
INLINE Outcome proceed(Search *s, double residual, double slope, double tolerance) {
    double value = s->value, step = 0.0 < slope && slope < INFINITY ? -residual / slope : NAN;
    if (residual == 0.0 || fabs(step) <= tolerance * value) return FOUND;
    int rising = residual < 0.0;
    if (value == (rising ? s->high : s->low)) return AT_BOUND;
    if (rising)
        s->low = value, s->tried_low = 1;
    else
        s->high = value, s->tried_high = 1;
    int closed = s->tried_low && s->tried_high;
    if (closed && s->high - s->low <= tolerance * value) return FOUND;
    int slow = fabs(step) > 0.6 * s->last_step;
    if (slow && fabs(step) <= NOISE * value) /* stride out of the rounding, or across a step between cells */
        step = copysign(larger(fabs(step), 2.0 * s->last_step), step), slow = 0;
    int trusted = s->steps++ < NEWTON_STEPS && !(slow && closed);
    if (trusted && s->low < value + step && value + step < s->high)
        s->value = value + step;
    else if (!closed)
        s->value = rising ? s->high : s->low;
    else
        s->value = s->high > 4.0 * s->low && s->low > 0.0 ? sqrt(s->low * s->high) : 0.5 * (s->low + s->high);
    s->last_step = fabs(s->value - value);
    return SEARCHING;
}

#endif
