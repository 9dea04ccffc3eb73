# Validates a fit, which may have come from a file, before any of it reaches the core.
# Models are checked by the C++ that reads them, which does so again before each use.

# Returns the fit in the current format.
open_fit <- function(fit) {
  if (!inherits(fit, "ptcate") || !is.list(fit)) {
    fail_argument("fit", "the result of `ptcate()`", fit)
  }
  version <- fit[["format"]]
  if (is_number(version) && version > format_version) {
    fail(
      "fit",
      paste0(
        "This fit has format ", version, ", but this version of ptcate reads up to ",
        format_version, "."
      ),
      "Update ptcate."
    )
  }
  if (is_number(version) && version %in% 1:2) {
    damaged <- function(condition) {
      fail_damaged(paste("a part of format", version, "is missing or malformed"))
    }
    fit <- tryCatch(migrated(fit), error = damaged, warning = damaged)
  }
  # One handler serves all parts, since setting it up costs as much as a check.
  is_sound <- tryCatch(
    {
      for (part in names(fit_checks)) if (!isTRUE(fit_checks[[part]](fit))) stop()
      TRUE
    },
    error = function(error) FALSE,
    warning = function(warning) FALSE
  )
  if (!is_sound) fail_damaged(paste0("its ", part, " is missing or malformed"))
  fit
}

# Checking a fit takes longer than predicting a row, so the last few sound fits are remembered. R
# copies an object that is referred to here before it changes it, so the same object is still sound.
# The reference is weak: it ends with the next garbage collection, and keeps no fit alive.
sound_fits <- new.env(parent = emptyenv())

reopen_fit <- function(fit) {
  memory <- if (!is.null(sound_fits$weak)) rlang::wref_key(sound_fits$weak)
  for (known in memory$fits) {
    if (rlang::is_reference(known$given, fit)) {
      return(known$opened)
    }
  }
  opened <- open_fit(fit)
  memory <- list2env(parent = emptyenv(), list(
    fits = utils::head(c(list(list(given = fit, opened = opened)), memory$fits), 8)
  ))
  sound_fits$weak <- rlang::new_weakref(memory)
  opened
}

fail_damaged <- function(reason) {
  fail(
    "fit", paste0("This fit is damaged: ", reason, "."),
    "Restore it from a good copy, or fit again."
  )
}

is_labels <- function(values, count = length(values)) {
  is.character(values) && !anyNA(values) && length(values) == count
}

has_numbers <- function(values, count) {
  is_numbers(values) && length(values) == count
}

is_index <- function(values, count) {
  is_numbers(values) && all(values >= 1 & values <= count & values == trunc(values))
}

is_sound_ensemble <- function(ensemble, columns, outputs) {
  is.null(ensemble) || all(
    length(ensemble[["members"]]) > 0,
    has_numbers(ensemble[["weights"]], length(ensemble[["members"]])),
    cpp_are_sound_models(ensemble[["members"]], columns, outputs)
  )
}

is_sound_encoding <- function(encoding) {
  switch(encoding[["kind"]],
    number = ,
    logical = TRUE,
    matrix = is_labels(encoding[["suffixes"]]),
    category = is_labels(encoding[["levels"]]) && is_labels(encoding[["usual"]]) &&
      setequal(encoding[["usual"]], encoding[["levels"]])
  )
}

is_sound_type <- function(type) {
  switch(type[["kind"]],
    labelled = is.atomic(type[["labels"]]) && is_labels(names(type[["labels"]])),
    duration = type[["units"]] %in% c("secs", "mins", "hours", "days", "weeks"),
    text = is_labels(type[["spellings"]]),
    date = ,
    matrix = ,
    number = TRUE
  )
}

is_sound_nesting <- function(recipe) {
  is.null(recipe[["nested"]]) || length(recipe[["nested"]]) == length(recipe[["terms"]])
}

is_sound_recipe <- function(recipe) {
  variables <- length(recipe[["variables"]])
  design <- recipe[["design"]]
  columns <- length(design[["name"]])
  all(
    vapply(recipe[["variables"]], is.language, TRUE),
    is_labels(recipe[["labels"]], variables),
    is_labels(recipe[["needs"]]), is.list(recipe[["helpers"]]),
    length(recipe[["encodings"]]) == variables,
    vapply(recipe[["encodings"]], is_sound_encoding, TRUE),
    is_sound_nesting(recipe), vapply(recipe[["types"]], is_sound_type, TRUE),
    setequal(unlist(recipe[["terms"]]), seq_len(variables)),
    is_labels(design[["name"]]), has_numbers(design[["centre"]], columns),
    has_numbers(design[["scale"]], columns),
    design[["scale"]] != 0, length(design[["levels"]]) == columns,
    length(design[["usual"]]) == columns,
    is_index(design[["order"]], columns), !anyDuplicated(design[["order"]])
  )
}

