//! Runs trials on all cores.

use anyhow::Result;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The result of `job` for each of `items`, in their order.
///
/// These are plain threads. A rayon worker that waited for the network's own pool would start
/// another trial meanwhile, on the same stack and inside the first one's timings.
pub fn map<T: Sync, R: Send>(items: &[T], job: impl Fn(&T) -> Result<R> + Sync) -> Result<Vec<R>> {
    let next = AtomicUsize::new(0);
    let work = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let results =
            places.map_while(|place| Some(job(items.get(place)?).map(|result| (place, result))));
        results
            .collect::<Result<Vec<_>>>()
            .inspect_err(|_| next.store(items.len(), Ordering::Relaxed))
    };
    let shares: Result<Vec<_>> = std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..rayon::current_num_threads()).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    let mut results: Vec<_> = shares?.into_iter().flatten().collect();
    results.sort_by_key(|&(place, _)| place);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
