#pragma once

// For the lint alone: Debian's ITK knows GCC only, and stops any other compiler with an #error.
#pragma push_macro("__clang__")
#pragma push_macro("__GNUC__")
#undef __clang__
#undef __GNUC__
#define __GNUC__ 12
#if __has_include(<itk_compiler_detection.h>)
#include <itk_compiler_detection.h>
#endif
#pragma pop_macro("__GNUC__")
#pragma pop_macro("__clang__")
