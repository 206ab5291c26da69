//! Makes the exchanges of several processes act as one.
//!
//! Process 0 is the *hub* and the others are *members*. All of them search. Every few milliseconds
//! a member visits the hub with what is new on its side, and waits for what is new on the other.
//! The hub speaks only to answer, so no message is ever queued behind another.

mod hub;
mod member;
mod message;
mod update;

use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

pub(crate) use hub::Hub;
pub(crate) use member::{Delivery, Member};

use crate::portfolio::STACK_BYTES;

/// How long to rest when no message has come.
pub(crate) const POLL: Duration = Duration::from_micros(500);

/// Messages between the processes of [`Solver::run_on`](crate::Solver::run_on). Only the thread
/// that called it uses the link.
pub trait Link {
    /// The number of this process, from 0.
    fn rank(&self) -> usize;

    /// The number of processes.
    fn size(&self) -> usize;

    /// Sends a message to process `to`. It may wait until that process receives it.
    fn send(&self, to: usize, message: &[u8]);

    /// A message that has come, with the number of its sender. It does not wait for one.
    fn try_receive(&self) -> Option<(usize, Vec<u8>)>;
}

/// Does `work` on another thread. Meanwhile calls `attend` at each `interval`, and at once when
/// there is a result to show it, until it returns false. By then it must have made the work end.
pub(crate) fn alongside<T: Send>(
    work: impl FnOnce() -> T + Send,
    interval: Duration,
    mut attend: impl FnMut(Option<&T>) -> bool,
) -> T {
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        let worker =
            builder.spawn_scoped(scope, move || _ = sender.send(work())).expect("a thread can start");
        let mut result = None;
        while attend(result.as_ref()) {
            match receiver.recv_timeout(interval) {
                Ok(value) => result = Some(value),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) if result.is_some() => thread::sleep(interval),
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        worker.join().unwrap_or_else(|panic| resume_unwind(panic));
        result.or_else(|| receiver.recv().ok()).expect("work that does not panic has a result")
    })
}