is_sound_point <- function(point, fit) {
  columns <- length(fit$recipe$design$order)
  arms <- fit$arms
  all(
    cpp_are_sound_models(point[c("effect", "alpha")], columns, length(arms) - 1),
    is_sound_openings(point[["openings"]], columns, length(arms)),
    length(point$effect$intercept) == length(arms) - 1, is_number(point[["floor"]]),
    point[["floor"]] > 0, has_sound_tolls(point, fit)
  )
}

is_sound_outcome <- function(outcome) {
  reading <- outcome[["reading"]]
  all(
    is_string(outcome$name), rlang::is_bool(outcome$is_binary),
    is_string(outcome[["part_of"]] %||% ""), is.list(outcome[["blueprint"]] %||% list()),
    reading[["cost_unit"]] %in% names(unit_seconds), outcome$kind == outcome_kind(reading),
    is_string(outcome$kind), rlang::is_bool(reading[["keeps_missing"]] %||% FALSE),
    is.null(reading[["horizon"]]) ||
      is_number(reading$horizon) && isTRUE(reading$estimand %in% time_estimands),
    is.null(reading[["causes"]]) || is_labels(reading$causes) && is_number(cause_code(reading)) &&
      is_string(reading[["cause"]])
  )
}

is_sound_amount <- function(amount, treatments) {
  all(
    is_numbers(amount[["times"]] %||% 0),
    has_numbers(amount[["mean"]], treatments), is.character(amount[["column"]]),
    is.logical(amount[["is_constant"]]), !anyNA(amount$is_constant), lengths(amount) == treatments
  )
}

is_sound_rows <- function(rows, fit) {
  count <- fit$counts$used
  is_complete <- function(values, lengths = count) {
    is.numeric(values) && length(values) %in% lengths && !anyNA(values)
  }
  by_treatment <- c(rows[c("cost", "price", "instability")], rows[["effects"]])
  fields <- identification_family(fit)[["row_fields"]]
  # A further outcome that lacked a field would be given the main one's.
  is_own <- function(own) {
    all(intersect(c("y", "mu", "mu_own", "outcome"), names(rows)) %in% names(own))
  }
  all(
    identical(names(rows[["also"]]), names(fit[["also"]])), vapply(rows[["also"]], is_own, TRUE),
    fields %in% names(rows), !anyNA(rows[c("also", fields)], recursive = TRUE),
    identical(as.double(rows[["count"]]), as.double(count)),
    identical(rows[["identification"]], fit$identification),
    lengths(rows[c("mu", "propensity", "cutoffs")]) == length(fit$arms),
    lengths(by_treatment) == length(fit$arms) - 1, lengths(rows[["choices"]]) == count,
    lengths(rows[c("effects", "choices")]) == length(fit$settings$gamma),
    vapply(c(rows[c("y", "arm", "fold")], rows$mu, unlist(rows$effects, FALSE)), is_complete, TRUE),
    vapply(
      c(rows["weights"], rows$cost, rows$price, rows$propensity), is_complete, TRUE, c(1, count)
    ),
    if (is.null(rows[["kept"]])) count == fit$counts$input else is_complete(rows[["kept"]]),
    fit$training$table$rows == fit$counts$input, length(fit$training$alphas) == fit$settings$folds
  )
}

is_sound_estimates <- function(estimates, count) {
  columns <- estimates[c("estimate", "std_error", "df")]
  all(vapply(columns, is.numeric, TRUE), lengths(columns) == count)
}

is_sound_values <- function(values, fit) {
  treatments <- length(fit$arms) - 1L
  rules <- length(fit$settings$gamma) + treatments + 2L
  all(
    vapply(c(values["value"], values[["gain"]]), is_sound_estimates, TRUE, rules),
    c(blanket_keys(fit$arms[-1]), "none", "observed") %in% names(values[["gain"]]),
    identical(dim(values[["shares"]]), c(rules, treatments)),
    length(values[["effect_mse"]]) == length(fit$settings$gamma)
  )
}

