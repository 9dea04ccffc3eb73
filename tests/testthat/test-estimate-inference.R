test_that("intervals, tests and adjustments agree with R's distributions", {
  grid <- expand.grid(level = c(0.1, 0.95, 1 - 1e-7), df = c(1, 1.7, 12, 3e4, Inf))
  expect_equal(
    mapply(cpp_critical_value, grid$level, grid$df),
    qt((1 - grid$level) / 2, grid$df, lower.tail = FALSE),
    tolerance = 1e-8
  )
  p_values <- c(0.04, NA, 0.001, 0.3, 0.04, 0.9)
  expect_equal(cpp_holm(p_values), p.adjust(p_values, "holm"))
  data <- transform(make_trial(), site = 1:40)
  for (fit in list(quick_fit(), quick_fit(data, clusters = "site"))) {
    for (by in c(~region, ~age)) {
      test <- attr(average_effect(fit, by = by), "test")
      expect_equal(test$p_value, pf(test$statistic, test$df, test$df_error, lower.tail = FALSE))
    }
  }
})

test_that("a fit is one call into the core, however many splits it takes", {
  calls <- 0
  count <- function() calls <<- calls + 1
  package <- asNamespace("ptcate")
  suppressMessages(trace("in_core", as.call(list(count)), print = FALSE, where = package))
  withr::defer(suppressMessages(untrace("in_core", where = package)))
  calls_with <- function(repeats) {
    calls <<- 0
    fit <- quick_fit(control = ptcate_control(repeats = repeats))
    c(calls = calls, splits = fit$counts$splits)
  }
  expect_equal(calls_with(3) - calls_with(1), c(calls = 0, splits = 2))
})

test_that("?ptcate_format names every field of a fit", {
  page <- paste(tools::Rd_db("ptcate")[["ptcate_format.Rd"]], collapse = "")
  skip_if_not(nzchar(page), "the help pages are not installed")
  data <- transform(make_trial(), site = 1:40, y = replace(y, 1:30, NA))
  fit <- quick_fit(data, clusters = "site", budget = 0.3, missing_outcome = "model")
  fields <- c(names(fit), unlist(lapply(fit[names(fit) != "call"], names)))
  is_named <- vapply(paste0("\\code{", fields, "}"), grepl, TRUE, page, fixed = TRUE)
  expect_identical(unname(fields[!is_named]), character())
})
