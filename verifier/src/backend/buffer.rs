//! Recycled storage for elements. An aligned allocation costs more than a small product, and the
//! buffer that was given back last is still in the cache.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// A source of buffers of one length.
#[derive(Clone)]
pub struct Pool<V>(Rc<Stock<V>>);

struct Stock<V> {
    blank: Vec<V>,
    spare: RefCell<Vec<Vec<V>>>,
}

/// Limbs or digits that go back to their pool when dropped.
pub struct Buffer<V> {
    limbs: Vec<V>,
    pool: Pool<V>,
}

impl<V: Copy> Pool<V> {
    /// A pool of buffers as long as `blank`.
    pub fn new(blank: Vec<V>) -> Self {
        let spare = RefCell::default();
        Self(Rc::new(Stock { blank, spare }))
    }

    /// A buffer with arbitrary contents.
    #[inline]
    pub fn take(&self) -> Buffer<V> {
        let spare = self.0.spare.borrow_mut().pop();
        Buffer {
            limbs: spare.unwrap_or_else(|| self.0.blank.clone()),
            pool: self.clone(),
        }
    }
}

impl<V: Copy> Clone for Buffer<V> {
    fn clone(&self) -> Self {
        let mut copy = self.pool.take();
        copy.copy_from_slice(self);
        copy
    }
}

impl<V> Drop for Buffer<V> {
    #[inline]
    fn drop(&mut self) {
        let limbs = std::mem::take(&mut self.limbs);
        self.pool.0.spare.borrow_mut().push(limbs);
    }
}

impl<V> Deref for Buffer<V> {
    type Target = [V];
    fn deref(&self) -> &[V] {
        &self.limbs
    }
}

impl<V> DerefMut for Buffer<V> {
    fn deref_mut(&mut self) -> &mut [V] {
        &mut self.limbs
    }
}
