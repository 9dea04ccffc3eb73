# Speed and memory, as ratios within one run. From the root, on Linux, with ptcate installed:
#   PTCATE_DATA=<folder> Rscript inst/bench/speed.R [part ...]
# PTCATE_PYTHON names a Python that has PyTorch; the default is Debian's, with python3-torch.
# PTCATE_MOST_ROWS caps the sizes in `scaling`.

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
need_packages("grf", "callr", "future.apply", "survival")
core <- asNamespace("ptcate")

torch_seconds <- function(...) {
  python <- Sys.getenv("PTCATE_PYTHON", "/usr/bin/python3")
  as.double(system2(python, c(shQuote(file.path(here, "torch_peer.py")), ...), stdout = TRUE))
}

# accuracy.R has the suite's times.
against_grf <- function() {
  task <- hillstrom_task("Womens E-Mail", 1)
  task$cost <- 0.04
  # The first call of a session loads namespaces.
  run_ptcate(task)
  steps <- c("fit", "predict")
  ours <- unlist(run_ptcate(task)[steps])
  theirs <- unlist(run_grf(task)[steps])
  show_table("Hillstrom, against grf", digits = c(0, 3, 1, 0), data.frame(
    work = steps, ptcate_s = ours, grf_s = theirs, speed_up = theirs / ours
  ))
}

# Processor time per call, with its share of garbage collection. A first call checks the whole fit.
one_row <- function() {
  milliseconds <- function(call) {
    start <- proc.time()
    for (i in 1:200) call()
    sum((proc.time() - start)[c("user.self", "sys.self")]) * 1000 / 200
  }
  tasks <- c(
    list(Hillstrom = hillstrom_task("Womens E-Mail", 1)), suite_tasks()[c("ihdp_1", "acic16_7")]
  )
  rows <- lapply(names(tasks), function(name) {
    task <- tasks[[name]]
    fit <- fit_ptcate(task)
    line <- lm(task$y ~ ., task$x)
    row <- task$x[task$train, ][which(predict(fit, type = "supported"))[1], ]
    calls <- list(
      effect_ms = function() predict(fit, row),
      decision_ms = function() predict(fit, row, type = "decision"),
      first_call_ms = function() predict(structure(fit, is_copy = TRUE), row),
      lm_ms = function() suppressWarnings(predict(line, row))
    )
    times <- apply(replicate(5, vapply(calls, milliseconds, 0)), 1, median)
    data.frame(
      data = name, columns = ncol(row), t(times), vs_lm = times[["lm_ms"]] / times[["effect_ms"]]
    )
  })
  show_table("predict() on one row", do.call(rbind, rows), digits = 2)
}

# Short bursts in turn, so that a drift in the machine's speed moves both sides of a ratio.
step_bursts <- function(width, batch) {
  withr::local_seed(1)
  rows <- 20000
  problem <- list(
    x = matrix(rnorm(rows * 20), rows),
    side = cbind(weight = 1, sharpness = 0, emphasis = 1, target = rnorm(rows)),
    hidden = rep(width, 3), outputs = 1, activation = "tanh",
    weights = rnorm(21 * width + 2 * (width + 1) * width + width + 1, sd = 1 / sqrt(width)),
    loss = list(kind = 0, width = 1, gain = 1, gamma = 0, floor = 0), ridge = 0, group_lasso = 0
  )
  seconds <- function(steps, reference) {
    core$cpp_steps(problem, steps, batch, 0.001, reference)$seconds / steps
  }
  as.data.frame(t(replicate(41, c(
    eigen = seconds(100, reference = TRUE), ours = seconds(500, reference = FALSE),
    peak = core$cpp_peak_flops(5e6)
  ))))
}

