// Expressions that leave their domain. deal.II's FunctionParser, which version 1.0 used, is the
// reference.

#include "expression/formula.h"

#include <micromacro/base/tables.h>

#include <deal.II/base/function_parser.h>

#include <gtest/gtest.h>

#include <random>

namespace MicroMacro::internal {
namespace {

/// Each of these is NaN for some x in [−2, 2], in a part or in the whole.
std::vector<std::string> partly_undefined_texts()
{
  const std::vector<std::string> operands = {"sqrt(1 - x^2)", "log(x)",   "asin(x)",
                                             "(x - 0.5)^1.5", "acosh(x)", "0*sqrt(x)",
                                             "0.3",           "x",        "sqrt(-1)"};
  const std::vector<std::array<const char *, 3>> operations = {
      {"min(", ",", ")"},      {"max(", ",", ")"},
      {"max(0.1,", ",", ")"},  {"min(", ",", ",0.7)"},
      {"", "<", ""},           {"", "<=", ""},
      {"", ">", ""},           {"", ">=", ""},
      {"", "==", ""},          {"", "!=", ""},
      {"sign(", "-", ")"},     {"(", ">0.2)?", ":3"},
      {"if(", "<0.5,2,", ")"}, {"max(0,1+", "*", ")"},
      {"(", ">0)|(", "<0)"},   {"max(-1,x>1?", ":", ")"}};
  std::vector<std::string> texts;
  for (const auto &[before, between, after] : operations)
    for (const auto &a : operands)
      for (const auto &b : operands)
        texts.push_back(std::string(before).append(a).append(between).append(b).append(after));
  return texts;
}

Formula parsed(const std::string &text)
{
  return {"Test", text, {{"x", axis_x}}, {}};
}

TEST(Expression, NanIsTreatedAsByFunctionParser)
{
  for (const std::string &text : partly_undefined_texts()) {
    const dealii::FunctionParser<1> reference(text, "", "x");
    const Formula formula = parsed(text);
    for (const double x : {-1.7, -0.9, -0.31, 0.13, 0.45, 0.77, 1.21, 1.9}) {
      const double expected = reference.value(dealii::Point<1>(x));
      if (std::isnan(expected))
        ASSERT_TRUE(std::isnan(formula.evaluate({x}))) << text << " at " << x;
      else
        ASSERT_NEAR(formula.evaluate({x}), expected, 1e-13) << text << " at " << x;
    }
  }
}

TEST(Expression, TheBoundsHoldEveryValueAndForeseeEveryNan)
{
  std::mt19937_64 engine(1);
  std::uniform_real_distribution<double> uniform;
  for (const std::string &text : partly_undefined_texts()) {
    const Formula formula = parsed(text);
    for (int trial = 0; trial < 200; ++trial) {
      const double low = 4 * uniform(engine) - 2;
      const double width = std::pow(uniform(engine), 2);
      const Range range = formula.range({Span{low, low + width}});
      const double value = formula.evaluate({low + width * uniform(engine)});
      if (std::isnan(value))
        ASSERT_TRUE(range.is_undefined() || range.leaves_domain != 0) << text << " near " << low;
      else
        ASSERT_TRUE(range.low - 1e-12 <= value && value <= range.high + 1e-12)
            << text << " near " << low;
    }
  }
}

TEST(Expression, ALayerOfThicknessZeroIsSkipped)
{
  const Coefficient layers = layered({0, 1, 0, 2, 0}, {9, 1, 9, 2, 9});
  for (const auto &[x, value] : {std::pair{0., 1.}, {0.99, 1.}, {1., 2.}, {3., 2.}})
    EXPECT_EQ(layers(x), value) << x;
  EXPECT_THROW(layered({0}, {1}), InputError);
}

} // namespace
} // namespace MicroMacro::internal
