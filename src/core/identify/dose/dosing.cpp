#include "core/identify/dose/dosing.h"

#include "core/kernels/kernels.h"

namespace ptcate {
namespace {

// The share of the rows in a window is this over the fourth root of their number. That shrinks a
// little faster than is best for the error, so that the bias stays small beside the noise.
constexpr double kWindowShare = 2;

// The gap within which so many lie, or all of them.
double reach(Doubles gaps, size_t count) {
  if (gaps.empty()) return 0;
  const auto last = gaps.begin() + static_cast<ptrdiff_t>(std::min(count, gaps.size() - 1));
  std::nth_element(gaps.begin(), last, gaps.end());
  return *last;
}

double radius_around(const Dosing& dosing, double dose, size_t rows) {
  Doubles gaps;
  Doubles below;
  Doubles above;
  for (size_t i = 0; i < rows; ++i) {
    if (dosing.knots.is_atom(dosing.amount[i])) continue;
    gaps.push_back(std::abs(dosing.amount[i] - dose));
    (dosing.amount[i] < dose ? below : above).push_back(gaps.back());
  }
  require(!gaps.empty(), "no row got an amount near one of the doses");
  const double share = std::min(kWindowShare / std::pow(static_cast<double>(rows), 0.25), 0.6);
  const auto count = static_cast<size_t>(share * static_cast<double>(gaps.size()));
  // At an end of the range, one side would reach twice as far, for four times the bias.
  const double radius =
      std::min(reach(std::move(gaps), count),
               std::max(reach(std::move(below), count / 2), reach(std::move(above), count / 2)));
  // Amounts that tie at the edge count too.
  const Doubles& knots = dosing.knots.amounts();
  return 1.02 * radius + 1e-6 * (knots.back() - knots.front());
}

}  // namespace

Dosing::Dosing(const Record& rows)
    : doses(rows["dosing"]["doses"].numbers()),
      knots(rows["dosing"]["knots"]),
      amount(rows["amount"].column<double>(rows["count"].count())) {
  require(doses.size() >= 2 && doses.size() <= kMostArms, "the doses are malformed");
}

std::vector<Blend> Dosing::blends(const Rows& rows) const {
  std::vector<Blend> each;
  each.reserve(rows.size());
  for (const uint32_t row : rows) each.push_back(knots.blend(amount[row]));
  return each;
}

Outputs Dosing::at_doses(const Outputs& by_knot) const {
  require(by_knot.size() == knots.size(), "a model does not match the knots of the dose");
  Outputs values(doses.size(), Doubles(by_knot[0].size()));
  for (size_t k = 0; k < doses.size(); ++k) {
    const Blend blend = knots.blend(doses[k]);
    for (size_t i = 0; i < values[k].size(); ++i)
      values[k][i] = blend.of([&](size_t knot) { return by_knot[knot][i]; });
  }
  return values;
}

Doubles Dosing::at_amounts(const Outputs& by_knot, const Rows& rows) const {
  require(by_knot.size() == knots.size(), "a model does not match the knots of the dose");
  Doubles values(rows.size());
  for (size_t i = 0; i < rows.size(); ++i)
    values[i] = knots.blend(amount[rows[i]]).of([&](size_t knot) { return by_knot[knot][i]; });
  return values;
}

Outputs Dosing::dose_weights() const {
  Outputs each_knot(knots.size(), Doubles(knots.size()));
  for (size_t knot = 0; knot < knots.size(); ++knot) each_knot[knot][knot] = 1;
  return at_doses(each_knot);
}

Outputs Dosing::effect_weights() const {
  Outputs weights = dose_weights();
  for (size_t k = 1; k < weights.size(); ++k) weights[k] = difference(weights[k], weights[0]);
  weights.erase(weights.begin());
  return weights;
}

double least_relative_chance(size_t rows) {
  return std::clamp(3 / std::sqrt(static_cast<double>(rows)), 0.02, 0.1);
}

Window::Window(const Dosing& dosing, double centre, const Sampling& sampling,
               const Doubles& balancing)
    : dose(centre),
      radius(dosing.knots.is_atom(centre) ? 0 : radius_around(dosing, centre, sampling.rows)) {
  const auto moment = [&](int power) {
    return sampling.mean([&](size_t i) {
      const double own = weight(dosing.knots, dosing.amount[i]);
      return own == 0 ? 0
                      : balancing[i] * own * std::pow((dosing.amount[i] - dose) / radius, power);
    });
  };
  const double mass = moment(0);
  require(mass > 0, "no row got an amount near one of the doses");
  const double mean = radius > 0 ? moment(1) / mass : 0;
  const double variance = radius > 0 ? moment(2) / mass - square(mean) : 0;
  // Amounts that hardly differ show no slope.
  const double tilt = variance > 0.1 * square(mean) + 1e-6 ? mean / variance : 0;
  level = (1 + tilt * mean) / mass;
  slope = -tilt / mass;
}

Window::Window(double centre, const Record& stored) : dose(centre) {
  const Doubles numbers = stored.numbers();
  require(numbers.size() == 3, "the windows of the doses are malformed");
  radius = numbers[0];
  level = numbers[1];
  slope = numbers[2];
}

double Window::weight(const Knots& knots, double amount) const {
  if (radius == 0)
    return knots.is_atom(amount) && knots.blend(amount).low == knots.blend(dose).low ? level : 0;
  const double gap = (amount - dose) / radius;
  if (std::abs(gap) >= 1 || knots.is_atom(amount)) return 0;
  return (1 - square(gap)) * (level + slope * gap);
}

}  // namespace ptcate
