# How often intervals cover and tests reject, and agreement with grf and maq. From the root:
#   Rscript inst/bench/coverage.R [part ...]

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "coverage-strain.R"))
source(file.path(here, "designs.R"))
source(file.path(here, "designs-arms.R"))
need_packages("grf")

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
    rates_of(repetitions, function(seed) once(draw(1000, design, varies), population, seed))
  })
  data.frame(settings[2:1], if (is.matrix(rates)) t(rates) else list(rejects = rates))
}

intervals <- function() {
  table <- study(repetitions = repetitions, function(data, population, seed) {
    fit <- ptcate(
      data$x, data$y, data$w, cost = cost, clusters = data$cluster, seed = seed, threads = 1
    )
    effect <- predict(fit, population$x)
    net <- population$tau - cost
    gain_covers <- function(baseline) {
      covers_gain(
        policy_value(fit, baseline = baseline), mean(((effect > cost) - (baseline == "all")) * net)
      )
    }
    # The truths of a ranking are those of the final model's.
    position <- (rank(effect) - 0.5) / length(effect)
    curve <- gain_curve(fit, shares = 0.3)
    groups <- calibration(fit)
    c(
      average = covers(average_effect(fit), cost),
      over_none = gain_covers("none"), over_all = gain_covers("all"),
      curve = covers(curve, mean((position > 0.7) * net)),
      area = covers(attr(curve, "area"), mean((position - 0.5) * net)),
      top_group = covers(
        groups[nrow(groups), ], mean(population$tau[position >= quantile(position, 0.8)])
      ),
      beats = summary(fit)$verdict == "beats", rejects = attr(groups, "test")$p_value < 0.05,
      splits = fit$counts$splits
    )
  })
  show_table(paste("Coverage and rejections,", repetitions, "repetitions"), table)
}

grf_power <- function() {
  table <- study(repetitions = repetitions / 5, function(data, population, seed) {
    forest <- grf::causal_forest(
      data$x, data$y, data$w,
      clusters = data$cluster, num.trees = 500, num.threads = 1, seed = seed
    )
    grf::test_calibration(forest)[2, 4] < 0.05
  })
  show_table(paste("grf's test_calibration(), 500 trees,", repetitions / 5, "repetitions"), table)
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

  show_table("Largest difference from the peer", data.frame(
    quantity = c("average effect (grf)", "its standard error (grf)", "gain curve of 4 arms (maq)"),
    difference = format(c(average, maq_difference()), digits = 2, scientific = TRUE)
  ))
}

# On new rows, with the true nuisances and a price per row and arm.
maq_difference <- function() {
  need_packages("maq")
  task <- draw_arms_task(development_arms$doses, 1, test_rows = 1000)
  fit <- fit_arms(task, cost = 0)
  test <- !task$train
  x <- task$x[test, ]
  price <- withr::with_seed(1, matrix(runif(3000, 0.2, 2), 1000, dimnames = list(NULL, 1:3)))
  nuisances <- data.frame(task$mu[test, ], task$propensity[test, ])
  names(nuisances) <- paste0(rep(c("mu_", "propensity_"), each = 4), 0:3)
  scores <- task$mu + outer(task$w, 0:3, `==`) * (task$y - task$mu) / task$propensity
  qini <- maq::maq(predict(fit, x), price, (scores[, -1] - scores[, 1])[test, ])
  # maq stops where the predicted benefit reaches 0.
  spend <- seq(0.01, 0.99, 0.02) * max(qini[["_path"]]$spend)
  curve <- gain_curve(
    fit, x, spend = spend, y = task$y[test], treatment = task$w[test], price = price,
    nuisances = nuisances
  )
  max(abs(curve$gain - sapply(spend, function(spend) maq::average_gain(qini, spend)[["estimate"]])))
}

# Every arm costs its average effect, so that with constant effects all rules are equally good.
arms <- function() {
  runs <- expand.grid(
    varies = c(FALSE, TRUE), design = names(coverage_arms), stringsAsFactors = FALSE
  )
  rates <- mapply(runs$design, runs$varies, FUN = function(name, varies) {
    design <- coverage_arms[[name]](varies)
    rates_of(repetitions / 2, function(seed) {
      task <- draw_arms_task(design, seed, test_rows = 20000)
      fit <- fit_arms(task, seed, threads = 1)
      net <- net_effects(task)
      chosen <- as.integer(predict(fit, task$x[!task$train, ], "decision"))
      gain <- mean(net[cbind(seq_along(chosen), chosen)])
      c(
        average = mean(covers(average_effect(fit), task$cost)),
        over_none = covers_gain(policy_value(fit), gain),
        over_first = covers_gain(policy_value(fit, baseline = "1"), gain),
        beats = summary(fit)$verdict == "beats",
        rejects = mean(attr(calibration(fit), "test")$p_value < 0.05)
      )
    })
  })
  show_table(
    paste("Several arms,", repetitions / 2, "repetitions"), data.frame(runs[2:1], t(rates))
  )
}

run_parts(list(
  intervals = intervals, strain = strain, seeds = seeds, arms = arms, grf = grf_power,
  agreement = agreement
))
