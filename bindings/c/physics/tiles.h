/* A table's patches of the transport backgrounds, which cost far less than their formulas. */
#ifndef CXT_PHYSICS_TILES_H
#define CXT_PHYSICS_TILES_H

#include "../numerics/elementary.h"
#include "../record.h"

enum { STRIPS = 256 };

/* Patches of the logarithms, in coordinates that run from -1/2 to 1/2. What could not be fitted is NaN. */
typedef struct {
    double viscosity[PATCH], conductivity[PATCH];
} Tile;

/* A bin in T and rho, cut into equal parts that each have a tile. */
typedef struct {
    int32_t first, parts_T, parts_rho, unused;
} TileRoot;

/* T is cut into 2^depth equal bins in each octave, from bin `first_row` on; rho into even columns. The
 * strips cut rho more finely, and hold polynomials of the reference slope. The tiles follow the roots. */
typedef struct {
    double depth, first_row, rows, columns, per_rho, unused[3];
    double strips[STRIPS][ORDER];
    TileRoot roots[];
} Tiling;

INLINE const Tile *tiles_of(const Tiling *tiling) {
    return (const Tile *)(tiling->roots + (ptrdiff_t)(tiling->rows * tiling->columns));
}

/* Transport by rows: what it needs of one phase, the backgrounds, and then the results. */
typedef struct {
    ALIGNED double T[STRIDE], rho[STRIDE], cp[STRIDE], cv[STRIDE], dp_drho[STRIDE];
    double viscosity[STRIDE], conductivity[STRIDE], slope[STRIDE], xi[STRIDE];
} TransportRows;

/* Each state's tile with its coordinates x and y, and its strip with the coordinate z. */
typedef struct {
    ALIGNED double x[STRIDE], y[STRIDE], z[STRIDE], tile[BLOCK], strip[BLOCK];
} Places;

/* Along T one state at a time, then along rho in lanes. */
INLINE void tile_values(const Tiling *tiling, int count, const Places *at, TransportRows *restrict rows) {
    const Tile *tiles = tiles_of(tiling);
    Reduced group[GROUP];
    for (int first = 0; first < count; first += GROUP) {
        int size = count - first < GROUP ? count - first : GROUP;
        for (int k = 0; k < size; k++) {
            const Tile *tile = tiles + (ptrdiff_t)at->tile[first + k];
            for (int j = 0; j < ORDER; j += WIDTH) {
                store(down_rows(tile->viscosity + j, at->x[first + k]).value, group[k].terms[0] + j);
                store(down_rows(tile->conductivity + j, at->x[first + k]).value, group[k].terms[1] + j);
                store(load(tiling->strips[(ptrdiff_t)at->strip[first + k]] + j), group[k].terms[2] + j);
            }
        }
        for (int k = size; k % WIDTH; k++) group[k] = group[0];
        for (int k = 0, i = first; k < size; k += WIDTH, i += WIDTH) {
            store(finish_patches(group + k, 0, load(at->y + i)).value, rows->viscosity + i);
            store(finish_patches(group + k, 1, load(at->y + i)).value, rows->conductivity + i);
            store(finish_patches(group + k, 2, load(at->z + i)).value, rows->slope + i);
        }
    }
}

/* Find each state's tile and strip. Beyond the tiles, y is NaN. */
KERNEL void find_places(const Tiling *tiling, int count, const TransportRows *restrict rows,
                        Places *restrict at) {
    const int depth = (int)tiling->depth, first_row = (int)tiling->first_row;
    const double height = tiling->rows, width = tiling->columns, per_rho = tiling->per_rho;
    const double per_strip = per_rho * STRIPS / width;
    TileRoot roots[BLOCK];
    for (int i = 0; i < count; i++) {
        double row = (int)(bits(rows->T[i]) >> (MANTISSA - depth)) - first_row;
        double across = rows->rho[i] * per_rho, along = rows->rho[i] * per_strip, column = floor(across);
        int covered = (row >= 0.0) & (row < height) & (across >= 0.0) & (across < width);
        at->tile[i] = covered ? row * width + column : 0.0;
        at->x[i] = from_bits((bits(rows->T[i]) << depth & ((UINT64_C(1) << MANTISSA) - 1)) | bits(1.0)) - 1.0;
        at->y[i] = covered ? across - column : NAN;
        at->strip[i] = held(floor(along), 0.0, STRIPS - 1.0), at->z[i] = along - at->strip[i] - 0.5;
    }
    for (int i = 0; i < count; i++) memcpy(roots + i, tiling->roots + (ptrdiff_t)at->tile[i], sizeof *roots);
    for (int i = 0; i < count; i++) {
        double parts_T = roots[i].parts_T, parts_rho = roots[i].parts_rho;
        double u = at->x[i] * parts_T, v = at->y[i] * parts_rho;
        double j = smaller(floor(u), parts_T - 1.0), k = held(floor(v), 0.0, parts_rho - 1.0);
        at->tile[i] = roots[i].first + j * parts_rho + k, at->x[i] = u - j - 0.5, at->y[i] = v - k - 0.5;
    }
}

/* Fill the rows of the backgrounds. A state beyond the tiles gets NaN. */
KERNEL void read_backgrounds(const Tiling *tiling, int count, TransportRows *restrict rows) {
    Places at;
    find_places(tiling, count, rows, &at);
    store(splat(0.0), at.y + count), store(splat(0.0), at.z + count);
    tile_values(tiling, count, &at, rows);
    for (int i = 0; i < count; i++) {
        rows->viscosity[i] = elementary_exp(rows->viscosity[i]);
        rows->conductivity[i] = elementary_exp(rows->conductivity[i]);
    }
}

#endif
