#include "core/learn/expansion.h"

#include "core/learn/additive.h"

namespace ptcate {

Model fit_expansion(const Sample& sample, const Profile& profile, const StepwiseSettings& settings,
                    Seed seed) {
  Model model = fit_stepwise(sample, profile, settings, seed);
  Doubles residual = predict(model, *sample.table, sample.rows)[0];
  for (size_t i = 0; i < sample.size(); ++i) residual[i] = sample.target(i) - residual[i];
  const Model rest = fit_additive({*sample.table, sample, residual}, profile, settings.strictness);
  model.intercept[0] += rest.intercept[0];
  for (size_t j = 0; j < rest.terms.size(); ++j) {
    model.terms.push_back(rest.terms[j]);
    model.coefficients[0].push_back(rest.coefficients[0][j] * rest.scale / model.scale);
  }
  return model;
}

}  // namespace ptcate
