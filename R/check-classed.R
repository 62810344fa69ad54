# Vectors with a class are read through that class's own methods. Their stored
# numbers may be bits (integer64), runs (Rle) or codes for missing (haven).

# Factors, survival times and anything that is not a vector stay as they are.
plain_vector <- function(values) {
  if (!is.object(values)) {
    return(values)
  }
  if (is_s4(values, "Rle")) {
    return(plain_vector(S4Vectors::decode(values)))
  }
  read <- class_reader(values)
  if (is.null(read)) {
    return(values)
  }
  load_class_methods(values)
  plain <- as.vector(read(values))
  plain[as.vector(is.na(values))] <- NA
  if (length(dim(values)) < 2L) {
    return(stats::setNames(plain, names(values)))
  }
  array(plain, dim(values), dimnames(values))
}

class_reader <- function(values) {
  if (inherits(values, "POSIXlt")) {
    as.double
  } else if (!inherits(values, c("factor", "Surv"))) {
    switch(
      typeof(values),
      double = ,
      integer = as.double,
      logical = as.logical,
      character = as.character
    )
  }
}

# Data from readRDS() can arrive before the package that has their methods.
load_class_methods <- function(values) {
  owners <- c(
    integer64 = "bit64",
    haven_labelled_spss = "haven",
    zoo = "zoo",
    xts = "xts"
  )
  for (package in owners[inherits(values, names(owners), TRUE) > 0L]) {
    if (!requireNamespace(package, quietly = TRUE)) {
      abort_input(
        "Reading {show_object(values)} needs the {package} package."
      )
    }
  }
}

# Dates keep their text, and long integers all their digits.
plain_labels <- function(values) {
  if (inherits(values, "integer64") && is.null(dim(values))) {
    load_class_methods(values)
    factor(as.character(values), as.character(sort(unique(values))))
  } else if (inherits(values, c("Date", "POSIXct"))) {
    values
  } else {
    plain_vector(values)
  }
}

# Applies `change` to the columns that have a class, whatever the table's own.
change_classed <- function(table, change) {
  is_classed <- vapply(table, is.object, NA)
  if (!any(is_classed)) {
    return(table)
  }
  columns <- unclass(table)
  columns[is_classed] <- lapply(columns[is_classed], change)
  structure(columns, class = oldClass(table))
}

plain_columns <- function(table) {
  change_classed(table, plain_vector)
}

# A formula's terms may need a column's class, as format(date) does. So only
# what they would misread is changed before they are evaluated.
decoded_columns <- function(data) {
  change_classed(data, function(values) {
    if (inherits(values, "haven_labelled_spss")) {
      replace(values, is.na(plain_vector(values)), NA)
    } else if (inherits(values, "Rle") || fits_in_double(values)) {
      plain_vector(values)
    } else {
      values
    }
  })
}

# Longer integers are labels, which factor() must be able to tell apart.
fits_in_double <- function(values) {
  inherits(values, "integer64") &&
    all(abs(suppressWarnings(plain_vector(values))) < 2^53, na.rm = TRUE)
}

# NULL if the numbers have no unit.
measurement_unit <- function(values) {
  if (inherits(values, c("difftime", "units"))) {
    as.character(units(values))
  } else if (inherits(values, "Date")) {
    "dates"
  } else if (inherits(values, "POSIXt")) {
    "date-times"
  }
}

# The units of the columns that have one, by name.
measurement_units <- function(table) {
  units <- lapply(Filter(is.object, unclass(table)), measurement_unit)
  unlist(units[!duplicated(names(units))])
}

time_spans <- c("secs", "mins", "hours", "days", "weeks")

# New data in the units that were fitted. Plain numbers are taken to have them.
in_fitted_units <- function(table, units, name) {
  for (variable in intersect(names(units), names(table))) {
    values <- table[[variable]]
    fitted <- units[[variable]]
    if (identical(measurement_unit(values) %||% fitted, fitted)) {
      next
    }
    if (!inherits(values, "difftime") || !fitted %in% time_spans) {
      abort_input(
        "Column {show_values(variable)} of `{name}` is in
        {measurement_unit(values)}, but the fit had it in {fitted}."
      )
    }
    converted <- as.double(values, units = fitted)
    table[[variable]] <- as.difftime(converted, units = fitted)
  }
  table
}
