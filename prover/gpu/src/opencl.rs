//! The calls into OpenCL, whose library is loaded as the program runs.

use std::ptr;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use opencl3::command_queue::CommandQueue;
use opencl3::context::Context;
use opencl3::device::{CL_DEVICE_TYPE_ALL, CL_DEVICE_TYPE_CPU, CL_DEVICE_TYPE_GPU, Device};
use opencl3::error_codes::ClError;
use opencl3::event::{CL_COMPLETE, Event};
use opencl3::memory::{Buffer, CL_MEM_COPY_HOST_PTR, CL_MEM_READ_WRITE, ClMem};
use opencl3::program::Program;
use opencl3::types::CL_BLOCKING;
use rug::integer::Order;

use crate::power::{Answer, Operand};
use crate::shape::{Arithmetic, Layout, Shape};
use crate::source;

/// A slice is meant to take a twentieth of a second, but a driver may compile at its first launch.
const LONGEST_SLICE: Duration = Duration::from_secs(300);

/// An OpenCL device, as its driver describes it.
#[derive(Clone, Debug)]
pub struct Card {
    pub name: String,
    /// Of a graphics card, and not of the CPU or anything else.
    pub is_gpu: bool,
    pub units: usize,
    has_doubles: bool,
    most_threads: usize,
    local_bytes: usize,
    device: Device,
}

/// A card that is open for work.
#[derive(Clone)]
pub(crate) struct Session {
    context: Arc<Context>,
    queue: Arc<CommandQueue>,
}

/// The kernel of one shape, with its table of roots.
pub(crate) struct Kernel {
    session: Session,
    layout: Layout,
    kernel: opencl3::kernel::Kernel,
    roots: Buffer<[u64; 2]>,
}

/// Powers that are in a card's memory.
pub(crate) struct Loaded<'a> {
    kernel: &'a Kernel,
    count: usize,
    /// The bits of the exponents that are still to be done.
    pub bits_left: u32,
    powers: Buffer<i32>,
    doubts: Buffer<i32>,
    _read_by_the_kernel: ([Buffer<i32>; 2], Buffer<u64>, Buffer<u32>),
}

fn said(error: ClError) -> String {
    error.to_string()
}

impl Card {
    /// Those of every driver, in the order of their numbers. With no OpenCL library there are none.
    pub fn all() -> Vec<Self> {
        // While one thread starts PoCL, it tells any other that it has no device.
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _turn = ONE_AT_A_TIME.lock();
        let platforms = opencl3::platform::get_platforms().unwrap_or_default();
        let devices = platforms
            .iter()
            .flat_map(|p| p.get_devices(CL_DEVICE_TYPE_ALL));
        Vec::from_iter(devices.flatten().flat_map(|id| Self::new(Device::new(id))))
    }

    fn new(device: Device) -> Result<Self, ClError> {
        let kind = device.dev_type()?;
        Ok(Self {
            name: device.name()?.trim().into(),
            is_gpu: kind & (CL_DEVICE_TYPE_GPU | CL_DEVICE_TYPE_CPU) == CL_DEVICE_TYPE_GPU,
            units: device.max_compute_units()?.max(1) as usize,
            has_doubles: device.extensions()?.contains("cl_khr_fp64"),
            most_threads: device.max_work_group_size()?,
            local_bytes: device.local_mem_size()? as usize,
            device,
        })
    }

    /// Of the longest modulus that it can hold in this arithmetic.
    pub fn most_bits(&self, arithmetic: Arithmetic) -> Option<u32> {
        let longest = self.layouts(arithmetic).pop();
        longest.map(|layout| layout.shape.most_bits())
    }

    /// Of all the shapes that it can hold, the shortest first.
    pub(crate) fn layouts(&self, arithmetic: Arithmetic) -> Vec<Layout> {
        let can_compute = self.has_doubles || arithmetic == Arithmetic::Integers;
        let shapes = Shape::all(arithmetic).filter(|_| can_compute);
        Vec::from_iter(shapes.filter_map(|shape| shape.layout(self.most_threads, self.local_bytes)))
    }

    pub(crate) fn open(&self) -> Result<Session, String> {
        let context = Context::from_device(&self.device).map_err(said)?;
        let queue = CommandQueue::create_default(&context, 0).map_err(said)?;
        Ok(Session {
            context: context.into(),
            queue: queue.into(),
        })
    }
}

impl Session {
    pub fn compile(&self, layout: Layout) -> Result<Kernel, String> {
        let text = source::text(layout.shape.arithmetic);
        let options = source::definitions(layout);
        let program = Program::create_and_build_from_source(&self.context, &text, &options)?;
        Ok(Kernel {
            session: self.clone(),
            layout,
            kernel: opencl3::kernel::Kernel::create(&program, "power").map_err(said)?,
            roots: self.upload(&source::roots(layout))?,
        })
    }

