/* R looks for R_init_gtisp. Calling into the Rust library from here is also
   what stops the linker from discarding it. */

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

void R_init_gtisp_extendr(DllInfo *dll);

void attribute_visible R_init_gtisp(DllInfo *dll) {
  R_init_gtisp_extendr(dll);
  R_useDynamicSymbols(dll, FALSE);
}
