#include "io/stored/geotiff.h"

#include <errno.h>
#include <float.h>
#include <geotiffio.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xtiffio.h>

#include "core/geo/raster.h"
#include "io/replace.h"
#include "io/time_text.h"

/* Bytes of values above which the file may outgrow plain TIFF's 32-bit offsets. */
#define BIG_TIFF 3.9e9

/* GeoTIFF's keys cannot describe every system, so GDAL takes WKT after these words, up to this size. */
#define WKT_CITATION "ESRI PE String = "
enum { CITATION_SIZE = 2400 };

/* GDAL's tags for the bands' labels and for the missing value. */
enum { TAG_METADATA = 42112, TAG_NODATA = 42113 };

typedef struct {
    const Field *field;
    Raster raster;
    const char *title;
    size_t bands, value_size;
} Image;

static int keep_error(TIFF *tiff, void *ctx, const char *module, const char *format, va_list arguments)
{
    (void)tiff, (void)module;
    char text[256];
    int cause = errno;
    vsnprintf(text, sizeof text, format, arguments);
    context_record(ctx, BAD_FILE, "%s",
                   cause == ENOSPC || cause == EDQUOT || cause == EFBIG ? strerror(cause) : text);
    return 1;
}

/* GDAL undoes the escapes of XML twice. */
static void put_item(FILE *xml, const char *name, size_t band, const char *role, const char *text)
{
    fprintf(xml, "<Item name=\"%s\" sample=\"%zu\"%s>", name, band, role);
    for (; *text; text++) {
        const char *entity = *text == '&' ? "amp" : *text == '<' ? "lt" : *text == '>' ? "gt" : NULL;
        if (entity)
            fprintf(xml, "&amp;%s;", entity);
        else
            fputc((unsigned char)*text < ' ' ? ' ' : *text, xml);
    }
    fputs("</Item>", xml);
}

static void describe_band(FILE *xml, const Field *field, size_t band)
{
    size_t layers = (size_t)field->grid->n[Z], frame = band / layers;
    char when[TIME_TEXT_SIZE] = "", text[LABEL_SIZE + TIME_TEXT_SIZE + 48];
    if (field->times)
        time_to_iso(field->times[frame], when);
    else if (field->frames > 1)
        snprintf(when, sizeof when, "frame %zu", frame + 1);
    snprintf(text, sizeof text, "%s at %g m%s%s", *field->name ? field->name : "value",
             grid_centre(field->grid, Z, (int)(band % layers)), *when ? ", " : "", when);
    put_item(xml, "DESCRIPTION", band, " role=\"description\"", text);
    if (*field->units)
        put_item(xml, "UNITTYPE", band, " role=\"unittype\"", field->units);
}

static Status set_labels(Context *ctx, TIFF *tiff, const Image *image)
{
    static const TIFFFieldInfo tags[] = {
        {TAG_METADATA, TIFF_VARIABLE, TIFF_VARIABLE, TIFF_ASCII, FIELD_CUSTOM, true, false, "GDALMetadata"},
        {TAG_NODATA, TIFF_VARIABLE, TIFF_VARIABLE, TIFF_ASCII, FIELD_CUSTOM, true, false, "GDALNoDataValue"},
    };
    char *text = NULL;
    size_t size;
    FILE *xml = open_memstream(&text, &size);
    if (!xml)
        return fail(ctx, NO_MEMORY, "out of memory for the bands' labels");
    fputs("<GDALMetadata>", xml);
    for (size_t band = 0; band < image->bands; band++)
        describe_band(xml, image->field, band);
    fputs("</GDALMetadata>", xml);
    bool set = fclose(xml) == 0 && TIFFMergeFieldInfo(tiff, tags, COUNT_OF(tags)) == 0 &&
               TIFFSetField(tiff, TAG_METADATA, text) && TIFFSetField(tiff, TAG_NODATA, "nan") &&
               TIFFSetField(tiff, TIFFTAG_SOFTWARE, "Plume " PLUME_VERSION) &&
               (!image->title || TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, image->title));
    free(text);
    return set ? OK : fail(ctx, NO_MEMORY, "out of memory for the bands' labels");
}

static Status set_shape(Context *ctx, TIFF *tiff, const Image *image)
{
    const Grid *grid = image->field->grid;
    uint16_t *unspecified = NEW(ctx, uint16_t, image->bands);
    bool set =
        unspecified && TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, grid->n[X]) &&
        TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, grid->n[Y]) &&
        TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, (int)image->bands) &&
        (image->bands == 1 || TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, (int)image->bands - 1, unspecified)) &&
        TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8 * (int)image->value_size) &&
        TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP) &&
        TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK) &&
        TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE) &&
        TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE) &&
        TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, TIFFDefaultStripSize(tiff, 0));
    free(unspecified);
    return set ? OK : ctx->status;
}

/* The image's first row is the grid's last. Every reader knows a scale and a tie point, so the matrix is kept
 * for pixels that are turned. */
static bool set_place(TIFF *tiff, const Raster *raster, int rows)
{
    const double *along = raster->step[X], *up = raster->step[Y];
    double east = raster->corner[X] + rows * up[X], north = raster->corner[Y] + rows * up[Y];
    if (along[X] > 0 && along[Y] == 0 && up[X] == 0 && up[Y] > 0)
        return TIFFSetField(tiff, TIFFTAG_GEOPIXELSCALE, 3, (double[]){along[X], up[Y], 0}) &&
               TIFFSetField(tiff, TIFFTAG_GEOTIEPOINTS, 6, (double[]){0, 0, 0, east, north, 0});
    double matrix[4][4] = {{along[X], -up[X], 0, east}, {along[Y], -up[Y], 0, north}, {0}, {0, 0, 0, 1}};
    return TIFFSetField(tiff, TIFFTAG_GEOTRANSMATRIX, 16, matrix[0]);
}

