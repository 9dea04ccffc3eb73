#include "core/learn/stepwise/stepwise.h"

#include <cmath>
#include <map>
#include <set>

#include "core/learn/shared/screening.h"
#include "core/learn/stepwise/step_edges.h"
#include "core/learn/stepwise/subset_search.h"

namespace ptcate {
namespace {

constexpr size_t kMostRounds = 24;
constexpr size_t kProposalsPerRound = 12;
constexpr size_t kMostSearchRows = 100000;
constexpr size_t kMostSearchCells = size_t{1} << 23U;

std::set<Term> terms_of(const std::vector<Pick>& picks) {
  std::set<Term> terms;
  for (const Pick& pick : picks) terms.insert(pick.term);
  return terms;
}

// The terms worth extending: those in the fit, those with one factor fewer, and their covariates.
Terms parents_of(const std::vector<Pick>& picks, const Binning& binning, const Terms& extra) {
  std::set<Term> parents(extra.begin(), extra.end());
  for (const Term& term : terms_of(picks)) {
    if (term.size() < kMostFactors) parents.insert(term);
    for (size_t left_out = 0; left_out < term.size(); ++left_out) {
      Term rest = term;
      rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(left_out));
      parents.insert(rest);
      const uint32_t column = term[left_out].column;
      if (!binning[column].is_factor()) parents.insert({{column, Shape::kClipped, 0}});
    }
  }
  return {parents.begin(), parents.end()};
}

// Adds each term with one knot moved by a bin, so that knots can settle as other terms arrive.
void add_neighbours(const Term& term, const Binning& binning, std::set<Term>& out) {
  for (size_t f = 0; f < term.size(); ++f) {
    const Factor& factor = term[f];
    if (!is_step(factor) && !is_hinge(factor)) continue;
    const ColumnBins& covariate = binning[factor.column];
    const auto knot_at = [&](size_t bin) {
      return is_step(factor) ? covariate.cut(bin) : covariate.centres()[bin];
    };
    size_t bin = 0;
    while (bin < covariate.bins() && knot_at(bin) < factor.knot) ++bin;
    for (const size_t next : {bin - 1, bin + 1}) {
      if (next == 0 || next >= covariate.bins()) continue;
      Term moved = term;
      moved[f].knot = knot_at(next);
      std::sort(moved.begin(), moved.end());
      out.insert(moved);
    }
  }
}

// Remembers how much each parent's best child promised, so that most rounds scan only the hopeful
// parents (Friedman, 1993).
class Promises {
 public:
  Terms hopeful(Terms parents) const {
    const auto promise = [this](const Term& parent) {
      const auto found = gains_.find(parent);
      return found == gains_.end() ? HUGE_VAL : found->second;
    };
    const auto is_new = [&](const Term& parent) { return promise(parent) == HUGE_VAL; };
    const auto fresh = static_cast<size_t>(std::count_if(parents.begin(), parents.end(), is_new));
    std::stable_sort(parents.begin(), parents.end(),
                     [&](const Term& a, const Term& b) { return promise(a) > promise(b); });
    parents.resize(std::min(parents.size(), padded(fresh + kPad / 2)));
    return parents;
  }

  void note(const Terms& parents, const std::vector<Proposal>& proposals) {
    for (const Term& parent : parents) gains_[parent] = parent.empty() ? HUGE_VAL : -HUGE_VAL;
    for (const Proposal& proposal : proposals) {
      double& best = gains_[*proposal.parent];
      best = std::max(best, proposal.gain);
    }
  }

