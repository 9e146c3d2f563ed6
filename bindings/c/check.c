/* Check every size and index of a table once, so that lookups need not, whatever the file holds. */
#include "check.h"
#include "physics/backgrounds.h"
#include "physics/dome.h"
#include "physics/tiles.h"
#include "physics/validity.h"
#include "tables/cells.h"
#include "tables/guesses.h"

#define UNSOUND(part) "the file is damaged: " part " unsound"
#define KEY_ROUNDING 4e-15 /* keys follow the order of values that differ by this fraction or more */
enum { AXIS_NUMBERS = 8, MAX_DEPTH = 12, MAX_NODES = 1 << 24 };

/* How many items of this size a section holds; -1 if not a whole number. */
static int64_t items(const cxt_table *table, int name, size_t size) {
    size_t bytes = table->sections[name].bytes;
    return bytes % size ? -1 : (int64_t)(bytes / size);
}

static int holds_finite_doubles(const cxt_table *table, int name) {
    const double *values = section(table, name);
    int64_t count = items(table, name, sizeof *values);
    for (int64_t i = 0; i < count; i++)
        if (!isfinite(values[i])) return 0;
    return count >= 0;
}

/* Whether a number from a file can be taken as an integer from low to high. */
static int is_whole(double value, double low, double high) {
    return low <= value && value <= high && value == floor(value);
}

/* Positive, and so far from the ends of a double that no product of a few overflows. */
static int is_moderate(double value) { return 1e-60 <= value && value <= 1e60; }

static int header_is_sound(const cxt_table *table) {
    Limits range = table->range;
    const double numbers[] = {table->Tc,         table->rho_c, table->pc,   table->zone_T, table->zone_rho,
                              table->edge_slack, range.T_min,  range.T_max, range.rho_min, range.rho_max};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (!is_moderate(numbers[i])) return 0;
    return range.T_min < range.T_max && range.rho_min < range.rho_max;
}

static int name_is_sound(const cxt_table *table) {
    Section name = table->sections[NAME];
    return name.bytes && !((const char *)name.start)[name.bytes - 1];
}

static int read_axis(const double *v, Axis *along) {
    int exponent;
    if (!(is_moderate(v[1]) && is_moderate(v[2]) && v[2] <= 0.5 && frexp(v[2], &exponent) == 0.5 &&
          is_whole(v[3], -MAX_NODES, MAX_NODES) && is_whole(v[4], 1, MAX_NODES) &&
          is_whole(v[5], 0, MAX_DEPTH) && is_whole(v[6], 0, 1)))
        return 0;
    *along = (Axis){v[0], v[1], v[2], (int)v[3], (int)v[4], (int)v[5], (int)v[6]};
    return 1;
}

/* Whether an axis of the cells has a bin for every value from low to high. */
static int covers(Axis along, double middle, int positive, double low, double high) {
    return along.centre == middle && along.per_scale == 1.0 / middle && along.is_positive == positive &&
           along.depth == 0 && place_of(along, positive_key(along, low * (1.0 - KEY_ROUNDING))) >= 0 &&
           place_of(along, positive_key(along, high * (1.0 + KEY_ROUNDING))) < along.count;
}

static int read_axes(cxt_table *table) {
    const double *numbers = section(table, AXES);
    int64_t count = items(table, AXES, AXIS_NUMBERS * sizeof *numbers);
    if (count != 2 * (FORMAT_1_SECTIONS - GUESSES) && count != 2 * GUESSED_PAIRS) return 0;
    for (int k = 0; k < 2 * GUESSED_PAIRS; k++) {
        if (k / 2 != CXT_T_RHO && !has_section(table, GUESSES + k / 2)) continue;
        if (k >= count || !read_axis(numbers + AXIS_NUMBERS * k, &table->axes[k / 2][k % 2])) return 0;
    }
    Limits range = table->range;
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
    const Root *roots = section(table, ROOTS);
    int64_t count = items(table, ROOTS, sizeof *roots), leaves = items(table, LEAVES, sizeof(int32_t));
    for (int64_t i = 0; i < count; i++) {
        Root r = roots[i];
        if (!(is_depth(r.depth_T) && is_depth(r.depth_rho) &&
              fits(r.first_leaf, r.depth_T + r.depth_rho, leaves)))
            return 0;
    }
    return count == grid_size(table, CXT_T_RHO);
}

