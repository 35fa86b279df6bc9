#include "io/time_text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "core/context.h"
#include "io/time_zone.h"

enum { MOST_DIGITS = 9, YEAR_DIGITS = 6 };

#define DIGITS "0123456789"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ/_-"

static const char *const months[] = {"january", "february", "march",     "april",   "may",      "june",
                                     "july",    "august",   "september", "october", "november", "december"};
static const char *const weekdays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday"};

/* A date as it was written. With `either_order`, `day` is the first number and `month` the second. */
typedef struct {
    int year, month, day;
    bool either_order, short_year;
    char separator;
    bool year_comes_last; /* after the clock, as in May 11 07:25:56 2022 */
} WrittenDate;

static double midnight_of(int year, int month, int day)
{
    return seconds_of_date(REAL_TIME, (Date){year, month, day, 0});
}

/* Each take_ function moves `*at` past what it reads, and says whether it read anything. */

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool take_one_of(const char **at, const char *characters)
{
    if (!**at || !strchr(characters, **at))
        return false;
    ++*at;
    return true;
}

static void skip(const char **at, const char *characters)
{
    *at += strspn(*at, characters);
}

static bool take_word(const char **at, const char *word)
{
    if (strncasecmp(*at, word, strlen(word)) != 0)
        return false;
    *at += strlen(word);
    return true;
}

/* Gives the number of digits, at most `most`. */
static int take_digits(const char **at, int most, int *value)
{
    int digits = 0;
    for (*value = 0; digits < most && is_digit(**at); digits++)
        *value = 10 * *value + (*(*at)++ - '0');
    return digits;
}

/* Gives the position from 1 of a name that is written out or cut to three letters or more, or 0. */
static int take_name(const char **at, const char *const *names, size_t count)
{
    size_t length = 0;
    while (((*at)[length] | 0x20) >= 'a' && ((*at)[length] | 0x20) <= 'z')
        length++;
    for (size_t n = 0; length >= 3 && n < count; n++)
        if (strncasecmp(*at, names[n], length) == 0) {
            *at += length;
            return (int)n + 1;
        }
    return 0;
}

/* A number, or the name of a month, which has no digits. */
typedef struct {
    int value, digits;
} DatePart;

static bool take_part(const char **at, DatePart *part)
{
    part->digits = take_digits(at, 4, &part->value);
    if (part->digits == 0)
        part->value = take_name(at, months, COUNT_OF(months));
    return part->digits ? part->digits != 3 && !is_digit(**at) : part->value > 0;
}

/* 20220511, 2022-05-11, 2022-May-11, 11.05.2022, 5/11/22, 11 May 2022, 11MAY22 or Wed May 11, 2022. */
static bool take_date(const char **at, WrittenDate *date)
{
    DatePart first, second, third = {0, 4};
    if (take_name(at, weekdays, COUNT_OF(weekdays)))
        skip(at, " ,.");
    if (strspn(*at, DIGITS) >= 8)
        return take_digits(at, 4, &date->year) && take_digits(at, 2, &date->month) &&
               take_digits(at, 2, &date->day);
    if (!take_part(at, &first))
        return false;
    date->separator = **at;
    skip(at, " .-/");
    if (!take_part(at, &second))
        return false;
    const char *next = *at + strspn(*at, " ,.-/");
    bool numbers = first.digits && second.digits, year_first = first.digits == 4;
    if (numbers && (**at != date->separator || next != *at + 1 || (**at == ' ' && !year_first)))
        return false;
    date->year_comes_last = !first.digits && next[strspn(next, DIGITS)] == ':';
    *at = date->year_comes_last ? *at : next;
    if (!date->year_comes_last && !take_part(at, &third))
        return false;
    DatePart year = year_first ? first : third, month = first.digits ? second : first;
    DatePart day = year_first ? third : first.digits ? first : second;
    date->year = year.digits == 2 ? year_in_full(year.value) : year.value;
    date->month = month.value;
    date->day = day.value;
    date->either_order = numbers && !year_first;
    date->short_year = date->either_order && year.digits == 2;
    return year.digits >= 2 && month.digits <= 2 && day.digits >= 1 && day.digits <= 2;
}

static double take_fraction(const char **at)
{
    if ((**at != '.' && **at != ',') || !is_digit((*at)[1]))
        return 0;
    ++*at;
    int value, digits = take_digits(at, MOST_DIGITS, &value);
    skip(at, DIGITS);
    return value / pow(10, digits);
}

