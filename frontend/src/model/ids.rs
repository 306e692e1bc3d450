//! Typed indices into the lists of a [`Model`](super::Model).

/// Defines a `u32` newtype that indexes a list.
#[macro_export]
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            /// The identifier of the item at `index`.
            pub fn new(index: usize) -> Self {
                debug_assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }

            /// The position in the list.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type!(
    /// A state or flow variable.
    VariableId
);
index_type!(
    /// A parameter, or a SAML constant.
    ParameterId
);
index_type!(
    /// An event.
    EventId
);
index_type!(
    /// A transition. Unlike the other identifiers, it does not survive the cone of influence.
    TransitionId
);
index_type!(
    /// A symbolic constant. One name has one identifier, whichever domains list it.
    SymbolId
);
index_type!(
    /// A domain.
    DomainId
);
