return {
  title = "Track",
  {
    name = "Track:filter",
    usage = "track:filter(fn)",
    text = [[The rows for which `fn(row)` holds, a row being as `track[n]` gives it. The noise stays, and segments are
numbered anew. To filter by a range of depths, places or values, `track:select` is shorter.]],
    example = "print(#track:filter(function(row) return row.z > 1 end)) --> 3",
  },
  {
    name = "Track.join",
    usage = "Track.join{a, b, ...}",
    text = [[One track of the rows of several, in the order of time if all have one. No two tracks share a segment.
Values are converted to the first units in the list, and another quantity is refused. Where the tracks differ in
their noise, each row gets that of its own track as its `sd`.]],
    example = "print(#Track.join{ track, Track{ {200, 100, 1, 26}, noise = 0.5 } }) --> 5",
  },
  {
    name = "Track:values",
    usage = "track:values(part)",
    text = [[A list of the rows' values, or of another part: `"x"`, `"y"`, `"depth"`, `"lat"`, `"lon"`, `"time"`, `"sd"`
or `"segment"`. It has NaN for a row without that part.]],
    example = 'plume.plot(track:values(), track:values("depth"), { depth = true })',
  },
}
