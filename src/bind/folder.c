#include "bind/folder.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bind/bind.h"
#include "io/protect.h"
#include "io/replace.h"

static int file_kind(lua_State *L)
{
    struct stat status;
    if (stat(bind_path(L, 1, "file_kind", "the path"), &status) != 0)
        lua_pushnil(L);
    else
        lua_pushstring(L, S_ISREG(status.st_mode) ? "file" : S_ISDIR(status.st_mode) ? "folder" : "other");
    return 1;
}

static int close_folder(lua_State *L)
{
    DIR **folder = lua_touserdata(L, 1);
    if (*folder)
        closedir(*folder);
    return 0;
}

/* Pushes a place for an open folder, which is closed however the calling function ends. */
static DIR **push_folder(lua_State *L)
{
    DIR **folder = lua_newuserdatauv(L, sizeof(DIR *), 0);
    *folder = NULL;
    lua_newtable(L);
    lua_pushcfunction(L, close_folder);
    lua_setfield(L, -2, "__close");
    lua_setmetatable(L, -2);
    lua_toclose(L, -1);
    return folder;
}

static void sort_list(lua_State *L)
{
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_getfield(L, -1, "table");
    lua_getfield(L, -1, "sort");
    lua_pushvalue(L, -4);
    lua_call(L, 1, 0);
    lua_pop(L, 2);
}

static int list_folder(lua_State *L)
{
    const char *path = bind_path(L, 1, "list_folder", "the path");
    DIR **folder = push_folder(L);
    *folder = opendir(path);
    if (!*folder)
        return luaL_fileresult(L, 0, path);
    lua_newtable(L);
    lua_Integer count = 0;
    for (const struct dirent *entry = readdir(*folder); entry; entry = readdir(*folder))
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            lua_pushstring(L, entry->d_name);
            lua_rawseti(L, -2, ++count);
        }
    sort_list(L);
    return 1;
}

static void make_one_folder(lua_State *L, const char *path)
{
    /* Making comes before looking, so that processes that share the folder do not race. */
    int cause = mkdir(path, 0777) == 0 ? 0 : errno;
    struct stat status;
    if (stat(path, &status) != 0)
        bind_error(L, "%s: cannot make this folder: %s", path, strerror(cause ? cause : errno));
    if (!S_ISDIR(status.st_mode))
        bind_error(L, "%s: this is a file, where a folder is needed; choose another name", path);
}

static int make_folder(lua_State *L)
{
    const char *path = bind_path(L, 1, "make_folder", "the path");
    if (!*path)
        bind_error(L, "the name of the folder is empty");
    for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        make_one_folder(L, lua_pushlstring(L, path, (size_t)(slash - path)));
        lua_pop(L, 1);
    }
    make_one_folder(L, path);
    if (access(path, W_OK | X_OK) != 0)
        bind_error(L, "%s: cannot write in this folder: %s", path, strerror(errno));
    return 0;
}

static int push_real_path(lua_State *L, const char *path)
{
    char resolved[PATH_MAX];
    if (!realpath(path, resolved))
        return luaL_fileresult(L, 0, path);
    lua_pushstring(L, resolved);
    return 1;
}

static int real_path(lua_State *L)
{
    return push_real_path(L, bind_path(L, 1, "real_path", "the path"));
}

static int expand_path(lua_State *L)
{
    lua_pushstring(L, bind_path(L, 1, "expand_path", "the path"));
    return 1;
}

static int program(lua_State *L)
{
    return push_real_path(L, "/proc/self/exe");
}

/* core.fingerprint(path): the 64-bit FNV-1a hash of a regular file's bytes, as text; else nil. */
static int fingerprint(lua_State *L)
{
    const char *path = bind_path(L, 1, "fingerprint", "the path");
    struct stat status;
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!stream) {
        lua_pushnil(L);
        return 1;
    }
    uint64_t hash = 0xcbf29ce484222325;
    for (int byte = getc(stream); byte != EOF; byte = getc(stream))
        hash = (hash ^ (uint64_t)byte) * 0x100000001b3;
    fclose(stream);
    char text[17];
    snprintf(text, sizeof text, "%016" PRIx64, hash);
    lua_pushstring(L, text);
    return 1;
}

/* core.protect_input(path) */
static int core_protect_input(lua_State *L)
{
    bind_try(L, NULL, protect_input(bind_context(L), bind_path(L, 1, "protect_input", "the path")));
    return 0;
}

/* core.allow_overwrite(allow): the setting before. */
static int allow_overwrite(lua_State *L)
{
    lua_pushboolean(L, protect_allow_overwrite(lua_toboolean(L, 1)));
    return 1;
}

/* core.check_write(path) */
static int check_write(lua_State *L)
{
    bind_try(L, NULL, replace_check(bind_context(L), bind_path(L, 1, "write", "the path")));
    return 0;
}

static const luaL_Reg functions[] = {
    {"allow_overwrite", allow_overwrite},
    {"check_write", check_write},
    {"expand_path", expand_path},
    {"file_kind", file_kind},
    {"fingerprint", fingerprint},
    {"list_folder", list_folder},
    {"make_folder", make_folder},
    {"program", program},
    {"protect_input", core_protect_input},
    {"real_path", real_path},
    {NULL, NULL},
};

void bind_folder_functions(lua_State *L)
{
    luaL_setfuncs(L, functions, 0);
}
