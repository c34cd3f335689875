#include "fem/kernel/integrator.hpp"

#include "fem/kernel/diagnosis.hpp"
#include "fem/kernel/vector_assembler.hpp"

namespace pudwr::detail {

std::vector<Patch>& Integrator::patches(const Measure& measure) {
  for (auto& [known, patches] : patches_) {
    if (known == measure) return patches;
  }
  return patches_.emplace_back(measure, make_patches(*forest_, measure, quadrature_)).second;
}

void Integrator::visit_cell_integrals(
    const Form& form, const Arguments& arguments,
    const std::function<void(const Patch&, const Vector&)>& visit) {
  for (const auto& [measure, integrand] : form.terms()) {
    for (Patch& patch : patches(measure)) {
      Vector integrals(patch.cells().size());
      const Kernel kernel(patch, std::array{patch.pull_back_integrand(integrand)});
      std::vector<PointBasis> all_ones;
      for (const Patch::Group& group : patch.groups()) {
        all_ones.emplace_back(
            group.points, Degrees{},
            std::array{PointBasis::Place{Derivative::none, kernel.offset_of(0, group)}});
      }
      kernel.run(arguments, Schedule::independent, 0, [&](const Batch& batch) {
        Lanes sum{};
        all_ones[batch.group].integrate(batch.registers, &sum);
        for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
          integrals[batch.first + lane] = sum.v[lane];
        }
      });
      visit(patch, integrals);
    }
  }
}

Vector Integrator::integrate_by_cell(const Form& form, const Arguments& arguments) {
  Vector by_cell(forest_->cell_count());
  visit_cell_integrals(form, arguments, [&](const Patch& patch, const Vector& integrals) {
    for (std::size_t i = 0; i < integrals.size(); ++i) by_cell[patch.cells()[i]] += integrals[i];
  });
  return by_cell;
}

double Integrator::integrate(const Form& form, const Arguments& arguments) {
  double total = 0;
  visit_cell_integrals(form, arguments,
                       [&](const Patch&, const Vector& integrals) { total += sum_of(integrals); });
  return total;
}

Integrator::Vectors Integrator::prepare(const std::vector<Form>& forms,
                                        const std::vector<Form>& cell_forms,
                                        const Space& test_space) {
  return [assembler = VectorAssembler(*this, forms, cell_forms, test_space)](
             const Arguments& arguments) { return assembler.assemble_all(arguments); };
}

std::string Integrator::explain_non_finite(const Form& form, const Arguments& arguments,
                                           const std::vector<std::string>& component_names) {
  const std::string cause = find_non_finite(*this, form, arguments, component_names);
  return cause.empty() ? "a sum overflows" : cause;
}

}  // namespace pudwr::detail
