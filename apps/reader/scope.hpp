// What the names of a problem file mean, and so what its expressions are.
#pragma once

#include <map>

#include "apps/reader/builtins.hpp"
#include "apps/reader/document.hpp"
#include "apps/reader/syntax.hpp"

namespace pudwr::app {

/// A name is looked for among the parameters, the user's definitions and fields, the goals, the
/// regions, and last the built-in names. So a built-in name added later breaks no file.
class Scope {
 public:
  /// Set once there is a mesh, so that an unknown tag is reported where it is written.
  std::function<void(const std::string&)> check_tag;
  std::vector<std::string> regions;
  bool has_time = false;

  /// `name = expression` or `name(a, b) = expression`. It is evaluated when first used.
  void define(const Entry& entry);
  /// The same, for a name that is defined already.
  void redefine(const Entry& entry);
  void define_field(const Token& name, const Expression& value);
  void define_goal(const Entry& entry);
  void define_table(const Token& name, const Lookup& table);
  /// Notes the definitions that the entry takes a sensitivity by. Call it before any is evaluated.
  void find_parameters(const Entry& entry);
  Expression evaluate_goal(const Entry& entry);
  /// Finds the mistakes in definitions that nothing uses.
  void check_definitions();

  Expression evaluate(const Syntax& syntax) { return evaluate(syntax, {}); }
  Expression evaluate(std::span<const Token> tokens) { return evaluate(parse_expression(tokens)); }
  /// Here a goal's name stands for its value, error(goal) for the size of its error, and
  /// sensitivity(goal, size) for its slope.
  Expression evaluate_on_goals(Syntax syntax);
  /// Call it once the mesh is read: what that has used, and a sensitivity is taken by, is a size.
  void note_sizes();
  const std::map<std::string, double>& sizes() const { return sizes_; }
  /// Whether it holds a sensitivity by a size, also through definitions and other goals.
  bool needs_sizes(const Syntax& syntax, int depth = 0);
  /// Of a definition without parameters that is a number.
  double value_of(const Token& name);
  /// These throw, naming `what`, unless the expression is such a constant.
  double number(const Syntax& syntax, const std::string& what);
  int whole_number(const Syntax& syntax, const std::string& what);

 private:
  using Parameters = std::map<std::string, Expression>;
  struct Definition {
    Token name;
    std::vector<std::string> parameters{};
    Syntax body{};
    /// By the arguments' hashes. It keeps f(f(a) + f(a)) from doubling the work with each level.
    std::multimap<std::size_t, std::pair<std::vector<Expression>, Expression>> results{};
    std::optional<Lookup> table{};
    bool is_parameter = false;
  };

  static Definition parse_definition(const Entry& entry);
  void add(Definition definition);
  Definition* find_definition(const Syntax& use);
  void find_parameters(const Syntax& syntax);
  Expression call_sensitivity(const Syntax& call, const Parameters& parameters);
  Expression evaluate(const Syntax& syntax, const Parameters& parameters);
  Expression evaluate_node(const Syntax& syntax, const Parameters& parameters);
  Expression evaluate_chain(const Syntax& chain, const Parameters& parameters);
  Expression evaluate_name(const Syntax& syntax, const Parameters& parameters);
  Expression call_builtin(const Builtin& builtin, const Syntax& call, const Parameters& parameters);
  std::vector<Expression> evaluate_operands(const Syntax& syntax, const Parameters& parameters);
  Expression expand(Definition& definition, const std::vector<Expression>& arguments);
  void check_names(const Syntax& syntax, const std::vector<std::string>& parameters);
  [[noreturn]] void refuse_unknown(const Token& name, std::vector<std::string> candidates) const;

  std::map<std::string, Definition> definitions_;
  std::map<std::string, Definition> goals_;
  std::vector<std::string> expanding_;
  std::map<std::string, double> sizes_;
  int depth_ = 0;
  int open_functionals_ = 0;
  int operations_ = 0;
};

}  // namespace pudwr::app
