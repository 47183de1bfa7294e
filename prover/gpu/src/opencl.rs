//! The calls into OpenCL, whose library is loaded as the program runs.

use std::collections::BTreeMap;
use std::ptr;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use opencl3::command_queue::CommandQueue;
use opencl3::context::Context;
use opencl3::device::{CL_DEVICE_TYPE_ALL, CL_DEVICE_TYPE_CPU, CL_DEVICE_TYPE_GPU, Device};
use opencl3::error_codes::ClError;
use opencl3::event::{CL_COMPLETE, Event};
use opencl3::memory::{Buffer, CL_MEM_COPY_HOST_PTR, CL_MEM_READ_ONLY, CL_MEM_READ_WRITE, ClMem};
use opencl3::types::CL_BLOCKING;

use crate::shape::{Arithmetic, Layout, Shape};
use crate::source::{self, Kernel};

/// A slice is meant to take a twentieth of a second, but a driver may compile at its first launch.
const LONGEST_SILENCE: Duration = Duration::from_secs(300);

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
pub(crate) struct Connection(Context);

/// A kernel as it is compiled for one shape, with its table of roots.
pub(crate) struct Program {
    kernel: Kernel,
    pub layout: Layout,
    program: opencl3::program::Program,
    roots: Buffer<[u64; 2]>,
}

/// What a kernel works on. It trusts the places that the tables name.
#[derive(Default)]
pub(crate) struct Load {
    pub groups: usize,
    /// Of the numbers that it changes. It gets room for two transforms of each.
    pub digits: Vec<i32>,
    pub tables: [Vec<i32>; 3],
}

/// A queue, and the buffers of one load. They are kept for the next, since making one stalls a card.
pub(crate) struct Session {
    connection: Arc<Connection>,
    queue: CommandQueue,
    /// With their lengths, by the kernel's arguments.
    buffers: BTreeMap<u32, (Buffer<i32>, usize)>,
    kernel: Option<(Arc<Program>, opencl3::kernel::Kernel)>,
    groups: usize,
    digits: usize,
}

// The arguments that all kernels start with.
const DIGITS: u32 = 0;
const DOUBTS: u32 = 1;
const SPECTRA: u32 = 2;
const TABLES: u32 = 3;
const ROOTS: u32 = 6;
const SHARED: u32 = 7;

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

    pub(crate) fn open(&self) -> Result<Connection, String> {
        Context::from_device(&self.device)
            .map(Connection)
            .map_err(said)
    }
}

impl Connection {
    pub fn compile(&self, kernel: Kernel, layout: Layout) -> Result<Program, String> {
        let text = source::text(kernel, layout.shape.arithmetic);
        let (options, mut roots) = (source::definitions(layout), source::roots(layout));
        let flags = CL_MEM_READ_ONLY | CL_MEM_COPY_HOST_PTR;
        // SAFETY: with this flag the driver only reads the vector, and before it returns.
        let roots =
            unsafe { Buffer::create(&self.0, flags, roots.len(), roots.as_mut_ptr().cast()) };
        Ok(Program {
            kernel,
            layout,
            program: opencl3::program::Program::create_and_build_from_source(
                &self.0, &text, &options,
            )?,
            roots: roots.map_err(said)?,
        })
    }

    pub fn session(self: &Arc<Self>) -> Result<Session, String> {
        Ok(Session {
            connection: Arc::clone(self),
            queue: CommandQueue::create_default(&self.0, 0).map_err(said)?,
            buffers: BTreeMap::new(),
            kernel: None,
            groups: 0,
            digits: 0,
        })
    }
}

