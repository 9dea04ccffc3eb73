# A hidden `keen` drives both uptake and outcome. The effect is 1 + a, and `share(data)` comply.
make_offers <- function(n = 1000, seed = 1, share = function(data) 0.6, is_one_sided = FALSE) {
  withr::local_seed(seed)
  data <- data.frame(a = runif(n, -1.5, 1.5), b = runif(n, -1, 1), z = rbinom(n, 1, 0.5))
  keen <- rnorm(n)
  data$took <- ifelse(runif(n) < share(data), data$z, !is_one_sided & keen > 0)
  data$y <- data$b + data$took * (1 + data$a) + keen + 0.3 * rnorm(n)
  data
}

offer_fit <- function(data = offers, formula = y ~ a + b, ..., instrument = "z", gamma = 0) {
  ptcate(
    formula, data, "took", ...,
    instrument = instrument, gamma = gamma, folds = 3, seed = 1, control = one_split
  )
}

# By arm, the doubly robust scores of a column whose `means` the fit has predicted.
offer_scores <- function(fit, values, means) {
  rows <- fit$rows
  vapply(1:2, FUN.VALUE = rows$y, function(k) {
    means[[k]] + (rows$arm == k - 1) / rows$propensity[[k]] * (values - means[[k]])
  })
}

offer_gaps <- function(fit) {
  list(
    y = drop(offer_scores(fit, fit$rows$y, fit$rows$mu) %*% c(-1, 1)),
    took = drop(offer_scores(fit, fit$rows$taken, fit$rows$uptake) %*% c(-1, 1))
  )
}

offers <- make_offers(2000)
offered <- offer_fit(cost = 0.8)

test_that("effects on compliers are found where the treatment is confounded", {
  average <- average_effect(offered)
  expect_lt(abs(average$estimate - 1), 3 * average$std_error)
  expect_equal(glance(offered)$compliance, 0.6, tolerance = 0.1)
  expect_equal(
    average_effect(offered, "assignment")$estimate,
    average$estimate * average_effect(offered, "uptake")$estimate
  )
  people <- make_offers(200, 2)
  effects <- predict(offered, people, interval = "confidence")
  expect_lt(mean_square(effects$estimate - 1 - people$a), 0.06)
  expect_gt(mean(effects$conf_low < 1 + people$a & 1 + people$a < effects$conf_high), 0.85)
  expect_gt(mean((predict(offered, people, "decision") == "1") == (people$a > -0.2)), 0.9)
  expect_equal(average_effect(offered, by = ~ a > 0)$estimate, c(0.25, 1.75), tolerance = 0.25)
  expect_equal(moderators(offered)$estimate, c(1, 0), tolerance = 0.3)
})

test_that("the ends of the interval are the effects that a test just rejects", {
  gaps <- offer_gaps(offered)
  average <- average_effect(offered, level = 0.9)
  expect_equal(average$estimate, mean(gaps$y) / mean(gaps$took))
  statistic <- function(effect) unname(t.test(gaps$y - effect * gaps$took)$statistic)
  expect_equal(statistic(average$conf_low), qnorm(0.95))
  expect_equal(statistic(average$conf_high), -qnorm(0.95))
})

test_that("slopes solve the instrumented equations", {
  gaps <- offer_gaps(offered)
  basis <- cbind(1, offers$a, offers$b)
  expect_equal(
    moderators(offered, ~ a + b)$estimate,
    drop(solve(crossprod(basis, basis * gaps$took), crossprod(basis, gaps$y)))
  )
})

test_that("the cost is paid by those who take the treatment, offered or not", {
  rows <- offered$rows
  net <- offer_scores(offered, rows$y, rows$mu) -
    0.8 * offer_scores(offered, rows$taken, rows$uptake)
  values <- policy_value(offered)
  expect_equal(values$value[match(c("none", "all"), values$rule)], colMeans(net))
  expect_equal(values$value[values$rule == "observed"], mean(offers$y - 0.8 * offers$took))
  # 0.6 comply, and E max(a + 0.2, 0) = 1.7^2 / 6.
  fresh <- suppressMessages(policy_value(offered, make_offers(4000, 3)))[1, ]
  expect_lt(abs(fresh$gain - 0.6 * 1.7^2 / 6), 3 * fresh$gain_std_error)
})

