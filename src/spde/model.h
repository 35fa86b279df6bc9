/* A model: a family and its θ. It does not change, and is shared by counting references. */
#ifndef PLUME_SPDE_MODEL_H
#define PLUME_SPDE_MODEL_H

#include "core/field.h"
#include "spde/model_factor.h"

typedef struct {
    Family family;
    double *theta;
    char name[LABEL_SIZE], units[LABEL_SIZE]; /* of the quantity, where it is known */

    ModelFactor *factor; /* made on first use, as is */
    double *variance;    /* that of each node */
    int references;
} Model;

/* Checks and copies `count` parameters, and takes a reference to the family's grid. */
Model *model_new(Context *ctx, const Family *family, const double *theta, size_t count);
Model *model_retain(Model *model);
void model_release(Model *model);
size_t model_bytes(const Model *model);

/* For whoever makes a model, before it is shared. */
void model_label(Model *model, const char *name, const char *units);

/* The standard deviation of the noise. */
double model_noise(const Model *model);

/* Both belong to the model. The variance is by node, without the noise. */
ModelFactor *model_factor_of(Context *ctx, Model *model);
const double *model_node_variance(Context *ctx, Model *model);

/* The exact standard deviations of the wet cells. */
typedef struct {
    double least, median, greatest;
} SdSpread;
Status model_sd_spread(Context *ctx, Model *model, SdSpread *spread);

/* A model with the same correlations, noise and labels, whose median exact standard deviation is `sd`. */
Model *model_scaled(Context *ctx, Model *model, double sd);

/* Copies column `column` of a nodes x k block to the wet cells of a frame. */
void nodes_to_frame(const Lattice *lattice, const double *block, size_t k, size_t column, double *frame);

/* Exact fields, without the noise. The correlation is with one wet cell. */
Field *model_variance(Context *ctx, Model *model);
Field *model_correlation(Context *ctx, Model *model, size_t cell);

/* Columns first ... first + k - 1 of the standard normal numbers that a seed gives, as a nodes x k block. */
Status white_noise_block(Context *ctx, size_t nodes, uint64_t seed, size_t first, size_t k, double *block);

/* Samples first ... first + k - 1 of those that a seed gives, as a nodes x k block. */
Status model_sample_block(Context *ctx, Model *model, uint64_t seed, size_t first, size_t k, double *block);
Field *model_sample(Context *ctx, Model *model, size_t frames, uint64_t seed, bool with_noise);

/* How many columns a nodes x k block of scratch space should have at most. */
size_t block_columns(size_t nodes);

#endif
