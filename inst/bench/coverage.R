# How often intervals cover and tests reject, and agreement with grf and maq. From the root:
#   Rscript inst/bench/coverage.R [part ...]

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
need_packages("grf", "maq")

repetitions <- as.integer(Sys.getenv("PTCATE_REPETITIONS", "1000"))
settings <- expand.grid(
  varies = c(FALSE, TRUE), design = c("randomised", "confounded", "clustered", "binary"),
  stringsAsFactors = FALSE
)

# The average effect equals the cost in every design. That is the hardest case: neither blanket rule
# is better, and without heterogeneity every decision is a toss-up.
cost <- 0.1

draw <- function(n, design, varies) {
  x <- matrix(runif(5 * n, -1, 1), n)
  size <- if (design == "binary") 0.15 else 0.4
  tau <- cost + varies * size * (x[, 1] + sign(x[, 2]) / 2)
  w <- rbinom(n, 1, if (design == "confounded") plogis(1.2 * x[, 1] + 0.6 * x[, 3]) else 0.5)
  mean <- x[, 1] + x[, 3]^2 + w * tau
  cluster <- if (design == "clustered") rep(seq_len(n / 10), each = 10)
  # Clusters differ both in level and in their response to treatment.
  shared <- if (design == "clustered") {
    rnorm(n / 10, sd = 0.6)[cluster] + w * rnorm(n / 10, sd = 0.6)[cluster]
  } else {
    0
  }
  y <- if (design == "binary") {
    rbinom(n, 1, 0.4 + 0.2 * x[, 3] + w * tau)
  } else {
    mean + shared + rnorm(n)
  }
  list(x = x, w = w, y = y, tau = tau, cluster = cluster)
}

# Runs `once` on each repetition of each setting, one per core, and averages.
study <- function(once, repetitions) {
  rates <- mapply(settings$design, settings$varies, FUN = function(design, varies) {
    population <- withr::with_seed(0, draw(20000, design, varies))
    runs <- parallel::mclapply(seq_len(repetitions), mc.cores = threads, function(seed) {
      once(withr::with_seed(seed, draw(1000, design, varies)), population, seed)
    })
    rowMeans(do.call(cbind, runs))
  })
  data.frame(settings[2:1], if (is.matrix(rates)) t(rates) else list(rejects = rates))
}

intervals <- function() {
  table <- study(repetitions = repetitions, function(data, population, seed) {
    fit <- suppressWarnings(
      ptcate(data$x, data$y, data$w, cost = cost, clusters = data$cluster, seed = seed, threads = 1)
    )
    treats <- suppressWarnings(predict(fit, population$x)) > cost
    covers <- function(baseline) {
      values <- policy_value(fit, baseline = baseline)
      rule <- values[values$selected, ]
      truth <- mean((treats - (baseline == "all")) * (population$tau - cost))
      abs(rule$gain - truth) <= qnorm(0.975) * rule$gain_std_error + 1e-12
    }
    average <- average_effect(fit)
    c(
      average_effect = average$conf_low <= cost && cost <= average$conf_high,
      gain_over_none = covers("none"), gain_over_all = covers("all"),
      verdict_beats = summary(fit)$verdict == "beats",
      rejects = attr(calibration(fit), "test")$p_value < 0.05
    )
  })
  show_table(paste("Coverage and rejections,", repetitions, "repetitions"), table)
}

grf_power <- function() {
  table <- study(repetitions = repetitions / 10, function(data, population, seed) {
    forest <- grf::causal_forest(
      data$x, data$y, data$w,
      clusters = data$cluster, num.trees = 500, num.threads = 1, seed = seed
    )
    grf::test_calibration(forest)[2, 4] < 0.05
  })
  show_table(paste("grf's test_calibration(), 500 trees,", repetitions / 10, "repetitions"), table)
}

agreement <- function() {
  data <- withr::with_seed(1, draw(1000, "clustered", TRUE))
  weights <- withr::with_seed(1, runif(1000, 0.5, 2))
  forest <- grf::causal_forest(
    data$x, data$y, data$w,
    clusters = data$cluster, sample.weights = weights, seed = 1
  )
  tau <- predict(forest)$predictions
  mu0 <- forest$Y.hat - forest$W.hat * tau
  nuisances <- data.frame(mu0, mu1 = mu0 + tau, propensity = forest$W.hat)
  fit <- ptcate(
    data$x, data$y, data$w,
    nuisances = nuisances, clusters = data$cluster, weights = weights, seed = 1
  )
  average <- abs(unlist(average_effect(fit)[1:2]) - grf::average_treatment_effect(forest))

  fit <- ptcate(data$x, data$y, data$w, nuisances = nuisances, seed = 1)
  curve <- gain_curve(fit, shares = seq(0.0137, 1, 0.0137))
  # maq stops at a predicted benefit of 0, so it gets the ranks.
  qini <- maq::maq(rank(predict(fit)), 1, grf::get_scores(forest), budget = 1)
  gains <- sapply(curve$share_treated, function(share) maq::average_gain(qini, share)[["estimate"]])
  show_table("Largest difference from the peer", data.frame(
    quantity = c("average effect (grf)", "its standard error (grf)", "gain curve (maq)"),
    difference = format(c(average, max(abs(curve$gain - gains))), digits = 2, scientific = TRUE)
  ))
}

run_parts(list(intervals = intervals, grf = grf_power, agreement = agreement))