test_that("without covariates it is Wald's ratio, and nobody takes what was not offered", {
  data <- make_offers(is_one_sided = TRUE)
  fit <- offer_fit(data, y ~ 1, propensity = 0.5)
  expect_equal(
    average_effect(fit)$estimate, cov(data$y, data$z) / cov(data$took, data$z),
    tolerance = 0.01
  )
  expect_equal(unique(fit$rows$uptake[[1]]), 0)
})

test_that("full compliance gives the trial's own average", {
  data <- make_offers(400, share = function(data) 1)
  plain <- ptcate(y ~ a + b, data, z, gamma = 0, folds = 3, seed = 1, control = one_split)
  expect_equal(average_effect(offer_fit(data)), average_effect(plain))
})

test_that("a weak instrument warns, and its intervals have no bounds", {
  data <- make_offers(600, share = function(data) 0)
  expect_warning(fit <- offer_fit(data), class = "ptcate_warning_instrument")
  ends <- c("conf_low", "conf_high")
  expect_equal(unlist(average_effect(slim(fit))[ends], use.names = FALSE), c(-Inf, Inf))
  effects <- predict(fit, data[1:5, ], interval = "confidence")
  expect_true(all(is.finite(effects$estimate), is.infinite(unlist(effects[ends]))))
  expect_true(all(is.finite(unlist(average_effect(fit, "assignment")))))
  expect_output(print(fit), "weak")
})

test_that("a region without compliers gets tame effects, and no scarce offers", {
  data <- make_offers(2500, share = function(data) 0.8 * (data$b > 0))
  fit <- offer_fit(data, budget = 0.25, gamma = c(0, 0.9))
  people <- make_offers(1000, 2)
  expect_lt(max(abs(predict(fit, people, gamma = 0) - 1 - people$a)), 1)
  is_offered <- predict(fit, people, "decision") == "1"
  expect_equal(mean(is_offered), 0.25, tolerance = 0.2)
  expect_gt(mean(people$b[is_offered] > 0), 0.9)
  expect_warning(average_effect(fit, by = ~ b > 0), "FALSE", class = "ptcate_warning_instrument")
})

test_that("a constant effect does not seem to vary where compliance does", {
  data <- make_offers(2000, share = function(data) plogis(3 * data$b))
  data$y <- data$y + data$took * (4 - data$a)
  expect_gt(glance(offer_fit(data))$heterogeneity_p, 0.05)
})

test_that("the offer is the value that raises the uptake", {
  data <- make_offers(500)
  data$sent <- ifelse(data$z == 1, "letter", "none")
  expect_message(fit <- offer_fit(data, instrument = "sent"), class = "ptcate_message_instrument")
  expect_equal(fit$arms, c("none", "letter"))
  reference <- offer_fit(data)
  expect_equal(average_effect(fit), average_effect(reference))
  expect_equal(policy_value(fit, data), policy_value(reference, data))
  expect_error(
    offer_fit(data, instrument = "sent", propensity = 0.49), "chance of",
    class = "ptcate_error_data"
  )
})

test_that("a fit can be stored, slimmed, updated and printed", {
  path <- withr::local_tempfile()
  saveRDS(slim(offered), path)
  stored <- readRDS(path)
  expect_equal(glance(stored), glance(offered))
  expect_equal(policy_value(stored, offers), policy_value(offered, offers))
  expect_equal(average_effect(update(offered, cost = 0)), average_effect(offered))
  text <- paste(capture.output(stored), collapse = " ")
  for (words in c("compliers", "only through", "offers")) expect_match(text, words)
  expect_output(print(average_effect(offered, by = ~ a > 0)), "on compliers, took = 1 against 0")
})

