# Warnings about input that can be used as it is, but is probably not what its owner means.

looks_like_date <- function(text) {
  month <- paste0(
    "(jan|feb|f\u00e9v|mar|m\u00e4r|apr|avr|ma[iy]|ju[nli]|aug|ao\u00fb|sep|o[ck]t|nov|",
    "d[e\u00e9][cz])[[:alpha:]]*"
  )
  day <- "[0-9]{1,2}(st|nd|rd|th)?"
  gap <- "[-/., ]*"
  forms <- c(
    "[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}", "[0-9]{1,2}[-/.] ?[0-9]{1,2}[-/.] ?[0-9]{2,4}",
    paste0(day, gap, month, gap, "[0-9]{2,4}"), paste0(month, gap, day, gap, "[0-9]{2,4}"),
    paste0("[0-9]{4}", gap, month, gap, day), "[0-9]{4}\u5e74[0-9]{1,2}\u6708[0-9]{1,2}\u65e5"
  )
  pattern <- paste0("^([[:alpha:]]+,? )?(", paste(forms, collapse = "|"), ")([ t,].*)?$")
  grepl(pattern, fold_text(text))
}

# For a column that enters as it is. `factor(column)` in the formula says that it is meant.
check_disguised_categories <- function(encoding, name) {
  if (encoding$kind != "category") {
    return(invisible())
  }
  levels <- c(encoding$levels, encoding$rare)
  levels <- levels[!fold_text(levels) %in% missing_markers]
  numbers <- suppressWarnings(as.double(levels))
  is_numbering <- setequal(numbers, seq_along(numbers))
  is_many <- length(levels) > if (isTRUE(all(numbers == round(numbers)))) 12 else 5
  found <- if (length(levels) > 2 && mean(looks_like_date(levels)) > 0.8) {
    c("dates stored as text", "`as.Date()`")
  } else if (is_many && !anyNA(numbers) && !is_numbering) {
    c("numbers stored as a factor", "`as.numeric(as.character())`")
  }
  if (!is.null(found)) {
    caution(
      "categories",
      paste0(
        ticked(name), " holds ", found[1], ", such as ", quoted(levels[1]),
        ". Each counts as a category."
      ),
      paste0("Convert it with ", found[2], ", or write `factor()` around it in the formula.")
    )
  }
}

# Such as "WEST" or "west." for "west", or full-width letters.
check_near_levels <- function(levels, name) {
  check <- function(levels, plain, difference, remedy) {
    alike <- plain %in% plain[duplicated(plain)]
    if (any(alike)) {
      shown <- listed(quoted(levels[alike][order(plain[alike], method = "radix")]), 8)
      caution(
        "levels",
        paste0(ticked(name), " has levels that differ only in ", difference, ": ", shown, "."),
        paste("They are kept apart.", remedy, "if they mean the same.")
      )
    }
  }
  folded <- fold_text(levels)
  check(levels, folded, "case or surrounding space", "Merge them with `trimws()` and `tolower()`")
  levels <- levels[!duplicated(folded)]
  plain <- fold_text(utf8::utf8_normalize(levels, map_compat = TRUE, remove_ignorable = TRUE))
  plain <- sub("(?<=\\w)[.,;]$", "", plain, perl = TRUE)
  check(levels, plain, "a last stop or the form of their letters", "Spell them alike")
}

# `names` are the covariates that the user did not list.
check_row_numbers <- function(table, names) {
  headless <- "^(X|X\\.1|X1|V1|\\.\\.\\.1|Unnamed(: |\\.\\.)0|row[._]?(names?|id)|index)$"
  for (name in grep(headless, names, value = TRUE)) {
    values <- table_column(table, name)
    values <- if (is.numeric(values) && !is.object(values)) values[!is.na(values)]
    if (length(values) > 0 && is_index(values + 1, 100 * table$rows) && !anyDuplicated(values)) {
      caution(
        "row_numbers",
        paste0(
          "The covariate ", ticked(name), " looks like the row numbers that `write.csv()` leaves."
        ),
        "Remove it, or read the file with `row.names = 1`."
      )
    }
  }
}

# Whether a factor's control is first only because of how it is spelt.
is_alphabetical_order <- function(arms) {
  folded <- fold_text(arms)
  is_control <- grepl(
    "^(0|false|no|not|non|none|c|ctrl|control|placebo|sham|baseline|usual|standard)([^a-z]|$)",
    folded
  )
  is_sorted <- !is.unsorted(arms) || identical(order(folded, method = "radix"), 1:2)
  is_sorted && !is_control[1] && !all(looks_numeric(arms))
}

caution_costly_arm <- function(arms) {
  caution(
    "arms",
    paste0(
      "The arms are in alphabetical order, so ", quoted(arms[2]),
      " is the treated one and bears the cost."
    ),
    "Fit with `arms = c(control = , treated = )` to say which is which."
  )
}

check_known_shares <- function(rows, arms) {
  stray <- in_core(cpp_stray_share(rows, length(arms)), "fit")
  if (length(stray) > 0) {
    shares <- paste0(round(100 * stray$shares), "%")
    caution(
      "propensity",
      paste0(
        "The arm ", quoted(arms[stray$arm]), " has ", shares[1], " of the rows, but `propensity` ",
        "gives it ", shares[2], "."
      ),
      "Give each arm's chance by name, for the rows that are used, or leave it to be estimated."
    )
  }
}

# An amount as it was paid is the same in every control row, where chance would have ten differ.
check_not_paid <- function(rows, arg) {
  for (amount in Filter(function(amount) length(amount) > 1, rows[[arg]])) {
    is_control <- rows$arm == 0
    unpaid <- unique(amount[is_control])
    units <- length(unique(rows$clusters[is_control]) %||% which(is_control))
    if (length(unpaid) == 1 && isTRUE(units * mean(amount[!is_control] != unpaid) > 10)) {
      return(caution(
        "paid",
        paste0(
          ticked(arg), " is ", quoted(unpaid), " in every control row, as if it were what was ",
          "paid. That tells the rule each row's arm, and makes its value wrong."
        ),
        "Give what treating each row would cost, whichever arm it was in."
      ))
    }
  }
}
