/* The pairs that several states may share: (T, h), (T, s), and rho, h or s with a quality.
 *
 * Each leaves one unknown: rho along an isotherm, or T along a line of constant quality. The path is sampled
 * at nodes close enough that a cubic between two of them shows where the input turns round.
 */
#ifndef CXT_FLASHES_ROOTS_H
#define CXT_FLASHES_ROOTS_H

#include "searches.h"

#define DILUTE 1e-4 /* of rho_c */
#define CLOSEST 2e-14
#define FINE_SHARE 0.88 /* shorter steps where a wide model's join ripples the dome */
#define SAME_ROOT 1e-9
#define SHARPEST_TURN 1e-13 /* near Tc, a line of quality may cross and come back within SAME_ROOT */
#define TOLERANCE 6e-16
#define JUST_INSIDE (1.0 - 1e-15)
enum { MAX_ROOTS = 8, FAILED = -2, MAX_NODES = 112 };
enum { EVEN_NODES = 32 }; /* in T; then each node halves the distance to Tc, down to CLOSEST of it */
enum { VAPOR_NODES = 3, LIQUID_NODES = 6, FLUID_NODES = 12 };

/* Find where the variable `name` meets `target`, with the temperature or the quality `fixed`. */
typedef struct {
    const cxt_table *table;
    int on_dome;
    Field name;
    double target, fixed;
} Path;

/* `slack` is the miss that still counts as a root where the path ends or turns. */
typedef struct {
    double position, miss, slope, slack;
} Sample;

INLINE Sample sample_of_quality(const Path *path, double T, const Curved *dome) {
    double rho_slope;
    Variable found = variable(path->name, line_of_quality(dome, T, path->fixed, &rho_slope));
    double slope = found.T + found.rho * rho_slope;
    double scale = smaller(T, 1e3 * (path->table->Tc - T)); /* the slope is unbounded at Tc */
    double slack = path->table->edge_slack * (scale * fabs(slope) + 0.01 * fabs(found.value));
    return (Sample){T, found.value - path->target, slope, slack};
}

KERNEL Sample sample(const Path *path, double position) {
    const cxt_table *table = path->table;
    Curved dome[CURVES];
    if (path->on_dome && has_dome(table, position))
        return curves(table, position, dome), sample_of_quality(path, position, dome);
    double T = path->on_dome ? position : path->fixed, rho = path->on_dome ? table->rho_c : position;
    Record record;
    if (!surface(table, T, rho, &record)) return (Sample){position, NAN, NAN, NAN};
    Variable found = variable(path->name, searches_read(&record));
    if (path->on_dome) /* the critical point, where the line ends with no slope */
        return (Sample){position, found.value - path->target, NAN, 1e-13 * fabs(found.value)};
    double slack = table->edge_slack * (T * fabs(found.T) + 10.0 * rho * fabs(found.rho));
    return (Sample){position, found.value - path->target, found.rho, slack};
}

INLINE int crosses(Sample before, Sample after) { return (before.miss < 0.0) != (after.miss < 0.0); }

/* Between two samples that both slope toward zero: one on its other side, or else the nearest to it. */
KERNEL Sample turning_point(const Path *path, Sample before, Sample after) {
    while (after.position - before.position > SHARPEST_TURN * fabs(after.position)) {
        double reach = 2.0 * (after.position - before.position);
        if (fabs(before.miss) > reach * fabs(before.slope) && fabs(after.miss) > reach * fabs(after.slope))
            break;
        Sample middle = sample(path, 0.5 * (before.position + after.position));
        if (crosses(before, middle)) return middle;
        *(middle.slope * before.slope > 0.0 ? &before : &after) = middle;
    }
    return fabs(before.miss) < fabs(after.miss) ? before : after;
}

KERNEL double root(const Path *path, Sample before, Sample after) {
    double sign = before.miss < 0.0 ? 1.0 : -1.0, share = before.miss / (before.miss - after.miss);
    Search search = bracket_start(before.position + share * (after.position - before.position),
                                  before.position, after.position);
    for (int n = 0; n < BRACKET_MAX_STEPS; n++) {
        Sample here = sample(path, search.value);
        if (proceed(&search, sign * here.miss, sign * here.slope, TOLERANCE) != SEARCHING) break;
    }
    return search.value;
}

/* Add a root, unless it is the last one over again. Returns how many there now are. */
INLINE int listed(double *found, int count, double position) {
    if (count == MAX_ROOTS || (count && position - found[count - 1] <= SAME_ROOT * position)) return count;
    found[count] = position;
    return count + 1;
}

/* Add evenly spaced nodes from low to high. Returns how many there now are. */
INLINE int spread(double *nodes, int count, double low, double high, int parts) {
    if (!(low <= high)) return count;
    for (int k = 0; k < parts; k++) nodes[count + k] = smaller(low + (high - low) * k / parts, high);
    nodes[count + parts] = high;
    return count + parts + 1;
}

