// Every reader of a user's bytes may throw an InputError, and do nothing worse.

#include "base/text.h"
#include "driver/file_input.h"
#include "ensemble/checkpoint.h"
#include "input/assignments.h"
#include "input/parameter_text.h"
#include "input/table.h"
#include "input/text_file.h"
#include "mesh/files/periodic_faces.h"
#include "mesh/formats/formats.h"
#include "noise/increments_file.h"

#include <algorithm>
#include <cstdlib>

namespace {

using namespace MicroMacro;
using namespace MicroMacro::internal;

bool names_files(const Assignment &assignment)
{
  return (assignment.names.size() == 1 && !assignment.values.empty()) ||
         lowercase(assignment.names.back()).find("tabl") != std::string::npos ||
         lowercase(assignment.names.back()).find("file") != std::string::npos;
}

void read_parameters(std::vector<Assignment> assignments)
{
  // Loading a library runs its code, which is not the input layer's, and a table could be any file.
  assignments.erase(std::remove_if(assignments.begin(), assignments.end(), names_files),
                    assignments.end());
  const ParameterTable table = make_parameter_table(assignments);
  const std::string saved = as_prm(table.entries());
  if (as_prm(make_parameter_table(parse_prm(saved, "saved.prm")).entries()) != saved)
    std::abort();
  const FileInput input(table);
  input.settings.model.source(0.5, 0.25, 1);
}

/// The head, which a file reaches once its checksum matches.
void read_checkpoint(const std::string &head)
{
  Checkpoint checkpoint;
  ArchiveReader(head, 1 + head.size() % checkpoint_format)(checkpoint.identity, checkpoint.progress,
                                                           checkpoint.plan);
}

/// Our own readers of meshes, and all that follows up to the cells.
void read_mesh(char format, const std::string &bytes)
{
  const auto text = [&] { return decode_text(bytes, "fuzz", ""); };
  const auto file = format == 'G'   ? read_gmsh(bytes, "fuzz.msh")
                    : format == 'V' ? read_vtk(bytes, "fuzz.vtk")
                    : format == 'A' ? read_abaqus(text(), "fuzz.inp")
                                    : read_unv(text(), "fuzz.unv");
  if (!file)
    return;
  const bool is_solid =
      std::any_of(file->layouts.begin(), file->layouts.end(),
                  [](const ElementLayout &layout) { return layout.dimension() == 3; });
  ListedMesh mesh(*file, is_solid ? 3 : 2);
  Boundary boundary;
  boundary.ids.emplace();
  join_periodic_faces(mesh, {false, bytes.size() % 4 == 0, false}, boundary);
  const auto is_simplex = [&](const MeshLists::Element &cell) {
    return cell.vertices.size() == mesh.lists.dimension + 1;
  };
  if (!mesh.is_curved() &&
      std::all_of(mesh.lists.cells.begin(), mesh.lists.cells.end(), is_simplex))
    checked_simplices(mesh.lists);
  else
    as_hypercubes(mesh.lists);
  require_glued_parts(mesh);
}

/// The first byte chooses the reader.
void read(char kind, const std::string &bytes)
{
  if (kind == 'c')
    return read_checkpoint(bytes);
  if (kind == 'G' || kind == 'V' || kind == 'A' || kind == 'U')
    return read_mesh(kind, bytes);
  const std::string text = decode_text(bytes, "fuzz", "");
  if (kind == 'e')
    Expression("fuzz", text, {"x", "v", "t"}, {{"a", 2}})(0.5, -1, 0);
  else if (kind == 'i')
    parse_increments(text, "fuzz", 1 + bytes.size() % 3);
  else if (kind == 't')
    Table(text, "fuzz.csv", 0).columns.size();
  else if (kind == 'j')
    read_parameters(parse_json(text, "fuzz.json"));
  else if (kind == 'x')
    read_parameters(parse_xml(text, "fuzz.xml"));
  // An include must stay in the fuzzer's own directory.
  else if (kind == 'p' && (lowercase(text).find("incl") == std::string::npos ||
                           text.find('/') == std::string::npos))
    read_parameters(parse_prm(text, "fuzz.prm"));
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size)
{
  try {
    if (size > 0)
      read(data[0], std::string(data + 1, size - 1));
  } catch (const InputError &) {
    return 0;
  }
  return 0;
}
