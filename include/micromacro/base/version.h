#pragma once

/// The version of these headers. A plug-in loads where the first two numbers equal the library's.
#define MICROMACRO_VERSION "1.2.0"
