#include "support.h"

#include "noise/brownian_paths.h"

#include <Random123/philox.h>
#include <gtest/gtest.h>

namespace MicroMacro::internal {
namespace {

double unit_interval(std::uint64_t high, std::uint64_t low)
{
  return static_cast<double>((high << 32U | low) >> 12U) * 0x1p-52;
}

TEST(Noise, NormalsAreBoxMullerOfRandom123sPhilox)
{
  constexpr std::uint32_t n_pairs = 2003;
  const BrownianPaths paths({}, 2 * std::size_t{n_pairs}, 0xfedcba9876543210U);
  const std::vector<Lanes> lanes(2 * std::size_t{n_pairs});
  NoiseBuffers buffers{lanes, lanes, {}};
  paths.draw(3'000'000'000, 0x200000005U, buffers);
  for (std::uint32_t pair = 0; pair < n_pairs; ++pair)
    for (std::uint32_t lane = 0; lane < n_lanes; ++lane) {
      const auto words =
          r123::Philox4x32()({{pair, 3'000'000'000U + lane, 5, 2}}, {{0x76543210U, 0xfedcba98U}});
      const double radius = std::sqrt(-2 * std::log(1 - unit_interval(words[0], words[1])));
      const double angle = 2 * M_PI * unit_interval(words[2], words[3]);
      const Lanes *normals = &buffers.normals[2 * std::size_t{pair}];
      EXPECT_NEAR(normals[0][lane], radius * std::cos(angle), 1e-14);
      EXPECT_NEAR(normals[1][lane], radius * std::sin(angle), 1e-14);
    }
}

void expect_transform_equals_sum(std::size_t cells, unsigned degree, bool periodic, int periods)
{
  const SlabAssembly space(elements_between(uniform_vertices(cells, -0.5, 1.5)), degree, periodic);
  NoiseSettings settings;
  settings.model = fourier_noise(
      40, [](double k) { return 1 / (k + 1); }, periods * M_PI);
  const NoiseField field(settings, space.grid().noise_sites());
  ASSERT_EQ(field.mode_table().rows(), 0U) << "no transform is used";

  auto buffers = field.make_buffers();
  BrownianPaths(settings, field.n_modes(), 1).draw(0, 0, buffers);
  field.make_factor({0.25, 1, 0, false}, buffers);
  const Values sites = space.grid().sites();
  for (std::size_t site = 0; site < sites.size(); ++site)
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
      double sum = buffers.normals[0][lane];
      for (std::size_t k = 1; k <= 40; ++k) {
        const double phase = k * (periods * M_PI) * sites[site];
        sum += ((std::cos(phase) + std::sin(phase)) * buffers.normals[2 * k - 1][lane] +
                (std::cos(phase) - std::sin(phase)) * buffers.normals[2 * k][lane]) /
               (k + 1.);
      }
      ASSERT_NEAR(buffers.factor[site][lane], 1 + 0.5 * sum, 1e-12);
    }
}

TEST(Noise, TheTransformEqualsTheSumOfTheModes)
{
  for (const std::size_t cells : {1, 2, 3, 4, 7, 8, 16, 30, 31, 45, 49, 77, 200, 256, 1080})
    for (const unsigned degree : {1, 3})
      for (const int periods : {1, -3}) {
        SCOPED_TRACE(testing::Message() << cells << " cells, degree " << degree);
        expect_transform_equals_sum(cells, degree, periods == 1, periods);
      }
}

} // namespace
} // namespace MicroMacro::internal
