skip_if_not_installed("survival")

# Two causes with constant hazards. Treatment lowers the first along `b` and raises the second, and
# both treatment and censoring follow the first's risk.
cause_rates <- function(data, w) {
  cbind(cancer = 0.6 * exp(1.2 * data$a - w * (0.5 + data$b)), heart = 0.4 * exp(0.5 * w - data$a))
}

make_causes <- function(n = 1500, seed = 1, censoring = 0.6, arms = 2) {
  withr::local_seed(seed)
  data <- data.frame(a = runif(n, -1, 1), b = runif(n, -1, 1))
  data$w <- rbinom(n, arms - 1, plogis(0.6 * data$a))
  rates <- cause_rates(data, data$w)
  lost <- censoring * exp(1.2 * data$a * (2 * (data$w > 0) - 1))
  times <- matrix(rexp(3 * n), n) / cbind(lost, rates)
  data$time <- apply(times, 1, min)
  data$end <- factor(apply(times, 1, which.min), 1:3, c("alive", "cancer", "heart"))
  data
}

cause_effects <- function(data, estimand = "risk", w = 1) {
  value <- function(rates) {
    total <- rowSums(rates)
    dead <- 1 - exp(-total)
    rates / total * if (estimand == "risk") dead else 1 - dead / total
  }
  value(cause_rates(data, w)) - value(cause_rates(data, 0))
}

causes_fit <- function(data = make_causes(), formula = Surv(time, end) ~ a + b, ...,
                       horizon = 1, cause = "cancer") {
  quick_fit(data, formula, ..., horizon = horizon, cause = cause, gamma = 0, control = one_split)
}

expect_within_errors <- function(table, truth) {
  expect_lt(max(abs(table$estimate - truth) / table$std_error), 3)
}

test_that("every cause's effects are right under confounding and censoring, in three arms", {
  data <- make_causes(9000, arms = 3)
  for (estimand in c("risk", "time_lost")) {
    fit <- causes_fit(data, estimand = estimand, arms = 0:2)
    truths <- sapply(1:2, function(w) colMeans(cause_effects(data, estimand, w)))
    for (cause in rownames(truths)) {
      expect_within_errors(average_effect(fit, outcome = cause), truths[cause, ])
    }
  }
})

test_that("without covariates, risks, times lost and curves are Aalen and Johansen's", {
  for (step in c(1e-9, 0.25)) {
    data <- transform(make_causes(600), time = step * floor(time / step))
    peer <- survival::survfit(survival::Surv(time, end) ~ w, data)
    tolerance <- if (step > 0.1) 1e-6 else 0.015
    risk <- causes_fit(data, Surv(time, end) ~ 1, propensity = mean(data$w), folds = 1)
    lost <- update(risk, estimand = "time_lost")
    curves <- plot(risk, "survival")$data
    at_end <- summary(peer, times = 1)
    areas <- matrix(summary(peer, rmean = 1)$table[, "rmean"], 2)
    for (state in 2:3) {
      cause <- levels(data$end)[state]
      values <- policy_value(risk, outcome = cause)[3:2, ]
      expect_equal(values$value, at_end$pstate[, state], tolerance = tolerance)
      expect_equal(values$std_error, at_end$std.err[, state], tolerance = 0.05)
      expect_equal(
        policy_value(lost, outcome = cause)$value[3:2], areas[, state], tolerance = tolerance
      )
      drawn <- curves[curves$cause == cause & curves$rule == "everyone on 1", ]
      expect_equal(
        drawn$incidence[drawn$time %in% c(0.5, 1)],
        summary(peer, times = c(0.5, 1))$pstate[3:4, state], tolerance = tolerance
      )
    }
  }
})

test_that("a competing event is seen, and another cause is as it would be as the main one", {
  data <- make_causes(400, censoring = 0)
  plain <- causes_fit(
    data, end == "cancer" & time <= 1 ~ a + b, horizon = NULL, cause = NULL, maximize = FALSE
  )
  expect_same_fit(causes_fit(data), plain, data, data)
  expect_output(print(causes_fit(data)), "the risk of \"heart\": ")
  data <- make_causes(600)
  expect_equal(
    average_effect(causes_fit(data), outcome = "heart"),
    average_effect(causes_fit(data, cause = "heart"))
  )
})

