/* The C side of `evaluate`, which lua/plume/types/scores.lua completes. */
#include <string.h>

#include "bind/belief.h"
#include "bind/track.h"
#include "infer/score/scores.h"

#define WHO "evaluate"
#define ORDERS "a count, a list of orders such as {{1, 2, 3}}, or \"all\""

enum { NAMES_AT = 1, BELIEFS_AT, TRACK_AT, FRACTIONS_AT, OPTIONS_AT };
enum { DEFAULT_ORDERS = 90, MOST_ORDERS = 10000000 };

/* Reads the order on top of the stack. */
static void read_order(lua_State *L, size_t number, int segments, int *order)
{
    if (!lua_istable(L, -1))
        bind_type_error(L, -1, WHO, "each order", "a list of segments");
    if (lua_rawlen(L, -1) != (size_t)segments)
        bind_error(L, WHO ": order %zu lists %zu segments, and the track has %d", number,
                   (size_t)lua_rawlen(L, -1), segments);
    bool *seen = bind_scratch(L, segments, sizeof *seen);
    for (int n = 0; n < segments; n++) {
        lua_rawgeti(L, -2, n + 1);
        order[n] = (int)bind_integer(L, -1, WHO, "each segment of an order", 1, segments) - 1;
        if (seen[order[n]])
            bind_error(L, WHO ": order %zu lists segment %d twice", number, order[n] + 1);
        seen[order[n]] = true;
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
}

/* Sets the orders of splits whose segments are known. They stay on the stack. */
static void read_orders(const Options *options, Splits *splits)
{
    lua_State *L = options->L;
    size_t segments = splits->segments.count;
    if (!option_push(options, "orders"))
        lua_pushinteger(L, DEFAULT_ORDERS);
    int given = lua_gettop(L);
    if (lua_type(L, given) == LUA_TSTRING && strcmp(lua_tostring(L, given), "all") == 0)
        return;
    if (lua_type(L, given) == LUA_TNUMBER) {
        size_t count = (size_t)bind_integer(L, given, WHO, "orders", 1, MOST_ORDERS);
        splits->orders = segments > 1 ? count : 1;
        splits->order = bind_scratch(L, splits->orders * segments, sizeof(int));
        splits_shuffle(splits, option_seed(options));
        return;
    }
    if (!lua_istable(L, given) || lua_rawlen(L, given) == 0)
        bind_type_error(L, given, WHO, "orders", ORDERS);
    splits->orders = lua_rawlen(L, given);
    splits->order = bind_scratch(L, splits->orders * segments, sizeof(int));
    for (size_t n = 0; n < splits->orders; n++) {
        lua_rawgeti(L, given, (lua_Integer)n + 1);
        read_order(L, n + 1, (int)segments, splits->order + n * segments);
        lua_pop(L, 1);
    }
}

static void push_model_scores(lua_State *L, const ScoreMoments *moments, size_t cuts)
{
    lua_newtable(L);
    for (int list = 0; list < 2 * SCORES; list++) {
        lua_pushfstring(L, list < SCORES ? "%s" : "%s_sd", score_names[list % SCORES]);
        lua_createtable(L, (int)cuts, 0);
        for (size_t cut = 0; cut < cuts; cut++) {
            ScoreMoments score = moments[cut * SCORES + list % SCORES];
            lua_pushnumber(L, list < SCORES ? score.mean : score_moments_sd(score));
            lua_rawseti(L, -2, (lua_Integer)cut + 1);
        }
        lua_rawset(L, -3);
    }
}

/* What is read from Lua before the work, and what is handed back after it. */
typedef struct {
    size_t count, cuts;
    Belief **beliefs;
    const char **names;
    Calibration *calibrate;
    const Track *track, **converted; /* to each belief's units */
    const double *fractions;
    TrackNoise *noise; /* in those units too */
    Splits orders;

    size_t observations, *counts;
    ScoreMoments *moments; /* beliefs x cuts x SCORES */
} Evaluation;

static Status run(Context *ctx, Evaluation *job)
{
    Arena arena = {0};
    Splits splits;
    bool screened = false;
    for (size_t n = 0; n < job->count; n++)
        screened = screened || job->calibrate[n] != UNCALIBRATED;
    Status status = splits_init(ctx, &splits, job->track, job->beliefs, job->count, screened, job->fractions,
                                job->cuts, &arena);
    if (status == OK) {
        splits.orders = job->orders.orders;
        splits.order = job->orders.order;
        job->observations = splits.count;
        memcpy(job->counts, splits.cut, job->cuts * sizeof *job->counts);
    }
    for (size_t n = 0; status == OK && n < job->count; n++) {
        splits.noise = job->noise[n];
        status = splits_score(ctx, &splits, job->converted[n], job->beliefs[n], job->calibrate[n],
                              job->names[n], job->moments + n * job->cuts * SCORES);
    }
    arena_free(&arena);
    return status;
}

static void read_beliefs(const Options *options, Evaluation *job)
{
    lua_State *L = options->L;
    job->count = lua_rawlen(L, BELIEFS_AT);
    job->beliefs = bind_scratch(L, job->count, sizeof(Belief *));
    job->names = bind_scratch(L, job->count, sizeof *job->names);
    job->calibrate = bind_scratch(L, job->count, sizeof *job->calibrate);
    job->converted = bind_scratch(L, job->count, sizeof(Track *));
    job->noise = bind_scratch(L, job->count, sizeof *job->noise);
    for (size_t n = 0; n < job->count; n++) {
        luaL_checkstack(L, LUA_MINSTACK, "too many beliefs");
        lua_rawgeti(L, NAMES_AT, (lua_Integer)n + 1);
        lua_rawgeti(L, BELIEFS_AT, (lua_Integer)n + 1);
        job->names[n] = bind_string(L, -2, WHO, "each name");
        job->beliefs[n] = bind_check(L, -1, &belief_type, WHO, job->names[n]);
        job->calibrate[n] = option_calibration(options, belief_facts(job->beliefs[n]).calibration);
        lua_pop(L, 2);
        lua_pushvalue(L, TRACK_AT);
        job->converted[n] = check_track_for(L, lua_gettop(L), job->beliefs[n], WHO, "the track");
        job->noise[n] = option_noise_for(options, job->converted[n], job->beliefs[n]);
    }
}

int core_evaluate(lua_State *L)
{
    Evaluation job = {.track = bind_check(L, TRACK_AT, &track_type, WHO, "the second argument")};
    Options options = options_open(L, OPTIONS_AT, WHO, NAMES("orders", "noise", "seed", "calibrate"));
    if (job.track->count == 0)
        bind_error(L, WHO ": the track has no samples");
    job.fractions = bind_list(L, FRACTIONS_AT, WHO, "fractions", &job.cuts);
    job.orders.segments.count = (size_t)job.track->segments;
    read_beliefs(&options, &job);
    read_orders(&options, &job.orders);
    job.counts = bind_scratch(L, job.cuts, sizeof *job.counts);
    job.moments = bind_scratch(L, job.count * job.cuts * SCORES, sizeof *job.moments);
    bind_try(L, WHO, run(bind_context(L), &job));

    lua_createtable(L, (int)job.count, 4);
    for (size_t n = 0; n < job.count; n++) {
        push_model_scores(L, job.moments + n * job.cuts * SCORES, job.cuts);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    lua_createtable(L, (int)job.cuts, 0);
    for (size_t cut = 0; cut < job.cuts; cut++) {
        lua_pushinteger(L, (lua_Integer)job.counts[cut]);
        lua_rawseti(L, -2, (lua_Integer)cut + 1);
    }
    lua_setfield(L, -2, "counts");
    bind_set_integer(L, "observations", (lua_Integer)job.observations);
    bind_set_integer(L, "orders", (lua_Integer)job.orders.orders);
    if (job.noise->sd == NOISE_BY_SAMPLE)
        lua_pushliteral(L, "sd");
    else
        lua_pushnumber(L, job.noise->sd);
    lua_setfield(L, -2, "noise");
    return 1;
}
