// Resolves the names of a problem file, and evaluates its expressions.
#pragma once

#include <map>
#include <set>

#include "apps/reader/builtins.hpp"
#include "apps/reader/document.hpp"
#include "apps/reader/syntax.hpp"

namespace pudwr::app {

/// A name is looked up among the function parameters, the user's definitions and fields, the goals,
/// the regions, and last the built-in names. So adding a built-in name breaks no existing file.
class Scope {
 public:
  /// Throws for an unknown tag. It is set once the mesh exists, so that the error points at where
  /// the tag is written.
  std::function<void(const std::string&)> check_tag;
  std::vector<std::string> regions;
  bool has_time = false;

  /// `name = expression` or `name(a, b) = expression`. It is evaluated when first used.
  void define(const Entry& entry);
  /// Replaces an existing definition.
  void redefine(const Entry& entry);
  void define_field(const Token& name, const Expression& value);
  /// Defines `name` as the Lagrange multiplier of the inequality, which is evaluated when first
  /// used.
  void define_multiplier(const Token& name, Syntax inequality);
  void define_goal(const Entry& entry);
  void define_table(const Token& name, const Lookup& table);
  /// Records each p that occurs as sensitivity(G, p) in the entry. Call this before any evaluation.
  void find_parameters(const Entry& entry);
  Expression evaluate_goal(const Entry& entry);
  /// Throws for a mistake in any definition, even in one that nothing uses.
  void check_definitions();

  Expression evaluate(const Syntax& syntax) { return evaluate(syntax, {}); }
  Expression evaluate(std::span<const Token> tokens) { return evaluate(parse_expression(tokens)); }
  /// Applies the definition with this name, which must have one parameter.
  Expression call_with(const Token& name, const Expression& argument);
  /// All names and quoted texts in the bodies of the current definitions.
  std::set<std::string> words_in_definitions() const;
  /// Evaluates a formula in which a goal's name stands for its value, error(goal) for the magnitude
  /// of its error, and sensitivity(goal, size) for its derivative.
  Expression evaluate_on_goals(Syntax syntax);
  /// Records the sizes: the definitions that the mesh depends on and that occur as p in
  /// sensitivity(G, p). Call this directly after the mesh is read.
  void note_sizes();
  const std::map<std::string, double>& sizes() const { return sizes_; }
  /// Whether the expression, or a goal that it names, has a sensitivity with respect to a dimension
  /// of the domain.
  bool needs_sizes(const Syntax& syntax, int depth = 0);
  /// The value of a definition that has no parameters and is a number.
  double value_of(const Token& name);
  /// Evaluate a constant. Both throw, naming `what`, unless it is a number of the requested kind.
  double number(const Syntax& syntax, const std::string& what);
  int whole_number(const Syntax& syntax, const std::string& what);

 private:
  using Parameters = std::map<std::string, Expression>;
  struct Definition {
    Token name;
    std::vector<std::string> parameters{};
    Syntax body{};
    /// Earlier calls, by the hash of their arguments. Without this cache, f(f(a) + f(a)) would
    /// double the work with each level of nesting.
    std::multimap<std::size_t, std::pair<std::vector<Expression>, Expression>> results{};
    std::optional<Lookup> table{};
    bool is_parameter = false;
    bool is_multiplier = false;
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