 private:
  std::map<Term, double> gains_;
};

// Takes the best proposals, but few per covariate: those of one covariate mostly say the same.
void add_proposals(std::vector<Proposal> proposals, std::set<Term>& out) {
  std::stable_sort(proposals.begin(), proposals.end(),
                   [](const Proposal& a, const Proposal& b) { return a.gain > b.gain; });
  std::map<uint32_t, size_t> uses;
  std::map<const Term*, size_t> children;
  size_t taken = 0;
  for (const Proposal& proposal : proposals) {
    if (uses[proposal.column] >= 3 || (!proposal.parent->empty() && children[proposal.parent] >= 3))
      continue;
    ++uses[proposal.column];
    ++children[proposal.parent];
    out.insert(*proposal.parent);
    for (const Factor& factor : proposal.factors) {
      out.insert(times(*proposal.parent, factor));
      if (factor.shape == Shape::kClipped) out.insert({factor});
    }
    if (++taken == kProposalsPerRound) break;
  }
}

std::vector<Pick> search(const Sample& sample, const Binning& binning,
                         const std::vector<ArmContrast>& contrasts,
                         const StepwiseSettings& settings) {
  const ArmColumns data(sample);
  TermScanner scanner(data, binning, contrasts);
  const TermPenalty penalty(binning, settings.strictness);
  // Every covariate is a parent when the search first stalls, to find products with no main effect.
  const Terms lines = screen_terms(sample, plain_terms(binning, Shape::kClipped), 6 * kPad);
  std::vector<Pick> picks;
  // Each arm has its own constant. The search drops those that the others imply.
  for (size_t contrast = 0; contrast < contrasts.size(); ++contrast)
    picks.push_back({{}, contrast});
  std::set<Term> terms{{}};
  std::vector<Floats> store;
  Promises promises;
  bool stalled = false;
  for (size_t count = 0; count < kMostRounds; ++count) {
    SubsetSearch round(data, contrasts, {terms.begin(), terms.end()}, store);
    round.restore(picks);
    const bool changed = round.select(penalty, settings, sample.size()) || count == 0;
    picks = round.picks();
    if (stalled && !changed) break;
    stalled = !changed;
    terms = terms_of(picks);
    if (count % 3 == 2 || stalled) {
      for (const Term& term : terms_of(picks)) add_neighbours(term, binning, terms);
    }
    const double noise = round.noise(sample.size());
    const bool scans_all = stalled || count == 2;
    Terms parents = parents_of(picks, binning, scans_all ? lines : Terms());
    if (!scans_all) parents = promises.hopeful(std::move(parents));
    std::vector<Proposal> proposals = scanner.scan(parents, round.residual(), 4 * noise);
    for (Proposal& proposal : proposals)
      proposal.gain -=
          noise * penalty.of(times(*proposal.parent, proposal.factors[0]), contrasts[0]);
    promises.note(parents, proposals);
    add_proposals(std::move(proposals), terms);
  }
  return picks;
}

Model least_squares(const Sample& sample, const std::vector<ArmContrast>& contrasts,
                    const std::vector<Pick>& picks) {
  std::set<Term> distinct = terms_of(picks);
  distinct.erase(Term());
  const Terms terms(distinct.begin(), distinct.end());
  const ArmProducts products = cross_products_by_arm(sample, terms);
  std::vector<size_t> place;
  place.reserve(picks.size());
  for (const Pick& pick : picks)
    place.push_back(std::upper_bound(terms.begin(), terms.end(), pick.term) - terms.begin());
  Square gram(picks.size());
  Doubles right(picks.size());
  for (size_t a = 0; a < picks.size(); ++a) {
    const ArmContrast& contrast = contrasts[picks[a].contrast];
    for (size_t b = 0; b < picks.size(); ++b)
      gram[a][b] = product_in(products, place[a], contrast, place[b], contrasts[picks[b].contrast]);
    right[a] = product_in(products, place[a], contrast, terms.size() + 1, contrasts[0]);
  }
  const Doubles beta = solve_ridge(gram, Doubles(picks.size()), right);
  Outputs by_arm(sample.arms, Doubles(terms.size() + 1));
  for (size_t a = 0; a < picks.size(); ++a) {
    for (size_t arm = 0; arm < sample.arms; ++arm)
      by_arm[arm][place[a]] += contrasts[picks[a].contrast][arm] * beta[a];
  }
  return model_of_terms(sample, terms, by_arm);
}

}  // namespace

Model fit_stepwise(const Sample& sample, const Binning& binning, const StepwiseSettings& settings,
                   Seed seed) {
  const std::vector<ArmContrast> contrasts = search_contrasts(sample);
  const size_t rows =
      std::clamp<size_t>(kMostSearchCells / (binning.size() + 1), 1000, kMostSearchRows);
  const Sample searched = sample.subset(thin(sample, rows, seed));
  Model model = least_squares(sample, contrasts, search(searched, binning, contrasts, settings));
  refine_step_edges(model, searched, binning);
  return model;
}

}  // namespace ptcate
