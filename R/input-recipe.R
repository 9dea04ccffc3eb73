# The recipe encodes covariates at fit and replays that encoding at prediction. It is a blueprint
# plus `encodings`, one per variable, and `design`, which says how the core reads the resulting
# columns.
#
# A "piece" is one encoded column: list(name, values, levels), where levels are NULL for numbers.
# The indicator of a second level also names the `first`.

# The rarest levels beyond these share one code with the levels that training never saw.
most_levels <- 1000

learn_recipe <- function(blueprint, table, meanings) {
  check_design_size(table$rows, length(blueprint$terms))
  recipe <- blueprint
  recipe$labels <- vapply(blueprint$variables, variable_label, "")
  recipe$typed <- blueprint$variables
  recipe$types <- watched_meanings(blueprint, meanings)
  pieces <- vector("list", length(recipe$variables))
  recipe$encodings <- pieces
  for (i in seq_along(pieces)) {
    expr <- spelt_term(recipe$variables[[i]], table, recipe$helpers)
    recipe$variables[[i]] <- learned_around_gaps(expr, table, recipe$helpers)
    values <- variable_values(recipe, i, table)
    replay <- replayed_term(recipe$variables[[i]], values, table, recipe$helpers)
    recipe$variables[[i]] <- replay %||% fail_row_dependent(recipe$labels[i])
    recipe$encodings[[i]] <- learn_encoding(values, recipe$labels[i])
    pieces[[i]] <- encode_variable(values, recipe$encodings[[i]], recipe$labels[i], table$rows)
  }
  pieces <- multiply_terms(pieces, recipe, table$rows)
  for (i in which(vapply(recipe$typed, is.name, TRUE))) {
    is_labelled <- identical(recipe$types[[recipe$labels[i]]]$kind, "labelled")
    if (!is_labelled) check_disguised_categories(recipe$encodings[[i]], recipe$labels[i])
  }
  recipe$design <- learn_design(pieces, table$rows)
  list(recipe = recipe, design = design_of(recipe, lapply(pieces, `[[`, "values"), table$rows))
}

apply_recipe <- function(recipe, table) {
  is_present <- recipe$needs %in% table$names
  if (!all(is_present)) fail_missing_columns(table, unique(recipe$needs[!is_present]))
  check_design_size(table$rows, length(recipe$design$name))
  if (table$rows == 0) {
    return(list(rows = 0))
  }
  table <- conform_table(recipe, table)
  pieces_of <- function(i) {
    values <- variable_values(recipe, i, table)
    encode_variable(values, recipe$encodings[[i]], recipe$labels[i], table$rows)
  }
  columns <- if (is_one_to_one(recipe)) {
    columns <- plain_numbers(recipe, table)
    for (i in which(lengths(columns) == 0)) columns[[i]] <- pieces_of(i)[[1]]$values
    columns[unlist(recipe$terms)]
  } else {
    pieces <- lapply(seq_along(recipe$variables), pieces_of)
    lapply(multiply_terms(pieces, recipe, table$rows), `[[`, "values")
  }
  design_of(recipe, columns, table$rows)
}

# Whether each term is one variable and gives one column of the design.
is_one_to_one <- function(recipe) {
  all(lengths(recipe$terms) == 1) && length(recipe$terms) == length(recipe$design$name)
}

# By variable, its column where that needs no encoding, and else NULL. Finding them all at once is
# most of what makes a prediction on a few rows quick.
plain_numbers <- function(recipe, table) {
  if (is.matrix(table$values) || anyDuplicated(table$names) > 0) {
    return(vector("list", length(recipe$variables)))
  }
  found <- table$values[match(recipe$labels, table$names)]
  cpp_plain_numbers(found, recipe$variables, recipe$encodings, table$rows)
}

