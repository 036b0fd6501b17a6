#include "base/physical_groups.h"

#include "base/text.h"

#include <algorithm>

namespace MicroMacro::internal {

std::string PhysicalGroups::Group::label() const
{
  const std::string shown = as_identifier(name);
  return !has_own_number ? shown : concat(number, name.empty() ? "" : " (" + shown + ")");
}

PhysicalGroups PhysicalGroups::of_ids(std::string noun, const std::set<unsigned> &ids)
{
  PhysicalGroups all{std::move(noun), {}};
  for (const unsigned id : ids)
    all.groups.push_back({id, "", true, {id}});
  return all;
}

const PhysicalGroups::Group *PhysicalGroups::numbered(double number) const
{
  const auto found = std::find_if(groups.begin(), groups.end(),
                                  [&](const Group &group) { return group.number == number; });
  return found != groups.end() ? &*found : nullptr;
}

std::optional<std::set<unsigned>> PhysicalGroups::ids_named(const std::string &name) const
{
  using Spelling = std::string (*)(std::string);
  const Spelling exact = [](std::string text) { return text; };
  const Spelling loose = [](std::string text) { return lowercase(as_identifier(std::move(text))); };
  for (const Spelling spelled : {exact, &as_identifier, loose}) {
    std::set<std::string> names;
    std::set<unsigned> ids;
    for (const Group &group : groups)
      if (!group.name.empty() && spelled(group.name) == spelled(name)) {
        names.insert(group.name);
        ids.insert(group.ids.begin(), group.ids.end());
      }
    if (names.size() == 1)
      return ids;
  }
  return std::nullopt;
}

std::set<unsigned> PhysicalGroups::all_ids() const
{
  std::set<unsigned> ids;
  for (const Group &group : groups)
    ids.insert(group.ids.begin(), group.ids.end());
  return ids;
}

bool PhysicalGroups::overlap() const
{
  return std::any_of(groups.begin(), groups.end(), [](const Group &group) {
    return group.ids.size() > group.ids.count(group.number);
  });
}

bool PhysicalGroups::lack_numbers() const
{
  return std::any_of(groups.begin(), groups.end(),
                     [](const Group &group) { return !group.has_own_number; });
}

std::string PhysicalGroups::lack_of(const std::string &wanted) const
{
  constexpr std::size_t most_listed = 20;
  std::vector<std::string> labels;
  for (const Group &group : groups)
    if (!group.ids.empty() && labels.size() <= most_listed)
      labels.push_back(labels.size() < most_listed ? group.label() : "and more");
  return concat(
      "the mesh has no ", noun, " ", wanted, "; it has ",
      labels.empty() ? "none" : join(labels, ", "),
      lack_numbers() ? ", since its format keeps the names of groups and not their numbers" : "");
}

std::optional<std::string> PhysicalGroups::doubt_about(double number) const
{
  const Group *group = numbered(number);
  if (group == nullptr || group->ids.empty())
    return lack_of("with the id " + exact_text(number));
  if (!group->has_own_number)
    return concat("the mesh file has names and no numbers, so ", group->number,
                  " is taken to be the ", noun, " ", group->label(),
                  ", by counting; write the name");
  return std::nullopt;
}

std::string as_identifier(std::string name)
{
  for (char &c : name)
    if (static_cast<unsigned char>(c) < 0x80 && !is_letter(c) && !is_digit(c))
      c = '_';
  return name;
}

} // namespace MicroMacro::internal
