# Run in a staged copy of the package: packs every crate that the build needs
# into src/rust/vendor.tar.xz, and credits each in inst/AUTHORS.

cargo <- function(...) {
  manifest <- c("--locked", "--manifest-path", "src/rust/Cargo.toml")
  output <- system2("cargo", c(..., manifest), stdout = TRUE)
  if (!is.null(attr(output, "status"))) {
    stop("cargo failed", call. = FALSE)
  }
  output
}

# A crate's own tests are dead weight (but not its benches, which zerocopy
# includes). Cargo accepts the smaller crate once its file checksums are gone.
trim_crate <- function(folder) {
  unused <- c("tests", "test_data")
  unlink(file.path(folder, unused), recursive = TRUE)
  file <- file.path(folder, ".cargo-checksum.json")
  package <- jsonlite::read_json(file)$package
  writeLines(sprintf('{"files":{},"package":"%s"}', package), file)
}

pack_crates <- function() {
  cargo("vendor", "--quiet", "src/rust/vendor")
  old <- setwd("src/rust")
  on.exit(setwd(old))
  lapply(list.dirs("vendor", recursive = FALSE), trim_crate)
  if (system2("tar", c("-cJf", "vendor.tar.xz", "vendor")) != 0) {
    stop("tar failed", call. = FALSE)
  }
  unlink("vendor", recursive = TRUE)
}

credit <- function(crate) {
  authors <- trimws(sub("<.*", "", unlist(crate$authors)))
  if (length(authors) == 0) {
    authors <- paste("the", crate$name, "contributors")
  }
  c(
    "",
    paste(crate$name, crate$version),
    paste("  Authors:", toString(authors)),
    paste("  Licence:", c(crate$license, "see the crate's own files")[1]),
    sprintf("  Source: %s", crate$repository)
  )
}

write_credits <- function() {
  metadata <- jsonlite::parse_json(cargo("metadata", "--format-version=1"))
  crates <- Filter(function(crate) !is.null(crate$source), metadata$packages)
  dir.create("inst", showWarnings = FALSE)
  header <- "These Rust crates are bundled in src/rust/vendor.tar.xz."
  writeLines(c(header, unlist(lapply(crates, credit))), "inst/AUTHORS")
}

pack_crates()
write_credits()
