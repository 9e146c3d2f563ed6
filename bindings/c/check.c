/* Check every size and index of a table once, so that lookups need not, whatever the file holds. */
#include "table.h"

#define UNSOUND(part) "the file is damaged: " part " unsound"
#define ROUNDING 4e-15 /* keys follow the order of values that differ by this fraction or more */
enum { AXIS_NUMBERS = 8, MAX_DEPTH = 12, MAX_NODES = 1 << 24 };

/* How many items of this size a section holds; -1 if not a whole number. */
static int64_t items(const cxt_table *table, int name, size_t size) {
    size_t bytes = table->sections[name].bytes;
    return bytes % size ? -1 : (int64_t)(bytes / size);
}

static int holds_finite_doubles(const cxt_table *table, int name) {
    const double *values = table->sections[name].start;
    int64_t count = items(table, name, sizeof *values);
    for (int64_t i = 0; i < count; i++)
        if (!isfinite(values[i])) return 0;
    return count >= 0;
}

/* Positive, and so far from the ends of a double that no product of a few overflows. */
static int is_moderate(double value) { return 1e-60 <= value && value <= 1e60; }

static int header_is_sound(const cxt_table *table) {
    box range = table->range;
    const double numbers[] = {table->Tc,    table->rho_c, table->pc,   table->zone_T, table->zone_rho,
                              table->slack, range.T_min,  range.T_max, range.rho_min, range.rho_max};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (!is_moderate(numbers[i])) return 0;
    return range.T_min < range.T_max && range.rho_min < range.rho_max;
}

static int name_is_sound(const cxt_table *table) {
    section name = table->sections[NAME];
    return name.bytes && !((const char *)name.start)[name.bytes - 1];
}

static int read_axis(const double *v, axis *along) {
    int exponent;
    if (!(is_moderate(v[1]) && is_moderate(v[2]) && v[2] <= 0.5 && frexp(v[2], &exponent) == 0.5 &&
          is_whole(v[3], -MAX_NODES, MAX_NODES) && is_whole(v[4], 1, MAX_NODES) &&
          is_whole(v[5], 0, MAX_DEPTH) && is_whole(v[6], 0, 1)))
        return 0;
    *along = (axis){v[0], v[1], v[2], (int)v[3], (int)v[4], (int)v[5], (int)v[6]};
    return 1;
}

/* Whether an axis of the cells has a bin for every value from low to high. */
static int covers(axis along, double middle, int positive, double low, double high) {
    return along.centre == middle && along.per_scale == 1.0 / middle && along.positive == positive &&
           along.depth == 0 && axis_place(along, axis_key(along, low * (1.0 - ROUNDING))) >= 0 &&
           axis_place(along, axis_key(along, high * (1.0 + ROUNDING))) < along.count;
}

static int read_axes(cxt_table *table) {
    const double *numbers = table->sections[AXES].start;
    if (items(table, AXES, AXIS_NUMBERS * sizeof *numbers) != 2 * PAIRS) return 0;
    for (int k = 0; k < 2 * PAIRS; k++)
        if (!read_axis(numbers + AXIS_NUMBERS * k, &table->axes[k / 2][k % 2])) return 0;
    box range = table->range;
    return covers(table->axes[CXT_T_RHO][0], table->Tc, 0, range.T_min, range.T_max) &&
           covers(table->axes[CXT_T_RHO][1], table->rho_c, 1, range.rho_min, range.rho_max);
}

static int64_t grid_size(const cxt_table *table, int pair) {
    return (int64_t)table->axes[pair][0].count * table->axes[pair][1].count;
}

static int is_depth(int32_t depth) { return 0 <= depth && depth <= MAX_DEPTH; }

/* Whether the 2^depth items from `first` on are among `count`. */
static int fits(int32_t first, int32_t depth, int64_t count) {
    return first >= 0 && first + (INT64_C(1) << depth) <= count;
}

static int roots_are_sound(const cxt_table *table) {
    const root *roots = table->sections[ROOTS].start;
    int64_t count = items(table, ROOTS, sizeof *roots), leaves = items(table, LEAVES, sizeof(int32_t));
    for (int64_t i = 0; i < count; i++) {
        root r = roots[i];
        if (!(is_depth(r.depth_T) && is_depth(r.depth_rho) &&
              fits(r.first_leaf, r.depth_T + r.depth_rho, leaves)))
            return 0;
    }
    return count == grid_size(table, CXT_T_RHO);
}

static int leaves_are_sound(const cxt_table *table) {
    const int32_t *leaves = table->sections[LEAVES].start;
    int64_t count = items(table, LEAVES, sizeof *leaves), cells = items(table, CELLS, sizeof(cell));
    for (int64_t i = 0; i < count; i++)
        if (leaves[i] < NO_CELL || leaves[i] >= 2 * cells) return 0;
    return cells >= 0 && cells == items(table, CENTRES, sizeof(centre));
}

static int curve_is_sound(const cxt_table *table) {
    if (table->range.T_min >= table->Tc) return 1; /* it is never read */
    const octave *octaves = table->sections[CURVE_INDEX].start;
    if (items(table, CURVE_INDEX, sizeof *octaves) != OCTAVES || !is_moderate(table->span)) return 0;
    int64_t segments = items(table, CURVE, sizeof(segment));
    for (int i = 0; i < OCTAVES; i++)
        if (!(is_depth(octaves[i].depth) && fits(octaves[i].first_segment, octaves[i].depth, segments)))
            return 0;
    return curve_key(table, table->range.T_min) >> 32 < ZERO_BIN + OCTAVES;
}

static int guesses_are_sound(const cxt_table *table) {
    for (int pair = 1; pair < PAIRS; pair++) {
        const float *values = table->sections[GUESSES + pair - 1].start;
        int64_t count = items(table, GUESSES + pair - 1, sizeof *values);
        if (table->axes[pair][0].count < 2 || table->axes[pair][1].count < 2 ||
            count != 2 * grid_size(table, pair))
            return 0;
        for (int64_t i = 0; i < count; i++)
            if (!isfinite(values[i])) return 0;
    }
    return 1;
}

const char *cxti_prepare(cxt_table *table) {
    static const int of_doubles[] = {AXES, CENTRES, CELLS, CURVE, TRANSPORT};
    section validity = table->sections[VALIDITY], transport = table->sections[TRANSPORT];
    for (size_t i = 0; i < sizeof of_doubles / sizeof *of_doubles; i++)
        if (!holds_finite_doubles(table, of_doubles[i])) return "the file is damaged: a number is not finite";
    if (!header_is_sound(table)) return UNSOUND("its critical point, range or exact zone is");
    if (!name_is_sound(table)) return UNSOUND("its name is");
    if (!read_axes(table)) return UNSOUND("its axes are");
    if (!roots_are_sound(table)) return UNSOUND("its roots are");
    if (!leaves_are_sound(table)) return UNSOUND("its leaves or cells are");
    if (!curve_is_sound(table)) return UNSOUND("its saturation curve is");
    if (!guesses_are_sound(table)) return UNSOUND("its first guesses are");
    if (!cxti_validity_is_sound(validity.start, validity.bytes / sizeof(double)))
        return UNSOUND("its region of validity is");
    if (transport.bytes && !cxti_transport_is_sound(transport.start, transport.bytes / sizeof(double)))
        return UNSOUND("its transport data are");
    return NULL;
}
