/* The fast path of the flashes: a stored first guess, then Newton steps over a whole block.
 *
 * The equilibrium surface has one root for each pair, or one on each branch of an isotherm, so a state that
 * converges is right, in one phase or in two. The last step needs no evaluation: it is short, and the cell's
 * third derivatives carry the jet along it. Whatever does not converge is left to the bracketed flash.
 */
#ifndef CXT_TABLES_NEWTON_H
#define CXT_TABLES_NEWTON_H

#include "boiling.h"
#include "guesses.h"
#include "interpolation.h"

#define NEWTON_RHO_TOLERANCE 2e-12
#define NEWTON_T_TOLERANCE 2e-11 /* of the distance from Tc, which is the scale on which cv and cp change */
#define NEWTON_T_ROUNDING 4e-15
enum { NEWTON_MAX_STEPS = 8 };
enum { GOING, DONE, STUCK };

typedef struct {
    ALIGNED double dT[STRIDE], drho[STRIDE], progress[STRIDE];
} Steps;

/* Fill the rows T, rho and branch. A state's `signs` end up nonzero if it may have two phases. Returns
 * whether the guesses are so close that the first step may be the last. */
INLINE int newton_start(const cxt_table *table, int request, int count, Block *restrict b,
                        int *restrict signs) {
    const Inputs inputs = inputs_of(pair_of(request));
    const Limits range = table->range;
    const size_t bytes = (size_t)count * sizeof(double);
    const int wet =
        inputs.first != FIELD_T && inputs.second != FIELD_T && has_dome(table, range.T_min) ? FIRSTS : 0;
    const int close = read_guesses(table, pair_of(request), count, b, signs);
    if (inputs.first == FIELD_T)
        for (int i = 0; i < count; i++)
            b->rho[i] = choose_branch(choice_of(request), b->T[i], b->rho[i], signs[i], b->branch + i);
    else
        for (int i = 0; i < count; i++) b->branch[i] = 1.0;
    if (inputs.first == FIELD_RHO) memcpy(b->rho, b->first, bytes);
    if (inputs.first == FIELD_T) memcpy(b->T, b->first, bytes);
    if (inputs.second == FIELD_T) memcpy(b->T, b->second, bytes);
    for (int i = 0; i < count; i++) {
        b->T[i] = held(b->T[i], range.T_min, range.T_max),
        b->rho[i] = held(b->rho[i], range.rho_min, range.rho_max);
        signs[i] &= wet;
    }
    return close;
}

/* A Newton step for every state. It is STUCK if it is deferred, when its jet is NaN, or if it would end on
 * the wrong branch. The exact zone is left to the flash, as in Python. */
INLINE void steps_of_pair(const cxt_table *restrict table, int pair, int count, const Block *restrict b,
                          Steps *restrict steps) {
    const Field first = inputs_of(pair).first, second = inputs_of(pair).second;
    for (int i = 0; i < count; i++) {
        Basic here = basic_of(b->T[i], b->rho[i], load_jet(b, i));
        Variable other = variable(second, here);
        Step step = newton_step(variable(first, here), other, b->first[i], b->second[i]);
        /* Cold water has a second root of (rho, p), where p falls as T rises. */
        double slope = first == FIELD_T ? other.rho : second == FIELD_P ? other.T : 1.0;
        int going =
            (slope * b->branch[i] > 0.0) & !isnan(here.p) & ((second != FIELD_T) | isnan(b->quality[i]));
        going &= !in_zone(table, here.T, here.rho);
        steps->dT[i] = step.T, steps->drho[i] = step.rho, steps->progress[i] = going ? GOING : STUCK;
    }
}

/* A constant pair gives each a loop of its own, with no branch in it. */
KERNEL void newton_steps(const cxt_table *restrict table, int pair, int count, const Block *restrict b,
                         Steps *restrict steps) {
    switch (pair) {
    case CXT_P_T: steps_of_pair(table, CXT_P_T, count, b, steps); break;
    case CXT_P_H: steps_of_pair(table, CXT_P_H, count, b, steps); break;
    case CXT_P_S: steps_of_pair(table, CXT_P_S, count, b, steps); break;
    case CXT_P_U: steps_of_pair(table, CXT_P_U, count, b, steps); break;
    case CXT_RHO_U: steps_of_pair(table, CXT_RHO_U, count, b, steps); break;
    case CXT_RHO_P: steps_of_pair(table, CXT_RHO_P, count, b, steps); break;
    case CXT_RHO_H: steps_of_pair(table, CXT_RHO_H, count, b, steps); break;
    case CXT_RHO_S: steps_of_pair(table, CXT_RHO_S, count, b, steps); break;
    case CXT_H_S: steps_of_pair(table, CXT_H_S, count, b, steps); break;
    case CXT_T_H: steps_of_pair(table, CXT_T_H, count, b, steps); break;
    default: steps_of_pair(table, CXT_T_S, count, b, steps);
    }
}

