//! Makes R's vectors and calls its functions. extendr's own constructors would leak all
//! that was made so far if R ran out of memory; these let Rust unwind.

use crate::jump::call_r;
use extendr_api::prelude::*;
use extendr_ffi::{
    cetype_t, R_BaseEnv, R_NamesSymbol, R_NilValue, Rf_allocVector, Rf_cons, Rf_lcons,
    Rf_mkCharLenCE, Rf_setAttrib, INTEGER, RAW, REAL, SET_STRING_ELT, SET_VECTOR_ELT, SEXP,
    SEXPTYPE,
};
use gtisp_core::memory;
use std::ffi::{c_int, c_void};

extern "C" {
    fn Rf_eval(call: *mut c_void, environment: *mut c_void) -> *mut c_void;
}

fn allocate(kind: SEXPTYPE, length: usize) -> Robj {
    // SAFETY: on R's thread, and the new vector is protected at once.
    unsafe { Robj::from_sexp(call_r(|| Rf_allocVector(kind, length as isize))) }
}

/// `data` must be the accessor of vectors of this `kind`.
fn filled<T>(kind: SEXPTYPE, data: unsafe extern "C" fn(SEXP) -> *mut T, values: &[T]) -> Robj {
    let vector = allocate(kind, values.len());
    if !values.is_empty() {
        // SAFETY: the vector is new, and has room for exactly these values.
        unsafe { data(vector.get()).copy_from_nonoverlapping(values.as_ptr(), values.len()) }
    }
    vector
}

/// Written in place, since it may be too large to have twice.
pub fn bytes(length: usize, write: impl FnOnce(&mut [u8])) -> Robj {
    let vector = allocate(SEXPTYPE::RAWSXP, length);
    if length > 0 {
        // SAFETY: the vector is new and has this length, and its bytes are set before they are lent.
        unsafe {
            RAW(vector.get()).write_bytes(0, length);
            write(std::slice::from_raw_parts_mut(RAW(vector.get()), length));
        }
    }
    vector
}

pub fn slice(values: &[f64]) -> Robj {
    filled(SEXPTYPE::REALSXP, REAL, values)
}

fn collected<T>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    let (values, mut all) = (values.into_iter(), Vec::new());
    memory::reserve(&mut all, values.size_hint().0);
    values.for_each(|value| {
        // A hint is only a lower bound.
        memory::reserve(&mut all, 1);
        all.push(value);
    });
    all
}

pub fn doubles(values: impl IntoIterator<Item = f64>) -> Robj {
    slice(&collected(values))
}

pub fn joined(runs: &[impl AsRef<[f64]>]) -> Robj {
    doubles(runs.iter().flat_map(AsRef::as_ref).copied())
}

pub fn integers(values: impl IntoIterator<Item = usize>) -> Robj {
    let values = collected(values.into_iter().map(|value| value as i32));
    filled(SEXPTYPE::INTSXP, INTEGER, &values)
}

pub fn logicals(values: impl IntoIterator<Item = bool>) -> Robj {
    let values = collected(values.into_iter().map(i32::from));
    filled(SEXPTYPE::LGLSXP, INTEGER, &values)
}

pub fn strings<'a>(values: impl IntoIterator<Item = &'a str>) -> Robj {
    let values: Vec<&str> = values.into_iter().collect();
    let vector = allocate(SEXPTYPE::STRSXP, values.len());
    // SAFETY: every index is within the vector, and R copies the text.
    call_r(|| unsafe {
        for (index, text) in values.iter().enumerate() {
            let text = Rf_mkCharLenCE(text.as_ptr().cast(), text.len() as c_int, cetype_t::CE_UTF8);
            SET_STRING_ELT(vector.get(), index as isize, text);
        }
    });
    vector
}

pub fn list(members: impl IntoIterator<Item = Robj>) -> Robj {
    let members: Vec<Robj> = members.into_iter().collect();
    let list = allocate(SEXPTYPE::VECSXP, members.len());
    for (index, member) in members.iter().enumerate() {
        // SAFETY: the index is within the list.
        unsafe { SET_VECTOR_ELT(list.get(), index as isize, member.get()) };
    }
    list
}

pub fn record<const N: usize>(fields: [(&str, Robj); N]) -> Robj {
    let names = strings(fields.iter().map(|field| field.0));
    let record = list(fields.map(|field| field.1));
    // SAFETY: both are protected, and have the same length.
    call_r(|| unsafe { Rf_setAttrib(record.get(), R_NamesSymbol, names.get()) });
    record
}

/// NULL for `None`.
pub fn optional(value: Option<Robj>) -> Robj {
    value.unwrap_or_else(|| ().into())
}

/// Unlike extendr's calls, this one leaves the caller's condition handlers in force.
pub fn call(function: &Robj, argument: &Robj) -> Robj {
    // SAFETY: on R's thread, and each new value is protected at once.
    unsafe {
        let call = Robj::from_sexp(call_r(|| {
            Rf_lcons(function.get(), Rf_cons(argument.get(), R_NilValue))
        }));
        Robj::from_sexp(call_r(|| {
            Rf_eval(call.get().cast(), R_BaseEnv.cast()).cast()
        }))
    }
}
