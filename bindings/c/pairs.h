/* What each input pair is made of. A request is a pair, plus CHOICE times the phase that settles an
 * ambiguity. */
#ifndef CXT_PAIRS_H
#define CXT_PAIRS_H

#include "layout.h"
#include "record.h"

enum { CHOICE = 0x100 };

typedef struct {
    Field first, second;
} Inputs;

INLINE int pair_of(int request) { return request % CHOICE; }
INLINE int choice_of(int request) { return request / CHOICE; }

INLINE Inputs inputs_of(int pair) {
    static const Inputs inputs[PAIRS] = {
        [CXT_T_RHO] = {FIELD_T, FIELD_RHO},
        [CXT_P_T] = {FIELD_P, FIELD_T},
        [CXT_P_H] = {FIELD_P, FIELD_H},
        [CXT_P_S] = {FIELD_P, FIELD_S},
        [CXT_RHO_U] = {FIELD_RHO, FIELD_U},
        [CXT_RHO_P] = {FIELD_RHO, FIELD_P},
        [CXT_H_S] = {FIELD_H, FIELD_S},
        [CXT_T_QUALITY] = {FIELD_T, FIELD_QUALITY},
        [CXT_P_QUALITY] = {FIELD_P, FIELD_QUALITY},
        [CXT_RHO_H] = {FIELD_RHO, FIELD_H},
        [CXT_RHO_S] = {FIELD_RHO, FIELD_S},
        [CXT_P_U] = {FIELD_P, FIELD_U},
        [CXT_T_H] = {FIELD_T, FIELD_H},
        [CXT_T_S] = {FIELD_T, FIELD_S},
        [CXT_RHO_QUALITY] = {FIELD_RHO, FIELD_QUALITY},
        [CXT_H_QUALITY] = {FIELD_H, FIELD_QUALITY},
        [CXT_S_QUALITY] = {FIELD_S, FIELD_QUALITY},
    };
    return inputs[pair];
}

/* Whether a pair's states all lie in the dome or on its edge. */
INLINE int is_saturated(int pair) { return inputs_of(pair).second == FIELD_QUALITY; }

INLINE int has_several_roots(int pair) { return CXT_T_H <= pair && pair <= CXT_S_QUALITY; }

/* The row of a block that gives the pressure, or NULL if the pair has none. */
INLINE const double *given_pressure(int pair, const Block *b) {
    return inputs_of(pair).first == FIELD_P ? b->first : inputs_of(pair).second == FIELD_P ? b->second : NULL;
}

#endif
