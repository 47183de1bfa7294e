//! Recycled storage for elements. An aligned allocation costs more than a small product.

use std::arch::x86_64::__m512i;
use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// A source of buffers of one length.
#[derive(Clone)]
pub struct Pool(Rc<Stock>);

struct Stock {
    blank: Vec<__m512i>,
    spare: RefCell<Vec<Vec<__m512i>>>,
}

/// Limbs that go back to their pool when dropped.
pub struct Buffer {
    limbs: Vec<__m512i>,
    pool: Pool,
}

impl Pool {
    /// A pool of buffers as long as `blank`.
    pub fn new(blank: Vec<__m512i>) -> Self {
        let spare = RefCell::default();
        Self(Rc::new(Stock { blank, spare }))
    }

    /// A buffer with arbitrary contents.
    #[inline]
    pub fn take(&self) -> Buffer {
        let spare = self.0.spare.borrow_mut().pop();
        Buffer {
            limbs: spare.unwrap_or_else(|| self.0.blank.clone()),
            pool: self.clone(),
        }
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        let mut copy = self.pool.take();
        copy.copy_from_slice(self);
        copy
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        let limbs = std::mem::take(&mut self.limbs);
        self.pool.0.spare.borrow_mut().push(limbs);
    }
}

impl Deref for Buffer {
    type Target = [__m512i];
    fn deref(&self) -> &[__m512i] {
        &self.limbs
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [__m512i] {
        &mut self.limbs
    }
}