fit_checks <- list(
  "format number" = function(fit) fit[["format"]] == format_version,
  settings = function(fit) {
    settings <- fit[["settings"]]
    all(
      is_numbers(settings[["gamma"]]),
      vapply(settings[c("direction", "clip", "folds", "seed")], is_number, TRUE),
      is.null(settings[["budget"]]) || is_number(settings$budget),
      abs(settings$direction) == 1, is_number(fit[["gamma"]]),
      fit[["gamma"]] %in% settings[["gamma"]]
    )
  },
  description = function(fit) {
    all(
      is_labels(fit[["arms"]]), length(fit$arms) >= 2, !anyDuplicated(fit$arms),
      rlang::is_bool(fit[["arms_guessed"]]),
      is_sound_outcome(fit$outcome), is.list(fit[["roles"]]),
      rlang::is_bool(fit$columns$is_named), vapply(fit$columns[["meanings"]], is_sound_type, TRUE),
      identification_family(fit)$is_sound(fit),
      vapply(fit[c("cost", "price")], is_sound_amount, TRUE, length(fit$arms) - 1),
      vapply(fit$counts[c("input", "used", "splits")], is_number, TRUE),
      has_numbers(fit$counts[["treated"]], length(fit$arms) - 1),
      rlang::is_bool(fit$counts[["is_weighted"]]),
      is_labels(fit[["learners"]], 3)
    )
  },
  recipe = function(fit) is_sound_recipe(fit[["recipe"]]),
  "record of limits" = function(fit) are_sound_limits(fit),
  "effect model" = function(fit) {
    path <- fit[["path"]]
    all(
      length(path[["points"]]) == length(fit$settings$gamma), is_number(path[["scale"]]),
      path[["scale"]] > 0,
      !is_chart(fit) || all(vapply(path[["points"]], is_sound_chart, TRUE, fit)),
      vapply(path[["points"]], is_sound_point, TRUE, fit)
    )
  },
  support = function(fit) {
    support <- fit[["support"]]
    is.null(support) || has_numbers(support[["reach"]], length(fit$recipe$design$order))
  },
  spread = function(fit) is.null(fit[["spread"]]) || isTRUE(fit$spread[["unit"]] > 0),
  evaluation = function(fit) {
    results <- fit[["results"]]
    all(
      is_sound_values(results[["all"]], fit), rlang::is_bool(results$overlap[["is_poor"]]),
      is.null(results[["supported"]]) || is_sound_values(results$supported, fit),
      results$judgement$verdict %in% names(verdict_leads), is_string(results$judgement$scope),
      results$judgement$baseline %in% names(results$all$gain),
      is.null(results[["answer"]]) || is_sound_answer(results, fit),
      is_sound_estimates(results$judgement$gain, 1), !is.null(results$effects[["all"]]),
      vapply(results$effects, is_sound_estimates, TRUE, length(fit$arms) - 1)
    )
  },
  "record of further outcomes" = function(fit) {
    is_sound <- function(outcome, results) {
      is_sound_outcome(outcome) && is_sound_values(results$all, fit) &&
        is_sound_estimates(results$effects$all, length(fit$arms) - 1)
    }
    identical(names(fit[["also"]]), names(fit$results[["also"]])) &&
      all(unlist(Map(is_sound, fit[["also"]], fit$results[["also"]])))
  },
  "per-row data" = function(fit) is.null(fit[["rows"]]) || is_sound_rows(fit[["rows"]], fit)
)

checked_alpha <- function(models, index, columns) {
  is_sound <- function(point) {
    is_number(point$floor) && is_number(models$scale) && is_numbers(point$multipliers) &&
      cpp_are_sound_models(point["alpha"], columns, 1)
  }
  if (!isTRUE(tryCatch(is_sound(models$points[[index]]), error = function(error) FALSE))) {
    fail_damaged("a fold's alpha is missing or malformed")
  }
  models$points[[index]]
}

# Only evaluation on new data reads these, so only it pays for the check.
check_nuisance_models <- function(fit) {
  is_sound <- function(models) {
    recipe <- models[["recipe"]] %||% fit$recipe
    columns <- length(recipe$design$order)
    outputs <- identification_family(fit)$model_outputs(fit)
    ensembles <- c(models[c("outcome", "propensity", "uptake")], models[["also"]])
    all(
      is.list(models), is_sound_recipe(recipe),
      vapply(ensembles, is_sound_ensemble, TRUE, columns, outputs)
    )
  }
  if (!isTRUE(tryCatch(is_sound(fit[["nuisances"]]), error = function(error) FALSE))) {
    fail_damaged("its nuisance models are missing or malformed")
  }
}
