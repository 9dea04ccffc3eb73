#include "core/learn/selection.h"

#include <cmath>

#include "core/base/jobs.h"

namespace ptcate {
namespace {

constexpr size_t kMostMoves = 24;

// The best of m useless terms gains about 2 log m. Chosen terms are not shrunk, so the price is
// higher.
constexpr double kPricePerLogRival = 2.6;

}  // namespace

double Prices::of(const Term& term, size_t channel) const {
  if (term.empty()) return 0;
  const auto covariates = static_cast<double>(profile_.size() + 1);
  double rivals = std::log(covariates) * (0.15 + 0.85 * static_cast<double>(term.size()));
  for (const Factor& factor : term) {
    // Neighbouring knots are so alike that they count as only a fraction of a rival each.
    const double bins = std::log(static_cast<double>(profile_[factor.column].bins() + 1));
    if (factor.shape == Shape::kLevel) rivals += bins;
    if (is_step(factor)) rivals += 0.54 * bins;
    if (is_hinge(factor)) rivals += 0.36 * bins;
  }
  const double for_channel = 0.5 * static_cast<double>(std::min<size_t>(channel, 2));
  const double price = kPricePerLogRival * (1 + rivals + for_channel);
  return strictness_ * price;
}

void Round::restore(const std::vector<Pick>& picks) {
  for (const Pick& pick : picks) {
    const size_t term = std::lower_bound(terms_.begin(), terms_.end(), pick.term) - terms_.begin();
    if (tableau_.is_independent(term * channels_.size() + pick.channel))
      tableau_.add(term * channels_.size() + pick.channel);
  }
  refresh_residual();
}

bool Round::select(const Prices& prices, const StepwiseSettings& settings, size_t rows) {
  Doubles price(terms_.size() * channels_.size());
  for (size_t column = 0; column < price.size(); ++column)
    price[column] = prices.of(terms_[term_of(column)], column % channels_.size());
  std::vector<bool> refused(price.size());
  bool changed = false;
  for (size_t move = 0; move < kMostMoves; ++move) {
    check_interrupt();
    // The floor keeps every price above `least_gain` of the variance.
    const double unit = std::max(noise(rows), settings.least_gain * static_cast<double>(rows) / 10);
    const Move best =
        best_move(price, unit, refused,
                  tableau_.active().size() < std::min(settings.most_terms, rows / 4 + 2));
    if (best.profit <= 0.01 * unit) break;
    if (best.enters && !best.leaves && !is_robust(best.column, price[best.column])) {
      refused[best.column] = true;
      continue;
    }
    if (best.enters) tableau_.add(best.column);
    if (best.leaves) tableau_.drop(best.slot);
    refresh_residual();
    changed = true;
  }
  return changed;
}

std::vector<Pick> Round::picks() const {
  std::vector<Pick> chosen;
  for (const size_t column : tableau_.active())
    chosen.push_back({terms_[term_of(column)], column % channels_.size()});
  return chosen;
}

double Round::noise(size_t rows) const {
  const float* residual = residual_.data();
  double squares = 0;
  kernels().inner_products(residual, &residual, 1, residual_.size(), &squares);
  // A selected term uses up more than one degree of freedom.
  const auto count = static_cast<double>(rows);
  return squares / std::max(count - 2 * static_cast<double>(tableau_.active().size()), count / 4) +
         1e-12;
}

std::array<Doubles, 2> Round::by_arm(const Floats& left, size_t first, size_t count) const {
  check_interrupt();
  std::array<Doubles, 2> sums{Doubles(count), Doubles(count)};
  std::vector<const float*> right(count);
  for (size_t arm = 0; arm < data_.arms(); ++arm) {
    for (size_t j = 0; j < count; ++j) right[j] = values_[first + j].data() + data_.start(arm);
    kernels().inner_products(left.data() + data_.start(arm), right.data(), count, data_.length(arm),
                             sums[arm].data());
  }
  return sums;
}

Doubles Round::in_channels(const std::array<Doubles, 2>& sums, const Channel& left) const {
  Doubles out;
  out.reserve(terms_.size() * channels_.size());
  for (size_t j = 0; j < terms_.size(); ++j) {
    for (const Channel& right : channels_)
      out.push_back(left[0] * right[0] * sums[0][j] + left[1] * right[1] * sums[1][j]);
  }
  return out;
}

Tableau Round::start() {
  if (values_.size() < terms_.size()) values_.resize(terms_.size(), Floats(data_.length()));
  Doubles squares;
  for (size_t j = 0; j < terms_.size(); ++j) {
    data_.evaluate(terms_[j], values_[j].data());
    const std::array<Doubles, 2> own = by_arm(values_[j], j, 1);
    for (const Channel& channel : channels_)
      squares.push_back(square(channel[0]) * own[0][0] + square(channel[1]) * own[1][0]);
  }
  const auto products = [this](size_t column) {
    std::array<Doubles, 2>& known = products_[term_of(column)];
    if (known[0].empty()) known = by_arm(values_[term_of(column)], 0, terms_.size());
    return in_channels(known, channel_of(column));
  };
  return {products, squares, in_channels(by_arm(data_.y(), 0, terms_.size()), {1, 1})};
}

void Round::refresh_residual() {
  residual_ = data_.y();
  for (size_t slot = 0; slot < tableau_.active().size(); ++slot) {
    const size_t column = tableau_.active()[slot];
    data_.add_scaled(values_[term_of(column)], channel_of(column), -tableau_.coefficients()[slot],
                     residual_);
  }
}

Round::Move Round::best_move(const Doubles& price, double unit, const std::vector<bool>& refused,
                             bool has_room) const {
  const std::vector<size_t>& active = tableau_.active();
  Move best;
  const auto offer = [&best](const Move& move) {
    if (move.profit > best.profit) best = move;
  };
  for (size_t slot = 0; slot < active.size(); ++slot)
    offer({unit * price[active[slot]] - tableau_.cost(slot), false, true, 0, slot});
  for (size_t column = 0; column < price.size(); ++column) {
    if (refused[column] || !tableau_.is_independent(column)) continue;
    const double profit = tableau_.gain(column) - unit * price[column];
    if (has_room) offer({profit, true, false, column, 0});
    if (tableau_.gain(column) < 0.5 * unit) continue;
    for (size_t slot = 0; slot < active.size(); ++slot) {
      const double refund = unit * price[active[slot]];
      if (refund > 0 && profit + refund > best.profit)
        offer({profit + refund - tableau_.cost_after(slot, column), true, true, column, slot});
    }
  }
  return best;
}

bool Round::is_robust(size_t column, double price) const {
  Floats fresh(data_.length());
  data_.add_scaled(values_[term_of(column)], channel_of(column), 1, fresh);
  for (size_t slot = 0; slot < tableau_.active().size(); ++slot) {
    const size_t other = tableau_.active()[slot];
    data_.add_scaled(values_[term_of(other)], channel_of(other), -tableau_.loading(slot, column),
                     fresh);
  }
  const double coefficient = tableau_.entering_coefficient(column);
  Doubles before(fresh.size());
  Doubles after(fresh.size());
  for (size_t i = 0; i < fresh.size(); ++i) {
    before[i] = fresh[i] * residual_[i];
    after[i] = before[i] - coefficient * fresh[i] * fresh[i];
  }
  const double score = square(std::accumulate(before.begin(), before.end(), 0.0));
  return score > 4 * sum_of_squared_totals(before, data_.cluster()) &&
         score > 0.7 * price * sum_of_squared_totals(after, data_.cluster());
}

}  // namespace ptcate
