// The layout is the one that OpenMC's own reader takes, which differs from that in its manual.
// Index 0 of every array is the fastest group, but the energies ascend.

#include "materials/openmc_library.h"

#include "algebra/quadrature.h"
#include "base/limits.h"
#include "base/physical_groups.h"
#include "base/text.h"
#include "machine/archive.h"
#include "machine/child_process.h"
#include "materials/hdf5_reader.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {
namespace {

using ArrayShape = std::vector<std::size_t>;

std::string shape_text(const ArrayShape &shape)
{
  std::string text;
  for (const std::size_t length : shape)
    text += concat("[", length, "]");
  return text.empty() ? "of a single number" : text;
}

std::size_t whole_number(const Hdf5Group &group, const std::string &name, std::size_t least,
                         std::size_t most)
{
  const auto values = group.numbers(name);
  if (values.size() != 1)
    throw Hdf5Fault("the attribute " + in_quotes(name) + " is missing, or not one number");
  if (!(values[0] >= least && values[0] <= most && values[0] == std::floor(values[0])))
    throw Hdf5Fault(concat("the attribute ", in_quotes(name), " is ", values[0],
                           ", and must be from ", least, " to ", most));
  return static_cast<std::size_t>(values[0]);
}

/// Entry (l, k) is what angular number k of a transfer adds to its Legendre moment l.
std::vector<std::vector<double>> moments_of_numbers(const Hdf5Group &material)
{
  // A histogram or a table has moments of all degrees. These few hold what the directions resolve.
  constexpr std::size_t n_converted = 8;
  constexpr std::size_t most_numbers = 10'000;
  const std::string format = material.text("scatter_format").value_or("legendre");
  if (format == "legendre") {
    const std::size_t count = whole_number(material, "order", 0, limits::scattering_degree) + 1;
    std::vector rows(count, std::vector<double>(count));
    for (std::size_t l = 0; l < count; ++l)
      rows[l][l] = 1;
    return rows;
  }
  if (format != "histogram" && format != "tabular")
    throw Hdf5Fault("its scatter_format " + in_quotes(format) +
                    " is not legendre, histogram or tabular");
  const bool is_table = format == "tabular";
  const std::size_t count = whole_number(material, "order", is_table ? 2 : 1, most_numbers);
  const std::size_t n_bins = count - (is_table ? 1 : 0);
  const double width = 2. / n_bins;
  const QuadratureRule unit = gauss_rule(n_converted);
  std::vector rows(count > 1 ? n_converted : 1, std::vector<double>(count));
  for (std::size_t bin = 0; bin < n_bins; ++bin)
    for (std::size_t q = 0; q < unit.size(); ++q) {
      const auto legendre = legendre_values(n_converted, width * (bin + unit.points[q]) - 1);
      for (std::size_t l = 0; l < rows.size(); ++l) {
        const double part = unit.weights[q] * legendre[l];
        rows[l][bin] += is_table ? width * (1 - unit.points[q]) * part : part;
        if (is_table)
          rows[l][bin + 1] += width * unit.points[q] * part;
      }
    }
  return rows;
}

/// Reads the data of one material at one temperature.
class OpenmcMaterialReader {
public:
  OpenmcMaterialReader(const Hdf5Group &data, std::size_t n_groups, std::size_t n_families)
      : data(data), n_groups(n_groups), n_families(n_families)
  {
  }

  void read(const std::vector<std::vector<double>> &moments, Material &material) const
  {
    read_scattering(moments, material);
    for (const char *name : {"fission", "kappa-fission"})
      if (data.has(name))
        material.weights[as_identifier(name)] = by_group(name);
    if (data.has("absorption"))
      material.weights["listed_absorption"] = by_group("absorption");
    material.total =
        by_group(data.has("total") || !data.has("absorption") ? "total" : "absorption");
    for (std::size_t g = 0; g < n_groups && !data.has("total"); ++g)
      material.total[g] += unmultiplied_scattering(material, g);
    if (data.has("inverse-velocity"))
      for (const double slowness : by_group("inverse-velocity"))
        material.speeds.push_back(slowness != 0 ? 1 / slowness : 0);
    read_fission(material);
  }

private:
  Hdf5Array with_shape(const Hdf5Group &group, const std::string &name,
                       const std::vector<ArrayShape> &shapes) const
  {
    Hdf5Array array = group.dataset(name);
    if (std::find(shapes.begin(), shapes.end(), array.shape) == shapes.end())
      throw Hdf5Fault(concat("the dataset ", in_quotes(name), " has the shape ",
                             shape_text(array.shape), ", and not ", shape_text(shapes[0])));
    return array;
  }

