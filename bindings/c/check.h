/* The one check of a table's contents, which open.c makes before anything reads them. */
#ifndef CXT_CHECK_H
#define CXT_CHECK_H

#include "layout.h"

/* Fill in the axes, boiling line and tie, and check all that a lookup relies on. Returns the problem, or
 * NULL. */
const char *cxti_prepare(cxt_table *table);

#endif
