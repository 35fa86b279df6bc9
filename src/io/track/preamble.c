#include "io/track/preamble.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "io/track/zone.h"

Status preamble_refuse_binary(Context *ctx, FILE *stream)
{
    static const struct {
        const char *start, *what;
    } formats[] = {
        {"PK\3\4", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
        {"\xd0\xcf\x11\xe0", "a workbook; save the sheet as CSV"},
        {"\x1f\x8b", "compressed with gzip; unpack it first"},
        {"MATLAB ", "a MATLAB file; export the table as CSV"},
        {"PAR1\x15", "a Parquet file; export the table as CSV"},
        {"version https://git-lfs", "a Git LFS pointer; fetch the file with git lfs pull"},
    };
    char head[32] = "";
    size_t size = fread(head, 1, sizeof head - 1, stream);
    for (size_t n = 0; size > 0 && n < COUNT_OF(formats); n++)
        if (strncmp(head, formats[n].start, strlen(formats[n].start)) == 0)
            return fail(ctx, BAD_FILE, "it is %s", formats[n].what);
    return OK;
}

static bool starts(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* The next line that has text, without the spaces and quotes before it. */
static Status next_text(Context *ctx, Lines *lines, Line *line)
{
    do
        TRY(lines_next(ctx, lines, line));
    while (line->text && !*(line->text += strspn(line->text, " \t\"")));
    return OK;
}

static Status recognise_seabird(Context *ctx, Lines *lines, Line line, Preamble *preamble)
{
    bool named = false;
    while (line.text && strchr("*#", *line.text) && !starts(line.text, "*END*")) {
        named |= starts(line.text, "# name 0 =");
        TRY(next_text(ctx, lines, &line));
    }
    if (named && line.text && starts(line.text, "*END*"))
        preamble->format = SEABIRD;
    return OK;
}

/* ODV's comments may be many, and hold quotes and tabs. Its header is what shows the format. */
static Status skip_odv_comments(Context *ctx, Lines *lines, Line line, Preamble *preamble)
{
    while (line.text && starts(line.text, "//"))
        TRY(next_text(ctx, lines, &line));
    if (line.text && starts(line.text, "Cruise"))
        preamble->lines = line.number - 1;
    return OK;
}

static Status recognise_pangaea(Context *ctx, Lines *lines, Line line, Preamble *preamble)
{
    while (line.text && !starts(line.text, "*/"))
        TRY(next_text(ctx, lines, &line));
    if (line.text)
        *preamble = (Preamble){.format = PANGAEA, .lines = line.number};
    return OK;
}

/* "CTD" or "BOTTLE", with or without a comma and a stamp that starts with a date. */
static bool is_exchange_stamp(const char *text)
{
    size_t length = starts(text, "CTD") ? strlen("CTD") : starts(text, "BOTTLE") ? strlen("BOTTLE") : 0;
    const char *rest = text + length + strspn(text + length, ", ");
    return length && (!*rest || (text[length] == ',' && strspn(rest, "0123456789") > 0));
}

/* Comments may name more columns than the header itself does, and "DATE = 20200521" is no header either. */
static Status recognise_exchange(Context *ctx, Lines *lines, Line line, Preamble *preamble)
{
    do {
        *preamble = (Preamble){.format = EXCHANGE, .lines = line.number};
        TRY(next_text(ctx, lines, &line));
    } while (line.text && (*line.text == '#' || strchr(line.text, '=')));
    return OK;
}

Status preamble_recognise(Context *ctx, Lines *lines, Preamble *preamble)
{
    Line line;
    TRY(lines_rewind(ctx, lines));
    TRY(next_text(ctx, lines, &line));
    if (!line.text)
        return OK;
    if (starts(line.text, "* Sea-Bird"))
        preamble->format = SEABIRD;
    else if (starts(line.text, "% Device"))
        preamble->format = CASTAWAY;
    else if (is_exchange_stamp(line.text))
        return recognise_exchange(ctx, lines, line, preamble);
    else if (starts(line.text, "/* DATA DESCRIPTION"))
        return recognise_pangaea(ctx, lines, line, preamble);
    else if (strchr("*#", *line.text))
        return recognise_seabird(ctx, lines, line, preamble);
    else
        return skip_odv_comments(ctx, lines, line, preamble);
    return OK;
}

/* What a line such as "% Start latitude,63.45" or "DATE = 20200521" may give. */
typedef enum { NOTE_LAT, NOTE_LON, NOTE_INSTANT, NOTE_DATE, NOTE_CLOCK, NOTES } Note;

/* The likeliest first. */
static const char *const note_keys[NOTES] = {
    [NOTE_LAT] = "nmealatitude startlatitude latitudestart latitude lat stationlatitude endlatitude",
    [NOTE_LON] =
        "nmealongitude startlongitude longitudestart longitude lon long stationlongitude endlongitude",
    [NOTE_INSTANT] = ("casttimeutc starttime starttimeutc nmeautctime systemutc datetime datetimeutc "
                      "datetimestart casttime timeutc time systemuploadtime"),
    [NOTE_DATE] = "date dateutc startdate",
    [NOTE_CLOCK] = "time timeutc utctime utc starttime",
};

typedef struct {
    double numbers[NOTES];
    int ranks[NOTES];
    char unread[LABEL_SIZE];   /* a time that could not be read */
    char zone[LABEL_SIZE];     /* that a line of its own gives */
    char own_zone[LABEL_SIZE]; /* of the time that was read: "" if unsaid, "UTC" once converted */
} Notes;

static Notes no_notes(void)
{
    return (Notes){
        {NAN, NAN, NAN, NAN, NAN}, {NO_MATCH, NO_MATCH, NO_MATCH, NO_MATCH, NO_MATCH}, "", "", "UTC"};
}

/* People also type 63-27.0N, and 6327.00N as a receiver shows it. */
static bool read_typed_degrees(const char *text, bool lat, double *degrees)
{
    char typed[LABEL_SIZE];
    int digits = (int)strspn(text, "0123456789");
    if (digits >= 4 && digits <= 5 && strpbrk(text, "NSEW"))
        snprintf(typed, sizeof typed, "%.*s %.40s", digits - 2, text, text + digits - 2);
    else
        snprintf(typed, sizeof typed, "%s", text);
    for (char *at = typed + digits; digits > 0 && (at = strchr(at, '-'));)
        *at = ' ';
    return degrees_from_text(typed, lat ? "NS" : "EW", degrees);
}

static double read_degrees(const Heading *heading, const char *text, bool lat)
{
    double degrees;
    if (!read_typed_degrees(text, lat, &degrees) || fabs(degrees) > (lat ? 90 : 360))
        return NAN;
    char side[LABEL_SIZE];
    name_key(heading->units, side);
    bool negative = name_is_listed(lat ? "s °s degs south degreessouth" : "w °w degw west degreeswest", side);
    return negative && !strpbrk(text, "NnEe") ? -fabs(degrees) : degrees;
}

/* The exchange format writes hhmm, and spreadsheets take its first zeros off. */
static double read_clock(const char *text)
{
    double seconds;
    char padded[8];
    size_t digits = strspn(text, "0123456789");
    if (digits > 0 && digits < 4 && !text[digits]) {
        snprintf(padded, sizeof padded, "%.*s%.3s", (int)(4 - digits), "000", text);
        text = padded;
    }
    return time_of_day_from_text(text, &seconds) ? seconds : NAN;
}

static double read_note(Note note, const Heading *heading, const char *text, DateOrder order)
{
    double seconds;
    if (note == NOTE_LAT || note == NOTE_LON)
        return read_degrees(heading, text, note == NOTE_LAT);
    if (note == NOTE_CLOCK)
        return read_clock(text);
    if (time_from_text(text, &order, &seconds) != TIME_READ)
        return NAN;
    /* Programs from before 2000 write 1903 for 2003, long before there were any. */
    return seconds < 0 && strcmp(heading->whole_key, "starttime") == 0 ? NAN : seconds;
}

static bool has_zone_in_units(const Heading *heading)
{
    return zone_offset(heading->units, &(double){0}) || zone_is_named(heading->units);
}

/* "Time (local)" and "Time (UTC+2)" come after every name in the list. */
static int rank_of_note(Note note, const Heading *heading)
{
    enum { ZONED_RANK = 100 };
    int rank = name_position(note_keys[note], note <= NOTE_LON ? heading->key : heading->whole_key);
    if (rank == NO_MATCH && has_zone_in_units(heading) && name_is_listed(note_keys[note], heading->key))
        return ZONED_RANK + name_position(note_keys[note], heading->key);
    return rank;
}

static const char *own_zone(const Heading *heading, const char *text, DateOrder order)
{
    double seconds;
    bool read =
        time_of_day_in_zone(text, NAN, &seconds) || time_in_zone(text, &order, NAN, &seconds) == TIME_READ;
    if (read && !isnan(seconds))
        return "UTC";
    return has_zone_in_units(heading) ? heading->units : strstr(heading->whole_key, "utc") ? "UTC" : "";
}

/* Where a name ends: at a sign outside brackets, or at the space in "Latitude 63 27.0 N". */
static char *find_separator(char *text)
{
    char *sign = text + strcspn(text, "=:,;\t("), *close = strchr(sign, ')'), *space = strchr(text, ' ');
    if (*sign == '(')
        sign = (close ? close : sign) + strcspn(close ? close : sign, "=:,;\t");
    return space && space < sign && isdigit((unsigned char)space[strspn(space, " ")]) ? space : sign;
}

/* Takes a line, or a part of one, that may be a name, a separator and a value. It changes the text. */
static void take_note(char *text, DateOrder order, Notes *notes)
{
    text_narrow(text);
    text += strspn(text, "*#%/ \t\"");
    char *value = find_separator(text);
    if (!*value)
        return;
    *value++ = '\0';
    value += strspn(value, " \t\",;");
    char *end = value + strcspn(value, "["); /* Sea-Bird says there which clock it was */
    while (end > value && strchr(" \t\",;", end[-1]))
        end--;
    *end = '\0';
    Heading heading;
    heading_parse(text, &heading);
    if (zone_is_heading(&heading))
        snprintf(notes->zone, sizeof notes->zone, "%s", value);
    bool is_time = false, read = false;
    for (Note note = 0; note < NOTES; note++) {
        int rank = rank_of_note(note, &heading);
        double number = rank != NO_MATCH ? read_note(note, &heading, value, order) : NAN;
        is_time |= note > NOTE_LON && rank != NO_MATCH;
        read |= !isnan(number);
        if (!isnan(number) && rank < notes->ranks[note]) {
            notes->numbers[note] = number;
            notes->ranks[note] = rank;
            if (note == NOTE_INSTANT || (note == NOTE_CLOCK && isnan(notes->numbers[NOTE_INSTANT])))
                snprintf(notes->own_zone, LABEL_SIZE, "%s", own_zone(&heading, value, order));
        }
    }
    if (is_time && !read && !text_means_missing(value))
        snprintf(notes->unread, sizeof notes->unread, "%s", value);
}

static CastStation station_of(const Notes *notes)
{
    const double *numbers = notes->numbers;
    CastStation station = {numbers[NOTE_LAT], numbers[NOTE_LON], numbers[NOTE_INSTANT]};
    if (isnan(station.time))
        station.time = numbers[NOTE_DATE] + (isnan(numbers[NOTE_CLOCK]) ? 0 : numbers[NOTE_CLOCK]);
    if (isnan(station.lat + station.lon) ||
        (station.lat == 0 && station.lon == 0)) /* a receiver with no fix */
        station.lat = station.lon = NAN;
    return station;
}

/* An event that ends farther than this from its start, in degrees, is a transect, and has no one position. */
#define DRIFT_ON_STATION 0.05

static bool has_moved(const char *text, const char *name, double start)
{
    const char *found = strstr(text, name);
    char cell[32];
    Number end;
    if (!found)
        return false;
    found += strlen(name);
    snprintf(cell, sizeof cell, "%.*s", (int)strcspn(found, " "), found);
    return number_from_text(cell, &end) && fabs(remainder(end.value - start, 360)) > DRIFT_ON_STATION;
}

/* "PS1/2-1 (another label) * LATITUDE: 80.1 * LONGITUDE: 2.7 * DATE/TIME: 2023-06-02T09:57:00 * ..." */
static Status take_event(Context *ctx, const char *text, Preamble *preamble)
{
    Event *events =
        grow(ctx, preamble->events, &preamble->event_capacity, preamble->event_count + 1, sizeof *events);
    if (!events)
        return NO_MEMORY;
    preamble->events = events;
    Event *event = &events[preamble->event_count++];
    const char *part = strstr(text, " * ");
    snprintf(event->label, sizeof event->label, "%.*s", (int)(part - text), text);
    Notes notes = no_notes();
    for (; part; part = strstr(part + 1, " * ")) {
        char note[LABEL_SIZE];
        snprintf(note, sizeof note, "%.*s", (int)strcspn(part + 3, "*"), part + 3);
        take_note(note, ORDER_UNKNOWN, &notes);
    }
    CastStation *station = &event->station;
    *station = station_of(&notes);
    if (has_moved(text, "LATITUDE END: ", station->lat) || has_moved(text, "LONGITUDE END: ", station->lon))
        station->lat = station->lon = NAN;
    return OK;
}

/* Events follow "Event(s):" and a tab, one to a line. */
static Status read_events(Context *ctx, Lines *lines, bool by_event, Preamble *preamble, Log *log)
{
    bool among_events = false;
    for (size_t n = 0; n < preamble->lines; n++) {
        Line line;
        TRY(lines_next(ctx, lines, &line));
        const char *tab = line.text ? strchr(line.text, '\t') : NULL;
        among_events = tab && (tab == line.text ? among_events : starts(line.text, "Event(s):"));
        if (among_events && strstr(tab + 1, " * "))
            TRY(take_event(ctx, tab + 1, preamble));
    }
    log->many_stations = by_event && preamble->event_count > 0;
    for (size_t n = 0; n < preamble->event_count && isnan(log->station.lat); n++)
        if (log->many_stations || preamble->event_count == 1)
            log->station = preamble->events[n].station;
    return OK;
}

static void take_marks(char *text, Log *log)
{
    Number number;
    text[strcspn(text, "<")] = '\0';
    for (char *word; log->mark_count < MOST_MARKS && (word = strsep(&text, " ,;"));)
        if (number_from_text(word, &number))
            log->marks[log->mark_count++] = number.value;
}

Status preamble_read(Context *ctx, Lines *lines, size_t end, bool by_event, Preamble *preamble, Log *log)
{
    const char *marks = "//<MissingValueIndicators>";
    TRY(lines_rewind(ctx, lines));
    if (preamble->format == PANGAEA)
        return read_events(ctx, lines, by_event, preamble, log);
    if (preamble->format == ODV)
        log->marks[log->mark_count++] = -1e10;
    Notes notes = no_notes();
    for (size_t n = 1; n < end; n++) {
        Line line;
        TRY(lines_next(ctx, lines, &line));
        if (line.text && starts(line.text, marks))
            take_marks(line.text + strlen(marks), log);
        else if (line.text && !(preamble->format == EXCHANGE && *line.text == '#'))
            take_note(line.text, log->request->dates, &notes);
    }
    text_make_printable(notes.zone);
    if (preamble->format == PLAIN_TABLE)
        memcpy(log->zone, notes.zone, sizeof log->zone);
    if (preamble->format == PLAIN_TABLE && log_has_positions(log))
        return OK;
    log->station = station_of(&notes);
    const char *zone = *notes.own_zone ? notes.own_zone : log->zone;
    double ahead = zone_of_cell(zone);
    if (!isnan(ahead))
        log->station.time -= ahead;
    else if (!log->request->time && !log->has[ROLE_TIME])
        warning(
            ctx,
            "%s: the time in its header is taken as UTC, since \"%s\" does not say how far it is from that; "
            "give the time itself, as in time = \"2022-05-11T09:25+02:00\"",
            log->path, zone);
    text_make_printable(notes.unread);
    if (*notes.unread && isnan(log_start(log)) && !log->has[ROLE_TIME])
        warning(
            ctx,
            "%s: the time \"%s\" in its header cannot be read, or means two days; give dates = \"dmy\" or "
            "\"mdy\", or the time itself, as in time = \"2022-05-11T07:25Z\"",
            log->path, notes.unread);
    return OK;
}

CastStation preamble_station(Preamble *preamble, const char *label)
{
    for (size_t n = 0; n < preamble->event_count; n++) {
        size_t at = (preamble->last_event + n) % preamble->event_count;
        const char *own = preamble->events[at].label;
        if (starts(own, label) && (!own[strlen(label)] || starts(own + strlen(label), " (")))
            return preamble->events[preamble->last_event = at].station;
    }
    return (CastStation){NAN, NAN, NAN};
}

void preamble_free(Preamble *preamble)
{
    free(preamble->events);
}
