#include "mesh/formats/formats.h"

#include "base/text.h"
#include "input/text_file.h"
#include "machine/resources.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <filesystem>
#include <map>

namespace MicroMacro::internal {

namespace {

/// Throws an InputError with the remedy if the file is in a format that only meshio reads.
void refuse_other_formats(const std::string &path, const std::string &ending,
                          const std::string &bytes)
{
  static const std::map<std::string, std::string> formats = {
      {".e", "Exodus"}, {".exo", "Exodus"}, {".ex2", "Exodus"}, {".exii", "Exodus"},
      {".g", "Exodus"}, {".gen", "Exodus"}, {".xdmf", "XDMF"},  {".xmf", "XDMF"},
      {".vtu", "VTU"},  {".med", "MED"},    {".cgns", "CGNS"},  {".su2", "SU2"},
      {".h5m", "MOAB"}, {".vol", "Netgen"}};
  if (ending == ".geo")
    throw InputError(mesh_file_key, "'" + path +
                                        "' is a script, and scripts are never run; make its "
                                        "mesh with gmsh -2 or gmsh -3, and give the .msh file");
  // deal.II reads the VTU files into which it has put a whole triangulation.
  if (ending == ".vtu" && bytes.find("<dealiiData") != std::string::npos)
    return;
  const bool is_netcdf = starts_with(bytes, "CDF") && bytes.size() > 3 && bytes[3] < ' ';
  if (formats.count(ending) != 0 || is_netcdf)
    throw InputError(mesh_file_key,
                     concat("'", path, "' has the format ",
                            is_netcdf ? "Exodus" : formats.at(ending),
                            ", which only meshio reads; in Python, give meshio.read(path) as "
                            "Mesh/File, or else save the mesh as .msh, .vtk, .inp or .unv"));
}

/// The first characters that are not blank, in any encoding.
std::string beginning_of(const std::string &bytes)
{
  constexpr std::size_t enough = 400;
  std::string text;
  for (const char c : bytes.substr(0, enough))
    if (c > ' ' || (c == ' ' && !text.empty()))
      text += c;
  return text;
}

} // namespace

std::uint32_t MeshFile::index_of(const ElementLayout &layout)
{
  const auto index = std::find(layouts.begin(), layouts.end(), layout) - layouts.begin();
  if (static_cast<std::size_t>(index) == layouts.size())
    layouts.push_back(layout);
  return index;
}

MeshFile read_mesh_file(const std::string &path, const std::string &bytes, unsigned dimension)
{
  // The lists of a binary file take up to this many times its size.
  constexpr double growth = 100;
  require_memory(mesh_file_key, growth * bytes.size(), "use a coarser mesh");
  const std::string ending = lowercase(std::filesystem::path(path).extension());
  const std::string beginning = beginning_of(bytes);
  const auto text = [&] { return decode_text(bytes, path, mesh_file_key); };

  if (starts_with(beginning, "$NOD"))
    return read_with_gmsh(text(), path, ".msh");
  if (ending == ".msh" || starts_with(beginning, "$MeshFormat")) {
    auto file = read_gmsh(bytes, path);
    return file ? std::move(*file) : read_with_gmsh(text(), path, ".msh");
  }
  if (ending == ".vtk" || starts_with(beginning, "# vtk"))
    return read_vtk(bytes, path);
  // The format UCD has the same ending, and no keywords.
  if (ending == ".inp" && starts_with(beginning, "*"))
    return read_abaqus(text(), path);
  if (ending == ".unv")
    return read_unv(text(), path);
  if (ending == ".mesh" || ending == ".bdf" || ending == ".nas")
    return read_with_gmsh(text(), path, ending == ".mesh" ? ending : ".bdf");
  refuse_other_formats(path, ending, bytes);
  return read_with_deal(path, bytes.size(), dimension);
}

} // namespace MicroMacro::internal