training_step <- function() {
  sets <- c("baseline", "avx2", "avx512")
  sets <- rev(sets[seq_len(match(ptcate_info()$instruction_set, sets))])
  rows <- mapply(width = c(32, 64), batch = c(64, 256), SIMPLIFY = FALSE, function(width, batch) {
    torch <- torch_seconds("step", width, batch)
    # Forward, weight gradient and backward products; the inputs need no gradient.
    flops <- 2 * batch * (2 * 20 * width + 3 * (2 * width^2 + width))
    do.call(rbind, lapply(sets, function(set) {
      bursts <- withr::with_envvar(c(PTCATE_SIMD = set), step_bursts(width, batch))
      data.frame(
        width, batch, set,
        microseconds = 1e6 * median(bursts$ours), peak_gflops = median(bursts$peak) / 1e9,
        percent_of_peak = 100 * median(flops / bursts$ours / bursts$peak),
        vs_eigen = median(bursts$eigen / bursts$ours), vs_pytorch = torch / median(bursts$ours)
      )
    }))
  })
  show_table("One training step with its gather, one thread", do.call(rbind, rows), digits = 1)
}

# One floor and one gamma, so that both sides take the same steps. Ours is the whole call, with its
# checks, validation passes and evaluation; PyTorch's is the three training loops alone.
algorithm <- function() {
  data <- simulate_cate(2200, "piecewise", confounding = 0.1, seed = 1)
  network <- function(activation, penalty) {
    learner_mlp(
      c(32, 32, 32), activation, penalty,
      epochs = 100, learn_rate = 0.01, batch_size = 64
    )
  }
  control <- ptcate_control(scale = 1, alpha_floor = 16, alpha_model = network("relu", 0))
  fit_once <- function() {
    ptcate(y ~ x, data, "treatment",
      nuisances = data, pseudo_outcome = "DR", effect_model = network("tanh", 0.01), gamma = 0.9,
      folds = 1, control = control, seed = 1, threads = 1
    )
  }
  ours <- median(replicate(5, timed(fit_once())$seconds))
  fit <- fit_once()
  file <- withr::local_tempfile()
  target <- pseudo_outcomes(data$y, data$treatment, data$mu0, data$mu1, data$propensity)
  write.table(cbind(scale(data$x), target, data$tau), file, row.names = FALSE, col.names = FALSE)
  theirs <- torch_seconds("algorithm", shQuote(file), max(fit$path$points[[2]]$history$step))
  regret <- mean(pmax(data$tau, 0) - (predict(fit, data) > 0) * data$tau)
  show_table("Algorithm 1 on setting B, one thread", digits = 4, data.frame(
    ptcate_s = ours, pytorch_s = theirs[1], speed_up = theirs[1] / ours, regret = regret,
    pytorch_regret = theirs[2]
  ))
}

# Twenty covariates, and the arguments that fit them.
make_study <- function(rows, outcome) {
  set.seed(1)
  data <- list2DF(setNames(replicate(20, rnorm(rows), simplify = FALSE), paste0("x", 1:20)))
  effect <- function(data) data$x1 * (data$x2 > 0) + sin(data$x3) / 2
  data$w <- rbinom(rows, if (outcome == "four arms") 3 else 1, plogis(data$x4 / 2))
  if (outcome == "censored") {
    event <- rexp(rows, exp(data$x4 / 2 - data$w * effect(data) / 2))
    lost <- rexp(rows, exp(data$x5 / 2 - 0.5))
    data[c("time", "status")] <- list(pmin(event, lost), event <= lost)
    formula <- survival::Surv(time, status) ~ .
    return(list(data = data, formula = formula, settings = list(treatment = "w", horizon = 1)))
  }
  settings <- list(treatment = "w", arms = sort(unique(data$w)))
  if (outcome == "dose") {
    data$w <- plogis(data$x4 / 2 + rnorm(rows))
    settings <- list(dose = "w", doses = c(0.2, 0.4, 0.6, 0.8))
  } else if (outcome == "instrument") {
    data$offer <- data$w
    data$w <- data$offer * rbinom(rows, 1, 0.6)
    settings$instrument <- "offer"
  } else if (outcome == "limits") {
    data$harm <- rbinom(rows, 1, 0.1 + 0.2 * data$w * plogis(data$x2))
    data$x3 <- as.double(data$x3 > 0)
    settings$limits <- list(
      ptcate::limit_outcome("harm", at_most = 0.02), ptcate::limit_disparity(~x3, 0.1)
    )
  }
  data$y <- data$x4 + abs(data$x5) + data$w * effect(data) + rnorm(rows)
  list(data = data, formula = y ~ ., settings = settings, effect = if (outcome != "dose") effect)
}

