# Finds the library's sources, so that a new file needs no entry anywhere.
#
# Most of the time of a compilation goes into the headers. So the files of each folder are compiled
# as one unit, and names in their unnamed namespaces must differ. The few files that read deal.II's
# large headers form units of their own.

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
list(FILTER library_sources EXCLUDE REGEX "^python/|^program/main.cc$")
set(lane_sources ${library_sources})
list(FILTER lane_sources INCLUDE REGEX "_lanes.cc$")
list(FILTER library_sources EXCLUDE REGEX "_lanes.cc$")

foreach(file IN LISTS library_sources)
  cmake_path(GET file PARENT_PATH folder)
  string(REPLACE "/" "_" unit ${folder})
  set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${unit})
endforeach()
set_source_files_properties(algebra/quadrature.cc driver/host/domain_solver.cc driver/host/solver.cc
  driver/host/host_mesh.cc driver/host/whole_mesh.cc
  driver/host/state_transfer.cc expression/coefficient.cc mesh/deal_hanging_nodes.cc
  mesh/deal_mesh.cc mesh/files/triangulation.cc mesh/formats/deal_formats.cc mesh/partition.cc
  mesh/refinement/hypercube_refinement.cc slab/assembly.cc slab/vectors.cc
  PROPERTIES UNITY_GROUP with_deal)