static int leaves_are_sound(const cxt_table *table) {
    const int32_t *leaves = section(table, LEAVES);
    int64_t count = items(table, LEAVES, sizeof *leaves), cells = items(table, CELLS, PATCH * sizeof(double));
    for (int64_t i = 0; i < count; i++)
        if (leaves[i] < NO_CELL || leaves[i] >= 2 * cells) return 0;
    return cells >= 0 && cells == items(table, CENTRES, sizeof(Centre));
}

static int curve_is_sound(const cxt_table *table) {
    if (table->range.T_min >= table->Tc) return 1; /* it is never read */
    const Octave *octaves = section(table, CURVE_INDEX);
    if (items(table, CURVE_INDEX, sizeof *octaves) != OCTAVES || !is_moderate(table->curve_span)) return 0;
    int64_t segments = items(table, CURVE, sizeof(Segment));
    for (int i = 0; i < OCTAVES; i++)
        if (!(is_depth(octaves[i].depth) && fits(octaves[i].first_segment, octaves[i].depth, segments)))
            return 0;
    return curve_key(table->Tc, table->curve_span, table->range.T_min) >> FRACTION_BITS < ZERO_BIN + OCTAVES;
}

/* A guess is only ever held to the range, so its value does not matter. */
static int guesses_are_sound(const cxt_table *table) {
    for (int pair = 1; pair < GUESSED_PAIRS; pair++) {
        if (!has_section(table, GUESSES + pair)) continue;
        if (table->axes[pair][0].count < 2 || table->axes[pair][1].count < 2 ||
            items(table, GUESSES + pair, 2 * sizeof(float)) !=
                datum_size(table, pair) + grid_size(table, pair))
            return 0;
    }
    return 1;
}

/* Reads a section's counts without leaving it. After a fault, `sound` is 0 and every count is 0. */
typedef struct {
    const double *numbers;
    int count, at, sound;
} Cursor;

static Cursor cursor_on(const cxt_table *table, int name, int at) {
    return (Cursor){section(table, name), (int)items(table, name, sizeof(double)), at, 1};
}

static int is_at_end(const Cursor *c) { return c->sound && c->at == c->count; }

/* The next number, as a count of things that must follow it. */
static int take_count(Cursor *c) {
    c->sound = c->sound && c->at < c->count && is_whole(c->numbers[c->at], 0, c->count - c->at - 1);
    return c->sound ? (int)c->numbers[c->at++] : 0;
}

/* Pass a count, and that many rows of this width. Returns the count. */
static int skip_rows(Cursor *c, int width) {
    int rows = take_count(c);
    c->at += width * rows;
    return rows;
}

static int validity_is_sound(const cxt_table *table) {
    Cursor c = cursor_on(table, VALIDITY, POLYLINES);
    skip_rows(&c, 2), skip_rows(&c, 2);
    for (int i = 0; i < c.count; i++)
        if (isnan(c.numbers[i])) return 0;
    return is_at_end(&c);
}

static int densest_is_sound(const cxt_table *table) {
    Cursor c = cursor_on(table, DENSEST, 0);
    int count = skip_rows(&c, 2);
    for (int i = 1; is_at_end(&c) && i < c.count; i++)
        if (!is_moderate(c.numbers[i]) || (i < count && c.numbers[i] >= c.numbers[i + 1])) return 0;
    return is_at_end(&c);
}

/* Whether `length` numbers make one or more rows of `columns`. */
static int is_matrix(int length, double columns) {
    return is_whole(columns, 1, length) && length % (int)columns == 0;
}

static int body_is_sound(int form, const double *body, int length) {
    if (form == SUM || form == DIVISOR) return length % 4 == 0;
    if (form == EUCKEN) return length >= 3 && length % 2 == 1;
    if (form == IAPWS) return length > 3 && is_matrix(length - 3, body[2]);
    Cursor c = {body, length, BACKGROUNDS_AXES, form == FITTED};
    for (int axis = 0; axis < 2; axis++) c.at += 2, skip_rows(&c, 3);
    return c.sound && is_matrix(length - c.at, body[COLUMNS]);
}

