#include "io/csv/lines.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

enum { BLOCK = LINE_LIMIT / 16 };

struct Lines {
    FILE *stream;
    long start;                  /* past the byte-order mark */
    iconv_t wide, check, legacy; /* from UTF-16 or 32, or NULL; from UTF-8; from Windows-1252 */
    size_t number;
    bool after_return; /* a line feed would end the line just given, not another */

    size_t undecoded;
    char raw[BLOCK];
    size_t next, end;
    char text[LINE_LIMIT + 2 * BLOCK + 1];
    char converted[3 * LINE_LIMIT + 1];
};

static const struct {
    const char *mark, *encoding;
    size_t length;
} marks[] = {
    {"\xef\xbb\xbf", NULL, 3},   {"\xff\xfe\0\0", "UTF-32LE", 4}, {"\0\0\xfe\xff", "UTF-32BE", 4},
    {"\xff\xfe", "UTF-16LE", 2}, {"\xfe\xff", "UTF-16BE", 2},
};

/* The name of a wide encoding, or NULL for one of bytes. */
static const char *find_encoding(Lines *lines)
{
    char head[6];
    rewind(lines->stream);
    size_t size = fread(head, 1, sizeof head, lines->stream);
    for (size_t n = 0; n < COUNT_OF(marks); n++)
        if (size >= marks[n].length && memcmp(head, marks[n].mark, marks[n].length) == 0) {
            lines->start = (long)marks[n].length;
            return marks[n].encoding;
        }
    for (int high = 0; size == sizeof head && high < 2; high++)
        if (!head[high] && !head[high + 2] && !head[high + 4] && head[1 - high] && head[3 - high])
            return high ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

static Status open_converter(Context *ctx, const char *encoding, iconv_t *converter)
{
    iconv_t opened = iconv_open("UTF-8", encoding);
    if ((intptr_t)opened == -1)
        return fail(ctx, BAD_FILE, "iconv cannot convert from %s: %s", encoding, strerror(errno));
    *converter = opened;
    return OK;
}

Lines *lines_open(Context *ctx, FILE *stream)
{
    Lines *lines = NEW(ctx, Lines, 1);
    if (!lines)
        return NULL;
    lines->stream = stream;
    const char *wide = find_encoding(lines);
    if ((!wide || open_converter(ctx, wide, &lines->wide) == OK) && lines_rewind(ctx, lines) == OK)
        return lines;
    lines_close(lines);
    return NULL;
}

void lines_close(Lines *lines)
{
    if (!lines)
        return;
    iconv_t converters[] = {lines->wide, lines->check, lines->legacy};
    for (size_t n = 0; n < COUNT_OF(converters); n++)
        if (converters[n])
            iconv_close(converters[n]);
    free(lines);
}

Status lines_rewind(Context *ctx, Lines *lines)
{
    lines->number = lines->undecoded = lines->next = lines->end = 0;
    lines->after_return = false;
    lines->text[0] = '\0';
    return fseek(lines->stream, lines->start, SEEK_SET) == 0 ? OK
                                                             : fail(ctx, BAD_FILE, "%s", strerror(errno));
}

/* Appends a block of wide characters to the text. The block may end within one, but the file may not. */
static Status decode_block(Context *ctx, Lines *lines)
{
    size_t fresh = fread(lines->raw + lines->undecoded, 1, BLOCK - lines->undecoded, lines->stream);
    char *from = lines->raw, *to = lines->text + lines->end;
    size_t room = 2 * BLOCK;
    lines->undecoded += fresh;
    bool stopped = iconv(lines->wide, &from, &lines->undecoded, &to, &room) == (size_t)-1;
    if (stopped && (errno != EINVAL || room == 2 * BLOCK))
        return fail(ctx, BAD_FILE, "its UTF-16 or UTF-32 text is broken or cut short after line %zu",
                    lines->number);
    memmove(lines->raw, from, lines->undecoded);
    lines->end = (size_t)(to - lines->text);
    return OK;
}

/* Moves the unfinished line to the front and reads on. */
static Status refill(Context *ctx, Lines *lines, bool *more)
{
    size_t kept = lines->end - lines->next;
    memmove(lines->text, lines->text + lines->next, kept);
    lines->next = 0;
    lines->end = kept;
    if (lines->wide)
        TRY(decode_block(ctx, lines));
    else
        lines->end += fread(lines->text + kept, 1, BLOCK, lines->stream);
    lines->text[lines->end] = '\0';
    *more = lines->end > kept;
    return ferror(lines->stream) ? fail(ctx, BAD_FILE, "%s", strerror(errno)) : check_interrupt(ctx);
}

static bool convert(Lines *lines, iconv_t converter, Line *line)
{
    char *from = line->text, *to = lines->converted;
    size_t left = line->length, room = sizeof lines->converted - 1;
    if (iconv(converter, &from, &left, &to, &room) == (size_t)-1)
        return false;
    *to = '\0';
    line->text = lines->converted;
    line->length = (size_t)(to - lines->converted);
    return true;
}

static Status make_utf8(Context *ctx, Lines *lines, Line *line)
{
    unsigned char bits = 0;
    for (size_t n = 0; n < line->length; n++)
        bits |= (unsigned char)line->text[n];
    if (bits < 0x80 || lines->wide)
        return OK;
    if (!lines->check)
        TRY(open_converter(ctx, "UTF-8", &lines->check));
    if (convert(lines, lines->check, line))
        return OK;
    if (!lines->legacy)
        TRY(open_converter(ctx, "WINDOWS-1252", &lines->legacy));
    const char *unassigned = "\x81\x8d\x8f\x90\x9d";
    for (char *byte = line->text; (byte = strpbrk(byte, unassigned));)
        *byte = '?';
    return convert(lines, lines->legacy, line) ? OK
                                               : fail(ctx, BAD_FILE, "line %zu is not text", line->number);
}

/* Reads until the text holds a line's end, a zero byte or the end of the file, and gives the distance. */
static Status find_end(Context *ctx, Lines *lines, size_t *length)
{
    for (bool more = true;;) {
        if (lines->after_return && lines->next < lines->end) {
            lines->next += lines->text[lines->next] == '\n';
            lines->after_return = false;
        }
        *length = strcspn(lines->text + lines->next, "\r\n");
        if (*length > LINE_LIMIT)
            return fail(ctx, BAD_FILE, "line %zu is longer than the limit of %d bytes", lines->number + 1,
                        LINE_LIMIT);
        if (lines->next + *length < lines->end || !more)
            return OK;
        TRY(refill(ctx, lines, &more));
    }
}

Status lines_next(Context *ctx, Lines *lines, Line *line)
{
    *line = (Line){0};
    TRY(find_end(ctx, lines, &line->length));
    if (lines->next == lines->end)
        return OK;
    line->text = lines->text + lines->next;
    line->number = ++lines->number;
    lines->next += line->length;
    if (lines->next < lines->end) {
        char ending = lines->text[lines->next];
        if (!ending)
            return fail(ctx, BAD_FILE, "line %zu holds a zero byte, so this is not text, or is damaged there",
                        line->number);
        lines->after_return = ending == '\r';
        lines->text[lines->next++] = '\0';
    }
    return make_utf8(ctx, lines, line);
}
