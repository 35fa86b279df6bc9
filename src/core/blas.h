/* Keeps OpenBLAS on the thread that calls it, since our own threads are the only ones that should run.
 *
 * As it is loaded, OpenBLAS starts a thread for each core in the affinity mask. They spin for a while, and it
 * ends the process if the system refuses one. So the mask shows a single core until the loading is over. */
#ifndef PLUME_CORE_BLAS_H
#define PLUME_CORE_BLAS_H

/* Narrows the mask. It has to run before the constructors of the shared libraries. */
void blas_before_loading(void);

/* Puts the mask back, and tells an OpenBLAS that was loaded earlier to use one thread. Call it before any
 * numerical work. */
void blas_after_loading(void);

#endif
