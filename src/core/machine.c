#include "core/machine.h"

#include <limits.h>
#include <malloc.h>
#include <math.h>
#include <omp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

/* The number after `key` on the first line of folder/name that starts with it, else `otherwise`. */
static double read_number(const char *folder, const char *name, const char *key, double otherwise)
{
    char path[PATH_MAX + 64], line[256];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "r");
    if (!file)
        return otherwise;
    size_t length = strlen(key);
    while (fgets(line, sizeof line, file)) {
        if (strncmp(line, key, length) != 0)
            continue;
        char *end;
        double value = strtod(line + length, &end);
        if (end != line + length)
            otherwise = value;
        break;
    }
    fclose(file);
    return otherwise;
}

static double limit_headroom(int resource, const char *usage)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur - 1024 * read_number("/proc/self", "status", usage, 0);
}

static double free_address_space(void)
{
    return fmin(limit_headroom(RLIMIT_AS, "VmSize:"), limit_headroom(RLIMIT_DATA, "VmData:"));
}

int machine_cores(void)
{
    /* Each thread maps about 200 MB for OpenBLAS and malloc, and OpenBLAS waits for ever if it cannot. */
    int cores = (int)fmax(1, fmin(omp_get_num_procs(), free_address_space() / 2 / 200e6));
    char line[64] = "";
    FILE *file = fopen("/sys/fs/cgroup/cpu.max", "r"); /* "quota period", or "max period" */
    if (!file)
        return cores;
    if (fgets(line, sizeof line, file)) {
        char *rest;
        double quota = strtod(line, &rest), period = strtod(rest, NULL);
        if (quota > 0 && period > 0)
            cores = (int)fmin(cores, ceil(quota / period));
    }
    fclose(file);
    return cores;
}

/* A limit may stand on the group or on any of its ancestors. Idle file cache counts as used, but the
 * kernel gives it back on demand. */
static double group_headroom(char *folder, size_t mount_length, bool unified)
{
    double least = INFINITY;
    for (char *end = folder + strlen(folder); end && end >= folder + mount_length;
         end = strrchr(folder, '/')) {
        *end = '\0';
        double limit = read_number(folder, unified ? "memory.max" : "memory.limit_in_bytes", "", INFINITY);
        double used = read_number(folder, unified ? "memory.current" : "memory.usage_in_bytes", "", 0);
        double cache =
            read_number(folder, "memory.stat", unified ? "inactive_file" : "total_inactive_file", 0);
        least = fmin(least, limit - used + cache);
    }
    return least;
}

double cgroup_free_memory(const char *membership, const char *mount)
{
    double least = INFINITY;
    char line[PATH_MAX / 2], folder[PATH_MAX];
    FILE *file = fopen(membership, "r");
    if (!file)
        return least;
    while (fgets(line, sizeof line, file)) { /* "0::/path" in version 2, "7:memory:/path" in version 1 */
        line[strcspn(line, "\n")] = '\0';
        bool unified = strncmp(line, "0::", 3) == 0;
        const char *group = strchr(line, '/');
        if (!group || !(unified || strstr(line, ":memory:")))
            continue;
        snprintf(folder, sizeof folder, "%s%s%s", mount, unified ? "" : "/memory", group);
        least = fmin(least, group_headroom(folder, strlen(mount), unified));
    }
    fclose(file);
    return least;
}

double machine_free_memory(void)
{
    double least = 1024 * read_number("/proc", "meminfo", "MemAvailable:", INFINITY);
    least = fmin(least, cgroup_free_memory("/proc/self/cgroup", "/sys/fs/cgroup"));
    return fmax(0, fmin(least, free_address_space()));
}

double machine_peak_memory(void)
{
    double peak = 1024 * read_number("/proc/self", "status", "VmHWM:", NAN);
    malloc_trim(0);
    FILE *file = fopen("/proc/self/clear_refs", "w");
    if (file) {
        fputs("5", file); /* proc(5): reset the peak */
        fclose(file);
    }
    return peak;
}
