// Gmsh runs as a script any file that it does not know by its ending or its first word, and any
// file NAME.opt beside the one that it reads. So it is given only a copy, which is alone in a new
// directory and has an ending and a first word that we have chosen. It reads no options of the
// user.

#include "mesh/formats/library_reader.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <deal.II/base/config.h>

#ifdef DEAL_II_GMSH_WITH_API
#include <gmsh.h>
#endif

#include <cstring>
#include <filesystem>
#include <fstream>
#include <unordered_map>

namespace MicroMacro::internal {

namespace {

/// A file that is alone in a directory which only this user can enter, until this object ends.
class PrivateCopy {
public:
  PrivateCopy(const std::string &text, const std::string &ending)
      : directory(std::filesystem::temp_directory_path() / "micromacro-XXXXXX")
  {
    if (mkdtemp(directory.data()) == nullptr)
      throw RunError(concat("cannot make the directory '", directory, "': ", std::strerror(errno)));
    path = directory + "/mesh" + ending;
    is_whole = static_cast<bool>(std::ofstream(path, std::ios::binary) << text << std::flush);
  }
  PrivateCopy(const PrivateCopy &) = delete;
  PrivateCopy &operator=(const PrivateCopy &) = delete;
  ~PrivateCopy()
  {
    std::error_code ignored;
    std::filesystem::remove_all(directory, ignored);
  }

  std::string directory;
  std::string path;
  bool is_whole = false;
};

#ifdef DEAL_II_GMSH_WITH_API

void merge_into_gmsh(const std::string &path)
{
  gmsh::initialize(0, nullptr, false);
  gmsh::clear();
  gmsh::option::setNumber("General.AbortOnError", 0);
  gmsh::logger::start();
  gmsh::merge(path);
  std::vector<std::string> messages;
  gmsh::logger::get(messages);
  for (const std::string &message : messages)
    if (starts_with(message, "Error") || starts_with(message, "Warning"))
      throw std::runtime_error(replace_all(message, path, ""));
}

/// In a format without physical groups, Gmsh makes an entity of each id.
void copy_elements(const std::pair<int, int> &entity, bool has_groups,
                   const std::unordered_map<std::size_t, std::uint32_t> &index_of_node,
                   MeshFile &file)
{
  std::vector<int> groups = {entity.second};
  if (has_groups)
    gmsh::model::getPhysicalGroupsForEntity(entity.first, entity.second, groups);
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> tags;
  std::vector<std::vector<std::size_t>> nodes;
  gmsh::model::mesh::getElements(types, tags, nodes, entity.first, entity.second);
  for (std::size_t k = 0; k < types.size(); ++k) {
    const auto layout = gmsh_layout(types[k]);
    if (!layout)
      throw std::runtime_error("it has pyramids, or elements of high order");
    MeshFile::Element element{file.index_of(*layout), {}, {}};
    for (const int group : groups)
      element.groups.push_back(std::abs(group));
    for (const std::size_t node : nodes[k]) {
      element.nodes.push_back(index_of_node.at(node));
      if (element.nodes.size() * tags[k].size() == nodes[k].size()) {
        file.elements.push_back(element);
        element.nodes.clear();
      }
    }
  }
}

MeshFile mesh_in_gmsh(const std::string &path)
{
  merge_into_gmsh(path);
  MeshFile file;
  std::vector<std::size_t> tags;
  std::vector<double> places;
  std::vector<double> parameters;
  gmsh::model::mesh::getNodes(tags, places, parameters, -1, -1, false, false);
  std::unordered_map<std::size_t, std::uint32_t> index_of_node;
  for (std::size_t k = 0; k < tags.size(); ++k) {
    index_of_node[tags[k]] = k;
    file.nodes.push_back({places[3 * k], places[3 * k + 1], places[3 * k + 2]});
  }
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  for (const auto &entity : entities)
    copy_elements(entity, ends_with(path, ".msh"), index_of_node, file);
  gmsh::vectorpair groups;
  gmsh::model::getPhysicalGroups(groups);
  for (const auto &[dimension, number] : groups) {
    file.names.push_back({static_cast<unsigned>(dimension), static_cast<unsigned>(number), ""});
    gmsh::model::getPhysicalName(dimension, number, file.names.back().name);
  }
  return file;
}

#else

MeshFile mesh_in_gmsh(const std::string & /*path*/)
{
  throw std::runtime_error("this deal.II lacks Gmsh's library");
}

#endif

} // namespace

MeshFile read_with_gmsh(const std::string &text, const std::string &path, const std::string &ending)
{
  const std::string refusal = "'" + path + "' is damaged, or has a format that Gmsh cannot read";
  const std::size_t first = text.find_first_not_of(" \t\n");
  const std::size_t last = text.find_last_not_of(" \t\n");
  const std::string body = first == std::string::npos ? "" : text.substr(first, last + 1 - first);
  if (ending == ".msh" && !starts_with(body, "$MeshFormat\n") && !starts_with(body, "$NOD\n"))
    throw InputError(mesh_file_key, refusal + ": it does not begin with $MeshFormat");
  // Gmsh loses the pairs of nodes of these versions.
  if (body.find("$Periodic") != std::string::npos)
    throw InputError(
        mesh_file_key,
        "'" + path +
            "' is periodic, which its version does not keep; save it in version 4.1 or 2.2");
  // Gmsh takes what it can from a file that is cut off.
  const std::string last_line = lowercase(trim(body.substr(body.rfind('\n') + 1)));
  if (!starts_with(last_line, ending == ".msh" ? "$end" : "end"))
    throw InputError(mesh_file_key,
                     refusal + ": the word that ends it is missing, as if it were cut off");
  const PrivateCopy copy(body + "\n", ending);
  if (!copy.is_whole)
    throw RunError("cannot write the file '" + copy.path + "'");
  return read_in_child([&] { return mesh_in_gmsh(copy.path); }, text.size(), refusal);
}

} // namespace MicroMacro::internal
