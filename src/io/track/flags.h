/* Quality flags: which names they go by, and which of them rule a sample out. */
#ifndef PLUME_IO_TRACK_FLAGS_H
#define PLUME_IO_TRACK_FLAGS_H

#include "io/table/table.h"

/* Flags of one character. */
typedef struct {
    const char *names; /* the words by which headings and attributes name the scheme */
    const char *good, *bad;
} FlagScheme;

/* The scheme that a text such as "QV:SEADATANET" or "CTDSAL_FLAG_W" names, or NULL. */
const FlagScheme *flag_scheme_named(const char *text);

/* Whether words such as "probably_bad" or "not good" rule a sample out. */
bool flag_words_are_bad(const char *words);

/* A column or variable of flags, and what has been seen in it. */
typedef struct {
    char name[LABEL_SIZE];
    int column;
    Role subject;
    const FlagScheme *scheme; /* or NULL for the usual one */
    bool secondary;           /* the user's list of flags adds to its good ones, and does not replace them */
    unsigned digits_seen;     /* a bit for each */
    char unknown[32];         /* the first flag that means nothing in the scheme */
} Flags;

/* Whether the sample has what the flags are about. If not, they say nothing of the rest of it. */
bool flags_apply(const Flags *flags, const Sample *sample);

/* Whether a flag rules its sample out. One that is missing does not, and an unknown one does. */
bool flags_reject_number(Flags *flags, const TableRequest *request, double number);
bool flags_reject_text(Flags *flags, const TableRequest *request, const char *text);

/* Enough for the results of five tests on each of six columns. */
enum { MOST_FLAG_COLUMNS = 32 };

typedef struct {
    int count;
    Flags each[MOST_FLAG_COLUMNS];
} FlagColumns;

/* The column that the user names; or else those that are named after what they judge or are its
 * ancillary_variables, those with a bare name such as "QF" right after it, and a bare one that is the only
 * one. */
void flags_find(const Header *header, const TableRequest *request, TableFormat format, FlagColumns *found);

/* Fails if a flag that has been seen may mean bad, and was not taken so. */
Status flags_check(Context *ctx, const FlagColumns *found, const TableRequest *request);

#endif
