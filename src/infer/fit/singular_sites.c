#include "infer/fit/singular_sites.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { ENTRIES = SYMMETRIC_ENTRIES };
enum { MOST_SITES = 40 }; /* a column of cells; with more, the terms outnumber the parameters */

/* A change of H in one cell alone shows about this share of what it shows in each of many. */
#define SITE_SHARE 0.25

/* The curvature that a step across the whole distance to a singular point meets: enough to outweigh what one
 * cell can gain there. */
#define SINGULAR_CURVATURE 10

Status singular_sites_init(Context *ctx, Arena *arena, const Likelihood *likelihood, const Data *data,
                           const double *unit, bool with_terms, SingularSites *sites)
{
    Operator *op = likelihood_operator(likelihood);
    *sites = (SingularSites){.op = op, unit, likelihood_adjoint(likelihood)};
    if (!op->family.form->stiffness || family_basis_size(&op->family) == 1)
        return OK;
    size_t all = operator_sites(op), parameters = family_parameters(&op->family);
    sites->information = SITE_SHARE * INFORMATION_PER_VALUE * (double)data->values / (double)all;
    sites->most_terms = with_terms ? MOST_SITES * ENTRIES : 0;
    sites->site = TAKE(ctx, arena, size_t, all);
    sites->is_listed = TAKE(ctx, arena, bool, all);
    if (sites->most_terms > 0) {
        sites->best_adjoint = TAKE(ctx, arena, double, (op->lattice->nodes * SLOTS));
        sites->metric = TAKE(ctx, arena, Metric, MOST_SITES);
        sites->jacobian = TAKE(ctx, arena, double, (sites->most_terms * parameters));
        sites->scratch = TAKE(ctx, arena, double, sites->most_terms);
    }
    return arena->status;
}

void singular_sites_keep_gradient(SingularSites *sites)
{
    if (sites->best_adjoint)
        memcpy(sites->best_adjoint, sites->adjoint, sites->op->lattice->nodes * SLOTS * sizeof(double));
}

void singular_sites_find(SingularSites *sites, const double *theta)
{
    const Family *family = &sites->op->family;
    double values[MAX_FUNCTIONS], stiffness[MAX_FUNCTIONS], coefficients[COEFFICIENTS];
    Basis basis;
    sites->count = 0;
    for (size_t site = 0; sites->is_listed && site < operator_sites(sites->op); site++) {
        operator_site_values(sites->op, site, theta, &basis, values);
        if ((sites->is_listed[site] = family->form->stiffness(values, stiffness)))
            sites->site[sites->count++] = site;
    }
    sites->terms = sites->count * ENTRIES <= sites->most_terms ? sites->count * ENTRIES : 0;
    for (size_t n = 0; n < sites->terms / ENTRIES; n++) {
        operator_site_values(sites->op, sites->site[n], theta, &basis, values);
        family_evaluate(family, values, coefficients, NULL);
        relative_metric(family->grid, coefficients + TENSOR, sites->information, sites->metric[n]);
    }
}

static void evaluate(void *self, const double *theta, double *terms, double *jacobian)
{
    const SingularSites *sites = self;
    const Family *family = &sites->op->family;
    size_t p = family_basis_size(family), size = family_parameters(family);
    memset(jacobian, 0, sites->terms * size * sizeof *jacobian);
    for (size_t n = 0; n < sites->count; n++) {
        double values[MAX_FUNCTIONS], coefficients[COEFFICIENTS];
        Jacobian by_function;
        Basis basis;
        operator_site_values(sites->op, sites->site[n], theta, &basis, values);
        family_evaluate(family, values, coefficients, by_function);
        for (size_t r = 0, term = n * ENTRIES; r < ENTRIES; r++, term++) {
            terms[term] = cblas_ddot(ENTRIES, sites->metric[n][r], 1, coefficients + TENSOR, 1);
            for (int f = 0; f < family->form->functions; f++) {
                double slope = sites->unit[f * p] *
                               cblas_ddot(ENTRIES, sites->metric[n][r], 1, by_function[f] + TENSOR, 1);
                for (int a = 0; a < basis.count; a++)
                    jacobian[term * size + f * p + basis.index[a]] = slope * basis.weight[a];
            }
        }
    }
}

/* For the terms M h, the gradient g in h becomes M⁻ᵀ g. LAPACK reads M by columns, and so as Mᵀ. */
static void gradient(void *self, bool at_best, double *by_term)
{
    const SingularSites *sites = self;
    for (size_t n = 0; n < sites->count; n++) {
        double by_coefficient[COEFFICIENTS];
        Metric metric;
        lapack_int pivots[ENTRIES];
        operator_site_gradient(sites->op, sites->site[n], at_best ? sites->best_adjoint : sites->adjoint,
                               by_coefficient);
        memcpy(metric, sites->metric[n], sizeof metric);
        memcpy(by_term + n * ENTRIES, by_coefficient + TENSOR, ENTRIES * sizeof *by_term);
        LAPACKE_dgesv_work(LAPACK_COL_MAJOR, ENTRIES, 1, metric[0], ENTRIES, pivots, by_term + n * ENTRIES,
                           ENTRIES);
    }
}

static bool is_wet_centre(const Operator *op, size_t site)
{
    size_t sites = op->family.scheme->sites;
    return site % sites == 0 && op->family.grid->wet[op->lattice->cell[site / sites]];
}

/* This enters the convergence test, so a cell counts once, however many sites its scheme gives it. */
static void add_stiffness(void *self, const double *theta, double *curvature)
{
    const SingularSites *sites = self;
    const Family *family = &sites->op->family;
    size_t p = family_basis_size(family), size = family_parameters(family);
    for (size_t n = 0; n < sites->count; n++) {
        double values[MAX_FUNCTIONS], stiffness[MAX_FUNCTIONS] = {0};
        Basis basis;
        operator_site_values(sites->op, sites->site[n], theta, &basis, values);
        if (!is_wet_centre(sites->op, sites->site[n]) || !family->form->stiffness(values, stiffness))
            continue;
        for (int f = 0; f < family->form->functions; f++) {
            double *block = curvature + f * p * (size + 1);
            double weight = SINGULAR_CURVATURE * stiffness[f] * sites->unit[f * p] * sites->unit[f * p];
            for (int a = 0; weight > 0 && a < basis.count; a++)
                for (int b = 0; b < basis.count; b++)
                    block[basis.index[a] * size + basis.index[b]] +=
                        weight * basis.weight[a] * basis.weight[b];
        }
    }
}

void singular_sites_add_curvature(SingularSites *sites, const double *theta, bool with_information,
                                  double *curvature)
{
    int size = (int)family_parameters(&sites->op->family);
    add_stiffness(sites, theta, curvature);
    if (!with_information)
        return;
    evaluate(sites, theta, sites->scratch, sites->jacobian);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, size, size, (int)sites->terms, 1, sites->jacobian,
                size, sites->jacobian, size, 1, curvature, size);
}

CheapTerms singular_sites_terms(SingularSites *sites)
{
    return (CheapTerms){sites->terms, sites, evaluate, gradient, add_stiffness};
}