variable_values <- function(recipe, i, table) {
  expr <- recipe$variables[[i]]
  width <- length(recipe$encodings[[i]]$suffixes)
  # Splines fail when every row is missing.
  if (width > 0 && is.call(expr) && length(complete_rows(expr, table)) == 0) {
    return(matrix(NA_real_, table$rows, width))
  }
  view <- if (is.name(expr)) column_view(table, as.character(expr))
  if (is.null(view)) {
    evaluate_variable(expr, table, recipe$helpers, recipe$labels[i])
  } else {
    structure(view, class = "ptcate_view")
  }
}

learn_encoding <- function(values, label) {
  if (is.matrix(values) && ncol(values) > 1) {
    suffixes <- colnames(values) %||% as.character(seq_len(ncol(values)))
    return(list(kind = "matrix", suffixes = suffixes))
  }
  if (!is_text(values) && nlevels(labelled_factor(values)) < 3) {
    check_answer_codes(values, label)
    return(list(kind = if (is.logical(values)) "logical" else "number"))
  }
  categories <- as_categories(values, label)
  check_categories(categories$levels, categories$counts, label, !is.character(values))
  is_common <- rank(-categories$counts, ties.method = "first") <= most_levels
  list(
    kind = "category", levels = categories$levels[is_common], rare = categories$levels[!is_common],
    usual = intersect(categories$usual, categories$levels[is_common])
  )
}

# Returns a list of pieces.
encode_variable <- function(values, encoding, label, rows) {
  if (inherits(values, "ptcate_view")) {
    if (encoding$kind %in% c("number", "logical")) {
      check_finite(unclass(values), rows, label)
      first <- if (encoding$kind == "logical") paste0(label, "FALSE")
      return(list(list(name = label, values = unclass(values), first = first)))
    }
    values <- piece_values(values)
  }
  switch(encoding$kind,
    number = list(list(name = label, values = as_numbers(values, label))),
    logical = list(list(
      name = paste0(label, "TRUE"), first = paste0(label, "FALSE"),
      values = as_numbers(values, label)
    )),
    category = list(encode_category(values, encoding, label)),
    matrix = encode_matrix(values, encoding, label)
  )
}

encode_matrix <- function(values, encoding, label) {
  if (NCOL(values) != length(encoding$suffixes)) {
    fail(
      "data",
      paste0(
        ticked(label), " has ", counted(NCOL(values), "column"), " but had ",
        length(encoding$suffixes), " in training."
      ),
      "Give it the same columns."
    )
  }
  by_name <- match(encoding$suffixes, colnames(values))
  columns <- if (anyNA(by_name) || anyDuplicated(by_name)) seq_along(by_name) else by_name
  lapply(seq_along(columns), function(j) {
    list(
      name = paste0(label, encoding$suffixes[j]),
      values = as_numbers(unclass(values)[, columns[j]], label)
    )
  })
}

caution_unseen <- function(unseen, label) {
  if (length(unseen) > 0) {
    caution(
      "unseen_level",
      paste0(
        ticked(label), " has ", counted(length(unseen), "level"), " not seen in training: ",
        listed(quoted(unseen)), "."
      ),
      "Those rows get a neutral value for this column. Check the spelling if that is a surprise."
    )
  }
}

# Two levels become one number, so that a factor, a logical and a 0/1 column give the same fit.
encode_category <- function(values, encoding, label) {
  codes <- exact_codes(values, encoding$levels) %||% matched_codes(values, encoding, label)
  if (length(encoding$levels) > 2) {
    return(list(name = label, values = codes, levels = encoding$levels, usual = encoding$usual))
  }
  second <- encoding$usual[2]
  list(
    name = paste0(label, second[!is.na(second)]), first = paste0(label, encoding$usual[1]),
    values = c(as.integer(encoding$levels %in% second), NA)[codes]
  )
}

# Each row's place among the levels, one more for an unknown level, and NA for a blank.
matched_codes <- function(values, encoding, label) {
  values <- labels_or_codes(values, c(encoding$levels, encoding$rare))
  categories <- as_categories(values, label)
  known <- match_levels(categories$levels, encoding$levels)
  if (anyNA(known)) {
    unknown <- categories$levels[is.na(known)]
    caution_unseen(unknown[is.na(match_levels(unknown, as.character(encoding$rare)))], label)
  }
  replace(known, is.na(known), length(encoding$levels) + 1L)[categories$codes]
}

