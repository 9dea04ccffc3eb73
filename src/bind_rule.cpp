// Bindings for describing rules, and for testing their search.
#include "convert.h"
#include "core/model/step_boundary.h"
#include "core/rule/tree/tree_path.h"

namespace {

std::vector<int> cells_of(const ptcate::Chart& chart, const ptcate::Table& table) {
  std::vector<int> cells(table.rows);
  for (size_t row = 0; row < table.rows; ++row)
    cells[row] = static_cast<int>(chart.cell(table, row)) + 1;
  return cells;
}

}  // namespace

// Returns each row's cell of the model's chart, from 1.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_chart_cells(const Rcpp::List& model, const Rcpp::List& design) {
  const ptcate::Table table = ptcate::table_from(design);
  return cells_of(ptcate::models_from(Rcpp::List::create(model), table.columns.size())[0].chart,
                  table);
}

// [[Rcpp::export(rng = false)]]
double cpp_step_boundary(double centre, double scale, double knot) {
  double boundary = 0;
  ptcate::run_from_r(1, nullptr, [&] {
    boundary = ptcate::step_boundary(centre, scale, static_cast<float>(knot));
  });
  return boundary;
}

// The search alone, on each treatment's `benefits` as they are and with no penalty. `tree` is a
// learner_tree(). Returns each row's leaf, from 1.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_search_tree(const Rcpp::List& design, const Rcpp::List& benefits, double gamma,
                                 const Rcpp::List& tree) {
  const ptcate::Table table = ptcate::table_from(design);
  const ptcate::Outputs targets = ptcate::outputs_in(benefits, table.rows);
  ptcate::require(table.rows > 0 && !targets.empty() && targets.size() < ptcate::kMostArms,
                  "the benefits do not match the arms");
  const ptcate::Units units{ptcate::first_rows(table.rows), ptcate::Floats(table.rows, 1), {}, {}};
  const ptcate::TreeShape shape{tree["depth"], tree["min_rows"]};
  const size_t bins = tree["bins"];
  ptcate::Chart chart;
  ptcate::run_from_r(1, nullptr, [&] {
    const ptcate::Grid grid(table, units, targets, bins, table.columns.size());
    chart.questions =
        ptcate::sketch_trees(grid, {{grid.width(), gamma, 0, {}}}, shape)[0].questions;
  });
  return cells_of(chart, table);
}
