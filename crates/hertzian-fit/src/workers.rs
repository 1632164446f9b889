//! The threads of one solve.

use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::FitError;

/// The caller's thread alone, a pool of its own, or rayon's current pool.
#[derive(Clone, Debug)]
pub(crate) struct Workers {
    count: usize,
    pool: Option<Arc<ThreadPool>>,
}

impl Workers {
    pub const SERIAL: Workers = Workers {
        count: 1,
        pool: None,
    };

    /// Zero threads means those of the current pool.
    pub fn new(threads: usize) -> Result<Workers, FitError> {
        match threads {
            0 => Ok(Workers {
                count: rayon::current_num_threads(),
                pool: None,
            }),
            1 => Ok(Workers::SERIAL),
            _ => match ThreadPoolBuilder::new().num_threads(threads).build() {
                Ok(pool) => Ok(Workers {
                    count: threads,
                    pool: Some(Arc::new(pool)),
                }),
                Err(error) => Err(FitError::Threads {
                    threads,
                    reason: error.to_string(),
                }),
            },
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Runs work whose parallel parts should use these threads. Work for one thread must have none.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        match &self.pool {
            Some(pool) => pool.install(work),
            None if self.count > 1 => rayon::scope(|_| work()),
            None => work(),
        }
    }

    /// A function of each item, in order.
    pub fn map<T: Sync, R: Send>(&self, items: &[T], function: impl Fn(&T) -> R + Sync) -> Vec<R> {
        use rayon::prelude::*;
        match self.count {
            1 => items.iter().map(function).collect(),
            _ => self.run(|| items.par_iter().map(&function).collect()),
        }
    }
}
