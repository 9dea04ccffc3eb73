# Cross-fits the learners that are written in R.

# The design as a model matrix without intercept, in the user's order and units.
design_matrix <- function(design, recipe) {
  stored <- recipe$design
  check_design_size(design$rows, sum(pmax(lengths(stored$levels), 1)))
  columns <- lapply(order(stored$order), function(place) {
    j <- stored$order[place]
    values <- piece_values(design$columns[[place]])
    contrasts <- stored$usual[[j]][-1]
    encoded <- if (is.null(contrasts)) {
      cbind(replace(values, is.na(values), stored$centre[j]))
    } else {
      outer(replace(values, is.na(values), 0), match(contrasts, stored$levels[[j]]), `==`)
    }
    if (anyNA(values)) encoded <- cbind(encoded, is.na(values))
    colnames(encoded) <- paste0(stored$name[j], c(contrasts %||% "", if (anyNA(values)) "_missing"))
    encoded + 0
  })
  x <- do.call(cbind, c(columns, if (length(columns) == 0) list(constant = numeric(design$rows))))
  `colnames<-`(x, make.unique(colnames(x)))
}

run_external <- function(learner, task, stage) {
  if (length(unique(task$y)) == 1 && learner$kind != "custom") {
    return(rep(task$y[1], nrow(task$new_x)))
  }
  where <- paste0("the ", stage, " (`learner_", learner$kind, "()`)")
  values <- tryCatch(
    external_fitters[[learner$kind]](learner$arguments, task),
    error = function(error) fail("training", paste0("Failed in ", where, "."), parent = error)
  )
  if (!is_numbers(values) || length(values) != nrow(task$new_x)) {
    fail(
      "training",
      paste0(
        "Failed in ", where, ": it predicted ", described(values), " for ",
        counted(nrow(task$new_x), "row"), "."
      ),
      "It must return one finite number per row."
    )
  }
  if (task$is_binary) pmin(pmax(as.double(values), 0), 1) else as.double(values)
}

# Returns a matrix with one column per fold. Column k predicts fold k from the other folds, and each
# half of those from the other half, so that nothing in it depends on the outcomes of fold k.
# `y` may have a column per fold too.
cross_fit_external <- function(learner, x, y, eligible, data, settings, stage, threads) {
  predict_from <- function(train, test, fold = 0) {
    train <- train[eligible[train]]
    task <- list(
      x = x[train, , drop = FALSE], y = if (is.matrix(y)) y[train, fold + 1] else y[train],
      new_x = x[test, , drop = FALSE],
      threads = threads, weights = if (length(data$weights) > 1) data$weights[train],
      clusters = data$clusters[train], is_binary = stage == "propensity model" || data$binary
    )
    run_external(learner, task, stage)
  }
  if (settings$folds == 1) {
    return(predict_from(seq_len(nrow(x)), seq_len(nrow(x))))
  }
  vapply(seq_len(settings$folds) - 1L, function(fold) {
    others <- which(data$fold != fold)
    half <- cpp_assign_folds(
      data$arm[others], data$clusters[others], 2, settings$seed
    )
    values <- numeric(nrow(x))
    values[-others] <- predict_from(others, which(data$fold == fold), fold)
    for (side in 0:1) {
      values[others[half == side]] <- predict_from(others[half != side], others[half == side], fold)
    }
    values
  }, numeric(nrow(x)))
}

# Adds the predictions of external learners to the core's data.
with_external_predictions <- function(data, learners, recipe, settings, threads) {
  x <- design_matrix(data$covariates, recipe)
  cross_fit <- function(learner, y, eligible, stage) {
    withr::with_seed(
      settings$seed, cross_fit_external(learner, x, y, eligible, data, settings, stage, threads)
    )
  }
  arms <- seq_len(length(data$stakes$cost) + 1) - 1L
  if (is_external(learners$outcome)) {
    data$mu <- lapply(
      arms,
      function(arm) {
        cross_fit(
          learners$outcome, data[["y_by_fold"]] %||% data$y, data$arm == arm, "outcome model"
        )
      }
    )
  }
  if (is_external(learners$propensity)) {
    chance <- function(arm) {
      cross_fit(learners$propensity, as.double(data$arm == arm), data$arm >= 0, "propensity model")
    }
    chances <- lapply(arms[-1], chance)
    chances <- c(list(if (length(arms) == 2) 1 - chances[[1]] else chance(0L)), chances)
    chances <- lapply(chances, pmax, 1e-12)
    data$propensity <- lapply(chances, `/`, Reduce(`+`, chances))
  }
  data
}
