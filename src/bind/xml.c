#include "bind/xml.h"

#include <libxml/parser.h>
#include <limits.h>
#include <string.h>

static void release(void *document)
{
    xmlFreeDoc(document);
}

static size_t bytes(const void *document)
{
    return sizeof *(const xmlDoc *)document;
}

/* Holds a document while it is handed to Lua. */
static const BindType document_type = {.name = "Xml", .release = release, .bytes = bytes};

static void push_text(lua_State *L, const xmlNode *children)
{
    luaL_Buffer text;
    luaL_buffinit(L, &text);
    for (const xmlNode *node = children; node; node = node->next)
        if ((node->type == XML_TEXT_NODE || node->type == XML_CDATA_SECTION_NODE) && node->content)
            luaL_addstring(&text, (const char *)node->content);
    luaL_pushresult(&text);
}

/* The parser refuses more than 256 levels, which bounds the recursion. */
static void push_element(lua_State *L, const xmlNode *element)
{
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    lua_newtable(L);
    lua_pushstring(L, (const char *)element->name);
    lua_setfield(L, -2, "name");
    push_text(L, element->children);
    lua_setfield(L, -2, "text");
    lua_newtable(L);
    for (const xmlAttr *attribute = element->properties; attribute; attribute = attribute->next) {
        push_text(L, attribute->children);
        lua_setfield(L, -2, (const char *)attribute->name);
    }
    lua_setfield(L, -2, "attributes");
    lua_Integer count = 0;
    for (const xmlNode *node = element->children; node; node = node->next) {
        if (node->type == XML_ELEMENT_NODE) {
            push_element(L, node);
            lua_rawseti(L, -2, ++count);
        }
    }
}

static int parse_xml(lua_State *L)
{
    size_t size;
    const char *who = luaL_checkstring(L, 1), *text = luaL_checklstring(L, 2, &size);
    const char *encoding = luaL_optstring(L, 3, NULL);
    luaL_argcheck(L, size < INT_MAX, 2, "too long");
    void **slot = bind_new(L, &document_type);
    xmlResetLastError();
    xmlDoc *document = *slot = xmlReadMemory(text, (int)size, NULL, encoding,
                                             XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
    if (!document) {
        const xmlError *error = xmlGetLastError();
        const char *message = error && error->message ? error->message : "it is empty";
        bind_error(L, "%s: not XML: %.*s, on line %d", who, (int)strcspn(message, "\n"), message,
                   error ? error->line : 1);
    }
    push_element(L, xmlDocGetRootElement(document));
    return 1;
}

void bind_xml_functions(lua_State *L)
{
    lua_pushcfunction(L, parse_xml);
    lua_setfield(L, -2, "parse_xml");
    bind_define(L, &document_type);
}
