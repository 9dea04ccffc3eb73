# The budget, which is a fit's first limit if it has one.

budget_family <- list(name = function(limit) "spend per row")

budget_limit <- function(budget, price) {
  bounds <- c(at_most = as.double(budget))
  list(
    kind = "budget", bounds = bounds, columns = price,
    sides = bounding_sides(bounds, seq_along(price))
  )
}

has_budget <- function(fit) {
  !is.null(fit$settings[["budget"]])
}

# The benefit that a unit of the budget must buy under the rule at a `point` of the path.
budget_multiplier <- function(fit, point) {
  if (has_budget(fit)) point$multipliers[1] else 0
}

budget_text <- function(fit) {
  if (has_budget(fit)) {
    paste0(
      "; budget ", amount_label(fit$settings$budget), " per row at ",
      amount_text(fit$price, "price")
    )
  }
}
