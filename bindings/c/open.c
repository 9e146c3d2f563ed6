/* Read a flat file into memory, and check that it is whole. */
#if defined(__linux__) && !defined(CXT_PLAIN_C)
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE
#endif
#include <sys/mman.h>
#endif

#include "check.h"

#include <stdio.h>
#include <stdlib.h>

#define MAGIC "CXTFLAT\n"
#define MAX_BYTES (UINT64_C(1) << 30)
#define LARGE_PAGE ((size_t)1 << 21)

/* No member needs padding. Format 1 stops after FORMAT_1_SECTIONS lengths. */
typedef struct {
    char magic[8];
    uint32_t version, checksum;
    double Tc, rho_c, pc, zone_T, zone_rho, span, slack;
    Limits range;
    uint64_t bytes[SECTIONS];
} Header;

static uint64_t whole_lines(uint64_t bytes) { return (bytes + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES; }

static int section_count(const Header *head) { return head->version == 1 ? FORMAT_1_SECTIONS : SECTIONS; }

static uint64_t header_bytes(const Header *head) {
    return whole_lines(offsetof(Header, bytes) + (size_t)section_count(head) * sizeof *head->bytes);
}

/* The CRC-32 of zlib. */
static uint32_t checksum(const unsigned char *bytes, size_t count) {
    uint32_t remainders[256], sum = UINT32_MAX;
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t r = byte;
        for (int bit = 0; bit < 8; bit++) r = (r >> 1) ^ (r & 1 ? UINT32_C(0xEDB88320) : 0);
        remainders[byte] = r;
    }
    for (size_t i = 0; i < count; i++) sum = (sum >> 8) ^ remainders[(sum ^ bytes[i]) & 0xFF];
    return ~sum;
}

/* Read the header, and hold it to the file's size before anything is allocated. */
static const char *read_header(FILE *file, Header *head, size_t *size) {
    const uint32_t one = 1;
    size_t got = fread(head, 1, sizeof *head, file);
    if (ferror(file)) return "the file cannot be read";
    if (got < sizeof head->magic || memcmp(head->magic, MAGIC, sizeof head->magic))
        return "the file is not a flat table: make one with `tablegen export --format flat`";
    if (got < sizeof *head) return "the file is cut short";
    if (!*(const unsigned char *)&one) return "flat tables need a little-endian machine";
    if (head->version != 1 && head->version != 2)
        return "the file's format version is not 1 or 2, the ones that this reader knows";
    uint64_t total = header_bytes(head);
    for (int k = section_count(head); k < SECTIONS; k++) head->bytes[k] = 0;
    for (int k = 0; k < SECTIONS; k++) {
        if (head->bytes[k] > MAX_BYTES || (total += whole_lines(head->bytes[k])) > MAX_BYTES)
            return "the file is damaged: its header gives a size above 1 GiB";
    }
    long actual = fseek(file, 0, SEEK_END) ? -1 : ftell(file);
    if (actual < 0 || fseek(file, 0, SEEK_SET)) return "the file cannot be read";
    if ((uint64_t)actual < total) return "the file is cut short";
    *size = (size_t)total;
    return (uint64_t)actual > total ? "the file is longer than its header says" : NULL;
}

static void lay_out(cxt_table *table, const Header *head, const unsigned char *bytes) {
    *table = (cxt_table){.Tc = head->Tc,
                         .rho_c = head->rho_c,
                         .pc = head->pc,
                         .zone_T = head->zone_T,
                         .zone_rho = head->zone_rho,
                         .curve_span = head->span,
                         .edge_slack = head->slack,
                         .range = head->range};
    bytes += header_bytes(head);
    for (int k = 0; k < SECTIONS; k++) {
        table->sections[k] = (Section){bytes, (size_t)head->bytes[k]};
        bytes += whole_lines(head->bytes[k]);
    }
}

/* Lookups jump about the table, and large pages spare them most of the processor's page walks. This is advice
 * alone, which the system may ignore. */
static void ask_for_large_pages(void *bytes, size_t size) {
#ifdef MADV_HUGEPAGE
    if (size >= LARGE_PAGE) madvise(bytes, size, MADV_HUGEPAGE);
#else
    (void)bytes, (void)size;
#endif
}

/* One allocation holds the table and then, from the next cache line or large page on, the file. */
static const char *read_table(FILE *file, cxt_table **table) {
    const size_t summed_from = offsetof(Header, Tc);
    Header head = {0};
    size_t size = 0;
    const char *problem = read_header(file, &head, &size);
    if (problem) return problem;
    const size_t unit = size < LARGE_PAGE ? LINE_BYTES : LARGE_PAGE, room = (size + unit - 1) / unit * unit;
    if (!(*table = malloc(sizeof **table + unit + room))) return "there is not enough memory for the table";
    unsigned char *bytes = (unsigned char *)(*table + 1);
    bytes += unit - (uintptr_t)bytes % unit;
    ask_for_large_pages(bytes, room);
    if (fread(bytes, 1, size, file) != size) return "the file cannot be read";
    if (checksum(bytes + summed_from, size - summed_from) != head.checksum)
        return "the file is damaged: its checksum is wrong";
    lay_out(*table, &head, bytes);
    return cxti_prepare(*table);
}

cxt_table *cxt_open(const char *path, const char **problem) {
    cxt_table *table = NULL;
    FILE *file = path ? fopen(path, "rb") : NULL;
    const char *found = file ? read_table(file, &table) : "the file is missing or cannot be opened";
    if (file) fclose(file);
    if (problem) *problem = found;
    if (!found) return table;
    free(table);
    return NULL;
}

void cxt_close(cxt_table *table) { free(table); }