  std::vector<double> by_group(const std::string &name) const
  {
    return with_shape(data, name, {{n_groups}}).values;
  }

  /// For each group, the first and the last that it scatters to, counted from 0.
  std::vector<std::pair<std::size_t, std::size_t>> bands(const Hdf5Group &scattering) const
  {
    const auto firsts = with_shape(scattering, "g_min", {{n_groups}}).values;
    const auto lasts = with_shape(scattering, "g_max", {{n_groups}}).values;
    std::vector<std::pair<std::size_t, std::size_t>> all;
    for (std::size_t g = 0; g < n_groups; ++g) {
      if (!(1 <= firsts[g] && firsts[g] <= lasts[g] && lasts[g] <= n_groups))
        throw Hdf5Fault(concat("g_min and g_max are ", firsts[g], " and ", lasts[g], " in group ",
                               g + 1, ", and must be in order from 1 to ", n_groups));
      all.emplace_back(firsts[g] - 1, lasts[g] - 1);
    }
    return all;
  }

  /// The matrix holds the particles of (n,xn) already, so the multiplicity is not applied.
  void read_scattering(const std::vector<std::vector<double>> &moments, Material &material) const
  {
    const Hdf5Group scattering(data, "scatter_data");
    const auto rows = bands(scattering);
    const std::size_t per_transfer = moments[0].size();
    std::size_t size = 0;
    for (const auto &[first, last] : rows)
      size += per_transfer * (last - first + 1);
    const auto packed = with_shape(scattering, "scatter_matrix", {{size}}).values;
    material.scattering.assign(moments.size(), {n_groups, std::vector<double>(n_groups)});
    const double *next = packed.data();
    for (std::size_t from = 0; from < n_groups; ++from)
      for (std::size_t to = rows[from].first; to <= rows[from].second; ++to, next += per_transfer)
        for (std::size_t l = 0; l < moments.size(); ++l)
          material.scattering[l][from][to] =
              std::inner_product(moments[l].begin(), moments[l].end(), next, 0.);
  }

  /// The cross section for being scattered out of a group, whatever the number of particles.
  double unmultiplied_scattering(const Material &material, std::size_t from) const
  {
    const Hdf5Group scattering(data, "scatter_data");
    const auto &row = material.scattering[0][from];
    if (!scattering.has("multiplicity_matrix"))
      return std::accumulate(row.begin(), row.end(), 0.);
    const auto rows = bands(scattering);
    std::size_t size = 0;
    std::size_t next = 0;
    for (std::size_t g = 0; g < n_groups; ++g) {
      next = g == from ? size : next;
      size += rows[g].second - rows[g].first + 1;
    }
    const auto counts = with_shape(scattering, "multiplicity_matrix", {{size}}).values;
    double sum = 0;
    for (std::size_t to = rows[from].first; to <= rows[from].second; ++to, ++next)
      sum += row[to] / (counts[next] != 0 ? counts[next] : 1);
    return sum;
  }

  /// The first of the @p names that the file has, or else the first.
  std::string one_of(const std::vector<std::string> &names) const
  {
    const auto found = std::find_if(names.begin(), names.end(),
                                    [&](const std::string &name) { return data.has(name); });
    return found != names.end() ? *found : names[0];
  }

  /// The terms of a matrix of fission, which goes by (from, to).
  std::vector<FissionTerm> terms_of_matrix(const double *matrix) const
  {
    std::vector<FissionTerm> terms;
    for (std::size_t from = 0; from < n_groups; ++from, matrix += n_groups) {
      terms.push_back({std::vector<double>(n_groups), {matrix, matrix + n_groups}});
      terms.back().production[from] = std::accumulate(matrix, matrix + n_groups, 0.);
    }
    return terms;
  }

