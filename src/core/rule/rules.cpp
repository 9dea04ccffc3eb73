#include "core/rule/rules.h"

#include <array>
#include <string_view>

#include "core/base/jobs.h"
#include "core/rule/points/points_path.h"
#include "core/rule/smooth/smooth_path.h"
#include "core/rule/tree/tree_path.h"

namespace ptcate {
namespace {

struct RuleClass {
  std::string_view name;
  Path (*fit)(const RuleProblem&);
};

constexpr std::array<RuleClass, 4> kRuleClasses{{{"mlp", fit_smooth_path},
                                                 {"linear", fit_smooth_path},
                                                 {"tree", fit_tree_path},
                                                 {"points", fit_points_path}}};

Path fit_class(const RuleProblem& problem) {
  for (const RuleClass& known : kRuleClasses) {
    if (known.name == problem.settings.effect.kind) return known.fit(problem);
  }
  throw std::invalid_argument("no class of rule is named " + problem.settings.effect.kind);
}

}  // namespace

Path fit_path(const RuleProblem& problem) {
  return in_stage("effect model", [&] { return fit_class(problem); });
}

}  // namespace ptcate