static bool set_code(GTIF *keys, geokey_t key, int code)
{
    return GTIFKeySet(keys, key, TYPE_SHORT, 1, code);
}

static bool set_system(GTIF *keys, const Raster *raster)
{
    if (raster->in_degrees)
        return set_code(keys, GTModelTypeGeoKey, ModelTypeGeographic) &&
               set_code(keys, GeographicTypeGeoKey, GCS_WGS_84);
    CrsDescription about = crs_describe(raster->crs);
    if (about.code > 0 && about.code < KvUserDefined)
        return set_code(keys, GTModelTypeGeoKey, ModelTypeProjected) &&
               set_code(keys, ProjectedCSTypeGeoKey, about.code);
    char citation[CITATION_SIZE];
    return *about.wkt && snprintf(citation, sizeof citation, WKT_CITATION "%s", about.wkt) < CITATION_SIZE &&
           set_code(keys, GTModelTypeGeoKey, KvUserDefined) &&
           GTIFKeySet(keys, PCSCitationGeoKey, TYPE_ASCII, 0, citation);
}

static Status set_keys(Context *ctx, TIFF *tiff, const Raster *raster)
{
    if (!raster->crs && !raster->in_degrees)
        return OK;
    GTIF *keys = GTIFNew(tiff);
    bool set = keys && set_code(keys, GTRasterTypeGeoKey, RasterPixelIsArea) && set_system(keys, raster) &&
               GTIFWriteKeys(keys);
    if (keys)
        GTIFFree(keys);
    return set ? OK : fail(ctx, BAD_INPUT, "GeoTIFF cannot hold the grid's crs; write a .nc file instead");
}

static Status write_band(Context *ctx, TIFF *tiff, const Image *image, size_t band, void *row)
{
    const Grid *grid = image->field->grid;
    const double *values = field_frame(image->field, band / grid->n[Z]);
    for (int j = grid->n[Y] - 1; j >= 0; j--) {
        for (int i = 0; i < grid->n[X]; i++) {
            double value = values[grid_cell(grid, (int[]){i, j, (int)(band % grid->n[Z])})];
            if (image->value_size == sizeof(float))
                ((float *)row)[i] = (float)value;
            else
                ((double *)row)[i] = value;
        }
        if (TIFFWriteScanline(tiff, row, (uint32_t)(grid->n[Y] - 1 - j), (uint16_t)band) < 0)
            return BAD_FILE;
    }
    return report(ctx,
                  (Progress){.task = "Field:write", .done = (double)band + 1, .total = (double)image->bands});
}

static Status write_image(Context *ctx, TIFF *tiff, const Image *image)
{
    const Grid *grid = image->field->grid;
    TRY(set_shape(ctx, tiff, image));
    TRY(set_labels(ctx, tiff, image));
    if (!set_place(tiff, &image->raster, grid->n[Y]))
        return BAD_FILE;
    TRY(set_keys(ctx, tiff, &image->raster));
    void *row = allocate(ctx, (size_t)grid->n[X], image->value_size);
    Status status = row ? OK : NO_MEMORY;
    for (size_t band = 0; band < image->bands && status == OK; band++)
        status = write_band(ctx, tiff, image, band, row);
    free(row);
    return status == OK && !TIFFFlush(tiff) ? BAD_FILE : status;
}

static Status write_file(Context *ctx, const char *temporary, const void *content)
{
    const Image *image = content;
    double bytes = (double)image->field->frames * (double)(image->field->grid->cells * image->value_size);
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return fail(ctx, NO_MEMORY, "out of memory");
    TIFFOpenOptionsSetErrorHandlerExtR(options, keep_error, ctx);
    XTIFFInitialize();
    errno = 0;
    TIFF *tiff = TIFFOpenExt(temporary, bytes > BIG_TIFF ? "w8" : "w", options);
    TIFFOpenOptionsFree(options);
    if (!tiff)
        return BAD_FILE;
    Status status = write_image(ctx, tiff, image);
    TIFFClose(tiff);
    return status;
}

static bool fits_single_precision(const Field *field)
{
    for (size_t n = 0; n < field->frames * field->grid->cells; n++)
        if (fabs(field->values[n]) > FLT_MAX)
            return false;
    return true;
}

Status geotiff_write(Context *ctx, const char *path, const Field *field, Storage storage)
{
    Image image = {.field = field,
                   .title = storage.title,
                   .bands = field->frames * field->grid->n[Z],
                   .value_size =
                       storage.compact && fits_single_precision(field) ? sizeof(float) : sizeof(double)};
    if (storage.precision > 0)
        return fail(ctx, BAD_INPUT, "cannot write %s: precision is for netCDF files; try compact = true",
                    path);
    if (image.bands > UINT16_MAX)
        return fail(
            ctx, BAD_INPUT,
            "cannot write %s: its layers and frames make %zu bands, and GeoTIFF holds %d; write fewer "
            "frames, or a .nc file",
            path, image.bands, UINT16_MAX);
    Status status = raster_place(ctx, field->grid, &image.raster);
    status = status == OK ? replace_file(ctx, path, write_file, &image)
                          : fail(ctx, status, "cannot write %s: %s", path, ctx->message);
    crs_release(image.raster.crs);
    return status;
}