  std::vector<FissionTerm> terms_of(const std::string &production,
                                    const std::string &spectrum) const
  {
    const Hdf5Array array = with_shape(data, production, {{n_groups}, {n_groups, n_groups}});
    if (array.shape.size() == 2)
      return terms_of_matrix(array.values.data());
    return {{array.values, by_group(spectrum)}};
  }

  /// One family's row of a dataset. Old files have the groups first, and some have one row for all.
  std::vector<double> of_family(const std::string &name, std::size_t family,
                                const ArrayShape &one_row) const
  {
    const Hdf5Array array =
        with_shape(data, name, {{n_families, n_groups}, {n_groups, n_families}, one_row});
    std::vector<double> row;
    for (std::size_t g = 0; g < n_groups; ++g)
      row.push_back(array.values[array.shape.size() == 1        ? (name == "beta" ? family : g)
                                 : array.shape[0] == n_families ? family * n_groups + g
                                                                : g * n_families + family]);
    return row;
  }

  std::vector<FissionTerm> delayed_terms(std::size_t family) const
  {
    const std::string name = "delayed-nu-fission";
    if (data.dataset(name).shape.size() == 3)
      return terms_of_matrix(&with_shape(data, name, {{n_families, n_groups, n_groups}})
                                  .values[family * n_groups * n_groups]);
    return {{of_family(name, family, {n_families, n_groups}),
             of_family(one_of({"chi-delayed", "chi", "chi-prompt"}), family, {n_groups})}};
  }

  /// A file may describe fission twice, and the two need not agree. This takes the description that
  /// OpenMC takes.
  void read_fission(Material &material) const
  {
    const bool has_parts = data.has("prompt-nu-fission") || data.has("delayed-nu-fission");
    if (!has_parts && !data.has("nu-fission") && material.weights.count("fission") == 0)
      return;
    const bool has_beta = n_families > 0 && data.has("beta");
    const bool is_in_parts = n_families > 0 && !has_beta && has_parts;
    if (is_without_fission(material))
      return;
    const auto whole = is_in_parts ? terms_of("prompt-nu-fission", one_of({"chi-prompt", "chi"}))
                                   : terms_of("nu-fission", one_of({"chi", "chi-prompt"}));
    auto &terms = material.fission_terms = whole;
    for (std::size_t family = 0; family < n_families && (has_beta || is_in_parts); ++family) {
      auto delayed = has_beta ? whole : delayed_terms(family);
      const auto beta = has_beta ? of_family("beta", family, {n_families}) : std::vector<double>();
      const double rate = data.has("decay-rate")
                              ? with_shape(data, "decay-rate", {{n_families}}).values[family]
                              : NAN;
      for (std::size_t k = 0; k < delayed.size(); ++k) {
        for (std::size_t g = 0; g < beta.size(); ++g)
          terms[k].production[g] -= delayed[k].production[g] *= beta[g];
        delayed[k].decay_rate = rate != 0 ? rate : NAN;
      }
      terms.insert(terms.end(), delayed.begin(), delayed.end());
    }
  }

  /// Some writers give a material that is not fissile datasets of zeros, and no spectrum.
  bool is_without_fission(const Material &material) const
  {
    const auto is_nothing = [](const std::vector<double> &values) {
      return std::all_of(values.begin(), values.end(), [](double value) { return value == 0; });
    };
    for (const char *name : {"nu-fission", "prompt-nu-fission", "delayed-nu-fission"})
      if (data.has(name) && !is_nothing(data.dataset(name).values))
        return false;
    return material.weights.count("fission") == 0 || is_nothing(material.weights.at("fission"));
  }

