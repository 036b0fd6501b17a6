#include "materials/table_library.h"

#include "base/limits.h"
#include "base/text.h"
#include "materials/library_table.h"

#include <algorithm>
#include <filesystem>
#include <set>

namespace MicroMacro::internal {
namespace {

using ColumnsByName = std::map<std::string, std::vector<double>>;

/// The values of one material in one table, by column and group.
struct TabulatedMaterial {
  Material named;
  ColumnsByName columns;
};

/// Keeps the first @p count groups, unless some are scattered beyond them. One table may hold the
/// materials of several problems.
bool shorten(ColumnsByName &columns, std::size_t count)
{
  ColumnsByName kept;
  for (const auto &[column, values] : columns)
    if (const auto at = indices_of(column, "scatter"); !at || at->group <= count)
      kept[column].assign(values.begin(), values.begin() + count);
    else if (std::any_of(values.begin(), values.end(), [](double value) { return value != 0; }))
      return false;
  columns = kept;
  return true;
}

std::vector<TabulatedMaterial> materials_of(const LibraryTable &table, std::size_t n_groups)
{
  std::vector<TabulatedMaterial> all;
  std::vector<std::set<std::size_t>> groups;
  for (const LibraryTable::Row &row : table.rows) {
    const std::size_t k = std::find_if(all.begin(), all.end(),
                                       [&](const TabulatedMaterial &one) {
                                         return one.named.name == row.material &&
                                                one.named.temperature == row.temperature;
                                       }) -
                          all.begin();
    if (k == all.size()) {
      all.push_back({{row.material, {}, {}, {}, {}, {}, row.temperature, table.path}, {}});
      groups.emplace_back();
    }
    if (row.number > n_groups || !groups[k].insert(row.number).second)
      throw InputError(
          library_key,
          concat("material ", in_quotes(row.material), " has group ", row.number,
                 row.number > n_groups ? concat(", and the library ", n_groups) : " twice"),
          row.place);
    for (const auto &[column, value] : row.values)
      all[k].columns.try_emplace(column, n_groups).first->second[row.number - 1] = value;
  }
  for (std::size_t k = 0; k < all.size(); ++k) {
    std::size_t missing = 1;
    while (groups[k].count(missing) != 0)
      ++missing;
    if (missing <= n_groups &&
        (missing <= groups[k].size() || !shorten(all[k].columns, missing - 1)))
      all[k].named.fault = concat("it has no row for group ", missing, " of ", n_groups);
  }
  return all;
}

void take_scattering(const ColumnsByName &columns, Material &material)
{
  const std::size_t n_groups = material.total.size();
  for (const auto &[column, values] : columns)
    if (const auto at = indices_of(column, "scatter")) {
      if (at->group < 1 || at->group > n_groups || at->degree > limits::scattering_degree)
        throw material_error(material,
                             concat("the column ", in_quotes(column), " is past its ", n_groups,
                                    " groups, or the limit of degree ", limits::scattering_degree));
      material.scattering.resize(std::max(material.scattering.size(), at->degree + 1),
                                 {n_groups, std::vector<double>(n_groups)});
      for (std::size_t from = 0; from < n_groups; ++from)
        material.scattering[at->degree][from][at->group - 1] = values[from];
    }
}

void take_fission(const ColumnsByName &columns, Material &material)
{
  const auto has = [&](const std::string &name) {
    return columns.count(name) != 0 && std::any_of(columns.at(name).begin(), columns.at(name).end(),
                                                   [](double value) { return value != 0; });
  };
  if (!has("nu_fission") && !has("fission") && (!has("nu") || columns.count("fission") != 0))
    return;
  if (!has("nu_fission") && !(has("nu") && has("fission"))) {
    material.fault = "its fission needs the column nu_fission, or both nu and fission";
    return;
  }
  FissionTerm term{columns.at(has("nu_fission") ? "nu_fission" : "nu"),
                   std::vector<double>(material.total.size(), material.total.size() == 1 ? 1 : 0)};
  for (std::size_t g = 0; g < term.production.size() && !has("nu_fission"); ++g)
    term.production[g] *= columns.at("fission")[g];
  if (has("chi"))
    term.spectrum = columns.at("chi");
  material.fission_terms = {term};
}

/// Takes the columns that any material may get from a second table.
void take_speeds_and_weights(const TabulatedMaterial &table, Material &material)
{
  if (material.fault.empty())
    material.fault = table.named.fault;
  for (const auto &[column, values] : table.columns)
    if (column == "velocity")
      material.speeds = values;
    else if (!is_known_column(column))
      material.weights[column == "absorption" ? "listed_absorption" : column] = values;
}

void take_energies(const TabulatedMaterial &table, Library &library)
{
  if (table.columns.count("energy_high") == 0 || table.columns.count("energy_low") == 0 ||
      !table.named.fault.empty() || !library.energies.empty())
    return;
  library.energies = table.columns.at("energy_high");
  library.energies.push_back(table.columns.at("energy_low").back());
  if (!std::is_sorted(library.energies.rbegin(), library.energies.rend()))
    throw material_error(table.named, "its energies must fall, since group 1 is the fastest");
}

/// Whether rows of this name and temperature are for a @p material. Without them, they are for all.
bool is_for(const std::string &name, double temperature, const Material &material)
{
  return (name.empty() || lowercase(name) == lowercase(material.name)) &&
         (temperature == 0 || temperature == material.temperature);
}

InputError no_such_material(const std::string &path, const std::string &name,
                            const Library &library)
{
  return {library_key, concat("'", path, "' adds to the material ", in_quotes(name),
                              ", but no file gives that a column `total`",
                              suggestion(name, material_names(library)))};
}

void add_new_material(TabulatedMaterial table, Library &library)
{
  Material &material = table.named;
  if (material.name.empty())
    material.name = std::filesystem::path(material.file).stem();
  for (const Material &known : library.materials)
    if (known.name == material.name && known.temperature == material.temperature)
      throw material_error(material, "'" + known.file + "' has it too");
  material.total = table.columns.at("total");
  take_scattering(table.columns, material);
  take_fission(table.columns, material);
  take_speeds_and_weights(table, material);
  library.materials.push_back(std::move(material));
}

void add_columns_to_materials(const TabulatedMaterial &table, Library &library)
{
  for (const auto &[column, values] : table.columns)
    if (is_known_column(column) && column != "velocity" && !starts_with(column, "energy"))
      throw material_error(table.named, "the column " + in_quotes(column) +
                                            " needs a column `total` in the same table");
  bool is_used = false;
  for (Material &material : library.materials)
    if (is_for(table.named.name, table.named.temperature, material)) {
      take_speeds_and_weights(table, material);
      is_used = true;
    }
  if (!is_used)
    throw no_such_material(table.named.file, table.named.name, library);
}

/// The delayed particles of a @p row, as a share of those of the term @p whole.
FissionTerm family_of(const LibraryTable::Row &row, FissionTerm whole)
{
  if (row.values.count("beta") == 0 || row.values.count("lambda") == 0)
    throw InputError(library_key, "a delayed family needs the columns beta and lambda", row.place);
  const double beta = row.values.at("beta");
  if (!(beta >= 0 && beta < 1))
    throw InputError(library_key, concat("beta is ", beta, ", and must be a share below 1"),
                     row.place);
  whole.decay_rate = row.values.at("lambda");
  for (double &production : whole.production)
    production *= beta;
  std::vector<double> spectrum;
  for (const auto &[column, value] : row.values)
    if (const auto at = indices_of(column, "chi")) {
      spectrum.resize(whole.spectrum.size());
      if (at->group < 1 || at->group > spectrum.size())
        throw InputError(
            library_key,
            concat("the column ", in_quotes(column), " is past the ", spectrum.size(), " groups"),
            row.place);
      spectrum[at->group - 1] = value;
    }
  whole.spectrum = spectrum.empty() ? whole.spectrum : spectrum;
  return whole;
}

void add_families(const LibraryTable &table, Library &library)
{
  for (const LibraryTable::Row &row : table.rows)
    if (std::none_of(library.materials.begin(), library.materials.end(), [&](const Material &one) {
          return is_for(row.material, row.temperature, one);
        }))
      throw no_such_material(table.path, row.material, library);
  for (Material &material : library.materials) {
    const auto whole = material.fission_terms;
    std::set<std::size_t> families;
    for (const LibraryTable::Row &row : table.rows)
      for (std::size_t k = 0; k < whole.size() && is_for(row.material, row.temperature, material);
           ++k) {
        if (!std::isinf(whole[k].decay_rate) || (k == 0 && !families.insert(row.number).second))
          throw InputError(
              library_key,
              concat("material ", in_quotes(material.name), " has family ", row.number, " already"),
              row.place);
        material.fission_terms.push_back(family_of(row, whole[k]));
        for (std::size_t g = 0; g < whole[k].production.size(); ++g)
          material.fission_terms[k].production[g] -= material.fission_terms.back().production[g];
      }
  }
}

} // namespace

void add_tables(const std::vector<LibraryFile> &files, Library &library)
{
  const std::vector<LibraryTable> tables(files.begin(), files.end());
  const auto defines_materials = [](const LibraryTable &table) {
    return table.rows[0].values.count("total") != 0;
  };
  std::size_t n_groups = count_groups(library);
  for (const LibraryTable &table : tables)
    for (const LibraryTable::Row &row : table.rows)
      if (defines_materials(table) && count_groups(library) == 0)
        n_groups = std::max(n_groups, row.number);
  for (const bool are_new : {true, false})
    for (const LibraryTable &table : tables) {
      if (table.is_of_families || defines_materials(table) != are_new)
        continue;
      if (n_groups == 0)
        throw InputError(library_key, "'" + table.path + "' has no column `total`");
      for (const TabulatedMaterial &material : materials_of(table, n_groups)) {
        take_energies(material, library);
        if (are_new)
          add_new_material(material, library);
        else
          add_columns_to_materials(material, library);
      }
    }
  for (const LibraryTable &table : tables)
    if (table.is_of_families)
      add_families(table, library);
}

} // namespace MicroMacro::internal