fit_study <- function(study, data = study$data, ...) {
  fit <- function(...) ptcate::ptcate(study$formula, data, seed = 1, ...)
  suppressWarnings(do.call(fit, c(study$settings, list(...))), classes = "ptcate_warning")
}

outcomes <- c("two arms", "four arms", "censored", "limits", "instrument", "dose")

# Runs in a process of its own. Memory is the peak resident size beyond that with the input loaded.
fit_at_size <- function(rows, outcome, threads, common, make_study, fit_study) {
  source(common)
  study <- make_study(rows, outcome)
  fit_study(study, study$data[1:400, ], threads = threads)
  run <- measured(fit_study(study, threads = threads))
  # Of the first treatment. A restricted mean time has no such simple truth.
  truth <- if (!is.null(study$effect)) study$effect(study$data) else NA_real_
  data.frame(
    outcome, rows,
    seconds = run$seconds, input_mb = as.double(object.size(study$data)) / 2^20,
    extra_mb = run$extra_mb, pehe = mean((cbind(predict(run$value))[, 1] - truth)^2) / var(truth)
  )
}

# The ratios are to the fit on a tenth of the rows.
scaling <- function() {
  most_rows <- as.double(Sys.getenv("PTCATE_MOST_ROWS", "1e7"))
  shared <- list(threads, file.path(here, "common.R"), make_study, fit_study)
  tables <- lapply(outcomes, function(outcome) {
    sizes <- c(1e5, 1e6, if (outcome == "two arms") 1e7)
    table <- do.call(rbind, lapply(sizes[sizes <= most_rows], function(rows) {
      callr::r(fit_at_size, c(list(rows, outcome), shared))
    }))
    growth <- function(values) values / c(NA, values[-length(values)])
    cbind(table, time_ratio = growth(table$seconds), memory_ratio = growth(table$extra_mb))
  })
  show_table(
    "Default fit, 20 covariates", do.call(rbind, tables),
    digits = c(0, 0, 1, 0, 0, 4, 1, 1)
  )
}

# By the clock, so the machine must be idle.
second_thread <- function() {
  sizes <- c(2000, 1e5)
  seconds <- vapply(sizes, function(rows) {
    study <- make_study(rows, "two arms")
    elapsed <- function(threads) system.time(fit_study(study, threads = threads))[["elapsed"]]
    apply(replicate(3, vapply(1:2, elapsed, 0)), 1, median)
  }, numeric(2))
  show_table("A second thread", digits = 2, data.frame(
    rows = sizes, one_s = seconds[1, ], two_s = seconds[2, ], gain = seconds[1, ] / seconds[2, ]
  ))
}

# Trials whose verdicts are close, and so take further splits.
close_verdicts <- function() {
  rows <- lapply(1:8, function(seed) {
    withr::local_seed(seed)
    x <- data.frame(matrix(rnorm(1500 * 8), 1500))
    w <- rbinom(1500, 1, 0.5)
    y <- x$X1 + sin(x$X2) + w * 0.3 * x$X3 + rnorm(1500)
    task <- list(x = x, w = w, y = y, train = rep(TRUE, 1500), cost = 0)
    fit <- timed(fit_ptcate(task))
    data.frame(
      seed, splits = fit$value$counts$splits, seconds = fit$seconds,
      speed_up = timed(fit_grf(task))$seconds / fit$seconds
    )
  })
  show_table("Eight like draws of 1,500 rows", do.call(rbind, rows), digits = 2)
}

distributed <- function() {
  previous <- future::plan(future::multisession, workers = 2)
  on.exit(future::plan(previous))
  is_same <- vapply(outcomes, function(outcome) {
    study <- make_study(20000, outcome)
    identical(
      fit_study(study, threads = threads, control = ptcate_control(distributed = TRUE)),
      fit_study(study, threads = threads)
    )
  }, TRUE)
  show_table(
    "A multisession plan", data.frame(outcome = outcomes, identical_to_local_fit = is_same)
  )
}

run_parts(list(
  grf = against_grf, close = close_verdicts, threads = second_thread, row = one_row,
  step = training_step, algorithm = algorithm, scaling = scaling, distributed = distributed
))