static bool take_half_of_day(const char **at, int *hour)
{
    const char *next = *at + strspn(*at, " ");
    if (!take_word(&next, "\u202f")) /* the spaces that spreadsheets put here */
        take_word(&next, "\u00a0");
    bool afternoon = take_word(&next, "pm") || take_word(&next, "p.m.");
    if (!afternoon && !take_word(&next, "am") && !take_word(&next, "a.m."))
        return true;
    *at = next;
    bool valid = *hour <= 12;
    *hour = *hour % 12 + 12 * afternoon;
    return valid;
}

/* 07:25:56.5, 07.25.56, 072556, 7:25 PM or 07. */
static bool take_clock(const char **at, double *seconds)
{
    int hour, minute = 0, second = 0;
    double fraction = 0;
    if (!take_digits(at, 2, &hour))
        return false;
    char separator[] = {**at, '\0'};
    bool packed = is_digit(**at);
    if ((packed || take_one_of(at, ":.")) && take_digits(at, 2, &minute) < 1 + (*separator != ':'))
        return false;
    if (packed ? is_digit(**at) : (*separator == ':' || *separator == '.') && take_one_of(at, separator)) {
        if (take_digits(at, 2, &second) < 1 + packed)
            return false;
        fraction = take_fraction(at);
    }
    if (!take_half_of_day(at, &hour))
        return false;
    *seconds = 3600 * hour + 60 * minute + second + fraction;
    return minute < 60 && second <= 60 && (hour < 24 || *seconds == DAY);
}

/* 02:00, 0500, 530 or 2, after the sign of an offset. */
static bool take_offset(const char **at, int sign, double *ahead)
{
    int hours, minutes = 0;
    if (!take_digits(at, strspn(*at, DIGITS) == 3 ? 1 : 2, &hours))
        return false;
    if ((take_one_of(at, ":") || is_digit(**at)) && take_digits(at, 2, &minutes) != 2)
        return false;
    *ahead = sign * (3600 * hours + 60 * minutes);
    return hours <= 14 && minutes < 60;
}

/* Z, UTC, +02:00, -0500 or GMT+2, if there is one: how many seconds it is ahead of UTC. */
static bool take_zone(const char **at, double *ahead)
{
    skip(at, " ");
    bool zulu = take_one_of(at, "Zz");
    if (zulu || take_word(at, "utc") || take_word(at, "gmt"))
        *ahead = 0;
    const char *next = *at + strspn(*at, " ");
    int sign = take_one_of(&next, "+") ? 1 : take_one_of(&next, "-") || take_word(&next, "\u2212") ? -1 : 0;
    if (zulu || !sign)
        return true;
    *at = next + strspn(next, " ");
    return take_offset(at, sign, ahead);
}

/* The same, or else a zone's name, which it gives. */
static bool take_zone_or_name(const char **at, double *ahead, const char **name)
{
    const char *start = *at + strspn(*at, " ");
    if (!take_zone(at, ahead))
        return false;
    *name = *at == start && strspn(start, NAME_CHARACTERS) ? start : NULL;
    if (*name)
        skip(at, NAME_CHARACTERS);
    return true;
}

static bool follow_name(const char *name, double wall_time, double *ahead)
{
    if (name)
        *ahead = time_zone_offset(name, strspn(name, NAME_CHARACTERS), wall_time);
    return !name || !isnan(*ahead);
}

static TimeReading settle(const WrittenDate *date, DateOrder *order, double *midnight)
{
    double day_first = midnight_of(date->year, date->month, date->day);
    double month_first = date->either_order ? midnight_of(date->year, date->day, date->month) : day_first;
    double year_first =
        date->short_year ? midnight_of(year_in_full(date->day), date->month, date->year % 100) : NAN;
    if (*order == ORDER_UNKNOWN && date->separator == '-' && !isnan(year_first))
        return TIME_AMBIGUOUS;
    if (*order == ORDER_UNKNOWN && date->separator != '.') {
        if (isnan(day_first) != isnan(month_first))
            *order = isnan(day_first) ? MONTH_FIRST : DAY_FIRST;
        else if (!isnan(day_first) && day_first != month_first)
            return TIME_AMBIGUOUS;
    }
    if (*order == YEAR_FIRST && date->either_order)
        *midnight = year_first;
    else
        *midnight = *order == MONTH_FIRST ? month_first : day_first;
    return isnan(*midnight) ? TIME_UNREADABLE : TIME_READ;
}

