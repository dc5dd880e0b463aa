#pragma once

#include "sonoError.h"

#include <dlfcn.h>

namespace sono
{
/** The table of functions that the plug-in libSonoweaveNAMEPlugin.so exports as sonoNAMEPlugin. It is loaded once. */
template <typename Functions>
const Functions & LoadPlugin(std::string_view name)
{
  static const Functions * const functions = [&]
  {
    void * library = dlopen(fmt::format("libSonoweave{}Plugin.so", name).c_str(), RTLD_LAZY | RTLD_LOCAL);
    const void * found = library ? dlsym(library, fmt::format("sono{}Plugin", name).c_str()) : nullptr;
    if (!found)
    {
      throw Error("The {} plug-in cannot be loaded: {}.", name, dlerror());
    }
    return static_cast<const Functions *>(found);
  }();
  return *functions;
}
} // namespace sono
