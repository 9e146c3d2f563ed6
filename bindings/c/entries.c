/* The lookups of crossover_tables.h: solve a block of states, then hand out its properties.
 *
 * The headers in this folder and below it are ports of the files of the same names in lookup/kernels. They
 * hold whole functions, so that the compiler can inline them across files.
 */
#include "block.h"
#include "physics/transport.h"
#include "physics/validity.h"

static const cxt_table NO_TABLE = {.Tc = NAN}; /* stands for NULL, whose states all fail */

int cxt_failed(int status) { return has_failed(status); }

cxt_info cxt_describe(const cxt_table *table) {
    if (!table) return (cxt_info){.name = ""};
    int viscous = has_section(table, TRANSPORT);
    return (cxt_info){.name = section(table, NAME),
                      .Tc = table->Tc,
                      .rho_c = table->rho_c,
                      .pc = table->pc,
                      .T_min = table->range.T_min,
                      .T_max = table->range.T_max,
                      .rho_min = table->range.rho_min,
                      .rho_max = table->range.rho_max,
                      .zone_T = table->zone_T,
                      .zone_rho = table->zone_rho,
                      .has_transport = viscous,
                      .has_conductivity = viscous && has_conductivity(section(table, TRANSPORT))};
}

/* A known pair, with a choice of phase only where one may be needed. */
static int is_request(int request) {
    int pair = pair_of(request), choice = choice_of(request);
    return request >= 0 && pair < PAIRS &&
           choice <= (pair == CXT_P_T || has_several_roots(pair) ? CXT_VAPOR : 0);
}

/* `v` is 1 / rho. */
INLINE cxt_state state_at(const cxt_table *table, const Block *b, double v, int i) {
    Basic q = basic_with(b->T[i], b->rho[i], v, load_jet(b, i));
    int phase = isnan(q.T)             ? CXT_UNDEFINED
                : isnan(b->quality[i]) ? one_phase_label(table, q.T, q.rho)
                                       : CXT_TWO_PHASE;
    int status = in_zone(table, q.T, q.rho) ? CXT_APPROXIMATE : b->status[i];
    return (cxt_state){q.T,  q.rho, q.p, q.u,       q.h,     q.s,           q.a,   q.g,
                       q.cv, q.cp,  q.w, q.dp_drho, q.dp_dT, b->quality[i], phase, status};
}

cxt_state cxt_lookup(const cxt_table *table, int pair, double first, double second) {
    Block b;
    b.first[0] = first, b.second[0] = second;
    if (!table || !is_request(pair)) return fail_all(1, CXT_BAD_INPUT, &b), state_at(&NO_TABLE, &b, NAN, 0);
    solve_block(table, pair, 1, &b);
    cxt_state state = state_at(table, &b, 1.0 / b.rho[0], 0);
    const double *u = echo_energy(pair_of(pair), FIELD_U, &b), *h = echo_energy(pair_of(pair), FIELD_H, &b),
                 *s = echo_energy(pair_of(pair), FIELD_S, &b);
    state.u = u ? *u : state.u, state.h = h ? *h : state.h, state.s = s ? *s : state.s;
    return state;
}

int cxt_is_valid(const cxt_table *table, const cxt_state *state) {
    return table && state && !has_failed(state->status) && is_valid(table, state);
}

INLINE void copy_inputs(Basic q, TransportRows *rows, int i) {
    rows->T[i] = q.T, rows->rho[i] = q.rho, rows->cp[i] = q.cp, rows->cv[i] = q.cv,
    rows->dp_drho[i] = q.dp_drho;
}

/* Two phases have transport properties only at a quality of exactly 0 or 1: those of the saturated phase. */
INLINE int is_saturated_phase(double quality) { return (quality == 0.0) | (quality == 1.0); }

KERNEL void copy_saturated_phase(const cxt_table *table, double T, double quality, TransportRows *rows,
                                 int i) {
    Record record = nowhere();
    if (is_saturated_phase(quality)) on_dome(table, T, quality, quality ? CXT_VAPOR : CXT_LIQUID, &record);
    copy_inputs(searches_read(&record), rows, i);
}

cxt_transport cxt_transport_at(const cxt_table *table, const cxt_state *state) {
    int status = table && state && has_section(table, TRANSPORT) ? state->status : CXT_BAD_INPUT;
    if (has_failed(status)) return (cxt_transport){NAN, NAN, NAN, NAN, NAN, status};
    TransportRows rows;
    if (state->phase == CXT_TWO_PHASE)
        copy_saturated_phase(table, state->T, state->quality, &rows, 0);
    else
        copy_inputs((Basic){.T = state->T,
                            .rho = state->rho,
                            .cp = state->cp,
                            .cv = state->cv,
                            .dp_drho = state->dp_drho},
                    &rows, 0);
    transport(table, 1, &rows);
    return transport_of(&rows, 0, status);
}

/* A loop for one column, if it is wanted. The compiler keeps only what that column needs of the source. */
#define WRITE(name, source)                                                                                  \
    if (out->name)                                                                                           \
        for (int i = 0; i < count; i++) out->name[from + (size_t)i] = (source).name

