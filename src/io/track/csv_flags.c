#include "io/track/csv_flags.h"

#include <string.h>

static const Role subjects[] = {ROLE_VALUE, ROLE_DEPTH, ROLE_PRESSURE, ROLE_X,   ROLE_Y,
                                ROLE_LAT,   ROLE_LON,   ROLE_TIME,     ROLE_DATE};

/* In ODV's files these are in its own scheme unless they name another, and are always one column's. */
static bool is_odv_flag(const Heading *heading, TableFormat format)
{
    return format == ODV && units_mention(heading->text, "qf qv");
}

static void add(const Header *header, int column, Role subject, TableFormat format, CsvFlags *found)
{
    for (int n = 0; n < found->count; n++)
        if (found->columns[n] == column)
            return;
    if (found->count == MOST_FLAG_COLUMNS)
        return;
    const Heading *heading = &header->headings[column];
    Flags *flags = &found->flags[found->count];
    found->columns[found->count++] = column;
    *flags = (Flags){.subject = subject, .scheme = flag_scheme_named(heading->text)};
    if (!flags->scheme && is_odv_flag(heading, format))
        flags->scheme = flag_scheme_named("odv");
    snprintf(flags->name, sizeof flags->name, "%.100s", heading->text);
}

static bool judges(const CsvFlags *found, Role subject)
{
    for (int n = 0; n < found->count; n++)
        if (found->flags[n].subject == subject)
            return true;
    return false;
}

static bool is_other(const void *header, const char *key)
{
    return header_find_key(header, key) != NO_COLUMN;
}

static bool is_bare(const Header *header, int column)
{
    return column < header->count && !header_is_taken(header, column) &&
           flag_is_named_for(&header->headings[column], "");
}

/* ODV's QV:ODV:SAMPLE is about the whole row. */
static bool is_of_sample(const Heading *heading)
{
    return strstr(heading->key, "sample") && !strstr(heading->key, "wocesample");
}

static void find_for_role(const Header *header, Role role, TableFormat format, CsvFlags *found)
{
    int own = header->columns[role], next = own + 1;
    for (int column = 0; column < header->count; column++)
        if (flag_belongs_to(&header->headings[column], &header->headings[own], role, is_other, header) &&
            !header_is_taken(header, column))
            add(header, column, role, format, found);
    if (next < header->count && name_is_listed("standarddev sd std stdev", header->headings[next].key))
        next++;
    if (!judges(found, role) && is_bare(header, next) && !is_of_sample(&header->headings[next]))
        add(header, next, role, format, found);
}

/* The only bare flag, or the only one with a name that is usual for a row's. */
static int find_flag_of_row(const Header *header)
{
    int found[2] = {NO_COLUMN, NO_COLUMN}, count[2] = {0};
    for (int column = 0; column < header->count; column++) {
        const Heading *heading = &header->headings[column];
        if (!is_bare(header, column) || is_of_sample(heading))
            continue;
        bool usual = heading_rank_usual(heading, ROLE_FLAG) != NO_MATCH;
        bool commented = strcmp(heading->key, heading->whole_key) != 0; /* as "Flag (temperature)" is */
        found[usual] = usual || !commented ? column : NO_COLUMN;
        count[usual]++;
    }
    bool usual = count[true] > 0;
    return count[usual] == 1 ? found[usual] : NO_COLUMN;
}

void csv_flags_find(const Header *header, const TrackRequest *request, TableFormat format, CsvFlags *found)
{
    const int *columns = header->columns;
    Role of_row = columns[ROLE_VALUE] != NO_COLUMN ? ROLE_VALUE : ROLE_FLAG;
    if (columns[ROLE_FLAG] != NO_COLUMN)
        add(header, columns[ROLE_FLAG], of_row, format, found);
    if (request->columns[ROLE_FLAG])
        return;
    found->signs = format == PANGAEA;
    for (size_t n = 0; n < COUNT_OF(subjects); n++)
        if (columns[subjects[n]] != NO_COLUMN)
            find_for_role(header, subjects[n], format, found);
    int lone = judges(found, ROLE_VALUE) ? NO_COLUMN : find_flag_of_row(header);
    if (lone != NO_COLUMN && of_row == ROLE_VALUE && !is_odv_flag(&header->headings[lone], format))
        add(header, lone, ROLE_VALUE, format, found);
    for (int n = 0; n < found->count; n++)
        found->flags[n].secondary = found->flags[n].subject != ROLE_VALUE && judges(found, ROLE_VALUE);
    int first_of_sample = found->count;
    for (int column = 0; column < header->count; column++)
        if (is_of_sample(&header->headings[column]) && is_bare(header, column))
            add(header, column, of_row, format, found);
    for (int n = first_of_sample; n < found->count; n++)
        found->flags[n].secondary = first_of_sample > 0;
}

const char *csv_flags_take_signs(const CsvFlags *flags, const int columns[ROLES], const Row *row)
{
    const char *verdict = NULL;
    for (size_t n = 0; flags->signs && n < COUNT_OF(subjects); n++) {
        int column = columns[subjects[n]];
        char *cell = column == NO_COLUMN ? NULL : row->cells[column];
        if (!cell || !*cell || !strchr("*?/<>", *cell))
            continue;
        verdict = *cell == '*' ? verdict : cell;
        row->cells[column]++;
    }
    return verdict;
}

const char *csv_flags_rule_out(CsvFlags *flags, const TrackRequest *request, const Row *row,
                               const Sample *sample)
{
    for (int n = 0; n < flags->count; n++) {
        Flags *each = &flags->flags[n];
        const char *text = (size_t)flags->columns[n] < row->count ? row->cells[flags->columns[n]] : "";
        if (flags_apply(each, sample) && flags_reject_text(each, request, text)) {
            snprintf(flags->verdict, sizeof flags->verdict, "%s is %.40s", each->name, text);
            return flags->verdict;
        }
    }
    return NULL;
}

void csv_flags_carry(const CsvFlags *from, CsvFlags *to)
{
    for (const Flags *old = from->flags; old < from->flags + from->count; old++)
        for (Flags *later = to->flags; later < to->flags + to->count; later++)
            if (old->subject == later->subject && strcmp(old->name, later->name) == 0)
                *later = *old;
}

void csv_flags_warn(Context *ctx, const CsvFlags *flags, const Log *log)
{
    for (int n = 0; n < flags->count; n++)
        flags_warn(ctx, &flags->flags[n], log->request, log->path);
}
