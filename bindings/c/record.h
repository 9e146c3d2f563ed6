/* A solved state, alone or in a block. A block has a row for each field, so that loops over states vectorise.
 */
#ifndef CXT_RECORD_H
#define CXT_RECORD_H

#include "machine/compiler.h"

/* A row is longer than a block, and not a power of two, so that rows fall in different cache sets. */
enum { BLOCK = 128, STRIDE = BLOCK + 8 };
enum { DEFERRED = 99 }; /* the status of a state that a fast path leaves to the flash */

/* What an input can be. */
typedef enum { FIELD_T, FIELD_RHO, FIELD_P, FIELD_U, FIELD_H, FIELD_S, FIELD_QUALITY } Field;

/* The Helmholtz energy density F(T, rho) to second order. `r` stands for rho, the pressure stands in for F
 * itself, and g is F_r. */
typedef struct {
    double p, F_T, g, F_TT, F_Tr, F_rr;
} Jet;

/* The third derivatives of F. */
typedef struct {
    double F_TTT, F_TTr, F_Trr, F_rrr;
} Third;

/* A state has two phases unless its quality is NaN. */
typedef struct {
    double T, rho;
    Jet jet;
    double quality;
} Record;

/* `branch` is the sign that a root's slope must have. */
typedef struct {
    ALIGNED double first[STRIDE], second[STRIDE], branch[STRIDE], T[STRIDE], rho[STRIDE];
    double p[STRIDE], F_T[STRIDE], g[STRIDE], F_TT[STRIDE], F_Tr[STRIDE], F_rr[STRIDE], quality[STRIDE];
    int status[STRIDE];
} Block;

/* A block's third derivatives, and how far, relatively, they may carry each jet. */
typedef struct {
    ALIGNED double F_TTT[STRIDE], F_TTr[STRIDE], F_Trr[STRIDE], F_rrr[STRIDE], reach[STRIDE];
} Thirds;

INLINE Record nowhere(void) { return (Record){NAN, NAN, {NAN, NAN, NAN, NAN, NAN, NAN}, NAN}; }

INLINE int has_two_phases(const Record *record) { return !isnan(record->quality); }

INLINE Jet load_jet(const Block *b, int i) {
    return (Jet){b->p[i], b->F_T[i], b->g[i], b->F_TT[i], b->F_Tr[i], b->F_rr[i]};
}

INLINE void store_jet(Block *b, int i, Jet jet) {
    b->p[i] = jet.p, b->F_T[i] = jet.F_T, b->g[i] = jet.g;
    b->F_TT[i] = jet.F_TT, b->F_Tr[i] = jet.F_Tr, b->F_rr[i] = jet.F_rr;
}

INLINE Record load_record(const Block *b, int i) {
    return (Record){b->T[i], b->rho[i], load_jet(b, i), b->quality[i]};
}

INLINE void store_record(Block *b, int i, Record record) {
    b->T[i] = record.T, b->rho[i] = record.rho, b->quality[i] = record.quality;
    store_jet(b, i, record.jet);
}

#endif
