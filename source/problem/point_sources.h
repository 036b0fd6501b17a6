#pragma once

// The keys for point sources and for the beam of a domain, which share the form `strength @ place`.

#include <micromacro/base/parameter_section.h>
#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

inline constexpr const char *point_sources_key = "Model/Point sources";
inline constexpr const char *pencils_key = "Beam/Pencils";
inline constexpr const char *beam_current_key = "Beam/Current";

/// Reads the coordinates of one point, which are separated by commas. @p key is for messages.
std::array<double, 3> read_place(const ParameterSection &section, const std::string &key,
                                 const std::string &text);
std::vector<PointSource> read_point_sources(const ParameterSection &section,
                                            const std::string &key);

void declare_beam(const ParameterSection &root);
Beam read_beam(const ParameterSection &root);

/// Throws an InputError on point sources or a beam that do not suit the problem.
void check_point_sources_and_beam(const Problem &problem, unsigned dimension);

bool has_current(const Beam &beam);
bool depend_on_time(const std::vector<PointSource> &sources);
/// The strength at a @p time. Throws an InputError on @p key if it is not finite.
double strength_at(const PointSource &source, double time, const std::string &key);

} // namespace MicroMacro::internal