/* The first nodes of an isotherm. In a very thin gas the slope of h is lost in the table's error. */
INLINE int from_dilute(double *nodes, double low, double high, double rho_c, int parts) {
    int skips = low < DILUTE * rho_c && DILUTE * rho_c < high;
    nodes[0] = low;
    return spread(nodes, skips, skips ? DILUTE * rho_c : low, high, parts);
}

/* The nodes of an isotherm. They include the saturated densities, where the slope jumps. */
INLINE int densities(const cxt_table *table, double T, double *nodes) {
    double low = table->range.rho_min, high = smaller(table->range.rho_max, densest(table, T));
    if (!inside(table->range, T, low)) return 0;
    if (T >= table->Tc) return from_dilute(nodes, low, high, table->rho_c, FLUID_NODES);
    Dome dome = saturation_curve(table, T);
    int count = from_dilute(nodes, low, smaller(high, dome.rho_v), table->rho_c, VAPOR_NODES);
    count = spread(nodes, count, larger(low, dome.rho_v), smaller(high, dome.rho_l * JUST_INSIDE), 1);
    return spread(nodes, count, larger(low, dome.rho_l), high, LIQUID_NODES);
}

INLINE int temperatures(const cxt_table *table, double *nodes) {
    double high = smaller(table->range.T_max, table->Tc);
    int count = spread(nodes, 0, table->range.T_min, high, EVEN_NODES);
    double left = (high - table->range.T_min) / EVEN_NODES;
    for (; count && count < MAX_NODES && left > CLOSEST * high; count++) {
        left *= 1e-4 * high < left && left < 4e-3 * high ? FINE_SHARE : 0.5;
        nodes[count - 1] = high - left, nodes[count] = high;
    }
    return count;
}

/* Add the roots between two samples, where the input turns round once at most. Returns the new count. */
INLINE int between(const Path *path, Sample before, Sample after, double *found, int count) {
    if (before.slope * after.slope < 0.0 && before.miss * before.slope <= 0.0 &&
        0.0 <= after.miss * after.slope) {
        Sample turn = turning_point(path, before, after);
        if (crosses(before, turn))
            count = listed(found, count, root(path, before, turn));
        else if (fabs(turn.miss) <= turn.slack && !crosses(turn, after))
            count = listed(found, count, turn.position);
        before = turn;
    }
    return crosses(before, after) ? listed(found, count, root(path, before, after)) : count;
}

/* Where the cubic through two samples that slope alike is flattest, if it is nearly flat; else NaN. */
INLINE double flattest(Sample before, Sample after) {
    double width = after.position - before.position;
    if (!(fabs(before.miss) < width * (fabs(before.slope) + fabs(after.slope)))) return NAN;
    double chord = (after.miss - before.miss) / width,
           linear = 3.0 * chord - 2.0 * before.slope - after.slope;
    double share = -linear / (3.0 * (before.slope + after.slope - 2.0 * chord));
    int flat = (before.slope + linear * share) / before.slope < 0.5 && before.slope * after.slope > 0.0;
    return flat && 0.0 < share && share < 1.0 ? before.position + share * width : NAN;
}

/* Two short loops overlap better than one long one. */
KERNEL void sample_nodes(const Path *path, int size, const double *nodes, Sample *restrict samples) {
    Curved domes[MAX_NODES][CURVES];
    int wet = 0;
    for (; path->on_dome && wet < size && has_dome(path->table, nodes[wet]); wet++)
        curves(path->table, nodes[wet], domes[wet]);
    for (int k = 0; k < wet; k++) samples[k] = sample_of_quality(path, nodes[k], domes[k]);
    for (int k = wet; k < size; k++) samples[k] = sample(path, nodes[k]);
}

/* Write the rho, or for a quality the T, of each root, ascending. Returns their number, or FAILED. */
KERNEL int find_roots(const cxt_table *table, int pair, double a, double b, double *found) {
    const Path path = is_saturated(pair) ? (Path){table, 1, inputs_of(pair).first, a, b}
                                         : (Path){table, 0, inputs_of(pair).second, b, a};
    double nodes[MAX_NODES];
    int size = path.on_dome ? temperatures(table, nodes) : densities(table, a, nodes), count = 0;
    if (!size) return 0;
    Sample samples[MAX_NODES];
    sample_nodes(&path, size, nodes, samples);
    for (int k = 1; k < size; k++) {
        Sample before = samples[k - 1], after = samples[k];
        int earlier = count;
        if (isnan(before.miss + after.miss)) return FAILED;
        if (k == 1 && fabs(before.miss) <= before.slack &&
            (before.miss * before.slope >= 0.0 || !crosses(before, after)))
            count = listed(found, count, before.position);
        double position = path.on_dome ? flattest(before, after) : NAN;
        if (!isnan(position)) {
            Sample middle = sample(&path, position);
            count = between(&path, before, middle, found, count), before = middle;
        }
        count = between(&path, before, after, found, count);
        if (k == size - 1 && fabs(after.miss) <= after.slack &&
            (after.miss * after.slope <= 0.0 || count == earlier))
            count = listed(found, count, after.position);
    }
    return count;
}

#endif
