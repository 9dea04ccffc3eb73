# From effects to arms, under costs and budgets.

# Each row's arm under the rule at a `point` of the path: from 0, as raw bytes.
best_arms <- function(effects, point, stakes) {
  in_core(cpp_best_arms(effects, stakes, point$multipliers), "fit")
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
  if (fit$arms_guessed && any(unlist(amounts$cost) != 0)) fail_guessed_arms(fit$arms, "a cost")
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

decide <- function(fit, scorer, given, budget) {
  fitted_budget <- fit$settings[["budget"]]
  is_own_rule <- length(given) == 0 && is.null(budget)
  # Rows of different folds have no one threshold.
  if (!is.null(scorer$fold)) budget <- budget %||% fitted_budget
  amounts <- scorer_amounts(fit, scorer, given, !is.null(budget %||% fitted_budget))
  stakes <- core_stakes(amounts, fit$settings, budget %||% fitted_budget)
  effects <- scorer$effects()
  if (is.null(budget)) {
    point <- fit$path$points[[scorer$index]]
    cutoff <- budget_multiplier(fit, point)
    choices <- best_arms(effects, point, stakes)
  } else {
    check_budget(budget, amounts$price)
    if (fit$arms_guessed) fail_guessed_arms(fit$arms, "a budget")
    weights <- scorer_weights(fit, scorer, given[["weights"]])
    allocation <- in_core(cpp_allocate(effects, stakes, weights, scorer$fold), "fit")
    cutoff <- allocation$cutoff
    choices <- allocation$choices
  }
  if (!is_own_rule) note_far_threshold(fit, scorer$index, amounts, cutoff)
  structure(as.integer(choices) + 1L, levels = copied(fit$arms), class = "factor")
}

# By arm, the chances under the smooth rule.
smooth_choices <- function(fit, scorer, given) {
  amounts <- scorer_amounts(fit, scorer, given, has_budget(fit))
  effects <- scorer$effects()
  chances <- matrix(0, length(effects[[1]]), length(fit$arms))
  for (part in scorer$smooth_rules()) {
    own <- take_scores(c(amounts, list(effects = effects, count = nrow(chances))), part$rows)
    chances[part$rows %||% seq_len(nrow(chances)), ] <- unlist(in_core(kind = "fit", cpp_smooth_choices(
      own$effects, core_stakes(own, fit$settings), part$multipliers, part$alpha / part$scale
    )))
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
