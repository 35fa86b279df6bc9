#ifndef PLUME_BIND_TRACK_H
#define PLUME_BIND_TRACK_H

#include "bind/bind.h"
#include "core/track/screen.h"

extern const BindType track_type;

/* Track.join, and the methods split, slice, select and filter. */
extern const BindType track_rows_extension;

/* The Track at `index`, in the units of a field with this name and these units, either of which may be empty.
 * Where that takes a copy, the copy replaces it on the stack. Raises an error for another quantity. */
const Track *check_track_of(lua_State *L, int index, const char *name, const char *units, const char *who,
                            const char *what);

/* Pushes a row as track[n] gives it. */
void push_sample(lua_State *L, const Sample *sample);

/* Pushes a list of rows as track[n] gives them, each also with `row` and `reason`, "value" or "time". */
void push_rejected(lua_State *L, const Rejected *rejected, size_t count);

/* Track.read(path, options), and the property `dropped` of what it gives. */
int track_read_files(lua_State *L);
int track_get_dropped(lua_State *L);

/* core.track_of(track, name, units, who): check_track_of, for the Lua library. */
int core_track_of(lua_State *L);

/* core.read_rows(path, options, who): the rows of a table of places in the file's order, and the list of its
 * columns as text. Each has those of x, y, lat, lon, depth, speed and time that it gives, in our units, and
 * of vehicle, name and part as text. The options are those of Track.read. */
int core_read_rows(lua_State *L);

/* core.unit(text, "length" or "speed"): the metres or m/s in the unit that a heading names, or nil. */
int core_unit(lua_State *L);

#endif