test_that("a single cause's risk and time lost mirror its survival and mean time", {
  data <- make_causes(600)
  single <- function(estimand) {
    causes_fit(data, Surv(time, end != "alive") ~ a + b, cause = NULL, estimand = estimand)
  }
  for (pair in list(c("risk", "survival"), c("time_lost", "rmst"))) {
    expect_equal(summary(single(pair[1]))$gain, summary(single(pair[2]))$gain, tolerance = 1e-3)
    expect_equal(predict(single(pair[1])), -predict(single(pair[2])), tolerance = 1e-3)
  }
})

test_that("lower is better unless `maximize` is given, also through update()", {
  data <- make_causes(600)
  is_lower <- function(fit) fit$settings$direction < 0
  fit <- causes_fit(data)
  expect_gt(mean((predict(fit, data, "decision") == "1") == (cause_effects(data)[, 1] < 0)), 0.7)
  expect_true(is_lower(update(fit, estimand = "time_lost")))
  expect_false(is_lower(update(causes_fit(data, maximize = TRUE), cause = "heart")))
  any_event <- update(fit, Surv(time, end != "alive") ~ ., cause = NULL)
  expect_false(is_lower(any_event))
  expect_true(is_lower(update(any_event, estimand = "risk")))
})

test_that("new rows are read by their causes' names", {
  fit <- unserialize(serialize(slim(causes_fit()), NULL))
  new <- make_causes(3000, 2, censoring = 0.3)
  valued <- function(rows, cause) suppressMessages(policy_value(fit, rows, outcome = cause))
  truths <- colMeans((predict(fit, new, "decision") == "1") * cause_effects(new))
  for (cause in names(truths)) {
    values <- valued(new, cause)
    expect_within_errors(
      list(estimate = values$value[1] - values$value[3], std_error = values$gain_std_error[1]),
      truths[[cause]]
    )
  }
  expect_identical(valued(transform(new, end = factor(end, rev(levels(end)))), "heart"), values)
  levels(new$end)[3] <- "stroke"
  expect_error(valued(new, "cancer"), "stroke", class = "ptcate_error_data")
})

test_that("causes that cannot be read are refused, and doubtful ones are named", {
  data <- make_causes(300)
  refuses <- function(text, ...) expect_error(causes_fit(...), text, class = "ptcate_error")
  refuses("`cause` is missing", data, cause = NULL)
  refuses("\"alive\", is censoring", data, cause = "alive")
  refuses("one level", data, cause = c("cancer", "heart"))
  refuses("tell causes apart", data, estimand = "rmst")
  refuses("needs causes", data, Surv(time, end == "cancer") ~ a)
  refuses("need a censored outcome", data, time ~ a, horizon = NULL)
  refuses("text for a status", transform(data, end = as.character(end)))
  refuses("needs a `horizon`", data, horizon = NULL)
  refuses("at most 20", transform(data, end = factor(1:300 %% 30)), cause = "1")
  data$end <- factor(data$end, c(levels(data$end), "stroke"))
  refuses("No event \"stroke\"", data, cause = "stroke")
  expect_message(causes_fit(data), "stroke", class = "ptcate_message_rows")

  data$end <- relevel(droplevels(data$end), "heart")
  expect_warning(causes_fit(data), "not \"alive\"", class = "ptcate_warning_outcome")
  levels(data$end)[2] <- "well"
  fit <- causes_fit(transform(data, end = relevel(end, "well")))
  expect_warning(update(fit, data = data), "not \"well\"", class = "ptcate_warning_outcome")
})

test_that("the prostate trial's risks are as Aalen and Johansen have them", {
  path <- file.path(Sys.getenv("PTCATE_DATA"), "studies", "prostate.csv.gz")
  skip_if_not(file.exists(path), "PTCATE_DATA does not hold the prostate trial")
  fit <- causes_fit(
    read.csv(path, stringsAsFactors = TRUE), Surv(survtime, cause) ~ age + hx + bm + hg,
    treatment = "rx", horizon = 36, cause = "prostate"
  )
  risks <- sapply(c("prostate", "vascular"), function(cause) {
    policy_value(fit, outcome = cause)$value[3:2]
  })
  expect_lt(max(abs(risks - c(0.241, 0.134, 0.177, 0.248))), 0.014)
})

test_that("a limit on another cause holds the rule back", {
  data <- make_causes(4000)
  new <- make_causes(5000, 2)
  harm <- function(fit) mean((predict(fit, new, "decision") == "1") * cause_effects(new)[, "heart"])
  expect_gt(harm(causes_fit(data)), 0.09)
  limited <- harm(causes_fit(data, limits = limit_outcome("heart", at_most = 0.05)))
  expect_true(limited > 0.015 && limited < 0.06)
})
