//! Data that the core carries for a higher layer, without knowing its type.
//!
//! The core is the code that is built without the `cluster` feature. `Planner` belongs to it, but
//! `Planner::ranks` belongs to `cluster`. So core types such as `GridPlan` and `Budget` have an
//! [`Extension`], which is empty for a single process, and which only the `cluster` layer fills and reads.

use std::{any::Any, fmt::Debug, panic::RefUnwindSafe, sync::Arc};

/// A value of any type that can be printed, compared and shared among threads.
pub(crate) trait Opaque: Any + Debug + Send + Sync + RefUnwindSafe {
    fn as_any(&self) -> &dyn Any;
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<V: Any + Debug + Send + Sync + RefUnwindSafe + PartialEq> Opaque for V {
    fn as_any(&self) -> &dyn Any {
        self
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

/// An optional value of a higher layer. `T` is the trait through which the core may call it.
#[derive(Debug)]
pub(crate) struct Extension<T: ?Sized = dyn Opaque>(pub(crate) Option<Arc<T>>);

impl<T: ?Sized> Extension<T> {
    pub(crate) fn get(&self) -> Option<&T> {
        self.0.as_deref()
    }
}

#[cfg(feature = "cluster")]
impl<T: Opaque + ?Sized> Extension<T> {
    /// The value, if there is one and it is a `V`.
    pub(crate) fn downcast<V: Any>(&self) -> Option<&V> {
        self.get()?.as_any().downcast_ref()
    }
}

#[cfg(feature = "cluster")]
impl Extension {
    /// The value, ready to be changed. It starts as the default, and no clone of this extension sees the change.
    pub(crate) fn make_mut<V: Opaque + Clone + Default>(&mut self) -> &mut V {
        let copy = Arc::new(self.downcast::<V>().cloned().unwrap_or_default());
        let value: &mut dyn Any =
            Arc::get_mut(self.0.insert(copy)).expect("the copy is not shared");
        value.downcast_mut().expect("the copy is a V")
    }
}

impl<T: ?Sized> Default for Extension<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: ?Sized> Clone for Extension<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Opaque + ?Sized> PartialEq for Extension<T> {
    fn eq(&self, other: &Self) -> bool {
        match (self.get(), other.get()) {
            (Some(own), Some(others)) => own.equals(others.as_any()),
            (own, others) => own.is_none() && others.is_none(),
        }
    }
}

impl<T: Opaque + ?Sized> Eq for Extension<T> {}
