//! Ends the command in good order when its memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

use super::exit::ExitStatus;

const MESSAGE: &str = "out of memory: the case needs more than this process may have. Allow it more, or use fewer \
                       lanes, products, periods or scenarios\n";

static EXITS_WHEN_FULL: AtomicBool = AtomicBool::new(false);

extern "C" fn exit_for_lack_of_memory() {
    // SAFETY: the pointer and the length are those of the text. Neither call allocates.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(ExitStatus::BadInput as i32);
    }
}

/// From now on, running out of memory ends the process with a message and an exit code, where it would otherwise abort.
/// The program must use [`Allocator`]. Every file is written whole or not at all, so none is left damaged.
pub fn exit_when_full() {
    EXITS_WHEN_FULL.store(true, Ordering::Relaxed);
    #[cfg(feature = "embedded")]
    {
        unsafe extern "C" {
            /// This is C++'s `std::set_new_handler`, which covers the memory that HiGHS allocates.
            #[link_name = "_ZSt15set_new_handlerPFvvE"]
            fn set_new_handler(handler: extern "C" fn()) -> Option<extern "C" fn()>;
        }
        // SAFETY: the handler doesn't return, as C++ asks of one that can't free any memory.
        unsafe { set_new_handler(exit_for_lack_of_memory) };
    }
}

/// The system's allocator, which ends the command in good order when it has nothing left to give, and asks for huge pages.
pub struct Allocator;

/// A block of this many bytes is a mapping of its own, and takes several times as long to fill in small pages.
#[cfg(target_os = "linux")]
const HUGE_BLOCK: usize = 32 << 20;

#[inline]
fn handed_out(memory: *mut u8, #[cfg_attr(not(target_os = "linux"), expect(unused))] size: usize) -> *mut u8 {
    if memory.is_null() && EXITS_WHEN_FULL.load(Ordering::Relaxed) {
        exit_for_lack_of_memory();
    }
    #[cfg(target_os = "linux")]
    if size >= HUGE_BLOCK && !memory.is_null() {
        // SAFETY: the advice changes no contents, and a system without huge pages ignores it.
        unsafe {
            let in_page = memory.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            libc::madvise(memory.wrapping_sub(in_page).cast(), size + in_page, libc::MADV_HUGEPAGE);
        }
    }
    memory
}

// SAFETY: each call is passed to the system's allocator as it came, under the same contract.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        handed_out(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        handed_out(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        handed_out(unsafe { System.realloc(memory, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}
