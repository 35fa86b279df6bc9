#include "io/track/columns.h"

#include <limits.h>
#include <string.h>
#include <strings.h>

bool header_is_taken(const Header *header, int column)
{
    for (Role role = 0; role < ROLES; role++)
        if (header->columns[role] == column)
            return true;
    return false;
}

static int rank_of(const Header *header, int column, Role role, const char *wanted)
{
    const Heading *heading = &header->headings[column];
    if (wanted) {
        char number[16];
        snprintf(number, sizeof number, "%d", column + 1);
        return strcmp(wanted, number) == 0 ? NO_MATCH - 1 : heading_rank_named(heading, wanted);
    }
    if (header_is_taken(header, column))
        return NO_MATCH;
    int value = header->columns[ROLE_VALUE];
    if (role == ROLE_SD && value != NO_COLUMN && heading_is_sd_of(heading, &header->headings[value]))
        return -1;
    return heading_rank_usual(heading, role);
}

Status header_assign(Context *ctx, Header *header, Role role, const char *wanted)
{
    int best = NO_COLUMN, rival = NO_COLUMN, best_rank = INT_MAX;
    for (int column = 0; column < header->count; column++) {
        int rank = rank_of(header, column, role, wanted);
        if (rank == NO_MATCH)
            continue;
        rank = HANDICAPS * rank + heading_handicap(&header->headings[column], role);
        if (rank < best_rank) {
            best = column;
            best_rank = rank;
            rival = NO_COLUMN;
        } else if (rank == best_rank) {
            rival = column;
        }
    }
    if (rival != NO_COLUMN)
        return fail(
            ctx, BAD_FILE,
            "columns %d (\"%s\") and %d (\"%s\") could both be the %s; choose with columns = {%s = %d} "
            "or {%s = %d}",
            best + 1, header->headings[best].text, rival + 1, header->headings[rival].text, role_names[role],
            role_names[role], best + 1, role_names[role], rival + 1);
    header->columns[role] = best;
    return OK;
}

int header_find_key(const Header *header, const char *key)
{
    for (int column = 0; column < header->count; column++)
        if (strcmp(header->headings[column].key, key) == 0)
            return column;
    return NO_COLUMN;
}

/* The only named column that has no role; flags are passed over unless there is nothing else. */
static int find_leftover(const Header *header)
{
    int found[2] = {NO_COLUMN, NO_COLUMN}, count[2] = {0};
    for (int column = 0; column < header->count; column++) {
        const Heading *heading = &header->headings[column];
        if (!*heading->key || header_is_taken(header, column))
            continue;
        bool flag = units_mention(heading->text, "qc qf qv flag");
        found[flag] = column;
        count[flag]++;
    }
    bool flag = count[false] == 0;
    return count[flag] == 1 ? found[flag] : NO_COLUMN;
}

/* Whether a role is of use, given those before it. */
static bool is_needed(const Header *header, Role role)
{
    const int *columns = header->columns;
    if (role == ROLE_FLAG) /* there may be several, and csv_flags.c finds them */
        return false;
    if (role == ROLE_PRESSURE)
        return columns[ROLE_DEPTH] == NO_COLUMN;
    if (role == ROLE_YEAR)
        return columns[ROLE_DATE] == NO_COLUMN;
    if (role == ROLE_HOUR)
        return columns[ROLE_TIME] == NO_COLUMN &&
               (columns[ROLE_DATE] != NO_COLUMN || columns[ROLE_DAY] != NO_COLUMN);
    return role < ROLE_MONTH || columns[role - 1] != NO_COLUMN;
}

/* A value in a column with a role of its own, such as the depth, leaves it that role. */
static void share_value_column(Header *header, const TrackRequest *request)
{
    int column = header->columns[ROLE_VALUE];
    for (Role role = ROLE_DEPTH; column != NO_COLUMN && role <= ROLE_LON; role++)
        if (header->columns[role] == NO_COLUMN && role_is_sought(request, role) && is_needed(header, role) &&
            heading_rank_usual(&header->headings[column], role) != NO_MATCH)
            header->columns[role] = column;
}

Status header_assign_roles(Context *ctx, Header *header, const Log *log)
{
    const TrackRequest *request = log->request;
    const char *value = request->columns[ROLE_VALUE];
    for (Role role = 0; role < ROLES; role++)
        header->columns[role] = NO_COLUMN;
    for (Role role = 0; role < ROLES; role++)
        if (request->columns[role] && *request->columns[role])
            TRY(header_assign(ctx, header, role, request->columns[role]));

    /* Salinity.csv may call its salinity "value", and Depth.csv its depth. */
    if (header->columns[ROLE_VALUE] == NO_COLUMN && value && strcasestr(basename(log->path), value))
        header->columns[ROLE_VALUE] = header_find_key(header, "value");
    for (Role role = 0; role < ROLES; role++)
        if (role_is_sought(request, role) && is_needed(header, role))
            TRY(header_assign(ctx, header, role, NULL));
    if (header->columns[ROLE_VALUE] == NO_COLUMN && !value && log->alone)
        header->columns[ROLE_VALUE] = find_leftover(header);
    if (header->columns[ROLE_DEPTH] == NO_COLUMN && role_is_sought(request, ROLE_DEPTH) &&
        strcasecmp(basename(log->path), "depth.csv") == 0)
        header->columns[ROLE_DEPTH] = header_find_key(header, "value");
    share_value_column(header, request);
    return OK;
}

/* The user's spelling of the name wins over the file's, and "value" is no name. */
static void name_value(const Heading *heading, Log *log)
{
    const char *wanted = log->request->columns[ROLE_VALUE];
    char key[LABEL_SIZE];
    name_key(wanted ? wanted : "", key);
    bool generic = strcmp(heading->key, "value") == 0;
    if (wanted && (generic || strcmp(key, heading->key) == 0))
        snprintf(log->name, LABEL_SIZE, "%s", wanted);
    else if (!generic)
        memcpy(log->name, heading->name, LABEL_SIZE);
}

void header_describe(const Header *header, Log *log)
{
    for (int column = 0; column < header->count; column++)
        if (*header->headings[column].text)
            log_offer(log, header->headings[column].text);
    for (Role role = 0; role < ROLES; role++)
        log->has[role] = header->columns[role] != NO_COLUMN;
    if (log->has[ROLE_VALUE])
        name_value(&header->headings[header->columns[ROLE_VALUE]], log);
}
