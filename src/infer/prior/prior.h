/* What is assumed before any observation. The water is a mean m(t), plus covariates X β, plus a sum of
 * independent terms. Each term has the covariance
 *
 *     w² a(p) a(q) B(p, q) exp(-|k - k′| / v - |t - t′| / memory)
 *
 * between the points p and q, which lie in the layers k and k′. B is its base. Its amplitude a may include
 * S(k), a scale for each layer that all such terms share. So do all terms that forget share one memory.
 *
 * A prior lists the parameters, and kernel.h gives them values. It does not change, and is shared by counting
 * references. Arrays are by node, and zero on land. */
#ifndef PLUME_INFER_PRIOR_PRIOR_H
#define PLUME_INFER_PRIOR_PRIOR_H

#include "infer/prior/base.h"

/* Its logarithm has a normal prior about that of the centre. With an sd of 0 it is not learnt. */
typedef struct {
    const char *name;
    double centre, sd;
} Parameter;

/* The parameters of a prior. The steps S(k) / S(k - 1) are followed by those of each term. */
enum { PRIOR_MEMORY, PRIOR_NOISE, PRIOR_STEPS };

/* The parameters of a term: w, v, and those of its base. */
enum { TERM_WEIGHT, TERM_LAYERS, TERM_OWN, MOST_TERM_PARAMETERS = 8 };

enum { MOST_TERMS = 4 };

typedef struct Prior Prior;

/* It may be called once the prior has been prepared. */
typedef double (*Amplitude)(const Prior *prior, const Point *point);

typedef struct {
    const char *name;
    Base *base;
    Amplitude amplitude;
    bool scaled_by_layer, forgets;
    bool of_mean; /* it stands for the mean's own error, and is left out of the article's prior */
    Parameter parameter[MOST_TERM_PARAMETERS];

    size_t first, parameters; /* its place in the prior's list, which prior_add_term sets */
} Term;

typedef enum {
    MEMORY_GIVEN,   /* and obeyed */
    MEMORY_FOUND,   /* in the ensemble, when asked for; calibration refines it */
    MEMORY_ASSUMED, /* without being asked for, so it holds only where observations with times calibrate it */
} MemorySource;

/* The mean and the sd of the samples about a level. */
typedef struct {
    double level, mean, sd;
} LevelMoments;

/* Interpolates linearly among so many, whose levels increase, and holds them beyond their ends. */
LevelMoments levels_at(const LevelMoments *levels, size_t count, double level);

struct Prior {
    Grid *grid; /* with land also where a part has no value */
    const Lattice *lattice;
    Model *model; /* NULL for a survey */
    char name[LABEL_SIZE], units[LABEL_SIZE];
    double bounds[2];    /* as given, or NaN */
    bool never_negative; /* by its nature */

    size_t frames;
    double *times;      /* NULL for one frame */
    double *mean;       /* nodes x frames */
    double *layer_mean; /* layers x frames */

    size_t levels; /* of a survey, which give the mean in place of those */
    LevelMoments *level;

    size_t covariates;
    double *x; /* nodes x covariates */
    double beta_variance;

    size_t members;
    double *u;    /* nodes x members: the ensemble's covariance is U Uᵀ */
    double share; /* 0 without an ensemble */

    double *layer_sd; /* the size of the errors that each layer's mean may have */
    Amplitude noise;  /* how the noise varies from place to place, before S(k) */
    MemorySource memory_source;
    size_t memory; /* the parameter that says how long the water remembers: PRIOR_MEMORY, or one of a base */

    size_t terms, parameters;
    Term term[MOST_TERMS];
    Parameter *parameter;

    /* What its maker put off, since it is costly and a sparse solver never needs it. NULL once it is done. */
    Status (*complete)(Context *ctx, Prior *prior);

    atomic_int references;
    Arena arena;
};

/* For whoever makes a prior: one without terms, on a grid whose reference it takes over. Its mean is 0 in so
 * many frames, and the memory's centre is in seconds. */
Prior *prior_new(Context *ctx, Grid *grid, const Lattice *lattice, size_t frames, Parameter memory);

/* Takes over the term's base, which is NULL after a failure. */
Status prior_add_term(Context *ctx, Prior *prior, Term term);

/* Makes the memory one to obey. */
void prior_give_memory(Prior *prior, double seconds);

Prior *prior_retain(Prior *prior);
void prior_release(Prior *prior);
size_t prior_bytes(const Prior *prior);

/* Prepares every base, as base.h says, and the amplitudes. */
Status prior_prepare(Context *ctx, Prior *prior, Points rows, Points *columns);

/* A series over the mean's frames at a time. It is held beyond their ends, and for NaN is their average. */
double prior_series_at(const Prior *prior, const double *series, double time);

static inline bool prior_is_of_survey(const Prior *prior)
{
    return prior->levels > 0;
}

/* A sample that lies in a cell. A forecast has one value in each, so only a survey keeps the sample's own
 * place. */
Point prior_point(const Prior *prior, size_t cell, const Sample *sample);

static inline double prior_mean(const Prior *prior, const Point *point)
{
    if (prior_is_of_survey(prior))
        return levels_at(prior->level, prior->levels, point->level).mean;
    return prior_series_at(prior, prior->mean + point->node * prior->frames, point->time);
}

/* The mean less that of its layer. */
double prior_pattern(const Prior *prior, const Point *point);

/* [m X] of each point. */
void prior_rows(const Prior *prior, Points points, double *rows);

#endif
