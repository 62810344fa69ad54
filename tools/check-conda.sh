#!/bin/sh
# Usage: check-conda.sh current|bare
# Runs R CMD check on R 4.5 from conda-forge, in an environment under out/.
# "current" has every suggested package that conda-forge builds, and "bare" has
# only testthat.
set -eu
kind=$1
prefix=$PWD/out/conda/$kind

if ! command -v micromamba > /dev/null; then
  echo "Please install micromamba, then try again." >&2
  exit 1
fi

packages="r-base=4.5 r-cli r-matrix r-testthat qpdf"
if [ "$kind" = current ]; then
  packages="$packages pandoc r-glmnet>=5 $(printf ' r-%s' bit64 broom caret \
    cmprsk codetools dials ggplot2 haven knitr mass mlr3 modeldata nnet parsnip \
    pec proc recipes riskregression rmarkdown rsample survival tune workflows zoo)"
fi
# The list is kept beside the environment, so that a change to it is noticed.
if [ "$(cat "$prefix/packages" 2> /dev/null)" != "$packages" ]; then
  rm -rf "$prefix"
  micromamba create -q -y -p "$prefix" --override-channels -c conda-forge $packages
  echo "$packages" > "$prefix/packages"
fi

# Nothing that was built for another R may be used: no package, and no crate.
export PATH="$prefix/bin:$PATH" R_LIBS="" R_LIBS_USER="$prefix/none"
export CARGO_TARGET_DIR="$PWD/out/conda/target"
sh tools/check.sh "out/check-$kind"
