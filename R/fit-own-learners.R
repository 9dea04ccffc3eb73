# Runs the learners that are written in R.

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
  as.double(values)
}

# The function by which the core has a learner predict each lesson's `test` rows from its `train`
# rows and their `y`.
own_learner <- function(learner, x, rows, stage, threads) {
  function(lessons, is_binary, seed) {
    withr::with_seed(seed, lapply(lessons, function(lesson) {
      task <- list(
        x = x[lesson$train, , drop = FALSE], y = lesson$y, new_x = x[lesson$test, , drop = FALSE],
        threads = threads, weights = if (length(rows$weights) > 1) rows$weights[lesson$train],
        clusters = rows$clusters[lesson$train], is_binary = is_binary
      )
      run_external(learner, task, stage)
    }))
  }
}
