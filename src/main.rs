//! The program: the library's command line, with an allocator that reports its own failure.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

/// The system's allocator, except that running out of memory is exit 2 and not an abort.
///
/// A job that does not fit the known limits is refused before it starts. This is for the limits that
/// cannot be foreseen, such as those of a system that does not publish them.
struct Reporting;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

fn granted(pointer: *mut u8) -> *mut u8 {
    if pointer.is_null() {
        // Standard error has no buffer, so this allocates nothing.
        let message = b"nthdigit: the system refused more memory; give a smaller --memory\n";
        std::io::stderr().write_all(message).ok();
        std::process::exit(2);
    }
    pointer
}

// SAFETY: each call goes to the system's allocator unchanged, and none unwinds.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(pointer, layout, size) })
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn main() -> std::process::ExitCode {
    nthdigit::run_command_line()
}
