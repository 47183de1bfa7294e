//! An OpenCL layer for the tests, which makes a sound device misbehave.
//!
//! The loader takes it from `OPENCL_LAYERS`, and `FAULTY_DRIVER` says what it does:
//!
//! - `broken` changes a bit of everything that is read back;
//! - `flip` does so from the third round on, and spares the measurements;
//! - `vanish` fails the reading from the third round on.

#![allow(non_snake_case)]
#![deny(clippy::undocumented_unsafe_blocks)]

use std::cell::Cell;
use std::ffi::c_void;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use opencl_sys::cl_icd::cl_icd_dispatch as Dispatch;
use opencl_sys::cl_layer::CL_LAYER_API_VERSION_100;
use opencl_sys::{CL_OUT_OF_RESOURCES, CL_SUCCESS, cl_command_queue, cl_event, cl_kernel, cl_mem};

/// A round is read back in two parts, the powers and the doubts.
const SOUND_READS: u32 = 4;

struct Table(Dispatch);
// SAFETY: it holds only the addresses of functions.
unsafe impl Send for Table {}
// SAFETY: the same.
unsafe impl Sync for Table {}

static DRIVER: OnceLock<Table> = OnceLock::new();
static LAYER: OnceLock<Table> = OnceLock::new();
thread_local! {
    static IS_MEASURING: Cell<bool> = const { Cell::new(false) };
}

/// # Safety
/// As the specification of layers has it. The loader asks only for the version.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn clGetLayerInfo(_: u32, _: usize, value: *mut u32, _: *mut usize) -> i32 {
    // SAFETY: the loader gives room for the version.
    unsafe { value.write(CL_LAYER_API_VERSION_100) };
    CL_SUCCESS
}

/// # Safety
/// As the specification of layers has it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn clInitLayer(
    entries: u32,
    driver: *const Dispatch,
    entries_out: *mut u32,
    layer_out: *mut *const Dispatch,
) -> i32 {
    // SAFETY: a table of no functions is all zeros, and the loader fills in those from the driver's.
    let mut layer: Dispatch = unsafe { std::mem::zeroed() };
    let mut copy = layer;
    let entries = (entries as usize).min(size_of::<Dispatch>() / size_of::<usize>());
    layer.clSetKernelArg = Some(set_argument);
    layer.clEnqueueReadBuffer = Some(read);
    // SAFETY: both tables have that many entries, and the loader gives room for the results.
    unsafe {
        (driver.cast::<usize>()).copy_to((&raw mut copy).cast(), entries);
        entries_out.write(entries as u32);
        layer_out.write(&LAYER.get_or_init(|| Table(layer)).0);
    }
    DRIVER.get_or_init(|| Table(copy));
    CL_SUCCESS
}

fn driver() -> &'static Dispatch {
    &DRIVER.get().expect("the layer has been set up").0
}

/// A measurement is told by its empty slice, where the kernel's `low` equals its `high`.
unsafe extern "C" fn set_argument(
    kernel: cl_kernel,
    index: u32,
    size: usize,
    value: *const c_void,
) -> i32 {
    static HIGH: AtomicU32 = AtomicU32::new(0);
    // SAFETY: those two arguments are 32-bit integers, and the call is passed on as it came.
    unsafe {
        match index {
            0 => IS_MEASURING.set(false),
            9 => HIGH.store(*value.cast(), Relaxed),
            10 if HIGH.load(Relaxed) == *value.cast() => IS_MEASURING.set(true),
            _ => {}
        }
        driver().clSetKernelArg.unwrap()(kernel, index, size, value)
    }
}

unsafe extern "C" fn read(
    queue: cl_command_queue,
    buffer: cl_mem,
    blocks: u32,
    offset: usize,
    size: usize,
    bytes: *mut c_void,
    waits: u32,
    events: *const cl_event,
    event: *mut cl_event,
) -> i32 {
    static READS: AtomicU32 = AtomicU32::new(0);
    let fault = std::env::var("FAULTY_DRIVER").expect("FAULTY_DRIVER is set");
    let is_due = !IS_MEASURING.get() && READS.fetch_add(1, Relaxed) >= SOUND_READS;
    if is_due && fault == "vanish" {
        return CL_OUT_OF_RESOURCES;
    }
    let read = driver().clEnqueueReadBuffer.unwrap();
    // SAFETY: the call is passed on as it came. It blocks, and reads at least one byte.
    unsafe {
        let status = read(
            queue, buffer, blocks, offset, size, bytes, waits, events, event,
        );
        // The last number's power is spoiled, and the first one is doubted.
        let place = if size > 1 << 10 { size - 4 } else { 0 };
        *bytes.cast::<u8>().add(place) ^= u8::from(is_due || fault == "broken");
        status
    }
}
