# What a decision weighs: each treatment's cost, and the limits on the rule. A rule has one
# multiplier per limit, in their order.

# `amounts` has the rows' `cost` and `price`, by treatment.
core_stakes <- function(amounts, settings, budget = settings[["budget"]]) {
  limits <- if (!is.null(budget)) list(budget_limit(budget, amounts$price))
  list(cost = amounts$cost, direction = settings$direction, limits = limits)
}
