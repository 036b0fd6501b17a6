#pragma once

#include <micromacro/space/model.h>

#include <array>

namespace MicroMacro::internal {

/// The sides of a box, in the order of the faces of a cell, and their names in a parameter file.
constexpr std::array<BoundaryEnd Boundary::*, 6> sides = {&Boundary::left,   &Boundary::right,
                                                          &Boundary::bottom, &Boundary::top,
                                                          &Boundary::back,   &Boundary::front};
constexpr std::array<const char *, 6> side_names = {"Left", "Right", "Bottom",
                                                    "Top",  "Back",  "Front"};

} // namespace MicroMacro::internal
