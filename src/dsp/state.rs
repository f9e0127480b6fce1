//! The one way to copy state on the audio thread: `clone_from`. To reset is to copy a fresh one.

/// Implements `Clone` with a `clone_from` that goes field by field, and so reuses their memory. A
/// derived one would allocate. A field left out of the list does not compile.
macro_rules! clone_in_place {
    ($name:ident { $($field:ident),+ $(,)? }) => {
        impl Clone for $name {
            fn clone(&self) -> Self {
                Self { $($field: Clone::clone(&self.$field)),+ }
            }

            fn clone_from(&mut self, source: &Self) {
                $(Clone::clone_from(&mut self.$field, &source.$field);)+
            }
        }
    };
}
pub(crate) use clone_in_place;
