#include "expression/column.h"

#include "base/text.h"

#include <algorithm>

namespace MicroMacro::internal {

double Column::operator()(double at) const
{
  const auto above =
      static_cast<std::size_t>(std::upper_bound(keys.begin(), keys.end(), at) - keys.begin());
  if (kind == Kind::ids)
    return above > 0 && keys[above - 1] == at ? values[above - 1] : NAN;
  if (above == 0 || above == keys.size())
    return above == 0 ? values.front() : values.back();
  const std::size_t row = above - 1;
  if (kind == Kind::layers)
    return values[row];
  return values[row] +
         (values[row + 1] - values[row]) * ((at - keys[row]) / (keys[row + 1] - keys[row]));
}

Span Column::bounds(const Span &over) const
{
  if (kind == Kind::ids && over.width() > 0)
    return {*std::min_element(values.begin(), values.end()),
            *std::max_element(values.begin(), values.end())};
  const auto ends = std::minmax({(*this)(over.low), (*this)(over.high)});
  Span hull{ends.first, ends.second};
  auto row =
      static_cast<std::size_t>(std::upper_bound(keys.begin(), keys.end(), over.low) - keys.begin());
  for (; row < values.size() && keys[row] <= over.high; ++row)
    hull = {std::min(hull.low, values[row]), std::max(hull.high, values[row])};
  return hull;
}

void Column::require_cover(const Span &needed) const
{
  const double rounding =
      1e-12 * needed.width() + 1e-15 * std::max(std::abs(needed.low), std::abs(needed.high));
  const bool starts_late = keys.front() > needed.low + rounding;
  if (starts_late || keys.back() < needed.high - rounding)
    throw InputError(tables_key,
                     concat("column ", in_quotes(key_header), " covers ", variable, " from ",
                            exact_text(keys.front()), " to ", exact_text(keys.back()), ", but the ",
                            variable == "t" ? "run" : "mesh", " goes from ", exact_text(needed.low),
                            " to ", exact_text(needed.high)),
                     starts_late ? first_place : last_place);
}

} // namespace MicroMacro::internal
