#include "infer/belief/coefficients.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "core/dense.h"
#include "infer/likelihood/data.h"

Status coefficients_init(Context *ctx, const Prior *prior, const double *gram, Arena *arena,
                         Coefficients *beta)
{
    size_t p = prior->covariates, entries = (1 + p) * (1 + p);
    *beta = (Coefficients){.count = p,
                           .variance = prior->beta_variance,
                           .gram = TAKE(ctx, arena, double, entries),
                           .mean = TAKE(ctx, arena, double, p),
                           .sd = TAKE(ctx, arena, double, p),
                           .factor = TAKE(ctx, arena, double, (p * p))};
    TRY(arena->status);
    if (gram)
        memcpy(beta->gram, gram, entries * sizeof *gram);
    return OK;
}

/* The Cholesky factor of Xᵀ K⁻¹ X. It has a column of zeros for each covariate that the observations cannot
 * tell from those before it. */
static void factor_covariates(const Coefficients *beta, double *l)
{
    size_t p = beta->count;
    for (size_t i = 0; i < p; i++) {
        const double *row = beta->gram + (1 + i) * (1 + p) + 1;
        for (size_t j = 0; j <= i; j++) {
            double rest = row[j] - cblas_ddot((int)j, l + i * p, 1, l + j * p, 1);
            if (j < i)
                l[i * p + j] = l[j * p + j] > 0 ? rest / l[j * p + j] : 0;
            else
                l[i * p + i] = rest > COLLINEAR_SHARE * row[i] ? sqrt(rest) : 0;
        }
    }
}

/* With t = L⁻¹ D Xᵀ K⁻¹ d, the mean is D L⁻ᵀ t, and the squared whitened errors are dᵀ K⁻¹ d - |t|². */
Status coefficients_solve(Context *ctx, Coefficients *beta)
{
    size_t p = beta->count;
    double *l = beta->factor, *t = beta->mean, *sd = beta->sd;
    bool flat = isinf(beta->variance);
    beta->squares = beta->gram[0];
    beta->half_log_det = 0;
    if (p == 0)
        return OK;
    factor_covariates(beta, l);
    for (size_t i = 0; i < p; i++) {
        const double *row = beta->gram + (1 + i) * (1 + p);
        bool has_prior = !(flat && l[i * p + i] > 0);
        sd[i] = sqrt(flat ? VAGUE_VARIANCE : beta->variance);
        t[i] = sd[i] * row[0];
        for (size_t j = 0; j <= i; j++)
            l[i * p + j] = sd[i] * row[1 + j] * sd[j];
        if (has_prior) /* which must not be lost in rounding, where it is all that is known */
            l[i * p + i] += flat ? fmax(1, COLLINEAR_SHARE * l[i * p + i]) : 1;
        else
            beta->half_log_det += log(UNIT_DENSITY_VARIANCE / VAGUE_VARIANCE) / 2;
    }
    if (!dense_cholesky(l, p))
        return fail(ctx, NOT_DEFINITE,
                    "the observations cannot tell the covariates apart; drop one, or lower beta_variance");
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)p, l, (int)p, t, 1);
    beta->squares = fmax(0, beta->squares - cblas_ddot((int)p, t, 1, t, 1));
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, (int)p, l, (int)p, t, 1);
    for (size_t i = 0; i < p; i++) {
        t[i] *= sd[i];
        beta->half_log_det += log(l[i * p + i]);
    }
    return OK;
}

void coefficients_apply(const Coefficients *beta, const double *rows, size_t count, double sign, double *sum,
                        double *trend)
{
    int p = (int)beta->count;
    for (size_t n = 0; n < count; n++, rows += 1 + p) {
        sum[n] = rows[0];
        for (int c = 0; c < p; c++) {
            sum[n] += sign * rows[1 + c] * beta->mean[c];
            trend[n * p + c] = rows[1 + c] * beta->sd[c];
        }
    }
    if (p > 0 && count > 0)
        cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)count, p, 1,
                    beta->factor, p, trend, p);
}
