# A rule's `openings` bar the arms that rows like each did not get, in R and inside a query.

# The effects as the rule at a `point` weighs them. `margins`, by arm, can stand for the `design`.
barred_effects <- function(effects, point, design, margins = NULL) {
  if (is.null(point[["openings"]]) || length(effects[[1]]) == 0) {
    return(effects)
  }
  margins <- margins %||% run_models(point$openings["margins"], design, length(effects) + 1)
  in_core(cpp_barred(effects, margins, point$openings$bar), "fit")
}

# How many `choices` are barred. A toll outweighs the bar only where no open arm keeps the limits.
barred_count <- function(choices, point, design, arms) {
  if (is.null(point[["openings"]]) || length(choices) == 0) {
    return(0)
  }
  margins <- do.call(cbind, run_models(point$openings["margins"], design, length(arms)))
  own <- margins[cbind(seq_along(choices), as.integer(choices) + 1L)]
  sum(own < 0 & rowSums(margins > own) > 0)
}

barred_problem <- function(count) {
  paste("only if", counted(count, "row"), "get a dose that rows like them never got.")
}

check_limits_open <- function(fit) {
  point <- fit$path$points[[gamma_index(fit, NULL)]]
  if (is.null(point[["openings"]]) || length(point$multipliers) == 0) {
    return(invisible())
  }
  design <- apply_recipe(fit$recipe, training_table(fit))
  effects <- rule_effects(fit, gamma_index(fit, NULL), design)
  choices <- best_arms(effects, point, core_stakes(fit$rows, fit$settings), design)
  count <- barred_count(choices, point, design, fit$arms)
  if (count > 0) {
    bounds <- vapply(limit_ends(fitted_limits(fit)), limit_text, "")
    fail(
      c("limits", "argument"),
      paste("The rule can keep", paste(bounds, collapse = " and "), barred_problem(count)),
      paste0(
        "Allow more room, or choose `doses` that all kinds of row got.",
        if (is_chart(fit)) " Another `effect_model` may tell those rows apart."
      )
    )
  }
}

caution_barred <- function(fit, scorer, choices) {
  count <- barred_count(choices, fit$path$points[[scorer$index]], scorer$design(), fit$arms)
  if (count > 0) {
    caution(
      "limits", paste("The budget or limits are kept", barred_problem(count)),
      "Allow more room, or decide only for the rows that have support."
    )
  }
}

# The arithmetic of the core's barred().
barred_sql <- function(query, fit, point, effects) {
  openings <- point[["openings"]]
  if (is.null(openings)) {
    return(effects)
  }
  check_effect_model(openings$margins, fit$recipe$design)
  margins <- effects_sql(query, openings$margins, fit$recipe)
  largest <- sql_value(query, paste0(query$dialect$greatest, "(", toString(margins), ")"), "widest")
  is_open <- paste0(margins, " >= 0 OR ", margins, " = ", largest)
  open <- each_value(query, vapply(is_open, sql_case, "", "1", "0", USE.NAMES = FALSE))
  bar <- sql_number(query$dialect, openings$bar)
  paste0("(", effects, " + ", bar, " * (", open[-1], " - ", open[1], "))")
}

is_sound_openings <- function(openings, columns, arms) {
  is.null(openings) || all(
    is_number(openings[["bar"]]), cpp_are_sound_models(openings["margins"], columns, arms),
    length(openings$margins$intercept) == arms
  )
}
