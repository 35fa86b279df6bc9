/* What this process may use of the machine. */
#ifndef PLUME_CORE_MACHINE_H
#define PLUME_CORE_MACHINE_H

/* The cores in the affinity mask, or fewer under a control group's quota or a tight limit on address space.
 */
int machine_cores(void);

/* Bytes that can still be used: the least that the system, the control groups and the limits on
 * address space and data leave. */
double machine_free_memory(void);

/* The same for the control groups alone, given the text file that lists the process's groups and the
 * folder where they are mounted. INFINITY where there is no limit. */
double cgroup_free_memory(const char *membership, const char *mount);

/* Likewise, the processor time that they allow, in cores. */
double cgroup_cores(const char *membership, const char *mount);

/* The most bytes that were resident since the last call, or NaN where the system does not say. Each call
 * hands freed memory back to the system and starts the count anew. */
double machine_peak_memory(void);

#endif