impl Session {
    /// For at least one group.
    pub fn load(&mut self, program: &Arc<Program>, load: &Load) -> Result<(), String> {
        (self.groups, self.digits) = (load.groups, load.digits.len());
        self.write(DIGITS, &load.digits)?;
        self.write(DOUBTS, &vec![0; load.groups])?;
        // A digit's part of a point takes two words.
        self.reserve(SPECTRA, 4 * load.digits.len())?;
        for (index, table) in (TABLES..).zip(&load.tables) {
            self.write(index, table)?;
        }
        let kernel = match self.kernel.take() {
            Some((last, kernel)) if Arc::ptr_eq(&last, program) => kernel,
            _ => opencl3::kernel::Kernel::create(&program.program, program.kernel.name())
                .map_err(said)?,
        };
        // SAFETY: every kernel starts with arguments of these kinds, which this session keeps alive.
        unsafe {
            for (index, (buffer, _)) in &self.buffers {
                kernel.set_arg(*index, &buffer.get()).map_err(said)?;
            }
            kernel.set_arg(ROOTS, &program.roots.get()).map_err(said)?;
            (kernel.set_arg_local_buffer(SHARED, program.layout.local_bytes())).map_err(said)?;
        }
        self.kernel = Some((Arc::clone(program), kernel));
        Ok(())
    }

    /// Starts the kernel of the last load, with the rest of its arguments.
    pub fn launch(&self, arguments: &[u32]) -> Result<Event, String> {
        let (program, kernel) = self.kernel.as_ref().expect("a load comes first");
        let threads = program.layout.threads();
        let all = self.groups * threads;
        // SAFETY: the rest are integers. The work-groups have the size that the kernel was compiled for.
        let event = unsafe {
            for (index, argument) in (SHARED + 1..).zip(arguments) {
                kernel.set_arg(index, argument).map_err(said)?;
            }
            (self.queue).enqueue_nd_range_kernel(kernel.get(), 1, ptr::null(), &all, &threads, &[])
        };
        self.queue.flush().and(event).map_err(said)
    }

    /// Some drivers wait by spinning, which would take a core from the proof. So this asks and sleeps.
    pub fn wait_for(event: Event) -> Result<(), String> {
        let start = Instant::now();
        loop {
            match event.command_execution_status().map_err(said)?.0 {
                CL_COMPLETE => return Ok(()),
                code @ ..0 => return Err(said(ClError(code))),
                _ if start.elapsed() > LONGEST_SILENCE => return Err("it does not answer".into()),
                _ => std::thread::sleep(start.elapsed() / 64),
            }
        }
    }

    /// The digits as they are now, and whether each group has doubted a rounding.
    pub fn unload(&mut self) -> Result<(Vec<i32>, Vec<bool>), String> {
        let digits = self.read(DIGITS, self.digits)?;
        let doubts = self.read(DOUBTS, self.groups)?;
        Ok((digits, doubts.into_iter().map(|doubt| doubt != 0).collect()))
    }

    fn reserve(&mut self, index: u32, length: usize) -> Result<(), String> {
        if (self.buffers.get(&index)).is_none_or(|(_, room)| *room < length) {
            let (context, room) = (&self.connection.0, length + length / 2 + 1);
            // SAFETY: no memory of ours is named.
            let buffer =
                unsafe { Buffer::create(context, CL_MEM_READ_WRITE, room, ptr::null_mut()) };
            self.buffers.insert(index, (buffer.map_err(said)?, room));
        }
        Ok(())
    }

    fn write(&mut self, index: u32, words: &[i32]) -> Result<(), String> {
        self.reserve(index, words.len())?;
        let (buffer, _) = self.buffers.get_mut(&index).expect("it is reserved");
        // SAFETY: the call blocks until the slice is read.
        unsafe { (self.queue).enqueue_write_buffer(buffer, CL_BLOCKING, 0, words, &[]) }
            .map(drop)
            .map_err(said)
    }

    fn read(&self, index: u32, length: usize) -> Result<Vec<i32>, String> {
        let ((buffer, _), mut words) = (&self.buffers[&index], vec![0; length]);
        // SAFETY: the call blocks until the vector is written, and any bits are an integer.
        unsafe { (self.queue).enqueue_read_buffer(buffer, CL_BLOCKING, 0, &mut words, &[]) }
            .map_err(said)?;
        Ok(words)
    }
}
