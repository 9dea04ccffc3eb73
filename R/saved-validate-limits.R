# Validates a fit's limits, and the tolls by which its rules keep them.

is_sound_limit <- function(limit) {
  ends <- vapply(limit$sides, `[[`, "", "end")
  all(
    is.list(limit_family(limit)), is_string(limit$subject), is_numbers(limit$bounds),
    setequal(names(limit$bounds), ends), ends %in% c("at_least", "at_most"),
    vapply(limit$sides, function(side) has_numbers(c(side$offset, side$bound), 2), TRUE)
  )
}

are_sound_limits <- function(fit) {
  # A budget of format 2 has no values.
  if (!has_limits(fit) && is.null(fit$results[["limits"]])) {
    return(TRUE)
  }
  values <- fit$results$limits[interval_ends]
  all(
    vapply(fit$settings[["limits"]], is_sound_limit, TRUE), vapply(values, is.numeric, TRUE),
    length(values) == 3, lengths(values) == length(limit_ends(fitted_limits(fit)))
  )
}

has_sound_tolls <- function(point, fit) {
  if (!has_budget(fit) && !has_limits(fit)) {
    return(has_numbers(point[["multipliers"]], 0))
  }
  records <- fitted_limits(fit)
  tickets <- tickets_of(point)
  ends <- vapply(tickets, `[[`, 0, "until")
  multipliers <- lapply(c(list(point), tickets), `[[`, "multipliers")
  is_sound_load <- function(place) {
    model <- point$loads[[place]]
    outputs <- length(records[[place]]$columns)
    length(model$intercept) == outputs &&
      cpp_are_sound_models(list(model), length(fit$recipe$design$order), outputs)
  }
  all(
    vapply(multipliers, has_numbers, TRUE, length(side_owners(records))),
    !is.unsorted(c(0, ends)), abs(max(ends) - 1) < 1e-6,
    vapply(which(vapply(records, is_learned_limit, TRUE)), is_sound_load, TRUE)
  )
}
