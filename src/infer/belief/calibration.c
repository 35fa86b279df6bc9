#include "infer/belief/calibration.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "core/dense.h"
#include "infer/likelihood/data.h"

enum {
    FIRST_GUESS = 4, /* observations' worth of belief in s = 1 */
    HALVINGS = 8,    /* weights that are tried below the largest */
};

Status evidence_copy(Context *ctx, const Evidence *from, Arena *arena, Evidence *to)
{
    size_t all = evidence_columns(from) * evidence_columns(from), few = 1 + from->covariates;
    double *gram = TAKE(ctx, arena, double, all), *plain = TAKE(ctx, arena, double, (few * few));
    TRY(arena->status);
    if (from->gram) {
        memcpy(gram, from->gram, all * sizeof *gram);
        memcpy(plain, from->plain, few * few * sizeof *plain);
    }
    *to = *from;
    to->gram = gram;
    to->plain = plain;
    return OK;
}

void evidence_count(Evidence *evidence, double value, const double *given)
{
    size_t k = 1 + evidence->covariates;
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < k; j++)
            evidence->plain[i * k + j] +=
                (i ? given[i] : value - given[0]) * (j ? given[j] : value - given[0]);
    evidence->reach += given[k];
    evidence->count++;
}

Status terms_init(Context *ctx, const Evidence *evidence, Arena *arena, Terms *terms)
{
    size_t most = evidence_columns(evidence) - 1;
    *terms = (Terms){.mean = TAKE(ctx, arena, double, most),
                     .sd = TAKE(ctx, arena, double, most),
                     .factor = TAKE(ctx, arena, double, (most * most))};
    return arena->status;
}

/* The Cholesky factor L of Xᵀ Σ⁻¹ X, stored by rows of `stride`. It has a column of zeros for each covariate
 * that the observations cannot tell from those before it. */
static void factor_covariates(const Evidence *evidence, double *l, size_t stride)
{
    for (size_t i = 0; i < evidence->covariates; i++) {
        const double *row = evidence->gram + (1 + i) * evidence_columns(evidence) + 1;
        for (size_t j = 0; j <= i; j++) {
            double rest = row[j] - cblas_ddot((int)j, l + i * stride, 1, l + j * stride, 1);
            if (j < i)
                l[i * stride + j] = l[j * stride + j] > 0 ? rest / l[j * stride + j] : 0;
            else
                l[i * stride + i] = rest > COLLINEAR_SHARE * row[i] ? sqrt(rest) : 0;
        }
    }
}

/* With t = L⁻¹ D [X Z]ᵀ Σ⁻¹ d, the mean is D L⁻ᵀ t, and the squared whitened errors are dᵀ Σ⁻¹ d - |t|². */
Status terms_for_weight(Context *ctx, const Evidence *evidence, double weight, Terms *terms)
{
    size_t k = evidence_columns(evidence), count = weight > 0 ? k - 1 : evidence->covariates;
    double *l = terms->factor, *t = terms->mean, *sd = terms->sd, squares = evidence->gram[0],
           half_log_det = 0;
    bool flat = isinf(evidence->beta_variance);
    factor_covariates(evidence, l, count);
    for (size_t i = 0; i < count; i++) {
        const double *row = evidence->gram + (1 + i) * k;
        bool covariate = i < evidence->covariates, has_prior = !(covariate && flat && l[i * count + i] > 0);
        sd[i] = sqrt(!covariate ? weight : flat ? VAGUE_VARIANCE : evidence->beta_variance);
        t[i] = sd[i] * row[0];
        for (size_t j = 0; j <= i; j++)
            l[i * count + j] = sd[i] * row[1 + j] * sd[j];
        if (has_prior) /* which must not be lost in rounding, where it is all that is known */
            l[i * count + i] += covariate && flat ? fmax(1, COLLINEAR_SHARE * l[i * count + i]) : 1;
    }
    if (count > 0) {
        int n = (int)count;
        if (!dense_cholesky(l, count))
            return fail(ctx, NOT_DEFINITE, "the observations cannot tell the covariates apart; %s",
                        weight > 0 ? "give a larger noise, or calibrate = \"scale\""
                                   : "drop one, or lower beta_variance");
        cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, l, n, t, 1);
        squares = fmax(0, squares - cblas_ddot(n, t, 1, t, 1));
        cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, n, l, n, t, 1);
    }
    for (size_t i = 0; i < count; i++) {
        t[i] *= sd[i];
        half_log_det += log(l[i * count + i]);
    }
    double degrees = FIRST_GUESS + (double)evidence->count;
    terms->count = count;
    terms->squares = squares;
    terms->half_log_det = half_log_det;
    terms->sizes = (Sizes){(FIRST_GUESS + squares) / degrees, weight};
    terms->log_value = -half_log_det - degrees / 2 * log(terms->sizes.scale);
    return OK;
}

/* |d - X β|² */
static double plain_squares(const Evidence *evidence, const double *beta)
{
    size_t k = 1 + evidence->covariates;
    double sum = 0;
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < k; j++)
            sum += evidence->plain[i * k + j] * (i ? -beta[i - 1] : 1) * (j ? -beta[j - 1] : 1);
    return fmax(0, sum);
}

/* The weight is its posterior mean, when 0, the largest and its halvings are equally likely beforehand.
 *
 * A track sees the discrepancy terms along a line only, and the likelihood alone trusts them too far from it.
 * Hence two rules. They may be no larger than the errors that they explain, s a |Z|² <= |d - X β|², or they
 * grow until they cancel along the track and are wild elsewhere. And s stays what it is without them. */
Status terms_learn(Context *ctx, const Evidence *evidence, Calibration calibration, Terms *terms)
{
    TRY(terms_for_weight(ctx, evidence, 0, terms));
    if (calibration != CALIBRATE_ALL || evidence->reach == 0)
        return OK;
    double scale = terms->sizes.scale, best = terms->log_value, total = 1, sum = 0;
    double largest = plain_squares(evidence, terms->mean) / (scale * evidence->reach);
    for (int n = 0; n <= HALVINGS; n++) {
        TRY(terms_for_weight(ctx, evidence, ldexp(largest, -n), terms));
        double before = exp(fmin(0, best - terms->log_value)), now = exp(fmin(0, terms->log_value - best));
        total = before * total + now;
        sum = before * sum + now * terms->sizes.weight;
        best = fmax(best, terms->log_value);
    }
    TRY(terms_for_weight(ctx, evidence, sum / total, terms));
    terms->sizes.scale = scale;
    return OK;
}

void terms_apply(const Terms *terms, const double *rows, size_t count, size_t columns, double sign,
                 double *sum, double *trend)
{
    int n = (int)terms->count;
    if (n == 0 || count == 0)
        return;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)count, n, sign, rows + 1, (int)columns, terms->mean, 1, 1,
                sum, 1);
    for (size_t row = 0; row < count; row++)
        for (int c = 0; c < n; c++)
            trend[row * n + c] = rows[row * columns + 1 + c] * terms->sd[c];
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)count, n, 1,
                terms->factor, n, trend, n);
}
