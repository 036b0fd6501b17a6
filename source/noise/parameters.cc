#include "noise/parameters.h"

#include "base/limits.h"
#include "input/registry.h"
#include "input/section_scope.h"

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> interpretation_names = {"stratonovich", "ito"};

} // namespace

void declare_noise(const ParameterSection &root)
{
  const auto section = root.subsection("Noise");
  declare_plugins(section, "Model", NoiseModel::family, "none", "The modes b_k(x) of the noise.");
  section.declare("Amplitude", "1", "A factor on every mode.");
  section.declare_choice("Interpretation", interpretation_names,
                         "`ito` is the same equation without the drift c/2.");
  section.declare("Substeps", "1",
                  "How many draws are summed for a step. With 2, a step follows the same path as "
                  "two steps of half the length do with 1.");
  section.declare("Increments file", "",
                  "A CSV file of standard normals, a row a draw and a column a mode. It replays "
                  "one path.",
                  ParameterSection::Kind::file);
  section.declare(
      "Group weights", "1",
      "With a library, the factor w on the noise of each group, in `group` and `speed`. "
      "A fluctuating absorption has `speed`.");
}

NoiseSettings read_noise(const ParameterSection &root)
{
  const auto section = root.subsection("Noise");
  NoiseSettings noise{
      create_plugin<NoiseModel>(section, "Model"), section.number("Amplitude"),
      static_cast<Interpretation>(section.choice("Interpretation", interpretation_names)),
      static_cast<unsigned>(section.integer("Substeps", 1, limits::substeps)),
      section.text("Increments file")};
  if (const SectionScope &scope = SectionScope::of(root); scope.library) {
    Variables variables = scope.variables(of_group);
    variables.emplace_back("speed", axis_v);
    noise.group_weights =
        scope.parse(section.path("Group weights"), section.text("Group weights"), variables)
            .as_coefficient();
  }
  return noise;
}

} // namespace MicroMacro::internal
