#include "mesh/files/mesh_lists.h"

#include <algorithm>
#include <map>

namespace MicroMacro::internal {

namespace {

/// The id of a combination of groups is the number of its only group, or else of a group that is in
/// no other combination. So a wall "left" that is also a part of "all" keeps its number. Any other
/// combination gets a number above those of all groups.
void choose_ids(std::map<std::vector<unsigned>, unsigned> &combinations, unsigned first_unused)
{
  std::map<unsigned, std::size_t> n_combinations;
  for (const auto &combination : combinations)
    for (const unsigned number : combination.first)
      ++n_combinations[number];
  for (auto &[numbers, id] : combinations) {
    const auto own = std::find_if(numbers.begin(), numbers.end(),
                                  [&](unsigned number) { return n_combinations[number] == 1; });
    id = numbers.size() == 1 ? numbers[0] : own != numbers.end() ? *own : first_unused++;
  }
}

} // namespace

PhysicalGroups assign_ids(std::string noun, std::vector<std::vector<unsigned>> groups,
                          const std::vector<MeshFile::GroupName> &names,
                          std::vector<MeshLists::Element> &elements)
{
  std::map<unsigned, PhysicalGroups::Group> by_number;
  for (const MeshFile::GroupName &group : names)
    by_number[group.number] = {group.number, group.name, group.has_own_number};
  std::map<std::vector<unsigned>, unsigned> combinations;
  for (std::vector<unsigned> &numbers : groups) {
    std::sort(numbers.begin(), numbers.end());
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    // The number 0 stands for no group.
    if (numbers.size() > 1 && numbers[0] == 0)
      numbers.erase(numbers.begin());
    numbers.resize(std::max<std::size_t>(numbers.size(), 1));
    if (combinations.try_emplace(numbers).second)
      for (const unsigned number : numbers)
        by_number[number].number = number;
  }
  choose_ids(combinations, by_number.empty() ? 0 : by_number.rbegin()->first + 1);
  for (std::size_t k = 0; k < elements.size(); ++k)
    elements[k].id = combinations[groups[k]];
  for (const auto &[numbers, id] : combinations)
    for (const unsigned number : numbers)
      by_number[number].ids.insert(id);

  PhysicalGroups all{std::move(noun), {}};
  for (auto &entry : by_number)
    all.groups.push_back(std::move(entry.second));
  return all;
}

} // namespace MicroMacro::internal
