#include "materials/library.h"

#include "base/limits.h"
#include "base/physical_groups.h"
#include "base/text.h"
#include "expression/formula.h"
#include "input/text_file.h"
#include "materials/openmc_library.h"
#include "materials/table_library.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro {
namespace internal {
namespace {

void merge_into(Library &library, Library part, const std::string &path)
{
  // Libraries in single precision agree in their energies to this.
  const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-6 * std::abs(a); };
  const std::size_t n_groups = count_groups(library);
  if (const std::size_t own = count_groups(part); n_groups != 0 && own != 0 && own != n_groups)
    throw InputError(library_key, concat("'", path, "' has ", own,
                                         " groups, and the files before it ", n_groups));
  if (library.energies.empty())
    library.energies = part.energies;
  if (!part.energies.empty() &&
      !std::equal(part.energies.begin(), part.energies.end(), library.energies.begin(),
                  library.energies.end(), agree))
    throw InputError(library_key,
                     "the groups of '" + path + "' have other energies than those before it");
  for (Material &material : part.materials) {
    for (const Material &known : library.materials)
      if (known.name == material.name && known.temperature == material.temperature)
        throw material_error(material, "'" + known.file + "' has it too");
    library.materials.push_back(std::move(material));
  }
}

} // namespace

Library library_of(const std::vector<LibraryFile> &files)
{
  Library library;
  std::vector<LibraryFile> tables;
  for (const LibraryFile &file : files)
    if (is_hdf5(file.bytes))
      merge_into(library, read_openmc_library(file), file.path);
    else
      tables.push_back({file.path, decode_text(file.bytes, file.path, library_key)});
  add_tables(tables, library);
  return library;
}

std::size_t count_groups(const Library &library)
{
  std::size_t most = 0;
  for (const Material &material : library.materials)
    most = std::max(most, material.total.size());
  return most;
}

InputError material_error(const Material &material, const std::string &cause, const char *key)
{
  return {key, concat("material ", in_quotes(material.name),
                      material.temperature > 0 ? concat(" at ", material.temperature, " K") : "",
                      material.file.empty() ? "" : " of '" + material.file + "'", ": ", cause)};
}

void check_material(const Material &material, const Material &first)
{
  if (!material.fault.empty())
    throw material_error(material, material.fault);
  const std::size_t n_groups = first.total.size();
  if (material.total.size() != n_groups)
    throw material_error(material, concat("it has ", material.total.size(), " groups, and ",
                                          in_quotes(first.name), " has ", n_groups));
  limits::require_range(library_key, n_groups, 1, limits::groups);
  const auto check = [&](const std::vector<double> &values, const std::string &what,
                         double least = -HUGE_VAL) {
    if (values.size() != n_groups)
      throw material_error(
          material, concat(what, " has ", values.size(), " values for ", n_groups, " groups"));
    for (std::size_t g = 0; g < n_groups; ++g)
      if (!std::isfinite(values[g]) || values[g] < least)
        throw material_error(material, concat(what, " is ", values[g], " in group ", g + 1));
  };
  check(material.total, "the total cross section", 0);
  if (!material.speeds.empty())
    check(material.speeds, "the speed", 0);
  for (const auto &[name, values] : material.weights)
    check(values, in_quotes(name));
  if (material.scattering.size() > limits::scattering_degree + 1)
    throw material_error(material, concat("its Legendre moments go past the limit of degree ",
                                          limits::scattering_degree));
  for (const auto &matrix : material.scattering) {
    if (matrix.size() != n_groups)
      throw material_error(material, concat("a matrix of scattering has ", matrix.size(),
                                            " rows for ", n_groups, " groups"));
    for (std::size_t from = 0; from < n_groups; ++from)
      check(matrix[from], concat("the scattering from group ", from + 1));
  }
  for (const FissionTerm &term : material.fission_terms) {
    check(term.production, "the production of fission", 0);
    check(term.spectrum, "the spectrum of fission");
    if (!(std::accumulate(term.spectrum.begin(), term.spectrum.end(), 0.) > 0) &&
        std::accumulate(term.production.begin(), term.production.end(), 0.) > 0)
      throw material_error(material, "it has fission, but its spectrum chi is 0");
    if (term.decay_rate <= 0)
      throw material_error(material, concat("a decay constant is ", term.decay_rate));
  }
}

std::vector<const Material *> entries_named(const Library &library, const std::string &name)
{
  std::vector<std::string> alike;
  for (const std::string &known : material_names(library))
    if (lowercase(as_identifier(known)) == lowercase(as_identifier(name)))
      alike.push_back(known);
  std::vector<const Material *> entries;
  for (const Material &material : library.materials)
    if (material.name == (alike.size() == 1 ? alike[0] : name))
      entries.push_back(&material);
  std::sort(entries.begin(), entries.end(),
            [](const Material *a, const Material *b) { return a->temperature < b->temperature; });
  return entries;
}

std::vector<std::string> material_names(const Library &library)
{
  std::vector<std::string> names;
  for (const Material &material : library.materials)
    if (std::find(names.begin(), names.end(), material.name) == names.end())
      names.push_back(material.name);
  return names;
}

} // namespace internal

std::shared_ptr<const Library> read_library(const std::vector<std::string> &paths)
{
  using namespace internal;
  std::vector<LibraryFile> files;
  files.reserve(paths.size());
  for (const std::string &path : paths)
    files.push_back({path, read_bytes(path, limits::library_bytes, library_key)});
  return std::make_shared<Library>(library_of(files));
}

Coefficient cross_section_weight(const std::string &name)
{
  using namespace internal;
  return Formula("cross_section_weight", name, {{name, placeholder}}, {}).as_coefficient();
}

} // namespace MicroMacro
