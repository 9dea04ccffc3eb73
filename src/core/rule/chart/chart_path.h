// The gamma path of any rule that is a Chart: what trees and cards of points share.
//
// The search sees a smooth target, since one on raw scores mostly finds their noise, and each
// treatment's mean cost. Each gamma then takes, of all the charts found, the one with the lowest
// loss under the rows' own costs and the limits. That target has no noise for a few questions to
// chase, so gamma too is selected on it, with no rows held out.
#pragma once

#include <functional>

#include "core/rule/chart/grid.h"
#include "core/rule/chart/merit.h"
#include "core/rule/path.h"

namespace ptcate {

// A chart that has no effects yet. Cells of the same band get the same ones.
struct Sketch {
  std::vector<Question> questions;
  Rows band;  // by cell
};

struct ChartSearch {
  size_t most_bins, most_axes;
  bool may_thin;
  // Given each gamma's merit.
  std::function<std::vector<Sketch>(const Grid&, const std::vector<Merit>&)> run;
};

Path fit_chart_path(const RuleProblem& problem, const ChartSearch& search);

}  // namespace ptcate