  const Hdf5Group &data;
  const std::size_t n_groups;
  const std::size_t n_families;
};

/// Adds an entry for each temperature of a material, or one with its fault.
void add_openmc_material(const Hdf5Group &root, const Material &named, std::size_t n_groups,
                         std::size_t n_families, Library &library)
{
  std::vector<Material> entries;
  try {
    const Hdf5Group group(root, named.name);
    if (group.text("representation").value_or("isotropic") != "isotropic")
      throw Hdf5Fault("its data depend on the direction (representation = angle), and a medium "
                      "must be the same in all directions");
    const std::string shape = group.text("scatter_shape").value_or("[G][G'][Order]");
    if (lowercase(shape) != "[g][g'][order]")
      throw Hdf5Fault("its scatter_shape is " + in_quotes(shape) + ", and not [G][G'][Order]");
    const auto moments = moments_of_numbers(group);
    for (const std::string &label : group.members())
      if (const auto kelvin = ends_with(label, "K")
                                  ? parse_double(label.substr(0, label.size() - 1))
                                  : std::nullopt) {
        entries.emplace_back(named).temperature = *kelvin;
        OpenmcMaterialReader({group, label}, n_groups, n_families).read(moments, entries.back());
      }
    if (entries.empty())
      throw Hdf5Fault("it has no temperature, such as 294K");
  } catch (const Hdf5Fault &fault) {
    const double temperature = entries.empty() ? 0 : entries.back().temperature;
    entries = {named};
    entries[0].temperature = temperature;
    entries[0].fault = fault.what();
  }
  library.materials.insert(library.materials.end(), entries.begin(), entries.end());
}

Library parse_openmc_library(const LibraryFile &file)
{
  const Hdf5Group root(file.bytes);
  if (const auto type = root.text("filetype"); type != "mgxs")
    throw Hdf5Fault("it is no multigroup library of OpenMC, whose filetype is 'mgxs'" +
                    (type ? ", but has the filetype " + in_quotes(*type) : ""));
  const std::size_t n_groups = whole_number(root, "energy_groups", 1, limits::groups);
  const std::size_t n_families =
      root.numbers("delayed_groups").empty()
          ? 0
          : whole_number(root, "delayed_groups", 0, limits::delayed_families);
  Library library;
  library.energies = root.numbers("group structure");
  if (!library.energies.empty() && library.energies.size() != n_groups + 1)
    throw Hdf5Fault(concat("its group structure has ", library.energies.size(), " edges for ",
                           n_groups, " groups"));
  std::sort(library.energies.rbegin(), library.energies.rend());
  for (const std::string &name : root.members()) {
    Material named{name, {}};
    named.file = file.path;
    add_openmc_material(root, named, n_groups, n_families, library);
    std::size_t size = 0;
    for (const Material &material : library.materials)
      size += material.scattering.size() * n_groups * n_groups;
    if (size > limits::library_entries)
      throw Hdf5Fault(concat("its matrices are past the limit of ", limits::library_entries,
                             " entries; copy the materials that you need to a file of their own"));
  }
  return library;
}

/// Writes or reads a library, for its way out of the child process.
template <typename Archive>
void pass_library(Archive &archive, Library &library)
{
  const auto pass_size = [&](auto &list) {
    std::uint64_t size = list.size();
    archive(size);
    list.resize(size);
  };
  archive(library.energies);
  pass_size(library.materials);
  for (Material &one : library.materials) {
    std::vector<std::pair<std::string, std::vector<double>>> weights(one.weights.begin(),
                                                                     one.weights.end());
    archive(one.name, one.total, one.scattering, one.speeds, weights, one.temperature, one.file,
            one.fault);
    one.weights = {weights.begin(), weights.end()};
    pass_size(one.fission_terms);
    for (FissionTerm &term : one.fission_terms)
      archive(term.production, term.spectrum, term.decay_rate);
  }
}

} // namespace

bool is_hdf5(const std::string &bytes)
{
  return starts_with(bytes, "\x89HDF");
}

/// The HDF5 library may crash on a damaged file, so it runs in a child process.
Library read_openmc_library(const LibraryFile &file)
{
  const auto seconds = static_cast<unsigned>(60 + file.bytes.size() / 100'000);
  const double memory = 4. * sizeof(double) * limits::library_entries;
  const auto answer = in_child_process(
      [&] {
        ArchiveWriter writer;
        try {
          Library library = parse_openmc_library(file);
          writer(std::string());
          pass_library(writer, library);
        } catch (const Hdf5Fault &fault) {
          writer(std::string(fault.what()));
        }
        return writer.bytes;
      },
      seconds, memory);
  const std::string bytes = answer.value_or(to_bytes(std::string("it is damaged")));
  ArchiveReader reader(bytes);
  std::string fault;
  reader(fault);
  if (!fault.empty())
    throw InputError(library_key, "'" + file.path + "': " + fault);
  Library library;
  pass_library(reader, library);
  return library;
}

} // namespace MicroMacro::internal