# The same at less cost where the levels are ASCII and every row spells one exactly. Else NULL.
exact_codes <- function(values, levels) {
  if (!is.null(dim(values)) || any(Encoding(levels) != "unknown")) {
    return(NULL)
  }
  codes <- if (is.factor(values)) {
    match(attr(values, "levels"), levels)[as.integer(values)]
  } else if (is.character(values) && !is.object(values)) {
    match(values, levels)
  }
  if (!anyNA(codes)) codes
}

# `pieces` are by variable. Returns those of the design, as design_layout() lists them.
multiply_terms <- function(pieces, recipe, rows) {
  is_product <- lengths(recipe$terms) > 1
  parts <- lapply(which(is_product), function(j) {
    term <- recipe$terms[[j]]
    is_nested <- term %in% recipe[["nested"]][[j]]
    Map(variable_parts, recipe$encodings[term], is_nested, TRUE, isTRUE(recipe[["lacks_margins"]]))
  })
  columns <- lapply(recipe$terms, function(term) pieces[[term[1]]])
  sizes <- vapply(parts, function(each) prod(lengths(each)), 0)
  check_design_size(rows, sum(lengths(columns[!is_product]), sizes))
  columns[is_product] <- Map(recipe$terms[is_product], parts, f = function(term, parts) {
    Reduce(cross_pieces, Map(numeric_pieces, pieces[term], parts))
  })
  unlist(columns, recursive = FALSE)
}

# The `parts` of a variable, each as a number.
numeric_pieces <- function(pieces, parts) {
  first <- pieces[[1]]
  lapply(parts, function(part) {
    if (!is.null(first[["levels"]])) {
      list(name = paste0(first$name, first$levels[part]), values = as.double(first$values == part))
    } else if (part == 0) {
      list(name = first$first, values = 1 - piece_values(first$values))
    } else {
      list(name = pieces[[part]]$name, values = as.double(piece_values(pieces[[part]]$values)))
    }
  })
}

piece_values <- function(values) {
  if (is.list(values)) values[[1]][, values[[2]]] else values
}

cross_pieces <- function(left, right) {
  unlist(recursive = FALSE, lapply(right, function(b) {
    lapply(left, function(a) {
      name <- paste0(a$name, ":", b$name)
      list(name = name, values = as_numbers(a$values * b$values, name))
    })
  }))
}

# `order` drops constant columns and sorts the rest by their content, so that the names and order of
# the user's columns cannot change a fit.
learn_design <- function(pieces, rows) {
  summary <- vapply(pieces, function(piece) cpp_summarise(piece$values, rows), numeric(3))
  name <- vapply(pieces, `[[`, "", "name")
  if (!all(is.finite(summary))) {
    fail(
      "data",
      paste0(
        listed(ticked(name[!is.finite(colSums(summary))])),
        " spans too wide a range to compute with."
      ),
      "Rescale it, or replace its extreme values with `NA`."
    )
  }
  is_flat <- summary[2, ] == 0
  has_gaps <- vapply(
    pieces[is_flat], function(piece) length(unique(is.na(piece_values(piece$values)))) == 2, TRUE
  )
  varies <- replace(!is_flat, which(is_flat), has_gaps)
  order <- order(round(summary[3, ], 6))
  list(
    name = name, centre = summary[1, ], scale = replace(summary[2, ], is_flat, 1),
    levels = lapply(pieces, `[[`, "levels"), usual = lapply(pieces, `[[`, "usual"),
    order = order[varies[order]]
  )
}

design_of <- function(recipe, columns, rows) {
  design <- recipe$design
  levels <- lengths(design$levels)[design$order]
  list(
    columns = columns[design$order], centre = design$centre[design$order],
    scale = design$scale[design$order], levels = levels + (levels > 0), rows = rows
  )
}
