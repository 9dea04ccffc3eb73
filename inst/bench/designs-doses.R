# Designs with a known curve in a dose. Each has its `rows`, the `doses` on offer, a `cost` per
# unit, how the `amount` is given, and the `mean` outcome. Those that are `reserved` were not tuned
# on.

dose_covariates <- function(rows) {
  x <- data.frame(matrix(stats::rnorm(rows * 5), rows), matrix(stats::runif(rows * 3), rows))
  names(x) <- paste0("x", 1:8)
  x$x2 <- 0.4 * x$x1 + sqrt(0.84) * x$x2
  x$flag <- stats::rbinom(rows, 1, 0.4)
  x$site <- factor(sample(letters[1:4], rows, TRUE), letters[1:4])
  x
}

at_random <- function(x) stats::runif(nrow(x))

chosen_by <- function(score) {
  function(x) {
    centre <- stats::plogis(score(x))
    stats::rbeta(nrow(x), 0.6 + 2 * centre, 2.6 - 2 * centre)
  }
}

dose_design <- function(rows, amount, mean, cost = 0, doses = 0:10 / 10, reserved = FALSE,
                        noise = function(mean, x) mean + stats::rnorm(length(mean))) {
  mget(names(formals()))
}

as_event <- function(mean, x) stats::rbinom(length(mean), 1, mean)

dose_designs <- list(
  arch = dose_design(3000, at_random, function(x, a) {
    x$x1 + sin(x$x3) - 6 * (a - stats::plogis(x$x2 + 0.5 * x$x4))^2
  }),
  bump = dose_design(4000, chosen_by(function(x) x$x1 - 0.5 * x$x3), function(x, a) {
    x$x1 + x$x3 * x$x6 + 2 * exp(-((a - 0.5 - 0.12 * x$x1 - 0.12 * x$x5) / 0.25)^2)
  }),
  plateau = dose_design(3000, chosen_by(function(x) x$x2 + x$flag - 0.4), function(x, a) {
    x$x2 + abs(x$x4) + 3 * stats::plogis(1.5 * x$x3 + x$flag) * a / (a + 0.2)
  }, cost = 1.2),
  threshold = dose_design(5000, at_random, cost = 1.2, function(x, a) {
    0.5 * x$x1 + x$x2^2 / 2 + 1.5 * stats::plogis((a - 0.2 - 0.6 * x$x6) / 0.04)
  }),
  offer = dose_design(
    6000, function(x) (stats::runif(nrow(x)) < stats::plogis(0.8 + 0.5 * x$x1)) * at_random(x),
    function(x, a) stats::plogis(-1 + 0.6 * x$x1 + (1.5 + x$x4) * (1 - exp(-4 * a))),
    cost = 0.25, noise = as_event
  ),
  groups = dose_design(2000, chosen_by(function(x) x$x3), function(x, a) {
    x$x3 + x$x1 * x$x2 / 2 + 4 * a * (x$x7 > 0.4) - 5 * a^2 * (1 - 0.6 * x$flag) + a
  }),
  toxic = dose_design(4000, chosen_by(function(x) 0.8 * x$x4), reserved = TRUE, function(x, a) {
    exp(x$x4 / 2) + x$x5 + 2.5 * sqrt(a) - 6 * pmax(a - 0.25 - 0.5 * stats::pnorm(x$x1), 0)
  }),
  skewed = dose_design(
    5000, function(x) exp(0.3 * x$x1 + 0.7 * stats::rnorm(nrow(x))) * 10,
    function(x, a) x$x1 + cos(x$x2) + pmax(1 + 0.6 * x$x3 - 0.5 * x$x5, 0) * log1p(a / 4),
    cost = 0.06, doses = c(3, 5, 8, 12, 16, 20, 25, 30), reserved = TRUE
  ),
  sites = dose_design(3000, at_random, reserved = TRUE, function(x, a) {
    best <- c(0.2, 0.4, 0.6, 0.85)[x$site]
    x$x1 - x$x8 + (1.5 + x$x6) * cos(pi * (a - best))
  }, noise = function(mean, x) mean + stats::rt(length(mean), 4) * (0.5 + x$x7)),
  gate = dose_design(4000, chosen_by(function(x) x$x5 + x$x6), function(x, a) {
    x$x5 + pmax(x$x1, 0) + (1 + x$x2 / 2) * (a > 0.35) + 1.2 * x$flag * (a > 0.75)
  }, cost = 1, reserved = TRUE),
  levels = dose_design(
    2500, function(x) stats::rbinom(nrow(x), 5, stats::plogis(0.4 * x$x2)),
    function(x, a) x$x2 + x$x3^2 / 2 + a * (0.8 + 0.25 * x$x1 + 0.25 * x$x4) - 0.16 * a^2,
    doses = 0:5, reserved = TRUE
  ),
  wave = dose_design(6000, chosen_by(function(x) x$x1 * x$x6), reserved = TRUE, function(x, a) {
    x$x1 * x$x6 + x$x4 + sin(2 * pi * a + x$x3 / 1.5) + a * (x$x8 - 0.5) * 2
  })
)

