#include "expression/formula_tokens.h"

#include "base/limits.h"
#include "base/text.h"

#include <micromacro/base/error.h>

namespace MicroMacro::internal {

namespace {

class Tokenizer {
public:
  Tokenizer(const std::string &parameter, const std::string &text)
      : parameter(parameter), text(text)
  {
  }

  std::vector<Token> run()
  {
    if (text.empty())
      throw InputError(parameter, "the value is empty");
    if (text.size() > limits::expression_length)
      fail(concat("the length is past the limit of ", limits::expression_length, " characters"));
    std::vector<Token> tokens;
    while (position < text.size()) {
      if (peek() == ' ')
        ++position;
      else if (is_digit(peek()) || peek() == '.')
        tokens.push_back(read_number());
      else if (is_letter(peek()))
        tokens.push_back(
            {Token::Kind::name, take_while([](char c) { return is_letter(c) || is_digit(c); })});
      else if (peek() == '"')
        tokens.push_back(read_quoted());
      else
        tokens.push_back({Token::Kind::symbol, read_symbol()});
    }
    tokens.emplace_back();
    return tokens;
  }

private:
  [[noreturn]] void fail(const std::string &cause) const
  {
    throw InputError(parameter, "in " + in_quotes(text) + ", " + cause);
  }

  char peek(std::size_t ahead = 0) const
  {
    return position + ahead < text.size() ? text[position + ahead] : '\0';
  }

  bool accept(std::string_view symbol)
  {
    const bool found = text.compare(position, symbol.size(), symbol) == 0;
    position += found ? symbol.size() : 0;
    return found;
  }

  template <typename Predicate>
  std::string take_while(Predicate belongs)
  {
    const std::size_t begin = position;
    while (belongs(peek()))
      ++position;
    return text.substr(begin, position - begin);
  }

  Token read_number()
  {
    std::string number = take_while([](char c) { return is_digit(c) || c == '.'; });
    const std::size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if (std::string_view("eEdD").find(peek()) != std::string_view::npos &&
        is_digit(peek(1 + sign))) {
      number += text.substr(position, 1 + sign);
      position += 1 + sign;
      number += take_while(is_digit);
    }
    const auto value = parse_double(number);
    if (!value)
      fail(in_quotes(number) + " is not a finite number in double precision");
    return {Token::Kind::number, number, *value};
  }

  /// The token keeps its quotes, so that it cannot be taken for an operator.
  Token read_quoted()
  {
    const std::size_t begin = position++;
    take_while([](char c) { return c != '"' && c != '\0'; });
    if (!accept("\""))
      fail("a quote is never closed");
    return {Token::Kind::quoted, text.substr(begin, position - begin)};
  }

  std::string read_symbol()
  {
    if (accept("**"))
      return "^";
    for (const std::string doubled : {"&&", "||"})
      if (accept(doubled))
        return doubled.substr(1);
    for (const char *symbol : {"<=", ">=", "==", "!=", "<", ">", "&", "|", ",", "?", ":", "+", "-",
                               "*", "/", "^", "(", ")"})
      if (accept(symbol))
        return symbol;
    if (peek() == '=')
      fail("'=' would assign; write '==' to compare");
    fail("the character at " + in_quotes(text.substr(position)) + " has no meaning");
  }

  const std::string &parameter;
  const std::string &text;
  std::size_t position = 0;
};

} // namespace

std::vector<Token> tokenize(const std::string &parameter, const std::string &text)
{
  return Tokenizer(parameter, text).run();
}

} // namespace MicroMacro::internal
