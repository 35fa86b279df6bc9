/* The pool of threads: nested jobs, failures, the limit on threads, and a system that refuses them. */
#include "testing.h"

#include <errno.h>
#include <fenv.h>
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

#include "core/parallel.h"

enum { BRANCHES = 3, LEAVES = BRANCHES * BRANCHES * BRANCHES * BRANCHES };

static bool refusing;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
int __real_pthread_create(pthread_t *thread, const pthread_attr_t *how, void *(*run)(void *), void *with);

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *how, void *(*run)(void *), void *with)
{
    return refusing ? EAGAIN : __real_pthread_create(thread, how, run, with);
}
// NOLINTEND(bugprone-reserved-identifier)

typedef struct {
    atomic_int visits[LEAVES], running, most_running;
    size_t failing; /* a leaf, or LEAVES */
} Tally;

typedef struct {
    Tally *tally;
    Span leaves;
} Branch;

static Status visit(Context *ctx, void *shared, size_t index)
{
    const Branch *parent = shared;
    Tally *tally = parent->tally;
    size_t count = parent->leaves.count / BRANCHES, first = parent->leaves.first + index * count;
    if (count > 1)
        return parallel_for(ctx, BRANCHES, visit, &(Branch){tally, {first, count}});
    int running = ++tally->running, most = tally->most_running;
    while (running > most && !atomic_compare_exchange_weak(&tally->most_running, &most, running))
        continue;
    nanosleep(&(struct timespec){.tv_nsec = 20000}, NULL); /* lets the other threads in */
    tally->visits[first]++;
    tally->running--;
    return first == tally->failing ? BAD_INPUT : OK;
}

static Status visit_all(int threads, Tally *tally)
{
    return parallel_for(&(Context){.threads = threads}, BRANCHES, visit, &(Branch){tally, {0, LEAVES}});
}

static void check_visits(int threads, int most_running)
{
    Tally tally = {.failing = LEAVES};
    assert_int_equal(visit_all(threads, &tally), OK);
    for (size_t leaf = 0; leaf < LEAVES; leaf++)
        assert_int_equal(tally.visits[leaf], 1);
    assert_in_range(tally.most_running, 1, most_running);
}

static void works_alone_if_threads_are_refused(void **state)
{
    (void)state;
    refusing = true;
    check_visits(4, 1);
    refusing = false;
}

static void runs_nested_jobs_once_on_no_more_threads_than_asked(void **state)
{
    (void)state;
    for (int round = 0; round < 40; round++)
        check_visits(8 - round % 8, 8 - round % 8);
}

static void passes_on_a_failure_after_every_job_has_ended(void **state)
{
    (void)state;
    for (size_t leaf = 0; leaf < LEAVES; leaf += 5) {
        Tally tally = {.failing = leaf};
        assert_int_equal(visit_all(4, &tally), BAD_INPUT);
        assert_int_equal(tally.running, 0);
    }
}

static Status meet(Context *ctx, void *shared, size_t index)
{
    (void)ctx, (void)index;
    pthread_barrier_wait(shared);
    return OK;
}

/* It would hang otherwise. */
static void uses_as_many_threads_as_asked(void **state)
{
    (void)state;
    for (int threads = 2; threads <= 10; threads += 4) {
        pthread_barrier_t all;
        pthread_barrier_init(&all, NULL, threads);
        assert_int_equal(parallel_for(&(Context){.threads = threads}, threads, meet, &all), OK);
        pthread_barrier_destroy(&all);
    }
}

typedef struct {
    pthread_barrier_t all;
    int rounding;
} Meeting;

static Status check_rounding(Context *ctx, void *shared, size_t index)
{
    Meeting *meeting = shared;
    meet(ctx, &meeting->all, index);
    return fegetround() == meeting->rounding ? OK : BAD_INPUT;
}

static void runs_jobs_in_the_floating_point_modes_of_the_caller(void **state)
{
    (void)state;
    const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TONEAREST};
    for (size_t n = 0; n < COUNT_OF(modes); n++) {
        Meeting meeting = {.rounding = modes[n]};
        pthread_barrier_init(&meeting.all, NULL, 3);
        fesetround(modes[n]);
        assert_int_equal(parallel_for(&(Context){.threads = 3}, 3, check_rounding, &meeting), OK);
        pthread_barrier_destroy(&meeting.all);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(works_alone_if_threads_are_refused), /* first, while the pool is empty */
        cmocka_unit_test(runs_nested_jobs_once_on_no_more_threads_than_asked),
        cmocka_unit_test(passes_on_a_failure_after_every_job_has_ended),
        cmocka_unit_test(uses_as_many_threads_as_asked),
        cmocka_unit_test(runs_jobs_in_the_floating_point_modes_of_the_caller),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
