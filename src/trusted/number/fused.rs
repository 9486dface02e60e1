//! Running code with the processor's fused multiply-add, where it has one.

/// Runs `task`, which gives the same result either way: `mul_add` always rounds once, and nothing else
/// is fused. Only what is inlined into it gains speed.
#[inline(always)]
pub fn fused<R>(task: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        #[target_feature(enable = "avx2,fma")]
        fn run<R>(task: impl FnOnce() -> R) -> R {
            task()
        }
        // SAFETY: the processor has just been found to have these features.
        return unsafe { run(task) };
    }
    task()
}