/* Take the steps. A state is DONE if its step is negligible, or is within reach and can be carried. */
INLINE void move(const cxt_table *table, int carry, int count, Block *restrict b,
                 const Thirds *restrict thirds, Steps *restrict steps) {
    const Limits range = table->range;
    const double Tc = table->Tc;
    for (int i = 0; i < count; i++) {
        double T = b->T[i], rho = b->rho[i], dT = steps->dT[i], drho = steps->drho[i],
               distance = fabs(T - Tc);
        int going = steps->progress[i] == GOING;
        int done = (fabs(dT) <= NEWTON_T_TOLERANCE * distance + NEWTON_T_ROUNDING * T) &
                   (fabs(drho) <= NEWTON_RHO_TOLERANCE * rho);
        double next_T = held(T + dT, range.T_min, range.T_max),
               next_rho = held(rho + drho, range.rho_min, range.rho_max);
        b->T[i] = next_T = going & !done ? next_T : T, b->rho[i] = next_rho = going & !done ? next_rho : rho;
        if (!carry) continue;
        double reach = thirds->reach[i];
        done |= (fabs(dT) <= reach * smaller(distance, T)) & (fabs(drho) <= reach * rho) &
                inside(range, T + dT, rho + drho);
        /* Only a jet that is DONE is ever read, so all may be carried. */
        Third third = {thirds->F_TTT[i], thirds->F_TTr[i], thirds->F_Trr[i], thirds->F_rrr[i]};
        store_jet(b, i, carried(load_jet(b, i), third, rho, next_T - T, next_rho - rho));
        steps->progress[i] = going & done ? DONE : steps->progress[i];
    }
}

/* Copy what Newton's method needs of some states to the front of a block, which may be the same one. */
KERNEL void pack(const Block *source, int count, const int *places, Block *target) {
    for (int k = 0; k < count; k++) {
        int i = places[k];
        target->T[k] = source->T[i], target->rho[k] = source->rho[i], target->branch[k] = source->branch[i];
        target->first[k] = source->first[i], target->second[k] = source->second[i];
    }
}

INLINE void send_home(const Block *work, int i, Block *b, int home) {
    store_record(b, home, load_record(work, i)), b->status[home] = CXT_INTERPOLATED;
}

/* Solve the states that have two phases, and list the others in `homes`. Returns their number. */
INLINE int boil(const cxt_table *table, int pair, int total, Block *b, int *signs, Block *spare, int *homes) {
    int wet = 0, left = 0;
    for (int i = 0; i < total; i++) homes[wet] = i, wet += signs[i] != 0;
    if (!wet) return total;
    pack(b, wet, homes, spare);
    int in_place = wet == total; /* then the copy only keeps the guesses */
    Block *work = in_place ? b : spare;
    if (!boil_block(table, pair, wet, work) && in_place) return 0;
    for (int k = 0; k < wet; k++) {
        if (work->status[k] == DEFERRED) {
            signs[homes[k]] = 0;
            if (in_place) b->T[k] = spare->T[k], b->rho[k] = spare->rho[k];
        } else if (!in_place) {
            send_home(spare, k, b, homes[k]);
        }
    }
    for (int i = 0; i < total; i++) homes[left] = i, left += signs[i] == 0;
    return left;
}

/* Newton's method on the states of `work`, which is the block itself or the spare one. In the spare one, each
 * belongs at its place in `homes`. Returns how many are DEFERRED. */
KERNEL int iterate(const cxt_table *table, int pair, int close, int count, Block *b, Block *work,
                   Block *spare, int *homes) {
    Thirds thirds;
    Steps steps;
    int places[BLOCK], deferred = 0;
    if (!has_section(table, CELLS)) memset(&thirds, 0, sizeof thirds);
    if (!close) {
        lookup_block(table, count, work, NULL), newton_steps(table, pair, count, work, &steps);
        move(table, 0, count, work, NULL, &steps);
    }
    for (int step = !close; count; step++) {
        int left = 0;
        lookup_block(table, count, work, &thirds), newton_steps(table, pair, count, work, &steps);
        move(table, 1, count, work, &thirds, &steps);
        int listed = 0, last = step == NEWTON_MAX_STEPS - 1;
        for (int i = 0; i < count; i++) places[listed] = i, listed += steps.progress[i] != DONE;
        /* All go home, which costs less than choosing: those that are not DONE are overwritten later. */
        for (int i = 0; work != b && i < count; i++) send_home(work, i, b, homes[i]);
        for (int k = 0; k < listed; k++) {
            int i = places[k], home = work == b ? i : homes[i], stuck = (steps.progress[i] == STUCK) | last;
            b->status[home] = stuck ? DEFERRED : CXT_INTERPOLATED, deferred += stuck;
            places[left] = i, homes[left] = home, left += !stuck;
        }
        if (left) pack(work, left, places, spare);
        work = spare, count = left;
    }
    return deferred;
}

/* Solve a block of states. Returns how many are DEFERRED; those keep a guess in T and rho. */
KERNEL int invert_block(const cxt_table *table, int request, int total, Block *b) {
    Block spare;
    int signs[BLOCK], homes[BLOCK];
    int close = newton_start(table, request, total, b, signs);
    int count = boil(table, pair_of(request), total, b, signs, &spare, homes);
    if (count < total) pack(b, count, homes, &spare);
    return iterate(table, pair_of(request), close, count, b, count < total ? &spare : b, &spare, homes);
}

#endif
