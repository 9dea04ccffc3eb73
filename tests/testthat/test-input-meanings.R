# Writing a column in another way, at any one place that reads it, changes no result or is said.

skip_if_not_installed("haven")
skip_if_not_installed("survival")

span <- function(values, units) .difftime(values, units)

lean_fit <- function(data, formula, ...) {
  quick_fit(
    data, formula, ...,
    effect_model = learner_linear(0.01), gamma = 0, folds = 2, outcome_model = "linear",
    propensity = 0.5, control = one_split
  )
}

generate_survey <- function(n = 240) {
  units <- sample(c("hours", "days", "weeks"), 3, TRUE)
  stages <- c("early", "mid", "never seen", "late")
  data <- data.frame(w = rep_len(0:1, n), start = .POSIXct(1.6e9 + 1e4 * sample(n), "UTC"))
  data$end <- data$start + 86400 * runif(n, 1, 40)
  data$sex <- haven::labelled(sample(2, n, TRUE), c(male = 1L, female = 2L))
  data$age <- haven::labelled_spss(sample(c(20:60, rep(999, 5)), n, TRUE), na_values = 999)
  data$stage <- ordered(sample(stages[-3], n, TRUE), stages)
  data$wait <- span(sample(20, n, TRUE), units[1])
  data$time <- span(rexp(n, exp(-data$w * (data$sex == 2))) * 10, units[2])
  data$fee <- `units<-`(span(runif(n, 0, 6), units[2]), units[3])
  data$status <- 1 + (runif(n) < 0.8)
  data
}

other_unit <- function(values) {
  `units<-`(values, sample(setdiff(c("mins", "hours", "days", "weeks"), units(values)), 1))
}

codes <- function(values) as.vector(unclass(values))

# By column, other ways to write it.
rewritings <- list(
  wait = c(other_unit, codes), time = c(other_unit, codes), fee = c(other_unit, codes),
  sex = c(codes, haven::as_factor, function(sex) {
    haven::labelled(3L - codes(sex), c(female = 1L, male = 2L))
  }),
  age = c(codes, haven::zap_labels),
  stage = c(droplevels, as.character, function(stage) factor(paste(stage), rev(levels(stage)))),
  status = c(function(status) status - 1, function(status) status == 2),
  end = c(function(end) .POSIXct(unclass(end), "Asia/Tokyo"), as.POSIXlt)
)

conditions <- alist(
  sex == 2, sex == "female", age > 40 & !is.na(age), stage >= "never seen", wait > 10,
  end - start > 20
)

# TRUE if `code` gives `expected`, and "said" if it raises a classed condition that names `column`.
same_or_said <- function(code, expected, column, hears_messages) {
  said <- function(condition) if (grepl(column, conditionMessage(condition))) "said" else condition
  compare <- function() all.equal(code, expected, tolerance = 1e-6)
  tryCatch(
    if (hears_messages) compare() else suppressMessages(compare()),
    ptcate_error = said, ptcate_warning = said, ptcate_message_update = said
  )
}

# Where a fit reads columns again, and which. A refit takes new labels and levels as meant.
places <- list(
  list(
    columns = c("wait", "fee", "sex", "age", "stage", "end"),
    read = function(fit, data, rule) predict(fit, data, "probability")
  ),
  list(
    columns = names(rewritings),
    read = function(fit, data, rule) policy_value(fit, data, baseline = rule)$value
  ),
  list(
    columns = c("wait", "time", "fee", "age", "status", "end"),
    read = function(fit, data, rule) fitted(update(fit, data = data))
  )
)

test_that("a column written in another way changes no result, or is named", {
  model <- survival::Surv(time, status) ~ sex + log(age) + as.integer(stage) + I(wait > 10) +
    as.numeric(end - start)
  for (seed in 1:3) {
    withr::local_seed(seed)
    data <- generate_survey()
    fit <- lean_fit(data, model, horizon = 12, cost = "fee")
    for (place in places) {
      for (column in place$columns) {
        # A rule that reads the column, if any does.
        reads <- vapply(conditions, function(rule) column %in% all.vars(rule), TRUE)
        rule <- rlang::new_formula(NULL, conditions[[which.max(reads + runif(length(reads)))]])
        rewritten <- sample(rewritings[[column]], 1)[[1]](data[[column]])
        is_unitless <- inherits(data[[column]], "difftime") & !inherits(rewritten, "difftime")
        outcome <- same_or_said(
          place$read(fit, with_column(data, column, rewritten), rule), place$read(fit, data, rule),
          column, hears_messages = is_unitless
        )
        expect_identical(outcome, if (is_unitless) "said" else TRUE, label = paste(seed, column))
      }
    }
  }
})

