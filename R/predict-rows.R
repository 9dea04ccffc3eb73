# What predict() needs from either new rows or the training rows, computed only when asked for.

# Returns a list of one vector per output.
run_predictor <- function(predictor, models, design, outputs) {
  if (design$rows == 0) {
    return(rep(list(numeric()), outputs))
  }
  values <- in_core(predictor(models, design, threads_for(design$rows)), "fit")
  if (length(values) != outputs || !all(vapply(values, is_numbers, TRUE))) {
    fail_damaged("it does not predict one finite value per row and arm")
  }
  values
}

run_models <- function(models, design, outputs = 1) {
  run_predictor(cpp_predict_each, models, design, outputs * length(models))
}

# The effects at each point of a path, by point and then by treatment.
run_rules <- function(points, design, treatments) {
  effects <- run_models(lapply(points, `[[`, "effect"), design, treatments)
  unname(split(effects, rep(seq_along(points), each = treatments)))
}

rule_effects <- function(fit, index, design) {
  run_models(list(fit$path$points[[index]]$effect), design, length(fit$arms) - 1)
}

point_alpha <- function(point, design) {
  run_models(list(point$alpha), design)[[1]] + point$floor
}

# What the smooth rule at a point needs for some `rows`; NULL is all.
smooth_rule <- function(point, scale, design, rows = NULL) {
  list(
    rows = rows, alpha = point_alpha(point, design), scale = scale, multipliers = point$multipliers,
    loads = expected_loads(point, design)
  )
}

new_scorer <- function(fit, newdata, index) {
  table <- new_table(fit, newdata)
  design <- apply_recipe(fit$recipe, table)
  note_empty_rows(table)
  point <- fit$path$points[[index]]
  list(
    index = index, align = identity, table = function() table,
    effects = function() rule_effects(fit, index, design),
    plain = function() rule_effects(fit, 1, design),
    design = function() design,
    smooth_rules = function() list(smooth_rule(point, fit$path$scale, design)),
    supported = function() {
      if (design$rows == 0) {
        logical()
      } else if (!is.null(fit[["support"]])) {
        in_core(cpp_are_supported(fit$support, design, threads_for(design$rows)), "fit")
      }
    },
    nuisance = function(type) new_nuisance(fit, table, design, type)
  )
}

new_nuisance <- function(fit, table, design, type) {
  check_nuisance_models(fit)
  known <- fit$nuisances$known_propensity
  if (type == "propensity" && !is.null(known %||% fit$roles[["propensity"]])) {
    chances <- if (is.null(known)) {
      read_propensities(fit$roles$propensity, table, NULL, fit$arms)
    } else {
      known
    }
    return(lapply(chances, rep_len, table$rows))
  }
  if (!is.null(fit$nuisances$recipe)) design <- apply_recipe(fit$nuisances$recipe, table)
  identification_family(fit)$nuisance(fit, type, design)
}

# Without a `design`, for the training rows.
nuisance_by_arm <- function(fit, type, design) {
  if (is.null(design)) {
    return(lapply(fit$rows[[if (type == "outcome") "mu" else type]], rep_len, fit$rows$count))
  }
  if (is.null(fit$nuisances[[type]])) {
    fail(
      "argument",
      paste0("The fit keeps only the predictions of its ", type, " model, not the model."),
      "Leave out `newdata`, or fit with a built-in learner."
    )
  }
  by_arm <- function(models, design, threads) {
    cpp_predict_nuisances(models, design, length(fit$arms), fit$outcome$is_binary, threads)[[type]]
  }
  values <- run_predictor(by_arm, fit$nuisances[type], design, length(fit$arms))
  if (type == "outcome") agreeing_outcomes(fit, design, values) else values
}

# With one column, an empty row is just a missing value.
note_empty_rows <- function(table) {
  if (length(table$names) < 2) {
    return(invisible())
  }
  first <- if (is.matrix(table$values)) table$values[, 1] else table$values[[1]]
  suspects <- if (is.atomic(first) && is.null(dim(first))) which(are_blank(first))
  empty <- if (length(suspects) > 0) sum(are_empty_rows(table, suspects)) else 0
  if (empty > 0) {
    note(
      "rows", paste0("`newdata` has ", counted(empty, "empty row"), "."),
      "They get a typical row's values. Remove them if they are left over from a spreadsheet."
    )
  }
}

training_scorer <- function(fit, index) {
  need_rows(fit, "Prediction without `newdata`")
  rows <- fit$rows
  list(
    index = index, kept = rows$kept, fold = rows$fold, weights = rows$weights,
    amounts = rows[c("cost", "price")], table = function() kept_table(fit),
    effects = function() rows$effects[[index]], plain = function() rows$effects[[1]],
    design = function() apply_recipe(fit$recipe, training_table(fit)),
    smooth_rules = function() fold_smooth_rules(fit, index),
    supported = function() supported_rows(rows),
    nuisance = function(type) identification_family(fit)$nuisance(fit, type, NULL),
    align = function(values) {
      copied(
        if (is.null(rows$kept)) {
          values
        } else {
          take(values, match(seq_len(fit$counts$input), rows$kept))
        }
      )
    }
  )
}

fold_smooth_rules <- function(fit, index) {
  table <- training_table(fit)
  Map(fit$training$alphas, seq_along(fit$training$alphas), f = function(models, fold) {
    point <- checked_alpha(models, index, length(fit$recipe$design$order))
    held <- which(fit$rows$fold == fold)
    smooth_rule(point, models$scale, apply_recipe(fit$recipe, table_rows(table, held)), held)
  })
}

training_table <- function(fit) {
  table_rows(kept_table(fit), fit$rows$kept)
}
