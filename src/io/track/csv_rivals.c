#include "io/track/csv_rivals.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* Whether a heading with "depth" in it says that it is of something else than the sample. */
static bool is_other_depth(const Heading *heading)
{
    static const char *const words[] = {"bottom", "seabed",   "water",   "floor",   "sound",
                                        "echo",   "bathy",    "total",   "station", "target",
                                        "goal",   "setpoint", "desired", "command", "secchi",
                                        "mixed",  "error",    "nominal", "limit",   "scaled"};
    if (units_mention(heading->text, "bot bed max min maximum minimum cmd ref reference rate site sd std qc "
                                     "qf qv flag quality mean log units unit"))
        return true;
    for (size_t n = 0; n < COUNT_OF(words); n++)
        if (strstr(heading->whole_key, words[n]))
            return true;
    return false;
}

static bool could_be(const Heading *heading, Role role)
{
    if (role == ROLE_DEPTH) /* z is often in a frame of the vehicle's own */
        return strstr(heading->key, "depth") && !is_other_depth(heading);
    return heading_rank_usual(heading, role) != NO_MATCH &&
           !units_mention(heading->text, "qc qf flag sd std");
}

static bool have_same_units(const Heading *a, const Heading *b)
{
    return !*a->units || !*b->units || strcasecmp(a->units, b->units) == 0;
}

static void add(const Header *header, Role role, int other, bool is_pressure, CsvRivals *found)
{
    if (found->count == MOST_RIVALS)
        return;
    Rival *rival = &found->rivals[found->count++];
    *rival =
        (Rival){.role = role, .chosen = header->columns[role], .other = other, .is_pressure = is_pressure};
    snprintf(rival->names[0], LABEL_SIZE, "%.100s", header->headings[rival->chosen].text);
    snprintf(rival->names[1], LABEL_SIZE, "%.100s", header->headings[other].text);
}

void csv_rivals_find(const Header *header, const TrackRequest *request, CsvRivals *found)
{
    static const Role roles[] = {ROLE_DEPTH, ROLE_PRESSURE, ROLE_LAT, ROLE_LON};
    for (size_t n = 0; n < COUNT_OF(roles); n++) {
        Role role = roles[n];
        if (header->columns[role] == NO_COLUMN || !role_is_sought(request, role))
            continue;
        const Heading *chosen = &header->headings[header->columns[role]];
        bool explicit =
            name_is_listed("sampledepth samplingdepth measurementdepth observationdepth seapressure "
                           "gaugepressure",
                           chosen->key);
        bool has_pressure = false;
        for (int column = 0; column < header->count && !explicit; column++) {
            const Heading *heading = &header->headings[column];
            if (header_is_taken(header, column))
                continue;
            bool pressure = role == ROLE_DEPTH && !has_pressure && could_be(heading, ROLE_PRESSURE) &&
                            (!*heading->units || units_mention(heading->units, "dbar db decibar"));
            if (pressure || (could_be(heading, role) && have_same_units(heading, chosen)))
                add(header, role, column, pressure, found);
            has_pressure |= pressure;
        }
    }
}

static double number_in(const Log *log, const Row *row, int column)
{
    Number number;
    bool read = (size_t)column < row->count && number_from_text(row->cells[column], &number);
    return read && !log_is_missing(log, number.value) ? number.value : NAN;
}

/* By more than two sensors on one vehicle would: 1 m and 5%, or about a kilometre. */
static bool differ(Role role, double a, double b)
{
    if (role == ROLE_DEPTH || role == ROLE_PRESSURE)
        return fabs(fabs(a) - fabs(b)) > 1 + 0.05 * fabs(a);
    return fabs(a) > 360 ? fabs(a - b) > 1 /* ddmm */ : fabs(remainder(a - b, 360)) > 0.01;
}

void csv_rivals_compare(CsvRivals *rivals, const Log *log, const Row *row, const Sample *sample)
{
    for (Rival *rival = rivals->rivals; rival < rivals->rivals + rivals->count; rival++) {
        double chosen = rival->is_pressure ? sample->point[Z] : number_in(log, row, rival->chosen);
        double other = number_in(log, row, rival->other);
        if (isnan(chosen + other))
            continue;
        rival->compared++;
        rival->different +=
            rival->is_pressure ? chosen > 1.2 * other + 5 : differ(rival->role, chosen, other);
    }
}

void csv_rivals_carry(const CsvRivals *from, CsvRivals *to)
{
    for (const Rival *old = from->rivals; old < from->rivals + from->count; old++)
        for (Rival *later = to->rivals; later < to->rivals + to->count; later++)
            if (strcmp(old->names[1], later->names[1]) == 0) {
                later->compared = old->compared;
                later->different = old->different;
            }
}

void csv_rivals_warn(Context *ctx, const CsvRivals *rivals, const Log *log)
{
    for (const Rival *rival = rivals->rivals; rival < rivals->rivals + rivals->count; rival++) {
        const char *role = role_names[rival->role];
        if (2 * rival->different <= rival->compared)
            continue;
        if (rival->is_pressure)
            warning(ctx,
                    "%s: its depths are well below its pressures, and may be the sea bed's; if so, give "
                    "columns = {depth = false}, and if not, name the depth in columns",
                    log->path);
        else
            warning(
                ctx,
                "%s: the %s is read from \"%s\", but \"%s\" could be it too, and they disagree; choose with "
                "columns = {%s = %d} or {%s = %d}",
                log->path, role, rival->names[0], rival->names[1], role, rival->chosen + 1, role,
                rival->other + 1);
    }
}