    fn upload<T: Copy>(&self, values: &[T]) -> Result<Buffer<T>, String> {
        let (flags, source) = (CL_MEM_READ_WRITE | CL_MEM_COPY_HOST_PTR, values.as_ptr());
        // SAFETY: with this flag the driver only reads the slice, and before it returns.
        unsafe { Buffer::create(&self.context, flags, values.len(), source.cast_mut().cast()) }
            .map_err(said)
    }

    fn download(&self, buffer: &Buffer<i32>, length: usize) -> Result<Vec<i32>, String> {
        let mut values = vec![0; length];
        // SAFETY: the call blocks until the vector is written, and any bits are an integer.
        unsafe { (self.queue).enqueue_read_buffer(buffer, CL_BLOCKING, 0, &mut values, &[]) }
            .map_err(said)?;
        Ok(values)
    }

    /// Some drivers wait by spinning, which would take a core from the proof. So this asks and sleeps.
    fn wait_for(&self, event: &Event) -> Result<(), String> {
        self.queue.flush().map_err(said)?;
        let start = Instant::now();
        loop {
            match event.command_execution_status().map_err(said)?.0 {
                CL_COMPLETE => return Ok(()),
                code @ ..0 => return Err(said(ClError(code))),
                _ if start.elapsed() > LONGEST_SLICE => return Err("it does not answer".into()),
                _ => std::thread::sleep(start.elapsed() / 64),
            }
        }
    }
}

impl Kernel {
    /// For at least one operand, all of this kernel's shape.
    pub fn load(&mut self, operands: &[&Operand]) -> Result<Loaded<'_>, String> {
        let (session, count, digits) = (&self.session, operands.len(), self.layout.shape.digits());
        let lengths = operands.iter().map(|o| o.exponent.significant_bits());
        let bits_left = lengths.max().unwrap_or(0);
        let words = bits_left as usize / 32 + 1;
        let mut exponents = vec![0u32; count * words];
        for (operand, place) in operands.iter().zip(exponents.chunks_mut(words)) {
            operand.exponent.write_digits(place, Order::Lsf);
        }
        let joined = |part: fn(&Operand) -> &[i32]| {
            session.upload(&Vec::from_iter(operands.iter().copied().map(part)).concat())
        };
        let powers = joined(|operand| &operand.modulus.one)?;
        let moduli = joined(|operand| &operand.modulus.digits)?;
        let bases = joined(|operand| std::slice::from_ref(&operand.base))?;
        let (exponents, doubts) = (session.upload(&exponents)?, joined(|_| &[0])?);
        let (context, length) = (&session.context, 2 * count * digits);
        // SAFETY: no memory of ours is named.
        let spectra =
            unsafe { Buffer::create(context, CL_MEM_READ_WRITE, length, ptr::null_mut()) }
                .map_err(said)?;
        let buffers = [
            powers.get(),
            moduli.get(),
            spectra.get(),
            bases.get(),
            exponents.get(),
            doubts.get(),
            self.roots.get(),
        ];
        // SAFETY: these are the first arguments of `power.cl`, in order, and of the lengths that
        // it indexes. The buffers live for as long as anything can launch it.
        unsafe {
            for (index, buffer) in (0..).zip(&buffers) {
                self.kernel.set_arg(index, buffer).map_err(said)?;
            }
            (self
                .kernel
                .set_arg_local_buffer(7, self.layout.local_bytes()))
            .map_err(said)?;
            self.kernel.set_arg(8, &(words as i32)).map_err(said)?;
        }
        Ok(Loaded {
            kernel: self,
            count,
            bits_left,
            powers,
            doubts,
            _read_by_the_kernel: ([moduli, bases], spectra, exponents),
        })
    }
}

impl Loaded<'_> {
    /// Does so many more bits of each exponent, or all that are left.
    pub fn advance(&mut self, bits: u32) -> Result<(), String> {
        let Kernel {
            session, kernel, ..
        } = self.kernel;
        let (high, low) = (self.bits_left, self.bits_left.saturating_sub(bits));
        let threads = self.kernel.layout.threads();
        let (all, queue) = (self.count * threads, &session.queue);
        // SAFETY: these are the last arguments of `power.cl`, and within the exponents. There is one
        // work-group for each number, of the size that the kernel was compiled for.
        let event = unsafe {
            kernel.set_arg(9, &high).map_err(said)?;
            kernel.set_arg(10, &low).map_err(said)?;
            queue.enqueue_nd_range_kernel(kernel.get(), 1, ptr::null(), &all, &threads, &[])
        };
        self.bits_left = low;
        session.wait_for(&event.map_err(said)?)
    }

    pub fn answers(self) -> Result<Vec<Answer>, String> {
        let (session, digits) = (&self.kernel.session, self.kernel.layout.shape.digits());
        let powers = session.download(&self.powers, self.count * digits)?;
        let doubts = session.download(&self.doubts, self.count)?;
        let answer = |(digits, doubt): (&[i32], i32)| Answer {
            digits: digits.to_vec(),
            is_doubted: doubt != 0,
        };
        Ok(powers.chunks(digits).zip(doubts).map(answer).collect())
    }
}