test_that("a later formula sees what the fit's own does, in used and unused columns", {
  for (seed in 1:2) {
    withr::local_seed(seed)
    data <- transform(generate_survey(), y = rnorm(240), x = rnorm(240))
    plain <- with(data, list(
      sex == 2, sex == 2, codes(age) %in% 41:60, stage == "late", codes(wait) > 10,
      codes(end) - codes(start) > 20 * 86400
    ))
    fit <- lean_fit(data, if (seed == 1) y ~ x else y ~ sex + age + stage + wait + start + end)
    # R would give this table's differences in hours.
    new <- transform(data, sex = codes(sex), age = codes(age), stage = as.character(stage))
    new$end[which(!plain[[6]])[1]] <- new$start[which(!plain[[6]])[1]] + 5 * 3600
    for (i in seq_along(conditions)) {
      formula <- rlang::new_formula(NULL, conditions[[i]])
      term <- call("I", conditions[[i]])
      expect_equal(average_effect(fit, by = formula)$rows, as.vector(table(plain[[i]])))
      expect_equal(
        moderators(fit, rlang::new_formula(NULL, term))$estimate,
        moderators(fit, ~ plain[[i]])$estimate
      )
      for (rows in list(NULL, new)) {
        values <- policy_value(fit, rows, baseline = formula)
        expect_equal(values$share_treated[values$rule == "baseline"], mean(plain[[i]]))
      }
      own <- lean_fit(data, rlang::new_formula(quote(y), term))
      expect_identical(predict(own, new) == predict(own, data)[plain[[i]]][1], plain[[i]])
    }
  }
})

survey <- withr::with_seed(1, generate_survey())
survey$time <- span(codes(survey$time), "weeks")

test_that("a horizon and a cost are brought to the outcome's unit", {
  timed <- function(data, ...) lean_fit(data, survival::Surv(time, status) ~ sex, ...)
  fit <- timed(survey, horizon = 12, cost = 2)
  other <- timed(survey, horizon = span(84, "days"), cost = span(336, "hours"))
  expect_same_fit(other, fit, survey, survey)
  chances <- function(...) predict(fit, survey, "probability", ...)
  expect_identical(chances(cost = span(14, "days")), chances())
  survey$weeks <- codes(survey$time)
  plain <- function(...) lean_fit(survey, survival::Surv(weeks, status) ~ sex, ...)
  expect_warning(other <- plain(horizon = span(84, "days"), cost = 2), "`horizon`.*in weeks")
  expect_same_fit(other, fit, survey, survey)
  expect_warning(other <- plain(horizon = 12, cost = span(14, "days")), "`cost`.*in weeks")
  expect_same_fit(other, fit, survey, survey)
  expect_warning(lean_fit(survey, time ~ sex, cost = 2), class = "ptcate_warning_unit")
  in_days <- survival::Surv(`units<-`(survey$time, "days"), survey$status)
  expect_equal(policy_value(fit, survey, y = in_days), policy_value(fit, survey))
})

test_that("a difference of times keeps its unit when one row is short", {
  short <- survey
  short$end[1] <- short$start[1] + 5 * 3600
  stay <- function(from, to) to - from
  formulas <- c(
    end - start ~ sex, as.numeric(stay(start, end)) ~ sex, survival::Surv(end - start, status) ~ sex
  )
  for (formula in formulas) {
    fit <- lean_fit(survey, formula, horizon = if ("status" %in% all.vars(formula)) 30)
    expect_equal(policy_value(fit, short)$value, policy_value(fit, survey)$value, tolerance = 0.03)
  }
  again <- update(fit, data = short)
  expect_equal(policy_value(again)$value, policy_value(fit)$value, tolerance = 0.05)
})

test_that("a status of 1 stays censoring in rows without events", {
  fit <- lean_fit(survey, survival::Surv(time, status) ~ sex, horizon = 5)
  censored <- survey[survey$status == 1, ]
  expect_error(policy_value(fit, censored), "No event", class = "ptcate_error_data")
  expect_error(update(fit, subset = status == 1), "No event", class = "ptcate_error_data")
  expect_warning(
    policy_value(fit, censored, y = survival::Surv(time, status)), class = "ptcate_warning_outcome"
  )
  expect_warning(update(fit, data = rbind(censored, censored)), class = "ptcate_warning_outcome")
})

test_that("long codes are kept apart in groups and clusters", {
  skip_if_not_installed("bit64")
  data <- make_trial()
  for (count in c(4, 40)) {
    data[[paste0("of", count)]] <- bit64::as.integer64("9007199254740992") + seq_len(400) %% count
  }
  fit <- lean_fit(data, y ~ age, clusters = ~of40)
  expect_same_fit(fit, lean_fit(data, y ~ age, clusters = seq_len(400) %% 40))
  for (by in list(~of4, ~ factor(of4), data$of4)) {
    expect_identical(average_effect(fit, by = by)$rows, rep(100L, 4))
  }
})

test_that("`by` crosses its variables as a formula does", {
  fit <- lean_fit(transform(make_trial(), a = rep(0:1, 200), b = rep(0:1, each = 200)), y ~ age)
  crossed <- average_effect(fit, by = ~ member + a + b)$estimate
  expect_length(crossed, 8)
  for (by in c(~ member * (a + b), ~ member / a / b, ~ (member + a + b)^2, ~ member + a * b + a)) {
    expect_identical(average_effect(fit, by = by)$estimate, crossed)
  }
  expect_identical(nrow(average_effect(fit, by = ~ a / 2)), 2L)
  expect_warning(average_effect(fit, by = ~ a - b), class = "ptcate_warning_formula")
})
