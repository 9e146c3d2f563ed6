/* The lookups: solve a block of states, fast paths first, then hand out its properties. */
#include "solvers.h"

static const point NOWHERE = {NAN, NAN, {NAN, NAN, NAN, NAN, NAN, NAN}, NAN};
static const cxt_table NO_TABLE = {.Tc = NAN}; /* stands for NULL, whose states all fail */

int cxt_failed(int status) { return status != CXT_INTERPOLATED && status != CXT_APPROXIMATE; }

static int is_answerable(const cxt_table *table, int pair) { return table && 0 <= pair && pair < PAIRS; }

/* Fill a block from its rows `first` and `second`. Returns how many states failed. */
static int solve(const cxt_table *table, int pair, int count, block *restrict b) {
    int failed = 0;
    for (int i = 0; pair == CXT_T_RHO && i < count; i++) b->T[i] = b->first[i], b->rho[i] = b->second[i];
    int deferred =
        pair == CXT_T_RHO ? cxti_evaluate_block(table, count, b) : cxti_invert_block(table, pair, count, b);
    if (pair != CXT_T_RHO && pair != CXT_RHO_U) memcpy(b->p, b->first, (size_t)count * sizeof *b->p);
    for (int i = 0; deferred && i < count; i++) {
        if (b->status[i] != DEFERRED) continue;
        point at = point_at(b, i);
        b->status[i] = cxti_flash(table, pair, b->first[i], b->second[i], &at);
        if (pair != CXT_T_RHO && pair != CXT_RHO_U) at.f.p = b->first[i];
        set_point(b, i, cxt_failed(b->status[i]) ? NOWHERE : at);
        failed += cxt_failed(b->status[i]);
    }
    for (int i = 0; i < count; i++) b->v[i] = 1.0 / b->rho[i];
    return failed;
}

static int refuse(int count, block *b) {
    for (int i = 0; i < count; i++) set_point(b, i, NOWHERE), b->v[i] = NAN, b->status[i] = CXT_BAD_INPUT;
    return count;
}

ALWAYS_INLINE cxt_state state_at(const cxt_table *table, const block *b, int i) {
    double T = b->T[i], rho = b->rho[i];
    properties q = properties_with(T, rho, b->v[i], jet_at(b, i));
    double thermal = thermal_term(T, b->v[i], q);
    int one_phase = T >= table->Tc ? CXT_SUPERCRITICAL : rho > table->rho_c ? CXT_LIQUID : CXT_VAPOR;
    int phase = isnan(T) ? CXT_UNDEFINED : isnan(b->quality[i]) ? one_phase : CXT_TWO_PHASE;
    return (cxt_state){T,
                       rho,
                       b->p[i],
                       q.u,
                       q.h,
                       q.s,
                       q.a,
                       b->g[i],
                       q.cv,
                       q.cv + thermal / q.dp_drho,
                       sqrt(q.dp_drho + thermal / q.cv),
                       q.dp_drho,
                       q.dp_dT,
                       b->quality[i],
                       phase,
                       in_zone(table, T, rho) ? CXT_APPROXIMATE : b->status[i]};
}

cxt_state cxt_lookup(const cxt_table *table, int pair, double first, double second) {
    block b;
    b.first[0] = first, b.second[0] = second;
    if (is_answerable(table, pair))
        solve(table, pair, 1, &b);
    else
        refuse(1, &b);
    return state_at(table ? table : &NO_TABLE, &b, 0);
}

/* One loop for each column that is wanted. The compiler keeps only what that column needs of a state. */
static void write_columns(const cxt_table *restrict table, int count, const block *restrict b,
                          const cxt_columns *out, size_t from) {
#define WRITE(name)                                                                                          \
    if (out->name)                                                                                           \
        for (int i = 0; i < count; i++) out->name[from + (size_t)i] = state_at(table, b, i).name
    WRITE(T);
    WRITE(rho);
    WRITE(p);
    WRITE(u);
    WRITE(h);
    WRITE(s);
    WRITE(a);
    WRITE(g);
    WRITE(cv);
    WRITE(cp);
    WRITE(w);
    WRITE(dp_drho);
    WRITE(dp_dT);
    WRITE(quality);
    WRITE(phase);
    WRITE(status);
}

ALWAYS_INLINE void fetch(const double *column, size_t from, size_t count) {
    for (size_t i = from; column && i < from + BLOCK && i < count; i += LINE / sizeof *column)
        PREFETCH(column + i);
}

/* Fetch a block's outputs, so that they arrive while it is solved. */
ALWAYS_INLINE void fetch_columns(const cxt_columns *out, size_t from, size_t count) {
    const double *columns[] = {out->T, out->rho, out->p,  out->u, out->h,       out->s,     out->a,
                               out->g, out->cv,  out->cp, out->w, out->dp_drho, out->dp_dT, out->quality};
    for (size_t k = 0; k < sizeof columns / sizeof *columns; k++) fetch(columns[k], from, count);
}

static int wants_transport(const cxt_columns *out) {
    return out->viscosity || out->conductivity || out->correlation_length || out->thermal_diffusivity ||
           out->prandtl;
}

static void write_extras(const cxt_table *table, const cxt_state *state, const cxt_columns *out, size_t i) {
    if (out->valid) out->valid[i] = cxt_is_valid(table, state);
    if (!wants_transport(out)) return;
    cxt_transport found = cxt_transport_at(table, state);
    if (out->viscosity) out->viscosity[i] = found.viscosity;
    if (out->conductivity) out->conductivity[i] = found.conductivity;
    if (out->correlation_length) out->correlation_length[i] = found.correlation_length;
    if (out->thermal_diffusivity) out->thermal_diffusivity[i] = found.thermal_diffusivity;
    if (out->prandtl) out->prandtl[i] = found.prandtl;
}

size_t cxt_lookup_many(const cxt_table *table, int pair, size_t count, const double *first,
                       const double *second, const cxt_columns *out) {
    if (!out) return count;
    int answerable = is_answerable(table, pair) && first && second &&
                     (cxt_describe(table).has_transport || !wants_transport(out));
    int extras = out->valid || wants_transport(out);
    size_t failed = 0;
    block b;
    if (!table) table = &NO_TABLE;
    for (size_t from = 0; from < count; from += BLOCK) {
        int size = count - from < BLOCK ? (int)(count - from) : BLOCK;
        for (int i = 0; answerable && i < size; i++)
            b.first[i] = first[from + (size_t)i], b.second[i] = second[from + (size_t)i];
        fetch(first, from + BLOCK, count), fetch(second, from + BLOCK, count);
        fetch_columns(out, from, count);
        failed += (size_t)(answerable ? solve(table, pair, size, &b) : refuse(size, &b));
        write_columns(table, size, &b, out, from);
        for (int i = 0; extras && i < size; i++) {
            cxt_state state = state_at(table, &b, i);
            write_extras(table, &state, out, from + (size_t)i);
        }
    }
    return failed;
}
