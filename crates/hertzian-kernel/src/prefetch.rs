//! Asking for memory before it is needed.
#![allow(unsafe_code)]

/// The bytes of a cache line.
const LINE: usize = 64;

/// The processor's own prefetcher follows a list once it has seen this many bytes of it.
const REACH: usize = 4096;

/// Starts to bring a value, or the beginning of a long list, into the nearest cache. It changes no result.
#[inline(always)]
pub fn prefetch<T: ?Sized>(value: &T) {
    let (start, bytes) = (
        std::ptr::from_ref(value).cast::<u8>(),
        size_of_val(value).min(REACH),
    );
    let mut line = start.wrapping_sub(start.addr() % LINE);
    while bytes > 0 && line < start.wrapping_add(bytes) {
        prefetch_line(line);
        line = line.wrapping_add(LINE);
    }
}

/// The same for the one cache line at any address, which need not be valid.
#[inline(always)]
pub fn prefetch_line<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing, whatever the address, and every x86-64 processor has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
            std::ptr::without_provenance(address.addr()),
        );
    }
    let _ = address;
}