KERNEL void write_transport(const cxt_table *restrict table, int count, const Block *restrict b,
                            const double *restrict v, const cxt_columns *out, size_t from) {
    TransportRows rows;
    int saturated = 0;
    for (int i = 0; i < count; i++) {
        copy_inputs(basic_with(isnan(b->quality[i]) ? b->T[i] : NAN, b->rho[i], v[i], load_jet(b, i)), &rows,
                    i);
        saturated |= is_saturated_phase(b->quality[i]);
    }
    for (int i = 0; saturated && i < count; i++)
        if (is_saturated_phase(b->quality[i])) copy_saturated_phase(table, b->T[i], b->quality[i], &rows, i);
    if (has_section(table, TRANSPORT))
        transport(table, count, &rows);
    else
        for (int i = 0; i < count; i++) rows.viscosity[i] = rows.conductivity[i] = rows.xi[i] = NAN;
#define FOUND_AT transport_of(&rows, i, 0)
    WRITE(viscosity, FOUND_AT);
    WRITE(conductivity, FOUND_AT);
    WRITE(correlation_length, FOUND_AT);
    WRITE(thermal_diffusivity, FOUND_AT);
    WRITE(prandtl, FOUND_AT);
}

static int wants_conductivity(const cxt_columns *out) {
    return out->conductivity || out->thermal_diffusivity || out->prandtl;
}

static int wants_transport(const cxt_columns *out) {
    return out->viscosity || out->correlation_length || wants_conductivity(out);
}

/* Copy an energy that the pair gives to its column, if that is wanted. Returns 0 if it is not given. */
INLINE int write_echo(const double *given, int count, double *column, size_t from) {
    for (int i = 0; given && column && i < count; i++) column[from + (size_t)i] = given[i];
    return given != NULL;
}

KERNEL void write_columns(const cxt_table *restrict table, int pair, int count, const Block *restrict b,
                          const cxt_columns *out, size_t from) {
    ALIGNED double v[BLOCK];
    for (int i = 0; i < count; i++) v[i] = 1.0 / b->rho[i];
#define STATE_AT state_at(table, b, v[i], i)
    WRITE(T, STATE_AT);
    WRITE(rho, STATE_AT);
    WRITE(p, STATE_AT);
    if (!write_echo(echo_energy(pair, FIELD_U, b), count, out->u, from)) WRITE(u, STATE_AT);
    if (!write_echo(echo_energy(pair, FIELD_H, b), count, out->h, from)) WRITE(h, STATE_AT);
    if (!write_echo(echo_energy(pair, FIELD_S, b), count, out->s, from)) WRITE(s, STATE_AT);
    WRITE(a, STATE_AT);
    WRITE(g, STATE_AT);
    WRITE(cv, STATE_AT);
    WRITE(cp, STATE_AT);
    WRITE(w, STATE_AT);
    WRITE(dp_drho, STATE_AT);
    WRITE(dp_dT, STATE_AT);
    WRITE(quality, STATE_AT);
    WRITE(phase, STATE_AT);
    WRITE(status, STATE_AT);
    for (int i = 0; out->valid && i < count; i++) {
        cxt_state state = STATE_AT;
        out->valid[from + (size_t)i] = !has_failed(state.status) && is_valid(table, &state);
    }
    if (wants_transport(out)) write_transport(table, count, b, v, out, from);
}

INLINE void fetch(const double *column, size_t from, size_t count) {
    for (size_t i = from; column && i < from + BLOCK && i < count; i += LINE_BYTES / sizeof *column)
        PREFETCH(column + i);
}

/* Fetch this block's outputs and the next one's inputs, so that they arrive while it is solved. */
INLINE void fetch_ahead(const double *first, const double *second, const cxt_columns *out, size_t from,
                        size_t count) {
    const double *columns[] = {out->T,
                               out->rho,
                               out->p,
                               out->u,
                               out->h,
                               out->s,
                               out->a,
                               out->g,
                               out->cv,
                               out->cp,
                               out->w,
                               out->dp_drho,
                               out->dp_dT,
                               out->quality,
                               out->viscosity,
                               out->conductivity,
                               out->correlation_length,
                               out->thermal_diffusivity,
                               out->prandtl};
    fetch(first, from + BLOCK, count), fetch(second, from + BLOCK, count);
    for (size_t k = 0; k < sizeof columns / sizeof *columns; k++) fetch(columns[k], from, count);
}

size_t cxt_lookup_many(const cxt_table *table, int pair, size_t count, const double *first,
                       const double *second, const cxt_columns *out) {
    if (!out) return count;
    cxt_info info = cxt_describe(table);
    int answerable = table && is_request(pair) && first && second &&
                     (info.has_transport || !wants_transport(out)) &&
                     (info.has_conductivity || !wants_conductivity(out));
    size_t failed = 0;
    Block b;
    for (size_t from = 0; from < count; from += BLOCK) {
        int size = count - from < BLOCK ? (int)(count - from) : BLOCK;
        for (int i = 0; answerable && i < size; i++)
            b.first[i] = first[from + (size_t)i], b.second[i] = second[from + (size_t)i];
        fetch_ahead(first, second, out, from, count);
        failed +=
            (size_t)(answerable ? solve_block(table, pair, size, &b) : fail_all(size, CXT_BAD_INPUT, &b));
        write_columns(table ? table : &NO_TABLE, answerable ? pair_of(pair) : CXT_T_RHO, size, &b, out, from);
    }
    return failed;
}
