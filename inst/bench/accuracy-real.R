# Real trials and real noise, beside grf and an elastic net. From the root, with ptcate installed:
#   PTCATE_DATA=<folder> Rscript inst/bench/accuracy-real.R [part ...]

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
need_packages("grf", "glmnet")

trial <- function(x, y, w) {
  kept <- complete.cases(x)
  list(x = x[kept, ], y = y[kept], w = as.integer(w[kept]), cost = 0)
}

trials <- function() {
  welfare <- read_study("welfare")
  welfare$marital <- factor(welfare$marital)
  gusto <- read_study("gusto")
  risks <- c("age", "sex", "Killip", "sysbp", "pulse", "pmi", "miloc", "dia")
  list(
    welfare = trial(welfare[-(1:2)], welfare$Y, welfare$D),
    hillstrom = do.call(trial, hillstrom_task("Womens E-Mail", 1)[c("x", "y", "w")]),
    gusto = trial(gusto[risks], gusto$day30, gusto$tx != "SK")
  )
}

# The elastic net on the R-loss, after one for the outcome.
net_effects <- function(task) {
  x <- cbind(1, scale(dummy_matrix(task)))
  train <- task$train
  net <- function(x, y, ...) glmnet::cv.glmnet(x, y, alpha = 0.5, nfolds = 5, ...)
  left <- task$y[train] - predict(net(x[train, -1], task$y[train]), x[train, -1], s = "lambda.min")
  fit <- net(
    (task$w[train] - mean(task$w)) * x[train, ], drop(left),
    standardize = FALSE, penalty.factor = c(0, rep(1, ncol(x) - 1))
  )
  drop(x[!train, ] %*% coef(fit, s = "lambda.min")[-1])
}

methods <- list(
  ptcate = function(task) {
    run_ptcate(task, propensity = mean(task$w), control = ptcate_control(repeats = 1))
  },
  net = function(task) list(effect = net_effects(task)),
  grf = function(task) run_grf(task, W.hat = mean(task$w), num.trees = 500)
)

# From a logistic regression in each arm of the test rows, which has too few terms to overfit.
test_scores <- function(task) {
  x <- cbind(1, dummy_matrix(task)[!task$train, ])
  y <- task$y[!task$train]
  score <- function(is_given) {
    slopes <- suppressWarnings(glm.fit(x[is_given, ], y[is_given], family = binomial()))
    mu <- plogis(drop(x %*% replace(coef(slopes), is.na(coef(slopes)), 0)))
    mu + is_given * (y - mu) / mean(is_given)
  }
  score(task$w[!task$train] == 1) - score(task$w[!task$train] == 0)
}

# Twice the covariance of an estimate with a doubly robust score, less its variance, is how much of
# the effect's variance it explains: a constant scores 0, and noise less.
real_effects <- function(training_rows = 4000, draws = 10) {
  explained <- vapply(trials(), function(task) {
    rates_of(draws, function(seed) {
      task$train <- sample(length(task$y)) <= training_rows
      scores <- test_scores(task)
      vapply(methods, function(method) {
        effect <- method(task)$effect
        2 * cov(effect, scores) - var(effect)
      }, 0)
    })
  }, numeric(length(methods)))
  show_table(
    paste("Variance explained, in squared points, mean of", draws, "draws"),
    data.frame(method = names(methods), 1e4 * explained),
    digits = 2
  )
}

noisy_studies <- function() {
  rows_of <- function(name, formula) {
    frame <- model.frame(formula, read_study(name))
    x <- model.matrix(formula, frame)[, -1]
    list(x = data.frame(x[, apply(x, 2, sd) > 0]), y = model.response(frame))
  }
  list(
    rows_of("pension", net_tfa ~ . - e401 - p401),
    rows_of("schools", outcome.test.score ~ . - treatment - school),
    rows_of("jobcorps", earny4 ~ . - earny2 - earny3 - trainy1 - assignment),
    rows_of("lalonde", re78 ~ . - sample - treat),
    rows_of("nhefs", wt82_71 ~ . - death),
    rows_of("actg175", cd420 ~ age + wtkg + karnof + preanti + race + symptom + cd40 + cd80)
  )
}

# `u` holds the ranks, from -1 to 1, of the covariates in random order: first a many-valued one.
effect_shapes <- list(
  line = function(u) u[, 1],
  step = function(u) u[, 1] > 0.4,
  hump = function(u) -u[, 1]^2,
  subgroup = function(u) (u[, 1] > -0.2) * (u[, 2] > 0),
  dense = function(u) u %*% runif(ncol(u), -1, 1)
)

# The effect's deviation is `spread` standard errors of the average effect, and its mean is 2.
planted_trial <- function(study, shape, spread) {
  rows <- length(study$y)
  size <- min(3000, round(0.7 * rows))
  u <- vapply(study$x, function(column) 2 * rank(column) / rows - 1, numeric(rows))
  first <- sample(names(Filter(function(column) length(unique(column)) > 8, study$x)), 1)
  others <- sample(setdiff(names(study$x), first))
  form <- c(scale(shape(u[, c(first, others)])))
  tau <- (2 + spread * form) * 2 * sigma(lm(study$y ~ ., study$x)) / sqrt(size)
  w <- rbinom(rows, 1, 0.5)
  list(
    x = study$x, y = study$y + w * tau, w = w, tau = tau, train = sample(rows) <= size,
    cost = mean(tau)
  )
}

real_noise <- function() {
  studies <- noisy_studies()
  runs <- expand.grid(study = seq_along(studies), shape = names(effect_shapes), spread = c(3, 6))
  results <- t(vapply(seq_len(nrow(runs)), function(seed) {
    withr::local_seed(seed)
    run <- runs[seed, ]
    task <- planted_trial(studies[[run$study]], effect_shapes[[run$shape]], run$spread)
    fits <- suppressWarnings(lapply(methods, function(method) method(task)))
    c(
      unlist(lapply(fits, function(fit) score(fit$effect, task))),
      covered = mean(covers(fits$ptcate$limits(), task$tau[!task$train]))
    )
  }, numeric(2 * length(methods) + 1)))
  means <- function(group) aggregate(results, list(group = as.character(group)), mean)
  show_table("Planted effects in real outcomes", digits = 2, rbind(
    means(rep("all", nrow(runs))), means(paste("spread", runs$spread)), means(runs$shape)
  ))
}

run_parts(list(effects = real_effects, noise = real_noise))
