test_that("fits saved in format 1 open whole, with the same predictions", {
  for (name in c("network", "linear")) {
    saved <- readRDS(test_path("fixtures", paste0("format-1-", name, ".rds")))
    for (type in names(saved$predictions)) {
      expect_equal(
        predict(saved$fit, saved$newdata, type), saved$predictions[[type]],
        tolerance = 1e-5
      )
    }
    expect_identical(predict(saved$fit), saved$out_of_fold)
    values <- policy_value(saved$fit, saved$newdata)
    expect_equal(values[names(saved$policy_value)], saved$policy_value, tolerance = 1e-5)
    expect_identical(glance(saved$fit)[names(saved$glance)], saved$glance)
    # Format 1 ranked across folds, which was wrong everywhere but at the curve's ends.
    curve <- gain_curve(saved$fit)[names(saved$gain_curve)]
    expect_equal(curve[c(1, 101), 1:3], saved$gain_curve[c(1, 101), 1:3])
    expect_lt(max(abs(curve$gain - saved$gain_curve$gain)), max(curve$std_error) / 2)
    expect_true(all(is.finite(average_effect(saved$fit, "treated")$conf_low)))
    expect_identical(slim(saved$fit)$format, 3L)
    expect_equal(predict(saved$fit, type = "alpha"), saved$out_of_fold_alpha, tolerance = 1e-5)
  }
})

test_that("fits saved in every later format open whole, with the same answers", {
  withr::local_pdf(NULL)
  files <- list.files(test_path("fixtures"), "^format-[2-9]-")
  expect_length(grep("^format-2", files), 8)
  for (name in files) {
    saved <- readRDS(test_path("fixtures", name))
    for (question in names(saved$answers)) {
      expected <- saved$answers[[question]]
      expect_equal(
        saved_answer(question, saved$fit, saved$newdata, names(expected)), expected,
        tolerance = 1e-5, label = paste(name, question)
      )
    }
    expect_output(print(summary(saved$fit)), "Verdict")
    type <- if (grepl("censoring|causes", name)) "survival" else "overview"
    expect_s3_class(ggplot2::ggplotGrob(plot(saved$fit, type)), "gtable")
  }
})

leaves <- function(x, path = integer()) {
  if (!is.list(x) || length(x) == 0) {
    return(list(path))
  }
  unlist(lapply(seq_along(x), function(i) leaves(x[[i]], c(path, i))), recursive = FALSE)
}

test_that("a fit is plain data, also when made beside large objects", {
  make <- function(ballast) {
    force(ballast)
    twice <- function(x) 2 * x
    learner <- learner_custom(function(x, y) mean(y), function(model, x) rep(model, nrow(x)))
    quick_fit(
      formula = y ~ twice(score) + poly(age, 2), modifiers = ~ twice(score), propensity = learner
    )
  }
  fit <- make(runif(1e6))
  types <- vapply(leaves(fit), function(path) typeof(fit[[path]]), "")
  expect_false(any(types %in% c("environment", "closure", "externalptr")))
  expect_identical(serialize(fit, NULL), serialize(make(NULL), NULL))
})

test_that("a slim fit has no per-row data, and still predicts and reports", {
  data <- make_trial(4003)
  fit <- quick_fit(
    data,
    weights = rep_len(1:2, 4003), clusters = rep_len(1:500, 4003), propensity = rep(0.5, 4003)
  )
  small <- slim(fit)
  expect_lt(max(vapply(leaves(small), function(path) length(small[[path]]), 0)), 4003)
  expect_identical(predict(small, data, "probability"), predict(fit, data, "probability"))
  expect_identical(summary(small), summary(fit))
  expect_identical(
    policy_value(small, data, propensity = 0.5, weights = NULL, clusters = NULL),
    policy_value(fit, data, propensity = 0.5, weights = NULL, clusters = NULL)
  )
  for (needs_rows in list(
    predict, gain_curve, calibration, importance, augment, function(fit) plot(fit, "overlap")
  )) {
    expect_error(needs_rows(small), "slim", class = "ptcate_error")
  }
})