# The training rows, the test rows, and the latter's true net outcome at each dose.
draw_doses <- function(design, seed) {
  set.seed(seed)
  train <- dose_covariates(design$rows)
  amount <- design$amount(train)
  train$y <- design$noise(design$mean(train, amount), train)
  train$amount <- amount
  test <- dose_covariates(2000)
  truth <- vapply(design$doses, design$mean, numeric(nrow(test)), x = test)
  list(train = train, test = test, truth = truth, net = net_of_cost(truth, design))
}

net_of_cost <- function(outcomes, design) {
  sweep(outcomes, 2, design$cost * design$doses)
}

# The value lost by giving each test row the dose in the `chosen` place, as a share of what the best
# single dose loses.
dose_regret <- function(draw, chosen) {
  best <- mean(apply(draw$net, 1, max))
  (best - mean(draw$net[cbind(seq_along(chosen), chosen)])) / (best - max(colMeans(draw$net)))
}

best_by <- function(design, draw, outcome_at) {
  outcomes <- vapply(design$doses, function(amount) {
    as.vector(outcome_at(cbind(draw$test, amount)))
  }, numeric(nrow(draw$test)))
  max.col(net_of_cost(outcomes, design), "first")
}

dose_peers <- list(
  ranger = function(design, draw) {
    forest <- ranger::ranger(y ~ ., draw$train, num.trees = 200, num.threads = 1, seed = 1)
    best_by(design, draw, function(rows) stats::predict(forest, rows, num.threads = 1)$predictions)
  },
  mgcv = function(design, draw) {
    numbers <- paste0("x", 1:8)
    terms <- c(
      "flag + site + s(amount, k = 6) + s(amount, by = flag, k = 4) + s(amount, by = site, k = 4)",
      sprintf("s(%s, k = 6)", numbers), sprintf("ti(amount, %s, k = 4)", numbers)
    )
    model <- mgcv::bam(
      stats::reformulate(terms, "y"),
      family = if (all(draw$train$y %in% 0:1)) "binomial" else "gaussian",
      data = draw$train, discrete = TRUE
    )
    best_by(design, draw, function(rows) stats::predict(model, rows, type = "response"))
  },
  # Each bin stands for the dose that is nearest to its mean amount.
  bins = function(design, draw) {
    amount <- draw$train$amount
    bin <- findInterval(amount, unique(stats::quantile(amount, 1:4 / 5)), left.open = TRUE)
    means <- tapply(amount, bin, mean)
    fit <- ptcate(
      y ~ . - amount, draw$train, !!bin,
      arms = names(means), cost = design$cost * (means - means[1]), seed = 1,
      control = ptcate_control(repeats = 1)
    )
    nearest <- vapply(means, function(mean) which.min(abs(design$doses - mean)), 1L)
    nearest[suppressWarnings(stats::predict(fit, draw$test, type = "decision"))]
  }
)
