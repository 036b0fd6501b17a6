// The method of successive shortest paths (Ahuja, Magnanti and Orlin, Network Flows, section 9.7).
// A path goes from a row to any column, and from a column back to a row that ships to it.

#include "algebra/cheapest_shipment.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace MicroMacro::internal {

namespace {

class Shipper {
public:
  Shipper(const Matrix<double> &costs, std::vector<double> demands)
      : shipments(costs.rows, demands.size()), costs(costs), demands(std::move(demands)),
        rounding(1e-14 * std::accumulate(this->demands.begin(), this->demands.end(), 0.)),
        row_prices(costs.rows), column_prices(this->demands.size())
  {
  }

  void ship(std::size_t source, double supply)
  {
    while (supply > rounding) {
      const std::size_t end = nearest_open_column(source);
      if (end == none)
        return;
      double amount = std::min(supply, demands[end]);
      for (std::size_t row = row_before[end]; row != source; row = row_before[column_before[row]])
        amount = std::min(amount, shipments(row, column_before[row]));
      for (std::size_t column = end; column != none; column = column_before[row_before[column]]) {
        const std::size_t row = row_before[column];
        shipments(row, column) += amount;
        if (row != source)
          shipments(row, column_before[row]) -= amount;
      }
      supply -= amount;
      demands[end] -= amount;
    }
  }

  Matrix<double> shipments;

private:
  static constexpr std::size_t none = SIZE_MAX;

  /// Dijkstra's search, up to the first column that has a demand left. The prices keep the lengths
  /// of all steps from being negative.
  std::size_t nearest_open_column(std::size_t source)
  {
    distances.assign(demands.size(), HUGE_VAL);
    is_settled.assign(demands.size(), 0);
    row_distances.assign(costs.rows, HUGE_VAL);
    row_before.assign(demands.size(), none);
    column_before.assign(costs.rows, none);
    reach_row(source, 0);
    while (true) {
      std::size_t column = none;
      for (std::size_t k = 0; k < demands.size(); ++k)
        if (is_settled[k] == 0 && (column == none || distances[k] < distances[column]))
          column = k;
      if (column == none || demands[column] > rounding) {
        if (column != none)
          update_prices(distances[column]);
        return column;
      }
      is_settled[column] = 1;
      for (std::size_t row = 0; row < costs.rows; ++row)
        if (shipments(row, column) > rounding && row_distances[row] == HUGE_VAL) {
          column_before[row] = column;
          reach_row(row, distances[column]);
        }
    }
  }

  void reach_row(std::size_t row, double distance)
  {
    row_distances[row] = distance;
    for (std::size_t k = 0; k < demands.size(); ++k)
      if (const double through = distance + costs(row, k) - row_prices[row] - column_prices[k];
          is_settled[k] == 0 && through < distances[k]) {
        distances[k] = through;
        row_before[k] = row;
      }
  }

  void update_prices(double length)
  {
    for (std::size_t row = 0; row < costs.rows; ++row)
      row_prices[row] += std::max(length - row_distances[row], 0.);
    for (std::size_t k = 0; k < demands.size(); ++k)
      column_prices[k] -= std::max(length - distances[k], 0.);
  }

  const Matrix<double> &costs;
  std::vector<double> demands;
  const double rounding;
  std::vector<double> row_prices;
  std::vector<double> column_prices;
  /// The state of a search: how far each column and row is, and from where it was reached.
  std::vector<double> distances;
  std::vector<double> row_distances;
  std::vector<std::uint8_t> is_settled;
  std::vector<std::size_t> row_before;
  std::vector<std::size_t> column_before;
};

} // namespace

Matrix<double> cheapest_shipment(const Matrix<double> &costs, const std::vector<double> &supplies,
                                 std::vector<double> demands)
{
  Shipper shipper(costs, std::move(demands));
  for (std::size_t row = 0; row < supplies.size(); ++row)
    shipper.ship(row, supplies[row]);
  return std::move(shipper.shipments);
}

} // namespace MicroMacro::internal
