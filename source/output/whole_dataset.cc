#include "output/results.h"

namespace MicroMacro::internal {

WholeDataset::WholeDataset(const Dataset &part, const Discretization &discretization)
    : outline{part.name, part.description, part.axes, {}, part.texts, part.is_integer}, part(part)
{
  for (std::size_t k = 0; k < part.axes.size(); ++k)
    if (const Numbering *found = discretization.space().numbering(part.axes[k].first)) {
      numbering = found;
      spread_axis = k;
      outline.axes[k].second = found->count;
    }
}

void WholeDataset::stream(const std::function<void(const Block &, std::string_view)> &consume) const
{
  const std::string_view values(reinterpret_cast<const char *>(part.values.data()),
                                part.values.size() * sizeof(double));
  Block block;
  std::size_t entry_bytes = sizeof(double);
  for (const auto &axis : part.axes) {
    entry_bytes *= block.size() > spread_axis ? axis.second : 1;
    block.emplace_back(0, axis.second);
  }
  if (numbering == nullptr)
    return consume(block, values);

  const std::size_t row_bytes = part.axes[spread_axis].second * entry_bytes;
  for (std::size_t row = 0; row * row_bytes < values.size(); ++row) {
    for (std::size_t k = spread_axis, rest = row; k-- > 0; rest /= part.axes[k].second)
      block[k] = {rest % part.axes[k].second, 1};
    auto &run = block[spread_axis] = {0, 0};
    numbering->collect(
        entry_bytes,
        [&](std::size_t entry, std::string &bytes) {
          bytes += values.substr(row * row_bytes + entry * entry_bytes, entry_bytes);
        },
        [&](std::string_view bytes) {
          run = {run.first + run.second, bytes.size() / entry_bytes};
          consume(block, bytes);
        });
  }
}

Dataset WholeDataset::gathered() const
{
  Dataset whole = outline;
  stream([&](const Block &, std::string_view bytes) {
    const std::size_t first = whole.values.size();
    whole.values.resize(first + bytes.size() / sizeof(double));
    std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char *>(whole.values.data() + first));
  });
  if (numbering != nullptr)
    numbering->team->share(whole.values);
  return whole;
}

} // namespace MicroMacro::internal
