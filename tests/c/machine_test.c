/* The memory and the cores that limits leave. Control groups are read from folders laid out as the kernel's.
 */
#include "testing.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/machine.h"

static char folder[] = "/tmp/plume-test-XXXXXX";

static int enter_folder(void **state)
{
    (void)state;
    return mkdtemp(folder) ? chdir(folder) : -1;
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static int remove_folder(void **state)
{
    (void)state;
    return nftw(folder, remove_one, 8, FTW_DEPTH | FTW_PHYS);
}

/* Writes a file, and makes its folders. */
static void put(const char *path, const char *text)
{
    char parent[256];
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        snprintf(parent, sizeof parent, "%.*s", (int)(slash - path), path);
        mkdir(parent, 0700);
    }
    FILE *file = fopen(path, "w");
    assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void takes_the_tightest_ancestor_and_counts_file_cache_as_free(void **state)
{
    (void)state;
    put("member", "0::/jobs/ours\n");
    put("two/jobs/ours/memory.max", "max\n");
    put("two/jobs/ours/memory.current", "100\n");
    assert_true(isinf(cgroup_free_memory("member", "two")));
    put("two/jobs/memory.max", "1000\n");
    put("two/jobs/memory.current", "700\n");
    put("two/jobs/memory.stat", "anon 400\nactive_file 50\ninactive_file 250\n");
    assert_close(600, cgroup_free_memory("member", "two"), 0);
    put("two/jobs/ours/memory.max", "300\n");
    assert_close(200, cgroup_free_memory("member", "two"), 0);
    put("two/jobs/ours/memory.high", "250\n");
    assert_close(150, cgroup_free_memory("member", "two"), 0);
}

static void takes_the_tightest_quota_of_processor_time(void **state)
{
    (void)state;
    put("member", "0::/jobs/ours\n");
    put("cpu/jobs/ours/cpu.max", "max 100000\n");
    assert_true(isinf(cgroup_cores("member", "cpu")));
    put("cpu/cpu.max", "800000 100000\n");
    put("cpu/jobs/cpu.max", "125000 50000\n");
    assert_close(2.5, cgroup_cores("member", "cpu"), 0);
    put("member", "9:cpuset:/other\n8:cpu,cpuacct:/jobs/ours\n");
    put("old/cpu/other/cpu.cfs_quota_us", "1000\n");
    put("old/cpu/other/cpu.cfs_period_us", "1000\n");
    put("old/cpu/jobs/ours/cpu.cfs_quota_us", "-1\n");
    put("old/cpu/jobs/cpu.cfs_quota_us", "3000\n");
    put("old/cpu/jobs/cpu.cfs_period_us", "1000\n");
    assert_close(3, cgroup_cores("member", "old"), 0);
}

static void reads_version_1_where_a_container_sees_only_its_own_group(void **state)
{
    (void)state;
    put("member", "8:cpu,cpuacct:/other\n7:memory:/docker/abc\n");
    put("one/memory/memory.limit_in_bytes", "2000\n");
    put("one/memory/memory.usage_in_bytes", "500\n");
    assert_close(1500, cgroup_free_memory("member", "one"), 0);
    assert_true(isinf(cgroup_free_memory("absent", "one")));
}

static void takes_one_thread_where_address_space_is_short(void **state)
{
    (void)state;
    char pages[64] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    assert_true(file && fgets(pages, sizeof pages, file) && fclose(file) == 0);
    struct rlimit before;
    getrlimit(RLIMIT_AS, &before);
    rlim_t tight = strtoul(pages, NULL, 10) * sysconf(_SC_PAGESIZE) + 500000000;
    assert_int_equal(0, setrlimit(RLIMIT_AS, &(struct rlimit){tight, before.rlim_max}));
    int cores = machine_cores();
    double left = machine_free_memory();
    setrlimit(RLIMIT_AS, &before);
    assert_int_equal(1, cores);
    assert_true(left > 0 && left <= 5e8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(takes_the_tightest_ancestor_and_counts_file_cache_as_free),
        cmocka_unit_test(takes_the_tightest_quota_of_processor_time),
        cmocka_unit_test(reads_version_1_where_a_container_sees_only_its_own_group),
        cmocka_unit_test(takes_one_thread_where_address_space_is_short),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
