# Accuracy, intervals and time beside grf and BART. From the root, with ptcate installed:
#   PTCATE_DATA=<folder> Rscript inst/bench/accuracy.R [part ...]

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "designs.R"))
need_packages("grf")

# PTCATE_BART=false leaves BART out, which takes as long as grf.
peers <- c(grf = run_grf, if (Sys.getenv("PTCATE_BART") != "false") c(bart = run_bart))
if ("bart" %in% names(peers)) need_packages("dbarts")

compare <- function(task) {
  # Drawing the task is no part of the time.
  force(task)
  scores <- function(run, prefix = "") {
    limits <- interval_scores(run$limits(), task$tau[!task$train])
    values <- c(score(run$effect, task), limits, fit_s = run$fit)
    setNames(values, paste0(prefix, names(values)))
  }
  theirs <- lapply(names(peers), function(name) scores(peers[[name]](task), paste0(name, "_")))
  c(scores(run_ptcate(task)), unlist(theirs))
}

show_comparison <- function(title, results, groups) {
  summarise <- function(group) {
    ratio <- function(part, name, peer, floor = 0) {
      geometric_mean((part[[name]] + floor) / (part[[paste0(peer, "_", name)]] + floor))
    }
    others <- lapply(split(results, group), function(part) {
      with_bart <- if ("bart" %in% names(peers)) {
        c(
          pehe_to_bart = ratio(part, "pehe", "bart"),
          regret_to_bart = ratio(part, "regret", "bart", 0.01)
        )
      }
      interval <- vapply(names(peers), ratio, 0, part = part, name = "interval_score")
      c(with_bart, colMeans(part[endsWith(names(part), "covered")]), score_to = interval)
    })
    cbind(ratios_by(results, group), do.call(rbind, others))
  }
  show_table(title, rbind(summarise("all"), summarise(groups)), digits = 2)
}

suite <- function() {
  tasks <- suite_tasks()
  # The first call of a session loads namespaces.
  run_ptcate(tasks$ihdp_1)
  results <- as.data.frame(t(sapply(tasks, compare)))
  show_table("Suite, by task", cbind(task = names(tasks), results))
  show_comparison("Suite, ratio to the peers", results, sub("_.*", "", names(tasks)))
}

# Fresh draws: tuning used the seeds 1 to 8.
own_designs <- function(designs, title, seeds = 11) {
  runs <- expand.grid(seed = seeds, design = names(designs))
  run <- function(design, seed) compare(draw_task(designs[[design]], seed))
  results <- as.data.frame(t(mapply(run, as.character(runs$design), runs$seed)))
  show_comparison(paste0(title, ", ratio to the peers"), results, runs$design)
}

constant <- function() {
  errors <- sapply(constant_designs, function(design) {
    rowMeans(sapply(11:20, function(seed) {
      task <- draw_task(design, seed, test_rows = 500)
      error <- function(run) mean((run(task)$effect - task$tau[!task$train])^2)
      c(mse = error(run_ptcate), grf_mse = error(run_grf))
    }))
  })
  show_table(
    "Constant effect, mean of 10 draws", data.frame(design = colnames(errors), t(errors)),
    digits = 4
  )
}

scorecard <- function() {
  at_cost <- function(cost, task) {
    fit <- fit_ptcate(task, cost = cost, effect_model = "linear")
    tau <- task$tau[!task$train]
    sapply(list(0, 0.9, NULL), function(gamma) {
      effect <- predict(fit, task$x[!task$train, ], gamma = gamma)
      c(
        regret = mean(pmax(tau - cost, 0) - (effect > cost) * (tau - cost)) / sd(tau),
        pehe = score(effect, task)[["pehe"]]
      )
    })
  }
  sums <- Reduce(`+`, lapply(suite_tasks(), function(task) {
    Reduce(`+`, lapply(c(task$cost, quantile(task$tau, c(0.2, 0.8))), at_cost, task))
  }))
  relative <- setNames(as.data.frame(t(sums / sums[, 1])), c("regret_vs_0", "pehe_vs_0"))
  show_table(
    "Scorecard, summed over tasks and costs",
    data.frame(gamma = c("0", "0.9", "selected"), t(sums), relative)
  )
}

# Both rules are scored by inverse weighting with the known propensity, which favours neither model.
emails <- function() {
  rows <- lapply(c("Mens E-Mail", "Womens E-Mail"), function(email) {
    costs <- c(0, 0.04)
    values <- sapply(1:3, simplify = "array", function(seed) {
      task <- hillstrom_task(email, seed)
      test <- !task$train
      value <- function(treats, cost) {
        mean(2 * task$y[test] * (task$w[test] == treats) - cost * treats)
      }
      forest <- run_grf(task, compute.oob.predictions = FALSE)$effect
      sapply(costs, function(cost) {
        c(
          ptcate = value(run_ptcate(task, cost = cost)$effect > cost, cost),
          grf = value(forest > cost, cost), all = value(1, cost), none = value(0, cost)
        )
      })
    })
    data.frame(email, cost = costs, t(rowMeans(values, dims = 2)))
  })
  show_table(
    "Hillstrom, held-out net visit rate, mean of 3 splits", do.call(rbind, rows),
    digits = 4
  )
}

run_parts(list(
  suite = suite, reserved = function() own_designs(reserved_designs, "Reserved designs"),
  development = function() own_designs(development_designs, "Development designs"),
  constant = constant, scorecard = scorecard, hillstrom = emails
))
