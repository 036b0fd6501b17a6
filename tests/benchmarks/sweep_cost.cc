// Prints the nanoseconds for each node and direction of three sweeps of degree 2 in the plane: a
// bare one that has only the arithmetic, and the library's on a box and on a distorted mesh.

#include "domain/stage/stage_iteration.h"

#include <algorithm>
#include <chrono>
#include <iostream>
#include <random>

namespace MicroMacro::internal {

namespace {

constexpr std::size_t side = 112;

/// One quadrant of 32 directions, with one stored inverse for all cells and no geometry.
class BareSweep {
public:
  static constexpr std::size_t n_packs = 4;

  void run()
  {
    for (std::size_t row = 0; row < side; ++row) {
      Vector from_left[n_packs][3] = {};
      for (std::size_t column = 0; column < side; ++column)
        solve_cell(&sources[27 * (row * side + column)], &moments[27 * (row * side + column)],
                   from_left, from_below[column]);
    }
  }

private:
  using Vector = double __attribute__((vector_size(64)));

  void solve_cell(const double *__restrict in, double *__restrict out, Vector (*__restrict left)[3],
                  Vector (*__restrict below)[3]) const
  {
    Vector sums[3][9] = {};
    for (std::size_t pack = 0; pack < n_packs; ++pack) {
      const Vector &vx = numbers[pack][81];
      const Vector &vy = numbers[pack][82];
      Vector given[9];
      for (std::size_t a = 0; a < 9; ++a)
        given[a] = in[a] + vx * in[9 + a] + vy * in[18 + a];
      for (std::size_t i = 0; i < 3; ++i) {
        given[3 * i] += vx * left[pack][i];
        given[i] += vy * below[pack][i];
      }
      Vector g[9] = {};
#pragma GCC unroll 81
      for (std::size_t k = 0; k < 81; ++k)
        g[k % 9] += numbers[pack][k] * given[k / 9];
      for (std::size_t i = 0; i < 3; ++i) {
        left[pack][i] = g[3 * i + 2];
        below[pack][i] = g[6 + i];
      }
      for (std::size_t a = 0; a < 9; ++a) {
        const Vector weighted = numbers[pack][83] * g[a];
        sums[0][a] += weighted;
        sums[1][a] += vx * weighted;
        sums[2][a] += vy * weighted;
      }
    }
    for (std::size_t k = 0; k < 27; ++k) {
      const Vector &sum = sums[k / 9][k % 9];
      out[k] += ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
    }
  }

  /// The inverse, vx, vy and the weights. Zeros take as long as other numbers.
  Vector numbers[n_packs][84] = {};
  Vector from_below[side][n_packs][3] = {};
  std::vector<double> sources = std::vector(27 * side * side, 1.);
  std::vector<double> moments = sources;
};

MeshLists square(double shift)
{
  std::mt19937 generator(1);
  std::uniform_real_distribution<double> move(-shift, shift);
  MeshLists lists;
  for (std::uint32_t j = 0; j <= side; ++j)
    for (std::uint32_t i = 0; i <= side; ++i) {
      lists.vertices.push_back({i + (i % side != 0 ? move(generator) : 0),
                                j + (j % side != 0 ? move(generator) : 0), 0});
      const auto above = static_cast<std::uint32_t>(lists.vertices.size() + side);
      if (i < side && j < side)
        lists.cells.push_back(
            {{above - std::uint32_t{side} - 1, above - std::uint32_t{side}, above, above + 1}});
    }
  return lists;
}

Problem open_problem()
{
  Problem problem;
  problem.velocity.points = 16;
  problem.boundary.ids.emplace();
  return problem;
}

struct LibrarySweep {
  explicit LibrarySweep(double shift)
      : grid(
            *make_domain_mesh(std::make_shared<MeshLists>(square(shift)), 0, Communicator::alone()),
            2, problem.boundary)
  {
  }

  void run() { stage.sweep(x.data(), nullptr, nullptr); }

  Problem problem = open_problem();
  DomainGrid grid;
  Directions directions{problem.velocity.quadrature, DirectionOrder::of(problem.velocity.points, 0),
                        2};
  SweepPlan plan{grid, directions};
  CellOperators operators{grid};
  DomainMedium medium{operators,
                      directions,
                      plan,
                      problem,
                      NoiseField(problem.noise, {{}, 0, 0, 0, grid.nodes, {1, 1}}),
                      DataRule(),
                      0};
  StageIteration stage{medium, 1, 1};
  std::vector<double> x = std::vector(stage.unknowns.size(), 1.);
};

template <typename Sweep>
double nanoseconds(Sweep &sweep, std::size_t repeats, std::size_t n_directions)
{
  const auto start = std::chrono::steady_clock::now();
  for (std::size_t k = 0; k < repeats; ++k)
    sweep.run();
  const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
  return time.count() / static_cast<double>(repeats * 9 * side * side * n_directions);
}

/// In turns, so that all three meet the same load on the machine.
void print_medians()
{
  const auto bare = std::make_unique<BareSweep>();
  LibrarySweep box(0);
  LibrarySweep distorted(0.25);
  std::array<std::vector<double>, 3> times;
  for (int turn = 0; turn < 21; ++turn) {
    times[0].push_back(nanoseconds(*bare, 16, n_lanes * BareSweep::n_packs));
    times[1].push_back(nanoseconds(box, 2, box.directions.size()));
    times[2].push_back(nanoseconds(distorted, 1, distorted.directions.size()));
  }
  for (auto &of_kind : times) {
    std::sort(of_kind.begin(), of_kind.end());
    std::cout << of_kind[of_kind.size() / 2] << '\n';
  }
}

} // namespace

} // namespace MicroMacro::internal

int main()
{
  MicroMacro::internal::print_medians();
}
