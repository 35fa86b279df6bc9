/* A prior as a part of a belief's file: a model's file with the parts of a forecast, or a grid with a
 * survey's levels. */
#ifndef PLUME_IO_STORED_PRIOR_H
#define PLUME_IO_STORED_PRIOR_H

#include "infer/prior/prior.h"
#include "io/netcdf/file.h"
#include "io/netcdf/output.h"

#define BELIEF_DAMAGED "the belief is damaged: "

/* It adds the file's largest variables, so call it last. */
Status prior_file_write(Context *ctx, NetcdfOutput *output, const Prior *prior);

/* From a belief's file of that format. The caller releases it. */
Prior *prior_file_read(Context *ctx, const NetcdfFile *file, int format);

/* A variable of so many doubles as they are stored, since NaN and infinity have meanings of their own. They
 * belong to the arena. */
double *belief_file_doubles(Context *ctx, const NetcdfFile *file, const char *name, size_t size,
                            Arena *arena);

/* The position of a global attribute's text among some names, or their count. */
size_t belief_file_choice(const NetcdfFile *file, const char *attribute, const char *const *names,
                          size_t count);

#endif
