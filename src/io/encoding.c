#include "io/encoding.h"

#include <stdlib.h>
#include <string.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>

#include "core/memory.h"
#include "io/input.h"

/* ICU counts bytes in 32 bits. */
#define MOST_BYTES 2e9

/* ICU gives this confidence to an encoding of which it has seen no sign. */
enum { NO_EVIDENCE = 10 };

/* A table has too few words for ICU to tell one code page from another, so it is asked only about Unicode. */
static const char *detect(const char *bytes, int32_t size)
{
    UErrorCode error = U_ZERO_ERROR;
    UCharsetDetector *detector = ucsdet_open(&error);
    UEnumeration *names = ucsdet_getAllDetectableCharsets(detector, &error);
    for (const char *name; (name = uenum_next(names, NULL, &error));)
        ucsdet_setDetectableCharset(detector, name, strncmp(name, "UTF", 3) == 0, &error);
    ucsdet_setText(detector, bytes, size, &error);
    const UCharsetMatch *match = ucsdet_detect(detector, &error);
    bool found = match && ucsdet_getConfidence(match, &error) > NO_EVIDENCE;
    const char *encoding = found ? ucsdet_getName(match, &error) : "windows-1252";
    uenum_close(names);
    ucsdet_close(detector);
    return encoding;
}

static Status convert(Context *ctx, const char *bytes, int32_t size, const char *encoding, char **text)
{
    static const char mark[] = "\xef\xbb\xbf";
    UErrorCode error = U_ZERO_ERROR;
    UConverter *converter = ucnv_open(encoding, &error);
    if (!converter)
        return fail(ctx, BAD_FILE, "the encoding \"%s\" is not known; give one such as \"windows-1250\"",
                    encoding);
    ucnv_setToUCallBack(converter, UCNV_TO_U_CALLBACK_STOP, NULL, NULL, NULL, &error);
    int32_t length = ucnv_toAlgorithmic(UCNV_UTF8, converter, NULL, 0, bytes, size, &error);
    if (error == U_BUFFER_OVERFLOW_ERROR && length > 0 && (*text = NEW(ctx, char, (size_t)length + 1))) {
        error = U_ZERO_ERROR;
        ucnv_toAlgorithmic(UCNV_UTF8, converter, *text, length, bytes, size, &error);
    }
    ucnv_close(converter);
    if (!*text && error == U_BUFFER_OVERFLOW_ERROR)
        return NO_MEMORY;
    if (!*text || U_FAILURE(error))
        return fail(ctx, BAD_FILE,
                    "its %s text is broken or cut short; if it is in another encoding, name that, as in "
                    "encoding = \"windows-1252\"",
                    encoding);
    if (strlen(*text) < (size_t)length)
        return fail(
            ctx, BAD_FILE,
            "it holds a zero byte, so it is not text, or is damaged, or needs encoding = \"UTF-16LE\"");
    if (strncmp(*text, mark, strlen(mark)) == 0)
        memmove(*text, *text + strlen(mark), (size_t)length + 1 - strlen(mark));
    return OK;
}

static Status read_stream(Context *ctx, FILE *stream, double size, const char *encoding, char **text)
{
    if (size > MOST_BYTES)
        return fail(ctx, BAD_FILE, "it is larger than the limit of 2 GB for text; split it");
    TRY(memory_require(ctx, 2 * size, "its text", "split it"));
    char *bytes = NEW(ctx, char, (size_t)size);
    if (!bytes)
        return NO_MEMORY;
    int32_t count = (int32_t)fread(bytes, 1, (size_t)size, stream);
    Status status = ferror(stream)
                        ? fail(ctx, BAD_FILE, "it cannot be read to its end")
                        : convert(ctx, bytes, count, encoding ? encoding : detect(bytes, count), text);
    free(bytes);
    return status;
}

char *encoding_read_file(Context *ctx, const char *path, const char *encoding)
{
    double size;
    char *text = NULL;
    FILE *stream = input_open(ctx, path, &size);
    if (!stream)
        return NULL;
    Status status = read_stream(ctx, stream, size, encoding, &text);
    fclose(stream);
    if (status == OK)
        return text;
    free(text);
    return NULL;
}
