# From effects to arms, under costs and limits.

# Each row's arm under the rule at a `point` of the path: from 0, as raw bytes. The rows' `design`
# is needed for learned loads or openings. Without `keys`, lots go by the rows' numbers.
best_arms <- function(effects, point, stakes, design, keys = NULL) {
  if (!is.null(point[["loads"]])) stakes <- with_loads(stakes, expected_loads(point, design))
  tolls <- list(multipliers = point$multipliers, lottery = point[["lottery"]])
  in_core(cpp_best_arms(barred_effects(effects, point, design), stakes, tolls, keys), "fit")
}

# The scorer's costs and prices, replaced by the roles that are `given`.
scorer_amounts <- function(fit, scorer, given, needs_price) {
  amounts <- scorer$amounts
  wanted <- if (is.null(amounts)) {
    c("cost", "price")
  } else {
    intersect(c("cost", "price"), names(given))
  }
  if (length(wanted) > 0) {
    table <- scorer$table()
    unwanted <- list(cost = 0, price = 1)[setdiff(c("cost", "price"), wanted)]
    roles <- with_amounts(c(given, unwanted), fit, table, needs_price)
    amounts[wanted] <- list(
      cost = read_costs(roles$cost, table, scorer$kept),
      price = read_prices(roles$price, table, scorer$kept)
    )[wanted]
  }
  if (fit$arms_guessed && any(unlist(amounts$cost) != 0)) {
    fail_guessed_arms(compared_in(fit)$arms, "a cost")
  }
  amounts
}

scorer_weights <- function(fit, scorer, role) {
  if (is.null(role) && !is.null(scorer$weights)) {
    return(scorer$weights)
  }
  table <- scorer$table()
  if (is.null(role) && isTRUE(fit$roles[["weights"]] %in% table$names)) role <- fit$roles$weights
  if (is.null(role) && fit$counts$is_weighted) {
    note(
      "weights",
      "The fit has weights but `newdata` has none, so the budget counts its rows equally.",
      "Give `weights` to change that."
    )
  }
  if (is.null(role)) 1 else read_weights(role, table, scorer$kept)
}

decide <- function(fit, scorer, given, budget, keys) {
  is_training <- !is.null(scorer$fold)
  is_own_rule <- length(given) == 0 && is.null(budget)
  if (has_limits(fit)) check_kept_limits(budget, is_training && !all(is_own_rule, is.null(keys)))
  choices <- if (is_training && is_own_rule && has_learned_parts(fit)) {
    fit$rows$choices[[scorer$index]]
  } else {
    fitted_budget <- fit$settings[["budget"]]
    amounts <- scorer_amounts(fit, scorer, given, !is.null(budget %||% fitted_budget))
    # Rows of different folds have no one threshold.
    decided <- if (is.null(budget %||% if (is_training) fitted_budget)) {
      by_threshold(fit, scorer, amounts, keys)
    } else {
      by_rank(fit, scorer, amounts, budget, given[["weights"]], keys)
    }
    if (!is_own_rule) note_far_threshold(fit, scorer$index, amounts, decided$cutoff)
    caution_barred(fit, scorer, decided$choices)
    decided$choices
  }
  structure(as.integer(choices) + 1L, levels = copied(fit$arms), class = "factor")
}

# The folds' own limits and openings cannot be applied again, so their decisions stand as made.
has_learned_parts <- function(fit) {
  has_limits(fit) || !is.null(fit$path$points[[1]][["openings"]]) && !has_budget(fit)
}

check_kept_limits <- function(budget, is_changed_in_training) {
  if (!is.null(budget)) {
    fail(
      "argument", "Another `budget` would break this fit's `limits`.",
      "Use `update(fit, budget = )`."
    )
  }
  if (is_changed_in_training) {
    fail(
      "argument", "Under `limits`, training rows have only the decisions that their folds made.",
      "Give `newdata` too, or use `update()`."
    )
  }
}

# Both return the `choices`, and the `cutoff` that a unit of the budget had to buy.
by_threshold <- function(fit, scorer, amounts, keys) {
  point <- fit$path$points[[scorer$index]]
  stakes <- core_stakes(amounts, fit$settings)
  choices <- best_arms(scorer$effects(), point, stakes, scorer$design(), keys)
  if (is.null(keys)) note_few_lots(point, length(choices))
  list(choices = choices, cutoff = budget_multiplier(fit, point))
}

by_rank <- function(fit, scorer, amounts, budget, weights, keys) {
  point <- fit$path$points[[scorer$index]]
  effects <- barred_effects(scorer$effects(), point, scorer$design())
  count <- length(effects[[1]])
  if (is.null(budget) && has_lots(point)) keys <- keys %||% seq_len(count)
  budget <- budget %||% fit$settings$budget
  check_budget(budget, amounts$price)
  if (fit$arms_guessed) fail_guessed_arms(compared_in(fit)$arms, "a budget")
  # Among ties, the earlier rows are served first.
  queue <- if (!is.null(keys)) order(cpp_lots(keys))
  rows <- take_scores(chosen = queue, c(amounts, list(
    effects = effects, weights = scorer_weights(fit, scorer, weights), fold = scorer$fold,
    count = count
  )))
  allocation <- in_core(kind = "fit", cpp_allocate(
    rows$effects, core_stakes(rows, fit$settings, budget), rows$weights, rows$fold
  ))
  if (!is.null(queue)) allocation$choices[queue] <- allocation$choices
  allocation
}

# By arm, the chances under the smooth rule.
smooth_choices <- function(fit, scorer, given) {
  amounts <- scorer_amounts(fit, scorer, given, has_budget(fit))
  effects <- barred_effects(scorer$effects(), fit$path$points[[scorer$index]], scorer$design())
  chances <- matrix(0, length(effects[[1]]), length(fit$arms))
  for (part in scorer$smooth_rules()) {
    own <- take_scores(c(amounts, list(effects = effects, count = nrow(chances))), part$rows)
    stakes <- with_loads(core_stakes(own, fit$settings), part$loads)
    chances[part$rows %||% seq_len(nrow(chances)), ] <- unlist(in_core(
      cpp_smooth_choices(own$effects, stakes, part["multipliers"], part$alpha / part$scale), "fit"
    ))
  }
  `colnames<-`(chances, copied(fit$arms))
}

smooth_alpha <- function(scorer) {
  parts <- scorer$smooth_rules()
  alpha <- unlist(lapply(parts, `[[`, "alpha"))
  take(alpha, if (length(parts) > 1) order(unlist(lapply(parts, `[[`, "rows"))))
}

note_far_threshold <- function(fit, index, amounts, cutoff) {
  fitted <- fit$cost$mean + budget_multiplier(fit, fit$path$points[[1]]) * fit$price$mean
  asked <- vapply(amounts$cost, mean, 0) + cutoff * vapply(amounts$price, mean, 0)
  arm <- which.max(abs(asked - fitted))
  if (index > 1 && isTRUE(abs(asked - fitted)[arm] > fit$path$scale / 2)) {
    note(
      "threshold",
      paste0(
        "These decisions turn on a benefit of ", signif(asked[arm], 3), ", far from the cost of ",
        signif(fitted[arm], 3), " that the fit was retargeted to."
      ),
      "Fit again with that `cost` or `budget`, or use `gamma = 0`."
    )
  }
}
