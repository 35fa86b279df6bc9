/* XML as Lua tables, through libxml2. */
#ifndef PLUME_BIND_XML_H
#define PLUME_BIND_XML_H

#include "bind/bind.h"

/* Adds parse_xml(who, text, encoding?) to the module on top of the stack. It gives the root element: a list
 * of the elements within it, with its `name` less any prefix, its own `text`, and its `attributes` by name.
 * It opens no file or address, and expands none of a document's own entities. */
void bind_xml_functions(lua_State *L);

#endif
