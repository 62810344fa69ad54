//! Views of R's vectors and named lists. R has checked the user's input already, so a
//! value of the wrong type is a fault in the package, and panics.

use crate::jump::call_r;
use extendr_api::prelude::*;
use gtisp_core::error::Result as CoreResult;
use gtisp_core::memory;
use std::ffi::c_void;

extern "C" {
    // Asking for a writable pointer would make R copy a matrix whose names were just set.
    fn REAL_RO(x: *mut c_void) -> *const f64;
    fn INTEGER_RO(x: *mut c_void) -> *const i32;
    fn RAW_RO(x: *mut c_void) -> *const u8;
}

/// # Safety
/// `vector` must have the type that `pointer` reads, and stay alive and unchanged for `'a`.
unsafe fn view<'a, T>(
    vector: &Robj,
    pointer: unsafe extern "C" fn(*mut c_void) -> *const T,
) -> &'a [T] {
    // A compact vector such as `1:n` is written out now, and R may lack the memory.
    match vector.len() {
        0 => &[],
        length => std::slice::from_raw_parts(call_r(|| pointer(vector.get().cast())), length),
    }
}

pub fn doubles(vector: &Robj) -> &[f64] {
    assert!(vector.is_real(), "expected a double vector");
    // SAFETY: the type was checked, and the slice borrows from `vector`.
    unsafe { view(vector, REAL_RO) }
}

pub fn integers(vector: &Robj) -> &[i32] {
    assert!(
        vector.is_integer() || vector.is_logical(),
        "expected an integer vector"
    );
    // SAFETY: as above.
    unsafe { view(vector, INTEGER_RO) }
}

pub fn numbers(vector: &Robj) -> Vec<f64> {
    let _room = memory::expect_numbers(vector.len());
    match vector.rtype() {
        Rtype::Null => Vec::new(),
        Rtype::Doubles => doubles(vector).to_vec(),
        _ => integers(vector)
            .iter()
            .map(|&value| {
                if value.is_na() {
                    f64::NAN
                } else {
                    value.into()
                }
            })
            .collect(),
    }
}

/// NaN for NULL.
pub fn number(vector: &Robj) -> f64 {
    numbers(vector).first().copied().unwrap_or(f64::NAN)
}

/// A named list that lives for `'a`, and with it all that it holds.
pub struct Fields<'a> {
    entries: Vec<(&'a str, Robj)>,
    null: Robj,
}

impl<'a> Fields<'a> {
    pub fn new(list: &'a Robj) -> Self {
        Self::within(list)
    }

    fn within(list: &Robj) -> Self {
        let list = list.as_list().expect("expected a list");
        Self {
            entries: list.iter().collect(),
            null: ().into(),
        }
    }

    /// NULL if it is absent.
    pub fn get(&self, name: &str) -> &Robj {
        let found = self.entries.iter().find(|entry| entry.0 == name);
        found.map_or(&self.null, |entry| &entry.1)
    }

    pub fn has(&self, name: &str) -> bool {
        !self.get(name).is_null()
    }

    pub fn nested(&self, name: &str) -> Self {
        Self::within(self.get(name))
    }

    pub fn doubles(&self, name: &str) -> &'a [f64] {
        // SAFETY: the list keeps the vector alive for `'a`.
        unsafe { &*std::ptr::from_ref(doubles(self.get(name))) }
    }

    pub fn integers(&self, name: &str) -> &'a [i32] {
        // SAFETY: as above.
        unsafe { &*std::ptr::from_ref(integers(self.get(name))) }
    }

    pub fn bytes(&self, name: &str) -> &'a [u8] {
        let vector = self.get(name);
        assert!(vector.is_raw(), "expected a raw vector");
        // SAFETY: as above, and the type was checked.
        unsafe { view(vector, RAW_RO) }
    }

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        numbers(self.get(name))
    }

    pub fn number(&self, name: &str) -> f64 {
        number(self.get(name))
    }

    pub fn optional(&self, name: &str) -> Option<f64> {
        self.has(name).then(|| self.number(name))
    }

    /// Infinity becomes the largest count.
    pub fn count(&self, name: &str) -> usize {
        self.number(name) as usize
    }

    pub fn flag(&self, name: &str) -> bool {
        self.number(name) > 0.0
    }

    pub fn text(&self, name: &str) -> String {
        self.get(name).as_str().unwrap_or_default().to_owned()
    }

    /// R's indices, counted from zero.
    pub fn indices(&self, name: &str) -> Option<Vec<usize>> {
        self.has(name).then(|| {
            self.numbers(name)
                .into_iter()
                .map(|index| index as usize - 1)
                .collect()
        })
    }
}

/// Reads each member of a list of named lists.
pub fn each<'a, T>(
    list: &'a Robj,
    read: impl Fn(&Fields<'a>) -> CoreResult<T>,
) -> CoreResult<Vec<T>> {
    members(list, read)
}

pub fn members<'a, T>(
    list: &Robj,
    read: impl Fn(&Fields<'a>) -> CoreResult<T>,
) -> CoreResult<Vec<T>> {
    list.as_list()
        .expect("expected a list")
        .values()
        .map(|member| read(&Fields::within(&member)))
        .collect()
}
