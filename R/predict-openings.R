# A rule's `openings` bar the arms that rows like each did not get, in R and inside a query.

# The effects as the rule at a `point` weighs them. `margins`, by arm, can stand for the `design`.
barred_effects <- function(effects, point, design, margins = NULL) {
  if (is.null(point[["openings"]]) || length(effects[[1]]) == 0) {
    return(effects)
  }
  margins <- margins %||% run_models(point$openings["margins"], design, length(effects) + 1)
  in_core(cpp_barred(effects, margins, point$openings$bar), "fit")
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