test_that("clusters, weights and further outcomes carry over", {
  data <- make_offers(600)
  data$twice <- 2 * data$y
  data$weight <- 1 + (data$a > 0)
  data$id <- seq_len(600)
  fit <- offer_fit(data[rep(1:600, 2), ], weights = "weight", clusters = "id", also = ~twice)
  gaps <- lapply(offer_gaps(fit), function(gap) rowsum(gap * data$weight, rep(1:600, 2)))
  average <- average_effect(fit)
  expect_equal(average$estimate, sum(gaps$y) / sum(gaps$took))
  expect_equal(
    average$std_error, sqrt(sum((gaps$y - average$estimate * gaps$took)^2)) / sum(gaps$took),
    tolerance = 0.01
  )
  expect_equal(average_effect(fit, outcome = "twice"), 2 * average, tolerance = 1e-3)
})

test_that("what an instrument cannot do is refused", {
  data <- make_offers(200)
  refused <- function(call, words) expect_error(call, words, class = "ptcate_error")
  refused(offer_fit(data, instrument = rep(1, 200)), "must have two values, but has 1")
  refused(offer_fit(data, instrument = rep_len(1:3, 200)), "must have two values, but has 3")
  refused(offer_fit(with_column(data, "took", rep_len(0:2, 200)), arms = 0:1), "two values")
  refused(offer_fit(data, y ~ a + z), "`z` is the instrument")
  refused(offer_fit(with_column(data, "copy", 1 - data$z), y ~ a + copy), "is the instrument")
  refused(offer_fit(data, pseudo_outcome = "DR"), "pseudo_outcome")
  refused(offer_fit(data, nuisances = data.frame(mu0 = data$a, mu1 = 0, propensity = 0.5)), "nuis")
  gaps <- with_column(data, "y", replace(data$y, 1:20, NA))
  refused(offer_fit(gaps, missing_outcome = "model"), "censored or missing")
  refused(average_effect(offered, scale = "ratio"), "assignment")
  refused(average_effect(offered, by = ~z), "instrument")
  refused(sensitivity(offered), "instrument")
})

test_that("the trial of vitamin A agrees with its reference", {
  folder <- file.path(Sys.getenv("PTCATE_DATA"), "studies")
  skip_if_not(dir.exists(folder), "PTCATE_DATA does not name a folder with studies/")
  data <- read.csv(list.files(folder, "^vitamin_a", full.names = TRUE))
  fit <- ptcate(
    survived ~ 1, data, vitaminA_received,
    instrument = vitaminA_assigned, gamma = 0, seed = 1, control = one_split
  )
  expect_lt(abs(average_effect(fit)$estimate - 0.0032), 0.0006)
})

test_that("a limit on a share follows its value when that turns out to be the offer", {
  data <- transform(make_offers(500), sent = ifelse(z == 1, "letter", "none"))
  fit <- suppressMessages(offer_fit(data, instrument = "sent", limits = limit_share("letter", 0.2)))
  expect_equal(mean(predict(fit, data, "decision") == "letter"), 0.2, tolerance = 0.05)
})

test_that("a cost asks which of the treatment's values pays it", {
  data <- transform(make_offers(200), took = ifelse(took == 1, "drug", "none"))
  expect_error(offer_fit(data, cost = 1), "\"drug\", \"none\"", class = "ptcate_error_argument")
  data$took <- factor(data$took)
  expect_warning(suppressMessages(offer_fit(data, cost = 1)), "\"none\" is the treated one")
})

test_that("the instrument is no outcome or group", {
  expect_error(offer_fit(also = ~z), "reads the instrument", class = "ptcate_error")
  expect_error(offer_fit(limits = limit_disparity(~z, 0.1)), "before", class = "ptcate_error")
})
