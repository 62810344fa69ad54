//! The ways a fit can fail.

#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// The caller cancelled through the [`crate::monitor::Monitor`].
    Interrupted,
    /// This column of x (from zero) holds NaN or an infinity.
    NonFinite { column: usize },
    /// A user's thresholding function failed.
    Callback,
    /// A request that cannot be met. The text is fit to show.
    Input(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn out_of_range() -> Self {
        Self::Input(
            "The columns of `x` are too large or too small to compute with; rescale them.".into(),
        )
    }
}
