study <- make_arms(1500, confounding = 1)
new <- make_arms(400, 2, confounding = 1)
fit <- arms_fit(study, cost = c(shot = 0.3, pill = 0.1))

test_that("several arms give a column per treatment, and the best arm net of cost", {
  effect <- predict(fit, new)
  expect_identical(colnames(effect), c("pill", "shot"))
  expect_lt(mean_square(effect - drug_effects(new)), 0.02)
  best <- max.col(cbind(0, sweep(effect, 2, c(0.1, 0.3))), "first")
  expect_identical(predict(fit, new, "decision"), factor(three_arms[best], three_arms))
  chances <- predict(fit, new, "probability")
  expect_identical(colnames(chances), three_arms)
  expect_equal(rowSums(chances), rep(1, 400))
  expect_identical(max.col(chances, "first"), best)
  expect_identical(predict(fit, new[0, ]), effect[0, ])
  expect_identical(summary(fit)$verdict, "beats")
})

test_that("propensities sum to one and follow the truth, by every learner", {
  learners <- list("auto", "linear")
  if (is_installed("glmnet")) learners <- c(learners, list(learner_glmnet(nlambda = 20)))
  for (learner in learners) {
    chances <- predict(
      arms_fit(study, propensity = learner, outcome_model = learner, folds = 3), type = "propensity"
    )
    expect_equal(rowSums(chances), rep(1, 1500))
    expect_lt(mean(abs(chances - as.matrix(study[paste0("propensity_", three_arms)]))), 0.04)
  }
  expect_equal(rowSums(predict(fit, new, "propensity")), rep(1, 400))
})

test_that("every pseudo-outcome with a meaning for several arms recovers the effects", {
  for (type in c("DR", "RA", "IPW", "PI")) {
    linear <- arms_fit(study, pseudo_outcome = type, effect_model = "linear", gamma = 0)
    expect_lt(
      mean_square(predict(linear, new) - drug_effects(new)), if (type == "IPW") 0.2 else 0.03
    )
    expect_equal(
      model.matrix(~ a + b + c, new) %*% quiet_coef(linear), predict(linear, new), tolerance = 1e-5,
      ignore_attr = TRUE
    )
  }
  tarnet <- arms_fit(
    study, outcome_model = learner_tarnet(c(16, 8), "silu", 0, learn_rate = 0.02), folds = 2
  )
  expect_lt(mean_square(predict(tarnet, new) - drug_effects(new)), 0.1)
  expect_error(arms_fit(pseudo_outcome = "R"), "\"DR\"", class = "ptcate_error_argument")
})

test_that("estimates are their weighted sums of the scores", {
  own <- arms_fit(study, nuisances = study, cost = c(pill = 0.1, shot = 0.3))
  effects <- true_scores(study)[, -1] - true_scores(study)[, 1]
  average <- average_effect(own)
  expect_identical(average$arm, c("pill", "shot"))
  expect_equal(average$estimate, colMeans(effects))
  expect_equal(average$std_error, apply(effects, 2, sd) / sqrt(1500))

  net <- sweep(true_scores(new), 2, c(0, 0.1, 0.3))
  gain <- net[cbind(1:400, as.integer(predict(own, new, "decision")))] - net[, 3]
  values <- policy_value(own, new, baseline = "shot")
  expect_equal(
    unlist(values[values$selected, c("gain", "gain_std_error")], use.names = FALSE),
    c(mean(gain), sd(gain) / 20)
  )
  expect_equal(values$value[match(three_arms, values$arm)], colMeans(net))
})

test_that("retargeting a linear rule among three arms cuts its regret", {
  steep <- function(data) 2 * plogis(10 * as.matrix(data[c("a", "b")])) - 0.5
  data <- make_arms(3000, noise = 0)
  data$y <- cbind(0, steep(data))[cbind(1:3000, match(data$w, three_arms))] + data$c / 10
  linear <- arms_fit(data, effect_model = "linear", cost = 1.1, gamma = c(0, 0.9, 0.98))
  net <- cbind(0, steep(new) - 1.1)
  regret <- function(gamma) {
    mean(
      apply(net, 1, max) - net[cbind(1:400, as.integer(predict(linear, new, "decision", gamma)))]
    )
  }
  expect_gt(linear$gamma, 0)
  expect_lt(regret(NULL), regret(0) / 2)
})

test_that("a lower-is-better outcome mirrors a higher-is-better one for several arms", {
  down <- arms_fit(transform(study, y = -y), cost = c(shot = 0.3, pill = 0.1), maximize = FALSE)
  expect_identical(predict(down, new, "decision"), predict(fit, new, "decision"))
  expect_equal(policy_value(down)$gain, policy_value(fit)$gain, tolerance = 1e-4)
})

