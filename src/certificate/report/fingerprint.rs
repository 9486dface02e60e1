//! The SHA-256 of the very bytes that were verified, which may come from a pipe.

use std::io::{self, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sha2::{Digest, Sha256};

#[derive(Clone, Default)]
pub struct Fingerprint(Arc<Mutex<Sha256>>);

pub struct Tap<R>(R, Fingerprint);

impl Fingerprint {
    /// A reader whose bytes are added to this fingerprint.
    pub fn tap<R: Read>(&self, input: R) -> Tap<R> {
        Tap(input, self.clone())
    }

    /// In hexadecimal, as `sha256sum` prints it.
    pub fn sha256(&self) -> String {
        let digest = self.state().clone().finalize();
        digest.iter().map(|byte| format!("{byte:02x}")).collect()
    }

    fn state(&self) -> MutexGuard<'_, Sha256> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<R: Read> Read for Tap<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.state().update(&buffer[..length]);
        Ok(length)
    }
}