test_that("a newer format is refused by every entry point", {
  fit <- quick_fit(effect_model = "linear")
  fit$format <- 4L
  entries <- list(
    predict, summary, print, plot, coef, nobs, policy_value, average_effect, gain_curve,
    calibration, importance, slim, tidy, glance, augment
  )
  for (entry in entries) expect_error(entry(fit), "Update ptcate", class = "ptcate_error_fit")
  expect_error(
    policy_value(lm(y ~ age, make_trial())), "ptcate()",
    fixed = TRUE,
    class = "ptcate_error_argument"
  )
})

test_that("damage to any part gives a classed error or leaves finite predictions", {
  new <- make_trial(20, 2)
  fit <- slim(quick_fit(gamma = 0, folds = 1))
  damages <- list(
    function(v) NULL, function(v) v[-1], function(v) c(v, v), function(v) "text",
    function(v) replace(v, 1, NA),
    function(v) v * 1e9, function(v) -v
  )
  outcome_of <- function(damage, path) {
    fit[[path]] <- damage(fit[[path]])
    tryCatch(
      all(is.finite(suppressWarnings(c(predict(fit, new), predict(fit, new, "probability"))))),
      ptcate_error = function(error) "refused",
      error = function(error) paste(toString(path), conditionMessage(error))
    )
  }
  outcomes <- unlist(lapply(leaves(fit), function(path) {
    applies <- rep(c(TRUE, is.atomic(fit[[path]]), is.numeric(fit[[path]])), c(1, 4, 2))
    lapply(damages[applies], outcome_of, path)
  }))
  expect_setequal(outcomes, c("refused", "TRUE"))
})

test_that("the core itself refuses a model that would read out of bounds", {
  fit <- quick_fit(gamma = 0)
  design <- apply_recipe(fit$recipe, new_table(fit, make_trial(5)))
  model <- fit$path$points[[1]]$effect
  changes <- list(
    list(weights = 1), list(hidden = 1e9), list(coefficients = 1), list(intercept = 1:3),
    list(first_output = 50),
    list(inputs = list(column = model$inputs$column + 50L)),
    list(terms = list(size = model$terms$size + 1L))
  )
  for (change in changes) {
    expect_error(
      run_models(list(modifyList(model, change)), design),
      class = "ptcate_error_fit"
    )
  }
})

test_that("damaged per-row data and nuisance models are refused", {
  fit <- quick_fit()
  expect_error(
    gain_curve(modifyList(fit, list(rows = list(y = 1:3)))),
    class = "ptcate_error_fit"
  )
  expect_error(
    gain_curve(modifyList(fit, list(rows = list(clusters = rep(-5L, 400))))),
    class = "ptcate_error_fit"
  )
  fit$training$alphas[[2]]$scale <- NULL
  expect_error(predict(fit, type = "probability"), class = "ptcate_error_fit")
  fit$nuisances$outcome$members[[2]]$scale <- NaN
  expect_error(policy_value(fit, make_trial()), class = "ptcate_error_fit")
})

test_that("damage to limits, further outcomes, instruments and doses is refused", {
  data <- transform(make_trial(), amount = sin(seq_len(400)) + 1, fee = 0.1, harm = y^2)
  data$took <- data$w * data$member
  small_fit <- function(...) {
    ptcate(y ~ score, data, ..., effect_model = "tree", gamma = 0, folds = 1, seed = 1)
  }
  expect_refused <- function(fit, ...) {
    expect_s3_class(open_fit(fit), "ptcate")
    for (path in list(...)) {
      for (damage in list(NULL, replace(fit[[path]], 1, NA))) {
        damaged <- fit
        damaged[[path]] <- damage
        expect_error(open_fit(damaged), class = "ptcate_error_fit", label = toString(path))
      }
    }
  }
  limited <- small_fit("w", budget = 0.1, limits = limit_outcome("harm", 1))
  names(limited$settings$limits) <- names(limited$path$points) <- "first"
  expect_refused(
    limited, c("settings", "limits", "first", "bounds"), c("results", "limits"),
    c("rows", "also", "harm", "y"), c("also", "harm", "reading", "keeps_missing")
  )
  limited$path$points$first$lottery[[2]] <- NULL
  expect_error(open_fit(limited), class = "ptcate_error_fit")
  expect_refused(small_fit("took", instrument = "w"), c("arm_details", "taken"), c("rows", "taken"))
  expect_refused(
    small_fit(dose = "amount", cost = "fee"), c("arm_details", "doses"), c("cost", "times"),
    c("arm_details", "knots", "is_atom"), c("rows", "amount")
  )
})
