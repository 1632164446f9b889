//! Keeping subnormal numbers out of the arithmetic.
#![allow(unsafe_code)]

/// Calls `work` with subnormal numbers taken as zero on this thread.
///
/// Ahead of a wavefront every field passes through them, and many processors take a hundred times longer on
/// each. On architectures other than x86-64 and AArch64 nothing changes.
pub fn flushing_subnormals<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(control::Word);
    impl Drop for Restore {
        fn drop(&mut self) {
            control::write(self.0);
        }
    }
    let restore = Restore(control::read());
    control::write(restore.0 | control::FLUSH);
    work()
}

#[cfg(target_arch = "x86_64")]
mod control {
    pub type Word = u32;
    /// Flush-to-zero and denormals-are-zero in MXCSR.
    pub const FLUSH: Word = 0x8040;

    pub fn read() -> Word {
        let mut word: Word = 0;
        // SAFETY: stores the control register to a local.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: only the treatment of subnormal numbers differs from what was read, and no memory access
        // depends on it.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    pub type Word = u64;
    /// The FZ bit of FPCR.
    pub const FLUSH: Word = 1 << 24;

    pub fn read() -> Word {
        let word: Word;
        // SAFETY: reads the control register.
        unsafe { std::arch::asm!("mrs {}, fpcr", out(reg) word, options(nostack)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: only the treatment of subnormal numbers differs from what was read, and no memory access
        // depends on it.
        unsafe { std::arch::asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub type Word = u32;
    pub const FLUSH: Word = 0;

    pub fn read() -> Word {
        0
    }

    pub fn write(_: Word) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
#[test]
fn subnormals_vanish_inside_and_only_inside() {
    use std::hint::black_box;
    let halve = || black_box(black_box(f32::MIN_POSITIVE) * 0.5).to_bits();
    assert_eq!(flushing_subnormals(halve), 0);
    assert_ne!(halve(), 0);
}
