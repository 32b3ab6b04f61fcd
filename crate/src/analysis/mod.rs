//! What can be said of a case without running it.

pub(crate) mod stability;