test_that("with constant effects, targeting does not beat the arm that looks best", {
  verdicts <- vapply(1:12, function(seed) {
    data <- transform(make_arms(450, seed), y = c + sin(seed * (1:450)^2))
    summary(arms_fit(data, seed = seed, gamma = 0, control = one_split))$verdict
  }, "")
  expect_false("beats" %in% verdicts)
})

test_that("costs and known propensities come in every form", {
  data <- transform(make_arms(300), dear = 0.3, cheap = 0.1)
  values <- function(...) {
    policy_value(arms_fit(data, ..., gamma = 0, folds = 2, control = one_split))
  }
  by_name <- values(cost = c(pill = 0.1, shot = 0.3), propensity = 1 / 3)
  expect_equal(
    values(cost = list(shot = "dear", pill = 0.1, usual = 0), propensity = rep(0.33, 3)), by_name
  )
  columns <- setNames(paste0("propensity_", three_arms), three_arms)
  expect_equal(values(cost = c(shot = "dear", pill = "cheap"), propensity = columns), by_name)
  expect_equal(
    values(
      cost = cbind(pill = data$cheap, shot = 0.3), propensity = unname(as.matrix(data[columns]))
    ), by_name
  )
  expect_equal(values(cost = dear), values(cost = 0.3))

  two <- function(propensity) {
    suppressMessages(values(arms = c("usual", "shot"), propensity = propensity))
  }
  expect_equal(two(c(usual = 0.25, pill = 0.45, shot = 0.3)), two(6 / 11))
})

test_that("bad arms, costs and propensities are refused before training", {
  refuses <- function(text, ...) expect_error(arms_fit(...), text, class = "ptcate_error")
  refuses("\"jab\", which is not an arm", cost = c(pill = 1, jab = 2))
  refuses("named by arm", cost = c(1, 2))
  refuses("control", cost = c(usual = 1, pill = 1, shot = 1))
  refuses("sums to 1.5", propensity = c(usual = 0.5, pill = 0.5, shot = 0.5))
  refuses("without an arm's name", propensity = c(0.2, 0.3, 0.5))
  refuses("`mu_shot`", nuisances = make_arms()[c("mu_usual", "mu_pill")])
  refuses("\"shot\" has 4 rows", transform(make_arms(), w = rep(three_arms, c(448, 448, 4))))
  refuses("21 arms; the limit is 20", transform(make_arms(), w = 1:900 %% 21), arms = 0:20)
  expect_warning(arms_fit(cost = c(pill = 0.1)), "leaves out \"shot\"", class = "ptcate_warning")
})

test_that("twenty ordered doses borrow strength from each other", {
  data <- transform(make_arms(2000), w = 1:2000 %% 20)
  data$y <- data$c + data$w / 19 * data$b + withr::with_seed(1, rnorm(2000))
  doses <- arms_fit(data, arms = 0:19, gamma = 0, control = one_split)
  # A hundred rows alone would give each dose's slope an error of about 0.25.
  slopes <- apply(predict(doses, new), 2, function(effect) coef(lm(effect ~ new$b))[[2]])
  expect_lt(sqrt(mean_square(slopes - 1:19 / 19)), 0.15)
})

test_that("diagnostics, tidiers and plots name each treatment", {
  linear <- arms_fit(study, effect_model = "linear", budget = 0.5, price = c(pill = 1, shot = 2))
  for (each in list(fit, linear)) {
    check <- calibration(each, gamma = 0)
    expect_identical(unique(check$arm), c("pill", "shot"))
    expect_equal(attr(check, "test")$slope, c(1, 1), tolerance = 0.15)
    expect_setequal(importance(each)$variable[1:2], c("a", "b"))
    expect_identical(augment(each, new)$.effect_shot, unname(predict(each, new)[, "shot"]))
    expect_identical(glance(each)$average_effect_pill, average_effect(each)$estimate[1])
    expect_identical(rownames(confint(each)), c("pill", "shot"))
    expect_output(print(summary(each)), "all shot")
    expect_output(print(each), "\"shot\" to")
    plots <- c(
      lapply(c("tradeoff", "effect", "alpha", "overlap", "loss"), plot, x = each),
      lapply(list(gain_curve(each), check), plot)
    )
    withr::local_pdf(NULL)
    for (one in plots) expect_silent(ggplot2::ggplotGrob(one))
  }
  expect_identical(suppressMessages(tidy(linear))$arm, rep(c("pill", "shot"), each = 4))
})