int year_in_full(int year)
{
    return year + (year < 69 ? 2000 : year < 100 ? 1900 : 0);
}

TimeReading time_in_zone(const char *text, DateOrder *order, double ahead, double *seconds)
{
    WrittenDate date = {0};
    double clock = 0, midnight;
    const char *zone = NULL;
    skip(&text, " \t");
    if (!take_date(&text, &date))
        return TIME_UNREADABLE;
    const char *next = text + strspn(text, " ,");
    if (next == text)
        take_one_of(&next, "Tt_:");
    if (is_digit(*next)) {
        text = next;
        if (!take_clock(&text, &clock))
            return TIME_UNREADABLE;
    }
    if ((*text != '-' || text > next) && !take_zone_or_name(&text, &ahead, &zone))
        return TIME_UNREADABLE;
    skip(&text, " \t");
    if (date.year_comes_last && take_digits(&text, 4, &date.year) != 4)
        return TIME_UNREADABLE;
    skip(&text, " \t");
    TimeReading reading = *text ? TIME_UNREADABLE : settle(&date, order, &midnight);
    if (reading == TIME_READ && !follow_name(zone, midnight + clock, &ahead))
        return TIME_UNREADABLE;
    if (reading == TIME_READ)
        *seconds = midnight - ahead + clock;
    return reading;
}

TimeReading time_from_text(const char *text, DateOrder *order, double *seconds)
{
    return time_in_zone(text, order, 0, seconds);
}

bool time_from_iso(const char *text, double *seconds)
{
    return time_from_text(text, &(DateOrder){ORDER_UNKNOWN}, seconds) == TIME_READ;
}

bool time_of_day_in_zone(const char *text, double ahead, double *seconds)
{
    const char *zone;
    if (!take_clock(&text, seconds) || !take_zone_or_name(&text, &ahead, &zone) ||
        !follow_name(zone, NAN, &ahead))
        return false;
    *seconds -= ahead;
    return !*text;
}

bool time_of_day_from_text(const char *text, double *seconds)
{
    return time_of_day_in_zone(text, 0, seconds);
}

double time_offset_from_text(const char *text)
{
    double ahead = NAN;
    return take_zone(&text, &ahead) && !is_digit(*text) && !(*text == '.' && is_digit(text[1])) ? ahead : NAN;
}

/* CF's form, 1-1-1 0:0:0.0 -6:00, in which all but the year may be left out, and so may the offset's sign. */
static bool take_cf_date(const char **at, Date *date)
{
    double ahead = 0;
    int sign = take_one_of(at, "-") ? -1 : 1;
    *date = (Date){.month = 1, .day = 1};
    if (!take_digits(at, YEAR_DIGITS, &date->year) || is_digit(**at))
        return false;
    date->year *= sign;
    if (take_one_of(at, "-") && (!take_digits(at, 2, &date->month) ||
                                 (take_one_of(at, "-") && !take_digits(at, 2, &date->day)) || is_digit(**at)))
        return false;
    skip(at, " T_");
    if (is_digit(**at) && !take_clock(at, &date->seconds))
        return false;
    skip(at, " ");
    if (is_digit(**at) ? !take_offset(at, 1, &ahead) : !take_zone(at, &ahead))
        return false;
    skip(at, " Z");
    date->seconds -= ahead;
    return true;
}

bool time_origin_from_text(const char *text, Date *date)
{
    double seconds;
    const char *rest = text;
    if (take_cf_date(&rest, date) && !*rest)
        return true;
    if (!time_from_iso(text, &seconds))
        return false;
    *date = date_of_seconds(REAL_TIME, seconds);
    return true;
}

const char *time_to_iso(double seconds, char text[static TIME_TEXT_SIZE])
{
    double milliseconds = round(1000 * seconds), whole = floor(milliseconds / 1000);
    if (!(whole >= midnight_of(0, 1, 1) && whole < midnight_of(10000, 1, 1))) {
        snprintf(text, TIME_TEXT_SIZE, "%.15g", seconds);
        return text;
    }
    Date date = date_of_seconds(REAL_TIME, whole);
    int clock = (int)date.seconds, rest = (int)(milliseconds - 1000 * whole);
    snprintf(text, TIME_TEXT_SIZE,
             rest ? "%04d-%02d-%02dT%02d:%02d:%02d.%03dZ" : "%04d-%02d-%02dT%02d:%02d:%02dZ", date.year,
             date.month, date.day, clock / 3600, clock / 60 % 60, clock % 60, rest);
    return text;
}
