#!/bin/sh
# Makes out/gtisp_VERSION.tar.gz, a source archive that installs offline.
set -eu

rm -rf out/dist out/gtisp_*.tar.gz
sh tools/stage.sh out/dist/gtisp
cd out/dist

# The vignettes are built before the crates are added, since building them
# installs the package and that can then reuse what cargo has compiled.
R CMD build gtisp
mkdir unpacked
tar -xzf gtisp_*.tar.gz -C unpacked
archive=$(echo gtisp_*.tar.gz)
(cd unpacked/gtisp && Rscript ../../gtisp/tools/vendor.R)
(cd unpacked && Rscript -e \
  "tar('../../$archive', 'gtisp', compression = 'gzip', tar = 'internal')")

cd ..
rm -rf dist
bytes=$(wc -c < "$archive")
echo "out/$archive: $bytes bytes"
if [ "$bytes" -ge 10000000 ]; then
  echo "The archive is over the 10 MB that CRAN accepts." >&2
  exit 1
fi
