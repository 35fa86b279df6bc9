/* Quality flags: which names they go by, and which of them rule a sample out. */
#ifndef PLUME_IO_TRACK_QUALITY_H
#define PLUME_IO_TRACK_QUALITY_H

#include "io/track/names.h"

/* Flags of one character. */
typedef struct {
    const char *names; /* the words by which headings and attributes name the scheme */
    const char *good, *bad;
} FlagScheme;

/* The scheme that a text such as "QV:SEADATANET" or "CTDSAL_FLAG_W" names, or NULL. */
const FlagScheme *flag_scheme_named(const char *text);

/* Whether a heading is that of the flags of `key`, as "PSAL_QC" and "qartod_psal_primary_flag" are of "psal".
 * For the key "", whether it is a flag's and names nothing else, as "flag" and "QV:ODV" do. */
bool flag_is_named_for(const Heading *flag, const char *key);

/* The same for the column or variable in a role, under any of its usual names. Those names that `is_other`
 * finds to be another column's do not count. */
bool flag_belongs_to(const Heading *flag, const Heading *subject, Role role,
                     bool (*is_other)(const void *table, const char *key), const void *table);

/* Whether words such as "probably_bad" or "not good" rule a sample out. */
bool flag_words_are_bad(const char *words);

/* A column or variable of flags, and what has been seen in it. */
typedef struct {
    char name[LABEL_SIZE];
    Role subject;
    const FlagScheme *scheme; /* or NULL for the usual one */
    bool secondary;           /* the user's list of flags adds to its good ones, and does not replace them */
    unsigned digits_seen;     /* a bit for each */
    char unknown[32];         /* the first flag that means nothing in the scheme */
} Flags;

/* Whether the sample has what the flags are about. If not, they say nothing of the rest of it. */
bool flags_apply(const Flags *flags, const Sample *sample);

/* Whether a flag rules its sample out. One that is missing or unknown does not. */
bool flags_reject_number(Flags *flags, const TrackRequest *request, double number);
bool flags_reject_text(Flags *flags, const TrackRequest *request, const char *text);

/* Warns of flags that were accepted though they may mean bad. */
void flags_warn(Context *ctx, const Flags *flags, const TrackRequest *request, const char *path);

#endif
