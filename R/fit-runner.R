# The one door through which the core calls R during a fit. Each function may be NULL.
#   progress(stage, done, total)                 tells of the work done
#   outcome, propensity(lessons, is_binary, seed)  a learner's predictions for each lesson
#   workers(split, changes)                      the folds of one split, fitted on a future plan

fold_runner <- function(data, study, learners, settings, control, threads, progress) {
  if (control$distributed) check_package("future.apply", "`distributed = TRUE`")
  # A sequential plan would only ignore `threads`.
  has_workers <- control$distributed && !inherits(future::plan(), "sequential")
  delayedAssign("x", design_matrix(data$covariates, study$covariates$recipe))
  teacher <- function(role) {
    learner <- learners[[role]]
    if (is_external(learner)) own_learner(learner, x, data$rows, paste(role, "model"), threads)
  }
  list(
    threads = threads, progress = progress, outcome = teacher("outcome"),
    propensity = teacher("propensity"), workers = if (has_workers) plan_workers(data, settings)
  )
}

# One chunk of folds per worker, so that each receives the data once per split.
plan_workers <- function(data, settings) {
  # A view of a matrix would be serialised with the whole matrix, once per column.
  for (design in c("covariates", "modifiers")) {
    data[[design]]$columns <- lapply(data[[design]]$columns, piece_values)
  }
  if (identical(data$modifiers, data$covariates)) data["modifiers"] <- list(NULL)
  folds <- seq_len(settings$folds) - 1L
  chunks <- split(folds, (folds * min(future::nbrOfWorkers(), length(folds))) %/% length(folds))
  function(split, changes) {
    data$rows[names(split)] <- split
    withr::local_options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
    fits <- tryCatch(
      withr::with_preserve_seed(future.apply::future_lapply(
        chunks, fit_folds_on_worker,
        data = data, settings = replace(settings, names(changes), changes),
        simd = instruction_set(), future.seed = NULL, future.globals = FALSE,
        future.packages = "ptcate"
      )),
      error = function(error) {
        fail(
          "training", "Failed in cross-fitting on a worker of the `future` plan.",
          "Check that the workers are running and have this version of ptcate.",
          parent = error
        )
      }
    )
    unlist(unname(fits), recursive = FALSE)
  }
}

fit_folds_on_worker <- function(folds, data, settings, simd) {
  withr::local_envvar(PTCATE_SIMD = simd)
  data$modifiers <- data$modifiers %||% data$covariates
  in_core(cpp_fit_folds(data, settings, folds, thread_count()))
}

# A close verdict lengthens the bar once, to the most splits that it can take.
progress_bar <- function(verbose) {
  if (!verbose) {
    return(list(update = NULL, close = function() NULL))
  }
  id <- cli::cli_progress_bar(
    total = 1, auto_terminate = FALSE, .auto_close = FALSE,
    format = "{cli::pb_status} {cli::pb_bar} {cli::pb_percent} | time left: {cli::pb_eta}"
  )
  shown <- ""
  update <- function(stage, done, total) {
    cli::cli_progress_update(
      id = id, set = done, total = total, status = stage, force = stage != shown
    )
    shown <<- stage
  }
  list(update = update, close = function() cli::cli_progress_done(id))
}