static void skip_background(Cursor *c) {
    for (int products = take_count(c); c->sound && products; products--) {
        c->at++;
        for (int factors = take_count(c); c->sound && factors; factors--) {
            int form = take_count(c), length = take_count(c);
            c->sound = c->sound && body_is_sound(form, c->numbers + c->at, length);
            c->at += length;
        }
    }
}

static int transport_is_sound(const cxt_table *table) {
    Cursor c = cursor_on(table, TRANSPORT, HEAD + 1);
    if (c.count <= HEAD || c.numbers[REFERENCE] != HEAD || !skip_rows(&c, 1)) return 0;
    for (int part = VISCOSITY; part <= CONDUCTIVITY; part++) {
        if (c.numbers[part] != c.at) return 0;
        skip_background(&c);
    }
    return is_at_end(&c);
}

static int tiles_are_sound(const cxt_table *table) {
    const Tiling *t = section(table, BACKGROUNDS);
    size_t bytes = table->sections[BACKGROUNDS].bytes;
    if (!(bytes > sizeof *t && is_whole(t->depth, 0, MAX_DEPTH) && is_whole(t->first_row, 0, MAX_NODES) &&
          is_whole(t->rows, 1, MAX_NODES) && is_whole(t->columns, 1, MAX_NODES) && is_moderate(t->per_rho)))
        return 0;
    double roots = t->rows * t->columns,
           tiles = ((double)(bytes - sizeof *t) - roots * sizeof(TileRoot)) / sizeof(Tile);
    if (!is_whole(tiles, 1, MAX_NODES)) return 0;
    for (int i = 0; i < roots; i++) {
        TileRoot r = t->roots[i];
        if (r.first < 0 || r.parts_T < 1 || r.parts_rho < 1 ||
            r.first + (double)r.parts_T * r.parts_rho > tiles)
            return 0;
    }
    return 1;
}

/* Format 1 has no fitted line. The straight one that stands in for it costs a step or two more. */
static int read_boiling_line(cxt_table *table) {
    int64_t count = items(table, BOILING, sizeof(double));
    table->boiling[0] = 1.0, table->boiling[1] = -1.0 / 7.0;
    if (count == BOILING_TERMS) memcpy(table->boiling, section(table, BOILING), sizeof table->boiling);
    return count == 0 || count == BOILING_TERMS;
}

/* Format 1 does not state the table's tolerance, but its slack is 0.04 of that. */
static int read_tie(cxt_table *table) {
    int64_t count = items(table, TIE, sizeof(double));
    table->tie = count == 1 ? *(const double *)section(table, TIE) : table->edge_slack / 0.04;
    return (count == 0 || count == 1) && is_moderate(table->tie);
}

const char *cxti_prepare(cxt_table *table) {
    static const int of_doubles[] = {AXES, CENTRES, CELLS, CURVE, TRANSPORT, BOILING};
    for (size_t i = 0; i < sizeof of_doubles / sizeof *of_doubles; i++)
        if (!holds_finite_doubles(table, of_doubles[i])) return "the file is damaged: a number is not finite";
    if (!header_is_sound(table)) return UNSOUND("its critical point, range or exact zone is");
    if (!name_is_sound(table)) return UNSOUND("its name is");
    if (!read_axes(table)) return UNSOUND("its axes are");
    if (!roots_are_sound(table)) return UNSOUND("its roots are");
    if (!leaves_are_sound(table)) return UNSOUND("its leaves or cells are");
    if (!curve_is_sound(table)) return UNSOUND("its saturation curve is");
    if (!guesses_are_sound(table)) return UNSOUND("its first guesses are");
    if (!validity_is_sound(table)) return UNSOUND("its region of validity is");
    if (has_section(table, TRANSPORT) && !transport_is_sound(table)) return UNSOUND("its transport data are");
    if (has_section(table, DENSEST) && !densest_is_sound(table)) return UNSOUND("its densest edge is");
    if (has_section(table, BACKGROUNDS) && !tiles_are_sound(table)) return UNSOUND("its tiles are");
    if (!read_boiling_line(table)) return UNSOUND("its boiling line is");
    return read_tie(table) ? NULL : UNSOUND("its tolerance is");
}
