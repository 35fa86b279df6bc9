#include "io/calendar.h"

#include <math.h>
#include <stdbool.h>

static bool is_leap(Calendar calendar, int year)
{
    if (calendar == REAL_TIME)
        return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return calendar == YEARS_OF_366 || (calendar == JULIAN_YEARS && year % 4 == 0);
}

int days_in_month(Calendar calendar, int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return calendar == YEARS_OF_360 ? 30 : days[month - 1] + (month == 2 && is_leap(calendar, year));
}

/* Days from the start of year 0 to the start of `year`. */
static double days_before(Calendar calendar, double year)
{
    switch (calendar) {
    case REAL_TIME:
        return 365 * year + ceil(year / 4) - ceil(year / 100) + ceil(year / 400);
    case JULIAN_YEARS:
        return 365 * year + ceil(year / 4);
    default:
        return year * (calendar == YEARS_OF_360 ? 360 : calendar == YEARS_OF_365 ? 365 : 366);
    }
}

double seconds_of_date(Calendar calendar, Date date)
{
    if (date.month < 1 || date.month > 12 || date.day < 1 ||
        date.day > days_in_month(calendar, date.year, date.month))
        return NAN;
    double days = days_before(calendar, date.year) - days_before(calendar, 1970) + date.day - 1;
    for (int month = 1; month < date.month; month++)
        days += days_in_month(calendar, date.year, month);
    return days * DAY + date.seconds;
}

Date date_of_seconds(Calendar calendar, double seconds)
{
    double whole_days = floor(seconds / DAY), days = whole_days + days_before(calendar, 1970);
    Date date = {.year = (int)floor(400 * days / days_before(calendar, 400)) + 1,
                 .month = 1,
                 .seconds = seconds - whole_days * DAY};
    while (days_before(calendar, date.year) > days)
        date.year--;
    date.day = (int)(days - days_before(calendar, date.year)) + 1;
    while (date.day > days_in_month(calendar, date.year, date.month))
        date.day -= days_in_month(calendar, date.year, date.month++);
    return date;
}
