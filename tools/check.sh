#!/bin/sh
# Usage: check.sh FOLDER
# Builds the package in FOLDER and runs R CMD check --as-cran on it, without
# the network. Fails on any error or warning.
set -eu

rm -rf "$1"
sh tools/stage.sh "$1/gtisp"
cd "$1"

# The check consults CRAN and a time server; give it an empty local repository.
mkdir -p repository/src/contrib repository/web/packages
: > repository/src/contrib/PACKAGES
Rscript -e 'none <- data.frame(Package = character(), Maintainer = character())' \
  -e 'saveRDS(none, "repository/web/packages/packages.rds")'
echo "options(repos = c(CRAN = 'file://$PWD/repository'))" > profile.R
export R_PROFILE_USER="$PWD/profile.R"
export _R_CHECK_XREFS_REPOSITORIES_="file://$PWD/repository"
export _R_CHECK_CRAN_INCOMING_REMOTE_=false
export _R_CHECK_SYSTEM_CLOCK_=false

# Run every test, two files at a time, and show every failure.
export NOT_CRAN=true TESTTHAT_PARALLEL=true
export _R_CHECK_TESTS_NLINES_=0

# No one source has every suggested package. Without knitr there are no vignettes.
export _R_CHECK_FORCE_SUGGESTS_=false
if Rscript -e 'quit(status = nzchar(system.file(package = "knitr")))'; then
  build=--no-build-vignettes check=--ignore-vignettes
fi

R CMD build ${build:-} gtisp
failed=0
R CMD check --as-cran --no-manual ${check:-} gtisp_*.tar.gz || failed=1
if grep -E '^Status:.*(ERROR|WARNING)' gtisp.Rcheck/00check.log; then
  failed=1
fi

totals=$(cat gtisp.Rcheck/tests/testthat.Rout* | grep '^\[ FAIL' | tail -n 1)
if [ -z "$totals" ]; then
  echo "testthat did not finish; see $1/gtisp.Rcheck" >&2
  exit 1
fi
echo "$totals"
echo "$totals" |
  awk '{ print "testthat:", $12, "passed,", $3, "failed,", $9, "skipped" }'
exit $failed
