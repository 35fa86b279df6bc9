/* Symmetric 3 x 3 matrices, stored as xx, yy, zz, xy, xz, yz. */
#ifndef PLUME_SPDE_SYMMETRIC3_H
#define PLUME_SPDE_SYMMETRIC3_H

enum { SYMMETRIC_ENTRIES = 6 };

/* Where entry (d, e) is stored, and the row and the column of what is stored at `entry`. */
static inline int entry_of(int d, int e)
{
    return d == e ? d : 2 + d + e;
}

static inline int entry_row(int entry)
{
    return entry < 3 ? entry : entry / 5;
}

static inline int entry_column(int entry)
{
    return entry < 3 ? entry : entry == 3 ? 1 : 2;
}

typedef struct {
    double value[3];     /* from the largest down */
    double vector[3][3]; /* vector[n] belongs to value[n]; its largest component is positive */
} Eigen;

/* Small eigenvalues are accurate even where the diagonal spans many orders of magnitude, as it does for
 * thin cells. */
Eigen symmetric_eigen(const double matrix[SYMMETRIC_ENTRIES]);

/* The matrix with these eigenvectors and function(eigenvalue). */
void symmetric_function(const Eigen *eigen, double (*function)(double), double matrix[SYMMETRIC_ENTRIES]);

static inline double dot3(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

#endif
