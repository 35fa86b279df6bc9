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
    double cores = fmin(omp_get_num_procs(), free_address_space() / 2 / 200e6);
    return (int)fmax(1, fmin(cores, ceil(cgroup_cores("/proc/self/cgroup", "/sys/fs/cgroup"))));
}

/* What one control group's folder allows; INFINITY if it sets no limit. `unified` is version 2. */
typedef double (*GroupLimit)(const char *folder, bool unified);

/* Above memory.high the kernel slows a process nearly to a halt. File cache counts as used, active or not,
 * but the kernel gives it back on demand. */
static double memory_left(const char *folder, bool unified)
{
    double limit = unified ? fmin(read_number(folder, "memory.max", "", INFINITY),
                                  read_number(folder, "memory.high", "", INFINITY))
                           : read_number(folder, "memory.limit_in_bytes", "", INFINITY);
    if (isinf(limit))
        return limit;
    double used = read_number(folder, unified ? "memory.current" : "memory.usage_in_bytes", "", 0);
    return limit - used +
           read_number(folder, "memory.stat", unified ? "inactive_file" : "total_inactive_file", 0) +
           read_number(folder, "memory.stat", unified ? "active_file" : "total_active_file", 0);
}

/* cpu.max holds "quota period" or "max period"; version 1 has a file for each, and -1 for no quota. */
static double cores_allowed(const char *folder, bool unified)
{
    double quota = read_number(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", "", 0);
    char key[32];
    snprintf(key, sizeof key, "%.0f ", quota);
    double period = read_number(folder, unified ? "cpu.max" : "cpu.cfs_period_us", unified ? key : "", 0);
    return quota > 0 && period > 0 ? quota / period : INFINITY;
}

/* The least limit on the process's group or on any of its ancestors. A line of the membership is "0::/path"
 * in version 2, and such as "7:cpu,cpuacct:/path" in version 1. */
static double least_limit(const char *membership, const char *mount, const char *controller, GroupLimit limit)
{
    double least = INFINITY;
    char line[PATH_MAX / 2], folder[PATH_MAX];
    FILE *file = fopen(membership, "r");
    if (!file)
        return least;
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        bool unified = strncmp(line, "0::", 3) == 0;
        const char *group = strchr(line, '/'), *named = strstr(line, controller);
        bool controlled = named && named > line && named < group && strchr(":,", named[-1]) &&
                          strchr(":,", named[strlen(controller)]);
        if (!group || !(unified || controlled))
            continue;
        snprintf(folder, sizeof folder, "%s%s%s%s", mount, unified ? "" : "/", unified ? "" : controller,
                 group);
        for (char *end = folder + strlen(folder); end && end >= folder + strlen(mount);
             end = strrchr(folder, '/')) {
            *end = '\0';
            least = fmin(least, limit(folder, unified));
        }
    }
    fclose(file);
    return least;
}

double cgroup_free_memory(const char *membership, const char *mount)
{
    return least_limit(membership, mount, "memory", memory_left);
}

double cgroup_cores(const char *membership, const char *mount)
{
    return least_limit(membership, mount, "cpu", cores_allowed);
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
