//! The signals that would end the process. Each is caught, so that the answer is printed and no draft is left.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use libc::{
    SIGALRM, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ,
};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// Starts to catch the signals. The result holds the last one received, or 0.
pub fn catch() -> Arc<AtomicUsize> {
    let received = Arc::<AtomicUsize>::default();
    let ending = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPROF, SIGXCPU];
    let ending = ending.into_iter();
    #[cfg(target_os = "linux")]
    let ending = ending.chain([libc::SIGIO, libc::SIGPWR]).chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
    // A signal that a debugger keeps for itself cannot be caught, and stays as it is.
    for signal in ending.filter(|&signal| has_default_action(signal)) {
        let _ = signal_hook::flag::register_usize(signal, received.clone(), signal as usize);
    }
    // Once this one is caught, a write past the limit on file sizes fails like any other.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    ask_for_cpu_warning();
    received
}

/// Not so if the signal is ignored, as under `nohup`, or if a profiler handles it.
#[allow(unsafe_code, reason = "no crate in use reads a signal's action")]
fn has_default_action(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`. Without a new action, the call only writes the current one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_DFL
    }
}

/// SIGXCPU comes at the soft limit on CPU seconds, and SIGKILL at the hard one. `ulimit -t` makes them equal.
fn ask_for_cpu_warning() {
    let Rlimit { current, maximum } = getrlimit(Resource::Cpu);
    if let Some(seconds @ 2..) = maximum.filter(|_| current == maximum) {
        let _ = setrlimit(Resource::Cpu, Rlimit { current: Some(seconds - 1), maximum });
    }
}
